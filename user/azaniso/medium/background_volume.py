"""A velocity volume as other programs write it: any order of axes, any unit, velocity or slowness."""

import re
from dataclasses import replace

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Axis
from azaniso.data.errors import require, warn
from azaniso.data.table import Table
from azaniso.data.volume import Volume

_NOT_PLACES = ("angle", "azimuth", "offset")
_NOT_INTERVAL = ("rms", "vrms", "nmo", "vnmo", "stacking", "average")


def _words(label: str) -> list[str]:
    return re.findall(r"[a-z0-9]+", label.lower())


def is_depth(axis: Axis) -> bool:
    return bool({"depth", "z", "tvd", "tvdss"} & set(_words(axis.label)))


def depth_position(axes: tuple[Axis, ...], what: str) -> int:
    """Which axis of a volume is depth, from 0: the one so labelled, or else the first."""
    for number, axis in enumerate(axes, 1):
        is_time = bool({"time", "t0", "twt"} & set(_words(axis.label))) or units.is_time(axis.unit)
        require(not is_time, f"axis {number} of {what} is time, and must be depth")
        require(
            axis.n == 1 or not set(_NOT_PLACES) & set(_words(axis.label)),
            f"axis {number} of {what} is {axis.label}; give a velocity on depth and locations, not gathers",
        )
    position = next((k for k, axis in enumerate(axes) if is_depth(axis)), 0)
    depth = axes[position]
    require(
        columns.canonical(depth.label) not in columns.LOCATION_COLUMNS,
        f"{what} has no depth axis: axis 1 is {depth.label}; label the depth axis Depth",
    )
    require(
        not depth.unit or units.is_length(depth.unit),
        f'the depth axis of {what} is in "{depth.unit}"; use m, km or ft',
    )
    require(depth.d != 0 or depth.n == 1, f"the depth step of {what} is 0; set it with sfput")
    return position


def depth_first(volume: Volume, what: str) -> Volume:
    """The same samples, with depth increasing along axis 1."""
    require(not np.iscomplexobj(volume.data), f"{what} is complex; give real velocities")
    position = depth_position(volume.axes, what)
    depth = replace(volume.axes[position], label="Depth")
    data = np.moveaxis(volume.data, -1 - position, -1)
    if depth.d < 0:
        data = data[..., ::-1]
        depth = replace(depth, o=depth.last, d=-depth.d)
    return Volume(data, (depth, *volume.axes[:position], *volume.axes[position + 1 :]), volume.header)


def _stated_unit(volume: Volume) -> str:
    """`unit=`, or else what the label has in brackets."""
    label = str(volume.header.get("label", ""))
    bracketed = label.replace("[", "(").replace("]", ")").partition("(")[2].partition(")")[0]
    return units.standard(str(volume.header.get("unit", "")) or (bracketed if "/" in bracketed else ""))


def _in_unit(axis: Axis, unit: str) -> Axis:
    """An axis that states no unit and counts nothing, with this one."""
    name = columns.canonical(axis.label)
    counts = name in (*columns.LOCATION_COLUMNS, "trace") and not columns.dimension(name).length
    return axis if counts or axis.unit else replace(axis, unit=unit)


def velocity_table(volume: Volume, what: str, strict: bool = True) -> Table:
    """The isotropic gridded model of a volume, in the unit of its axes or, if they state none, of its samples.

    Madagascar's programs hand a label and a unit on unchanged, so either may be stale. Unless `strict`, one that does
    not suit an interval velocity is named on stderr and passed over, so that flows with such files keep running.
    """

    def object_to(fault: str) -> None:
        require(not strict, fault)
        warn(f"{fault}. It was taken as one")

    volume = depth_first(volume, what)
    label = str(volume.header.get("label", ""))
    if set(_NOT_INTERVAL) & set(_words(label)):
        object_to(f'{what} is labelled "{label}", and must be an interval velocity; convert it, or correct label=')
    stated = _stated_unit(volume)
    above, _, below = stated.partition("/")
    is_slowness = units.is_time(above) or "slowness" in _words(label)
    length = below if is_slowness else above
    time = above if is_slowness else below
    if stated and not (units.is_length(length) and units.is_time(time)):
        wanted = "a slowness such as s/km" if is_slowness else "a velocity such as m/s"
        object_to(f'{what} has unit="{stated}", and must be {wanted}; correct it with sfput')
        is_slowness = "slowness" in _words(label)
        length = time = ""
    unit = next((axis.unit for axis in volume.axes if units.is_length(axis.unit)), length)
    samples = volume.data.astype(float)
    with np.errstate(divide="ignore"):
        velocity = 1 / samples if is_slowness else samples
    scale = units.length_factor(length, unit) / units.to_seconds(time, what)
    axes = volume.axes
    if unit and not any(units.is_length(axis.unit) for axis in axes):
        axes = (replace(axes[0], unit=unit), *(_in_unit(axis, unit) for axis in axes[1:]))
        if axes[0].n > 1 and (velocity > 0).any():
            typical = scale * float(np.median(velocity[velocity > 0]))
            units.require_same_scale(axes[0].last - axes[0].o, typical, f"the depths and velocities of {what}")
    return Table({"vp0": scale * velocity}, axes, unit)
