"""One Gauss-Newton step on a gather: flatten it with a trial model, measure what is left, and fit the model again."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.band import Band, Spectra
from azaniso.layerfit.column import Column, Slabs
from azaniso.layerfit.events import events_of, with_whole_wavelets
from azaniso.layerfit.priors import azimuthal_prior, isotropic_prior
from azaniso.layerfit.regression import BlockFit, fit_blocks, measurements_of
from azaniso.layerfit.residuals import residual_moveout
from azaniso.layerfit.rings import Rings
from azaniso.layerfit.seams import live_range, patched, seams_of, tapered
from azaniso.layerfit.stacks import RingStacks
from azaniso.layerfit.warp import Warp
from azaniso.medium.surface import AZIMUTHAL, ISOTROPIC
from azaniso.survey.angle_gathers import AngleLayout

# Moveout goes as t0 tan²(angle). Up to this many periods of that, an error of 0.15 in delta skips no cycle.
_FIRST_REACH = 1.5
_REACH_GROWTH = 1.8  # from one step to the next: what has been fitted foresees this much more
_FIRST_RINGS = 4  # live ones that are always open, for gathers without near angles
# The pilot's range of angles, in degrees: wide at first to reject multiples, then narrow to follow AVO and stretch.
_OPENING_PILOT, _FINAL_PILOT = 20.0, 14.0
_MUTE_MARGIN = 0.5  # periods: an event this near to a mute has lost part of its wavelet
_WIDEST_LEAP = 0.12  # periods of shift from one slab to the next: more than any anisotropy adds
_FINAL_ROUNDS = 3  # of rescaling the errors; one serves while the angles open


class BlockStarts(NamedTuple):
    """The first cell of each block of constant medium."""

    isotropic: Array
    azimuthal: Array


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


class Flattening:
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

    def step(self, update: Array, band: Band, starts: BlockStarts, reach: float = np.inf) -> Step:
        """From the model `update`. A finite `reach` leaves out the angles whose moveout may still skip a cycle."""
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
        isotropic = fit_blocks(measured, starts.isotropic, isotropic_prior, rounds)
        measured = measurements_of(left.azimuthal, update[:, AZIMUTHAL], self._period, self.events.is_isolated)
        azimuthal = fit_blocks(measured, starts.azimuthal, azimuthal_prior, rounds)
        change = max(isotropic.moveout_from(update[:, ISOTROPIC]), azimuthal.moveout_from(update[:, AZIMUTHAL]))
        return Step(isotropic, azimuthal, left.coherence, stacks, change)
