"""A gather flattened with a trial model, and how its events would move if the model changed.

An event images where the background's intercept time equals the true one. A trial model is the background plus an
`update`: a (cell, term) change to the slowness surface in each cell.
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

_SLOWNESS_NODES = 48  # Interpolation then costs under 1% of the quartic moveout, even where velocity trebles.
_TABLE_MARGIN = 1.01  # The largest slowness lies this many nodes from the end, so that one node is always beyond it.
_RAY_ROOM = 1.3  # A slower earth reaches the background's offset with a greater slowness.
_MATCH_ANGLE = 38.0  # degrees: about where the sixth order starts to matter in usual gathers
_LOOKUPS_PER_SAMPLE = 2  # The table from time to depth is finer than the gather, to follow the bends at interfaces.


@dataclass(frozen=True)
class Sensitivity:
    """The derivatives of the times of flattened events by each cell's S and E.

    Both are (event, ring, cell), in seconds.
    """

    by_second: Array
    by_fourth: Array


def in_time(gather: Array, column: Column, depth: Axis) -> Array:
    """The (trace, depth) gather on the column's time axis, as it was migrated."""
    time = column.time_axis(depth)
    ends = np.array([0, time.last])
    unmoved = np.tile(ends, (len(gather), 1))
    return _flattened(gather, unmoved, _lookup(column, depth, ends, time.values))


def _lookup(column: Column, depth: Axis, edges: Array, times: Array) -> Lookup:
    """For output samples at these `times`, and migrated times that are known at the `edges`."""
    step = column.time_axis(depth).d / _LOOKUPS_PER_SAMPLE
    depths = column.depth_at(np.arange(0, edges[-1] + 2 * step, step))
    return Lookup(
        edge_of_output=np.interp(times, edges, np.arange(len(edges))),
        sample_of_time=(depths - depth.o) / depth.d,
        time_step=step,
    )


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
        self._first_slabs = np.flatnonzero(np.diff(slabs.cell, prepend=-1))  # of each cell
        self._cell_times = np.add.reduceat(slabs.times, self._first_slabs)
        nodes = azimuth_nodes(layout.azimuth)
        self._azimuths = nodes.values
        media = surface.profile(slabs.surfaces, slabs.shear_ratio, nodes.values, _MATCH_ANGLE)

        # The slowness of a sample is that of its trace's angle, in the background at its own depth.
        time = column.time_axis(layout.depth)
        nearest_azimuth = np.where(nodes.share > 0.5, nodes.after, nodes.before)
        scaled_in_slabs = surface.slowness_at_angles(media, layout.angle, nearest_azimuth)
        slowness = scaled_in_slabs[:, slabs.containing(time.values)] / column.velocity_at(time.values)

        largest = slowness.max() * (_RAY_ROOM if by_ray else 1)
        slowness_step = largest / (_SLOWNESS_NODES - _TABLE_MARGIN)
        self._slownesses = slowness_step * np.arange(_SLOWNESS_NODES)
        self._background = surface.intercept_table(media, slabs.vp0, slabs.times, self._slownesses)
        self._sampling = Sampling(
            slowness_node=np.ascontiguousarray(slowness / slowness_step, np.float32),
            before=nodes.before,
            after=nodes.after,
            share=nodes.share,
            first_time=time.o,
            time_step=time.d,
        )

    def migrated_times(self, update: Array) -> Array:
        """The (trace, interface) times at which the gather shows reflectors at the edges of the slabs."""
        slabs = self._slabs
        surfaces = self._surfaces(update)
        media = surface.profile(surfaces, slabs.model_shear_ratio, self._azimuths, _MATCH_ANGLE)
        table = surface.intercept_table(media, slabs.vp0, slabs.times, self._slownesses)
        if self._by_ray:
            table = at_background_offsets(
                table,
                self._background,
                slabs=slabs,
                surfaces=surfaces,
                media=media,
                azimuths=self._azimuths,
                slownesses=self._slownesses,
            )
        migrated = np.empty((len(self._sampling.share), len(slabs.edges)))
        fill_migrated_times(table, self._background, slabs.edges, self._sampling, migrated)
        return migrated

    def flattened(self, gather: Array, migrated: Array, times: Array) -> Array:
        """The (trace, depth) gather as (trace, time), with the events that `migrated_times` predicted made flat."""
        return _flattened(gather, migrated, _lookup(self._column, self._depth, self._slabs.edges, times))

    def sensitivity(self, update: Array, event_times: Array, angles: Array) -> Sensitivity:
        """The sensitivity of events at these vertical times and angles in degrees, in the model's mean over azimuth.

        A cell changes the intercept time by its change in vp0 q times the time spent in it. The event then moves by
        that over the vp0 q at its own depth.
        """
        slabs = self._slabs
        event_slabs = slabs.containing(event_times)
        cell_tops = slabs.edges[self._first_slabs]
        time_in_cell = np.clip(event_times[:, None] - cell_tops, 0, self._cell_times)[:, None]  # (event, 1, cell)
        model = self._cell_media(self._surfaces(update))
        slowness2 = self._squared_slowness(event_slabs, angles)
        if self._by_ray:
            slowness2 = slowness_at_same_offset(slowness2, self._cell_media(slabs.surfaces), model, time_in_cell)
        slopes = model.slopes(slowness2)
        vertical_at_event = np.take_along_axis(slopes.vertical, slabs.cell[event_slabs, None, None], axis=2)
        return Sensitivity(
            by_second=slopes.by_second * time_in_cell / vertical_at_event,
            by_fourth=slopes.by_fourth * time_in_cell / vertical_at_event,
        )

    def _surfaces(self, update: Array) -> Array:
        """The (slab, term) surfaces of the trial model."""
        return surface.bounded(self._slabs.surfaces + update[self._slabs.cell])

    def _cell_media(self, surfaces: Array) -> CellMedia:
        """The time average over each cell of these (slab, term) surfaces."""

        def cell_means(values: Array) -> Array:
            return np.add.reduceat(values * self._slabs.times, self._first_slabs) / self._cell_times

        return CellMedia(
            second=cell_means(surfaces[:, MEAN_S]),
            fourth=cell_means(surfaces[:, MEAN_E]),
            vp0_squared=cell_means(self._slabs.vp0**2),
        )

    def _squared_slowness(self, event_slabs: Array, angles: Array) -> Array:
        """The (event, ring) p² of these angles in the background, by its phase velocity in weak anisotropy."""
        sine2 = np.sin(np.radians(angles)) ** 2
        background = self._slabs.surfaces[event_slabs]
        relative_velocity2 = 1 + (background[:, MEAN_S, None] - 1) * sine2 + background[:, MEAN_E, None] * sine2**2
        return sine2 / (relative_velocity2 * self._slabs.vp0[event_slabs, None] ** 2)
