"""The layout of angle gathers, regular or with a geometry table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, count_of, padded
from azaniso.data.errors import AzanisoError, require
from azaniso.data.table import Table, need_columns
from azaniso.data.volume import Volume
from azaniso.survey.locations import describe_location

_ORDER = "angle gathers are depth, angle, azimuth; use sftransp or sfput, or give geometry="


@dataclass(frozen=True)
class AngleLayout:
    """`angle` (0 to 90) and `azimuth`, in degrees, have one entry for each trace of a gather."""

    depth: Axis
    trace_axes: tuple[Axis, ...]
    locations: tuple[Axis, ...]
    angle: Array
    azimuth: Array

    @property
    def unit(self) -> str:
        return units.standard(self.depth.unit)


def gather_rank(geometry: Table | None) -> int:
    """The axes of one gather: depth, angle and azimuth; or, with a geometry table, depth and trace."""
    return 3 if geometry is None else 2


def folded(angle: Array, azimuth: Array, what: str) -> tuple[Array, Array]:
    """A negative angle is the positive one in the opposite direction."""
    require(np.isfinite(angle).all() and np.isfinite(azimuth).all(), f"{what} has a missing angle or azimuth")
    require(np.abs(angle).max() < 90, f"{what} has angles up to {np.abs(angle).max():g} degrees; {_ORDER}")
    return np.abs(angle), np.where(angle < 0, azimuth + 180, azimuth)


def _in_degrees(axis: Axis, number: int, label: str, wrong: Sequence[str]) -> Axis:
    """Axis `number` as the "Angle" or "Azimuth", refused if its own label has one of the `wrong` words."""
    words = axis.label.lower().replace("_", " ").split()
    is_azimuth_angle = label == "Azimuth" and "azimuth" in words  # such a label may have "angle" in it too
    is_wrong = any(word in wrong for word in words) and not is_azimuth_angle
    require(not is_wrong, f'axis {number} is "{axis.label}"; {_ORDER}')
    require(not axis.unit or units.is_angle(axis.unit), f'axis {number} is in "{axis.unit}"; {_ORDER}')
    require(axis.d != 0 or axis.n == 1, f"d{number} is 0; set it with sfput")
    factor = units.to_degrees(axis.unit, f"axis {number}")
    return Axis(axis.n, axis.o * factor, axis.d * factor, label, "deg")


def angle_layout(axes: Sequence[Axis], geometry: Table | None) -> AngleLayout:
    """The direction of each trace of gathers with these axes. Axes that cannot be those of angle gathers are refused."""
    rank = gather_rank(geometry)
    depth, second, third, *_ = padded(axes, 3)
    is_named_otherwise = depth.label.lower() in ("time", "angle", "azimuth")
    is_length = not depth.unit or units.is_length(depth.unit)
    require(is_length and not is_named_otherwise, f'axis 1 is "{depth.label}" in "{depth.unit}"; {_ORDER}')
    require(depth.d > 0, f"d1={depth.d:g}, and depth must increase; set it with sfput")

    trace_axes: tuple[Axis, ...]
    if geometry is None:
        other = ("offset", "trace", "depth", "time", *columns.LOCATION_COLUMNS)
        angle_axis = _in_degrees(second, 2, "Angle", ("azimuth", *other))
        azimuth_axis = _in_degrees(third, 3, "Azimuth", ("angle", *other))
        trace_axes = (angle_axis, azimuth_axis)
        angle, azimuth = np.meshgrid(angle_axis.values, azimuth_axis.values)
    else:
        need_columns(geometry, "geometry=", "angle", "azimuth")
        angle = geometry["angle"]
        azimuth = geometry["azimuth"]
        require(angle.size == second.n, f"geometry= has {angle.size} rows and a gather {second.n} traces")
        trace_axes = (replace(second, label="Trace", unit=""),)
    angle, azimuth = folded(angle.ravel(), azimuth.ravel(), "axis 2" if geometry is None else "geometry=")
    return AngleLayout(depth, trace_axes, tuple(axes[rank:]), angle, azimuth)


def traces_of(gathers: Volume, rank: int, skip_nan: bool = False, numbers: Array | None = None) -> Array:
    """Finite float32 samples as (location, trace, sample). With `skip_nan`, a trace that has NaN becomes dead.

    `numbers` are those of the traces in their file, if that is how to name one.
    """
    require(isinstance(gathers, Volume), f"the gathers must be a Volume, not {type(gathers).__name__}")
    require(not np.iscomplexobj(gathers.data), "the gathers are complex; give real samples")
    locations = gathers.axes[rank:]
    samples = np.require(gathers.data, np.float32, ["C", "W"]).reshape(count_of(locations), -1, gathers.axes[0].n)
    with np.errstate(invalid="ignore", over="ignore"):
        # A trace's sum is finite if all its samples are, and is far quicker to test.
        if np.isfinite(np.einsum("ijk->ij", samples)).all():
            return samples
    bad = ~np.isfinite(samples).all(axis=-1)
    if bad.any() and not skip_nan:
        location, trace = np.argwhere(bad)[0]
        which = f"{trace} of the gather{describe_location(location, locations)}" if numbers is None else numbers[trace]
        raise AzanisoError(
            f"trace {which} has NaN or infinite samples; repair them, or give skip_nan=True to treat such traces as dead"
        )
    return np.where(bad[..., None], np.float32(0), samples)
