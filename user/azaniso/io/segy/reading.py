"""Reading SEG-Y and SU."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Self

import numpy as np
import segyio

from azaniso.data import units
from azaniso.data.axis import Array, Axis, count_of, regular_axis
from azaniso.data.errors import AzanisoError, require, require_positive, tally, warn
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory
from azaniso.io.segy import axes_text, headers
from azaniso.io.segy.layout import TRACE_HEADER, file_layout
from azaniso.io.segy.map_axes import on_map_axes
from azaniso.survey.binning import Arrangement, arrangement
from azaniso.survey.geometry import gathers_in
from azaniso.survey.locations import position_in_group

_DEAD, _DELAY, _INTERVAL, _TIME_SCALAR = 29, 109, 117, 215
_FINEST_DEPTH_STEP = 0.25  # m or ft; finer than any image, so the header holds whole units
_SU_OWN = 181  # from this byte on, SU has fields of its own


class SegyFile:
    """An open file, with its vertical `axis` and the `unit` of its coordinates."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        depth: bool = False,
        unit: str | None = None,
        depth_step: float | None = None,
    ) -> None:
        require_positive(dz=depth_step)
        require(depth or depth_step is None, "dz= is for samples in depth; add depth=y")
        self._path = os.fspath(path)
        self._layout = layout = file_layout(self._path)
        require(not unit or units.is_length(unit), f"unit={unit} is not a unit of length; use m, km or ft")
        try:
            self._file = (segyio.su.open if layout.is_su else segyio.open)(
                self._path, ignore_geometry=True, endian=layout.order
            )
        except (RuntimeError, ValueError, IndexError) as error:
            raise AzanisoError(f"segyio cannot read {self._path}: {error}") from None
        binary = {} if layout.is_su else self._file.bin
        self.unit = units.standard(unit or {1: "m", 2: "ft"}.get(binary.get(segyio.BinField.MeasurementSystem, 0), ""))
        self.stored = (
            () if layout.is_su else axes_text.stored_axes(bytes(self._file.text[0]).decode("ascii", "replace"))
        )
        if self.stored and count_of(self.stored[1:]) > layout.traces:
            raise AzanisoError(
                f"{self._path} is cut: it holds {layout.traces} of its {count_of(self.stored[1:])} traces; copy it again"
            )
        step = (int(self.field(_INTERVAL)[0]) % 65536 or binary.get(segyio.BinField.Interval, 0) % 65536) / 1000
        step = depth_step or step
        if depth and not (depth_step or self.stored or self.unit == "km") and 0 < step < _FINEST_DEPTH_STEP:
            warn(f"the depth step is {step:g}, as its header counts thousandths; if it means {1000 * step:g}, give dz=")
        require(step or self.stored, f"{self._path} states no sample interval; correct its headers")
        scalar = 0 * self.field(_DELAY) if layout.is_su else self.field(_TIME_SCALAR)
        delay = self.field(_DELAY) * headers.scale_factor(
            np.where(np.isin(np.abs(scalar), 10 ** np.arange(5)), scalar, 0)
        )
        lag = (delay - delay.min()) / (step or 1)
        self._lag, self._dead = np.rint(lag).astype(int), self.field(_DEAD) == 2
        tally(
            np.abs(lag - self._lag) > 0.01,
            "traces start between the samples of the others, and were moved to the nearest",
        )
        length, scale = len(self._file.samples) + int(self._lag.max()), 1 if depth else 1000
        self.axis = Axis(
            length, float(delay.min()) / scale, step / scale, *(("Depth", self.unit) if depth else ("Time", "s"))
        )
        if self.stored and self.stored[0].n == length and depth_step is None:
            self.axis = self.stored[0]

    def field(self, where: int | str) -> Array:
        """A header word of every trace: a byte number from 1, with :i2, :i4 or :f4 unless it is a standard field."""
        spelt = re.fullmatch(r"(\d+)(?::(i2|i4|f4))?", str(where))
        require(
            spelt and 1 <= int(spelt[1]) <= TRACE_HEADER + 1 - int((spelt[2] or "i2")[1]),
            f"{where} is no header byte; write it as 189, or 233:f4",
        )
        assert spelt
        byte, layout = int(spelt[1]), self._layout
        if not spelt[2] and byte in segyio.tracefield.keys.values():
            return np.asarray(self._file.attributes(byte)[:], dtype=float)
        word = (">" if layout.order == "big" else "<") + (spelt[2] or ("i4" if byte <= 237 else "i2"))
        record = np.dtype({"names": ["word"], "formats": [word], "offsets": [byte - 1], "itemsize": layout.trace_bytes})
        return np.memmap(self._path, record, "r", layout.first_trace)["word"].astype(float)

    def fields(self, moved: Mapping[str, int | str], angle_scale: float) -> dict[str, Array]:
        unknown = set(moved) - {*headers.FIELDS, "angle", "azimuth"}
        require(
            not unknown,
            f"there is no header field {', '.join(unknown)}; choose from {', '.join(headers.FIELDS)}, angle, azimuth",
        )
        standard = {
            name: byte for name, (byte, _) in headers.FIELDS.items() if byte < _SU_OWN or not self._layout.is_su
        }
        found = {name: self.field(byte) for name, byte in {**standard, **moved}.items()}
        return found | {name: found[name] * angle_scale for name in ("angle", "azimuth") if name in found}

    def traces(self, numbers: Array) -> Array:
        if len(numbers) and (np.diff(numbers) == 1).all():
            raw = self._file.trace.raw[int(numbers[0]) : int(numbers[-1]) + 1]
        else:
            raw = np.array([self._file.trace[int(k)] for k in numbers])
        traces = raw.astype(np.float32).reshape(len(numbers), -1)
        if self._lag.any():
            shifted = np.zeros((len(numbers), self.axis.n), np.float32)
            np.put_along_axis(shifted, self._lag[numbers, None] + np.arange(traces.shape[1]), traces, axis=1)
            traces = shifted
        traces[self._dead[numbers]] = 0
        return traces

    def arranged(self, geometry: Table, cube: bool | None, map_axes: bool = False) -> tuple[Arrangement, Table]:
        """The traces as they are, or on regular axes; and the geometry that goes with that."""
        if map_axes:
            require(cube is not False, "xy=y puts the traces on regular axes; leave out cube=n")
            return _cube(geometry, map_axes=True)
        numbers = np.arange(self._layout.traces)
        if cube is not False and len(self.stored) > 1 and count_of(self.stored[1:]) == len(numbers):
            return Arrangement(numbers, numbers, self.stored[1:]), geometry
        return (
            _cube(geometry)
            if cube or (cube is None and "angle" in geometry)
            else (Arrangement(numbers, numbers, geometry.axes), geometry)
        )

    def blocks(self, plan: Arrangement) -> Iterator[Array]:
        return plan.blocks(self.traces, self.axis.n)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()


def _cube(geometry: Table, map_axes: bool = False) -> tuple[Arrangement, Table]:
    location, places = gathers_in(geometry)
    if map_axes:
        places = on_map_axes(places)
    names = ["angle", "azimuth"] if "angle" in geometry else ["offset"] if np.ptp(geometry["offset"]) > 0 else []
    require("angle" not in geometry or "azimuth" in geometry, "angle= needs azimuth=, the byte of the azimuth")
    distinct = [np.unique(geometry[name], return_inverse=True) for name in names]
    grid = [
        regular_axis(values, name.capitalize(), geometry.unit if name == "offset" else "deg")
        for name, (values, _) in zip(names, distinct, strict=True)
    ]
    axes, index = [axis for axis in grid if axis], [inverse for _, inverse in distinct]
    if len(axes) < len(names) or count_of(axes) * len(np.unique(location)) > 3 * len(location):
        # Spiral gathers: each must have the same directions in the same order.
        require("angle" in geometry, "the offsets are not regular; leave out cube=y, and use sfazbin regular=y")
        index = [position_in_group(location)]
        axes, first = [Axis(int(index[0].max()) + 1, label="Trace")], np.unique(index[0], return_index=True)[1]
        same = all(np.allclose(geometry[name], geometry[name][first][index[0]], atol=0.01) for name in names)
        require(same, "the angle gathers are neither regular nor all alike; bin them to the same directions")
        geometry = Table({name: geometry[name][first] for name in names}, axes)
    cell = np.ravel_multi_index([*index, location], [*(axis.n for axis in axes), places.count], order="F")
    require(
        len(np.unique(cell)) == len(cell),
        "several traces share a place in the cube; check inline= and crossline=, or leave out cube=y",
    )
    return arrangement(np.arange(len(cell)), cell, (*axes, *places.axes)), geometry


def read_segy(
    path: str | os.PathLike[str],
    *,
    header_bytes: Mapping[str, int | str] | None = None,
    table: Table | None = None,
    cube: bool | None = None,
    depth: bool = False,
    unit: str | None = None,
    bin_size: Sequence[float] | None = None,
    rotation: float | None = None,
    angle_scale: float = 1.0,
    depth_step: float | None = None,
    map_axes: bool = False,
) -> tuple[Volume, Table]:
    """Read a SEG-Y or SU file, in either byte order, as traces and their geometry.

    Parameters
    ----------
    header_bytes : where fields are if not in their standard place, as {"inline": 9, "azimuth": "233:f4"}.
        Naming `angle` and `azimuth` reads angle gathers.
    table : a row for each trace, whose columns take the place of the headers'.
    cube : put the traces on regular axes: (offset, or angle and azimuth,) crossline, inline. It is the default
        for angle gathers, and for volumes that `write_segy` wrote.
    depth, unit : the samples are in depth; and the unit of length, where the file does not state it or is wrong.
    bin_size, rotation : bin by coordinates. That is also done, with sizes from the survey, if no bins are stated.
    angle_scale : degrees for each unit of the angle and azimuth fields.
    depth_step : in the unit of length. By default it is the header's interval over 1000, which cannot exceed 65.535.
    map_axes : make a cube whose location axes are x and y, from the CDP coordinates. Its lines must run along them.
    """
    with SegyFile(path, depth, unit, depth_step) as file:
        geometry = headers.geometry_of(
            file.fields(header_bytes or {}, angle_scale), file.unit, table, bin_size, rotation
        )
        plan, geometry = file.arranged(geometry, cube, map_axes)
        require_memory(8 * file.axis.n * count_of(plan.axes), f"reading {path}")
        axes = (file.axis, *plan.axes)
        return Volume(
            np.concatenate(list(file.blocks(plan))).reshape([axis.n for axis in reversed(axes)]), axes
        ), geometry
