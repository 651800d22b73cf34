"""The constrained inversion of every location of a survey, and the columns that describe its layers.

Each location is first inverted alone. With lateral smoothing, its normal equations are then pooled with those of its
neighbours and solved once more.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import tally
from azaniso.dix.flags import GOOD, UNMEASURED
from azaniso.dix.functions import KINDS, SAME_EVENT, VELOCITY, Functions
from azaniso.dix.layer_problem import LayerProblem, Linearised
from azaniso.dix.profiles import THINNEST
from azaniso.execution.machine import require_memory, slices, thread_map
from azaniso.numerics.gauss_newton import report_unconverged
from azaniso.survey.lateral import Smoother

Columns = dict[str, Array]

_ENTRIES_AT_ONCE = 500_000  # in the largest array that one thread works on: 4 MB
_POOLED_BYTES = 32.0  # for each entry of a location's normal matrix: four copies in double precision
_LEAST_REACH = 0.1  # the share of a thin layer's time that a pick must cross to measure it


class _AtMiddle(NamedTuple):
    """Weights on a layer's control velocities, for their Bernstein polynomial at the middle of a layer of unit time."""

    value: list[float]
    slope: list[float]
    curvature: list[float]


_AT_MIDDLE = {  # by the number of controls
    1: _AtMiddle(value=[1], slope=[0], curvature=[0]),
    2: _AtMiddle(value=[0.5, 0.5], slope=[-1, 1], curvature=[0, 0]),
    3: _AtMiddle(value=[0.25, 0.5, 0.25], slope=[-1, 0, 1], curvature=[2, -4, 2]),
}


def invert_survey(problem: LayerProblem, functions: Functions, bases: Array, smoother: Smoother) -> Columns:
    """The (location, layer) columns of the layers with these bases."""
    dt = np.diff(bases, axis=1, prepend=0)
    data = len(KINDS) * functions.t0.shape[1]
    largest_matrix = problem.size * max(problem.size, data)  # the normal matrix or the Jacobian
    inversion = _Inversion(
        problem=problem,
        functions=functions,
        bases=bases,
        dt=dt,
        parts=slices(len(bases), _ENTRIES_AT_ONCE // largest_matrix),
        outliers=np.empty(functions.t0.shape, dtype=bool),
        converged=np.empty(len(bases), dtype=bool),
    )
    results = inversion.pooled(smoother) if smoother.is_active else inversion.one_by_one()
    tally(inversion.outliers[functions.weight[:, VELOCITY] > 0], "velocity picks were left out as outliers")
    report_unconverged(
        inversion.converged, "fits of a location's layers", "check their picks against the fitted curves"
    )

    absent = ~_is_reached(functions, bases, dt, smoother) | (dt < THINNEST)
    tally(absent, "layers have pinched out or lie below the picks, and are NaN with flag 1")
    columns = {"t0": bases}
    for name in results[0]:
        column = np.concatenate([result[name] for result in results])
        columns[name] = np.where(absent, np.nan, column)
    columns["dt"] = dt
    columns["flag"] = np.where(absent, UNMEASURED, GOOD).astype(float)
    return columns


@dataclass(frozen=True)
class _Inversion:
    """The survey in `parts`, each a task for one thread. The tasks fill in `outliers` and `converged`."""

    problem: LayerProblem
    functions: Functions
    bases: Array  # (location, layer)
    dt: Array  # (location, layer)
    parts: list[slice]
    outliers: Array  # (location, pick), of the velocity
    converged: Array  # (location,)

    def _alone(self, part: slice) -> Linearised:
        fit, self.converged[part] = self.problem.invert(self.functions.at(part), self.bases[part])
        self.outliers[part] = (fit.precision[:, VELOCITY] == 0) & (fit.residual[:, VELOCITY] != 0)
        return fit

    def one_by_one(self) -> list[Columns]:
        """The columns of each part, with every location inverted from its own picks."""

        def columns_of(part: slice) -> Columns:
            fit = self._alone(part)
            prior = self.problem.prior(self.bases[part])
            covariance = self.problem.covariance(fit.normal + prior.precision)
            return _layer_columns(self.problem, fit.models, covariance, self.dt[part])

        return thread_map(columns_of, self.parts)

    def pooled(self, smoother: Smoother) -> list[Columns]:
        """The same, with every location inverted from its neighbours' picks too."""
        count = len(self.bases)
        size = self.problem.size
        require_memory(_POOLED_BYTES * count * size**2, "smoothing these layers")
        models = np.empty((count, size))
        normal = np.empty((count, size, size))
        right = np.empty((count, size))

        def keep_equations(part: slice) -> None:
            fit = self._alone(part)
            models[part] = fit.models
            normal[part] = fit.normal
            right[part] = fit.right

        thread_map(keep_equations, self.parts)
        covariance_of_right = smoother.pooled(normal, power=2)
        normal = smoother.pooled(normal)
        right = smoother.pooled(right)

        def columns_of(part: slice) -> Columns:
            prior = self.problem.prior(self.bases[part])
            smoothed = self.problem.solved(normal[part], right[part], prior, models[part])
            inverse = self.problem.covariance(normal[part] + prior.precision)
            covariance = inverse @ (covariance_of_right[part] + prior.precision) @ inverse
            return _layer_columns(self.problem, smoothed, covariance, self.dt[part])

        return thread_map(columns_of, self.parts)


def _is_reached(functions: Functions, bases: Array, dt: Array, smoother: Smoother) -> Array:
    """Whether a velocity pick of the location, or of one that is pooled with it, lies below each layer's top."""
    deepest = np.where(functions.weight[:, VELOCITY] > 0, functions.t0, 0).max(axis=1)
    just_inside = bases - dt + np.minimum(_LEAST_REACH * dt, SAME_EVENT)
    is_reached = deepest[:, None] > just_inside
    return smoother.pooled(is_reached.astype(float)) > 1e-9


def _layer_columns(problem: LayerProblem, models: Array, covariance: Array, dt: Array) -> Columns:
    """Each layer's eta, and its velocity, gradient and curvature at its middle, with errors."""
    by_layer = (*dt.shape, problem.controls)
    logs = models[:, problem.velocity_entries].reshape(by_layer)
    weights = _AT_MIDDLE[problem.controls]
    span = np.maximum(dt, THINNEST)
    eta = models[:, problem.eta_entries]

    if problem.shape == "exponential":
        # Here it is ln v that is linear, so both controls act through the velocity at the middle.
        speeds = np.exp(logs.mean(axis=-1, keepdims=True)) * np.ones(problem.controls)
        vnmo = speeds @ weights.value
        gradient = vnmo * (logs @ weights.slope) / span
        columns = {"vnmo": vnmo, "gradient": gradient, "eta": eta, "curvature": gradient**2 / vnmo}
    else:
        speeds = np.exp(logs)
        columns = {"vnmo": speeds @ weights.value, "gradient": speeds @ weights.slope / span, "eta": eta}
        if problem.shape == "quadratic":
            columns["curvature"] = speeds @ weights.curvature / span**2

    # In these sums l is the location, k the layer, and a and b are controls.
    of_logs = covariance[:, problem.velocity_entries, problem.velocity_entries]
    within_layers = np.einsum("lkakb->lkab", of_logs.reshape(*by_layer, *by_layer[1:]))

    def error_of(slopes: Array) -> Array:
        return np.sqrt(np.abs(np.einsum("lka,lkab,lkb->lk", slopes, within_layers, slopes)))

    columns["vnmo_std"] = error_of(speeds * weights.value)
    columns["gradient_std"] = error_of(speeds * weights.slope / span[..., None])
    of_eta = covariance[:, problem.eta_entries, problem.eta_entries]
    columns["eta_std"] = np.sqrt(np.abs(np.einsum("lii->li", of_eta)))
    return columns
