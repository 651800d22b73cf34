"""One angle gather, flattened by Gauss-Newton steps on the layers' slowness surfaces.

Times are two-way vertical times of the background. The model is held in cells about a period thick, which are
grouped into blocks of constant medium. The isotropic and the azimuthal terms each have their own blocks.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.layerfit.band import BLUNT, SHARP, Band, spectra_of
from azaniso.layerfit.breaks import BREAK_PRICE, Evidence, find_breaks
from azaniso.layerfit.column import Column, Slabs, cut_evenly
from azaniso.layerfit.events import with_whole_wavelets
from azaniso.layerfit.flattening import BlockStarts, Flattening, Setting, Step
from azaniso.layerfit.priors import azimuthal_prior, isotropic_prior
from azaniso.layerfit.regression import BlockFit, Prior
from azaniso.layerfit.stacks import Crossing
from azaniso.layerfit.warp import Warp, in_time
from azaniso.medium import surface
from azaniso.medium.surface import MEAN_S
from azaniso.numerics.gauss_newton import Solution, gauss_newton

# Multiples are slower than primaries. Each step starts this many periods to the fast side, to meet the primaries first.
_LEAN = 0.35
_OPENING_BLOCK = 6.0  # periods: the thickest block while the angles open
_THINNEST_BLOCK = 2.0  # periods: a thinner one would hold a single event

# The steps on the final blocks are judged by the rms change of moveout that they make, in periods.
_SETTLED = 0.01  # They stop at this.
UNSETTLED = 0.05  # A last step this large means that the flattening has not found its answer.
_FEWEST_STEPS = 2  # The first still measures a gather that was flattened with the opening blocks.
_MOST_STEPS = 6  # This bounds the time that a gather which does not settle can take.


@dataclass(frozen=True)
class GatherFit:
    """The outcome for one gather. Times are in seconds."""

    slabs: Slabs
    cell_edges: Array
    period: float  # of the wavelet
    event_times: Array
    isolated_times: Array  # of the events that are single reflections
    final: Step
    converged: bool
    crossing: Crossing


def fit_gather(gather: Array, column: Column, bases: Array, setting: Setting) -> GatherFit | None:
    """Fit the layers whose `bases` are at these depths, and what lies below. None if the gather has no signal."""
    depth = setting.layout.depth
    time = column.time_axis(depth)
    gather = gather[setting.rings.order]
    gather /= np.abs(gather).max() or 1.0  # Squares of the samples must fit in a float32.
    spectra = spectra_of(in_time(gather, column, depth), setting.rings, time)
    if spectra is None:
        return None
    period = spectra.period
    cell_edges, layer_starts = _cells(column.time_at(bases), time, period)
    slabs = column.slabs(cell_edges, period, setting.vsvp)
    flattening = Flattening(gather, setting, column, slabs, spectra)

    # Open the angles step by step, on blocks thin enough to follow layers that the user has not named.
    thin = _subdivided(layer_starts, cell_edges, _OPENING_BLOCK * period)
    starts = BlockStarts(isotropic=thin, azimuthal=thin)
    band = spectra.band(BLUNT)
    step = _open_angles(flattening, band, starts, cell_count=len(cell_edges) - 1)

    # Now that no cycle can be skipped, sharpen the wavelet if there are thin beds to part.
    if not flattening.is_sparse(step.coherence):
        band = spectra.band(SHARP)
    step = flattening.step(step.update, band, starts)

    if setting.bases_are_known:
        starts = _justified_blocks(step, layer_starts, cell_edges, period)
    solution = _settle(flattening, step, band, starts)
    final = solution.state
    if not final.coherence.any():
        return None
    return GatherFit(
        slabs=slabs,
        cell_edges=cell_edges,
        period=period,
        event_times=flattening.events.times,
        isolated_times=flattening.isolated_times,
        final=final,
        converged=bool(solution.converged.all()),
        crossing=final.stacks.crossing(),
    )


def _cells(base_times: Array, time: Axis, period: float) -> tuple[Array, Array]:
    """The edges of cells about a period thick, and the first cell of each layer and of what lies below the last."""
    bottom = max(time.last, *base_times, 0) + period
    bounds = np.unique([0, *base_times, bottom])
    cells_in_layer = np.maximum(np.rint(np.diff(bounds) / period), 1)
    cell_edges = cut_evenly(bounds, cells_in_layer)
    return cell_edges, np.searchsorted(cell_edges, bounds[:-1])


def _subdivided(starts: Array, cell_edges: Array, thickest: float) -> Array:
    """The first cells of blocks that are cut evenly until none is too thick."""
    bounds = np.append(starts, len(cell_edges) - 1)
    pieces = np.ceil(np.diff(cell_edges[bounds]) / thickest)
    finer_starts = cut_evenly(bounds, pieces)[:-1]
    return np.unique(finer_starts.astype(int))


def _open_angles(flattening: Flattening, band: Band, starts: BlockStarts, cell_count: int) -> Step:
    """From the background, take one step at each of ever wider angles, until all are in use."""
    update = np.zeros((cell_count, surface.SIZE))
    reaches = flattening.reaches()
    for reach in reaches:
        update[:, MEAN_S] += 2 * _LEAN / reach  # A change in S moves an event by half of it times t0 tan²(angle).
        update = flattening.step(update, band, starts, reach).update
    return flattening.step(update, band, starts, reaches[-1])  # This takes back what is left of the lean.


def _justified_blocks(step: Step, layer_starts: Array, cell_edges: Array, period: float) -> BlockStarts:
    """The user's layers, with only those further boundaries that the measurements of this step ask for."""

    def starts_for(fit: BlockFit, prior: Prior) -> Array:
        score = Evidence(fit.measurements, prior).bayesian
        return find_breaks(score, layer_starts, cell_edges, _THINNEST_BLOCK * period, BREAK_PRICE)

    return BlockStarts(
        isotropic=starts_for(step.isotropic, isotropic_prior),
        azimuthal=starts_for(step.azimuthal, azimuthal_prior),
    )


def _settle(flattening: Flattening, start: Step, band: Band, starts: BlockStarts) -> Solution[Step]:
    """Take steps on the final blocks until the moveout stops changing."""

    def advance(last: Step, iteration: int) -> tuple[Step, float]:
        step = flattening.step(last.update, band, starts)
        return step, step.change

    return gauss_newton(
        advance, start, min_steps=_FEWEST_STEPS, max_steps=_MOST_STEPS, stop_at=_SETTLED, tolerance=UNSETTLED
    )


def flattened_gather(gather: Array, column: Column, fit: GatherFit, setting: Setting) -> Array:
    """All traces of the gather, on their own depth axis, as a migration with the fitted model would place them."""
    depths = setting.layout.depth.values
    warp = Warp(setting.layout, column, fit.slabs, setting.by_ray)
    stretched = warp.migrated_times(fit.final.update)
    migrated = with_whole_wavelets(stretched, fit.slabs.edges, fit.isolated_times, fit.period)
    flat = warp.flattened(gather, migrated, column.time_at(depths))
    return np.where(depths < 0, gather, flat)  # What lies above the surface is left as it is.
