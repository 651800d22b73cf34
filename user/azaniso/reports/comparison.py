"""Recovered parameters beside the true ones."""

import numpy as np

from azaniso.data import columns
from azaniso.data.axis import Array, count_of
from azaniso.data.errors import require
from azaniso.data.table import Table, rows_of
from azaniso.reports.text import aligned, heading
from azaniso.survey.locations import at_locations, by_location, describe_location

_NOT_PARAMETERS = ("reliability", "order", "flag", *columns.LOCATION_COLUMNS)
_LARGE = 100  # above this a value is in metres or feet, and one decimal is enough


def _is_parameter(name: str) -> bool:
    return name not in _NOT_PARAMETERS and not name.endswith("_std") and not name.startswith("corr_")


def compare_tables(table: Table, truth: Table) -> Table:
    """Set the columns of a table beside their true values.

    Parameters
    ----------
    table : Table
        Recovered values, with a row for each layer or horizon at each location.
    truth : Table
        True values with the same rows, at one location or at each. They are converted to the unit of `table`.

    Returns
    -------
    Table
        For each column `name` that both have: `name_true`, `name`, `name_error` and, if it is known, `name_std`.
        The error is recovered minus true, in the unit of the column; for an azimuth, it is the shorter way round.

    Examples
    --------
    An azimuth of 2 degrees is 4 degrees from one of 178.

    >>> found = az.Table({"delta1": 0.11, "azimuth": 2.0})
    >>> true = az.Table({"delta1": 0.10, "azimuth": 178.0})
    >>> comparison = az.compare_tables(found, true)
    >>> print(comparison["delta1_error"].round(3), comparison["azimuth_error"])
    [0.01] [4.]
    """
    label = "Horizon" if "t0" in table and "dt" not in table else "Layer"
    table = by_location(table, label, "the table")
    truth = by_location(truth, label, "truth=").to_unit(table.unit)
    truth = at_locations(truth, table.axes[1:], "truth=")
    require(truth.shape == table.shape, f"truth= has {truth.axes[0].n} rows and the table {table.axes[0].n}")
    shared = [name for name in table if name in truth and _is_parameter(name)]
    require(shared, "truth= shares no column with the table")

    result: dict[str, Array] = {}
    for name in shared:
        error = table[name] - truth[name]
        period = columns.DIRECTIONS.get(name.removesuffix(columns.COMPASS_SUFFIX))
        if period:
            error = (error + period / 2) % period - period / 2
        result[f"{name}_true"] = truth[name]
        result[name] = table[name]
        result[f"{name}_error"] = error
        if f"{name}_std" in table:
            result[f"{name}_std"] = table[f"{name}_std"]
    return Table(result, table.axes, table.unit)


def _decimals(name: str, values: Array) -> int:
    if columns.dimension(name).angle:
        return 2
    return 1 if np.nanmax(np.abs(values), initial=0) > _LARGE else 4


def _parameter_line(comparison: Table, name: str, location: int) -> list[str]:
    """Its heading, and then the true value, the found one and its error for each layer or horizon."""
    triples = [rows_of(comparison, column)[location] for column in (f"{name}_true", name, f"{name}_std")]
    values = np.stack(triples, axis=-1).ravel()
    decimals = _decimals(name, values)
    return [heading(name, comparison.unit), *(f"{value:.{decimals}f}".replace("nan", "-") for value in values)]


def comparison_text(comparison: Table) -> str:
    """A comparison with one line for each parameter, and the layers or horizons side by side."""
    rows, *locations = comparison.axes
    row_headings = [""]
    column_headings = [""]
    for number in range(1, rows.n + 1):
        row_headings += [f"   {rows.label.lower()} {number}:", "", ""]
        column_headings += ["true", "found", "std"]
    parameters = [name for name in comparison if f"{name}_true" in comparison]

    blocks = []
    for location in range(count_of(locations)):
        lines = [_parameter_line(comparison, name, location) for name in parameters]
        place = describe_location(location, locations).strip()
        title = f"{place}\n" if place else ""
        blocks.append(title + aligned([row_headings, column_headings, *lines]))
    return "\n".join(blocks)
