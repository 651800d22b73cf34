"""Numbers as they are typed: decimal commas, thousands separators, percent signs and blanks."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError

_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"}
# With any separators, an exponent (Fortran's d too), a sign of percent or degrees, and a spreadsheet's leading quote.
_NUMBER = re.compile(r"'?[+-]?(?:inf|(?:[0-9][0-9.,' ]*|[.,][0-9]+)(?:[ed][+-]?[0-9]+)?) ?[%°]?", re.IGNORECASE)
# Whole numbers whose digits are in threes, by the mark between them.
_GROUPED = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})+") for mark in ".,' "}


def is_number(cell: str) -> bool:
    """A space in it may only set off thousands; else the cell is two numbers."""
    return bool(_NUMBER.fullmatch(cell)) and not re.search(r"[0-9] +(?![0-9]{3}(?![0-9]))[0-9]", cell)


def is_numeric(column: Sequence[str]) -> bool:
    """Whether a column of unknown meaning holds numbers rather than notes or dates."""
    given = [cell for cell in column if cell.lower() not in _MISSING]
    try:
        for cell in given:
            _value(cell, _own_mark(cell) or ".")
    except ValueError:
        return False
    return any(column)


def _own_mark(cell: str) -> str | None:
    """The decimal mark that a cell shows for certain; "1,250" shows none."""
    marks = [character for character in cell if character in ".,"]
    if not marks:
        return None
    if len(marks) > 1:
        if marks[0] != marks[-1]:
            return marks[-1]
        return "," if marks[0] == "." else "."  # a mark that is repeated sets off thousands
    return None if _GROUPED[marks[0]].fullmatch(cell) else marks[0]


def _value(cell: str, mark: str) -> float:
    if not _NUMBER.fullmatch(cell):
        raise ValueError(cell)
    bare = cell.lower().lstrip("'").rstrip("%° ").replace("d", "e")
    whole, point, fraction = bare.partition(mark)
    for separator, grouped in _GROUPED.items():
        if separator in whole:
            if not grouped.fullmatch(whole):
                raise ValueError(cell)
            whole = whole.replace(separator, "")
    value = float(f"{whole}.{fraction}" if point else whole)
    return value / 100 if cell.endswith("%") else value


def _file_mark(cells: Mapping[str, Sequence[str]], delimiter: str) -> str | None:
    """The decimal mark of a file, for cells such as "1.250" that could be read either way; None if it is in doubt."""
    distinct = {cell for column in cells.values() for cell in column}
    if delimiter != ";" and not any("," in cell for cell in distinct):
        return "."
    shown = {_own_mark(cell) for cell in distinct if is_number(cell)} - {None}
    if len(shown) == 1:
        return shown.pop()
    return "," if not shown and delimiter == ";" and not any("." in cell for cell in distinct) else None


def parse_columns(
    cells: Mapping[str, Sequence[str]], delimiter: str, lines: Sequence[int], what: str
) -> dict[str, Array]:
    """The cells of each column as numbers. `lines` has the line of each row, for messages."""
    file_mark = _file_mark(cells, delimiter)

    def parse(cell: str, name: str, line: int) -> float:
        if cell.lower() in _MISSING:
            return np.nan
        mark = _own_mark(cell) or file_mark
        where = f'{what}, line {line}: {name} is "{cell}"'
        if mark is None and is_number(cell) and re.search("[.,]", cell):
            raise AzanisoError(f"{where}, which may be a decimal or thousands; write it without a thousands separator")
        try:
            return _value(cell, mark or ".")
        except ValueError:
            raise AzanisoError(f"{where}, which is not a number; correct it") from None

    values = {}
    for name, column in cells.items():
        plain = _plain_numbers(column) if file_mark == "." else None
        if plain is None:
            plain = [parse(cell, name, line) for cell, line in zip(column, lines, strict=True)]
        values[name] = np.array(plain)
    return values


def _plain_numbers(column: Sequence[str]) -> list[float] | None:
    """The quick way, for a column that Python can read as it is; None for any other."""
    if any("_" in cell for cell in column):  # which Python would take for a separator
        return None
    try:
        return [float(cell) for cell in column]
    except ValueError:
        return None
