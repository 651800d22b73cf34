"""The layers of one location, fitted to its picks with exact kinematics.

Each pick is an intercept time tau at a horizontal slowness (p, psi). Flat layers conserve that slowness, so at the
base of layer n

    tau(p, psi) = sum over k <= n of 2 h[k] q[k](p, psi)

with h the thickness and q the vertical slowness from the Christoffel equation. The eight parameters hold only the
first terms of the series of this sum. Fitting the sum itself leaves no truncation error, which matters most to eps
and delta3. All layers are fitted at once, so the errors of each allow for those of the layers above it.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from azaniso.data.axis import Array
from azaniso.dix import unknowns
from azaniso.dix.unknowns import DELTA1, DELTA2, DELTA3, EPS1, EPS2
from azaniso.dix.velocity_spread import Sublayers
from azaniso.medium.kinematics import intercept_times
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import SHEAR_SPREAD, stiffness
from azaniso.moveout.noise import PickNoise
from azaniso.moveout.picks import Intercepts
from azaniso.moveout.scatter import SmoothErrors
from azaniso.numerics.gauss_newton import Trial, backtrack, gauss_newton

# A layer's entries: the six unknowns, the shear ratio (vs0 / vp0)², and its two-way time.
SIX = slice(0, unknowns.COUNT)
SHEAR = unknowns.COUNT
TIME = SHEAR + 1
SIZE = TIME + 1
_STEPS = np.append(unknowns.STEPS, [1e-5, 1e-6])  # of finite differences, in those entries

# The prior's standard deviation of each entry about its start. Only that of the shear ratio is meant to matter; the
# rest are loose, and hold what the picks leave free.
_SPREAD = np.append(unknowns.filled(anisotropy=0.3, azimuth=unknowns.RANDOM_AZIMUTH), [SHEAR_SPREAD, 1.0])
_HELD = 1e-6  # the factor on the spread of a shear ratio that the user gave
# Events that interfere say little of the fourth order, so eps - delta and delta3 keep the spread of real rocks.
_ENTRY = np.eye(SIZE)
_ANELLIPTIC = np.array([_ENTRY[EPS1] - _ENTRY[DELTA1], _ENTRY[EPS2] - _ENTRY[DELTA2], _ENTRY[DELTA3]])
_ANELLIPTIC_SPREAD = 0.15

_NOISE_FLOOR = 1e-6  # of twice a horizon's depth, so that exact picks do not get infinite weights
_RIDGE = 1e-13  # on the unit diagonal of the scaled normal matrix, against rounding

_MAX_STEPS = 15
_REVISING_STEPS = 3  # the first steps revise the slowness of each pick, and so the fit must not stop before them
_DAMPING_STEPS = 2  # the first steps only damp outliers, since a poor start must not cut off good picks
_STEP_FRACTIONS = (1.0, 0.5, 0.2, 0.05)
# Decreases of chi-squared in one step. A move by one standard error lowers it by 1.
_NEGLIGIBLE_GAIN = 0.1
_TOLERANCE = 1.0
# A fit that cannot move is stuck, and not at its minimum, if its update promised to remove this share of chi-squared.
_STUCK_SHARE = 0.25


@dataclass(frozen=True)
class Interval:
    """One layer at one location, and the picks of its base."""

    sublayers: Sublayers
    picks: Intercepts  # (1, pick) arrays
    smooth: SmoothErrors | None  # errors that all the picks share, as between interfering events
    interferes: bool

    def weighted(self, values: Array, precision: Array) -> Array:
        """(pick, column) values times the inverse covariance of the picks, whose noise has this (1, pick) precision."""
        if self.smooth is None:
            return precision.T * values
        return self.smooth.weighted(values[None], precision)[0]

    def noise_in(self, residual: Array, precision: Array) -> Array:
        """The (1, pick) residuals without their smooth errors."""
        if self.smooth is None:
            return residual
        return self.smooth.unexplained(residual[..., None], precision)[..., 0]

    def revised(self, residual: Array) -> "Interval":
        """With the slowness that a fit with these residuals suggests for each pick."""
        if self.picks.revised is None:
            return self
        return replace(self, picks=self.picks.revised(residual))


@dataclass(frozen=True)
class Refined:
    """The layers that fit the picks of one location."""

    layers: Array  # (layer, entry)
    covariance: Array  # (layer, entry, entry)
    residual: Array  # the rms at each layer's base, in depth
    converged: bool


@dataclass(frozen=True)
class _Prior:
    mean: Array  # (layer, entry)
    precision: Array  # of all layers' entries, in one vector


@dataclass(frozen=True)
class _State:
    """What one Gauss-Newton step hands to the next."""

    intervals: list[Interval]
    layers: Array  # (layer, entry)
    residuals: Array  # (horizon, 1, pick)
    precisions: Array  # (horizon, 1, pick) inverse variances of the picks
    normal: Array  # the normal matrix of the last step, with the prior
    is_stuck: bool = False  # whether the last step found no way down, though far from the minimum


def refine(start: Array, intervals: list[Interval], fixed_shear: bool) -> Refined:
    """Gauss-Newton on all layers at once, from the physical (layer, entry) `start`."""
    prior = _Prior(start, _prior_precision(intervals, fixed_shear))
    residuals = _residuals(start, intervals)
    solution = gauss_newton(
        partial(_step, prior, _pick_noises(start, intervals)),
        _State(intervals, start, residuals, np.zeros(residuals.shape), prior.precision),
        max_steps=_MAX_STEPS,
        min_steps=_REVISING_STEPS,
        stop_at=_NEGLIGIBLE_GAIN,
        tolerance=_TOLERANCE,
    )
    end = solution.state
    count = len(start)
    covariance = _inverse(end.normal).reshape(count, SIZE, count, SIZE)
    within_layers = np.einsum("iaib->iab", covariance)
    rms = [_weighted_rms(residual, weight) for residual, weight in zip(end.residuals, end.precisions, strict=True)]
    converged = bool(solution.converged.all()) and not end.is_stuck
    return Refined(end.layers, within_layers, np.array(rms), converged)


def _step(prior: _Prior, noises: list[PickNoise], state: _State, iteration: int) -> tuple[_State, float]:
    """Revise and reweight the picks, solve the normal equations, and move. Also return the decrease of chi-squared."""
    if iteration < _REVISING_STEPS and state.intervals[0].picks.revised:
        state = _revised(state)
    state = _reweighted(state, noises, settled=iteration >= _DAMPING_STEPS)
    normal, gradient = _normal_equations(state, prior)
    update = _bounded_update(normal, gradient, state.layers)

    def scored(layers: Array, residuals: Array) -> Trial:
        cost = _chi_squared(replace(state, layers=layers, residuals=residuals), prior)
        return Trial(layers[None], residuals[None], np.array([cost]))  # a batch of one

    def evaluate(batch: Array) -> Trial:
        layers = batch[0]
        layers[:, SHEAR] = unknowns.bearable_shear(layers[:, SIX], layers[:, SHEAR])
        if unknowns.physical(layers[:, SIX], layers[:, SHEAR]).all() and (layers[:, TIME] > 0).all():
            return scored(layers, _residuals(layers, state.intervals))
        return Trial(batch, state.residuals[None], np.array([np.inf]))

    current = scored(state.layers, state.residuals)
    better = backtrack(current, update[None], evaluate, _STEP_FRACTIONS)
    gain = (current.cost - better.cost).item()
    promised = float(update.ravel() @ gradient)
    is_stuck = gain == 0 and promised > max(_STUCK_SHARE * current.cost.item(), _TOLERANCE)
    return _State(state.intervals, better.model[0], better.residual[0], state.precisions, normal, is_stuck), gain


def _layer_times(trials: Array, sublayers: Sublayers, picks: Intercepts) -> Array:
    """(trial, pick) intercept times 2 h q within one layer, for each row of entries in `trials`."""
    entries = np.repeat(trials[:, None], len(sublayers.vp0), axis=1)
    vp0 = np.broadcast_to(sublayers.vp0, entries.shape[:2])
    medium = stiffness(unknowns.parameters(entries[..., SIX], vp0, entries[..., SHEAR]))
    thickness = vp0 * sublayers.share * entries[..., TIME] / 2
    shape = (len(trials), picks.px.shape[1])
    px = np.broadcast_to(picks.px, shape)
    py = np.broadcast_to(picks.py, shape)
    return intercept_times(Layers(thickness, medium), px, py)


def _residuals(layers: Array, intervals: list[Interval]) -> Array:
    """(horizon, 1, pick) depths that were picked, less those that the layers give."""
    residuals = []
    for base, interval in enumerate(intervals):
        picks = interval.picks
        tau = sum(_layer_times(layers[k : k + 1], intervals[k].sublayers, picks) for k in range(base + 1))
        residuals.append((picks.tau - tau) / picks.rate)
    return np.array(residuals)


def _jacobian(layers: Array, intervals: list[Interval]) -> Array:
    """The derivatives of the depths at the base of the last of these intervals, as (pick, entry of any layer)."""
    picks = intervals[-1].picks
    nudges = np.vstack([np.zeros(SIZE), np.diag(_STEPS)])  # the first trial is the layer as it is
    times = [_layer_times(layers[k] + nudges, interval.sublayers, picks) for k, interval in enumerate(intervals)]
    by_layer = np.array(times)
    slopes = (by_layer[:, 1:] - by_layer[:, :1]) / _STEPS[:, None] / picks.rate
    return slopes.reshape(len(intervals) * SIZE, -1).T


def _prior_precision(intervals: list[Interval], fixed_shear: bool) -> Array:
    """The inverse covariance of all layers' entries about their start."""
    spread = _SPREAD.copy()
    if fixed_shear:
        spread[SHEAR] *= _HELD
    loose = np.diag(np.tile(spread, len(intervals)) ** -2)
    interferes = np.diag([float(interval.interferes) for interval in intervals])
    of_rocks = np.kron(interferes, _ANELLIPTIC.T @ _ANELLIPTIC / _ANELLIPTIC_SPREAD**2)
    return loose + of_rocks


def _pick_noises(layers: Array, intervals: list[Interval]) -> list[PickNoise]:
    """For each horizon, what measures the noise of its picks from their residuals."""
    vp0 = np.array([interval.sublayers.vp0 @ interval.sublayers.share for interval in intervals])
    floors = _NOISE_FLOOR * np.cumsum(vp0 * layers[:, TIME])
    noises = []
    for k, interval in enumerate(intervals):
        picks = interval.picks
        noises.append(PickNoise(picks.weight, picks.angle, picks.azimuth, floors[k : k + 1], SIZE))
    return noises


def _revised(state: _State) -> _State:
    intervals = [interval.revised(state.residuals[k]) for k, interval in enumerate(state.intervals)]
    return replace(state, intervals=intervals, residuals=_residuals(state.layers, intervals))


def _reweighted(state: _State, noises: list[PickNoise], settled: bool) -> _State:
    """With the precision of each pick measured from the present residuals."""
    precisions = np.empty(state.precisions.shape)
    for k, interval in enumerate(state.intervals):
        noise = interval.noise_in(state.residuals[k], state.precisions[k])
        precisions[k] = noises[k].precision(noise, settled=settled) * (interval.picks.weight > 0)
    return replace(state, precisions=precisions)


def _normal_equations(state: _State, prior: _Prior) -> tuple[Array, Array]:
    """The matrix and the right-hand side for an update of all layers' entries."""
    normal = prior.precision.copy()
    gradient = prior.precision @ (prior.mean - state.layers).ravel()
    for k, interval in enumerate(state.intervals):
        jacobian = _jacobian(state.layers, state.intervals[: k + 1])
        weighted = interval.weighted(jacobian, state.precisions[k]).T
        crossed = slice((k + 1) * SIZE)  # a horizon's picks depend only on the layers above it
        normal[crossed, crossed] += weighted @ jacobian
        gradient[crossed] += weighted @ state.residuals[k, 0]
    return normal, gradient


def _chi_squared(state: _State, prior: _Prior) -> float:
    """The weighted misfit of the picks, plus that of the prior."""
    of_picks = []
    for interval, residual, precision in zip(state.intervals, state.residuals, state.precisions, strict=True):
        of_picks.append((residual @ interval.weighted(residual.T, precision)).item())
    away = (state.layers - prior.mean).ravel()
    return sum(of_picks) + float(away @ prior.precision @ away)


def _weighted_rms(residual: Array, weight: Array) -> float:
    return np.sqrt((weight * residual**2).sum() / max(weight.sum(), 1e-300))


def _inverse(normal: Array) -> Array:
    """The matrix is scaled to a unit diagonal first, since its entries are in very different units."""
    inverse_root = np.diag(normal) ** -0.5
    scale = np.outer(inverse_root, inverse_root)
    return np.linalg.inv(normal * scale + _RIDGE * np.eye(len(normal))) * scale


def _bounded_update(normal: Array, gradient: Array, layers: Array) -> Array:
    """The Gauss-Newton update, solved again with vs0 held at 0 in the layers where it would pass below."""
    update = np.zeros(layers.shape)
    held = np.zeros(layers.shape, dtype=bool)
    while True:
        free = ~held.ravel()
        update[held] = -layers[held]
        right = gradient[free] - normal[free][:, ~free] @ update[held]
        update[~held] = _inverse(normal[free][:, free]) @ right
        below = (layers[:, SHEAR] + update[:, SHEAR] < 0) & ~held[:, SHEAR]
        if not below.any():
            return update
        held[below, SHEAR] = True
