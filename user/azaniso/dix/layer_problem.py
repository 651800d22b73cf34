"""Gauss-Newton inversion of velocity functions for layers, and the choice of its noise level and damping."""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.dix import _integrals
from azaniso.dix.functions import Functions
from azaniso.numerics.robust import masked_median, robust_weight

SHAPES = {"constant": 1, "linear": 2, "exponential": 2, "quadratic": 3}
_USUAL_NOISE = np.array([0.005, 0.02])  # of ln vnmo and of eta, where the picks are too few to show their own
# Prior spreads with damp = 1: of ln v across a horizon and over a second within a layer, and of eta.
_JUMP, _GRADIENT, _ETA = 0.3, 0.3, 0.25
_ETA_DRIFT = 0.15  # of eta over a second, without horizons
_TRIAL_DAMPS = 2.0 ** np.arange(-3, 4.5, 0.5)
_ITERATIONS = 7


@dataclass(frozen=True)
class Linearised:
    """For each location the model, and the normal equations of its picks alone, H m = right."""

    models: Array
    normal: Array
    right: Array
    residual: Array
    precision: Array


@dataclass(frozen=True)
class LayerProblem:
    """`trend` holds times and interval velocities. `noise` scales the errors of the picks, for velocity and for eta."""

    shape: str
    continuous: bool  # the layers are only thin slices of a smooth function
    low: Array
    high: Array
    trend: tuple[Array, Array]
    trend_spread: float
    robust: bool
    damp: tuple[float, float]
    noise: Array

    @property
    def controls(self) -> int:
        return SHAPES[self.shape]

    def prior(self, bases: Array) -> tuple[Array, Array]:
        """The prior's precision matrix and its mean."""
        (count, layers), controls = bases.shape, self.controls
        dt, speeds = np.diff(bases, axis=1, prepend=0), layers * controls
        fractions = np.linspace(0, 1, controls) if controls > 1 else np.array([0.5])
        times = (bases[..., None] - dt[..., None] * (1 - fractions)).reshape(count, -1)
        mean = np.concatenate([np.log(np.interp(times, *self.trend)), np.zeros((count, layers))], axis=1)
        gaps = np.maximum(np.diff(times, axis=1), 0.02)
        stiffness = np.zeros((count, speeds + layers - 1))  # between each entry and the next
        if self.continuous:  # a random walk, so that the answer does not depend on the slices
            stiffness[:, : speeds - 1] = (self.damp[0] / _GRADIENT) ** 2 / gaps
            stiffness[:, speeds:] = (self.damp[1] / _ETA_DRIFT) ** 2 / gaps
        else:
            within = np.arange(1, speeds) % controls > 0
            stiffness[:, : speeds - 1] = np.where(within, (self.damp[0] / (_GRADIENT * gaps)) ** 2, _JUMP**-2)
        pull = np.repeat([self.trend_spread**-2 / controls, _ETA**-2], [speeds, layers]) * np.ones((count, 1))
        if self.continuous:
            pull *= np.tile(dt, 2) / 0.5
        index, precision = np.arange(speeds + layers), np.zeros((count, speeds + layers, speeds + layers))
        precision[:, index, index] = pull + np.pad(stiffness, ((0, 0), (0, 1))) + np.pad(stiffness, ((0, 0), (1, 0)))
        precision[:, index[1:], index[:-1]] = precision[:, index[:-1], index[1:]] = -stiffness
        return precision, mean

    def effective(self, models: Array, bases: Array, t0: Array) -> tuple[Array, Array]:
        values = np.empty((len(t0), 2, t0.shape[1]))
        jacobian = np.empty((*values.shape, models.shape[1]))
        _integrals.fill_effective(
            np.array(models),
            np.array(bases, order="C"),
            np.array(t0, order="C"),
            self.controls,
            self.shape == "exponential",
            values,
            jacobian,
        )
        return values, jacobian

    def solved(self, normal: Array, right: Array, prior: tuple[Array, Array], start: Array) -> Array:
        models = np.array(start)
        _integrals.solve_within(
            normal + prior[0], right + (prior[0] @ prior[1][..., None])[..., 0], self.low, self.high, models
        )
        return models

    def covariance(self, precision: Array) -> Array:
        """The inverse, with no room for entries that their bounds hold fixed."""
        free = self.low < self.high
        return np.linalg.inv(precision * np.outer(free, free) + np.diag(~free)) * np.outer(free, free)

    def invert(self, functions: Functions, bases: Array) -> Linearised:
        prior, speeds = self.prior(bases), bases.shape[1] * self.controls
        weight = functions.weight * (functions.t0 <= bases[:, -1:] + 0.02)[:, None] / self.noise[:, None] ** 2
        level = masked_median(functions.values[:, 0], weight[:, 0] > 0)[:, None]
        models = prior[1].copy()
        models[:, :speeds] = np.where(np.isnan(level), models[:, :speeds], level)
        models = np.clip(models, self.low, self.high)
        for iteration in range(_ITERATIONS + 1):
            values, jacobian = self.effective(models, bases, functions.t0)
            residual, precision = (functions.values - values) * (weight > 0), weight.copy()
            if iteration < 2:  # eta means nothing until the velocities are roughly right
                precision[:, 1] = 0
            if self.robust and iteration:
                score = residual**2 * weight
                # While a location is still far off, its own scatter sets the scale.
                score /= np.maximum(np.nan_to_num(masked_median(score, weight > 0))[..., None] / 0.455, 1)
                precision *= robust_weight(score, settled=iteration > 4)
            flat = jacobian.reshape(len(models), -1, models.shape[1])
            weighted = flat.transpose(0, 2, 1) * precision.reshape(len(models), 1, -1)
            normal = weighted @ flat
            right = (weighted @ residual.reshape(len(models), -1, 1) + normal @ models[..., None])[..., 0]
            if iteration < _ITERATIONS:
                step = self.solved(normal, right, prior, models) - models
                models = models + step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / 0.5, 1)
        return Linearised(models, normal, right, residual, precision)

    def _measured_noise(self, functions: Functions, bases: Array, fit: Linearised) -> Array:
        """From the residuals, allowing for what the model absorbs and for picks that err together."""
        taken = np.einsum("lij,lji->li", self.covariance(fit.normal + self.prior(bases)[0]), fit.normal).sum(axis=0)
        split, noise = bases.shape[1] * self.controls, np.where(functions.has_errors, 1.0, _USUAL_NOISE)
        for k, spent in enumerate((taken[:split].sum(), taken[split:].sum())):
            scaled, used = fit.residual[:, k] * np.sqrt(functions.weight[:, k]), fit.precision[:, k] > 0
            spare = used.sum() - spent
            if spare > max(1, 0.1 * used.sum()):
                scaled = np.clip(scaled, *(np.array([-4.5, 4.5]) * np.median(np.abs(scaled[used])))) * used
                power = max((scaled**2).sum(), 1e-300)
                likeness = np.clip((scaled[:, 1:] * scaled[:, :-1]).sum() / power - 2 / np.sqrt(used.sum()), 0, 0.95)
                own = max(np.sqrt(power / spare * (1 + likeness) / (1 - likeness)), 0.002 * noise[k])
                noise[k] *= (own / noise[k]) ** (spare / (spare + 2))
        return noise

    def _evidence(self, bases: Array, fit: Linearised) -> float:
        """The log probability of the picks under this damping, up to a constant, for the linearised problem."""
        (precision, mean), free = self.prior(bases), self.low < self.high
        normal, precision = (matrix[:, free][:, :, free] for matrix in (fit.normal, precision))
        gradient = (fit.right - (fit.normal @ fit.models[..., None])[..., 0])[:, free, None]
        away = (fit.models - mean)[:, free, None]
        gradient = gradient - precision @ away
        gain = (gradient * np.linalg.solve(normal + precision, gradient) - away * (precision @ away)).sum()
        return float(gain + np.linalg.slogdet(precision)[1].sum() - np.linalg.slogdet(normal + precision)[1].sum()) / 2

    def calibrated(self, functions: Functions, bases: Array, choose_damp: bool) -> "LayerProblem":
        """With the noise that these locations show and, if asked, the damping that makes their picks likeliest."""
        problem = replace(self, noise=np.where(functions.has_errors, 1.0, _USUAL_NOISE))
        for _ in range(3):
            fit = problem.invert(functions, bases)
            noise = problem._measured_noise(functions, bases, fit)
            problem = replace(problem, noise=noise)
            fit = problem.invert(functions, bases)
            for k in range(choose_damp * (2 if self.continuous else 1)):
                trials = [
                    replace(problem, damp=(d, problem.damp[1]) if k == 0 else (problem.damp[0], d))
                    for d in _TRIAL_DAMPS
                ]
                # A mild preference for 1 decides where a few picks cannot.
                problem = trials[
                    int(np.argmax([trial._evidence(bases, fit) for trial in trials] - np.log(_TRIAL_DAMPS) ** 2))
                ]
        return problem
