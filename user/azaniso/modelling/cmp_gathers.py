"""CMP gathers over flat layers, from exact two-point times."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from azaniso.acquisition.geometry import completed, gathers_in, offset_vectors
from azaniso.core import units
from azaniso.core.axis import Array, Axis, count_of
from azaniso.core.machine import require_memory
from azaniso.core.places import places_of, weights_between
from azaniso.core.report import require
from azaniso.core.table import Table, rows_of
from azaniso.core.tasks import task_map
from azaniso.core.volume import Volume
from azaniso.medium.kinematics import reflection_times
from azaniso.medium.layers import Layers, layer_table, layers_of
from azaniso.modelling.recording import Recording, location_seeds, round_step

_TRACES_TO_A_SEED = 512


@dataclass(frozen=True)
class CmpModelling:
    """`x` and `y` are of one gather, repeated at each location, unless `location` gives that of each trace."""

    earth: Layers
    strength: Array
    x: Array
    y: Array
    location: Array | None
    axes: tuple[Axis, ...]
    recording: Recording
    seed: int

    def _part(self, number: int) -> Array:
        time, total = self.axes[0], count_of(self.axes[1:])
        traces = np.arange(number * _TRACES_TO_A_SEED, min((number + 1) * _TRACES_TO_A_SEED, total))
        location = traces // len(self.x) if self.location is None else self.location[traces]
        times = reflection_times(self.earth, location, self.x[traces % len(self.x)], self.y[traces % len(self.x)])
        part, period = np.zeros((len(traces), time.n), np.float32), 1 / (self.recording.frequency * time.d)
        amplitude, peak = self.strength[location] * (self.earth.thickness[location] > 0), np.abs(self.strength).max()
        seed = np.array([location_seeds(self.seed, 1)[0, 0], number])
        self.recording.record(part, (times - time.o) / time.d, np.array(period), amplitude, peak, period, seed)
        return part

    def blocks(self) -> Iterator[Array]:
        parts = range(-(-count_of(self.axes[1:]) // _TRACES_TO_A_SEED))
        return task_map(self._part, parts, len(parts), "blocks")


def plan_cmp_modelling(
    layers: Table,
    time: tuple[int | None, float, float],
    offset: Axis | None,
    y: Axis | None,
    azimuth: float,
    geometry: Table | None,
    recording: Recording,
    seed: int,
) -> CmpModelling:
    """`time` is the number of samples, or None for enough, the first time and the step."""
    table = layer_table(layers, "the layer table")
    table = table.to_unit(geometry.unit if geometry is not None else offset.unit if offset else "")
    earth, location = layers_of(table, "the layer table"), None
    require(earth.thickness.any(), "the layers have no thickness; give some")
    if geometry is not None:
        require(offset is None and y is None, "geometry= and offset axes are both given; keep one")
        geometry = completed(geometry)
        east, north = offset_vectors(geometry)
        gather, places = gathers_in(geometry, by_sector=False)
        axes: tuple[Axis, ...] = (*geometry.axes, *table.axes[1:])
        if places.axes or "cdpx" in geometry:
            index, weight = weights_between(places_of(table), places, "the layer table")
            location, axes = index[np.arange(len(index)), weight.argmax(axis=1)][gather], geometry.axes
    else:
        offset = offset or Axis(61, 0.0, round_step(earth.thickness.sum(axis=1).max() / 25))
        along = Axis(offset.n, offset.o, offset.d, "x" if y else "Offset", table.unit)
        axes = (along, *([Axis(y.n, y.o, y.d, "y", table.unit)] if y else []), *table.axes[1:])
        require_memory(32 * offset.n * (y.n if y else 1), "a gather")
        east, north = (grid.ravel() for grid in np.meshgrid(offset.values, y.values if y else 0.0))
    if not y and (geometry is None or "y" not in geometry):
        east, north = east * np.cos(np.radians(azimuth)), east * np.sin(np.radians(azimuth))
    if (farthest := float(np.hypot(east, north).max())) > 0:
        units.require_same_scale(
            farthest + earth.thickness.sum(axis=1).max() / 100, float(earth.vp0.mean()), "the offsets and the layers"
        )
    count, start, step = time
    recording.require_sampling(count, step)
    if count is None:
        slowest = np.hypot(
            earth.interval_times.sum(axis=1),
            farthest / earth.average(earth.vp0, np.zeros(len(earth.vp0)), earth.interval_times.sum(axis=1)),
        )
        count = max(int((1.1 * slowest.max() + 4 / recording.frequency - start) / step), 1)
    require_memory(64.0 * _TRACES_TO_A_SEED * count, "the traces")
    strength = rows_of(table, "amplitude", 1.0)
    require(np.isfinite(strength).all(), "a layer's amplitude is missing; give it, or remove the column")
    return CmpModelling(
        earth, strength, east, north, location, (Axis(count, start, step, "Time", "s"), *axes), recording, seed
    )


def model_cmp_gathers(
    layers: Table,
    *,
    time: Axis | None = None,
    offset: Axis | None = None,
    y: Axis | None = None,
    azimuth: float = 0.0,
    geometry: Table | None = None,
    frequency: float = 25.0,
    noise: float = 0.0,
    missing: float = 0.0,
    seed: int = 1,
) -> Volume:
    """Model CMP gathers of flat layers, with exact elastic or acoustic reflection times.

    Parameters
    ----------
    layers : each layer's base reflects, with the layer's `amplitude` (default 1).
    time : by default at 4 ms, to past the last arrival.
    offset, azimuth : full offsets along one azimuth, in degrees. With `y` too they are the x of a 3-D gather.
    geometry : irregular traces instead. If it has bins, each trace lies over the nearest location of the layers.
    frequency, noise, missing, seed : as in `model_angle_gathers`.
    """
    sampling = (time.n, time.o, time.d) if time else (None, 0.0, 0.004)
    plan = plan_cmp_modelling(
        layers, sampling, offset, y, azimuth, geometry, Recording(frequency, noise, missing), seed
    )
    require_memory(8 * count_of(plan.axes), "the gathers")
    return Volume(np.concatenate(list(plan.blocks())).reshape([axis.n for axis in reversed(plan.axes)]), plan.axes)
