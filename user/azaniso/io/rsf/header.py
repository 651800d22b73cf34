"""The text of an RSF header, and the sample formats that it names."""

import math
import re

import numpy as np

from azaniso.data.errors import AzanisoError, require

MAX_AXES = 9
END_OF_HEADER = b"\x0c\x0c\x04"
TYPES = {
    "float": "f4",
    "int": "i4",
    "complex": "c8",
    "double": "f8",
    "long": "i8",
    "short": "i2",
    "char": "i1",
    "uchar": "u1",
    "byte": "u1",
}
FORMS = {"native": "=", "xdr": ">", "ascii": "="}

_WORD = re.compile(r'(?:[^ \t\r\f\v"]|"[^"]*")+')


def parse(text: str, what: str) -> dict[str, str]:
    """The assignments in a header or a parameter file; the last of each key wins."""
    values = {}
    for number, line in enumerate(text.split("\n"), 1):
        require(line.count('"') % 2 == 0, f"{what} has an unclosed double quote on line {number}; close it")
        for word in _WORD.findall(line):
            key, equals, value = word.partition("=")
            if equals:
                values[key] = unquoted(value)
    return values


def unquoted(value: str) -> str:
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] == '"' else value


def assignment(key: str, value: object) -> str:
    """One header line. Text cannot end its own quotes or start another line."""
    require(re.fullmatch(r"[\w.-]+", key), f"{key!r} cannot be a header key; use letters, digits and underscores")
    if isinstance(value, bool | np.bool_):
        text = "y" if value else "n"
    elif isinstance(value, int | np.integer):
        text = str(value)
    elif isinstance(value, float | np.floating):
        text = repr(float(value)).removesuffix(".0")
    else:
        text = '"' + re.sub(r"[\x00-\x1f\x7f]", " ", str(value)).replace('"', "'") + '"'
    return f"\t{key}={text}\n"


def to_float(text: str, what: str) -> float:
    try:
        value = float(text.replace("\u2212", "-"))
    except ValueError:
        value = math.nan
    require(math.isfinite(value) and "_" not in text, f"{what}={text} is not a number")
    return value


def to_int(text: str, what: str) -> int:
    if re.fullmatch(r"[+-]?[0-9]{1,30}", text):
        return int(text)
    value = to_float(text, what)
    require(value == int(value), f"{what}={text} is not a whole number")
    return int(value)


def sample_format(values: dict[str, str], what: str) -> tuple[str, str]:
    """The form and the type of the samples, such as ("xdr", "float")."""
    if "data_format" not in values:
        require(values.get("esize") == "0", f"{what} has no data_format= in its header; add it, as in native_float")
        return "ascii", "float"
    form, _, kind = values["data_format"].partition("_")
    if form not in FORMS or kind not in TYPES:
        raise AzanisoError(f"{what} has data_format={values['data_format']}, which is not an RSF format")
    return form, kind


def dtype_of(form: str, kind: str) -> np.dtype:
    return np.dtype(FORMS[form] + TYPES[kind])
