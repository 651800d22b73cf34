"""Reflection times and synthetic traces over dipping and curved reflectors."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, tally
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory, thread_map
from azaniso.execution.tasks import task_map
from azaniso.modelling.recording import Recording, location_seeds
from azaniso.numerics.grids import Field
from azaniso.rays._shooting import Surface, connect
from azaniso.rays._tracing import Medium
from azaniso.rays.earth import earth_of, model_table, require_over
from azaniso.rays.reflectors import reflectors_of
from azaniso.survey.geometry import completed, stations_of

_TRACES_AT_ONCE = 512


def _shoot(medium: Medium, grids: list[Surface], ends: Array) -> tuple[Array, Array]:
    times, aims = np.empty((len(grids), len(ends))), np.full((len(grids), len(ends), 4), np.nan)
    for k, grid in enumerate(grids):
        connect(medium, grid, False, ends, times[k], aims[k])
    return times, aims


def ray_times(model: Field, geometry: Table, reflectors: Table | Volume) -> Table:
    """Two-point reflection times `t0`, with the reflection's `x`, `y` and `amplitude`, for each reflector and trace.

    Parameters
    ----------
    model : a gridded model (see `gridded_model`), a layer table, or an isotropic velocity as a volume or a number.
    geometry : a row for each trace, with `sx,sy,gx,gy`, or with midpoints and offsets. Stations are at depth 0.
    reflectors : planes, as rows of `depth` at `x,y` (default 0), `dip`, and the `dip_azimuth` that they dip toward; or
        surfaces, as `depth` for each horizon on a grid in x and y. Either may have an `amplitude`.

    Notes
    -----
    Where a reflector has several arrivals, one is found. A ray that would turn or graze has a time of NaN.
    """
    geometry = completed(geometry)
    table = model_table(model, geometry.unit)
    ends = stations_of(geometry)
    x, y = ends[:, 0::2], ends[:, 1::2]
    surfaces = reflectors_of(reflectors, table.unit, x, y)
    bottom = max(float(surface.depth.max()) for surface in surfaces)
    require(bottom > 0, "the reflectors lie above the surface; depth is positive downward")
    earth = earth_of(table, 1.05 * bottom)
    require_over(earth.axes[1:], x, y, "model=")
    require_over(surfaces[0].axes, x, y, "reflectors=")
    require_memory(100.0 * len(ends) * len(surfaces), "the times")
    medium, grids = earth.medium(1.05 * bottom), [surface.surface for surface in surfaces]
    times, aims = np.empty((len(surfaces), len(ends))), np.empty((len(surfaces), len(ends), 4))

    parts = [slice(first, first + _TRACES_AT_ONCE) for first in range(0, len(ends), _TRACES_AT_ONCE)]
    for part, found in zip(
        parts,
        task_map(partial(_shoot, medium, grids), (ends[part] for part in parts), len(parts), "blocks"),
        strict=True,
    ):
        times[:, part], aims[:, part] = found
    tally(np.isnan(times), "reflections have no ray, and are left out")
    strength = np.array([surface.amplitude_at(*aim[:, :2].T) for surface, aim in zip(surfaces, aims, strict=True)])
    values = {
        "t0": times.T,
        "x": aims[..., 0].T,
        "y": aims[..., 1].T,
        "amplitude": np.where(np.isnan(times), 0, strength).T,
    }
    return Table(values, (Axis(len(surfaces), 1.0, label="Horizon"), Axis(len(ends), label="Trace")), table.unit)


@dataclass(frozen=True)
class SurveyModelling:
    events: Table
    time: Axis
    recording: Recording
    seed: int

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return self.time, self.events.axes[1]

    def blocks(self) -> Iterator[Array]:
        period, peak = 1 / (self.recording.frequency * self.time.d), np.abs(self.events["amplitude"]).max()

        def record(first: int) -> Array:
            times, amplitude = (self.events[name][first : first + _TRACES_AT_ONCE] for name in ("t0", "amplitude"))
            part = np.zeros((len(times), self.time.n), np.float32)
            seed = np.array([location_seeds(self.seed, 1)[0, 0], first])
            self.recording.record(
                part, (times - self.time.o) / self.time.d, np.array(period), amplitude, peak, period, seed
            )
            return part

        firsts = range(0, self.axes[1].n, _TRACES_AT_ONCE)
        for k in range(0, len(firsts), 8):
            yield from thread_map(record, firsts[k : k + 8])


def plan_survey(
    events: Table, time: tuple[int | None, float, float], recording: Recording, seed: int
) -> SurveyModelling:
    """`time` is the number of samples, or None for enough, the first time and the step."""
    count, start, step = time
    recording.require_sampling(count, step)
    require(np.isfinite(events["t0"]).any(), "no ray reaches a reflector; check the units and the coordinates")
    count = count or max(int((np.nanmax(events["t0"]) + 4 / recording.frequency - start) / step), 1)
    require_memory(64.0 * _TRACES_AT_ONCE * count, "the traces")
    return SurveyModelling(events, Axis(count, start, step, "Time", "s"), recording, seed)


def model_survey(
    model: Field,
    geometry: Table,
    reflectors: Table | Volume,
    *,
    time: Axis | None = None,
    frequency: float = 25.0,
    noise: float = 0.0,
    missing: float = 0.0,
    seed: int = 1,
) -> Volume:
    """Traces with a Ricker wavelet at each of the `ray_times`. The keywords are those of `model_cmp_gathers`.

    There is no spreading, and no diffraction where a reflector ends.
    """
    sampling = (time.n, time.o, time.d) if time else (None, 0.0, 0.004)
    plan = plan_survey(ray_times(model, geometry, reflectors), sampling, Recording(frequency, noise, missing), seed)
    require_memory(8.0 * plan.axes[0].n * plan.axes[1].n, "the traces")
    return Volume(np.concatenate(list(plan.blocks())), plan.axes)
