"""Residual moveout on angle gathers, by Poisson picking."""

from collections.abc import Iterable, Sequence

import numpy as np

from azaniso.core.angle_gathers import AngleLayout, angle_layout, gather_rank, traces_of
from azaniso.core.axis import Array, Axis, count_of
from azaniso.core.horizons import horizon_table
from azaniso.core.locations import location_index
from azaniso.core.machine import thread_map
from azaniso.core.report import require, require_positive, tally
from azaniso.core.table import Table, rows_of
from azaniso.core.volume import Volume
from azaniso.picking import _surface
from azaniso.picking.events import EventTracker, InnerStack, inner_stack, nearest_events
from azaniso.picking.mesh import Mesh, trace_mesh


def follow_event(
    gather: Array,
    mesh: Mesh,
    live: Array,
    stack: InnerStack,
    seed: float,
    wavelength: float,
    half: float,
    moveout: float,
) -> tuple[Array, Array]:
    """Position and semblance on each trace, in the mesh's order. `moveout` is its likely size; all is in samples."""
    lags = np.arange(-int(half), int(half) + 1)
    taper = np.cos(np.pi / 2 * lags / (half + 0.5)).astype(np.float32)
    surface, sign, semblance = np.ones((3, len(live)))
    present, windows = np.empty_like(live), np.empty((len(live), len(taper)), np.float32)
    ridge = (0.05 * wavelength / max(moveout, 2 * wavelength)) ** 2
    rings = (mesh.ring_start, mesh.ring_memory)

    _surface.march(
        gather,
        mesh.order,
        live,
        *rings,
        mesh.neighbours,
        mesh.shapes,
        stack.mean.astype(np.float32),
        seed,
        wavelength,
        ridge,
        taper,
        surface,
        sign,
    )
    _surface.cut_windows(gather, mesh.order, live, surface, windows)
    _surface.confirm(windows, live, mesh.neighbours, taper, sign, present)
    _surface.integrate_shifts(windows, present, sign, mesh.neighbours, taper, wavelength, surface)
    _surface.cut_windows(gather, mesh.order, present, surface, windows)
    _surface.tie_to_pilot(gather, mesh.order, present, sign, *rings, windows, taper, wavelength, surface, semblance)
    _surface.cut_windows(gather, mesh.order, present, surface, windows)
    _surface.sharpen(gather, mesh.order, sign, *rings, windows, stack.whitening(taper), wavelength, surface)
    return surface, semblance


def find_horizons(
    blocks: Iterable[Array],
    layout: AngleLayout,
    count: int | None,
    threshold: float,
    search: float | None,
    polarity: int,
) -> Table:
    """The depths of the events in (location, trace, sample) blocks that together make up the layout's survey."""
    tracker = EventTracker(layout.locations, count, threshold, search and search / layout.depth.d, polarity)
    for block in blocks:
        for gather in block:
            tracker.feed(gather, layout.angle)
    depths = layout.depth.o + layout.depth.d * tracker.samples()
    return Table({"depth": depths}, (Axis(depths.shape[1], 1.0, label="Horizon"), *layout.locations), layout.unit)


def given_horizons(
    depths: Sequence[float] | None, horizons: Table | Volume | None, layout: AngleLayout
) -> Table | None:
    """The user's depths as a table in the gathers' unit, or None if there are none."""
    require(depths is None or horizons is None, "depths= and horizons= are both given; keep one")
    if depths is not None:
        horizons = Table({"depth": np.sort(np.atleast_1d(depths))})
    if horizons is None:
        return None
    return horizon_table(horizons, "depth", layout.locations).to_unit(layout.unit)


def require_on_axis(horizons: Table, axis: Axis) -> None:
    for number, depths in enumerate(rows_of(horizons, "depth").T, 1):
        known = depths[np.isfinite(depths)]
        require(
            not len(known) or ((known >= axis.o) & (known <= axis.last)).any(),
            f"horizon {number}, at depth {known[0] if len(known) else 0:g}, is outside the gathers' "
            f"{axis.o:g} to {axis.last:g} {axis.unit}; check its unit",
        )


def pick_horizons(
    gathers: Volume,
    horizons: Table,
    geometry: Table | None,
    search: float | None,
    window: float | None,
    polarity: int,
    skip_nan: bool,
) -> Table:
    """`pick_moveout` for one block, with horizons that have been checked."""
    require_positive(search=search, window=window)
    require(polarity in (-1, 0, 1), f"polarity={polarity} must be 1 (peaks), -1 (troughs) or 0 (either)")
    samples = traces_of(gathers, gather_rank(geometry), skip_nan)
    layout = angle_layout(gathers.axes, geometry)
    axis, mesh = layout.depth, trace_mesh(layout.angle, layout.azimuth)
    require(
        window is None or 4 * axis.d <= window <= axis.n * axis.d, f"window={window} must span 4 to {axis.n} samples"
    )
    wanted = rows_of(horizons, "depth")[location_index(horizons.axes[1:], layout.locations, "horizons=")]
    wanted = (wanted - axis.o) / axis.d
    position = np.full((*wanted.shape, len(layout.angle)), np.nan)
    semblance = np.zeros(position.shape)

    def pick_gather(i: int) -> None:
        gather, peak = samples[i], np.abs(samples[i]).max(axis=1)
        stack = inner_stack(gather, layout.angle, peak > 0)
        if stack is None or np.isnan(overall := stack.wavelength()):
            return
        if not 1e-8 < peak.max() < 1e8:
            gather = gather / peak.max()  # products of samples must fit a float32
        seeds = nearest_events(stack, wanted[i], overall, search / axis.d if search else 1.5 * overall, polarity)
        for k in np.flatnonzero(np.isfinite(seeds)):
            wavelength = float(
                np.clip(np.nan_to_num(stack.wavelength(seeds[k], 2 * overall), nan=overall), overall / 3, overall * 3)
            )
            half = window / axis.d / 2 if window else max(0.9 * wavelength, 4.0)
            position[i, k, mesh.order], semblance[i, k, mesh.order] = follow_event(
                gather, mesh, peak[mesh.order] > 0, stack, float(seeds[k]), wavelength, half,
                0.15 * abs(seeds[k] + axis.o / axis.d),
            )  # fmt: skip

    thread_map(pick_gather, range(count_of(layout.locations)))
    tally(np.isnan(position).all(axis=-1), "events were not found; their picks are NaN")
    tally(np.isnan(position), "picks are NaN: the trace is dead or muted, or the event is lost")
    values = {"depth": axis.o + axis.d * position, "semblance": semblance}
    values |= {name: np.broadcast_to(getattr(layout, name), position.shape) for name in ("angle", "azimuth")}
    if gathers.header.get("byray"):
        values["byray"] = np.ones(position.shape)
    return Table(
        values, (*layout.trace_axes, Axis(wanted.shape[1], 1.0, label="Horizon"), *layout.locations), layout.unit
    )


def pick_moveout(
    gathers: Volume,
    *,
    depths: Sequence[float] | None = None,
    horizons: Table | Volume | None = None,
    geometry: Table | None = None,
    events: int | None = None,
    threshold: float = 0.15,
    search: float | None = None,
    window: float | None = None,
    polarity: int = 0,
    skip_nan: bool = False,
) -> Table:
    """Pick the depth of events on every trace of angle gathers, to a fraction of a sample.

    Parameters
    ----------
    gathers : axes depth, angle, azimuth, locations; or depth, trace, locations with `geometry`.
    depths, horizons : where the events are at normal incidence: the same depths everywhere, or a table `depth`
        with a row for each horizon at each location. With neither, events are found on the first live gather
        and followed from one location to the next.
    geometry : a table `angle,azimuth` with a row for each trace of a gather.
    events, threshold : when finding events, keep this many, or else those above this fraction of the strongest.
    search : how far from its given depth an event may lie; by default 1.5 wavelengths.
    window : the length of the correlation window; by default 1.8 wavelengths.
    polarity : 1 for peaks, -1 for troughs, 0 for either. It may reverse with angle in any case.
    skip_nan : treat traces with NaN samples as dead, rather than refusing them.

    Returns
    -------
    `depth`, `semblance` (squared correlation with the pilot), `angle` and `azimuth`, on the axes of the traces,
    then horizon, then locations. Where there is no pick, the depth is NaN and the semblance 0.

    Notes
    -----
    Slopes are predicted outward from the inner traces. Shifts between neighbours in angle and azimuth are then
    integrated as a Poisson equation weighted by coherence, and each trace is refined against a pilot stack.
    """
    samples = traces_of(gathers, gather_rank(geometry), skip_nan)
    layout = angle_layout(gathers.axes, geometry)
    table = given_horizons(depths, horizons, layout) or find_horizons(
        [samples], layout, events, threshold, search, polarity
    )
    require_on_axis(table, layout.depth)
    return pick_horizons(gathers, table, geometry, search, window, polarity, skip_nan)
