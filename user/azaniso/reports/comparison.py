"""Recovered parameters beside the true ones."""

import numpy as np

from azaniso.data import columns
from azaniso.data.axis import Array, count_of
from azaniso.data.errors import require
from azaniso.data.table import Table, rows_of
from azaniso.reports.text import aligned, heading
from azaniso.survey.locations import at_locations, by_location, describe_location

_NOT_PARAMETERS = ("reliability", "order", "flag", *columns.LOCATION_COLUMNS)


def compare_tables(table: Table, truth: Table) -> Table:
    """For each column that both have: `name`, `name_true`, `name_error` and, if known, `name_std`.

    The error is recovered minus true, in the unit of the column; for azimuths, the shorter way round.
    """
    label = "Horizon" if "t0" in table and "dt" not in table else "Layer"
    table = by_location(table, label, "the table")
    truth = by_location(truth, label, "truth=").to_unit(table.unit)
    truth = at_locations(truth, table.axes[1:], "truth=")
    require(truth.shape == table.shape, f"truth= has {truth.axes[0].n} rows and the table {table.axes[0].n}")
    shared = [name for name in table if name in truth and name not in _NOT_PARAMETERS]
    result: dict[str, Array] = {}
    for name in (name for name in shared if not name.endswith("_std") and not name.startswith("corr_")):
        error = table[name] - truth[name]
        if period := columns.DIRECTIONS.get(name.removesuffix(columns.COMPASS_SUFFIX)):
            error = (error + period / 2) % period - period / 2
        result |= {f"{name}_true": truth[name], name: table[name], f"{name}_error": error}
        if f"{name}_std" in table:
            result[f"{name}_std"] = table[f"{name}_std"]
    require(result, "truth= shares no column with the table")
    return Table(result, table.axes, table.unit)


def comparison_text(comparison: Table) -> str:
    """A comparison with one line for each parameter, and the layers or horizons side by side."""
    rows, places = comparison.axes[0], comparison.axes[1:]
    blocks = []
    for location in range(count_of(places)):
        above = [cell for k in range(rows.n) for cell in (f"   {rows.label.lower()} {k + 1}:", "", "")]
        lines = [["", *above], ["", *["true", "found", "std"] * rows.n]]
        for name in (name for name in comparison if f"{name}_true" in comparison):
            values = np.stack([rows_of(comparison, name + end)[location] for end in ("_true", "", "_std")], axis=-1)
            digits = 2 if columns.dimension(name).angle else 1 if np.nanmax(np.abs(values), initial=0) > 100 else 4
            lines.append(
                [
                    heading(name, comparison.unit),
                    *(f"{value:.{digits}f}".replace("nan", "-") for value in values.ravel()),
                ]
            )
        place = describe_location(location, places).strip()
        blocks.append((place + "\n" if place else "") + aligned(lines))
    return "\n".join(blocks)
