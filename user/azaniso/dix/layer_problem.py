"""The least-squares problem of `constrained_dix` at each location, and its solution by Gauss-Newton steps.

A model is one vector: the logarithms of each layer's control velocities, from the top down, and then each layer's eta.
The picks are fitted through the integrals of `_integrals`. A Gaussian prior draws the velocity toward a trend and
keeps it smooth, and bounds hold every entry within its limits.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.dix._bounded_solve import solve_within
from azaniso.dix._integrals import fill_effective
from azaniso.dix.functions import ETA, KINDS, SAME_EVENT, VELOCITY, Functions
from azaniso.numerics.gauss_newton import gauss_newton, in_standard_errors
from azaniso.numerics.robust import MEDIAN_OF_SQUARED_NORMAL, masked_median, robust_weight

# The number of control velocities that each shape of layer has.
SHAPES = {"constant": 1, "linear": 2, "exponential": 2, "quadratic": 3}

# The prior's standard deviations, with a damping of 1.
_JUMP_SPREAD = 0.3  # of ln v across a horizon
_GRADIENT_SPREAD = 0.3  # of ln v over a second within a layer
_ETA_SPREAD = 0.25  # of eta about 0
_ETA_DRIFT = 0.15  # of eta over a second, without horizons
_SHORTEST_GAP = 0.02  # seconds; controls that are closer, as in a layer that pinches out, are tied no harder
_USUAL_LAYER = 0.5  # seconds; this much of a smooth function is drawn to the trend as hard as one layer is

_STEPS = 7
_VELOCITY_STEPS = 2  # the first steps leave out eta, which means nothing until the velocities are roughly right
_DAMPING_STEPS = 5  # the first steps only damp outliers, since a poor start must not cut off good picks
_LONGEST_UPDATE = 0.5  # of ln v or eta in one step; the linearisation is not trusted further
# A fit has converged if its last step was small in either of two senses. Reweighting keeps a healthy fit moving a
# little within its errors, and exact picks have errors so small that any step is many of them.
_NEGLIGIBLE_UPDATE = 0.05  # of ln v or eta
_NEGLIGIBLE_ERRORS = 5.0  # standard errors, as the length of the whole update


class Trend(NamedTuple):
    """The interval velocity that the prior leans on, linear between these two-way times."""

    times: Array
    velocities: Array
    spread: float  # the standard deviation of ln v about it


class Bounds(NamedTuple):
    """The (entry,) limits of a model. An entry whose two are equal is fixed."""

    low: Array
    high: Array

    @property
    def free(self) -> Array:
        return self.low < self.high


class Damping(NamedTuple):
    """How much smoother than usual the prior takes each to be."""

    velocity: float
    eta: float


class Prior(NamedTuple):
    precision: Array  # (location, entry, entry): the inverse of its covariance
    mean: Array  # (location, entry)


@dataclass(frozen=True)
class Linearised:
    """The normal equations of each location's picks alone, about a model: normal @ model = right."""

    models: Array  # (location, entry)
    normal: Array  # (location, entry, entry)
    right: Array  # (location, entry)
    residual: Array  # (location, kind, pick)
    precision: Array  # (location, kind, pick) inverse variances; 0 for a pick that is left out


@dataclass(frozen=True)
class LayerProblem:
    """All that is the same at every location."""

    shape: str
    continuous: bool  # the layers are only thin slices of a smooth function
    bounds: Bounds
    trend: Trend
    robust: bool
    damping: Damping
    noise: Array  # (kind,) factors on the errors that the weights of the picks imply

    @property
    def controls(self) -> int:
        return SHAPES[self.shape]

    @property
    def size(self) -> int:
        """The number of entries in a model."""
        return len(self.bounds.low)

    @property
    def velocity_entries(self) -> slice:
        layers = self.size // (self.controls + 1)
        return slice(0, layers * self.controls)

    @property
    def eta_entries(self) -> slice:
        return slice(self.velocity_entries.stop, self.size)

    def invert(self, functions: Functions, bases: Array) -> tuple[Linearised, Array]:
        """The best model for layers with these (location, layer) bases, and whether each location converged."""
        prior = self.prior(bases)
        within_layers = functions.t0 <= bases[:, -1:] + SAME_EVENT
        weight = functions.weight * within_layers[:, None] / self.noise[:, None] ** 2

        def step(models: Array, iteration: int) -> tuple[Array, Array]:
            fit = self._linearised(models, functions, bases, weight, iteration)
            update = self.solved(fit.normal, fit.right, prior, models) - models
            largest = np.abs(update).max(axis=1)
            shortening = np.maximum(largest / _LONGEST_UPDATE, 1)
            errors = in_standard_errors(update, fit.normal)
            change = np.minimum(largest / _NEGLIGIBLE_UPDATE, errors / _NEGLIGIBLE_ERRORS)
            return models + update / shortening[:, None], change

        solution = gauss_newton(step, self._start(functions, weight, prior), max_steps=_STEPS, tolerance=1.0)
        return self._linearised(solution.state, functions, bases, weight, solution.steps), solution.converged

    def solved(self, normal: Array, right: Array, prior: Prior, start: Array) -> Array:
        """The models within the bounds that best satisfy the normal equations of the picks and the prior together."""
        models = np.array(start)
        of_prior = (prior.precision @ prior.mean[..., None])[..., 0]
        solve_within(normal + prior.precision, right + of_prior, self.bounds.low, self.bounds.high, models)
        return models

    def covariance(self, precision: Array) -> Array:
        """The inverse of (location, entry, entry) matrices, with no variance for entries that their bounds fix."""
        free = self.bounds.free
        both_free = np.outer(free, free)
        return np.linalg.inv(precision * both_free + np.diag(~free)) * both_free

    def prior(self, bases: Array) -> Prior:
        """Each entry is pulled toward its mean, and tied to the next as if by a spring."""
        dt = np.diff(bases, axis=1, prepend=0)
        times = self._control_times(bases, dt)
        mean = np.zeros((len(bases), self.size))
        mean[:, self.velocity_entries] = np.log(np.interp(times, self.trend.times, self.trend.velocities))

        pull = np.empty(mean.shape)
        pull[:, self.velocity_entries] = self.trend.spread**-2 / self.controls
        pull[:, self.eta_entries] = _ETA_SPREAD**-2
        if self.continuous:
            pull *= np.tile(dt, len(KINDS)) / _USUAL_LAYER

        ties = self._ties(times)
        to_next = np.pad(ties, ((0, 0), (0, 1)))
        to_previous = np.pad(ties, ((0, 0), (1, 0)))
        entry = np.arange(self.size)
        precision = np.zeros((len(bases), self.size, self.size))
        precision[:, entry, entry] = pull + to_next + to_previous
        precision[:, entry[1:], entry[:-1]] = -ties
        precision[:, entry[:-1], entry[1:]] = -ties
        return Prior(precision, mean)

    def _control_times(self, bases: Array, dt: Array) -> Array:
        """(location, control of any layer) times: evenly from a layer's top to its base, or one at its middle."""
        fractions = np.linspace(0, 1, self.controls) if self.controls > 1 else np.array([0.5])
        times = bases[..., None] - dt[..., None] * (1 - fractions)
        return times.reshape(len(bases), -1)

    def _ties(self, times: Array) -> Array:
        """The (location, entry - 1) inverse variance of the difference between each entry and the next."""
        gaps = np.maximum(np.diff(times, axis=1), _SHORTEST_GAP)
        velocities = self.velocity_entries.stop
        ties = np.zeros((len(times), self.size - 1))  # the last velocity is not tied to the first eta
        if self.continuous:  # a random walk, so that the answer does not depend on the slices
            ties[:, : velocities - 1] = (self.damping.velocity / _GRADIENT_SPREAD) ** 2 / gaps
            ties[:, velocities:] = (self.damping.eta / _ETA_DRIFT) ** 2 / gaps
        else:
            in_one_layer = np.arange(1, velocities) % self.controls > 0
            of_gradient = (self.damping.velocity / (_GRADIENT_SPREAD * gaps)) ** 2
            ties[:, : velocities - 1] = np.where(in_one_layer, of_gradient, _JUMP_SPREAD**-2)
        return ties

    def _start(self, functions: Functions, weight: Array, prior: Prior) -> Array:
        """One velocity throughout, the median of the location's picks; the trend where it has none."""
        level = masked_median(functions.values[:, VELOCITY], weight[:, VELOCITY] > 0)[:, None]
        models = prior.mean.copy()
        models[:, self.velocity_entries] = np.where(np.isnan(level), models[:, self.velocity_entries], level)
        return np.clip(models, self.bounds.low, self.bounds.high)

    def _effective(self, models: Array, bases: Array, t0: Array) -> tuple[Array, Array]:
        """The (location, kind, pick) values that the models give, and their (..., entry) derivatives."""
        values = np.empty((len(t0), len(KINDS), t0.shape[1]))
        jacobian = np.empty((*values.shape, self.size))
        # Fresh copies all have one layout, so that the kernel is compiled only once.
        models = np.array(models)
        bases = np.array(bases, order="C")
        t0 = np.array(t0, order="C")
        fill_effective(models, bases, t0, self.controls, self.shape == "exponential", values, jacobian)
        return values, jacobian

    def _precision(self, residual: Array, weight: Array, iteration: int) -> Array:
        """The weights of the picks in this step."""
        precision = weight.copy()
        if iteration < _VELOCITY_STEPS:
            precision[:, ETA] = 0
        if self.robust and iteration > 0:
            score = residual**2 * weight
            # While a location is still far off, its own scatter sets the scale.
            own_variance = np.nan_to_num(masked_median(score, weight > 0)) / MEDIAN_OF_SQUARED_NORMAL
            score /= np.maximum(own_variance, 1)[..., None]
            precision *= robust_weight(score, settled=iteration >= _DAMPING_STEPS)
        return precision

    def _linearised(
        self, models: Array, functions: Functions, bases: Array, weight: Array, iteration: int
    ) -> Linearised:
        values, jacobian = self._effective(models, bases, functions.t0)
        residual = (functions.values - values) * (weight > 0)
        precision = self._precision(residual, weight, iteration)

        # Both kinds of pick go into one list of data.
        count = len(models)
        jacobian = jacobian.reshape(count, -1, self.size)
        weighted = jacobian.transpose(0, 2, 1) * precision.reshape(count, 1, -1)
        normal = weighted @ jacobian
        # The equations are for the model and not its update, so that those of different locations can be pooled.
        right = weighted @ residual.reshape(count, -1, 1) + normal @ models[..., None]
        return Linearised(models, normal, right[..., 0], residual, precision)
