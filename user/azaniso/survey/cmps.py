"""CMP gathers of any layout, as runs of traces with their offsets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, count_of, padded
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.survey.angle_gathers import traces_of
from azaniso.survey.geometry import completed, gathers_in, offset_vectors
from azaniso.survey.places import Places

_ORDER = "CMP gathers are time, offset, CMP; or time, x, y, CMP; or time, trace with geometry="


@dataclass(frozen=True)
class Cmps:
    """A block of gathers. Gather i has the traces from `starts[i]` up to `starts[i + 1]`."""

    time: Axis
    traces: Array
    x: Array
    y: Array
    starts: Array
    places: Places
    alike: bool  # all gathers have the same offsets

    def gather(self, i: int) -> slice:
        return slice(int(self.starts[i]), int(self.starts[i + 1]))


def with_traces(frame: Cmps, numbers: Array, skip_nan: bool, traces: Array) -> Cmps:
    """`numbers` are those of the traces in their file."""
    if len(numbers):
        traces = traces_of(Volume(traces, (frame.time, Axis(len(numbers)))), 2, skip_nan, numbers)[0]
    return replace(frame, traces=traces.astype(np.float32, copy=False))


@dataclass(frozen=True)
class CmpLayout:
    """`x` and `y` are full offsets: of one gather where they are regular, and else of each trace, as is `location`."""

    time: Axis
    x: Array
    y: Array
    places: Places
    location: Array | None
    has_azimuths: bool

    @cached_property
    def _order(self) -> Array:
        assert self.location is not None
        return np.argsort(self.location, kind="stable")

    @cached_property
    def _starts(self) -> Array:
        assert self.location is not None
        return np.searchsorted(self.location[self._order], np.arange(self.places.count + 1))

    @property
    def is_sorted(self) -> bool:
        return self.location is None or bool((np.diff(self.location) >= 0).all())

    @property
    def most_traces(self) -> int:
        return len(self.x) if self.location is None else int(np.diff(self._starts).max())

    @cached_property
    def max_offset(self) -> float:
        return float(np.hypot(self.x, self.y).max())

    def trace_numbers(self, span: range) -> Array:
        if self.location is None:
            return np.arange(span.start * len(self.x), span.stop * len(self.x))
        return self._order[self._starts[span.start] : self._starts[span.stop]]

    def frame(self, span: range) -> Cmps:
        """The gathers of a span, still without their traces."""
        numbers, places = self.trace_numbers(span), self.places.span(span)
        if self.location is None:
            x, y, starts = (
                np.tile(self.x, len(span)),
                np.tile(self.y, len(span)),
                np.arange(len(span) + 1) * len(self.x),
            )
        else:
            x, y, starts = (
                self.x[numbers],
                self.y[numbers],
                self._starts[span.start : span.stop + 1] - self._starts[span.start],
            )
        return Cmps(self.time, np.empty(0), x, y, starts, places, self.location is None)

    def whole(self, gathers: Volume, skip_nan: bool = False) -> Cmps:
        span, traces = range(self.places.count), gathers.data.reshape(-1, self.time.n)
        numbers = self.trace_numbers(span)
        block = with_traces(self.frame(span), numbers, skip_nan, traces if self.is_sorted else traces[numbers])
        return replace(block, places=self.places)

    def in_file_order(self) -> tuple["CmpLayout", Array]:
        """Each run of traces from one location as a gather of its own, and the location that each run is from."""
        if self.location is None or self.is_sorted:
            return self, np.arange(self.places.count)
        new_run = np.diff(self.location, prepend=-1) != 0
        runs = Places((Axis(int(new_run.sum()), label="Location"),), unit=self.places.unit)
        return replace(self, location=np.cumsum(new_run) - 1, places=runs), self.location[new_run]


def time_axis(axis: Axis) -> Axis:
    is_time = axis.label.lower() != "depth" and (not axis.unit or units.is_time(axis.unit))
    require(is_time, f'axis 1 is "{axis.label}" in "{axis.unit}", and must be time')
    factor = units.to_seconds(axis.unit, "axis 1")
    require(0 < axis.d * factor < 0.2, f"d1={axis.d:g} is no time step in seconds; correct it, or set unit1=ms")
    return Axis(axis.n, axis.o * factor, axis.d * factor, "Time", "s")


def _offset_values(axis: Axis, number: int, unit: str) -> Array:
    wrong = columns.canonical(axis.label) in ("trace", "angle", "azimuth", "crossline", "inline", "cdp", "cmp", "bin")
    require(not wrong and (not axis.unit or units.is_length(axis.unit)), f'axis {number} is "{axis.label}"; {_ORDER}')
    return axis.values * units.length_factor(axis.unit, unit)


def cmp_layout(
    axes: Sequence[Axis], geometry: Table | None, half: bool = False, azimuthal: bool = False, by_sector: bool = True
) -> CmpLayout:
    """Where the labels leave it open, regular gathers are taken as time, x, y if the job is `azimuthal`."""
    time, scale = time_axis(axes[0]), 2.0 if half else 1.0
    if geometry is not None:
        table = completed(geometry)
        rows, traces = table.shape[0], count_of(axes[1:])
        x, y = (scale * part for part in offset_vectors(table))
        location, places = gathers_in(table, by_sector)
        if rows < traces and rows == axes[1].n and places.count == 1:  # one geometry for every gather
            return CmpLayout(time, x, y, Places(tuple(axes[2:]), unit=table.unit), None, "y" in table)
        require(rows == traces, f"geometry= has {rows} rows and there are {traces} traces; give a row for each")
        return CmpLayout(time, x, y, places, location, "y" in table)

    second, third = padded(axes, 3)[1:3]
    words = [set(axis.label.lower().replace("-", " ").replace("_", " ").split()) for axis in (second, third)]
    unit = units.standard(second.unit) if units.is_length(second.unit) else ""
    x = scale * _offset_values(second, 2, unit)
    if "azimuth" in words[1]:
        turn = np.radians(third.values * units.to_degrees(third.unit, "axis 3"))[:, None]
        return CmpLayout(
            time, (x * np.cos(turn)).ravel(), (x * np.sin(turn)).ravel(), Places(tuple(axes[3:]), unit=unit), None, True
        )
    is_line = words[0] == {"offset"} or words[1] & {"cmp", "cdp", "midpoint", "bin", "location", "crossline", "inline"}
    if third.n > 1 and ((words[0] & {"x", "hx"} and words[1] & {"y", "hy"}) or (azimuthal and not is_line)):
        x, y = (grid.ravel() for grid in np.meshgrid(x, scale * _offset_values(third, 3, unit)))
        return CmpLayout(time, x, y, Places(tuple(axes[3:]), unit=unit), None, True)
    return CmpLayout(time, x, 0 * x, Places(tuple(axes[2:]), unit=unit), None, False)


def require_offsets_fit(layout: CmpLayout, velocity: float, what: str) -> None:
    """Refuse velocities that cannot be in the unit of the offsets."""
    require(layout.max_offset > 0, "all offsets are 0; give the geometry")
    units.require_same_scale(layout.max_offset, velocity, f"the offsets and {what}")
