"""One angle gather, flattened by Gauss-Newton steps on the layers' slowness surfaces.

Times are two-way vertical times of the background. The model is held in cells about a period thick, which are
grouped into blocks of constant medium. The isotropic and the azimuthal terms each have their own blocks.
"""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.core.angle_gathers import AngleLayout
from azaniso.core.axis import Array
from azaniso.layerfit.band import BLUNT, SHARP, Band, Spectra, spectra_of
from azaniso.layerfit.breaks import BREAK_PRICE, Evidence, find_breaks
from azaniso.layerfit.column import Column, Slabs, cut_evenly
from azaniso.layerfit.events import events_of, with_whole_wavelets
from azaniso.layerfit.priors import azimuthal_prior, isotropic_prior
from azaniso.layerfit.regression import BlockFit, Prior, fit_blocks, measurements_of
from azaniso.layerfit.residuals import residual_moveout
from azaniso.layerfit.rings import Rings
from azaniso.layerfit.seams import live_range, patched, seams_of, tapered
from azaniso.layerfit.stacks import Crossing, RingStacks
from azaniso.layerfit.warp import Warp, in_time
from azaniso.medium import surface
from azaniso.medium.surface import AZIMUTHAL, ISOTROPIC, MEAN_S

# Moveout goes as t0 tan²(angle). Up to this many periods of that, an error of 0.15 in delta skips no cycle.
_FIRST_REACH = 1.5
_REACH_GROWTH = 1.8  # from one step to the next: what has been fitted foresees this much more
# Multiples are slower than primaries. Each step starts this many periods to the fast side, to meet the primaries first.
_LEAN = 0.35
_FIRST_RINGS = 4  # live ones that are always open, for gathers without near angles
# The pilot's range of angles, in degrees: wide at first to reject multiples, then narrow to follow AVO and stretch.
_OPENING_PILOT, _FINAL_PILOT = 20.0, 14.0
_MUTE_MARGIN = 0.5  # periods: an event this near to a mute has lost part of its wavelet
_WIDEST_LEAP = 0.12  # periods of shift from one slab to the next: more than any anisotropy adds
_OPENING_BLOCK = 6.0  # periods: the thickest block while the angles open
_THINNEST_BLOCK = 2.0  # periods: a thinner one would hold a single event
_FINAL_ROUNDS = 3  # of rescaling the errors; one serves while the angles open
_SETTLED = 0.01  # periods: the rms change of moveout at which the steps stop
_FEWEST_STEPS, _MOST_STEPS = 2, 6  # on the final blocks


@dataclass(frozen=True)
class Setting:
    """What all gathers of a survey share."""

    layout: AngleLayout
    rings: Rings
    by_ray: bool
    vsvp: float | None
    bases_are_known: bool  # if not, they may be a little off, or absent


@dataclass(frozen=True)
class Step:
    """The model after one step, and the flattened gather and its events' coherence before it."""

    isotropic: BlockFit
    azimuthal: BlockFit
    coherence: Array
    stacks: RingStacks
    change: float  # rms, in periods, of the moveout that the step added

    @property
    def update(self) -> Array:
        """The (cell, 8) change to the background's slowness surface."""
        return np.concatenate([self.isotropic.cell_values, self.azimuthal.cell_values], axis=1)


@dataclass(frozen=True)
class GatherFit:
    slabs: Slabs
    cell_edges: Array
    period: float
    event_times: Array
    isolated_times: Array
    final: Step
    crossing: Crossing


class _Flattening:
    """The traces of a gather's rings, and what is needed to flatten them with one model after another."""

    def __init__(self, gather: Array, setting: Setting, column: Column, slabs: Slabs, spectra: Spectra) -> None:
        rings = setting.rings
        self._rings = rings
        self._period = spectra.period
        self._time = column.time_axis(setting.layout.depth)
        self._warp = Warp(
            replace(setting.layout, angle=rings.angle, azimuth=rings.azimuth), column, slabs, setting.by_ray
        )
        self.events = events_of(spectra, self._time)
        self._edges = slabs.edges
        self._event_edges = np.searchsorted(slabs.edges, self.events.times)

        times = column.time_at(setting.layout.depth.values)
        first, last = live_range(gather, times)
        margin = _MUTE_MARGIN * self._period
        self._earliest = first + margin
        self._latest = last - margin
        self._gather = tapered(gather, times, margin)
        self._seams = np.tile(seams_of(column.velocity_at(times)), (len(gather), 1))
        self.isolated = self.events.times[self.events.is_isolated]

        tan2 = np.tan(np.radians(rings.ring_angle[:, None])) ** 2
        self._reach = self.events.times * tan2 / self._period  # (ring, event)

    def reaches(self) -> Array:
        """How far the angles are open at each step, until all are."""
        steps = np.log(max(self._reach.max() / _FIRST_REACH, 1)) / np.log(_REACH_GROWTH)
        return _FIRST_REACH * _REACH_GROWTH ** np.arange(np.ceil(steps) + 1)

    def is_sparse(self, coherence: Array) -> bool:
        """Whether most events are isolated, so that whitening has no beds to part."""
        return bool(coherence[self.events.is_isolated].sum() > coherence.sum() / 2)

    def _usable(self, migrated: Array, reach: float) -> Array:
        """(trace, event): the events that are inside the trace's mutes, on the rings that are open."""
        centres = migrated[:, self._event_edges]
        live = (centres > self._earliest) & (centres < self._latest) & ~self.events.is_ringing
        # At a jump in the migration velocity a reflection may image on either side, or on both.
        around = np.clip(self._event_edges[:, None] + np.arange(-2, 2), 0, len(self._edges) - 1)
        leap = np.abs(np.diff((migrated - self._edges)[:, around], axis=2)).max(axis=2)
        live &= ~self.events.is_isolated | (leap < _WIDEST_LEAP * self._period)
        innermost = np.cumsum(self._rings.sums(live) > 0, axis=0) <= _FIRST_RINGS
        return live & ((self._reach <= reach) | innermost)[self._rings.ring]

    def step(self, update: Array, band: Band, starts: tuple[Array, Array], reach: float = np.inf) -> Step:
        """From the model `update`, on isotropic and azimuthal blocks that begin at the cells `starts`."""
        stretched = self._warp.migrated_times(update)
        migrated = with_whole_wavelets(stretched, self._edges, self.isolated, self._period)
        flat = self._warp.flattened(self._gather, migrated, self._time.values)
        intact = np.ones((len(self._rings.starts), self._time.n))
        if self._seams.any():
            seams = self._warp.flattened(self._seams, migrated, self._time.values)
            flat, intact = patched(flat, seams * self.events.spread(~self.events.is_isolated), self._rings)
        stacks = RingStacks(flat, self._usable(stretched, reach), self._rings, self.events, band, self._time.d)
        sensitivity = self._warp.sensitivity(update, self.events.times, self._rings.ring_angle)
        is_opening = reach < np.inf
        pilot = stacks.pilot(_OPENING_PILOT if is_opening else _FINAL_PILOT)
        left = residual_moveout(stacks, pilot, intact, sensitivity)

        rounds = 1 if is_opening else _FINAL_ROUNDS
        measured = measurements_of(left.isotropic, update[:, ISOTROPIC], self._period, self.events.is_isolated)
        isotropic = fit_blocks(measured, starts[0], isotropic_prior, rounds)
        measured = measurements_of(left.azimuthal, update[:, AZIMUTHAL], self._period, self.events.is_isolated)
        azimuthal = fit_blocks(measured, starts[1], azimuthal_prior, rounds)
        change = max(isotropic.moveout_from(update[:, ISOTROPIC]), azimuthal.moveout_from(update[:, AZIMUTHAL]))
        return Step(isotropic, azimuthal, left.coherence, stacks, change)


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
    flattening = _Flattening(gather, setting, column, slabs, spectra)

    # Open the angles step by step, on blocks thin enough to follow layers that the user has not named.
    update = np.zeros((len(cell_edges) - 1, surface.SIZE))
    thin = _subdivided(given, cell_edges, _OPENING_BLOCK * period)
    blunt = spectra.band(BLUNT)
    for reach in flattening.reaches():
        update[:, MEAN_S] += 2 * _LEAN / reach
        update = flattening.step(update, blunt, (thin, thin), reach).update
    step = flattening.step(update, blunt, (thin, thin), reach)  # takes back what is left of the lean
    sharp = blunt if flattening.is_sparse(step.coherence) else spectra.band(SHARP)
    step = flattening.step(step.update, sharp, (thin, thin))

    # If the user knows the layers, keep only those boundaries and the ones that the data ask for.
    def blocks_for(fit: BlockFit, prior: Prior) -> Array:
        return find_breaks(Evidence(fit.measurements, prior), given, cell_edges, _THINNEST_BLOCK * period, BREAK_PRICE)

    starts = (thin, thin)
    if setting.bases_are_known:
        starts = (blocks_for(step.isotropic, isotropic_prior), blocks_for(step.azimuthal, azimuthal_prior))
    for count in range(1, _MOST_STEPS + 1):
        step = flattening.step(step.update, sharp, starts)
        if count >= _FEWEST_STEPS and step.change < _SETTLED:
            break
    if not step.coherence.any():
        return None
    return GatherFit(
        slabs, cell_edges, period, flattening.events.times, flattening.isolated, step, step.stacks.crossing()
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
