"""Reflection times and synthetic traces of a survey over dipping and curved reflectors."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, tally
from azaniso.data.open_axis import OpenAxis
from azaniso.data.streams import Sink, Written
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory
from azaniso.execution.tasks import task_map
from azaniso.modelling import defaults
from azaniso.modelling.recording import Recording, location_seeds
from azaniso.numerics.grids import Field
from azaniso.rays._shooting import AIM_SIZE, AIM_X, AIM_Y, RayProblem, connect
from azaniso.rays.earth import earth_of, model_table, require_overlap
from azaniso.rays.ends import stations
from azaniso.rays.reflectors import Reflector, reflectors_of
from azaniso.survey.geometry import completed, stations_of
from azaniso.survey.streaming import collected_traces

# The traces of one task. Each block has its own seed, and each ray in it starts from the one before, so this number
# is fixed: the results do not depend on the cores or the cluster.
_TRACES_AT_ONCE = 512
_BOTTOM_MARGIN = 1.05  # the model is made ready to a little below the deepest reflector
_TAIL_PERIODS = 4  # of the wavelet; by default the traces go on this long after the last arrival

_BYTES_PER_RAY = 100.0  # its time and aim, and the columns of the result
_BYTES_PER_BLOCK_SAMPLE = 64.0  # for the blocks that are under way, and their noise
_BYTES_PER_KEPT_SAMPLE = 8.0


def _blocks(trace_count: int) -> list[slice]:
    return [slice(first, first + _TRACES_AT_ONCE) for first in range(0, trace_count, _TRACES_AT_ONCE)]


def _shoot_block(problems: list[RayProblem], ends: Array) -> tuple[Array, Array]:
    """The (reflector, trace) times and (reflector, trace, AIM_SIZE) aims of some traces."""
    times = np.empty((len(problems), len(ends)))
    aims = np.full((len(problems), len(ends), AIM_SIZE), np.nan)
    for k, problem in enumerate(problems):
        connect(problem, ends, times[k], aims[k])
    return times, aims


def _shoot_survey(problems: list[RayProblem], ends: Array) -> tuple[Array, Array]:
    """The same for all traces, as a task for each block."""
    require_memory(_BYTES_PER_RAY * len(ends) * len(problems), "the times")
    times = np.empty((len(problems), len(ends)))
    aims = np.empty((len(problems), len(ends), AIM_SIZE))
    blocks = _blocks(len(ends))
    results = task_map(partial(_shoot_block, problems), (ends[block] for block in blocks), len(blocks), "blocks")
    for block, (block_times, block_aims) in zip(blocks, results, strict=True):
        times[:, block] = block_times
        aims[:, block] = block_aims
    return times, aims


def _event_table(reflectors: list[Reflector], times: Array, aims: Array, unit: str) -> Table:
    x = aims[..., AIM_X]
    y = aims[..., AIM_Y]
    amplitude = np.array([reflector.amplitude_at(x[k], y[k]) for k, reflector in enumerate(reflectors)])
    amplitude = np.where(np.isnan(times), 0, amplitude)
    reflector_count, trace_count = times.shape
    axes = (Axis(reflector_count, 1.0, label="Horizon"), Axis(trace_count, label="Trace"))
    return Table({"t0": times.T, "x": x.T, "y": y.T, "amplitude": amplitude.T}, axes, unit)


def ray_times(model: Field, geometry: Table, reflectors: Table | Volume) -> Table:
    r"""Find the two-point reflection time for each reflector and each trace of a survey.

    Parameters
    ----------
    model : Table, Volume or float
        A gridded model (see `gridded_model`), a layer table, or an isotropic velocity as a volume or a number.
    geometry : Table
        A row for each trace, with `sx,sy,gx,gy`, or with midpoints and offsets. Stations are at depth 0. The other
        arguments are converted to its unit of length.
    reflectors : Table or Volume
        Planes or surfaces, either of which may have an `amplitude`. A plane is a row with its `depth` at `x,y`
        (default 0), its `dip`, and the `dip_azimuth` that it dips toward, in degrees. Surfaces are a `depth` for each
        horizon on a grid in x and y, and do not reflect where that is NaN.

    Returns
    -------
    Table
        On axes of horizon and trace: the two-way time `t0` in seconds, the `x` and `y` of the reflection point, and the
        reflector's `amplitude` there. Where a ray would turn or graze, the time is NaN and the amplitude is 0.

    Notes
    -----
    With :math:`G(\mathbf{x}, \mathbf{p})` the P-wave's eigenvalue of the Christoffel matrix, a ray obeys

    .. math:: \frac{d\mathbf{x}}{dt} = \frac{1}{2} \frac{\partial G}{\partial \mathbf{p}}, \qquad
              \frac{d\mathbf{p}}{dt} = -\frac{1}{2} \frac{\partial G}{\partial \mathbf{x}} .

    Both legs are shot upward from the reflector. Broyden's method changes the reflection point and the angle until
    they reach the source and the receiver. Where a reflector has several arrivals, one of them is found.

    Examples
    --------
    At 2000 m/s, a reflector 1000 m deep arrives after 1 s, and after 1.25 s at an offset of 1500 m.

    >>> survey = az.Table({"sx": [0, 0], "gx": [0, 1500]})
    >>> found = az.ray_times(2000, survey, az.Table({"depth": [1000]}))
    >>> print(found["t0"][:, 0].round(3))
    [1.   1.25]
    """
    geometry = completed(geometry)
    model = model_table(model, geometry.unit)
    ends = stations_of(geometry)
    gridded = reflectors_of(reflectors, model.unit, stations(ends))
    deepest = max(float(reflector.depth.max()) for reflector in gridded)
    require(deepest > 0, "the reflectors lie above the surface; depth is positive downward")
    bottom = _BOTTOM_MARGIN * deepest
    earth = earth_of(model, bottom)
    require_overlap(earth.map_axes, stations(ends), "model=")
    require_overlap(gridded[0].axes, stations(ends), "reflectors=")

    medium = earth.medium(bottom)
    problems = [RayProblem(medium, reflector.surface, direct=False) for reflector in gridded]
    times, aims = _shoot_survey(problems, ends)
    tally(np.isnan(times), "reflections have no ray, and are left out")
    return _event_table(gridded, times, aims, model.unit)


class _Events(NamedTuple):
    """The (trace, reflector) arrivals of one block of traces."""

    first_trace: int
    times: Array
    amplitudes: Array


@dataclass(frozen=True)
class _Recorder:
    """Makes the traces of a block from its events."""

    time: Axis
    recording: Recording
    peak: float  # the largest amplitude of the whole survey, against which noise is measured
    seed: int

    def __call__(self, events: _Events) -> Array:
        period = 1 / (self.recording.frequency * self.time.d)  # in samples
        centres = (events.times - self.time.o) / self.time.d
        traces = np.zeros((len(centres), self.time.n), np.float32)
        seed = np.array([self.seed, events.first_trace])
        self.recording.record(traces, centres, np.array(period), events.amplitudes, self.peak, period, seed)
        return traces


def model_survey(
    model: Field,
    geometry: Table,
    reflectors: Table | Volume,
    *,
    time: Axis | OpenAxis | None = None,
    frequency: float = defaults.FREQUENCY,
    noise: float = 0.0,
    missing: float = 0.0,
    seed: int = defaults.SEED,
    output: Sink | None = None,
) -> Volume | Written:
    """Model the traces of a survey, with a Ricker wavelet at each of its `ray_times`.

    Parameters
    ----------
    model : Table, Volume or float
        A gridded model (see `gridded_model`), a layer table, or an isotropic velocity as a volume or a number.
    geometry : Table
        A row for each trace, with `sx,sy,gx,gy`, or with midpoints and offsets. Stations are at depth 0.
    reflectors : Table or Volume
        Planes or surfaces, as in `ray_times`.
    time : Axis, optional
        The times of the samples, in seconds. By default they run from 0 to past the last arrival, 4 ms apart.
    frequency : float, default 25.0
        The peak frequency of the wavelet, in Hz.
    noise : float, default 0.0
        The rms of band-limited noise, as a fraction of the largest amplitude.
    missing : float, default 0.0
        The fraction of traces that are dead.
    seed : int, default 1
        The seed of the noise and of the dead traces.
    output : file from `create_file`, optional
        Write the traces there, block by block, and return None.

    Returns
    -------
    Volume
        The traces, on axes of time and trace, in the order of `geometry`.

    Notes
    -----
    Each wavelet has the amplitude of its reflector. There is no spreading, and no diffraction where a reflector ends.

    Examples
    --------
    >>> survey = az.Table({"sx": [0, 0], "gx": [0, 1500]})
    >>> traces = az.model_survey(2000, survey, az.Table({"depth": [1000]}), time=az.Axis(700, 0, 0.002))
    >>> print(traces.axes[0].values[traces.data.argmax(axis=-1)])
    [1.   1.25]
    """
    recording = Recording(frequency, noise, missing)
    time = time or OpenAxis()
    time_step = defaults.TIME_STEP if time.d is None else time.d
    recording.require_sampling(time.n, time_step)
    ((survey_seed, _),) = location_seeds(seed, 1)

    events = ray_times(model, geometry, reflectors)
    require(np.isfinite(events["t0"]).any(), "no ray reaches a reflector; check the units and the coordinates")
    last_time = np.nanmax(events["t0"]) + _TAIL_PERIODS / frequency
    first_time = time.o or 0.0
    sample_count = time.n or max(int((last_time - first_time) / time_step), 1)
    time = Axis(sample_count, first_time, time_step, "Time", "s")
    _, trace = events.axes
    require_memory(_BYTES_PER_BLOCK_SAMPLE * _TRACES_AT_ONCE * time.n, "the traces")
    if output is None:
        require_memory(_BYTES_PER_KEPT_SAMPLE * trace.n * time.n, "the traces")

    recorder = _Recorder(time, recording, peak=np.abs(events["amplitude"]).max(), seed=survey_seed)
    blocks = _blocks(trace.n)
    tasks = (_Events(block.start, events["t0"][block], events["amplitude"][block]) for block in blocks)
    return collected_traces(task_map(recorder, tasks, len(blocks), "blocks"), (time, trace), output)
