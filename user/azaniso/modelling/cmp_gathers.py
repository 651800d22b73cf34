"""CMP gathers over flat layers, from exact two-point times or from the reflectivity method."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory
from azaniso.execution.tasks import task_map
from azaniso.medium.beds import beds_of
from azaniso.medium.kinematics import reflection_times
from azaniso.medium.layers import Layers, layer_table
from azaniso.medium.reflectivity import Beds
from azaniso.modelling.point_source import ShotField, shot_field
from azaniso.modelling.recording import Recording, location_seeds, round_step
from azaniso.modelling.responses import FULLWAVE, KINEMATIC, first_alike, kinematic_amplitudes, reflecting_layers
from azaniso.survey.geometry import completed, gathers_in, offset_vectors
from azaniso.survey.places import places_of, weights_between

_TRACES_TO_A_SEED = 512


@dataclass(frozen=True)
class _Traces:
    """`x` and `y` are of one gather, repeated at each location, unless `location` gives that of each trace."""

    x: Array
    y: Array
    location: Array | None
    axes: tuple[Axis, ...]
    recording: Recording
    seed: int

    @property
    def parts(self) -> range:
        return range(-(-count_of(self.axes[1:]) // _TRACES_TO_A_SEED))

    @property
    def period(self) -> float:
        """Of the wavelet, in samples."""
        return 1 / (self.recording.frequency * self.axes[0].d)

    def in_part(self, number: int) -> Array:
        return np.arange(number * _TRACES_TO_A_SEED, min((number + 1) * _TRACES_TO_A_SEED, count_of(self.axes[1:])))

    def seed_of(self, number: int) -> Array:
        return np.array([location_seeds(self.seed, 1)[0, 0], number])

    def locations(self, traces: Array) -> Array:
        return traces // len(self.x) if self.location is None else self.location[traces]

    def offsets(self, traces: Array) -> tuple[Array, Array]:
        return self.x[traces % len(self.x)], self.y[traces % len(self.x)]


@dataclass(frozen=True)
class KinematicCmps(_Traces):
    earth: Layers
    strength: Array

    def _part(self, number: int) -> Array:
        time = self.axes[0]
        traces = self.in_part(number)
        location = self.locations(traces)
        centre = (reflection_times(self.earth, location, *self.offsets(traces)) - time.o) / time.d
        amplitude = self.strength[location] * (self.earth.thickness[location] > 0)
        peak = np.abs(self.strength).max()
        part = np.zeros((len(traces), time.n), np.float32)
        self.recording.record(part, centre, np.array(self.period), amplitude, peak, self.period, self.seed_of(number))
        return part

    def blocks(self) -> Iterator[Array]:
        return task_map(self._part, self.parts, len(self.parts), "blocks")


@dataclass(frozen=True)
class ExactCmps(_Traces):
    beds: list[Beds]
    fullwave: bool

    def _field(self, location: int) -> ShotField:
        farthest = float(np.hypot(self.x, self.y).max())
        return shot_field(self.beds[location], self.axes[0], farthest, self.recording.frequency, self.fullwave)

    def _over_one_earth(self, task: tuple[int, Array]) -> Array:
        location, traces = task
        return self._field(location).traces(*self.offsets(traces))

    def _over_many_earths(self, twin: Array) -> Array:
        """All traces at once, since those over one earth may lie anywhere in the survey."""
        require_memory(8 * count_of(self.axes), "the traces")
        earth = twin[self.locations(np.arange(count_of(self.axes[1:])))]
        order = np.argsort(earth, kind="stable")
        distinct, starts = np.unique(earth[order], return_index=True)
        tasks = list(zip(distinct.tolist(), np.split(order, starts[1:]), strict=True))
        samples = np.empty((len(earth), self.axes[0].n), np.float32)
        for (_, traces), modelled in zip(
            tasks, task_map(self._over_one_earth, tasks, len(tasks), "earths"), strict=True
        ):
            samples[traces] = modelled
        return samples

    def _clean_traces(self) -> Callable[[Array], Array]:
        """What gives the traces with some numbers, without noise."""
        twin = first_alike([beds.arrays for beds in self.beds])
        if twin.any():
            return self._over_many_earths(twin).__getitem__
        (field,) = task_map(self._field, [0], 1)
        return lambda traces: field.traces(*self.offsets(traces))

    def blocks(self) -> Iterator[Array]:
        clean = self._clean_traces()
        measured = self.parts if self.recording.noise else ()
        energy = sum(np.square(clean(self.in_part(number)), dtype=float).sum() for number in measured)
        rms = float(np.sqrt(energy / count_of(self.axes)))
        for number in self.parts:
            part = clean(self.in_part(number))
            self.recording.degrade(part, rms, self.period, self.seed_of(number))
            yield part


def plan_cmp_modelling(
    layers: Table,
    time: tuple[int | None, float, float],
    offset: Axis | None,
    y: Axis | None,
    azimuth: float,
    geometry: Table | None,
    recording: Recording,
    seed: int,
    response: str = KINEMATIC,
) -> KinematicCmps | ExactCmps:
    """`time` is the number of samples, or None for enough, the first time and the step."""
    table = layer_table(layers, "the layer table")
    table = table.to_unit(geometry.unit if geometry is not None else offset.unit if offset else "")
    earth = reflecting_layers(table, response)
    location = None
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
    axes = (Axis(count, start, step, "Time", "s"), *axes)
    if response == KINEMATIC:
        return KinematicCmps(east, north, location, axes, recording, seed, earth, kinematic_amplitudes(table))
    return ExactCmps(east, north, location, axes, recording, seed, beds_of(table), response == FULLWAVE)


def model_cmp_gathers(
    layers: Table,
    *,
    response: str = "kinematic",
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
    """Model CMP gathers of flat layers, with exact reflection times or as the waves of a point source.

    Parameters
    ----------
    layers : the earth, as a layer table.
    response : "kinematic", "primaries" or "fullwave", as in `model_angle_gathers`. The last two give the vertical
        motion of the up-going P-waves from a point source, multiplied by time. They are scaled so that the base of a
        uniform first bed has its reflection coefficient times the cosine of the angle. Each earth takes seconds.
    time : by default at 4 ms, to past the last arrival.
    offset, azimuth : full offsets along one azimuth, in degrees. With `y` too they are the x of a 3-D gather.
    geometry : irregular traces instead. If it has bins, each trace lies over the nearest location of the layers.
    frequency, missing, seed : as in `model_angle_gathers`.
    noise : rms of band-limited noise, as a fraction of the largest amplitude (kinematic) or of the rms of all traces.

    Returns
    -------
    Axes time, offset, locations; time, x, y, locations; or time and the axes of `geometry`.
    """
    sampling = (time.n, time.o, time.d) if time else (None, 0.0, 0.004)
    plan = plan_cmp_modelling(
        layers, sampling, offset, y, azimuth, geometry, Recording(frequency, noise, missing), seed, response
    )
    require_memory(8 * count_of(plan.axes), "the gathers")
    return Volume(np.concatenate(list(plan.blocks())).reshape([axis.n for axis in reversed(plan.axes)]), plan.axes)
