"""A model made ready for rays: nodes of stiffness, and the depths between which a ray takes one step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, count_of, shape_of
from azaniso.data.errors import require
from azaniso.data.table import Table, rows_of
from azaniso.execution.machine import require_memory
from azaniso.medium.gridded import as_grid, checked_parameters, from_rows, is_gridded, length_axis, map_axes
from azaniso.medium.layers import layer_table
from azaniso.medium.tensor import SPEED, WIDTH, nodes_of
from azaniso.numerics.grids import Field

# Within one step the medium may change by this fraction, and depart from a straight line by the second.
_CHANGE, _BEND = 0.05, 0.01


def with_ghosts(values: Array, axes: tuple[Axis, ...]) -> tuple[Array, Array]:
    """Flat values with a node extrapolated past each end, and their frame. `axes` are those of the dimensions."""
    pads = [(int(axis.n > 1),) * 2 for axis in axes] + [(0, 0)] * (values.ndim - len(axes))
    padded = np.ascontiguousarray(np.pad(values, pads, mode="reflect", reflect_type="odd"))
    frame = [
        (a.o, 1 / a.d, a.n - 1, (a.n > 1) * stride // padded.itemsize)
        for a, stride in zip(axes, padded.strides, strict=False)
    ]
    return padded.ravel(), np.array([frame[1], frame[0], *frame[2:]], dtype=float)


@dataclass(frozen=True)
class Earth:
    """`nodes` are (y, x, depth, 24)."""

    nodes: Array
    axes: tuple[Axis, Axis, Axis]  # depth, x, y

    @property
    def speed(self) -> float:
        return float(self.nodes[..., SPEED].mean(dtype=float))

    @cached_property
    def smooth_lengths(self) -> Array:
        """(axis, depth): how far one may go along depth, x and y before the medium is another."""
        lengths = np.full((3, self.axes[0].n), np.inf)
        relative = self.nodes[..., : SPEED + 1] / np.float32(2)  # velocity goes as the root of stiffness
        relative[..., SPEED] = np.log(self.nodes[..., SPEED])
        for k, axis in enumerate(self.axes):
            for order, allowed in ((1, _CHANGE), (2, _BEND)):
                if axis.n > order:
                    size = np.abs(np.diff(relative, order, axis=2 - k)).max(axis=(0, 1)).max(axis=-1)
                    if k == 0:
                        size = np.lib.stride_tricks.sliding_window_view(np.pad(size, order), order + 1).max(axis=-1)
                    with np.errstate(divide="ignore"):
                        lengths[k] = np.minimum(
                            lengths[k],
                            axis.d * np.maximum((allowed / np.where(size > 2e-6, size, 0)) ** (1 / order), 0.5),
                        )
        return lengths

    def medium(self, bottom: float, longest: float = np.inf) -> tuple[Array, Array, Array]:
        """What the kernels take, for rays down to `bottom` in steps of at most `longest`."""
        return (*with_ghosts(self.nodes, self.axes[::-1]), self._levels(bottom, longest))

    def _levels(self, bottom: float, longest: float) -> Array:
        """From the surface down."""
        depth = self.axes[0]
        allowed = np.minimum(self.smooth_lengths.min(axis=0), min(bottom / 12, longest))
        found = [0.0]
        while found[-1] < bottom:
            here = int(np.clip((found[-1] - depth.o) / depth.d, 0, depth.n - 1))
            # Stop short of a rough place, rather than stride into it.
            found.append(found[-1] + np.maximum(allowed[here:], depth.values[here:] - found[-1]).min())
        return np.array(found)


def _layered(table: Table, what: str, bottom: float) -> tuple[Array, Axis]:
    """Each node is the mean of the layers in its cell, so an interface keeps its depth."""
    values, thickness = checked_parameters(table, what), rows_of(table, "thickness").copy()
    thickness[:, -1] = np.nan_to_num(thickness[:, -1])
    require((thickness >= 0).all(), f"a thickness in {what} is negative or missing; correct it")
    count = int(np.clip(4e4 // len(thickness), 300, 2000))
    depth = Axis(count + 2, 0.0, bottom / count, "Depth", table.unit)
    require_memory(600.0 * depth.n * len(thickness), what)
    tops, gradient = np.cumsum(thickness, axis=1) - thickness, rows_of(table, "gradient", 0.0)
    nodes, own = np.zeros((len(thickness), depth.n, WIDTH), np.float32), nodes_of(values)
    below = [
        np.ones(1),
        *(
            np.where(top[:, None] > 0, np.clip((depth.values - top[:, None]) / depth.d + 0.5, 0, 1), 1)
            for top in tops.T[1:]
        ),
        np.zeros(1),
    ]
    for k in range(thickness.shape[1]):
        vp0, rate, height = (column[:, k, None] for column in (values["vp0"], gradient, thickness))
        # With v linear in two-way time, v² is linear in depth.
        square = (vp0 - rate * height / vp0) ** 2 + 4 * rate * np.clip(depth.values - tops[:, k, None], 0, height)
        share = np.broadcast_to(below[k] - below[k + 1], square.shape)
        nodes[..., :SPEED] += share[..., None].astype(np.float32) * own[:, k, None, :SPEED]
        nodes[..., SPEED] += share / np.sqrt(np.maximum(square, 0.01 * vp0**2))
    nodes[..., SPEED] = 1 / nodes[..., SPEED]
    return nodes, depth


def model_table(model: Field, unit: str, what: str = "model=") -> Table:
    """A layer table or a gridded model, checked, in `unit` if it is stated."""
    model = from_rows(model, what) if isinstance(model, Table) else model
    table = layer_table(model, what) if isinstance(model, Table) and not is_gridded(model) else as_grid(model, what)
    return table.to_unit(unit)


def earth_of(table: Table, bottom: float, cdp_step: float | None = None, what: str = "model=") -> Earth:
    """From a `model_table`, for rays down to `bottom`."""
    listed = count_of(table.axes[1:]) > 1 and table.axes[1].label == "Location" and ("x" in table or "cdpx" in table)
    require(not listed, f"the locations of {what} do not fill a regular grid in x and y; give one that does")
    x, y = map_axes(table.axes[1:], table.unit, what, cdp_step)
    if is_gridded(table):
        require_memory(600.0 * count_of(table.axes), what)
        nodes, depth = nodes_of(checked_parameters(table, what)), length_axis(table.axes[0], "Depth", table.unit, what)
    else:
        nodes, depth = _layered(table, what, bottom)
    earth = Earth(nodes.reshape(*shape_of((depth, x, y)), WIDTH), (depth, x, y))
    units.require_same_scale(bottom, earth.speed, f"the depths and {what}")
    return earth


def require_over(axes: tuple[Axis, ...], x: Array, y: Array, what: str) -> None:
    """A grid goes on past its edges, which must not hide coordinates that are another survey's."""
    for axis, points in zip(axes, (x, y), strict=True):
        require(
            axis.n == 1 or (points.max() >= axis.o - axis.d and points.min() <= axis.last + axis.d),
            f"{what} runs from {axis.label} {axis.o:.10g} to {axis.last:.10g}, "
            f"and the data from {points.min():.10g} to {points.max():.10g}; check the coordinates",
        )
