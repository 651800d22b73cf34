"""Writing SEG-Y."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import segyio

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, warn
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.io.rsf.output import Destination
from azaniso.io.segy import axes_text
from azaniso.io.segy.headers import AZIMUTH_BYTE, FIELDS
from azaniso.survey.geometry import completed

_LARGEST_WORD = 2**31 - 1


def _from_axes(axes: Sequence[Axis], unit: str) -> dict[str, Array]:
    """Header values for a regular volume. Axes that are not offsets or angles count as crossline and inline."""
    grids = np.meshgrid(*(axis.values for axis in reversed(axes)), indexing="ij")[::-1]
    labels = [columns.canonical(axis.label) for axis in axes]
    values, lines = {}, [name for name in ("crossline", "inline") if name not in labels]
    for k, (axis, label, grid) in enumerate(zip(axes, labels, grids, strict=True)):
        grid = grid.ravel() * (units.length_factor(axis.unit, unit) if units.is_length(axis.unit) else 1.0)
        if label in ("offset", "angle", "azimuth", "crossline", "inline"):
            values["offset" if label == "angle" else label] = grid
        elif label in ("cdp", "cmp", "bin") and np.array_equal(grid, np.rint(grid)):
            values["cdp"] = grid
        elif lines and label != "trace":
            values[lines.pop(0)] = np.rint((grids[k].ravel() - axis.o) / (axis.d or 1)) + 1
            if units.is_length(axis.unit):
                values["cdpy" if "cdpx" in values else "cdpx"] = grid
    return values


def _header_words(values: dict[str, Array]) -> dict[int, Array]:
    coordinates = [name for name in ("sx", "sy", "gx", "gy", "cdpx", "cdpy") if name in values]
    largest = max((float(np.abs(values[name]).max()) for name in coordinates), default=0.0)
    divisor = next((d for d in (100, 10) if largest * d < _LARGEST_WORD), 1)
    values = values | {name: values[name] * divisor for name in coordinates}
    words = {
        FIELDS[name][0] if name in FIELDS else AZIMUTH_BYTE: np.rint(v)
        for name, v in values.items()
        if name in (*FIELDS, "azimuth")
    }
    require(
        all(np.abs(word).max() <= _LARGEST_WORD for word in words.values()),
        "a header value is missing, or too large for SEG-Y",
    )
    return {byte: word.astype(np.int64) for byte, word in words.items()} | {71: np.array(-divisor), 89: np.array(1)}


def _vertical(axis: Axis, unit: str) -> tuple[int, int, int]:
    """The interval, the delay and its scalar: in thousandths of a millisecond, metre or foot, and in whole ones."""
    scale = (
        units.length_factor(axis.unit, unit)
        if units.is_length(axis.unit)
        else 1000 * (units.to_seconds(axis.unit, "axis 1") if units.is_time(axis.unit) else 1)
    )
    step, start = axis.d * scale * 1000, axis.o * scale
    divisor = next((d for d in (1, 10, 100, 1000) if abs(start * d - round(start * d)) < 1e-3), 1000)
    while abs(start * divisor) > 32767 and divisor > 1:
        divisor //= 10
    if not (1 <= step <= 65535 and abs(step - round(step)) < 1e-3 * step and abs(start) <= 32767):
        warn(
            f"SEG-Y's fields cannot hold o1={axis.o:g} d1={axis.d:g}; the textual header has them, and sfazsegy reads that"
        )
    return (
        min(max(round(step), 0), 65535),
        int(np.clip(round(start * divisor), -32767, 32767)),
        -divisor if divisor > 1 else 0,
    )


def write_traces(
    destination: Destination, blocks: Iterable[Array], axes: Sequence[Axis], geometry: Table | None
) -> None:
    count, first = count_of(axes[1:]), axes[0]
    require(first.n <= 32767, f"SEG-Y holds 32767 samples to a trace, and n1={first.n}; window it")
    stated = [geometry.unit] if geometry is not None else []
    stated = [units.standard(unit) for unit in (*stated, *(axis.unit for axis in axes)) if units.is_length(unit)]
    unit = ("ft" if "ft" in stated[0] else "m") if stated else ""
    if geometry is None:
        values = _from_axes(axes[1:], unit)
    else:
        table = completed(geometry).to_unit(unit)
        require(table.shape[0] == count, f"geometry= has {table.shape[0]} rows and there are {count} traces")
        values = ({"cdp": table["bin"]} if "bin" in table else {}) | dict(table.columns)
        if "y" in table and "sx" not in table:  # without the ends, the azimuths would be lost
            for k in "xy":
                values |= {
                    "s" + k: values.get("cdp" + k, 0) - table[k] / 2,
                    "g" + k: values.get("cdp" + k, 0) + table[k] / 2,
                }
    require(
        unit or not 0 < np.abs(values.get("offset", 0)).max() < 20 or axes[1].label == "Angle",
        "the offsets look like km, and SEG-Y holds whole metres or feet; state their unit",
    )
    interval, delay, time_scalar = _vertical(first, unit)
    signed = interval - 65536 * (interval > 32767)
    fixed = {29: 1, 109: delay, 115: first.n, 117: signed, 215: time_scalar}
    words = {byte: np.broadcast_to(word, count) for byte, word in _header_words(values).items()} | {
        1: np.arange(count) + 1
    }

    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, np.arange(first.n), count
    with segyio.create(destination.stream.name, spec) as file:
        file.text[0] = segyio.tools.create_text_header(axes_text.header_lines(axes))
        file.bin.update(hdt=signed, dto=signed, mfeet={"m": 1, "ft": 2}.get(unit, 0), rev=1, trflag=1, ntrpr=1)
        for number, trace in enumerate(trace for block in blocks for trace in block):
            require(not np.iscomplexobj(trace), "SEG-Y cannot hold complex samples")
            file.header[number] = fixed | {byte: int(word[number]) for byte, word in words.items()}
            file.trace[number] = np.ascontiguousarray(trace, dtype=np.float32)


def write_segy(path: str | os.PathLike[str], volume: Volume, geometry: Table | None = None) -> None:
    """Write big-endian SEG-Y of IEEE floats, with lengths in metres or feet and coordinates to the centimetre.

    The trace headers come from `geometry`, or else from the axes, which the textual header also holds exactly.
    """
    with Destination(Path(path)) as destination:
        write_traces(destination, [volume.data.reshape(-1, volume.axes[0].n)], volume.axes, geometry)
