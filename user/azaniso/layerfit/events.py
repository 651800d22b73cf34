"""The division of a gather into events: the stretches between the minima of its envelope at near angles."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, maximum_filter, maximum_filter1d, minimum_filter1d

from azaniso.data.axis import Array, Axis
from azaniso.layerfit.band import BLUNT, SHARP, Shaping, Spectra

_ENVELOPE_SMOOTHING = 1 / 6  # periods: enough to remove the ripple that noise leaves
_SHORTEST_EVENT = 0.35  # periods: about the length of a whitened wavelet
# A reflection is isolated if, from the end of its wavelet to this many periods away, the power stays under this share.
_WAVELET_REACH = 1.3
_ISOLATED_REACH = 2.5
_QUIET_FLANKS = 0.03
_RINGING_REACH = 6.0  # periods: the whitening filter spreads a reflection this far
_SILENCE = 1e-4  # of the largest amplitude: 80 dB down, a trace holds nothing of its own


@dataclass(frozen=True)
class Events:
    starts: Array  # the first sample of each
    lengths: Array  # samples
    times: Array  # of its centre of energy, in seconds
    is_isolated: Array
    is_ringing: Array  # only the tail of an isolated reflection

    def sums(self, values: Array) -> Array:
        """(..., event) sums of (..., sample) values."""
        return np.add.reduceat(values, self.starts, axis=-1).astype(float)

    def spread(self, values: Array) -> Array:
        """(..., event) values on every sample."""
        return np.repeat(values, self.lengths, axis=-1)


def _envelope_power(spectra: Spectra, shaping: Shaping, samples: int) -> Array:
    """Of the inner stack's derivative, since that is what measures a shift."""
    derivative = spectra.inner_stack * spectra.band(shaping).response[0] * spectra.frequency
    return np.abs(fft.ifft(derivative, spectra.padded)[:samples]) ** 2


def _isolated_peaks(power: Array, period: float) -> Array:
    """The samples of the reflections that have no others near them. The period is in samples."""
    reach = round(_ISOLATED_REACH * period)
    flanks = np.abs(np.arange(-reach, reach + 1)) > _WAVELET_REACH * period
    is_peak = power >= maximum_filter1d(power, 2 * reach + 1)
    is_alone = maximum_filter(power, footprint=flanks) < _QUIET_FLANKS * power
    return np.flatnonzero(is_peak & is_alone)


def _first_samples(power: Array, isolated_peaks: Array, period: float) -> Array:
    smooth = gaussian_filter1d(power, _ENVELOPE_SMOOTHING * period)
    shortest = max(round(_SHORTEST_EVENT * period), 1)
    starts = [0]
    for sample in np.flatnonzero(smooth <= minimum_filter1d(smooth, 2 * shortest + 1)):
        splits_wavelet = (np.abs(isolated_peaks - sample) < _WAVELET_REACH * period).any()
        if sample - starts[-1] >= shortest and len(power) - sample >= shortest and not splits_wavelet:
            starts.append(int(sample))
    return np.array(starts)


def events_of(spectra: Spectra, time: Axis) -> Events:
    period = spectra.period / time.d
    power = _envelope_power(spectra, SHARP, time.n)
    peaks = _isolated_peaks(_envelope_power(spectra, BLUNT, time.n), period)
    starts = _first_samples(power, peaks, period)
    weight = power + 1e-12 * power.max()
    times = np.add.reduceat(weight * time.values, starts) / np.add.reduceat(weight, starts)
    is_isolated = np.isin(np.arange(len(starts)), np.searchsorted(starts, peaks, side="right") - 1)

    heights = np.maximum.reduceat(power, starts)
    is_beside = np.abs(times[:, None] - times[is_isolated]) < _RINGING_REACH * spectra.period
    is_ringing = (is_beside & (heights[:, None] < _QUIET_FLANKS * heights[is_isolated])).any(axis=1)
    unfiltered = np.maximum.reduceat(np.abs(fft.irfft(spectra.inner_stack, spectra.padded)[: time.n]), starts)
    is_ringing |= unfiltered < _SILENCE * unfiltered.max()
    return Events(starts, np.diff(starts, append=time.n), times, is_isolated & ~is_ringing, is_ringing)


def with_whole_wavelets(migrated: Array, edges: Array, isolated: Array, period: float) -> Array:
    """(trace, edge) migrated times that shift the reflections at the `isolated` times without stretching them.

    Migration gave such a wavelet one length at all azimuths. Stretching is needed only to line up many reflections.
    """
    shift = migrated - edges
    result = shift.copy()
    for time in isolated:
        below, share = divmod(np.interp(time, edges, np.arange(len(edges))), 1)
        own = (1 - share) * shift[:, int(below)] + share * shift[:, int(below) + 1]
        rigid = np.clip(_ISOLATED_REACH - np.abs(edges - time) / period, 0, 1)
        result += rigid * (own[:, None] - result)
    return result + edges
