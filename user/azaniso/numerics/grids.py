"""Parameters given as a number or on a grid, resampled to the grid of a job."""

from collections.abc import Sequence

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, padded, shape_of
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns
from azaniso.data.volume import Volume

Field = float | Volume | Table

_ON_A_NODE = 1e-6  # of a step; nearer than this is rounding
_LEAST_OVERLAP = 0.3  # a grid that covers less of the job than this has the wrong origin or unit


def brackets(axis: Axis, points: Array) -> tuple[Array, Array, Array]:
    """The samples on either side of each point and the share of the second; level beyond the ends."""
    position = np.clip((points - axis.o) / (axis.d or 1.0), 0, axis.n - 1)
    position = np.where(np.abs(position - np.rint(position)) < _ON_A_NODE, np.rint(position), position)
    below = position.astype(int)
    return below, np.minimum(below + 1, axis.n - 1), position - below


def along(values: Array, axis: Axis, points: Array, dimension: int) -> Array:
    """Values that lie on `axis` in this (negative) dimension, interpolated to the points."""
    below, above, share = brackets(axis, points)
    low = np.take(values, below, dimension)
    high = np.take(values, above, dimension)
    return low + share.reshape([-1] + [1] * (-dimension - 1)) * (high - low)


def _covers(have: Axis, points: Array) -> bool:
    """Whether enough of the points lie on the axis, and not all within one of its cells."""
    low, high = sorted((have.o, have.last))
    step = abs(have.d)
    inside = (points >= low - step) & (points <= high + step)
    return bool(inside.mean() > _LEAST_OVERLAP and np.ptp(points) > step / 2)


def resampled(field: Field, name: str, axes: Sequence[Axis], column: str | None = None) -> Array:
    """Linearly, onto depth and location axes. A gridded model gives its `column`, in the axes' unit.

    `name` is that of the argument, and by default of the column too.
    """
    column = column or name
    if isinstance(field, Table):
        require(
            field.axes[0].label == "Depth", f"{name}= is a table, but not a gridded model; sfazthomsen grid= writes one"
        )
        need_columns(field, f"{name}=", column)
        field = Volume(field.to_unit(axes[0].unit)[column], field.axes)
    if not isinstance(field, Volume):
        return np.full(shape_of(axes), float(field))
    own = padded(field.axes, len(axes))
    require(all(axis.n == 1 for axis in own[len(axes) :]), f"{name}= has {len(own)} axes, and the job {len(axes)}")
    require(not units.is_time(own[0].unit), f"axis 1 of {name}= is time, and must be depth")
    values = field.data.reshape(shape_of(own[: len(axes)])).astype(float)
    require(np.isfinite(values).all(), f"{name}= has NaN or infinite samples; repair them")
    for k, (have, want) in enumerate(zip(own, axes, strict=False)):
        points = want.values * units.axis_factor(want.unit, have.unit)
        require(
            have.n == 1 or want.n == 1 or _covers(have, points),
            f"axis {k + 1} of {name}= runs from {have.o:g} to {have.last:g}, and the job's from {want.o:g} to {want.last:g}; check o, d and unit",
        )
        values = along(values, have, points, -1 - k)
    return values
