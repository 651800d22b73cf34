"""The update of a gridded model: a few parameters on a coarse grid, with a smooth Gaussian prior."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, require_choice
from azaniso.numerics.grids import along

# How far off a starting model is expected to be: vp0 as a fraction, and azimuth in degrees.
SPREADS = {"vp0": 0.03, "azimuth": 15.0} | dict.fromkeys(
    ("eps1", "eps2", "eps", "delta1", "delta2", "delta", "delta3"), 0.05
)
_SHARED = 0.6  # of the variance along each axis


def moved_by(name: str) -> tuple[str, ...]:
    return (name + "1", name + "2") if name in ("eps", "delta") else (name,)


def checked_names(update: Sequence[str]) -> tuple[str, ...]:
    names = (update,) if isinstance(update, str) else tuple(update)
    for name in names:
        require_choice("update", name, *SPREADS)
    moved = [part for name in names for part in moved_by(name)]
    require(len(set(moved)) == len(moved) > 0, "update= must name each parameter once")
    return names


def coarse_axis(axis: Axis, step: float) -> Axis:
    """Every so many of the model's nodes, so that the two grids agree on what is linear."""
    every = max(round(step / axis.d), 1)
    return Axis(-(-(axis.n - 1) // every) + 1, axis.o, axis.d * every, axis.label, axis.unit)


@dataclass(frozen=True)
class Unknowns:
    """Updates are (y, x, depth, parameter, ...). `lengths` are those of the prior along depth, x and y, by parameter."""

    names: tuple[str, ...]
    axes: tuple[Axis, ...]
    lengths: Array
    damp: float

    @property
    def shape(self) -> tuple[int, ...]:
        return (*(axis.n for axis in self.axes[::-1]), len(self.names))

    @property
    def cells(self) -> Array:
        return np.array([(axis.o, axis.d, axis.n) for axis in (*self.axes[1:], self.axes[0])])

    @cached_property
    def _roots(self) -> list[list[Array]]:
        """The symmetric root of the covariance along each axis: a Matérn part, since a Gaussian one would forbid all
        detail, and a constant part, since a starting model is often wrong in one way throughout."""
        found = []
        for lengths in self.lengths:
            distances = [
                np.sqrt(5) * np.abs(a.values - a.values[:, None]) / length
                for a, length in zip(self.axes, lengths, strict=True)
            ]
            pairs = [np.linalg.eigh(_SHARED + (1 - _SHARED) * (1 + r + r * r / 3) * np.exp(-r)) for r in distances]
            found.append([(vectors * np.sqrt(np.maximum(sizes, 0))) @ vectors.T for sizes, vectors in pairs])
        return found

    @cached_property
    def _mixing(self) -> Array:
        """What is independent is delta and the departures from an ellipse, so eps goes with delta where data are silent."""
        rows = dict(zip(self.names, np.diag([SPREADS[name] / self.damp for name in self.names]), strict=True))
        for plane in ("", "1", "2"):
            if "eps" + plane in rows:
                rows["eps" + plane] = rows["eps" + plane] + rows.get("delta" + plane, rows.get("delta", 0))
        if "delta3" in rows:
            rows["delta3"] = rows["delta3"] + rows.get("eps1", 0) - rows.get("eps2", 0)
        return np.array(list(rows.values()))

    def coloured(self, white: Array, transposed: bool = False) -> Array:
        """Updates from (unknown, column) numbers of unit variance."""
        grid = white.reshape(*self.shape, -1)
        grid = self._mixing.T @ grid if transposed else grid.copy()
        for k, roots in enumerate(self._roots):
            part = grid[:, :, :, k]
            for dimension, root in zip((2, 1, 0), roots, strict=True):
                part = np.moveaxis(np.tensordot(root, part, (1, dimension)), 0, dimension)
            grid[:, :, :, k] = part
        return (grid if transposed else self._mixing @ grid).reshape(white.shape)

    def on_grid(self, values: Array, axes: Sequence[Axis]) -> Array:
        """(y, x, depth) values at the nodes of the model."""
        for k, (coarse, fine) in enumerate(zip(self.axes, axes, strict=True)):
            values = along(values, coarse, fine.values, -1 - k)
        return values

    def applied(self, start: Mapping[str, Array], update: Array, axes: Sequence[Axis]) -> dict[str, Array]:
        model = dict(start)
        for name, change in zip(self.names, np.moveaxis(update.reshape(self.shape), -1, 0), strict=True):
            change = self.on_grid(change, axes)
            if name == "vp0":
                model |= {speed: start[speed] * np.exp(change) for speed in ("vp0", "vs0")}
            else:
                model |= {part: start[part] + change for part in moved_by(name)}
        return model
