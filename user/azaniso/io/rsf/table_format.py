"""A table as an RSF file: axis 1 holds the columns that `fields=` names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.io.rsf.input import Input

VERSION = 1
_LABEL = "Column"
# One float holds a map coordinate to half a metre, so these are stored as a sum of two.
_TWO_FLOATS = ("x", "y", "cdpx", "cdpy", "sx", "sy", "gx", "gy")
_REMAINDER = "_lo"
_LINE = 900  # Madagascar reads header lines of up to 1000 characters


def is_table(source: Input) -> bool:
    return not source._is_rsf or bool(source.string("fields"))


class Encoded(NamedTuple):
    keys: dict[str, object]  # of the header
    column_axis: Axis
    samples: Array


def encode(table: Table) -> Encoded:
    stored = dict(table.columns)
    for name in _TWO_FLOATS:
        if name in table:
            stored[name + _REMAINDER] = table[name] - table[name].astype(np.float32)
    fields = ",".join(stored)
    require(all(name and not set(name) & set(', "') for name in stored), "a column name has a comma, space or quote")
    require(len(fields) < _LINE, f"the column names take {len(fields)} characters, and a header holds {_LINE}")
    keys: dict[str, object] = {"fields": fields, "table_version": VERSION, "length_unit": table.unit}
    samples = np.empty((*table.shape, len(stored)), dtype=np.float32)
    for k, values in enumerate(stored.values()):
        samples[..., k] = values
    return Encoded(keys, Axis(len(stored), label=_LABEL), samples)


def field_names(source: Input) -> list[str]:
    """The name of each sample of axis 1, allowing for columns that sfwindow has cut away."""
    names = [columns.canonical(name) for name in (source.string("fields") or "").split(",")]
    require(names != [""], f"{source.name} is not a table: its header has no fields=; name its columns with sfput")
    require(len(set(names)) == len(names), f"{source.name} names a column twice in fields=; correct it")
    version = source.int("table_version")
    axis = source.axis(1)
    require((version or 0) <= VERSION, f"{source.name} is a table of version {version}; upgrade azaniso to read it")
    if not version:
        require(axis.n == len(names), f"{source.name} has n1={axis.n} and {len(names)} names in fields=; correct one")
        return names
    require(
        axis.label == _LABEL,
        f"axis 1 of {source.name} no longer holds its columns; use sfwindow squeeze=n, or sfaztable columns=",
    )
    index = np.rint(axis.values).astype(int) if axis.n <= len(names) else np.array([-1])
    require(
        0 <= index.min() <= index.max() < len(names) and np.allclose(index, axis.values, atol=1e-3),
        f"n1, o1 and d1 of {source.name} do not fit its {len(names)} fields; select columns with sfaztable columns=",
    )
    return [names[k] for k in index]


def decode(samples: Array, names: Sequence[str], axes: Sequence[Axis], unit: str) -> Table:
    require(not np.iscomplexobj(samples), "a table cannot hold complex numbers")
    values = {name: samples[..., k].astype(np.float64) for k, name in enumerate(names)}
    for name in _TWO_FLOATS:
        if name in values and name + _REMAINDER in values:
            values[name] += values.pop(name + _REMAINDER)
    return Table(values, axes or [Axis(1, 1.0, label="Row")], unit)


def length_unit(source: Input) -> str:
    return units.standard(source.string("length_unit") or "")
