"""Horizons as users have them (one column with a row for each, a column for each, or a grid), placed under the data."""

from collections.abc import Sequence

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import AzanisoError, require, tally
from azaniso.data.table import Table, rows_of
from azaniso.data.units import LONGEST_RECORD
from azaniso.data.volume import Volume
from azaniso.numerics.interpolation import blended
from azaniso.survey.locations import by_location
from azaniso.survey.matching import Match, match_picks
from azaniso.survey.places import Places, places_of

# Horizons that touch may cross by this much: in seconds, and as a share of the greatest depth.
_TIME_TOLERANCE = 1e-3
_DEPTH_TOLERANCE = 1e-3
_NULL_FROM = 1e20  # interpreters' nulls are 1e30, or negative, as -999.25 is
_HIGHEST_EVENT = -998  # an event may lie above the datum, but -999 and beyond are nulls


def horizon_table(horizons: Table | Volume, column: str, locations: Sequence[Axis]) -> Table:
    """A table with the one `column`, horizons on its first axis, and any coordinates it came with."""
    if isinstance(horizons, Volume):
        return _from_grid(horizons, column, locations)
    if column in horizons:
        return by_location(horizons, "Horizon", "horizons=", ragged="horizon" in horizons)
    return _from_column_each(horizons, column)


def _from_column_each(table: Table, column: str) -> Table:
    """Each column that is no coordinate is a horizon, under its own name."""
    names = [name for name in table if name not in (*columns.LOCATION_COLUMNS, *columns.ROW_KEYS)]
    require(names and not any(map(columns.is_known, names)), f"horizons= has no column {column}; name it so")
    values = np.stack([table[name].ravel() for name in names], axis=-1)
    coordinates = {name: np.repeat(table[name].ravel(), len(names)) for name in table if name not in names}
    if not coordinates:
        return Table({column: values}, unit=table.unit)
    number = np.tile(np.arange(len(names)), len(values))
    row_each = Table({**coordinates, "horizon": number, column: values.ravel()}, unit=table.unit)
    return by_location(row_each, "Horizon", "horizons=", ragged=True)


def _from_grid(grid: Volume, column: str, locations: Sequence[Axis]) -> Table:
    """Madagascar keeps a horizon as a map, and several on the last axis; the first axis serves too."""
    axes = [axis for axis in grid.axes if axis.n > 1]
    sizes = [axis.n for axis in axes]
    survey_sizes = [axis.n for axis in locations if axis.n > 1]
    rank = len(survey_sizes)
    maps_first = sizes[:rank] == survey_sizes
    horizons_first = sizes[1:] == survey_sizes and bool(axes) and (not maps_first or axes[0].label.lower() == "horizon")
    require(maps_first or horizons_first, f"horizons= is {sizes} and the survey {survey_sizes}")

    count = count_of(axes) // count_of(locations)
    if horizons_first:
        values = grid.data.reshape(-1, count)
        map_axes = axes[1:]
    else:
        values = grid.data.reshape(count, -1).T
        map_axes = axes[:rank]
    return Table({column: values}, (Axis(count, 1.0, label="Horizon"), *map_axes), _grid_unit(grid, column))


def _grid_unit(grid: Volume, column: str) -> str:
    stated = str(grid.header.get("unit", ""))
    if column == "depth" and stated:
        require(units.is_length(stated), f'horizons= is in "{stated}", and must be depths')
        return stated
    depth_axes = [axis for axis in grid.axes if axis.label.lower() == "depth" and units.is_length(axis.unit)]
    return depth_axes[0].unit if depth_axes else ""


def horizon_times(horizons: Table | Volume, places: Places) -> Array:
    """(location, horizon) times, from the top down, interpolated between the picks and across their gaps."""
    table = horizon_table(horizons, "t0", places.axes)
    known = _without_nulls(rows_of(table, "t0"))
    require(
        not (known > LONGEST_RECORD).any(),
        f'horizons= has times over {LONGEST_RECORD} s; if they are ms, say so, as in "t0 (ms)"',
    )
    return _from_top_down(known, match_picks(places_of(table), places, "horizons="), _TIME_TOLERANCE)


def horizon_depths(horizons: Table | Volume, places: Places, keep_gaps: bool = False) -> Array:
    """The same for depths, in the unit of the places.

    The base of a layer exists everywhere, but an event need not. With `keep_gaps`, horizons stay in their given
    order, and one is NaN wherever the nearest of its given depths is null.
    """
    table = horizon_table(horizons, "depth", places.axes)
    known = _without_nulls(rows_of(table, "depth"), _HIGHEST_EVENT if keep_gaps else 0) * units.length_factor(
        table.unit, places.unit
    )
    require(np.isfinite(known).any(), "horizons= has no positive depths; depth must increase downward")
    match = match_picks(places_of(table), places, "horizons=")
    if keep_gaps:
        is_given = np.isfinite(known[match.pick_weights().heaviest()])
        depths = np.full(is_given.shape, np.nan)
        somewhere = is_given.any(axis=0)
        depths[:, somewhere] = _across_gaps(known[:, somewhere], match)
        return np.where(is_given, depths, np.nan)
    tally(np.isnan(known), "depths of horizons= are null or negative, and were filled in from their neighbours")
    return _from_top_down(known, match, _DEPTH_TOLERANCE * np.nanmax(known))


def _without_nulls(values: Array, least: float = 0) -> Array:
    return np.where((values >= least) & (values < _NULL_FROM), values, np.nan)


def _across_gaps(known: Array, match: Match) -> Array:
    """Each horizon at the locations of the data, from wherever it was picked."""
    found = np.empty((match.data.count, known.shape[1]))
    for number, horizon in enumerate(known.T):
        found[:, number] = blended(horizon, *match.pick_weights(usable=np.isfinite(horizon)))
    return found


def _from_top_down(known: Array, match: Match, tolerance: float) -> Array:
    """The same, sorted, and refused where two cross by more than `tolerance`."""
    found = _across_gaps(known, match)
    order = np.argsort(found.mean(axis=0), kind="stable")
    for number, (upper, lower) in enumerate(zip(order[:-1], order[1:], strict=True), 1):
        # Where both are picked, that decides. A gap in one may be where it pinches out.
        picked_together = np.isfinite(known[:, upper] + known[:, lower]).sum() > 1
        levels = known if picked_together else found
        crossed = np.flatnonzero(levels[:, upper] > levels[:, lower] + tolerance)
        if len(crossed):
            places = match.given if picked_together else match.data
            where = ", ".join(f"{name} {values[crossed[0]]:.10g}" for name, values in places.coordinates().items())
            raise AzanisoError(
                f"horizons {number} and {number + 1} cross at {where or 'their one location'}; pick them again there"
            )
    return np.maximum.accumulate(found[:, order], axis=1)
