"""Volumes and tables as xarray's labelled arrays."""

from collections.abc import Collection, Sequence
from typing import Any

import xarray

from azaniso.data import columns
from azaniso.data.axis import Axis
from azaniso.data.table import Table
from azaniso.data.volume import Volume


def _coordinates(axes: Sequence[Axis], taken: Collection[str]) -> dict[str, Any]:
    """Slowest first. An axis whose name is also a column's, or another axis's, gains its number."""
    found: dict[str, Any] = {}
    for number, axis in reversed(list(enumerate(axes, 1))):
        name = "_".join(axis.label.lower().replace("-", " ").split()) or f"axis{number}"
        name = f"{name}{number}" if name in found or name in taken else name
        found[name] = (name, axis.values, {"units": axis.unit} if axis.unit else {})
    return found


def to_xarray(content: Volume | Table) -> Any:
    coordinates = _coordinates(content.axes, list(content) if isinstance(content, Table) else ())
    if isinstance(content, Volume):
        return xarray.DataArray(content.data, coordinates, list(coordinates), attrs=dict(content.header))
    units = {name: columns.dimension(name).unit(content.unit) for name in content}
    return xarray.Dataset(
        {name: (list(coordinates), content[name], {"units": unit} if unit else {}) for name, unit in units.items()},
        coordinates,
    )
