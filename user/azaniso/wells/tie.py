"""Delta at a well, from its time-depth relation and the interval NMO velocities there."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, tally, warn
from azaniso.data.table import Table, need_columns
from azaniso.dix.profiles import Profiles
from azaniso.numerics.robust import robust_weight

DELTA_RANGE = (-0.2, 0.5)
_DELTA_SPREAD = 0.1
_POINTS = 400


@dataclass(frozen=True)
class Tie:
    """For each layer; NaN where the well does not measure it."""

    delta: Array
    std: Array


def _despiked(slowness: Array) -> Array:
    """Cycle skips are far from the running median, and real beds a few samples thick are not."""
    from scipy.ndimage import median_filter

    usual = median_filter(slowness, 11, mode="mirror")
    spikes = np.abs(slowness / usual - 1) > 0.35
    tally(spikes, "samples of the log are spikes, and were replaced")
    return np.where(spikes, usual, slowness)


def _log_times(depth: Array, speed: Array, first_time: float) -> tuple[Array, Array]:
    live = np.isfinite(speed) & (speed > 0)
    slowness = _despiked(1 / speed[live])
    tally(
        ~live & (depth > depth[live][0]) & (depth < depth[live][-1]),
        "samples of the log are null, and were interpolated",
    )
    times = first_time + np.concatenate([[0], np.cumsum(np.diff(depth[live]) * (slowness[1:] + slowness[:-1]))])
    sampled = np.linspace(times[0], times[-1], _POINTS)
    return sampled, np.interp(sampled, times, depth[live])


def time_depth(well: Table, seismic: Profiles, assumed: Array, top_time: float | None) -> tuple[Array, Array, bool]:
    """Two-way times and depths, from checkshots or a velocity log, and whether their origin is only assumed."""
    need_columns(well, "well=", "depth")
    order = np.argsort(well["depth"].ravel())
    order = order[np.isfinite(well["depth"].ravel()[order])]
    depth = well["depth"].ravel()[order]
    if "t0" in well or "owt" in well:
        times = (well["t0"] if "t0" in well else 2 * well["owt"]).ravel()[order]
        require(not (times > 60).any(), 'well= has times over 60 s; if they are ms, say so, as in "t0 (ms)"')
        return times[times > 0], depth[times > 0], False
    require("vp0" in well, "well= needs depth with t0 (two-way), owt (one-way) or vp0; or give a LAS file")
    speed = well["vp0"].ravel()[order]
    require(np.count_nonzero(speed > 0) > 1, "the log has no samples that are not null")
    top, first_speed = depth[speed > 0][0], speed[speed > 0][0]
    if top_time is not None or 2 * top / first_speed < 0.01:
        return *_log_times(depth, speed, 2 * top / first_speed if top_time is None else top_time), False
    trial = np.linspace(0, seismic.bases[0, -1], 2000)[None]
    depths = seismic.integral(trial, 1, (1 + 2 * assumed[None]) ** -0.5)[0] / 2
    require(top < np.nanmax(depths), f"the log starts at {top:g}, below the layers; check its unit")
    warn("the log starts below the surface, so the seismic velocities gave its first time; welltime= sets it")
    return *_log_times(
        depth, speed, float(np.interp(top, depths[np.isfinite(depths)], trial[0, np.isfinite(depths)]))
    ), True


def tie(well: Table, seismic: Profiles, assumed: Array, top_time: float | None) -> Tie:
    """Depth is the sum over layers of (1 + 2 delta)^(-1/2) ∫ vnmo dτ / 2, which is fitted robustly."""
    times, depth, floating = time_depth(well, seismic, assumed, top_time)
    layers = seismic.bases.shape[1]
    design = np.stack([seismic.layer_integral(k, times[None], 1)[0] / 2 for k in range(layers)], axis=-1)
    usable = np.isfinite(design).all(axis=1) & (times <= seismic.bases[0, -1] + 1e-4)
    require(usable.any(), "the well has no points within the layers; check its times")
    design, depth, times = design[usable], depth[usable], times[usable]
    ratio = float(np.median(design.sum(axis=1) / np.maximum(depth, 1e-30)))
    hint = "if its times are one-way, name them owt" if 0.4 < ratio < 0.7 else "state its units"
    require(0.75 < ratio < 1.45, f"the seismic velocities are {ratio:.3g} times those of the well; {hint}")
    start, weight, noise = (1 + 2 * assumed) ** -0.5, np.ones(len(depth)), 1e-3 * depth.max()
    for iteration in range(6):
        covariance = np.linalg.inv((design.T * weight) @ design / noise**2 + np.eye(layers) / _DELTA_SPREAD**2)
        scale = start + covariance @ (design.T * weight) @ (depth - design @ start) / noise**2
        misfit = depth - design @ scale
        if len(depth) > layers + 2:
            noise = max(
                np.median(np.abs(misfit)) / 0.6745 * np.sqrt(len(depth) / (len(depth) - layers)), 1e-4 * depth.max()
            )
            weight = robust_weight((misfit / noise) ** 2, settled=iteration > 2)
    std = np.sqrt(np.diag(covariance)) / scale**3
    measured = std < 0.3 * _DELTA_SPREAD
    if floating:  # above the log the fit only gives back what was assumed
        measured &= seismic.bases[0] - times[0] > 0.2 * seismic.dt[0]
    return Tie(np.where(measured, (scale**-2 - 1) / 2, np.nan), np.where(measured, std, np.nan))
