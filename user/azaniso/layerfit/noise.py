"""The noise about each event, measured from what flattening leaves.

Variances are those of the white noise that would disturb a measured shift as much.
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.stacks import Pilot, RingStacks

# Weights that follow the residuals too closely favour whatever already fits, so the noise is averaged widely.
_RANDOM_DEGREES = 5.0
_COHERENT_DEGREES = 8.0
_COHERENT_PERIODS = 1.0
_CLEANEST = 1e-3  # Noise is never taken below this share of an event's energy,
_WEAKEST = 1e-5  # nor below this share of the energy of the strong events,
_STRONG_PERCENTILE = 90  # which is this percentile of all.
_CHANCE_EXCESS = 1.8  # Random noise seldom puts more than this many times its share into one harmonic.
_COHERENT_RINGS = 3.0  # A multiple errs alike on about this many rings, so they count as one.


def random_noise(stacks: RingStacks, pilot: Pilot, energy: Array, traces: Array) -> Array:
    """The (ring, event) variances, from the residual `energy` of so many independent `traces`."""
    smoothing = stacks.rings.nearness(_RANDOM_DEGREES)
    energy_per_trace = smoothing @ energy / np.maximum(smoothing @ traces, 1e-30)
    floor = _CLEANEST * pilot.energy + _WEAKEST * np.percentile(pilot.energy, _STRONG_PERCENTILE)
    return np.maximum(energy_per_trace, floor) * stacks.band.correlation_samples / stacks.events.lengths


def coherent_noise(stacks: RingStacks, waves: Array, coverage: Array, noise: Array) -> Array:
    """The (ring, event, harmonic, harmonic) covariance of the residuals that vary smoothly with azimuth.

    Multiples and converted waves have an azimuthal moveout of their own, on the axes of the fractures. So they fall
    into the very harmonics that are being measured, and stacking over azimuth does not weaken them.

    `waves` are the (ring, harmonic, sample) sums of the residuals times each harmonic, `coverage` the sums of the
    harmonics' products, and `noise` the variance of the random noise.
    """
    events = stacks.events
    products = waves[:, :, None] * waves[:, None]
    power = np.moveaxis(events.sums(products), -1, 1)
    power *= (stacks.band.correlation_samples / events.lengths)[:, None, None]
    excess = power - _CHANCE_EXCESS * noise[..., None, None] * coverage

    by_ring = stacks.rings.nearness(_COHERENT_DEGREES)
    apart = (events.times[:, None] - events.times) / (_COHERENT_PERIODS * stacks.band.period)
    by_event = np.exp(-0.5 * apart**2)

    def smoothed(values: Array) -> Array:
        """Weighted sums of (ring, event, ...) values over the nearby rings and events."""
        across_rings = by_ring @ values.reshape(len(values), -1)
        across_events = by_event @ across_rings.reshape(*noise.shape, -1)
        return across_events.reshape(values.shape)

    # A harmonic of unit amplitude has a sum of half the fold.
    unit_power = np.maximum(smoothed((stacks.fold / 2) ** 2), 1e-30)
    covariance = smoothed(excess) / unit_power[..., None, None]

    # Taking off what chance explains can leave negative variances, which are set to zero.
    variances, directions = np.linalg.eigh(covariance)
    scaled_directions = directions * np.maximum(variances, 0)[..., None, :]
    return _COHERENT_RINGS * scaled_directions @ directions.swapaxes(-1, -2)
