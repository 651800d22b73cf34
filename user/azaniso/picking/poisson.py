"""Residual moveout on angle gathers, by Poisson picking."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, require_positive, tally
from azaniso.data.table import Table, rows_of
from azaniso.data.volume import Volume
from azaniso.execution.machine import thread_map
from azaniso.moveout.scatter import second_order_shape
from azaniso.picking import _surface
from azaniso.picking.events import EventTracker, InnerStack, inner_stack, nearest_events
from azaniso.picking.interference import moveout_scatter, neighbour_amplitude
from azaniso.picking.mesh import Mesh, trace_mesh
from azaniso.picking.moved import MovedEvents, innermost_pick
from azaniso.survey.angle_gathers import AngleLayout, angle_layout, gather_rank, traces_of
from azaniso.survey.horizons import horizon_table
from azaniso.survey.locations import location_index

# Of the range of angles: beyond the inner traces, which in a Kirchhoff gather share their noise, and short of mutes.
_MIDDLE_ANGLES = (0.25, 0.7)
# The mean semblance that picks on noise alone stay under, and the number of traces beyond which it falls.
_CHANCE_SEMBLANCE = 0.4
_FEW_TRACES = 100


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


def _pick_event(
    gather: Array,
    layout: AngleLayout,
    mesh: Mesh,
    live: Array,
    stack: InnerStack,
    seed: float,
    wavelength: float,
    window: float | None = None,
) -> tuple[Array, Array]:
    """Position, in samples, and semblance on each trace in the gather's own order."""
    axis = layout.depth
    half = window / axis.d / 2 if window else max(0.9 * wavelength, 4.0)
    likely_moveout = 0.15 * abs(seed + axis.o / axis.d)
    position, semblance = np.empty((2, len(gather)))
    position[mesh.order], semblance[mesh.order] = follow_event(
        gather, mesh, live[mesh.order], stack, float(seed), wavelength, half, likely_moveout
    )
    return position, semblance


def _lasting_strength(
    layout: AngleLayout, mesh: Mesh, gather: Array, stack: InnerStack, seed: int, wavelength: float
) -> float:
    """The coherent amplitude of an inner wiggle at the middle angles; 0 if it cannot be followed through them."""
    peak = np.abs(gather).max(axis=1)
    gather = gather / peak.max()
    position, semblance = _pick_event(gather, layout, mesh, peak > 0, stack, seed, wavelength)
    unmuted = np.flatnonzero(gather[:, max(seed - round(wavelength), 0) : seed + 1].any(axis=1))
    if not len(unmuted):
        return 0.0
    angle = layout.angle[unmuted]
    low, high = angle.min() + np.ptp(angle) * np.array(_MIDDLE_ANGLES)
    is_middle = (angle >= low) & (angle <= high)
    traces = unmuted[is_middle] if is_middle.any() else unmuted
    if semblance[traces].mean() <= _CHANCE_SEMBLANCE * min(_FEW_TRACES / len(traces), 1) ** (1 / 3):
        return 0.0
    amplitude = np.abs(gather[traces, np.rint(np.nan_to_num(position[traces])).astype(int)])
    return float(np.mean(amplitude * semblance[traces]))


def find_horizons(
    blocks: Iterable[Array],
    layout: AngleLayout,
    count: int | None,
    threshold: float,
    search: float | None,
    polarity: int,
) -> Table:
    """The depths of the events in (location, trace, sample) blocks that together make up the layout's survey."""
    strength = partial(_lasting_strength, layout, trace_mesh(layout.angle, layout.azimuth))
    tracker = EventTracker(layout.locations, count, threshold, search and search / layout.depth.d, polarity, strength)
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
    are_given: bool = True,
) -> Table:
    """`pick_moveout` for one block, with horizons that have been checked: the user's, or those that were found."""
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
    wavelength = np.full(wanted.shape, np.nan)
    interference, scatter, azimuthal = np.zeros((3, *wanted.shape))

    def pick_gather(i: int) -> None:
        gather, peak = samples[i], np.abs(samples[i]).max(axis=1)
        stack = inner_stack(gather, layout.angle, peak > 0)
        if stack is None or np.isnan(overall := stack.wavelength()):
            return
        if not 1e-8 < peak.max() < 1e8:
            gather = gather / peak.max()  # products of samples must fit a float32
        seeds = nearest_events(stack, wanted[i], overall, search / axis.d if search else 1.5 * overall, polarity)
        for k in np.flatnonzero(np.isfinite(seeds)):
            local = wavelength[i, k] = stack.local_wavelength(seeds[k], overall)
            position[i, k], semblance[i, k] = _pick_event(
                gather, layout, mesh, peak > 0, stack, seeds[k], local, window
            )
            interference[i, k] = neighbour_amplitude(stack, int(seeds[k]), local)
            if interference[i, k]:
                errors = moveout_scatter(gather, layout.angle, layout.azimuth, position[i, k], semblance[i, k], local)
                scatter[i, k] = errors.mean
                azimuthal[i, k] = errors.azimuthal / (errors.mean or 1.0)

    thread_map(pick_gather, range(count_of(layout.locations)))
    tally(np.isnan(position).all(axis=-1), "events were not found; their picks are NaN")
    tally(np.isnan(position), "picks are NaN: the trace is dead or muted, or the event is lost")
    values = {"depth": axis.o + axis.d * position, "semblance": semblance}
    values |= {name: np.broadcast_to(getattr(layout, name), position.shape) for name in ("angle", "azimuth")}
    values["scatter"] = axis.d * scatter[..., None] * second_order_shape(layout.angle)
    by_event = {"azimuthal": azimuthal, "interference": interference, "wavelength": axis.d * wavelength}
    if are_given:
        by_event["moved"] = (innermost_pick(position, layout.angle) - wanted) / wavelength
    values |= {name: np.broadcast_to(column[..., None], position.shape) for name, column in by_event.items()}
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

    The other columns let later steps give honest errors in thin beds. `wavelength` is the event's, in depth.
    `interference` is its strongest neighbour's amplitude over its own, and 0 if it is isolated. `scatter` is the
    standard error, in depth, that the neighbours put into the second-order moveout at the pick's angle, and
    `azimuthal` is that of each harmonic, as a fraction of it. Where depths were given, `moved` is how many
    wavelengths deeper the event lies; a warning names each horizon that moved by more than half of one.

    Notes
    -----
    Slopes are predicted outward from the inner traces. Shifts between neighbours in angle and azimuth are then
    integrated as a Poisson equation weighted by coherence, and each trace is refined against a pilot stack.
    """
    samples = traces_of(gathers, gather_rank(geometry), skip_nan)
    layout = angle_layout(gathers.axes, geometry)
    given = given_horizons(depths, horizons, layout)
    table = given or find_horizons([samples], layout, events, threshold, search, polarity)
    require_on_axis(table, layout.depth)
    moved = MovedEvents(layout.locations, layout.unit)
    picks = moved.watch(pick_horizons(gathers, table, geometry, search, window, polarity, skip_nan, given is not None))
    moved.report()
    return picks
