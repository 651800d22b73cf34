"""The traces of modelled CMP gathers, made a run at a time so that the survey need not fit in memory.

Kinematic traces have a wavelet at the exact two-point time of each base. Exact traces are read from the wave field of a
point source, which is computed once for each different earth.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.execution.machine import require_memory
from azaniso.execution.tasks import task_map
from azaniso.medium.kinematics import reflection_times
from azaniso.medium.layers import Layers
from azaniso.medium.reflectivity import Beds
from azaniso.modelling.point_source import ShotField, shot_field
from azaniso.modelling.recording import Recording, location_seeds
from azaniso.modelling.responses import first_alike

# Each run of traces has its own seed, so to change this number would change the noise that a seed gives.
TRACES_PER_RUN = 512


@dataclass(frozen=True)
class Spread:
    """Where the traces are. They are numbered from 0, in the order of `axes`.

    `x` and `y` are the offset vectors of one gather, which is repeated at each location of the earth. Where `location`
    is given, they are those of every trace instead, and `location` says which location of the earth lies under each.
    """

    x: Array
    y: Array
    axes: tuple[Axis, ...]
    location: Array | None = None

    @property
    def count(self) -> int:
        return count_of(self.axes)

    @property
    def farthest(self) -> float:
        """The longest offset."""
        return float(np.hypot(self.x, self.y).max())

    def locations(self, traces: Array) -> Array:
        """The location of the earth under each of the traces with these numbers."""
        return traces // len(self.x) if self.location is None else self.location[traces]

    def offsets(self, traces: Array) -> tuple[Array, Array]:
        """Their offsets in x and in y."""
        in_gather = traces % len(self.x)
        return self.x[in_gather], self.y[in_gather]


@dataclass(frozen=True)
class Acquisition:
    """All that the traces depend on, other than the earth."""

    spread: Spread
    time: Axis
    recording: Recording
    seed: int

    @property
    def axes(self) -> tuple[Axis, ...]:
        return (self.time, *self.spread.axes)

    @property
    def period(self) -> float:
        """The period of the wavelet, in samples."""
        return 1 / (self.recording.frequency * self.time.d)

    @property
    def runs(self) -> range:
        return range(math.ceil(self.spread.count / TRACES_PER_RUN))

    def traces_in(self, run: int) -> Array:
        """The numbers of the traces in a run."""
        first = run * TRACES_PER_RUN
        return np.arange(first, min(first + TRACES_PER_RUN, self.spread.count))

    def seed_of(self, run: int) -> Array:
        """The user's seed, checked, and the number of the run."""
        seed, _ = location_seeds(self.seed, 1)[0]
        return np.array([seed, run])


@dataclass(frozen=True)
class KinematicCmps:
    """Traces over `earth`, whose bases reflect with the (location, layer) `amplitude`."""

    acquisition: Acquisition
    earth: Layers
    amplitude: Array

    def runs(self) -> Iterator[Array]:
        """Each run of traces in turn, as (trace, time)."""
        runs = self.acquisition.runs
        return task_map(self._run, runs, len(runs), "blocks")

    def _run(self, run: int) -> Array:
        acquisition = self.acquisition
        time = acquisition.time
        traces = acquisition.traces_in(run)
        location = acquisition.spread.locations(traces)
        x, y = acquisition.spread.offsets(traces)
        arrival = reflection_times(self.earth, location, x, y)
        is_present = self.earth.thickness[location] > 0  # a layer that has pinched out does not reflect

        samples = np.zeros((len(traces), time.n), np.float32)
        acquisition.recording.record(
            samples,
            centre=(arrival - time.o) / time.d,
            period=np.array(acquisition.period),
            amplitude=self.amplitude[location] * is_present,
            peak=np.abs(self.amplitude).max(),
            noise_period=acquisition.period,
            seed=acquisition.seed_of(run),
        )
        return samples


class _EarthTask(NamedTuple):
    """A location of the earth, and the numbers of all the traces that lie over the same beds."""

    location: int
    traces: Array


@dataclass(frozen=True)
class ExactCmps:
    """The traces of a point source over the `beds` of each location."""

    acquisition: Acquisition
    beds: list[Beds]
    fullwave: bool

    def runs(self) -> Iterator[Array]:
        """Each run of traces in turn, as (trace, time)."""
        acquisition = self.acquisition
        clean_traces = self._clean_traces()
        rms = self._rms(clean_traces) if acquisition.recording.noise else 0.0
        for run in acquisition.runs:
            samples = clean_traces(acquisition.traces_in(run))
            acquisition.recording.degrade(samples, rms, acquisition.period, acquisition.seed_of(run))
            yield samples

    def _clean_traces(self) -> Callable[[Array], Array]:
        """A function from the numbers of traces to their samples, without noise."""
        original = first_alike([beds.arrays for beds in self.beds])
        is_one_earth = not original.any()
        if is_one_earth:
            (field,) = task_map(self._field, [0], 1)  # as a task, so that a cluster or a checkpoint serves it
            return lambda traces: field.traces(*self.acquisition.spread.offsets(traces))
        samples = self._over_many_earths(original)
        return lambda traces: samples[traces]

    def _rms(self, clean_traces: Callable[[Array], Array]) -> float:
        """The rms of all the traces, which the noise is relative to."""
        energy = 0.0
        for run in self.acquisition.runs:
            samples = clean_traces(self.acquisition.traces_in(run))
            energy += np.square(samples, dtype=float).sum()
        return float(np.sqrt(energy / count_of(self.acquisition.axes)))

    def _field(self, location: int) -> ShotField:
        acquisition = self.acquisition
        return shot_field(
            self.beds[location],
            time=acquisition.time,
            farthest=acquisition.spread.farthest,
            frequency=acquisition.recording.frequency,
            fullwave=self.fullwave,
        )

    def _over_one_earth(self, task: _EarthTask) -> Array:
        x, y = self.acquisition.spread.offsets(task.traces)
        return self._field(task.location).traces(x, y)

    def _over_many_earths(self, original: Array) -> Array:
        """All the traces at once, since those over one earth may lie anywhere in the survey.

        `original` gives, for each location, the first one that has the same beds.
        """
        spread = self.acquisition.spread
        require_memory(8 * count_of(self.acquisition.axes), "the traces")
        earth_of_trace = original[spread.locations(np.arange(spread.count))]
        by_earth = np.argsort(earth_of_trace, kind="stable")
        earths, starts = np.unique(earth_of_trace[by_earth], return_index=True)
        groups = np.split(by_earth, starts[1:])
        tasks = [_EarthTask(location, traces) for location, traces in zip(earths.tolist(), groups, strict=True)]

        samples = np.empty((spread.count, self.acquisition.time.n), np.float32)
        results = task_map(self._over_one_earth, tasks, len(tasks), "earths")
        for task, modelled in zip(tasks, results, strict=True):
            samples[task.traces] = modelled
        return samples
