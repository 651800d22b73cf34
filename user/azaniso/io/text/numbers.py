"""Numbers as they are typed: decimal commas, thousands separators, percent signs and blanks."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError

_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"}
_NUMBER = re.compile(r"'?[+-]?(?:inf|(?:[0-9][0-9.,' ]*|[.,][0-9]+)(?:[ed][+-]?[0-9]+)?) ?[%°]?", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})+") for mark in ".,' "}


def is_number(cell: str) -> bool:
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
        return marks[-1] if marks[0] != marks[-1] else ".,".replace(marks[0], "")
    return None if _GROUPED[marks[0]].fullmatch(cell) else marks[0]


def _value(cell: str, mark: str) -> float:
    if not _NUMBER.fullmatch(cell):
        raise ValueError(cell)
    whole, point, fraction = cell.lower().lstrip("'").rstrip("%° ").replace("d", "e").partition(mark)
    for separator, grouped in _GROUPED.items():
        if separator in whole:
            if not grouped.fullmatch(whole):
                raise ValueError(cell)
            whole = whole.replace(separator, "")
    return float(whole + ("." if point else "") + fraction) / (100 if cell.endswith("%") else 1)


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
        try:
            if file_mark != "." or any("_" in cell for cell in column):
                raise ValueError
            values[name] = np.array([float(cell) for cell in column])
        except ValueError:
            values[name] = np.array([parse(cell, name, line) for cell, line in zip(column, lines, strict=True)])
    return values
