"""Tables as CSV, as aligned text and as HTML."""

import html
import re
from collections.abc import Iterator, Sequence

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array
from azaniso.data.table import Table
from azaniso.survey.locations import axis_names

_ROWS_AT_ONCE = 4096
_MOST_HTML_ROWS = 24
# Above this, the shortest digits of a float32 could drop the last digit of a coordinate or a CDP number.
_SHORT_FORM_BELOW = 1e5
_COUNT_FROM = 1e4  # a whole number of this size is shown in full


def row_by_row(table: Table) -> Table:
    """One row for each entry, led by the coordinates on the table's axes, slowest first."""
    leading: dict[str, Array] = {}
    names = axis_names(table.axes)
    for position in reversed(range(len(table.axes))):
        name = names[position]
        axis = table.axes[position]
        says_nothing = name == "row" or (axis.n == 1 and name.startswith("location"))
        if name in table or says_nothing:
            continue
        values = axis.values
        if units.is_length(axis.unit) and columns.dimension(name).length:
            values = values * units.length_factor(axis.unit, table.unit)
        leading[name] = np.broadcast_to(values.reshape([-1] + [1] * position), table.shape).ravel()
    return Table(leading | {name: table[name].ravel() for name in table}, unit=table.unit)


def heading(name: str, length_unit: str) -> str:
    unit = columns.dimension(name).unit(length_unit)
    return f"{name} ({unit})" if unit else name


def _words(values: Array) -> list[str]:
    """The shortest digits that give each value back: 0.07 for the float32 nearest to it."""
    with np.errstate(over="ignore"):
        singles = values.astype(np.float32)
    is_single = (singles == values) & (np.abs(values) < _SHORT_FORM_BELOW)
    words = [
        str(single) if is_exact else f"{double:.12g}"
        for single, double, is_exact in zip(singles, values, is_single, strict=True)
    ]
    return [word.removesuffix(".0") for word in words]


def csv_lines(table: Table, with_units: bool = False) -> Iterator[str]:
    """The header row, and then the others in batches."""
    flat = row_by_row(table)
    # A name keeps only letters, digits and underscores, so that no spreadsheet takes it for a formula.
    names = [re.sub(r"\W", "_", name) for name in flat]
    yield ",".join(heading(name, flat.unit) if with_units else name for name in names) + "\n"
    for first in range(0, flat.shape[0], _ROWS_AT_ONCE):
        words = [_words(values[first : first + _ROWS_AT_ONCE]) for values in flat.columns.values()]
        yield "".join(",".join(row) + "\n" for row in zip(*words, strict=True))


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Cells as lines of text, with each column flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    return "".join(line.rstrip() + "\n" for line in lines)


def _for_reading(name: str, value: float) -> str:
    """Coordinates need all their digits, and measurements few."""
    return f"{value:.10g}" if name in columns.LOCATION_COLUMNS else f"{value:.5g}"


def aligned_text(table: Table, with_units: bool = False) -> str:
    flat = row_by_row(table)
    rows = [[heading(name, flat.unit) if with_units else name for name in flat]]
    for values in zip(*flat.columns.values(), strict=True):
        rows.append([_for_reading(name, value) for name, value in zip(flat, values, strict=True)])
    return aligned(rows)


def _html_cell(flat: Table, name: str, row: int) -> str:
    value = flat[name][row]
    is_count = abs(value) >= _COUNT_FROM and float(value).is_integer()
    text = f"{value:.10g}" if is_count else _for_reading(name, value)
    error = flat[f"{name}_std"][row] if f"{name}_std" in flat else np.nan
    return f"{text}&nbsp;±&nbsp;{error:.2g}" if np.isfinite(error) else text


def html_table(table: Table) -> str:
    """The first and last rows of a long table. Errors stand beside their values, and correlations are left out."""
    flat = row_by_row(table)
    count = flat.shape[0]
    errors = {f"{name}_std" for name in flat}
    names = [name for name in flat if name not in errors and not name.startswith("corr_")]

    def cells_of(rows: range) -> list[list[str]]:
        return [[_html_cell(flat, name, row) for name in names] for row in rows]

    if count <= _MOST_HTML_ROWS:
        rows = cells_of(range(count))
        footer = ""
    else:
        half = _MOST_HTML_ROWS // 2
        rows = [*cells_of(range(half)), ["…"] * len(names), *cells_of(range(count - half, count))]
        footer = f"<p>{count} rows</p>\n"
    head = "".join(f"<th>{html.escape(heading(name, flat.unit))}</th>" for name in names)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>\n" for row in rows)
    return f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n</table>\n{footer}"
