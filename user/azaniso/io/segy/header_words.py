"""The integers of SEG-Y's trace headers, from a geometry table or from the axes of a volume."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, warn
from azaniso.data.table import Table
from azaniso.io.segy import fields
from azaniso.io.segy.fields import GEOMETRY_FIELDS, LARGEST_SHORT, SHORT_VALUES
from azaniso.survey.geometry import BIN_COLUMNS, STATION_COLUMNS, completed

_LARGEST_WORD = 2**31 - 1
_COORDINATE_DIVISORS = (100, 10)  # centimetres where they fit in a word; else decimetres, or whole metres
_DELAY_DIVISORS = (1, 10, 100, 1000)
_WHOLE = 1e-3  # a number this close to an integer is written as one without a warning
_LONGEST_OFFSET_IN_KM = 20  # offsets of no stated unit that are all shorter than this cannot be metres or feet


@dataclass(frozen=True)
class Sampling:
    """The vertical axis, as SEG-Y holds it."""

    count: int
    interval: int  # in thousandths of a millisecond, metre or foot; signed, as segyio takes it
    delay: int  # in milliseconds, metres or feet, once the scalar is applied
    delay_scalar: int


def file_unit(axes: Sequence[Axis], geometry: Table | None) -> str:
    """Metres or feet, after the first unit of length that the geometry or the axes state; empty if none does."""
    stated = [axis.unit for axis in axes]
    if geometry is not None:
        stated.insert(0, geometry.unit)
    for unit in stated:
        if units.is_length(unit):
            return "ft" if "ft" in units.standard(unit) else "m"
    return ""


def geometry_words(axes: Sequence[Axis], geometry: Table | None, unit: str) -> dict[int, Array]:
    """By header byte, the word of each trace that lies on these axes. Lengths are converted to `unit`."""
    count = count_of(axes[1:])
    values = _from_axes(axes[1:], unit) if geometry is None else _from_geometry(geometry, unit, count)
    looks_like_km = not unit and 0 < np.abs(values.get("offset", 0)).max() < _LONGEST_OFFSET_IN_KM
    require(
        not looks_like_km or axes[1].label == "Angle",
        "the offsets look like km, and SEG-Y holds whole metres or feet; state their unit",
    )
    words = {byte: np.broadcast_to(word, count) for byte, word in _as_integers(values).items()}
    return words | {fields.SEQUENCE_NUMBER: np.arange(count) + 1}


def _from_geometry(geometry: Table, unit: str, count: int) -> dict[str, Array]:
    table = completed(geometry).to_unit(unit)
    require(table.shape[0] == count, f"geometry= has {table.shape[0]} rows and there are {count} traces")
    values = dict(table.columns)
    if "bin" in table:
        values.setdefault("cdp", table["bin"])
    if "y" in table and "sx" not in table:
        # SEG-Y has no offset vector, so without stations the azimuths would be lost.
        for direction in ("x", "y"):
            midpoint = values.get("cdp" + direction, 0)
            values["s" + direction] = midpoint - table[direction] / 2
            values["g" + direction] = midpoint + table[direction] / 2
    return values


def _from_axes(axes: Sequence[Axis], unit: str) -> dict[str, Array]:
    """Header values for a regular volume. Axes that are not offsets or angles count as crossline and inline."""
    grids = np.meshgrid(*(axis.values for axis in reversed(axes)), indexing="ij")[::-1]
    labels = [columns.canonical(axis.label) for axis in axes]
    unused_lines = [name for name in ("crossline", "inline") if name not in labels]
    values = {}
    for axis, label, grid in zip(axes, labels, grids, strict=True):
        is_length = units.is_length(axis.unit)
        position = grid.ravel() * (units.length_factor(axis.unit, unit) if is_length else 1.0)
        if label == "angle":
            values["offset"] = position
        elif label in ("offset", "azimuth", "crossline", "inline"):
            values[label] = position
        elif label in BIN_COLUMNS and np.array_equal(position, np.rint(position)):
            values["cdp"] = position
        elif unused_lines and label != "trace":
            line_number = np.rint((grid.ravel() - axis.o) / (axis.d or 1)) + 1
            values[unused_lines.pop(0)] = line_number
            if is_length:
                values["cdpy" if "cdpx" in values else "cdpx"] = position
    return values


def _as_integers(values: dict[str, Array]) -> dict[int, Array]:
    """The values that SEG-Y has a field for, rounded, by header byte; with the scalar of the coordinates."""
    coordinates = [name for name in (*STATION_COLUMNS, "cdpx", "cdpy") if name in values]
    largest = max((float(np.abs(values[name]).max()) for name in coordinates), default=0.0)
    divisor = next((each for each in _COORDINATE_DIVISORS if largest * each < _LARGEST_WORD), 1)

    header_bytes = {name: field.byte for name, field in GEOMETRY_FIELDS.items()} | {"azimuth": fields.AZIMUTH}
    words = {}
    for name, byte in header_bytes.items():
        if name in values:
            word = np.rint(values[name] * divisor if name in coordinates else values[name])
            require(np.abs(word).max() <= _LARGEST_WORD, "a header value is missing, or too large for SEG-Y")
            words[byte] = word.astype(np.int64)
    words[header_bytes["scalar"]] = np.array(-divisor)
    words[header_bytes["counit"]] = np.array(fields.COORDINATES_ARE_LENGTHS)
    return words


def sampling_of(axis: Axis, unit: str) -> Sampling:
    """The nearest that SEG-Y's fields come to a vertical axis. Depths are converted to `unit`, and times to ms."""
    if units.is_length(axis.unit):
        scale = units.length_factor(axis.unit, unit)
    elif units.is_time(axis.unit):
        scale = 1000 * units.to_seconds(axis.unit, "axis 1")
    else:
        scale = 1000  # an axis of no known unit is taken to be in seconds
    step = axis.d * scale * 1000
    start = axis.o * scale

    largest_interval = SHORT_VALUES - 1
    step_fits = 1 <= step <= largest_interval and abs(step - round(step)) < _WHOLE * step
    if not (step_fits and abs(start) <= LARGEST_SHORT):
        warn(
            f"SEG-Y's fields cannot hold o1={axis.o:g} d1={axis.d:g}; "
            "the textual header has them, and read_segy (sfazsegy) reads that"
        )
    interval = min(max(round(step), 0), largest_interval)
    divisor = _delay_divisor(start)
    return Sampling(
        count=axis.n,
        interval=interval - SHORT_VALUES if interval > LARGEST_SHORT else interval,
        delay=int(np.clip(round(start * divisor), -LARGEST_SHORT, LARGEST_SHORT)),
        delay_scalar=-divisor if divisor > 1 else 0,
    )


def _delay_divisor(start: float) -> int:
    """The smallest power of ten that makes the delay whole, or else the largest with which it fits in its field."""
    exact = [each for each in _DELAY_DIVISORS if abs(start * each - round(start * each)) < _WHOLE]
    divisor = min(exact, default=_DELAY_DIVISORS[-1])
    while abs(start * divisor) > LARGEST_SHORT and divisor > 1:
        divisor //= 10
    return divisor
