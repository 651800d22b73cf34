"""Automatic picking of NMO velocity and eta on semblance."""

from collections.abc import Sequence

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, padded
from azaniso.data.errors import require, require_positive, require_within, tally, warn
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import thread_map
from azaniso.survey.cmps import time_axis
from azaniso.survey.horizons import horizon_times
from azaniso.survey.places import Places
from azaniso.velocity import _path

LONG_OFFSET = 1.3  # offset over depth, below which eta is poorly resolved
_ETA_SPREAD = 0.1
# The price of a change in log velocity, in seconds of perfect semblance. Multiples lie below, so falling costs more.
_RISE, _FALL = 0.008, 0.04


def scan_rank(axes: Sequence[Axis]) -> int:
    """3, or 2 for a scan without an eta axis, such as sfvscan's."""
    return 3 if len(axes) < 3 or axes[2].label.lower() in ("eta", "") else 2


def _pick_gather(cube: Array, axes: Sequence[Axis], reach: Array, fold: float, smooth: float) -> dict[str, Array]:
    time, velocity, eta = axes
    excess = np.maximum(cube.max(axis=0).T - 2 / fold, 0)
    path = np.empty(time.n, dtype=np.int64)
    _path.best_path(np.square(excess, dtype=float, order="C") * time.d, np.log(velocity.values), _RISE, _FALL, path)
    ratio = reach / (np.maximum(time.values, time.d) * velocity.values[path] / 2)
    short = np.minimum(ratio / LONG_OFFSET, 1)
    found = np.empty((5, time.n))
    start = cube[:, path, np.arange(time.n)].argmax(axis=0)
    _path.refine(
        cube,
        start,
        path,
        eta.values.astype(float),
        0.5 / (_ETA_SPREAD * np.maximum(short, 0.2) ** 2) ** 2,
        fold / 2,
        found,
    )
    at_edge = ~np.isfinite(found[3])
    weight = np.where(at_edge, 0, np.maximum(found[2] - 2 / fold, 0) / (1 - 2 / fold))
    firm = weight**4
    firm /= max(firm.max(), 1e-300)
    curves = found[:2].copy()
    for curve in curves:
        _path.smooth_through(curve, firm, (smooth / time.d) ** 2)
    return {
        "own_vnmo": velocity.o + velocity.d * found[0],
        "own_eta": eta.o + eta.d * found[1],
        "vnmo": velocity.o + velocity.d * curves[0],
        "eta": eta.o + eta.d * curves[1],
        "weight": weight,
        "eta_weight": weight * np.where(short < 1, 0.2 * short**4, 1.0) * (eta.n > 1),
        "vnmo_std": velocity.d * np.sqrt(np.minimum(found[3], velocity.n**2 / 12)),
        "eta_std": eta.d * np.sqrt(found[4]) if eta.n > 2 else np.full(time.n, np.nan),
        "short": short < 1,
        "eta_at_end": (found[1] > eta.n - 1.01) & (eta.n > 1) & (weight > 0.3),
        "at_edge": at_edge & (found[2] > 0.5),
    }


def pick_velocities(
    semblance: Volume,
    *,
    times: Sequence[float] | None = None,
    horizons: Table | Volume | None = None,
    smooth: float = 0.01,
    layered: bool = False,
    max_offset: float | None = None,
) -> Table:
    """Pick NMO velocity and eta along a smooth path through semblance, between the nodes of its grid.

    Parameters
    ----------
    semblance : time, velocity, eta, locations, as `semblance_scan` gives it; the eta axis may be absent.
    times, horizons : where to pick, in seconds; everywhere, or as a table or grid of `t0`. Each pick is then the
        peak at that time, if there is a clear one. Without them every sample is picked, on a curve that runs
        straight between the events.
    smooth : the time, in seconds, over which that curve averages strong events.
    layered : take the picks as the bases of layers, and remove the bias that the moveout formula has over them.
        The results then suit Dix inversion, and flatten the gathers less well.
    max_offset : the longest offset, if the scan's header does not have it.

    Returns
    -------
    `t0`, `vnmo`, `eta`, `weight` (semblance above that of noise), `eta_weight`, which is low where offset / depth
    is under 1.3, and errors from the width of the peak. Eta is drawn toward 0 as far as the data leave it open.
    """
    require(isinstance(semblance, Volume), "the semblance must be a Volume")
    places = Places(semblance.axes[scan_rank(semblance.axes) :])
    return pick_block(
        semblance, None if horizons is None else horizon_times(horizons, places), times, smooth, layered, max_offset
    )


def pick_block(
    semblance: Volume,
    horizons: Array | None = None,
    times: Sequence[float] | None = None,
    smooth: float = 0.01,
    layered: bool = False,
    max_offset: float | None = None,
) -> Table:
    require(times is None or horizons is None, "times= and horizons= are both given; keep one")
    chosen = times is not None or horizons is not None
    require_within(0, 10, smooth=smooth)
    require_positive(maxoffset=max_offset)
    rank = scan_rank(semblance.axes)
    first, velocity, eta = padded(semblance.axes[:rank], 3)
    time, locations = time_axis(first), semblance.axes[rank:]
    is_velocity = (
        velocity.label.lower() not in ("offset", "x", "trace", "slowness") and velocity.o > 0 and velocity.d > 0
    )
    require(
        is_velocity and velocity.n >= 3,
        f'axis 2 is "{velocity.label}" from {velocity.o:g}, and must be rising velocities; run sfazscan first',
    )
    cubes = np.require(semblance.data, np.float32, ["C", "W"]).reshape(-1, eta.n, velocity.n, time.n)
    require(
        cubes.min() > -1e-3 and cubes.max() < 1.01,
        "the input is not semblance from 0 to 1; run sfazscan, or sfvscan semblance=y",
    )
    wanted = time.values if times is None else np.sort(np.atleast_1d(times))
    wanted = np.broadcast_to(wanted, (len(cubes), len(wanted))) if horizons is None else horizons
    require(
        time.o <= wanted.min() and wanted.max() <= time.last + 1e-9,
        f"the times must lie within the scan's {time.o:g} to {time.last:g} s",
    )
    reach = max_offset or semblance.header.get("maxoffset")
    if reach is None and eta.n > 1:
        warn("the longest offset is not known, so eta's weight does not allow for it; give maxoffset=")
    fold = max(semblance.header.get("fold", 30.0), 4.0)

    require(
        not layered or (chosen and reach and eta.n > 2 and wanted.min() > 0),
        "layered=y needs times= or horizons=, the longest offset, and a scan over eta",
    )

    def pick(i: int) -> dict[str, Array]:
        found = _pick_gather(cubes[i], (time, velocity, eta), np.array(reach or np.inf), fold, smooth)
        if chosen:
            clear = found["weight"] > max(0.25 * found["weight"].max(), 0.1)
            found |= {name: np.where(clear, found[f"own_{name}"], found[name]) for name in ("vnmo", "eta")}
        empty = np.where(found["weight"].any(), 1.0, np.nan)
        return {
            name: np.interp(wanted[i], time.values, found[name] * (1 if "weight" in name else empty)) for name in found
        }

    picked = thread_map(pick, range(len(cubes)))
    values = {name: np.array([gather[name] for gather in picked]) for name in picked[0] if not name.startswith("own")}
    short, at_edge = values.pop("short") > 0.5, values.pop("at_edge") > 0.5
    tally(np.isnan(values["vnmo"][:, 0]), "gathers have no event; their picks are NaN")
    tally(
        short & (eta.n > 1),
        f"picks have offset/depth under {LONG_OFFSET}, where eta is poorly resolved; it has a low weight",
    )
    tally(at_edge & chosen, "picks are at an end of the velocity range, and have weight 0; widen it")
    tally((values.pop("eta_at_end") > 0.5) & chosen, "picks are at the largest eta scanned; widen the range")
    unit = velocity.unit.partition("/")[0]
    if layered and reach:
        from azaniso.velocity.layering import unbiased

        scan = (reach, semblance.header.get("stretch", 0.0), bool(semblance.header.get("classic", 1)))
        values["vnmo"], values["eta"] = unbiased(wanted, values["vnmo"], values["eta"], *scan)
    axes = (Axis(wanted.shape[1], 1.0, label="Row"), *locations)
    return Table({"t0": wanted, **values}, axes, unit if units.is_length(unit) else "")
