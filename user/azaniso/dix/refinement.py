"""The layers of one location fitted to its picks with exact kinematics, which leaves no truncation error."""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.dix import unknowns
from azaniso.dix.velocity_spread import Sublayers
from azaniso.medium.kinematics import intercept_times
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import SHEAR_SPREAD, stiffness
from azaniso.moveout.noise import PickNoise
from azaniso.moveout.picks import Intercepts
from azaniso.moveout.scatter import SmoothErrors

# A layer's entries: the six unknowns, (vs0 / vp0)², and its two-way time.
SHEAR, TIME, SIZE = 6, 7, 8
_STEPS = np.append(unknowns.STEPS, [1e-5, 1e-6])
_SPREAD = np.array([0.3, 0.3, 0.3, 0.3, 0.3, unknowns.RANDOM_AZIMUTH, SHEAR_SPREAD, 1.0])
_ITERATIONS = 15
# Events that interfere say little of the fourth order, so eps - delta and delta3 keep the spread of real rocks.
_ANELLIPTIC = np.array([[-1, 0, 0, 1, 0, 0, 0, 0], [0, -1, 0, 0, 1, 0, 0, 0], [0, 0, 1, 0, 0, 0, 0, 0]])
_ANELLIPTIC_SPREAD = 0.15


@dataclass(frozen=True)
class Interval:
    """One layer at one location, and the picks of its base."""

    sublayers: Sublayers
    picks: Intercepts
    smooth: SmoothErrors | None
    interferes: bool

    def weighted(self, values: Array, precision: Array) -> Array:
        """(pick, column) values times the inverse covariance of the picks, whose noise has this (1, pick) precision."""
        if self.smooth is None:
            return precision.T * values
        return self.smooth.weighted(values[None], precision)[0]

    def noise_in(self, residual: Array, precision: Array) -> Array:
        """The (1, pick) residuals without their smooth errors."""
        return residual if self.smooth is None else self.smooth.unexplained(residual[..., None], precision)[..., 0]


@dataclass(frozen=True)
class Refined:
    layers: Array  # (layer, 8)
    covariance: Array  # (layer, 8, 8)
    residual: Array  # rms at each layer's base, in depth


def _times(trials: Array, sublayers: Sublayers, picks: Intercepts) -> Array:
    """(trial, pick) intercept times within one layer, for each row of entries in `trials`."""
    entries = np.repeat(trials[:, None], len(sublayers.vp0), axis=1)
    vp0 = np.broadcast_to(sublayers.vp0, entries.shape[:2])
    medium = stiffness(unknowns.parameters(entries, vp0, entries[..., SHEAR]))
    thickness = vp0 * sublayers.share * entries[..., TIME] / 2
    slowness = (np.broadcast_to(p, (len(trials), p.shape[1])) for p in (picks.px, picks.py))
    return intercept_times(Layers(thickness, medium), *slowness)


def _residuals(layers: Array, intervals: list[Interval]) -> list[Array]:
    """For each horizon, the (1, pick) depths picked less those that the layers give."""
    residuals = []
    for base, picks in enumerate(interval.picks for interval in intervals):
        tau = sum(_times(layers[k : k + 1], intervals[k].sublayers, picks) for k in range(base + 1))
        residuals.append((picks.tau - tau) / picks.rate)
    return residuals


def _jacobian(layers: Array, intervals: list[Interval]) -> Array:
    """(pick, layer x 8) derivatives of the depths picked at the base of the last of these layers."""
    picks = intervals[-1].picks
    nudges = np.vstack([np.zeros(SIZE), np.diag(_STEPS)])
    times = np.array([_times(layers[k] + nudges, interval.sublayers, picks) for k, interval in enumerate(intervals)])
    return ((times[:, 1:] - times[:, :1]) / _STEPS[:, None] / picks.rate).reshape(len(intervals) * SIZE, -1).T


def _prior(intervals: list[Interval], fixed_shear: bool) -> Array:
    """The inverse covariance of all layers' entries about their start."""
    spread = _SPREAD.copy()
    spread[SHEAR] *= 1e-6 if fixed_shear else 1
    interferes = np.diag([float(interval.interferes) for interval in intervals])
    of_rocks = np.kron(interferes, _ANELLIPTIC.T @ _ANELLIPTIC / _ANELLIPTIC_SPREAD**2)
    return np.diag(np.tile(spread, len(intervals)) ** -2) + of_rocks


def refine(start: Array, intervals: list[Interval], fixed_shear: bool) -> Refined:
    """Gauss-Newton on all layers at once, from a physical `start`."""
    prior = _prior(intervals, fixed_shear)
    vp0 = np.array([interval.sublayers.vp0 @ interval.sublayers.share for interval in intervals])
    floor = 1e-6 * np.cumsum(vp0 * start[:, TIME])
    noises = [
        PickNoise(picks.weight, picks.angle, picks.azimuth, floor[k : k + 1], SIZE)
        for k, picks in enumerate(interval.picks for interval in intervals)
    ]
    layers = start.copy()
    residuals = _residuals(start, intervals)
    precisions = [np.zeros(residual.shape) for residual in residuals]

    def cost(trial: Array, misfits: list[Array]) -> float:
        data = sum(
            float((misfit @ interval.weighted(misfit.T, precision)).item())
            for interval, precision, misfit in zip(intervals, precisions, misfits, strict=True)
        )
        return data + float((trial - start).ravel() @ prior @ (trial - start).ravel())

    for iteration in range(_ITERATIONS):
        if iteration < 3 and intervals[0].picks.revised:
            intervals = [
                replace(interval, picks=interval.picks.revised(residual)) if interval.picks.revised else interval
                for interval, residual in zip(intervals, residuals, strict=True)
            ]
            residuals = _residuals(layers, intervals)
        normal = prior.copy()
        gradient = prior @ (start - layers).ravel()
        for k, interval in enumerate(intervals):
            noise = interval.noise_in(residuals[k], precisions[k])
            precisions[k] = noises[k].precision(noise, settled=iteration > 1) * (interval.picks.weight > 0)
            jacobian = _jacobian(layers, intervals[: k + 1])
            weighted = interval.weighted(jacobian, precisions[k]).T
            size = (k + 1) * SIZE
            normal[:size, :size] += weighted @ jacobian
            gradient[:size] += weighted @ residuals[k][0]
        step = _bounded_step(normal, gradient, layers)
        before = cost(layers, residuals)
        for fraction in (1.0, 0.5, 0.2, 0.05):
            trial = layers + fraction * step
            trial[:, SHEAR] = unknowns.bearable_shear(trial[:, :SHEAR], trial[:, SHEAR])
            if unknowns.physical(trial, trial[:, SHEAR]).all() and (trial[:, TIME] > 0).all():
                misfits = _residuals(trial, intervals)
                if cost(trial, misfits) < before:
                    layers, residuals = trial, misfits
                    break
        if iteration > 1 and before - cost(layers, residuals) < 0.1:
            break
    covariance = np.einsum("iaib->iab", _inverse(normal).reshape(len(layers), SIZE, len(layers), SIZE))
    rms = [np.sqrt((w * r**2).sum() / max(w.sum(), 1e-300)) for w, r in zip(precisions, residuals, strict=True)]
    return Refined(layers, covariance, np.array(rms))


def _inverse(normal: Array) -> Array:
    scale = np.outer(*[np.diag(normal) ** -0.5] * 2)
    return np.linalg.inv(normal * scale + 1e-13 * np.eye(len(normal))) * scale


def _bounded_step(normal: Array, gradient: Array, layers: Array) -> Array:
    """The Gauss-Newton step, solved again with vs0 held at 0 in the layers where it would pass below."""
    step, held = np.zeros(layers.shape), np.zeros(layers.shape, dtype=bool)
    while True:
        free = ~held.ravel()
        step[held] = -layers[held]
        step[~held] = _inverse(normal[free][:, free]) @ (gradient[free] - normal[free][:, ~free] @ step[held])
        below = (layers[:, SHEAR] + step[:, SHEAR] < 0) & ~held[:, SHEAR]
        if not below.any():
            return step
        held[below, SHEAR] = True
