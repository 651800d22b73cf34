"""A flattened gather as the mean of each ring, and the pilot traces that are stacked from those means."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from azaniso.data.axis import Array
from azaniso.layerfit.band import Band
from azaniso.layerfit.events import Events
from azaniso.layerfit.rings import Rings

_BURST = 8.0  # A trace with this many times the usual energy of its event is left out of it.
_USUAL_QUANTILE = 0.75  # The usual energy is the upper quartile's, since AVO may dim most of the traces.
_GAIN_DEGREES = 5.0  # A ring's amplitude is averaged with that of its neighbours over this range of angles.
_LARGEST_GAIN = 2.0  # Beyond this a ring holds something that the pilot does not.
_CHANCE_ERRORS = 3.0  # Coherence must be this many standard errors above that of noise.
_TRUST_RAMP = 1 / 6  # of the way from there to 1: where an event gets its full weight
# A multiple stacks over the first range of angles, and not over the second.
_LOCAL_DEGREES = 4.0
_FLAT_DEGREES = 30.0
_TINY = 1e-30  # keeps an empty ring from dividing by zero


@dataclass(frozen=True)
class Pilot:
    """A trace for each ring. Its derivative is orthogonal to it in each event, so amplitude does not pass for shift."""

    trace: Array  # (ring, sample)
    derivative: Array  # by time
    energy: Array  # (ring, event)
    derivative_energy: Array
    gain: Array  # (ring, event) the size of the ring's own signal, relative to the pilot's
    nearness: Array  # (ring, ring) the weights that it was stacked with


@dataclass(frozen=True)
class Crossing:
    """For each event, the energy of what crosses it, such as multiples, and its own."""

    energy: Array
    flat_energy: Array


class RingStacks:
    """A flattened (trace, sample) gather, filtered and stacked. `live` says for each (trace, event) whether to use it."""

    def __init__(self, flat: Array, live: Array, rings: Rings, events: Events, band: Band, time_step: float) -> None:
        self.rings = rings
        self.events = events
        self.band = band
        flat = band.filtered(flat, rings.ring)
        self.live = _without_bursts(events.sums(flat**2), live)
        self.fold = rings.sums(self.live.astype(float))  # (ring, event)

        is_live_sample = events.spread(self.live)
        sample_fold = events.spread(np.maximum(self.fold, 1).astype(np.float32))
        means = rings.sums(flat * is_live_sample) / sample_fold
        self.means = means.astype(float)  # (ring, sample)
        self.differences = (flat - means[rings.ring]) * is_live_sample  # (trace, sample)
        self._derivatives = _time_derivative(self.means, band.padded, time_step)

    def pilot(self, degrees: float) -> Pilot:
        """Stack over about that range of angles. A ring is left out of its own pilot, or its noise would match itself."""
        events = self.events
        nearness = self.rings.nearness(degrees) * (1 - np.eye(len(self.fold)))
        weight = events.spread(self.fold)
        total_weight = np.maximum(nearness @ weight, _TINY)
        trace = nearness @ (weight * self.means) / total_weight
        energy = events.sums(trace**2) + _TINY

        derivative = nearness @ (weight * self._derivatives) / total_weight
        along_trace = events.sums(trace * derivative) / energy
        derivative -= events.spread(along_trace) * trace
        derivative_energy = events.sums(derivative**2) + _TINY

        smoothing = self.rings.nearness(_GAIN_DEGREES)
        ring_times_pilot = smoothing @ (self.fold * events.sums(self._derivatives * derivative))
        pilot_squared = smoothing @ (self.fold * derivative_energy) + _TINY
        return Pilot(
            trace=trace,
            derivative=derivative,
            energy=energy,
            derivative_energy=derivative_energy,
            gain=np.clip(ring_times_pilot / pilot_squared, 0, _LARGEST_GAIN),
            nearness=nearness,
        )

    def coherence(self, pilot: Pilot) -> Array:
        """For each event, the correlation of the rings' derivatives with those of their pilots."""
        ring_times_pilot = self._over_traces(self.events.sums(self._derivatives * pilot.derivative))
        ring_squared = self._over_traces(self.events.sums(self._derivatives**2))
        pilot_squared = self._over_traces(pilot.derivative_energy)
        return np.clip(ring_times_pilot / np.sqrt(ring_squared * pilot_squared + _TINY**2), 0, 1)

    def trust(self, coherence: Array) -> Array:
        """For each event, 0 for a coherence that noise could have, and 1 for one well above that."""
        independent_rings = np.count_nonzero(self.fold, axis=0) / 2  # Each pair of rings enters the correlation twice.
        independent_samples = independent_rings * self.events.lengths / self.band.correlation_samples
        by_chance = np.tanh(_CHANCE_ERRORS / np.sqrt(np.maximum(independent_samples, 1)))  # Fisher's transformation
        return np.clip((coherence - by_chance) / (_TRUST_RAMP * (1 - by_chance)), 0, 1)

    def energy_beyond_avo(self, differences: Array, pilot: Pilot) -> Array:
        """The (ring, event) energy of (ring, sample) differences from a pilot, less what a change of amplitude explains."""
        along_pilot = self.events.sums(differences * pilot.trace)
        return self.events.sums(differences**2) - along_pilot**2 / pilot.energy

    def crossing(self) -> Crossing:
        """What is coherent over a few degrees, but not flat over the whole gather."""
        flat = self.pilot(_FLAT_DEGREES)
        local = self.pilot(_LOCAL_DEGREES)
        energy = self.energy_beyond_avo(local.trace - flat.trace, flat)
        return Crossing(energy=self._over_traces(energy), flat_energy=self._over_traces(flat.energy))

    def _over_traces(self, values: Array) -> Array:
        """The sum of (ring, event) values over the rings, each counted once for each of its live traces."""
        return (self.fold * values).sum(axis=0)


def _time_derivative(traces: Array, padded: int, time_step: float) -> Array:
    i_omega = 2j * np.pi * fft.rfftfreq(padded, time_step)
    return fft.irfft(fft.rfft(traces, padded) * i_omega, padded)[:, : traces.shape[1]]


def _without_bursts(energy: Array, live: Array) -> Array:
    """The (trace, event) mask `live`, less the traces on which an event has far more `energy` than usual."""
    ordered = np.sort(np.where(live, energy, np.inf), axis=0)
    usual_rank = (_USUAL_QUANTILE * live.sum(axis=0)).astype(int)
    usual = np.take_along_axis(ordered, usual_rank[None], axis=0)
    return live & (energy <= _BURST * usual)
