"""Azimuths as compass bearings, with north along y."""

from azaniso.data.columns import COMPASS_SUFFIX, DIRECTIONS
from azaniso.data.errors import require
from azaniso.data.table import Table


def _mirrored(table: Table, renamed: dict[str, str]) -> Table:
    """90 - angle turns either convention into the other."""
    result = {}
    for name, values in table.columns.items():
        period = DIRECTIONS.get(name.removesuffix(COMPASS_SUFFIX))
        result[renamed.get(name, name)] = (90 - values) % period if name in renamed else values
    require(len(result) == len(table.columns), "the table has an azimuth both with and without _compass; remove one")
    return Table(result, table.axes, table.unit)


def to_compass(table: Table) -> Table:
    return _mirrored(table, {name: name + COMPASS_SUFFIX for name in DIRECTIONS})


def from_compass(table: Table) -> Table:
    return _mirrored(table, {name + COMPASS_SUFFIX: name for name in DIRECTIONS})
