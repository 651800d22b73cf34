"""A flattened gather as the mean of each ring, and the pilot traces that are stacked from those means."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from azaniso.data.axis import Array
from azaniso.layerfit.band import Band
from azaniso.layerfit.events import Events
from azaniso.layerfit.rings import Rings

_BURST = 8.0  # a trace with this many times the usual energy of its event is left out of it
_GAIN_DEGREES = 5.0  # a ring's amplitude is averaged with that of its neighbours
_LARGEST_GAIN = 2.0  # beyond this a ring holds something that the pilot does not
_CHANCE_ERRORS = 3.0  # coherence must be this many standard errors above that of noise
_TRUST_RAMP = 1 / 6  # of the way from there to 1: where an event gets its full weight
_LOCAL_DEGREES, _FLAT_DEGREES = 4.0, 30.0  # a multiple stacks over the first range of angles, and not the second
_TINY = 1e-30


@dataclass(frozen=True)
class Pilot:
    """A trace for each ring. Its derivative is orthogonal to it in each event, so amplitude does not pass for shift."""

    trace: Array  # (ring, sample)
    derivative: Array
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
    """`flat` is (trace, sample), and `live` says for each (trace, event) whether to use it."""

    def __init__(self, flat: Array, live: Array, rings: Rings, events: Events, band: Band, time_step: float) -> None:
        self.rings = rings
        self.events = events
        self.band = band
        flat = band.filtered(flat, rings.ring)
        self.live = _without_bursts(events.sums(flat**2), live)
        self.fold = rings.sums(self.live.astype(float))

        mask = events.spread(self.live)
        means = rings.sums(flat * mask) / events.spread(np.maximum(self.fold, 1).astype(np.float32))
        self.means = means.astype(float)
        self.differences = (flat - means[rings.ring]) * mask
        slope = 2j * np.pi * fft.rfftfreq(band.padded, time_step)
        self._slopes = fft.irfft(fft.rfft(self.means, band.padded) * slope, band.padded)[:, : flat.shape[1]]

    def pilot(self, degrees: float) -> Pilot:
        """Stacked over about that range of angles. A ring is left out of its own, lest its noise agree with itself."""
        events = self.events
        nearness = self.rings.nearness(degrees) * (1 - np.eye(len(self.fold)))
        weight = events.spread(self.fold)
        total = np.maximum(nearness @ weight, _TINY)
        trace = nearness @ (weight * self.means) / total
        derivative = nearness @ (weight * self._slopes) / total
        energy = events.sums(trace**2) + _TINY
        derivative -= events.spread(events.sums(trace * derivative) / energy) * trace
        derivative_energy = events.sums(derivative**2) + _TINY

        smoothing = self.rings.nearness(_GAIN_DEGREES)
        shared = smoothing @ (self.fold * events.sums(self._slopes * derivative))
        gain = np.clip(shared / (smoothing @ (self.fold * derivative_energy) + _TINY), 0, _LARGEST_GAIN)
        return Pilot(trace, derivative, energy, derivative_energy, gain, nearness)

    def coherence(self, pilot: Pilot) -> Array:
        """(event) the correlation of the rings with their pilots."""
        sums = self.events.sums
        shared = (self.fold * sums(self._slopes * pilot.derivative)).sum(axis=0)
        own = (self.fold * sums(self._slopes**2)).sum(axis=0)
        stacked = (self.fold * pilot.derivative_energy).sum(axis=0)
        return np.clip(shared / np.sqrt(own * stacked + _TINY**2), 0, 1)

    def crossing(self) -> Crossing:
        """What is coherent over a few degrees, but not flat over the whole gather."""
        sums = self.events.sums
        flat = self.pilot(_FLAT_DEGREES)
        rest = self.pilot(_LOCAL_DEGREES).trace - flat.trace
        energy = sums(rest**2) - sums(rest * flat.trace) ** 2 / flat.energy  # less what AVO explains
        return Crossing((self.fold * energy).sum(axis=0), (self.fold * flat.energy).sum(axis=0))

    def trust(self, coherence: Array) -> Array:
        """(event) 0 for a coherence that noise could have, and 1 for one well above that."""
        # Each pair of rings enters the correlation twice.
        independent = np.count_nonzero(self.fold, axis=0) / 2 * self.events.lengths / self.band.correlation_samples
        chance = np.tanh(_CHANCE_ERRORS / np.sqrt(np.maximum(independent, 1)))
        return np.clip((coherence - chance) / (_TRUST_RAMP * (1 - chance)), 0, 1)


def _without_bursts(energy: Array, live: Array) -> Array:
    """The usual energy is the upper quartile's, since AVO may dim most of the traces."""
    ordered = np.sort(np.where(live, energy, np.inf), axis=0)
    usual = np.take_along_axis(ordered, (3 * live.sum(axis=0) // 4)[None], axis=0)
    return live & (energy <= _BURST * usual)
