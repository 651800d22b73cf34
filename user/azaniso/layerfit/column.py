"""The background under one gather, on its two-way vertical time.

The fit works in that time rather than in depth, since the wavelet then has one length from top to bottom.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.medium import surface
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import USUAL_SHEAR

_SLABS_TO_A_PERIOD = 4  # Moveout is taken as linear in depth within a slab.
_ROOM_BELOW = 2  # times the depth of the gather, for events that image above their true depth


@dataclass(frozen=True)
class Slabs:
    """The background averaged between `edges`, in seconds. The other arrays have a row for each slab."""

    edges: Array
    vp0: Array  # rms
    surfaces: Array  # (slab, term)
    shear_ratio: Array  # (vs0 / vp0)² of the background
    model_shear_ratio: Array  # that of the fitted layers
    cell: Array  # the cell of the unknowns that the slab lies in

    @property
    def times(self) -> Array:
        """The two-way time across each slab."""
        return np.diff(self.edges)

    def containing(self, times: Array) -> Array:
        """The slab in which each of these times lies."""
        return np.searchsorted(self.edges[1:-1], times)


@dataclass(frozen=True)
class CellMedia:
    """Each cell's medium, averaged over azimuth: S and E of its slowness surface, and vp0²."""

    second: Array
    fourth: Array
    vp0_squared: Array

    def slopes(self, slowness2: Array) -> surface.Slopes:
        """The (..., cell) vp0 q and its derivatives by S and E, at squared horizontal slownesses."""
        return surface.slopes(self.second, self.fourth, slowness2[..., None] * self.vp0_squared)


def cut_evenly(bounds: Array, pieces: Array) -> Array:
    """The edges that cut each interval between `bounds` into its number of equal `pieces`."""
    pieces_above_bound = np.append(0, np.cumsum(pieces))
    return np.interp(np.arange(pieces.sum() + 1), pieces_above_bound, bounds)


def overlaps(edges: Array, other_edges: Array) -> Array:
    """The (interval, other interval) lengths that two divisions of one axis have in common."""
    tops = np.maximum(edges[:-1, None], other_edges[:-1])
    bases = np.minimum(edges[1:, None], other_edges[1:])
    return np.maximum(bases - tops, 0)


class Column:
    """A background of one location, continued to well below the depth `bottom`."""

    def __init__(self, background: Layers, bottom: float) -> None:
        thickness = background.thickness[0].copy()
        thickness[-1] += _ROOM_BELOW * bottom
        present = thickness > 0
        self._vp0 = background.vp0[0, present]
        self._coefficients = background.coefficients[0, present]
        self._shear_ratio = background.shear_ratio[0, present]
        # These two are of the interfaces, from the surface down.
        self._depths = np.append(0, np.cumsum(thickness[present]))
        self._times = np.append(0, np.cumsum(2 * thickness[present] / self._vp0))

    def time_at(self, depth: Array | float) -> Array:
        return np.asarray(np.interp(depth, self._depths, self._times))

    def depth_at(self, time: Array | float) -> Array:
        return np.asarray(np.interp(time, self._times, self._depths))

    def time_axis(self, depth: Axis) -> Axis:
        """An axis with as many samples as the gather has below the surface, over the same range."""
        first, last = self.time_at(np.array([depth.o, depth.last]))
        count = int(np.count_nonzero(depth.values >= 0))
        return Axis(count, float(first), float(last - first) / (count - 1), "Time", "s")

    def velocity_at(self, time: Array) -> Array:
        layer = np.searchsorted(self._times[1:-1], time)
        return self._vp0[layer]

    def _average(self, values: Array, edges: Array) -> Array:
        """The time average between `edges` of one value for each of the background's layers."""
        integral = np.append(0, np.cumsum(values * np.diff(self._times)))
        return np.diff(np.interp(edges, self._times, integral)) / np.diff(edges)

    def slabs(self, cell_edges: Array, period: float, vsvp: float | None) -> Slabs:
        """Each cell cut into equal slabs, a fraction of the wavelet's `period` thick.

        The fitted layers have the given `vsvp`, or else the background's, or else that of usual rocks.
        """
        slabs_in_cell = np.ceil(np.diff(cell_edges) * _SLABS_TO_A_PERIOD / period).astype(int)
        edges = cut_evenly(cell_edges, slabs_in_cell)
        vp0 = np.sqrt(self._average(self._vp0**2, edges))
        coefficients = np.stack([self._average(values, edges) for values in self._coefficients.T], axis=1)
        shear_ratio = self._average(self._shear_ratio, edges)
        model_shear_ratio = np.where(shear_ratio > 0, shear_ratio, USUAL_SHEAR)
        if vsvp is not None:
            model_shear_ratio = np.full(len(vp0), vsvp**2)
        return Slabs(
            edges=edges,
            vp0=vp0,
            surfaces=surface.from_coefficients(coefficients, vp0),
            shear_ratio=shear_ratio,
            model_shear_ratio=model_shear_ratio,
            cell=np.repeat(np.arange(len(slabs_in_cell)), slabs_in_cell),
        )
