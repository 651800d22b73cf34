"""Parameters given as a number or on a grid, resampled to the grid of a job."""

from collections.abc import Sequence

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, padded, shape_of
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns
from azaniso.data.volume import Volume

Field = float | Volume | Table


def brackets(axis: Axis, points: Array) -> tuple[Array, Array, Array]:
    """The samples on either side of each point and the share of the second; level beyond the ends."""
    position = np.clip((points - axis.o) / (axis.d or 1.0), 0, axis.n - 1)
    position = np.where(np.abs(position - np.rint(position)) < 1e-6, np.rint(position), position)
    below = position.astype(int)
    return below, np.minimum(below + 1, axis.n - 1), position - below


def along(values: Array, axis: Axis, points: Array, dimension: int) -> Array:
    below, above, share = brackets(axis, points)
    low = np.take(values, below, dimension)
    return low + share.reshape([-1] + [1] * (-dimension - 1)) * (np.take(values, above, dimension) - low)


def resampled(field: Field, name: str, axes: Sequence[Axis]) -> Array:
    """Linearly, onto depth and location axes. A gridded model gives its column `name`, in the axes' unit."""
    if isinstance(field, Table):
        require(
            field.axes[0].label == "Depth", f"{name}= is a table, but not a gridded model; sfazthomsen grid= writes one"
        )
        need_columns(field, f"{name}=", name)
        field = Volume(field.to_unit(axes[0].unit)[name], field.axes)
    if not isinstance(field, Volume):
        return np.full(shape_of(axes), float(field))
    own = padded(field.axes, len(axes))
    require(all(axis.n == 1 for axis in own[len(axes) :]), f"{name}= has {len(own)} axes, and the job {len(axes)}")
    require(not units.is_time(own[0].unit), f"axis 1 of {name}= is time, and must be depth")
    values = field.data.reshape(shape_of(own[: len(axes)])).astype(float)
    require(np.isfinite(values).all(), f"{name}= has NaN or infinite samples; repair them")
    for k, (have, want) in enumerate(zip(own, axes, strict=False)):
        scale = (
            units.length_factor(want.unit, have.unit)
            if units.is_length(want.unit) and units.is_length(have.unit)
            else 1.0
        )
        points, ends = want.values * scale, sorted((have.o, have.last))
        inside = (points >= ends[0] - abs(have.d)) & (points <= ends[1] + abs(have.d))
        require(
            have.n == 1 or want.n == 1 or (inside.mean() > 0.3 and np.ptp(points) > abs(have.d) / 2),
            f"axis {k + 1} of {name}= runs from {have.o:g} to {have.last:g}, and the job's from {want.o:g} to {want.last:g}; check o, d and unit",
        )
        values = along(values, have, points, -1 - k)
    return values
