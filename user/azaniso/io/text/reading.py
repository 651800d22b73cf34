"""The one reader of text tables, as people and spreadsheets save them."""

import codecs
import csv
import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError, require, warn
from azaniso.data.table import Table
from azaniso.io.text import numbers as text_numbers

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a", "")
    | {"\u2019": "'", "\u2018": "'"}
)
_ANY_GAP = " "
_WIDE_GAP = "  "  # two spaces or more, between names that have single ones in them
_DELIMITERS = ("\t", ";", ",", "|", _ANY_GAP, _WIDE_GAP)
_NAME_AND_UNIT = re.compile(r"(.*?)\s*[(\[]\s*(.*?)\s*[)\]]\s*")
# A line that only rules off others, or holds empty cells, or fences code in Markdown.
_RULE = re.compile(r"[\s\-=_+|:]*[-=_]{3}[\s\-=_+|:]*|[\s,;|\"]*|```\w*")
_HEADER_WITHIN = 100  # lines of titles and notes that are searched for the header
_SPREADSHEET_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # of .xlsx and .ods, and of .xls
_BYTES_TO_GUESS_BY = 200


class _Line(NamedTuple):
    number: int  # in the file, from 1
    text: str


@dataclass(frozen=True)
class _Layout:
    """`line` and `first_row` count the lines that are not rules."""

    line: int
    delimiter: str
    names: list[str]
    units: list[str]
    first_row: int


def decode(raw: bytes, what: str) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else from the Windows code page."""
    require(not raw.startswith(_SPREADSHEET_SIGNATURES), f"{what} is a spreadsheet; save it as CSV")
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    start = raw[:_BYTES_TO_GUESS_BY]
    if encoding is None and start.count(0) > len(start) // 4:  # in UTF-16, every other byte of plain text is zero
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        require(encoding is None, f"{what} is cut or is not text; save it again as CSV")
        text = raw.decode("cp1252", "replace")
    require("\0" not in text, f"{what} is binary, and neither an RSF file nor a text table")
    return unicodedata.normalize("NFKC", text).translate(_PLAIN)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == _WIDE_GAP:
        return re.split(r"\s{2,}|\t", line.strip())
    if delimiter == _ANY_GAP:
        # A unit in brackets belongs to the name before it.
        return [word.strip('"') for word in re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|\S+', line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _is_unit(text: str) -> bool:
    first = units.standard(text).split("/")[0]
    return units.is_length(first) or units.is_time(first) or units.is_angle(first) or text == "%"


def _name_and_unit(cell: str) -> tuple[str, str]:
    """From a heading such as "vp0 (m/s)", "vp0 in m/s" or "vp0_m_s"."""
    if bracketed := _NAME_AND_UNIT.fullmatch(cell):
        name, unit = bracketed.groups()
        return columns.canonical(name), "" if unit == "-" else unit
    for gap in re.finditer(r"\s+in\s+|[\s_,/]+", cell):
        name = columns.canonical(cell[: gap.start()])
        unit = cell[gap.end() :].replace("_", "/")
        if columns.is_known(name) and _is_unit(unit):
            return name, unit
    return columns.canonical(cell), ""


def _is_comment(line: str) -> bool:
    """A spreadsheet's #DIV/0! or #N/A is a value, and its row must not vanish."""
    return line.lstrip(' "').startswith(("#", "//")) and not re.match(r'[ "]*#(N/A|NV|[^\s,;]+[!?]|#+ *[,;\t])', line)


def _layout_at(lines: list[_Line], index: int, delimiter: str) -> _Layout | None:
    """The layout if this line, split this way, is a header with numbers below it."""
    cells = _cells(re.sub(r"^\s*(#+|//)\s*", "", lines[index].text, count=1), delimiter)
    if any(text_numbers.is_number(cell) for cell in cells):
        return None
    headings = [_name_and_unit(cell) for cell in cells or [""]]
    names = [name for name, _ in headings]
    stated = [unit for _, unit in headings]
    for below in range(index + 1, len(lines)):
        if _is_comment(lines[below].text):
            continue
        row = _cells(lines[below].text, delimiter)
        if any(text_numbers.is_number(cell) for cell in row):
            return _Layout(index, delimiter, names, stated, below)
        # Between the names and the numbers, only a row of units may stand.
        bare = [cell.strip("()[]") for cell in row]
        if len(row) != len(cells) or not (any(map(_is_unit, bare)) or set(bare) <= {"-", ""}):
            return None
        below_names = ["" if unit == "-" else unit for unit in bare]
        stated = [old or new for old, new in zip(stated, below_names, strict=True)]
    return None


def _find_layout(lines: list[_Line], what: str) -> _Layout:
    """The header is the line with the most known names; titles and notes above it have fewer."""

    def merit(layout: _Layout) -> tuple[int, bool, int]:
        width = len(_cells(lines[layout.first_row].text, layout.delimiter))
        return sum(map(columns.is_known, layout.names)), width == len(layout.names), sum(map(bool, layout.names))

    found = [
        layout
        for index in range(min(len(lines), _HEADER_WITHIN))
        for delimiter in _DELIMITERS
        if (layout := _layout_at(lines, index, delimiter))
    ]
    require(found, f"{what} has no header row with numbers below it; name the columns, as in thickness,vp0")
    return max(found, key=merit)


def _rows(lines: list[_Line], layout: _Layout, what: str) -> tuple[list[int], list[list[str]]]:
    """The line number and the cells of each row. Comments and repeats of the header are left out."""
    width = max(k for k, name in enumerate(layout.names, 1) if name or k == 1)
    numbers = []
    rows = []
    for number, line in lines[layout.first_row :]:
        if _is_comment(line) or line == lines[layout.line].text:
            continue
        if "#" in line and '"' not in line:
            line = re.sub(r"\s+#\s.*", "", line)  # a comment at its end
        cells = _cells(line, layout.delimiter)
        if len(cells) < width or any(cells[len(layout.names) :]):
            hint = "with decimal commas, separate the columns by semicolons"
            raise AzanisoError(
                f"{what}, line {number}, has {len(cells)} values under {width} names; "
                + (hint if layout.delimiter == "," and len(cells) > width else "give one value for each column")
            )
        numbers.append(number)
        rows.append(cells[:width])
    return numbers, rows


def _numeric_columns(layout: _Layout, numbers: list[int], rows: list[list[str]], what: str) -> dict[str, Array]:
    """In the order of the file. Layers or horizons that go by names are numbered, and columns of notes left out."""
    cells: dict[str, tuple[str, ...]] = {}
    values: dict[str, Array] = {}
    for name, column in zip(layout.names, zip(*rows, strict=True), strict=False):
        require(name not in values, f"{what} has two columns named {name}; remove one")
        if name in columns.ROW_KEYS and not all(text_numbers.is_number(cell) or not cell for cell in column):
            ordinal = {label: k for k, label in enumerate(dict.fromkeys(column), 1)}
            values[name] = np.array([ordinal[label] for label in column], dtype=float)
        elif name and (columns.is_known(name) or text_numbers.is_numeric(column)):
            cells[name] = column
            values[name] = np.empty(0)  # keeps its place; all are parsed together, as they share a decimal mark
        elif name and any(map(text_numbers.is_number, column)):
            row = next(k for k, cell in enumerate(column) if not text_numbers.is_numeric(("0", cell)))
            warn(f'{what}: column {name} was left out, since "{column[row]}" on line {numbers[row]} is not a number')
    require(values, f"{what} has no column of numbers")
    values.update(text_numbers.parse_columns(cells, layout.delimiter, numbers, what))
    return values


def parse_table(raw: bytes, what: str) -> Table:
    """The numeric columns of a text table, in seconds, degrees and one unit of length."""
    text = re.split(r"\r\n|\r|\n", decode(raw, what))
    lines = [_Line(number, line) for number, line in enumerate(text, 1) if not _RULE.fullmatch(line)]
    layout = _find_layout(lines, what)
    numbers, rows = _rows(lines, layout, what)
    values = _numeric_columns(layout, numbers, rows, what)

    stated = dict(zip(layout.names, layout.units, strict=True))
    # Map coordinates are often in metres beside a model in km, so they have the last word.
    ranked = sorted(values, key=lambda name: name in columns.LOCATION_COLUMNS)
    unit = next(filter(units.is_length, (columns.length_unit(name, stated[name]) for name in ranked)), "")
    converted = {name: column * columns.conversion(name, stated[name], unit) for name, column in values.items()}
    return Table(converted, unit=unit)
