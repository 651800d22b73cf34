"""The division of a gather into events: the stretches between the minima of its envelope at near angles."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, minimum_filter1d

from azaniso.core.axis import Array, Axis
from azaniso.layerfit.band import SHARP, Spectra

_ENVELOPE_SMOOTHING = 1 / 6  # periods: enough to remove the ripple that noise leaves
_SHORTEST_EVENT = 0.35  # periods: about the length of a whitened wavelet


@dataclass(frozen=True)
class Events:
    starts: Array  # the first sample of each
    lengths: Array  # samples
    times: Array  # of its centre of energy, in seconds

    def sums(self, values: Array) -> Array:
        """(..., event) sums of (..., sample) values."""
        return np.add.reduceat(values, self.starts, axis=-1).astype(float)

    def spread(self, values: Array) -> Array:
        """(..., event) values on every sample."""
        return np.repeat(values, self.lengths, axis=-1)


def events_of(spectra: Spectra, time: Axis) -> Events:
    period = spectra.period / time.d
    # The envelope of the derivative, since that is what measures a shift.
    derivative = spectra.inner_stack * spectra.band(SHARP).response[0] * spectra.frequency
    power = np.abs(fft.ifft(derivative, spectra.padded)[: time.n]) ** 2
    smooth = gaussian_filter1d(power, _ENVELOPE_SMOOTHING * period)
    shortest = max(round(_SHORTEST_EVENT * period), 1)
    cuts = [0]
    for sample in np.flatnonzero(smooth <= minimum_filter1d(smooth, 2 * shortest + 1)):
        if sample - cuts[-1] >= shortest and time.n - sample >= shortest:
            cuts.append(int(sample))
    starts = np.array(cuts)
    weight = power + 1e-12 * power.max()
    times = np.add.reduceat(weight * time.values, starts) / np.add.reduceat(weight, starts)
    return Events(starts, np.diff(starts, append=time.n), times)
