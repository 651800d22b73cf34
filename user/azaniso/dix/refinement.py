"""The layers of one location fitted to its picks with exact kinematics, which leaves no truncation error."""

from dataclasses import dataclass

import numpy as np

from azaniso.core.axis import Array
from azaniso.dix import unknowns
from azaniso.medium.kinematics import intercept_times
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import SHEAR_SPREAD, stiffness
from azaniso.moveout.noise import PickNoise
from azaniso.moveout.picks import Intercepts

# A layer's entries: the six unknowns, (vs0 / vp0)², and its two-way time.
SHEAR, TIME, SIZE = 6, 7, 8
_STEPS = np.append(unknowns.STEPS, [1e-5, 1e-6])
_SPREAD = np.array([0.3, 0.3, 0.3, 0.3, 0.3, unknowns.RANDOM_AZIMUTH, SHEAR_SPREAD, 1.0])
_ITERATIONS = 15


@dataclass(frozen=True)
class Refined:
    layers: Array  # (layer, 8)
    covariance: Array  # (layer, 8, 8)
    residual: Array  # rms at each layer's base, in depth


def _times(layers: Array, vp0: Array, px: Array, py: Array) -> Array:
    """(layer, pick) intercept times within each layer."""
    medium = stiffness(unknowns.parameters(layers, vp0, layers[:, SHEAR]))
    slowness = (np.broadcast_to(p, (len(layers), len(p))) for p in (px, py))
    return intercept_times(Layers((vp0 * layers[:, TIME] / 2)[:, None], medium[:, None]), *slowness)


def _residuals(layers: Array, vp0: Array, horizons: list[Intercepts]) -> list[Array]:
    return [
        (picks.tau - _times(layers[:k], vp0[:k], picks.px[0], picks.py[0]).sum(axis=0)) / picks.rate
        for k, picks in enumerate(horizons, 1)
    ]


def _jacobian(layers: Array, vp0: Array, picks: Intercepts) -> Array:
    """(layer x 8, pick) derivatives of the depths picked at the base of the last of these layers."""
    moved = layers[:, None] + np.vstack([np.zeros(SIZE), np.diag(_STEPS)])
    times = _times(moved.reshape(-1, SIZE), np.repeat(vp0, SIZE + 1), picks.px[0], picks.py[0])
    times = times.reshape(len(layers), SIZE + 1, -1)
    return ((times[:, 1:] - times[:, :1]) / _STEPS[:, None] / picks.rate).reshape(len(layers) * SIZE, -1)


def refine(start: Array, vp0: Array, horizons: list[Intercepts], fixed_shear: bool) -> Refined:
    """Gauss-Newton on all layers at once, from a physical `start`; `horizons` each hold this one location."""
    spread = np.tile(_SPREAD, (len(start), 1))
    spread[:, SHEAR] *= 1e-6 if fixed_shear else 1
    floor = 1e-6 * np.cumsum(vp0 * start[:, TIME])
    noises = [PickNoise(h.weight, h.angle, h.azimuth, floor[k : k + 1], SIZE) for k, h in enumerate(horizons)]
    layers, residuals = start.copy(), _residuals(start, vp0, horizons)

    def cost(trial: Array, misfits: list[Array]) -> float:
        data = sum(float((weight * misfit**2).sum()) for weight, misfit in zip(precisions, misfits, strict=True))
        return data + float((((trial - start) / spread) ** 2).sum())

    for iteration in range(_ITERATIONS):
        if iteration < 3 and horizons[0].revised:
            horizons = [h.revised(r) if h.revised else h for h, r in zip(horizons, residuals, strict=True)]
            residuals = _residuals(layers, vp0, horizons)
        precisions = [
            noise.precision(r, settled=iteration > 1) * (h.weight > 0)
            for noise, r, h in zip(noises, residuals, horizons, strict=True)
        ]
        normal, gradient = np.diag(spread.ravel() ** -2), ((start - layers) / spread**2).ravel()
        for k, picks in enumerate(horizons, 1):
            jacobian = _jacobian(layers[:k], vp0[:k], picks)
            normal[: k * SIZE, : k * SIZE] += (jacobian * precisions[k - 1]) @ jacobian.T
            gradient[: k * SIZE] += (jacobian * precisions[k - 1]) @ residuals[k - 1][0]
        step = _bounded_step(normal, gradient, layers)
        before = cost(layers, residuals)
        for fraction in (1.0, 0.5, 0.2, 0.05):
            trial = layers + fraction * step
            trial[:, SHEAR] = unknowns.bearable_shear(trial[:, :SHEAR], trial[:, SHEAR])
            if unknowns.physical(trial, trial[:, SHEAR]).all() and (trial[:, TIME] > 0).all():
                misfits = _residuals(trial, vp0, horizons)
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
