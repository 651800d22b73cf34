"""From trace headers to a geometry table.

Field files fill their headers in many ways. The steps here keep the coordinates that are there, settle disagreements
between them and the stated offsets, and find a bin for each trace.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, tally, warn
from azaniso.data.table import Table
from azaniso.io.segy.fields import ANGLE_FIELDS, COORDINATES_ARE_ANGLES, GEOMETRY_FIELDS, scale_factor
from azaniso.survey.bin_grid import bin_numbers, with_bins
from azaniso.survey.geometry import STATION_COLUMNS, completed

_FEWEST_TFILE_COLUMNS = 71  # the fields of the original standard, which end where the CDP coordinates begin
_OFFSET_ROUNDING = 1  # the offset field holds whole metres or feet
_SAME_OFFSET = 0.01  # the share within which a station's distance from the origin is taken to be the offset
_OFFSET_MISMATCH = 0.05  # the share by which a stated offset may differ from the coordinates' without a warning
_ONE_GATHER = 0.05  # midpoints that spread over no more than this share of the longest offset make one gather


def tfile_fields(headers: Array) -> dict[str, Array]:
    """The header fields, by name, in the (trace, field) integers of a tfile of sfsegyread."""
    width = headers.shape[-1]
    require(width >= _FEWEST_TFILE_COLUMNS, f"a tfile has n1=91 or so, and this has n1={width}")
    rows = headers.reshape(-1, width).astype(float)
    return {name: rows[:, field.tfile_column] for name, field in GEOMETRY_FIELDS.items() if field.tfile_column < width}


def geometry_of(
    fields: Mapping[str, Array],
    unit: str,
    given: Table | None = None,
    bin_size: Sequence[float] | None = None,
    rotation: float | None = None,
) -> Table:
    """The geometry table for header fields; the columns of `given` take the place of the headers'."""
    count = len(fields["offset"])
    columns = _coordinates(fields)
    for name in ("inline", "crossline", "cdp"):
        if name in fields and fields[name].any():
            columns[name] = fields[name]
    for name in (*ANGLE_FIELDS, "offset"):
        if name in fields:
            columns[name] = fields[name]

    if given is not None:
        columns = _overridden(columns, given.to_unit(unit), count)
        unit = unit or given.unit
    if "sx" in columns and "gx" in columns and "angle" not in columns:
        columns = _with_one_kind_of_offset(columns, warn_of_mismatch=given is None)
    table = completed(Table(columns, [Axis(count)], unit))
    if bin_size is not None:
        return with_bins(table, bin_size, rotation)
    return _with_stated_bins(table, rotation)


def _coordinates(fields: Mapping[str, Array]) -> dict[str, Array]:
    """The scaled coordinates that are filled in and are lengths."""
    if np.isin(fields["counit"], COORDINATES_ARE_ANGLES).any():
        warn("the coordinates are in degrees or arc seconds, and were left out; give projected ones as a table")
        return {}
    factor = scale_factor(fields["scalar"])
    found = {}
    for x, y in (("sx", "sy"), ("gx", "gy"), ("cdpx", "cdpy")):
        if x in fields and (fields[x].any() or fields[y].any()):
            found[x] = fields[x] * factor
            found[y] = fields[y] * factor
    if ("sx" in found) != ("gx" in found):
        return _from_one_station(found, fields["offset"])
    return found


def _from_one_station(coordinates: dict[str, Array], offset: Array) -> dict[str, Array]:
    """What it means that only the sources, or only the receivers, have coordinates other than zero."""
    filled = "s" if "sx" in coordinates else "g"
    blank = "g" if "sx" in coordinates else "s"
    x = coordinates[filled + "x"]
    y = coordinates[filled + "y"]
    if not offset.any():
        # It is a stack, which keeps the position of its traces there.
        return {"cdpx": x, "cdpy": y} | coordinates
    distance = np.hypot(x, y)
    if np.allclose(distance, np.abs(offset), rtol=_SAME_OFFSET, atol=_OFFSET_ROUNDING):
        # The other station really is at the origin.
        return coordinates | {blank + "x": 0 * distance, blank + "y": 0 * distance}
    return coordinates


def _without(columns: Mapping[str, Array], *names: str) -> dict[str, Array]:
    return {name: values for name, values in columns.items() if name not in names}


def _overridden(columns: dict[str, Array], given: Table, count: int) -> dict[str, Array]:
    """The columns of the headers, with those of a user's table in their place."""
    rows = int(np.prod(given.shape))
    require(rows == count, f"table= has {rows} rows and there are {count} traces")
    if "sx" in given or "gx" in given:
        columns = _without(columns, "cdpx", "cdpy")  # the midpoints follow from the new stations
    return columns | {name: given[name].ravel() for name in given}


def _with_one_kind_of_offset(columns: dict[str, Array], warn_of_mismatch: bool) -> dict[str, Array]:
    """Keep the stations, which give the azimuth too, or else the stated offset if the stations all coincide."""
    stated = np.abs(columns["offset"])
    columns = _without(columns, "offset")
    if not stated.any():
        return columns
    distance = np.hypot(columns["gx"] - columns["sx"], columns.get("gy", 0) - columns.get("sy", 0))
    if not distance.any():
        return _without(columns, *STATION_COLUMNS) | {"offset": stated}
    if warn_of_mismatch:
        tally(
            np.abs(stated - distance) > _OFFSET_MISMATCH * distance + _OFFSET_ROUNDING,
            "traces have an offset in their header that their coordinates do not give; the coordinates were used",
        )
    return columns


def _with_stated_bins(table: Table, rotation: float | None) -> Table:
    """With a column `bin`, from the best numbering that the headers have, or from the coordinates if they have none."""
    if "bin" in table:
        return table
    if "inline" in table and "crossline" in table:
        return table.assign(bin=bin_numbers(table["inline"], table["crossline"]))

    spread = np.hypot(np.ptp(table["cdpx"]), np.ptp(table["cdpy"])) if "cdpx" in table else 0.0
    is_one_gather = spread <= _ONE_GATHER * np.abs(table["offset"]).max()
    # One CDP number on traces from many places is a filler.
    if "cdp" in table and (np.ptp(table["cdp"]) > 0 or is_one_gather):
        return table.assign(bin=table["cdp"])
    for line in ("crossline", "inline"):
        if line in table:
            return table.assign(bin=table[line])
    if is_one_gather:
        return table.assign(bin=1.0)
    return with_bins(table, None, rotation)
