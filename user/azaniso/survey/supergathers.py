"""Supergathers: the traces of neighbouring bins, joined to raise the fold."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.survey.geometry import gathers_in
from azaniso.survey.places import Places

# `Places` calls map coordinates x and y, which in a geometry are the offset vector.
_GEOMETRY_NAMES = {"x": "cdpx", "y": "cdpy"}


def supergathers(geometry: Table, size: Sequence[int], step: Sequence[int]) -> tuple[Array, Table]:
    """Join `size` bins about every `step`th one. Each has a value for crosslines and inlines, or one for both.

    It returns the input trace of each output trace, and their geometry. A trace keeps its offset and takes the bin
    of the supergather's centre. Where supergathers overlap, it occurs once in each.
    """
    require(
        all(count > 0 and count % 2 for count in size) and min(step) > 0,
        "supergather= takes odd numbers of bins, and step= positive ones",
    )
    location, places = gathers_in(geometry, by_sector=False)
    require(places.axes, "geometry= has no bins to join; give bin_size=")
    shape = np.array([axis.n for axis in places.axes])
    reach = _for_each_axis(size, len(shape)) // 2
    source, centre = _members(location, shape, reach, _for_each_axis(step, len(shape)))
    columns = {name: geometry[name][source] for name in geometry}
    return source, Table(columns | _bin_columns(places, centre), unit=geometry.unit)


def _for_each_axis(values: Sequence[int], axes: int) -> Array:
    return np.array([values[0], values[-1]][:axes])


def _members(location: Array, shape: Array, reach: Array, stride: Array) -> tuple[Array, Array]:
    """Every pair of a trace and a centre within `reach` bins of it, as the trace's number and the centre's location."""
    position = np.array(np.unravel_index(location, shape, order="F")).T  # (trace, axis)
    first_centre = np.minimum(stride // 2, (shape - 1) // 2)
    traces = []
    centres = []
    for shift in np.ndindex(*(2 * reach + 1)):
        neighbour = position + shift - reach
        is_on_grid = (neighbour >= 0) & (neighbour < shape)
        is_centre = (neighbour - first_centre) % stride == 0
        members = np.flatnonzero((is_on_grid & is_centre).all(axis=1))
        traces.append(members)
        centres.append(np.ravel_multi_index(tuple(neighbour[members].T), shape, order="F"))
    return np.concatenate(traces), np.concatenate(centres)


def _bin_columns(places: Places, location: Array) -> dict[str, Array]:
    """The columns of a geometry that put traces at these locations."""
    columns = {
        _GEOMETRY_NAMES.get(name, name): values[location]
        for name, values in places.coordinates().items()
        if name != "location"
    }
    if len(places.axes) == 2:
        columns["bin"] = location + 1.0
    elif "bin" not in columns:
        columns["bin"] = next(iter(columns.values()))  # the CDP or line number along the one axis
    return columns
