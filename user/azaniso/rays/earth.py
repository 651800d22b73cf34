"""A model made ready for rays: nodes of stiffness on a grid, and the depths between which a ray takes one step."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from azaniso.data import units
from azaniso.data.axis import Array, Axis, count_of, shape_of
from azaniso.data.errors import require
from azaniso.data.table import Table, rows_of
from azaniso.execution.machine import require_memory
from azaniso.medium.gridded import as_grid, checked_parameters, from_rows, is_gridded, length_axis, map_axes
from azaniso.medium.layers import layer_table
from azaniso.medium.tensor import NODE_SIZE, STIFFNESS, VP0, nodes_of
from azaniso.numerics.grids import Field
from azaniso.rays._splines import with_ghosts
from azaniso.rays._tracing import Medium

# Within one step, velocity may change by the first fraction, and depart from a straight line by the second. Smaller
# values give better times and more steps.
_ALLOWED_CHANGE = 0.05
_ALLOWED_BEND = 0.01
_NODE_ROUNDING = 2e-6  # smaller differences between nodes may be those of single precision
_SHORTEST_STEP = 0.5  # of a cell; the splines have no finer detail
_FEWEST_STEPS = 12  # down to the deepest point, however smooth the model is

# A layer table is gridded with about this many nodes over all its locations, within limits on the depths of each.
# More depths make sharper interfaces, and take more memory.
_LAYERED_NODES = 4e4
_FEWEST_LAYERED_DEPTHS = 300
_MOST_LAYERED_DEPTHS = 2000
_LEAST_SQUARED_SPEED = 0.01  # of a layer's vp0², so that no gradient takes the velocity to zero

_BYTES_PER_NODE = 600.0  # a node, the parameters that it is made from, and its working copies

_DEPTH_DIMENSION = 2  # of the (y, x, depth, entry) nodes


class SmoothLengths(NamedTuple):
    """At each depth of a model, how far one may go along each axis before the medium is another. It may be infinite."""

    depth: Array
    x: Array
    y: Array


@dataclass(frozen=True)
class Earth:
    """The (y, x, depth, NODE_SIZE) nodes of a model. `medium.tensor` lists what a node holds."""

    nodes: Array
    axes: tuple[Axis, Axis, Axis]  # depth, x, y

    @property
    def depth_axis(self) -> Axis:
        return self.axes[0]

    @property
    def map_axes(self) -> tuple[Axis, Axis]:
        return self.axes[1:]

    @property
    def mean_vp0(self) -> float:
        return float(self.nodes[..., VP0].mean(dtype=float))

    @cached_property
    def smooth_lengths(self) -> SmoothLengths:
        # Differences of these are fractional changes in velocity, which goes as the root of stiffness.
        relative = self.nodes[..., : VP0 + 1] / np.float32(2)
        relative[..., VP0] = np.log(self.nodes[..., VP0])
        depth, x, y = self.axes
        return SmoothLengths(
            depth=_smooth_length(relative, depth, _DEPTH_DIMENSION),
            x=_smooth_length(relative, x, dimension=1),
            y=_smooth_length(relative, y, dimension=0),
        )

    def medium(self, bottom: float, longest_step: float = np.inf) -> Medium:
        """What the kernels take, for rays down to the depth `bottom`."""
        nodes, frame = with_ghosts(self.nodes, self.axes[::-1])
        return Medium(nodes, frame, self._levels(bottom, longest_step))

    def _levels(self, bottom: float, longest_step: float) -> Array:
        """The depths at which a ray's steps end, from the surface to `bottom` or just past it."""
        axis = self.depth_axis
        depths = axis.values
        allowed_step = np.minimum(np.min(self.smooth_lengths, axis=0), min(bottom / _FEWEST_STEPS, longest_step))
        levels = [0.0]
        while levels[-1] < bottom:
            z = levels[-1]
            here = int(np.clip((z - axis.o) / axis.d, 0, axis.n - 1))
            # A step that is too long for a rough place further down stops short of it.
            step = np.maximum(allowed_step[here:], depths[here:] - z).min()
            levels.append(z + step)
        return np.array(levels)


def _smooth_length(relative: Array, axis: Axis, dimension: int) -> Array:
    """At each depth, the length along one axis over which no entry of any node changes or bends too much."""
    length = np.full(relative.shape[_DEPTH_DIMENSION], np.inf)
    for order, allowed in ((1, _ALLOWED_CHANGE), (2, _ALLOWED_BEND)):
        if axis.n <= order:
            continue
        differences = np.abs(np.diff(relative, order, axis=dimension))
        largest = differences.max(axis=(0, 1)).max(axis=-1)
        if dimension == _DEPTH_DIMENSION:  # each depth takes the largest of the differences that it is part of
            largest = sliding_window_view(np.pad(largest, order), order + 1).max(axis=-1)
        largest = np.where(largest > _NODE_ROUNDING, largest, 0)
        with np.errstate(divide="ignore"):
            cells = (allowed / largest) ** (1 / order)
        length = np.minimum(length, axis.d * np.maximum(cells, _SHORTEST_STEP))
    return length


def _share_below(top: Array, depth: Axis) -> Array:
    """The (location, depth) share of each node's cell that lies below an interface with this depth at each location."""
    share = np.clip((depth.values - top[:, None]) / depth.d + 0.5, 0, 1)
    return np.where(top[:, None] > 0, share, 1)


def _speed_in_layer(vp0: Array, gradient: Array, thickness: Array, below_top: Array) -> Array:
    """The velocity at distances below the top of a layer, whose `gradient` is per second of two-way time.

    With velocity linear in time, its square is linear in depth. `vp0` is the value at the middle of that time.
    """
    at_top = vp0 - gradient * thickness / vp0
    squared = at_top**2 + 4 * gradient * np.clip(below_top, 0, thickness)
    return np.sqrt(np.maximum(squared, _LEAST_SQUARED_SPEED * vp0**2))


def _gridded_layers(table: Table, what: str, bottom: float) -> tuple[Array, Axis]:
    """The (location, depth, NODE_SIZE) nodes of a layer table, and their depths.

    Each node has the mean stiffness and the mean slowness of the layers in its cell, so an interface keeps its depth.
    """
    values = checked_parameters(table, what)
    thickness = rows_of(table, "thickness").copy()
    thickness[:, -1] = np.nan_to_num(thickness[:, -1])  # the last layer continues downward, and needs none
    require((thickness >= 0).all(), f"a thickness in {what} is negative or missing; correct it")
    location_count, layer_count = thickness.shape
    cell_count = int(np.clip(_LAYERED_NODES // location_count, _FEWEST_LAYERED_DEPTHS, _MOST_LAYERED_DEPTHS))
    depth = Axis(cell_count + 2, 0.0, bottom / cell_count, "Depth", table.unit)
    require_memory(_BYTES_PER_NODE * depth.n * location_count, what)

    tops = np.cumsum(thickness, axis=1) - thickness
    gradient = rows_of(table, "gradient", 0.0)
    layer_nodes = nodes_of(values)
    nodes = np.zeros((location_count, depth.n, NODE_SIZE), np.float32)
    slowness = np.zeros((location_count, depth.n), np.float32)
    below_top = np.ones(slowness.shape)
    for k in range(layer_count):
        below_base = _share_below(tops[:, k + 1], depth) if k + 1 < layer_count else np.zeros(slowness.shape)
        share = below_top - below_base
        nodes[..., STIFFNESS] += share[..., None].astype(np.float32) * layer_nodes[:, k, None, STIFFNESS]
        slowness += share / _speed_in_layer(
            values["vp0"][:, k, None], gradient[:, k, None], thickness[:, k, None], depth.values - tops[:, k, None]
        )
        below_top = below_base
    nodes[..., VP0] = 1 / slowness
    return nodes, depth


def model_table(model: Field, unit: str, what: str = "model=") -> Table:
    """Any form of a model as a checked layer table or gridded model, in `unit` if that is stated."""
    if isinstance(model, Table):
        model = from_rows(model, what)
        if not is_gridded(model):
            return layer_table(model, what).to_unit(unit)
    return as_grid(model, what).to_unit(unit)


def earth_of(table: Table, bottom: float, cdp_step: float | None = None, what: str = "model=") -> Earth:
    """The nodes of a `model_table`, for rays down to the depth `bottom`."""
    locations = table.axes[1:]
    is_list = count_of(locations) > 1 and locations[0].label == "Location" and ("x" in table or "cdpx" in table)
    require(not is_list, f"the locations of {what} do not fill a regular grid in x and y; give one that does")
    x, y = map_axes(locations, table.unit, what, cdp_step)
    if is_gridded(table):
        require_memory(_BYTES_PER_NODE * count_of(table.axes), what)
        nodes = nodes_of(checked_parameters(table, what))
        depth = length_axis(table.axes[0], "Depth", table.unit, what)
    else:
        nodes, depth = _gridded_layers(table, what, bottom)
    axes = (depth, x, y)
    earth = Earth(nodes.reshape(*shape_of(axes), NODE_SIZE), axes)
    units.require_same_scale(bottom, earth.mean_vp0, f"the depths and {what}")
    return earth


def require_overlap(axes: tuple[Axis, ...], points: Array, what: str) -> None:
    """Refuse (point, 2) coordinates that lie wholly off a grid with these x and y axes.

    A grid goes on past its edges, which would otherwise hide coordinates that are another survey's.
    """
    for axis, coordinates in zip(axes, points.T, strict=True):
        least = coordinates.min()
        most = coordinates.max()
        require(
            axis.n == 1 or (most >= axis.o - axis.d and least <= axis.last + axis.d),
            f"{what} runs from {axis.label} {axis.o:.10g} to {axis.last:.10g}, "
            f"and the data from {least:.10g} to {most:.10g}; check the coordinates",
        )
