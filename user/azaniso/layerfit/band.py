"""The wavelet's period, and the filters that the traces are compared through."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from azaniso.data.axis import Array, Axis
from azaniso.layerfit.rings import Rings

_INNER_SHARE = 0.25  # of the live traces: at these angles events are nearly flat whatever the model
_FEWEST_INNER = 6
_PADDING = 1.15  # of the trace's length, so that a filter does not wrap round
_SHORTEST_PERIOD = 3.0  # samples
_FEWEST_PERIODS = 2.0  # in a trace
_SPECTRUM_SMOOTHING = 0.2  # of the dominant frequency: enough to fill the notches that bedding makes
_SPECTRUM_DEGREES = 4.0  # stretch changes the spectrum little over this range of angles
_LEAST_NOISE = 1e-4  # of the signal's peak power
_PILOT_FOLD = 12.0  # a frequency is kept where this many traces would stack to above the noise
_BALANCE_PERIODS = 4.0  # the gain that evens out the traces is smooth over this many
_QUIETEST = 1e-3  # of the mean power: the gain does not lift what is weaker


@dataclass(frozen=True)
class Shaping:
    """Corner frequencies relative to the dominant one, and the share of the peak power at which whitening stops."""

    low_cut: float
    high_cut: float
    water_level: float


# Long wavelets skip no cycles while the moveout is still large.
BLUNT = Shaping(low_cut=0.3, high_cut=1.6, water_level=0.1)
# Short wavelets part thin beds, and multiples cross them within a few degrees. Whitening also takes out the stretch.
SHARP = Shaping(low_cut=0.9, high_cut=3.0, water_level=3e-4)


@dataclass(frozen=True)
class Band:
    """A zero-phase filter for each ring."""

    period: float  # of the dominant frequency, in seconds
    response: Array  # (ring, frequency) of a real transform of `padded` samples
    padded: int
    correlation_samples: float  # how many samples of filtered noise count as one

    def filtered(self, traces: Array, ring: Array) -> Array:
        return fft.irfft(fft.rfft(traces, self.padded) * self.response[ring], self.padded)[:, : traces.shape[1]]


@dataclass(frozen=True)
class Spectra:
    """Smooth power spectra of a gather in time."""

    period: float  # seconds
    padded: int
    frequency: Array  # relative to the dominant one
    signal: Array  # what the inner traces share
    noise: Array  # what they do not
    by_ring: Array  # (ring, frequency) all power, with a peak of 1
    inner_stack: Array  # the complex spectrum of the inner traces' mean

    def band(self, shaping: Shaping) -> Band:
        passband = self.signal / (self.signal + self.noise / _PILOT_FOLD)
        passband *= 1 - np.exp(-((self.frequency / shaping.low_cut) ** 2))
        passband *= np.exp(-((self.frequency / shaping.high_cut) ** 8))
        response = passband / np.sqrt(self.by_ring + shaping.water_level)
        response /= response.max()

        # A shift is measured by the pilot's derivative, so its error feels the noise at that derivative's frequencies.
        derivative = self.signal * (response[0] * self.frequency) ** 2
        passed = self.noise * response[0] ** 2
        correlation_samples = float(np.average(passed, weights=derivative) / passed.mean())
        return Band(self.period, response.astype(np.float32), self.padded, max(correlation_samples, 1.0))


def _balanced(traces: Array, period: float) -> Array:
    """So that a few bright events do not speak for the whole trace. The period is in samples."""
    power = gaussian_filter1d((traces**2).mean(axis=0), _BALANCE_PERIODS * period)
    return traces / np.sqrt(power + _QUIETEST * power.mean())


def _signal_and_noise(inner: Array, padded: int) -> tuple[Array, Array]:
    spectra = fft.rfft(inner - inner.mean(axis=1, keepdims=True), padded).astype(complex)
    signal = (spectra[::2].mean(axis=0) * spectra[1::2].mean(axis=0).conj()).real
    noise = (np.abs(np.diff(spectra, axis=0)) ** 2).mean(axis=0) / 2
    return signal, noise


def _dominant_period(signal: Array, padded: int) -> float:
    """In samples, from the median frequency of the signal; NaN if there is none."""
    running = np.cumsum(signal)
    if not running[-1] > 0:
        return np.nan
    median = max(int(np.argmax(running > running[-1] / 2)), 1)
    return max(padded / median, _SHORTEST_PERIOD)


def spectra_of(traces: Array, rings: Rings, time: Axis) -> Spectra | None:
    """Of (trace, time) traces in order of angle; None where they share nothing that oscillates."""
    size = traces.std(axis=1, keepdims=True)
    live = np.flatnonzero(size > 0)
    if len(live) < _FEWEST_INNER:
        return None
    traces = traces / np.where(size > 0, size, 1)
    inner = traces[live[: max(int(_INNER_SHARE * len(live)), _FEWEST_INNER)]]
    padded = fft.next_fast_len(int(_PADDING * time.n), real=True)
    longest = time.n / _FEWEST_PERIODS

    rough_period = _dominant_period(_signal_and_noise(inner, padded)[0], padded)
    if not rough_period < longest:
        return None
    signal, noise = _signal_and_noise(_balanced(inner, rough_period), padded)
    period = _dominant_period(signal, padded)
    if not period < longest:
        return None

    width = _SPECTRUM_SMOOTHING * padded / period
    signal = np.maximum(gaussian_filter1d(signal, width), 0)
    power = np.abs(fft.rfft(_balanced(traces, period), padded)) ** 2
    by_ring = gaussian_filter1d(rings.nearness(_SPECTRUM_DEGREES) @ rings.sums(power), width) + 1e-30
    return Spectra(
        period=period * time.d,
        padded=padded,
        frequency=np.arange(len(signal)) * period / padded,
        signal=signal,
        noise=gaussian_filter1d(noise, width) + _LEAST_NOISE * signal.max(),
        by_ring=by_ring / by_ring.max(axis=1, keepdims=True),
        inner_stack=fft.rfft(inner.mean(axis=0), padded),
    )
