"""A well's depth against two-way time, from its checkshots or from its velocity log."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, tally, warn
from azaniso.data.table import Table, need_columns
from azaniso.data.units import LONGEST_RECORD
from azaniso.dix.profiles import Profiles

# Cycle skips are far from the running median of a log, and real beds a few samples thick are not.
_MEDIAN_SAMPLES = 11
_SPIKE = 0.35  # the fraction by which a spike differs from that median
_LOG_POINTS = 400  # a log is thinned to this many, evenly in time, which is plenty for each layer
_AT_THE_SURFACE = 0.01  # seconds; a log that starts this early is continued upward with its first velocity
_SEARCH_TIMES = 2000  # at which the seismic depth is tabulated, to find the time of a log's top


@dataclass(frozen=True)
class TimeDepth:
    """Points of a well, from the top down."""

    times: Array  # two-way, in seconds
    depths: Array
    is_floating: bool = False  # the first time is only assumed, so the well says nothing of the layers above it


def time_depth(well: Table, seismic: Profiles, assumed_delta: Array, well_time: float | None) -> TimeDepth:
    """`seismic` holds the layers at the well. With their `assumed_delta` they time a log's top, unless `well_time` does."""
    need_columns(well, "wells=", "depth")
    depths = well["depth"].ravel()
    order = np.argsort(depths)
    order = order[np.isfinite(depths[order])]
    if "t0" in well or "owt" in well:
        times = well["t0"] if "t0" in well else 2 * well["owt"]
        return _of_checkshots(times.ravel()[order], depths[order])
    require("vp0" in well, "wells= needs depth with t0 (two-way), owt (one-way) or vp0; or give a LAS file")
    depths = depths[order]
    velocity = well["vp0"].ravel()[order]

    live = np.flatnonzero(velocity > 0)
    require(len(live) > 1, "the log has no samples that are not null")
    top = depths[live[0]]
    at_first_velocity = 2 * top / velocity[live[0]]
    if well_time is not None:
        return _of_log(depths, velocity, well_time, is_floating=False)
    if at_first_velocity < _AT_THE_SURFACE:
        return _of_log(depths, velocity, at_first_velocity, is_floating=False)
    first_time = _seismic_time(top, seismic, assumed_delta)
    warn("the log starts below the surface, so the seismic velocities gave its first time; well_time= sets it")
    return _of_log(depths, velocity, first_time, is_floating=True)


def _of_checkshots(times: Array, depths: Array) -> TimeDepth:
    require(not (times > LONGEST_RECORD).any(), 'wells= has times over 60 s; if they are ms, say so, as in "t0 (ms)"')
    return TimeDepth(times[times > 0], depths[times > 0])


def _seismic_time(depth: float, seismic: Profiles, delta: Array) -> float:
    """The two-way time at which the layers, with this delta, reach a depth."""
    times = np.linspace(0, seismic.bases[0, -1], _SEARCH_TIMES)
    vp0_over_vnmo = (1 + 2 * delta) ** -0.5
    depths = seismic.integral(times[None], power=1, factor=vp0_over_vnmo[None])[0] / 2
    require(depth < np.nanmax(depths), f"the log starts at {depth:g}, below the layers; check its unit")
    known = np.isfinite(depths)
    return float(np.interp(depth, depths[known], times[known]))


def _of_log(depths: Array, velocity: Array, first_time: float, is_floating: bool) -> TimeDepth:
    """Integrate the slowness downward from the first live sample."""
    is_live = np.isfinite(velocity) & (velocity > 0)
    live_depths = depths[is_live]
    slowness = _despiked(1 / velocity[is_live])
    is_gap = ~is_live & (depths > live_depths[0]) & (depths < live_depths[-1])
    tally(is_gap, "samples of the log are null, and were interpolated")

    # The half of the trapezoidal rule cancels the two of two-way time.
    steps = np.diff(live_depths) * (slowness[1:] + slowness[:-1])
    times = first_time + np.concatenate([[0], np.cumsum(steps)])
    thinned = np.linspace(times[0], times[-1], _LOG_POINTS)
    return TimeDepth(thinned, np.interp(thinned, times, live_depths), is_floating)


def _despiked(slowness: Array) -> Array:
    from scipy.ndimage import median_filter

    median = median_filter(slowness, _MEDIAN_SAMPLES, mode="mirror")
    is_spike = np.abs(slowness / median - 1) > _SPIKE
    tally(is_spike, "samples of the log are spikes, and were replaced")
    return np.where(is_spike, median, slowness)
