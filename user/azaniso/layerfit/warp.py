"""A gather flattened with a trial model, and how its events would move if the model changed.

An event images where the background's intercept time equals the true one. A trial model is the background plus an
`update`: a (cell, 8) change to the slowness surface in each cell.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.layerfit._warp import Lookup, Sampling, fill_flattened, fill_migrated_times
from azaniso.layerfit.by_ray import at_background_offsets, slowness_at_same_offset
from azaniso.layerfit.column import CellMedia, Column, Slabs
from azaniso.layerfit.rings import azimuth_nodes
from azaniso.medium import surface
from azaniso.medium.surface import MEAN_E, MEAN_S
from azaniso.survey.angle_gathers import AngleLayout

_SLOWNESS_NODES = 48  # interpolation then costs under 1% of the quartic moveout, even where velocity trebles
_RAY_ROOM = 1.3  # a slower earth reaches the background's offset with a greater slowness
_MATCH_ANGLE = 38.0  # degrees: about where the sixth order starts to matter in usual gathers


@dataclass(frozen=True)
class Sensitivity:
    """For events at some angles: how the time of the flattened event answers each cell's S and E.

    Both are (event, ring, cell), in seconds.
    """

    by_second: Array
    by_fourth: Array


def in_time(gather: Array, column: Column, depth: Axis) -> Array:
    """The (trace, depth) gather on the column's time axis, as it was migrated."""
    time = column.time_axis(depth)
    ends = np.array([0, time.last])
    return _flattened(gather, np.tile(ends, (len(gather), 1)), _lookup(column, depth, ends, time.values))


def _lookup(column: Column, depth: Axis, edges: Array, times: Array) -> Lookup:
    step = column.time_axis(depth).d / 2
    depths = column.depth_at(np.arange(0, edges[-1] + 2 * step, step))
    return Lookup(np.interp(times, edges, np.arange(len(edges))), (depths - depth.o) / depth.d, step)


def _flattened(gather: Array, migrated: Array, lookup: Lookup) -> Array:
    flat = np.empty((len(gather), len(lookup.edge_of_output)), np.float32)
    fill_flattened(gather, migrated, lookup, flat)
    return flat


class Warp:
    """The kinematics of one gather's traces. With `by_ray` a trace keeps its offset, and otherwise its slowness."""

    def __init__(self, layout: AngleLayout, column: Column, slabs: Slabs, by_ray: bool) -> None:
        self._slabs = slabs
        self._column = column
        self._depth = layout.depth
        self._by_ray = by_ray
        nodes = azimuth_nodes(layout.azimuth)
        self._azimuths = nodes.values
        media = surface.profile(slabs.surfaces, slabs.shear_ratio, nodes.values, _MATCH_ANGLE)

        time = column.time_axis(layout.depth)
        slab = np.searchsorted(slabs.edges[1:-1], time.values)
        nearest = np.where(nodes.share > 0.5, nodes.after, nodes.before)
        slowness = surface.slowness_at_angles(media, layout.angle, nearest)[:, slab] / column.velocity_at(time.values)
        step = slowness.max() * (_RAY_ROOM if by_ray else 1) / (_SLOWNESS_NODES - 1.01)
        self._slownesses = step * np.arange(_SLOWNESS_NODES)
        self._background = surface.intercept_table(media, slabs.vp0, slabs.times, self._slownesses)
        self._sampling = Sampling(
            slowness_node=np.ascontiguousarray(slowness / step, np.float32),
            before=nodes.before,
            after=nodes.after,
            share=nodes.share,
            first_time=time.o,
            time_step=time.d,
        )

    def _surfaces(self, update: Array) -> Array:
        return surface.bounded(self._slabs.surfaces + update[self._slabs.cell])

    def migrated_times(self, update: Array) -> Array:
        """(trace, interface): the times at which the gather shows reflectors at the edges of the slabs."""
        surfaces = self._surfaces(update)
        media = surface.profile(surfaces, self._slabs.model_shear_ratio, self._azimuths, _MATCH_ANGLE)
        table = surface.intercept_table(media, self._slabs.vp0, self._slabs.times, self._slownesses)
        if self._by_ray:
            table = at_background_offsets(
                table,
                self._background,
                slabs=self._slabs,
                surfaces=surfaces,
                media=media,
                azimuths=self._azimuths,
                slownesses=self._slownesses,
            )
        migrated = np.empty((len(self._sampling.share), len(self._slabs.edges)))
        fill_migrated_times(table, self._background, self._slabs.edges, self._sampling, migrated)
        return migrated

    def flattened(self, gather: Array, migrated: Array, times: Array) -> Array:
        """The (trace, depth) gather as (trace, time), with the events that `migrated_times` foresaw made flat."""
        return _flattened(gather, migrated, _lookup(self._column, self._depth, self._slabs.edges, times))

    def sensitivity(self, update: Array, event_times: Array, angles: Array) -> Sensitivity:
        """Of events at these vertical times and angles in degrees, for the model's mean over azimuth."""
        slabs = self._slabs
        starts = np.flatnonzero(np.diff(slabs.cell, prepend=-1))
        times = np.add.reduceat(slabs.times, starts)

        def cell_means(values: Array) -> Array:
            return np.add.reduceat(values * slabs.times, starts) / times

        surfaces = self._surfaces(update)
        tops = slabs.edges[starts]
        own_slab = np.searchsorted(slabs.edges[1:-1], event_times)
        sine2 = np.sin(np.radians(angles)) ** 2
        own = slabs.surfaces[own_slab]
        phase_velocity2 = 1 + (own[:, MEAN_S, None] - 1) * sine2 + own[:, MEAN_E, None] * sine2**2
        slowness2 = sine2 / (phase_velocity2 * slabs.vp0[own_slab, None] ** 2)
        crossed = np.clip(event_times[:, None] - tops, 0, times)[:, None]
        model = CellMedia(cell_means(surfaces[:, MEAN_S]), cell_means(surfaces[:, MEAN_E]), cell_means(slabs.vp0**2))
        if self._by_ray:
            migrated = CellMedia(
                cell_means(slabs.surfaces[:, MEAN_S]), cell_means(slabs.surfaces[:, MEAN_E]), model.vp0_squared
            )
            slowness2 = slowness_at_same_offset(slowness2, migrated, model, crossed)
        vertical, by_second, by_fourth = model.slopes(slowness2)
        at_event = np.take_along_axis(vertical, slabs.cell[own_slab, None, None], axis=2)
        return Sensitivity(by_second * crossed / at_event, by_fourth * crossed / at_event)
