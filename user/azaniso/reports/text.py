"""Tables as CSV and as aligned text."""

import html
import re
from collections.abc import Iterator, Sequence

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array
from azaniso.data.table import Table
from azaniso.survey.locations import axis_names

_ROWS_AT_ONCE = 4096


def row_by_row(table: Table) -> Table:
    """One row for each entry, led by the coordinates on the table's axes."""
    leading: dict[str, Array] = {}
    for k, (name, axis) in reversed(list(enumerate(zip(axis_names(table.axes), table.axes, strict=True)))):
        if name in table or name == "row" or (axis.n == 1 and name.startswith("location")):
            continue
        scale = units.length_factor(axis.unit, table.unit) if units.is_length(axis.unit) else 1.0
        values = axis.values * (scale if columns.dimension(name).length else 1.0)
        leading[name] = np.broadcast_to(values.reshape([-1] + [1] * k), table.shape).ravel()
    return Table({**leading, **{name: table[name].ravel() for name in table}}, unit=table.unit)


def selected(table: Table, wanted: Sequence[str], with_errors: bool = False) -> Table:
    """The wanted columns, with those that say which row is which."""
    names = [columns.canonical(name) for name in wanted]
    on_axes = axis_names(table.axes)
    keys = [name for name in table if name in (*columns.ROW_KEYS, *columns.LOCATION_COLUMNS) and name not in names]
    errors = [f"{name}_std" for name in names if with_errors and f"{name}_std" in table]
    return table.select(*keys, *(name for name in names if name in table or name not in on_axes), *errors)


def heading(name: str, length_unit: str) -> str:
    unit = columns.dimension(name).unit(length_unit)
    return f"{name} ({unit})" if unit else name


def _words(values: Array) -> list[str]:
    """The shortest digits that give each value back: 0.07 for the float nearest to it."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    exact = (single == values) & (np.abs(values) < 1e5)
    words = [str(short) if same else f"{long:.12g}" for short, long, same in zip(single, values, exact, strict=True)]
    return [word.removesuffix(".0") for word in words]


def csv_lines(table: Table, with_units: bool = False) -> Iterator[str]:
    flat = row_by_row(table)
    # A name keeps only letters, digits and underscores, so that no spreadsheet takes it for a formula.
    names = [re.sub(r"\W", "_", name) for name in flat]
    yield ",".join(heading(name, flat.unit) if with_units else name for name in names) + "\n"
    for first in range(0, flat.shape[0], _ROWS_AT_ONCE):
        words = [_words(values[first : first + _ROWS_AT_ONCE]) for values in flat.columns.values()]
        yield "".join(",".join(row) + "\n" for row in zip(*words, strict=True))


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.rjust, row, widths)).rstrip() + "\n" for row in rows)


def aligned_text(table: Table, with_units: bool = False) -> str:
    flat = row_by_row(table)
    cells = [
        [heading(name, flat.unit) if with_units else name]
        + [f"{value:.10g}" if name in columns.LOCATION_COLUMNS else f"{value:.5g}" for value in values]
        for name, values in flat.columns.items()
    ]
    return aligned(list(zip(*cells, strict=True)))


def html_table(table: Table, most_rows: int = 24) -> str:
    """The first and last rows of a long table. Errors stand beside their values, and correlations are left out."""
    flat = row_by_row(table)
    count = flat.shape[0]
    shown = (
        list(range(count))
        if count <= most_rows
        else [*range(most_rows // 2), -1, *range(count - most_rows // 2, count)]
    )
    names = [
        name for name in flat if not name.startswith("corr_") and not (name.endswith("_std") and name[:-4] in flat)
    ]

    def cell(name: str, row: int) -> str:
        value, error = flat[name][row], flat[f"{name}_std"][row] if f"{name}_std" in flat else np.nan
        text = (
            f"{value:.10g}"
            if name in columns.LOCATION_COLUMNS or abs(value) >= 1e4 and value == round(value)
            else f"{value:.5g}"
        )
        return "…" if row < 0 else text + (f"&nbsp;±&nbsp;{error:.2g}" if np.isfinite(error) else "")

    head = "".join(f"<th>{html.escape(heading(name, flat.unit))}</th>" for name in names)
    body = "".join("<tr>" + "".join(f"<td>{cell(name, row)}</td>" for name in names) + "</tr>\n" for row in shown)
    return f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n</table>\n" + (
        f"<p>{count} rows</p>\n" if count > most_rows else ""
    )
