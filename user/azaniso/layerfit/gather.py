"""One angle gather, flattened by Gauss-Newton steps on the layers' slowness surfaces.

Times are two-way vertical times of the background. The model is held in cells about a period thick, which are
grouped into blocks of constant medium. The isotropic and the azimuthal terms each have their own blocks.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.band import BLUNT, SHARP, spectra_of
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

# Multiples are slower than primaries. Each step starts this many periods to the fast side, to meet the primaries first.
_LEAN = 0.35
_OPENING_BLOCK = 6.0  # periods: the thickest block while the angles open
_THINNEST_BLOCK = 2.0  # periods: a thinner one would hold a single event
_SETTLED = 0.01  # periods: the rms change of moveout at which the steps stop
_FEWEST_STEPS, _MOST_STEPS = 2, 6  # on the final blocks


@dataclass(frozen=True)
class GatherFit:
    slabs: Slabs
    cell_edges: Array
    period: float
    event_times: Array
    isolated_times: Array
    final: Step
    crossing: Crossing


def _subdivided(starts: Array, cell_edges: Array, thickest: float) -> Array:
    """The first cells of blocks that are cut evenly until none is too thick."""
    bounds = np.append(starts, len(cell_edges) - 1)
    pieces = np.ceil(np.diff(cell_edges[bounds]) / thickest)
    return np.unique(cut_evenly(bounds, pieces)[:-1].astype(int))


def fit_gather(gather: Array, column: Column, bases: Array, setting: Setting) -> GatherFit | None:
    """Fit the layers whose `bases` are at these depths, and what lies below. None if the gather has no signal."""
    time = column.time_axis(setting.layout.depth)
    gather = gather[setting.rings.order]
    gather /= np.abs(gather).max() or 1.0
    spectra = spectra_of(in_time(gather, column, setting.layout.depth), setting.rings, time)
    if spectra is None:
        return None
    period = spectra.period
    base_times = column.time_at(bases)
    bounds = np.unique([0, *base_times, max(time.last, *base_times, 0) + period])
    cell_edges = cut_evenly(bounds, np.maximum(np.rint(np.diff(bounds) / period), 1))
    given = np.searchsorted(cell_edges, bounds[:-1])
    slabs = column.slabs(cell_edges, period, setting.vsvp)
    flattening = Flattening(gather, setting, column, slabs, spectra)

    # Open the angles step by step, on blocks thin enough to follow layers that the user has not named.
    update = np.zeros((len(cell_edges) - 1, surface.SIZE))
    subdivided = _subdivided(given, cell_edges, _OPENING_BLOCK * period)
    thin = BlockStarts(subdivided, subdivided)
    blunt = spectra.band(BLUNT)
    for reach in flattening.reaches():
        update[:, MEAN_S] += 2 * _LEAN / reach
        update = flattening.step(update, blunt, thin, reach).update
    step = flattening.step(update, blunt, thin, reach)  # takes back what is left of the lean
    band = blunt if flattening.is_sparse(step.coherence) else spectra.band(SHARP)
    step = flattening.step(step.update, band, thin)

    # If the user knows the layers, keep only those boundaries and the ones that the data ask for.
    def blocks_for(fit: BlockFit, prior: Prior) -> Array:
        return find_breaks(Evidence(fit.measurements, prior), given, cell_edges, _THINNEST_BLOCK * period, BREAK_PRICE)

    starts = thin
    if setting.bases_are_known:
        starts = BlockStarts(blocks_for(step.isotropic, isotropic_prior), blocks_for(step.azimuthal, azimuthal_prior))
    for count in range(1, _MOST_STEPS + 1):
        step = flattening.step(step.update, band, starts)
        if count >= _FEWEST_STEPS and step.change < _SETTLED:
            break
    if not step.coherence.any():
        return None
    return GatherFit(
        slabs=slabs,
        cell_edges=cell_edges,
        period=period,
        event_times=flattening.events.times,
        isolated_times=flattening.isolated,
        final=step,
        crossing=step.stacks.crossing(),
    )


def flattened_gather(gather: Array, column: Column, fit: GatherFit, setting: Setting) -> Array:
    """All traces of the gather, on their own depth axis, as a migration with the fitted model would place them."""
    depths = setting.layout.depth.values
    warp = Warp(setting.layout, column, fit.slabs, setting.by_ray)
    migrated = with_whole_wavelets(
        warp.migrated_times(fit.final.update), fit.slabs.edges, fit.isolated_times, fit.period
    )
    flat = warp.flattened(gather, migrated, column.time_at(depths))
    return np.where(depths < 0, gather, flat)
