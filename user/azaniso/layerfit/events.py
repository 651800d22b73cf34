"""The division of a gather into events: the stretches between the minima of its envelope at near angles."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, maximum_filter, maximum_filter1d, minimum_filter1d

from azaniso.data.axis import Array, Axis
from azaniso.layerfit.band import BLUNT, SHARP, Shaping, Spectra

_ENVELOPE_SMOOTHING = 1 / 6  # periods: enough to remove the ripple that noise leaves
_SHORTEST_EVENT = 0.35  # periods: about the length of a whitened wavelet
# A reflection is isolated if the power stays low on its flanks, from the end of its wavelet to some way beyond.
_WAVELET_REACH = 1.3  # periods from its peak
_ISOLATED_REACH = 2.5
_QUIET_FLANKS = 0.03  # of the power at its peak
_RINGING_REACH = 6.0  # periods: the whitening filter spreads a reflection this far
_SILENCE = 1e-4  # of the largest amplitude: 80 dB down, a trace holds nothing of its own


@dataclass(frozen=True)
class Events:
    """Each array has one entry for each event. Together the events cover the time axis."""

    starts: Array  # its first sample
    lengths: Array  # samples
    times: Array  # of its centre of energy, in seconds
    is_isolated: Array  # whether it is a single reflection, rather than several that interfere
    is_ringing: Array  # whether it is only the tail of an isolated reflection

    def sums(self, values: Array) -> Array:
        """The (..., event) sums of (..., sample) values."""
        return np.add.reduceat(values, self.starts, axis=-1).astype(float)

    def spread(self, values: Array) -> Array:
        """The (..., event) values, repeated on every sample of their events."""
        return np.repeat(values, self.lengths, axis=-1)


def _envelope_power(spectra: Spectra, shaping: Shaping, samples: int) -> Array:
    """The squared envelope of the inner stack's derivative, since the derivative is what measures a shift."""
    derivative = spectra.inner_stack * spectra.band(shaping).inner_response * spectra.frequency
    analytic = fft.ifft(derivative, spectra.padded)  # It has no negative frequencies.
    return np.abs(analytic[:samples]) ** 2


def _isolated_peaks(power: Array, period: float) -> Array:
    """The samples of the reflections that have no others near them. The period is in samples."""
    reach = round(_ISOLATED_REACH * period)
    flanks = np.abs(np.arange(-reach, reach + 1)) > _WAVELET_REACH * period
    is_peak = power >= maximum_filter1d(power, 2 * reach + 1)
    is_alone = maximum_filter(power, footprint=flanks) < _QUIET_FLANKS * power
    return np.flatnonzero(is_peak & is_alone)


def _first_samples(power: Array, isolated_peaks: Array, period: float) -> Array:
    """Where the events begin: at the minima of the power, but for those that would leave one short or split a wavelet."""
    smooth = gaussian_filter1d(power, _ENVELOPE_SMOOTHING * period)
    shortest = max(round(_SHORTEST_EVENT * period), 1)
    minima = np.flatnonzero(smooth <= minimum_filter1d(smooth, 2 * shortest + 1))
    starts = [0]
    for sample in minima:
        has_room = sample - starts[-1] >= shortest and len(power) - sample >= shortest
        splits_wavelet = (np.abs(isolated_peaks - sample) < _WAVELET_REACH * period).any()
        if has_room and not splits_wavelet:
            starts.append(int(sample))
    return np.array(starts)


def _is_silent(spectra: Spectra, starts: Array, samples: int) -> Array:
    """For each event, whether the stack held nothing there before it was filtered."""
    stack = fft.irfft(spectra.inner_stack, spectra.padded)[:samples]
    amplitude = np.maximum.reduceat(np.abs(stack), starts)
    return amplitude < _SILENCE * amplitude.max()


def events_of(spectra: Spectra, time: Axis) -> Events:
    period = spectra.period / time.d  # in samples
    power = _envelope_power(spectra, SHARP, time.n)
    peaks = _isolated_peaks(_envelope_power(spectra, BLUNT, time.n), period)
    starts = _first_samples(power, peaks, period)
    weight = power + 1e-12 * power.max()  # An event without any power takes the time of its middle.
    times = np.add.reduceat(weight * time.values, starts) / np.add.reduceat(weight, starts)
    event_of_peak = np.searchsorted(starts, peaks, side="right") - 1
    is_isolated = np.isin(np.arange(len(starts)), event_of_peak)

    # These two are (event, isolated event).
    heights = np.maximum.reduceat(power, starts)
    is_beside = np.abs(times[:, None] - times[is_isolated]) < _RINGING_REACH * spectra.period
    is_far_weaker = heights[:, None] < _QUIET_FLANKS * heights[is_isolated]
    is_ringing = (is_beside & is_far_weaker).any(axis=1) | _is_silent(spectra, starts, time.n)
    return Events(
        starts=starts,
        lengths=np.diff(starts, append=time.n),
        times=times,
        is_isolated=is_isolated & ~is_ringing,
        is_ringing=is_ringing,
    )


def with_whole_wavelets(migrated: Array, edges: Array, isolated_times: Array, period: float) -> Array:
    """The (trace, edge) migrated times, changed to shift the isolated reflections without stretching them.

    Migration gave such a wavelet one length at all azimuths. Stretching is needed only to line up many reflections.
    """
    shift = migrated - edges
    result = shift.copy()
    for time in isolated_times:
        whole, share = divmod(np.interp(time, edges, np.arange(len(edges))), 1)
        edge_above = int(whole)
        own_shift = (1 - share) * shift[:, edge_above] + share * shift[:, edge_above + 1]
        # The shift is the reflection's own over its wavelet, and returns to the model's over one more period.
        rigidity = np.clip(_ISOLATED_REACH - np.abs(edges - time) / period, 0, 1)
        result += rigidity * (own_shift[:, None] - result)
    return result + edges
