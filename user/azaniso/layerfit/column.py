"""The background under one gather, on its two-way vertical time.

The fit works in that time rather than in depth, since the wavelet then has one length from top to bottom.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.medium import surface
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import USUAL_SHEAR

_SLABS_TO_A_PERIOD = 4  # moveout is linear in depth within a slab


@dataclass(frozen=True)
class Slabs:
    """The background averaged between `edges`, in seconds. Each slab lies in one cell of the unknowns."""

    edges: Array
    vp0: Array  # rms
    surfaces: Array  # (slab, 8)
    shear_ratio: Array  # (vs0 / vp0)² of the background
    model_shear_ratio: Array  # that of the fitted layers
    cell: Array

    @property
    def times(self) -> Array:
        return np.diff(self.edges)


@dataclass(frozen=True)
class CellMedia:
    """Each cell's medium, averaged over azimuth: S and E of its slowness surface, and vp0²."""

    second: Array
    fourth: Array
    vp0_squared: Array

    def slopes(self, slowness2: Array) -> tuple[Array, Array, Array]:
        """(..., cell) vp0 q and its derivatives by S and E, at squared horizontal slownesses."""
        return surface.slopes(self.second, self.fourth, slowness2[..., None] * self.vp0_squared)


def cut_evenly(bounds: Array, pieces: Array) -> Array:
    """The edges that cut each interval between `bounds` into its number of equal `pieces`."""
    return np.interp(np.arange(pieces.sum() + 1), np.append(0, np.cumsum(pieces)), bounds)


def overlaps(edges: Array, other_edges: Array) -> Array:
    """(interval, other interval) lengths that two divisions of one axis have in common."""
    shared = np.minimum(edges[1:, None], other_edges[1:]) - np.maximum(edges[:-1, None], other_edges[:-1])
    return np.maximum(shared, 0)


class Column:
    """A background of one location, continued to below the depth `bottom`."""

    def __init__(self, background: Layers, bottom: float) -> None:
        thickness = background.thickness[0].copy()
        thickness[-1] += 2 * bottom  # room for events that image above their true depth
        present = thickness > 0
        self._vp0 = background.vp0[0, present]
        self._coefficients = background.coefficients[0, present]
        self._shear_ratio = background.shear_ratio[0, present]
        self._depths = np.concatenate([[0], np.cumsum(thickness[present])])
        self._times = np.concatenate([[0], np.cumsum(2 * thickness[present] / self._vp0)])

    def time_at(self, depth: Array | float) -> Array:
        return np.asarray(np.interp(depth, self._depths, self._times))

    def depth_at(self, time: Array | float) -> Array:
        return np.asarray(np.interp(time, self._times, self._depths))

    def time_axis(self, depth: Axis) -> Axis:
        """As many samples as the gather has below the surface, over the same range."""
        first, last = self.time_at(np.array([depth.o, depth.last]))
        count = int(np.count_nonzero(depth.values >= 0))
        return Axis(count, float(first), float(last - first) / (count - 1), "Time", "s")

    def velocity_at(self, time: Array) -> Array:
        layer = np.searchsorted(self._times[1:-1], time)
        return self._vp0[layer]

    def _average(self, values: Array, edges: Array) -> Array:
        """The time average between edges of the background's (layer, quantity) values."""
        running = np.cumsum(values * np.diff(self._times)[:, None], axis=0)
        at_edges = np.stack([np.interp(edges, self._times, np.append(0, sums)) for sums in running.T], axis=1)
        return np.diff(at_edges, axis=0) / np.diff(edges)[:, None]

    def slabs(self, cell_edges: Array, period: float, vsvp: float | None) -> Slabs:
        """Each cell cut into equal slabs, a fraction of the wavelet's `period` thick.

        The fitted layers have the given `vsvp`, or else the background's, or else that of usual rocks.
        """
        counts = np.ceil(np.diff(cell_edges) * _SLABS_TO_A_PERIOD / period).astype(int)
        edges = cut_evenly(cell_edges, counts)
        square, shear_ratio = self._average(np.stack([self._vp0**2, self._shear_ratio], axis=1), edges).T
        vp0 = np.sqrt(square)
        assumed = np.where(shear_ratio > 0, shear_ratio, USUAL_SHEAR)
        return Slabs(
            edges=edges,
            vp0=vp0,
            surfaces=surface.from_coefficients(self._average(self._coefficients, edges), vp0),
            shear_ratio=shear_ratio,
            model_shear_ratio=assumed if vsvp is None else np.full(len(vp0), vsvp**2),
            cell=np.repeat(np.arange(len(counts)), counts),
        )
