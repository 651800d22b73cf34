"""From trace headers to a geometry table."""

from collections.abc import Mapping, Sequence

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, tally, warn
from azaniso.data.table import Table
from azaniso.survey.bin_grid import bin_numbers, with_bins
from azaniso.survey.geometry import completed

# The first byte of each field, from 1, and its column in sfsegyread's tfile.
FIELDS = {
    "cdp": (21, 5),
    "offset": (37, 11),
    "scalar": (71, 20),
    "sx": (73, 21),
    "sy": (77, 22),
    "gx": (81, 23),
    "gy": (85, 24),
    "counit": (89, 25),
    "cdpx": (181, 71),
    "cdpy": (185, 72),
    "inline": (189, 73),
    "crossline": (193, 74),
}
AZIMUTH_BYTE = 233  # unassigned in the standard


def scale_factor(scalar: Array) -> Array:
    """A negative scalar divides, a positive one multiplies, and 0 means 1."""
    return np.where(scalar < 0, 1 / np.maximum(-scalar, 1), np.maximum(scalar, 1))


def tfile_fields(headers: Array) -> dict[str, Array]:
    require(headers.shape[-1] >= 71, f"a tfile has n1=91 or so, and this has n1={headers.shape[-1]}")
    rows = headers.reshape(-1, headers.shape[-1]).astype(float)
    return {name: rows[:, column] for name, (_, column) in FIELDS.items() if column < rows.shape[1]}


def _coordinates(fields: Mapping[str, Array]) -> dict[str, Array]:
    """The scaled coordinates that are filled in and are lengths."""
    if np.isin(fields["counit"], (2, 3, 4)).any():
        warn("the coordinates are in degrees or arc seconds, and were left out; give projected ones as a table")
        return {}
    factor = scale_factor(fields["scalar"])
    found: dict[str, Array] = {}
    for prefix in ("s", "g", "cdp"):
        if prefix + "x" in fields and (fields[prefix + "x"].any() or fields[prefix + "y"].any()):
            found |= {prefix + k: fields[prefix + k] * factor for k in "xy"}
    if ("sx" in found) != ("gx" in found):
        own, other = ("s", "g") if "sx" in found else ("g", "s")
        distance = np.hypot(found[own + "x"], found[own + "y"])
        if fields["offset"].any() and np.allclose(distance, np.abs(fields["offset"]), rtol=0.01, atol=1):
            found |= {other + k: 0 * distance for k in "xy"}  # that end really is at the origin
        elif not fields["offset"].any():
            found = {"cdp" + k: found[own + k] for k in "xy"} | found  # a stack, which keeps its position there
    return found


def geometry_of(
    fields: Mapping[str, Array],
    unit: str,
    given: Table | None = None,
    bin_size: Sequence[float] | None = None,
    rotation: float | None = None,
) -> Table:
    """The geometry table for header fields; the columns of `given` take the place of the headers'."""
    count = len(fields["offset"])
    values = _coordinates(fields) | {
        name: fields[name] for name in ("inline", "crossline", "cdp") if name in fields and fields[name].any()
    }
    values |= {name: fields[name] for name in ("angle", "azimuth") if name in fields}
    values["offset"] = fields["offset"]
    if given is not None:
        require(
            given[next(iter(given))].size == count,
            f"table= has {given[next(iter(given))].size} rows and there are {count} traces",
        )
        given, unit = given.to_unit(unit), unit or given.unit
        if "sx" in given or "gx" in given:
            values = {name: column for name, column in values.items() if name not in ("cdpx", "cdpy")}
        values |= {name: given[name].ravel() for name in given}
    if "sx" in values and "gx" in values and "angle" not in values:
        stated = np.abs(values.pop("offset"))
        distance = np.hypot(values["gx"] - values["sx"], values.get("gy", 0) - values.get("sy", 0))
        if stated.any() and not distance.any():
            values = {name: column for name, column in values.items() if name not in ("sx", "sy", "gx", "gy")} | {
                "offset": stated
            }
        elif stated.any() and given is None:
            tally(
                np.abs(stated - distance) > 0.05 * distance + 1,
                "traces have an offset in their header that their coordinates do not give; the coordinates were used",
            )
    table = completed(Table(values, [Axis(count)], unit))
    if bin_size is not None:
        return with_bins(table, bin_size, rotation)
    if "bin" in table:
        return table
    if "inline" in table and "crossline" in table:
        return table.assign(bin=bin_numbers(table["inline"], table["crossline"]))
    spread = np.hypot(np.ptp(table["cdpx"]), np.ptp(table["cdpy"])) if "cdpx" in table else 0.0
    one_place = spread <= 0.05 * np.abs(table["offset"]).max()
    if "cdp" in table and (np.ptp(table["cdp"]) > 0 or one_place):
        return table.assign(bin=table["cdp"])
    line = next((table[name] for name in ("crossline", "inline") if name in table), None)
    return (
        table.assign(bin=1.0 if line is None else line)
        if one_place or line is not None
        else with_bins(table, None, rotation)
    )
