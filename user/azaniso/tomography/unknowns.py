"""The update of a gridded model: a few parameters on a coarse grid, under a smooth Gaussian prior.

The solver works on *white* unknowns, which under the prior are independent and have unit variance. `Unknowns.coloured`
multiplies them by a square root of the prior's covariance, and so turns them into an update.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from azaniso.data.axis import Array, Axis, count_of, shape_of
from azaniso.data.errors import require, require_choice, require_positive
from azaniso.numerics.grids import along

ORTHORHOMBIC = ("eps1", "eps2", "delta1", "delta2", "delta3")

# How far off a starting model is expected to be: vp0 as a fraction, and azimuth in degrees.
_ANISOTROPY = ("eps1", "eps2", "eps", "delta1", "delta2", "delta", "delta3")
SPREADS = {"vp0": 0.03, "azimuth": 15.0} | dict.fromkeys(_ANISOTROPY, 0.05)

# A starting model is often wrong in one way throughout, so this share of the variance along each axis is constant.
_SHARED_VARIANCE = 0.6

# The default cells are the deepest pick over these. Finer ones allow more detail, and have fewer rays each.
_CELLS_PER_DEPTH_DOWN = 8
_CELLS_PER_DEPTH_ACROSS = 5
_CORRELATION_CELLS = 3
_VP0_LATERAL_FACTOR = 5  # only checkshots tell vp0 from delta, so what they say must reach far from the wells
# No TTI model fits a whole sector, and what it misses must not turn into detail that later steps cannot see.
_SECTOR_COARSENING = 2
_SECTOR_DAMPING = 4


def moved_by(name: str) -> tuple[str, ...]:
    """The parameters of the model that an unknown changes: eps and delta change both vertical planes."""
    return (name + "1", name + "2") if name in ("eps", "delta") else (name,)


def checked_names(update: Sequence[str]) -> tuple[str, ...]:
    names = (update,) if isinstance(update, str) else tuple(update)
    for name in names:
        require_choice("update", name, *SPREADS)
    moved = [parameter for name in names for parameter in moved_by(name)]
    require(moved and len(set(moved)) == len(moved), "update= must name each parameter once")
    return names


def coarse_axis(axis: Axis, step: float) -> Axis:
    """Every so many of the model's nodes, so that the two grids agree on what is linear."""
    every = max(round(step / axis.d), 1)
    cell_count = math.ceil((axis.n - 1) / every)
    return Axis(cell_count + 1, axis.o, axis.d * every, axis.label, axis.unit)


def _covariance_root(axis: Axis, length: float) -> Array:
    """The symmetric square root of the prior's correlation along one axis, for this correlation length.

    Its varying part is Matérn's of order 5/2, since a Gaussian one would forbid all detail.
    """
    r = np.sqrt(5) * np.abs(axis.values - axis.values[:, None]) / length
    correlation = _SHARED_VARIANCE + (1 - _SHARED_VARIANCE) * (1 + r + r * r / 3) * np.exp(-r)
    eigenvalues, vectors = np.linalg.eigh(correlation)
    return (vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T


@dataclass(frozen=True)
class Unknowns:
    """The parameters that are updated, their grid and their prior. An update is (y, x, depth, parameter), or flat."""

    names: tuple[str, ...]
    axes: tuple[Axis, ...]  # depth, x and y of the coarse grid
    lengths: Array  # (parameter, axis) correlation lengths
    damp: float

    @property
    def shape(self) -> tuple[int, ...]:
        return (*shape_of(self.axes), len(self.names))

    @property
    def node_count(self) -> int:
        return count_of(self.axes)

    @property
    def size(self) -> int:
        return self.node_count * len(self.names)

    @cached_property
    def _roots(self) -> list[list[Array]]:
        """For each parameter, the root of the covariance along each axis."""
        return [
            [_covariance_root(axis, length) for axis, length in zip(self.axes, lengths, strict=True)]
            for lengths in self.lengths
        ]

    @cached_property
    def _mixing(self) -> Array:
        """The root of the covariance between the parameters at one node.

        What is independent is delta and the departures from an ellipse, so eps goes with delta where data are silent.
        """
        spreads = np.diag([SPREADS[name] / self.damp for name in self.names])
        rows = dict(zip(self.names, spreads, strict=True))
        for eps, delta in (("eps", "delta"), ("eps1", "delta1"), ("eps2", "delta2")):
            if eps in rows:
                rows[eps] = rows[eps] + rows.get(delta, rows.get("delta", 0))
        if "delta3" in rows:  # in an ellipse it is eps1 - eps2, to first order
            rows["delta3"] = rows["delta3"] + rows.get("eps1", 0) - rows.get("eps2", 0)
        return np.array(list(rows.values()))

    def _smooth_in_place(self, grid: Array) -> None:
        """Multiply a (y, x, depth, parameter, column) array by the roots along each axis."""
        for parameter, roots in enumerate(self._roots):
            part = grid[:, :, :, parameter]
            for dimension, root in zip((2, 1, 0), roots, strict=True):  # depth, x and y
                part = np.moveaxis(np.tensordot(root, part, (1, dimension)), 0, dimension)
            grid[:, :, :, parameter] = part

    def coloured(self, white: Array) -> Array:
        """The updates that (unknown, column) white numbers stand for."""
        grid = white.reshape(*self.shape, -1).copy()
        self._smooth_in_place(grid)
        return (self._mixing @ grid).reshape(white.shape)

    def coloured_adjoint(self, updates: Array) -> Array:
        """The transpose of `coloured`."""
        grid = self._mixing.T @ updates.reshape(*self.shape, -1)
        self._smooth_in_place(grid)
        return grid.reshape(updates.shape)

    def on_grid(self, values: Array, axes: Sequence[Axis]) -> Array:
        """Coarse (y, x, depth) values, interpolated linearly to the nodes of a model with these axes."""
        for k, (coarse, fine) in enumerate(zip(self.axes, axes, strict=True)):
            values = along(values, coarse, fine.values, -1 - k)
        return values

    def by_name(self, update: Array) -> dict[str, Array]:
        """The coarse (y, x, depth) part of an update for each parameter."""
        return dict(zip(self.names, np.moveaxis(update.reshape(self.shape), -1, 0), strict=True))

    def applied(self, start: Mapping[str, Array], update: Array, axes: Sequence[Axis]) -> dict[str, Array]:
        """The parameters of a model with these axes, after an update."""
        model = dict(start)
        for name, coarse_change in self.by_name(update).items():
            change = self.on_grid(coarse_change, axes)
            if name == "vp0":  # its unknown is a logarithm, and vs0 keeps its ratio to it
                model |= {speed: start[speed] * np.exp(change) for speed in ("vp0", "vs0")}
            else:
                model |= {parameter: start[parameter] + change for parameter in moved_by(name)}
        return model


@dataclass(frozen=True)
class Regularisation:
    """The arguments of `ray_tomography` that shape the update. What is None follows from the depth of the picks."""

    cell_down: float | None
    cell_across: float | None
    smooth_down: float | None
    smooth_across: float | None
    smooth_vp0: float | None
    damp: float

    def __post_init__(self) -> None:
        require_positive(**{"cell[0]": self.cell_down, "cell[1]": self.cell_across})
        require_positive(**{"smooth[0]": self.smooth_down, "smooth[1]": self.smooth_across})
        require_positive(smooth_vp0=self.smooth_vp0, damp=self.damp)

    def unknowns(self, names: tuple[str, ...], axes: Sequence[Axis], deepest: float, by_sector: bool) -> Unknowns:
        """The unknowns for a model with these axes of depth, x and y, and for picks down to `deepest`."""
        coarsening = _SECTOR_COARSENING if by_sector else 1
        cell_down = self.cell_down or coarsening * deepest / _CELLS_PER_DEPTH_DOWN
        cell_across = self.cell_across or coarsening * deepest / _CELLS_PER_DEPTH_ACROSS
        depth, x, y = axes
        coarse_axes = (coarse_axis(depth, cell_down), coarse_axis(x, cell_across), coarse_axis(y, cell_across))

        down = self.smooth_down or _CORRELATION_CELLS * cell_down
        across = self.smooth_across or _CORRELATION_CELLS * cell_across
        vp0_across = self.smooth_vp0 or _VP0_LATERAL_FACTOR * across
        lengths = [(down, vp0_across, vp0_across) if name == "vp0" else (down, across, across) for name in names]
        damp = _SECTOR_DAMPING * self.damp if by_sector else self.damp
        return Unknowns(names, coarse_axes, np.array(lengths), damp)
