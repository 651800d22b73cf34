"""The unknowns of an inversion: the coefficients of a smooth update to the starting model, and their bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require
from azaniso.wemva import defaults
from azaniso.wemva.misfit import Misfit
from azaniso.wemva.planning import LEAST_ANISOTROPY

# The least and the greatest value of some parameters, by name. None takes the default.
Bounds = Mapping[str, tuple[float | None, float | None]]

# The largest change of each parameter in the optimiser's first trial; for vp0 it is a fraction of the mean. A larger
# step gets on faster, and is more likely to overshoot.
_FIRST_STEP = {"vp0": 0.03, "eta": 0.05, "delta": 0.03}
# Unless their spacing is given, the splines divide the depth and the line into so many cells.
_DEPTH_CELLS = 3
_LINE_CELLS = 6
_DEGREE = 3  # cubic


@dataclass(frozen=True)
class SplineUpdate:
    """The wanted parameters as their starting values plus splines.

    The coefficients are a flat array over (parameter, x node, depth node), in units of each parameter's first step.
    """

    start: Array  # (parameter, x, depth)
    in_depth: Array  # (depth, depth node) splines
    in_x: Array  # (x, x node)
    first_step: Array  # (parameter, 1, 1)
    lower: Array  # (parameter, 1, 1)
    upper: Array

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.start), self.in_x.shape[1], self.in_depth.shape[1]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def _values(self, coefficients: Array) -> Array:
        change = self.in_x @ coefficients.reshape(self.shape) @ self.in_depth.T
        return self.start + self.first_step * change

    def bounded_values(self, coefficients: Array) -> Array:
        """The (parameter, x, depth) values that these coefficients give, clipped to the bounds."""
        return np.clip(self._values(coefficients), self.lower, self.upper)

    def gradient_by_coefficients(self, coefficients: Array, gradient: Array) -> Array:
        """From the (parameter, x, depth) gradient by `bounded_values`. A value that is clipped does not move."""
        is_free = np.isclose(self.bounded_values(coefficients), self._values(coefficients), rtol=1e-9)
        by_node = self.in_x.T @ (gradient * is_free) @ self.in_depth
        return (self.first_step * by_node).ravel()

    def coefficient_bounds(self) -> list[tuple[float, float]]:
        """For each coefficient, the range beyond which a constant update would clip the whole model."""
        greatest_fall = self.lower - self.start.max(axis=(1, 2), keepdims=True)
        greatest_rise = self.upper - self.start.min(axis=(1, 2), keepdims=True)
        lower = np.broadcast_to(greatest_fall / self.first_step, self.shape)
        upper = np.broadcast_to(greatest_rise / self.first_step, self.shape)
        return list(zip(lower.ravel(), upper.ravel(), strict=True))


def _splines(axis: Axis, spacing: float | None, usual_cells: int) -> Array:
    """(sample, node) cubic B-splines. They sum to 1, so bounds on the nodes bound the update."""
    from scipy.interpolate import BSpline

    length = axis.last - axis.o
    if spacing is None:
        spacing = length / usual_cells
    if spacing >= 2 * length:
        return np.ones((axis.n, 1))
    if spacing <= axis.d:
        return np.eye(axis.n)
    cells = max(round(length / spacing), 1)
    knots = np.arange(-_DEGREE, cells + _DEGREE + 1, dtype=float)
    return BSpline.design_matrix(np.linspace(0, cells, axis.n), knots, _DEGREE).toarray()


def _usual_bounds(name: str, start: Array) -> tuple[float, float]:
    if name == "eta":
        return defaults.ETA_MIN, defaults.ETA_MAX
    if name == "delta":
        return defaults.DELTA_MIN, defaults.DELTA_MAX
    return start.min() / defaults.VP0_FACTOR, start.max() * defaults.VP0_FACTOR


def _bounds_of(name: str, start: Array, bounds: Bounds) -> tuple[float, float]:
    """The least and the greatest value of one parameter, whose starting values must lie between them."""
    given_lower, given_upper = bounds.get(name, (None, None))
    usual_lower, usual_upper = _usual_bounds(name, start)
    lower = usual_lower if given_lower is None else given_lower
    upper = usual_upper if given_upper is None else given_upper
    impossible = 0 if name == "vp0" else LEAST_ANISOTROPY
    require(
        impossible < lower <= start.min() and start.max() <= upper,
        f"the starting {name} must lie within its bounds",
    )
    return lower, upper


def spline_update(misfit: Misfit, depth_spacing: float | None, x_spacing: float | None, bounds: Bounds) -> SplineUpdate:
    """The update of the misfit's wanted parameters. The spacings of its splines are in the unit of length."""
    axes = misfit.propagator.image_axes
    start = misfit.starting_model[misfit.wanted]
    first_step = np.empty((len(start), 1, 1))
    lower = np.empty(first_step.shape)
    upper = np.empty(first_step.shape)
    for k, name in enumerate(misfit.wanted_names):
        lower[k], upper[k] = _bounds_of(name, start[k], bounds)
        first_step[k] = _FIRST_STEP[name]
        if name == "vp0":
            first_step[k] *= start[k].mean()
    return SplineUpdate(
        start=start,
        in_depth=_splines(axes.depth, depth_spacing, _DEPTH_CELLS),
        in_x=_splines(axes.midpoint, x_spacing, _LINE_CELLS),
        first_step=first_step,
        lower=lower,
        upper=upper,
    )
