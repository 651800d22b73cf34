"""One Gauss-Newton step on a gather: flatten it with a trial model, measure what is left, and fit the model again.

The *reach* of an event on a ring is t0 tan²(angle), in periods. An error in delta moves the event by about delta times
its reach, so the reach says how soon a poor model would make it skip a cycle.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.band import Band, Spectra
from azaniso.layerfit.column import Column, Slabs
from azaniso.layerfit.events import events_of, with_whole_wavelets
from azaniso.layerfit.priors import azimuthal_prior, isotropic_prior
from azaniso.layerfit.regression import BlockFit, fit_blocks, measurements_of
from azaniso.layerfit.residuals import Residuals, residual_moveout
from azaniso.layerfit.rings import Rings
from azaniso.layerfit.seams import live_range, patched, seams_of, tapered
from azaniso.layerfit.stacks import RingStacks
from azaniso.layerfit.warp import Warp
from azaniso.medium.surface import AZIMUTHAL, ISOTROPIC
from azaniso.survey.angle_gathers import AngleLayout

_FIRST_REACH = 1.5  # Up to this, an error of 0.15 in delta skips no cycle.
_REACH_GROWTH = 1.8  # from one step to the next: what has been fitted predicts the moveout this much further
_FIRST_RINGS = 4  # So many live rings are always open, for gathers without near angles.
_MUTE_MARGIN = 0.5  # periods: an event this near to a mute has lost part of its wavelet
_WIDEST_LEAP = 0.12  # periods of shift from one slab to the next: more than any anisotropy adds
_EDGES_ABOUT_EVENT = np.arange(-2, 2)  # A leap is sought over an event's own slab and the one on either side.


class _Stage(NamedTuple):
    """What differs between the steps that open the angles and the final ones."""

    pilot_degrees: float  # the range of angles that a pilot trace is stacked over
    rescalings: int  # how often the errors are rescaled to the misfit


# The pilot is wide at first, to reject multiples, and then narrow, to follow AVO and stretch.
_OPENING = _Stage(pilot_degrees=20.0, rescalings=1)
_FINAL = _Stage(pilot_degrees=14.0, rescalings=3)


class BlockStarts(NamedTuple):
    """The first cell of each block of constant medium."""

    isotropic: Array
    azimuthal: Array


@dataclass(frozen=True)
class Setting:
    """What all gathers of a survey share."""

    layout: AngleLayout
    rings: Rings
    by_ray: bool  # whether a trace keeps its offset, as in Kirchhoff gathers, rather than its slowness
    vsvp: float | None
    bases_are_known: bool  # If not, they may be a little off, or absent.


@dataclass(frozen=True)
class Step:
    """The model after one step, and the flattened gather and its events' coherence before it."""

    isotropic: BlockFit
    azimuthal: BlockFit
    coherence: Array  # (event)
    stacks: RingStacks
    change: float  # rms, in periods, of the moveout that the step added

    @property
    def update(self) -> Array:
        """The (cell, term) change to the background's slowness surface."""
        return np.concatenate([self.isotropic.cell_values, self.azimuthal.cell_values], axis=1)


class Flattening:
    """The traces of a gather's rings, and what is needed to flatten them with one model after another."""

    def __init__(self, gather: Array, setting: Setting, column: Column, slabs: Slabs, spectra: Spectra) -> None:
        rings = setting.rings
        depth = setting.layout.depth
        self._rings = rings
        self._period = spectra.period
        self._time = column.time_axis(depth)
        self._edges = slabs.edges
        ring_layout = replace(setting.layout, angle=rings.angle, azimuth=rings.azimuth)
        self._warp = Warp(ring_layout, column, slabs, setting.by_ray)

        self.events = events_of(spectra, self._time)
        self.isolated_times = self.events.times[self.events.is_isolated]
        self._edge_below_event = np.searchsorted(slabs.edges, self.events.times)
        tan2 = np.tan(np.radians(rings.ring_angle[:, None])) ** 2
        self._reach = self.events.times * tan2 / self._period  # (ring, event)

        sample_times = column.time_at(depth.values)
        first_live, last_live = live_range(gather, sample_times)
        margin = _MUTE_MARGIN * self._period
        self._earliest = first_live + margin  # (trace, 1)
        self._latest = last_live - margin
        self._gather = tapered(gather, sample_times, margin)
        self._seams = np.tile(seams_of(column.velocity_at(sample_times)), (len(gather), 1))

    def reaches(self) -> Array:
        """How far the angles are open at each step, until all are."""
        growth_needed = max(self._reach.max() / _FIRST_REACH, 1)
        steps = np.ceil(np.log(growth_needed) / np.log(_REACH_GROWTH))
        return _FIRST_REACH * _REACH_GROWTH ** np.arange(steps + 1)

    def is_sparse(self, coherence: Array) -> bool:
        """Whether most events are isolated, so that whitening has no beds to part."""
        return bool(coherence[self.events.is_isolated].sum() > coherence.sum() / 2)

    def step(self, update: Array, band: Band, starts: BlockStarts, reach: float = np.inf) -> Step:
        """Step from the model `update`. A finite `reach` leaves out the angles whose moveout may still skip a cycle."""
        stage = _OPENING if reach < np.inf else _FINAL
        migrated = self._warp.migrated_times(update)
        flat, intact = self._flattened(migrated)
        stacks = RingStacks(flat, self._usable(migrated, reach), self._rings, self.events, band, self._time.d)
        sensitivity = self._warp.sensitivity(update, self.events.times, self._rings.ring_angle)
        residuals = residual_moveout(stacks, stacks.pilot(stage.pilot_degrees), intact, sensitivity)
        isotropic, azimuthal = self._refitted(residuals, update, starts, stage.rescalings)
        change = max(isotropic.moveout_from(update[:, ISOTROPIC]), azimuthal.moveout_from(update[:, AZIMUTHAL]))
        return Step(isotropic, azimuthal, residuals.coherence, stacks, change)

    def _flattened(self, migrated: Array) -> tuple[Array, Array]:
        """The flattened (trace, time) gather with its seams patched, and the (ring, time) share that is not patched."""
        times = self._time.values
        unstretched = with_whole_wavelets(migrated, self._edges, self.isolated_times, self._period)
        flat = self._warp.flattened(self._gather, unstretched, times)
        if not self._seams.any():
            return flat, np.ones((len(self._rings.starts), len(times)))
        seams = self._warp.flattened(self._seams, unstretched, times)
        is_in_beds = self.events.spread(~self.events.is_isolated)
        return patched(flat, seams * is_in_beds, self._rings)

    def _usable(self, migrated: Array, reach: float) -> Array:
        """For each (trace, event), whether the event is whole on that trace, and its ring is open."""
        centres = migrated[:, self._edge_below_event]
        is_inside_mutes = (centres > self._earliest) & (centres < self._latest)
        is_torn = self.events.is_isolated & ~self._is_smooth_about_events(migrated)
        live = is_inside_mutes & ~self.events.is_ringing & ~is_torn

        live_rings_so_far = np.cumsum(self._rings.sums(live) > 0, axis=0)
        is_open = (self._reach <= reach) | (live_rings_so_far <= _FIRST_RINGS)
        return live & is_open[self._rings.ring]

    def _is_smooth_about_events(self, migrated: Array) -> Array:
        """For each (trace, event), whether the shift has no leap there.

        It leaps at a jump in the migration velocity, where a reflection may image on either side, or on both.
        """
        nearby = np.clip(self._edge_below_event[:, None] + _EDGES_ABOUT_EVENT, 0, len(self._edges) - 1)
        shift = (migrated - self._edges)[:, nearby]
        leap = np.abs(np.diff(shift, axis=2)).max(axis=2)
        return leap < _WIDEST_LEAP * self._period

    def _refitted(
        self, residuals: Residuals, update: Array, starts: BlockStarts, rescalings: int
    ) -> tuple[BlockFit, BlockFit]:
        """The isotropic and the azimuthal blocks that explain the trial model's moveout plus what it left."""
        is_isolated = self.events.is_isolated
        isotropic = measurements_of(residuals.isotropic, update[:, ISOTROPIC], self._period, is_isolated)
        azimuthal = measurements_of(residuals.azimuthal, update[:, AZIMUTHAL], self._period, is_isolated)
        return (
            fit_blocks(isotropic, starts.isotropic, isotropic_prior, rescalings),
            fit_blocks(azimuthal, starts.azimuthal, azimuthal_prior, rescalings),
        )
