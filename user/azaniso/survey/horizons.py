"""Horizons as users have them: one column with a row for each, a column for each, or a grid."""

from collections.abc import Sequence

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import AzanisoError, require, tally
from azaniso.data.table import Table, rows_of
from azaniso.data.volume import Volume
from azaniso.survey.locations import by_location
from azaniso.survey.places import Places, blended, places_of, weights_between

# Horizons that touch may cross by this much: in seconds, and as a share of the greatest depth.
_TIME_TOLERANCE = 1e-3
_DEPTH_TOLERANCE = 1e-3


def horizon_table(horizons: Table | Volume, column: str, locations: Sequence[Axis]) -> Table:
    """A table with the one `column`, horizons on its first axis, and any coordinates it came with."""
    if isinstance(horizons, Volume):
        return _from_grid(horizons, column, locations)
    if column not in horizons:
        wide = [name for name in horizons if name not in (*columns.LOCATION_COLUMNS, *columns.ROW_KEYS)]
        require(wide and not any(map(columns.is_known, wide)), f"horizons= has no column {column}; name it so")
        places = {name: np.repeat(horizons[name].ravel(), len(wide)) for name in horizons if name not in wide}
        values = np.stack([horizons[name].ravel() for name in wide], axis=-1)
        if not places:
            return Table({column: values}, unit=horizons.unit)
        number = np.tile(np.arange(len(wide)), len(values))
        horizons = Table({**places, "horizon": number, column: values.ravel()}, unit=horizons.unit)
    return by_location(horizons, "Horizon", "horizons=", ragged="horizon" in horizons)


def _from_grid(grid: Volume, column: str, locations: Sequence[Axis]) -> Table:
    """Madagascar keeps a horizon as a map, and several on the last axis; the first axis serves too."""
    axes = [axis for axis in grid.axes if axis.n > 1]
    places = [axis for axis in locations if axis.n > 1]
    count, rest = divmod(count_of(axes), count_of(places))
    sizes, wanted = [axis.n for axis in axes], [axis.n for axis in places]
    first = sizes[1:] == wanted and (sizes[: len(places)] != wanted or axes[0].label.lower() == "horizon")
    require(not rest and (first or sizes[: len(places)] == wanted), f"horizons= is {sizes} and the survey {wanted}")
    values = grid.data.reshape(-1, count) if first else grid.data.reshape(count, -1).T
    own = axes[1:] if first else axes[: len(places)]
    unit = next((axis.unit for axis in grid.axes if axis.label.lower() == "depth" and units.is_length(axis.unit)), "")
    stated = str(grid.header.get("unit", ""))
    if column == "depth" and stated:
        require(units.is_length(stated), f'horizons= is in "{stated}", and must be depths')
        unit = stated
    return Table({column: values}, (Axis(count, 1.0, label="Horizon"), *own), unit)


def horizon_times(horizons: Table | Volume, places: Places) -> Array:
    """(location, horizon) times, from the top down, interpolated between the picks and across their gaps."""
    table = horizon_table(horizons, "t0", places.axes)
    known = _without_nulls(rows_of(table, "t0"))
    require(not (known > 60).any(), 'horizons= has times over 60 s; if they are ms, say so, as in "t0 (ms)"')
    return _interpolated(known, places_of(table), places, _TIME_TOLERANCE)


def horizon_depths(horizons: Table | Volume, places: Places) -> Array:
    """The same for depths, in the unit of the places."""
    table = horizon_table(horizons, "depth", places.axes)
    known = _without_nulls(rows_of(table, "depth"))
    require(np.isfinite(known).any(), "horizons= has no positive depths; depth must increase downward")
    tally(np.isnan(known), "depths of horizons= are null or negative, and were filled in from their neighbours")
    known = known * units.length_factor(table.unit, places.unit)
    return _interpolated(known, places_of(table), places, _DEPTH_TOLERANCE * np.nanmax(known))


def _without_nulls(values: Array) -> Array:
    return np.where((values >= 0) & (values < 1e20), values, np.nan)  # interpreters' nulls are -999.25 or 1e30


def _interpolated(known: Array, source: Places, places: Places, tolerance: float) -> Array:
    found = np.stack(
        [blended(h, *weights_between(source, places, "horizons=", np.isfinite(h))) for h in known.T], axis=1
    )
    order = np.argsort(found.mean(axis=0), kind="stable")
    for k, (upper, lower) in enumerate(zip(order[:-1], order[1:], strict=True), 1):
        # Where both are picked, that decides. A gap in one may be where it pinches out.
        both = np.isfinite(known[:, upper] + known[:, lower]).sum() > 1
        times, where = (known, source) if both else (found, places)
        if len(crossed := np.flatnonzero(times[:, upper] > times[:, lower] + tolerance)):
            place = ", ".join(f"{name} {values[crossed[0]]:.10g}" for name, values in where.coordinates().items())
            raise AzanisoError(
                f"horizons {k} and {k + 1} cross at {place or 'their one location'}; pick them again there"
            )
    return np.maximum.accumulate(found[:, order], axis=1)
