"""The frequencies that are continued, and the filter that is applied to them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis

_TIME_PADDING = 1.1  # The transform is this much longer than the latest arrival, to leave room for its wavelet.
_BELOW_NYQUIST = 0.499  # of the sampling rate. The Nyquist bin is left out, since it cannot carry a phase shift.
# The shares of the band over which the filter rises and falls. Wider ramps ring less, and keep less of the band.
_LOW_RAMP = 0.1
_HIGH_RAMP = 0.25


@dataclass(frozen=True)
class Band:
    """Some bins of a real FFT over time."""

    length: int  # of the transform, in samples
    bins: Array  # (frequency)
    omega: Array  # (frequency) in radians per second
    filter: Array  # (frequency) complex


def _amplitude(frequency: Array, low: float, high: float, ricker: float | None) -> Array:
    """A band-pass with smooth flanks, times the spectrum of a Ricker wavelet if its peak frequency is given."""
    rise = np.minimum((frequency - low) / (_LOW_RAMP * (high - low)), 1)
    fall = np.minimum((high - frequency) / (_HIGH_RAMP * (high - low)), 1)
    passband = np.sin(np.pi / 2 * (rise * fall)) ** 2
    if not ricker:
        return passband
    ratio2 = (frequency / ricker) ** 2
    return passband * (ratio2 * np.exp(1 - ratio2))


def band_of(time: Axis, duration: float, low: float, high: float, ricker: float | None) -> Band:
    """The frequencies between `low` and `high`, in Hz, close enough that `duration` seconds do not wrap round."""
    recorded_samples = time.n + max(time.o, 0) / time.d
    samples = max(recorded_samples, duration / time.d)
    length = fft.next_fast_len(int(samples * _TIME_PADDING) + 1, real=True)
    all_frequencies = fft.rfftfreq(length, time.d)
    highest = min(high, _BELOW_NYQUIST / time.d)
    bins = np.flatnonzero((all_frequencies > low) & (all_frequencies < highest))
    frequency = all_frequencies[bins]

    # Waves in 2-D are half an integral of those from a point. Undoing that keeps events zero-phase.
    half_derivative = np.sqrt(1j * frequency / high)
    delay = np.exp(-2j * np.pi * frequency * time.o)
    response = _amplitude(frequency, low, high, ricker) * half_derivative * delay
    return Band(length=length, bins=bins, omega=2 * np.pi * frequency, filter=response)
