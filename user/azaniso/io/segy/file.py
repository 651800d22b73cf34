"""An open SEG-Y or SU file: its vertical axis, its header words and its traces."""

import os
import re
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import segyio

from azaniso.data import units
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import AzanisoError, require, require_positive, tally, warn
from azaniso.io.segy import axes_text, fields
from azaniso.io.segy.layout import FileLayout, file_layout

_FINEST_DEPTH_STEP = 0.25  # m or ft; finer than any image, so the header holds whole units
_TIME_SCALARS = (1, 10, 100, 1000, 10000)  # those that the standard allows; anything else in the field is ignored
_ON_A_SAMPLE = 0.01  # of the interval; a trace that must be moved by more is counted in a warning
_HEADER_WORD = re.compile(r"(?P<byte>\d+)(?::(?P<kind>i2|i4|f4))?")
_WORD_BYTES = {"i2": 2, "i4": 4, "f4": 4}


class SegyFile:
    """An open file. The arguments are those of `read_segy`.

    It has a vertical `axis` that holds all of its traces, whatever their delays, and the `unit` of its coordinates.
    `stored_axes` are those that `write_segy` kept in the textual header, if it wrote the file.
    """

    def __init__(self, path: str | os.PathLike[str], depth: bool, unit: str | None, depth_step: float | None) -> None:
        require_positive(depth_step=depth_step)
        require(depth or depth_step is None, "depth_step= is for samples in depth; add depth=True")
        self._path = os.fspath(path)
        self._layout = file_layout(self._path)
        require(not unit or units.is_length(unit), f"unit={unit} is not a unit of length; use m, km or ft")
        self._file = _opened(self._path, self._layout)
        self.unit = units.standard(unit or self._stated_unit())
        self.stored_axes = self._stored_axes()

        step = depth_step or self._stated_step(depth)
        delays = self._delays()
        self._lags = _lags_in_samples(delays, step)
        self._is_dead = self.header_word(fields.TRACE_KIND) == fields.DEAD_TRACE

        length = len(self._file.samples) + int(self._lags.max())
        start = float(delays.min())
        if self.stored_axes and self.stored_axes[0].n == length and depth_step is None:
            self.axis = self.stored_axes[0]
        elif depth:
            self.axis = Axis(length, start, float(step), "Depth", self.unit)
        else:
            self.axis = Axis(length, start / 1000, step / 1000, "Time", "s")

    def _binary_word(self, field: int) -> int:
        """A word of the binary header; 0 in SU, which has none."""
        return 0 if self._layout.is_su else self._file.bin.get(field, 0)

    def _stated_unit(self) -> str:
        return fields.MEASUREMENT_SYSTEMS.get(self._binary_word(segyio.BinField.MeasurementSystem), "")

    def _stored_axes(self) -> tuple[Axis, ...]:
        if self._layout.is_su:
            return ()
        axes = axes_text.stored_axes(bytes(self._file.text[0]).decode("ascii", "replace"))
        written = count_of(axes[1:])
        require(
            not axes or written <= self._layout.traces,
            f"{self._path} is cut: it holds {self._layout.traces} of its {written} traces; copy it again",
        )
        return axes

    def _stated_step(self, depth: bool) -> float:
        """The sample interval in milliseconds, metres or feet. The headers count thousandths of those."""
        in_first_trace = int(self.header_word(fields.SAMPLE_INTERVAL)[0]) % fields.SHORT_VALUES
        in_binary_header = self._binary_word(segyio.BinField.Interval) % fields.SHORT_VALUES
        step = (in_first_trace or in_binary_header) / 1000
        if self.stored_axes:
            return step
        require(step, f"{self._path} states no sample interval; correct its headers")
        if depth and self.unit != "km" and step < _FINEST_DEPTH_STEP:
            warn(
                f"the depth step is {step:g}, as its header counts thousandths; "
                f"if it means {1000 * step:g}, give depth_step="
            )
        return step

    def _delays(self) -> Array:
        """Where each trace starts, in milliseconds, metres or feet."""
        delays = self.header_word(fields.DELAY)
        if self._layout.is_su:
            return delays
        scalar = self.header_word(fields.TIME_SCALAR)
        is_valid = np.isin(np.abs(scalar), _TIME_SCALARS)
        return delays * fields.scale_factor(np.where(is_valid, scalar, 0))

    def header_word(self, where: int | str) -> Array:
        """A header word of every trace: a byte number from 1, with :i2, :i4 or :f4 unless it is a standard field."""
        byte, kind = _parsed_word(where)
        if kind is None and byte in segyio.tracefield.keys.values():
            return np.asarray(self._file.attributes(byte)[:], dtype=float)
        if kind is None:
            kind = "i4" if _fits_in_header(byte, "i4") else "i2"
        layout = self._layout
        word_type = (">" if layout.order == "big" else "<") + kind
        record = np.dtype(
            {"names": ["word"], "formats": [word_type], "offsets": [byte - 1], "itemsize": layout.trace_bytes}
        )
        return np.memmap(self._path, record, "r", layout.first_trace)["word"].astype(float)

    def geometry_fields(self, header_bytes: Mapping[str, int | str], angle_scale: float) -> dict[str, Array]:
        """The words that make the geometry, by name: from their standard bytes, or from those in `header_bytes`."""
        known = (*fields.GEOMETRY_FIELDS, *fields.ANGLE_FIELDS)
        unknown = [name for name in header_bytes if name not in known]
        require(not unknown, f"there is no header field {', '.join(unknown)}; choose from {', '.join(known)}")
        standard_bytes = {
            name: field.byte
            for name, field in fields.GEOMETRY_FIELDS.items()
            if field.byte < fields.FIRST_OF_SU or not self._layout.is_su
        }
        found = {name: self.header_word(byte) for name, byte in {**standard_bytes, **header_bytes}.items()}
        for name in fields.ANGLE_FIELDS:
            if name in found:
                found[name] = found[name] * angle_scale
        return found

    @property
    def trace_count(self) -> int:
        return self._layout.traces

    def traces(self, numbers: Array) -> Array:
        """The (trace, sample) floats of these traces, on `axis`. Those marked dead are zero."""
        is_one_run = len(numbers) and (np.diff(numbers) == 1).all()
        if is_one_run:
            raw = self._file.trace.raw[int(numbers[0]) : int(numbers[-1]) + 1]
        else:
            raw = np.array([self._file.trace[int(number)] for number in numbers])
        traces = raw.astype(np.float32).reshape(len(numbers), -1)
        if self._lags.any():
            delayed = np.zeros((len(numbers), self.axis.n), np.float32)
            samples_on_axis = self._lags[numbers, None] + np.arange(traces.shape[1])
            np.put_along_axis(delayed, samples_on_axis, traces, axis=1)
            traces = delayed
        traces[self._is_dead[numbers]] = 0
        return traces

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()


def _opened(path: str, layout: FileLayout) -> Any:
    open_with_segyio = segyio.su.open if layout.is_su else segyio.open
    try:
        return open_with_segyio(path, ignore_geometry=True, endian=layout.order)
    except (RuntimeError, ValueError, IndexError) as error:
        raise AzanisoError(f"segyio cannot read {path}: {error}") from None


def _lags_in_samples(delays: Array, step: float) -> Array:
    """How many samples after the earliest trace each one starts."""
    exact = (delays - delays.min()) / (step or 1)
    lags = np.rint(exact).astype(int)
    tally(
        np.abs(exact - lags) > _ON_A_SAMPLE,
        "traces start between the samples of the others, and were moved to the nearest",
    )
    return lags


def _parsed_word(where: int | str) -> tuple[int, str | None]:
    """The byte of "189" or "233:f4", and the kind of word if that is stated."""
    match = _HEADER_WORD.fullmatch(str(where))
    if match is None or not _fits_in_header(int(match["byte"]), match["kind"] or "i2"):
        raise AzanisoError(f"{where} is no header byte; write it as 189, or 233:f4")
    return int(match["byte"]), match["kind"]


def _fits_in_header(byte: int, kind: str) -> bool:
    last_byte = byte + _WORD_BYTES[kind] - 1
    return byte >= 1 and last_byte <= fields.TRACE_HEADER
