"""The wavelet's period, and the filters that the traces are compared through."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from azaniso.data.axis import Array, Axis
from azaniso.layerfit.rings import Rings

_INNER_SHARE = 0.25  # of the live traces: at these angles events are nearly flat whatever the model
_FEWEST_INNER = 6  # traces: each half of them is stacked, to tell signal from noise
_PADDING = 1.15  # of the trace's length, so that a filter does not wrap round
_SHORTEST_PERIOD = 3.0  # samples: nearer to the Nyquist period of 2, a shift cannot be interpolated
_FEWEST_PERIODS = 2.0  # in a trace: anything slower is a drift, and not a wavelet
_SPECTRUM_SMOOTHING = 0.2  # of the dominant frequency: enough to fill the notches that bedding makes
_SPECTRUM_DEGREES = 4.0  # Stretch changes the spectrum little over this range of angles.
_LEAST_NOISE = 1e-4  # of the signal's peak power, so that noise-free data too have a limited band
_PILOT_FOLD = 12.0  # A frequency is kept where this many traces would stack to above the noise.
_BALANCE_PERIODS = 4.0  # The gain that balances the traces is smooth over this many periods.
_QUIETEST = 1e-3  # of the mean power: the gain does not lift what is weaker
# The flanks of the passband are exp(-f^n). The high one is steep, because whitening lifts the noise beyond it.
_LOW_CUT_ORDER = 2
_HIGH_CUT_ORDER = 8
_INNERMOST = 0  # the ring whose filter stands for that of the inner traces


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

    @property
    def inner_response(self) -> Array:
        return self.response[_INNERMOST]

    def filtered(self, traces: Array, ring: Array) -> Array:
        """The (trace, sample) traces, each through the filter of its `ring`."""
        spectra = fft.rfft(traces, self.padded) * self.response[ring]
        return fft.irfft(spectra, self.padded)[:, : traces.shape[1]]


@dataclass(frozen=True)
class Spectra:
    """Smooth power spectra of a gather in time."""

    period: float  # seconds
    padded: int  # the length of the transforms
    frequency: Array  # relative to the dominant one
    signal: Array  # what the inner traces share
    noise: Array  # what they do not
    by_ring: Array  # (ring, frequency) all power, with a peak of 1
    inner_stack: Array  # the complex spectrum of the inner traces' mean

    def band(self, shaping: Shaping) -> Band:
        """Filters that whiten each ring, between the corners of the shaping and where there is signal."""
        passband = self.signal / (self.signal + self.noise / _PILOT_FOLD)
        passband *= 1 - np.exp(-((self.frequency / shaping.low_cut) ** _LOW_CUT_ORDER))
        passband *= np.exp(-((self.frequency / shaping.high_cut) ** _HIGH_CUT_ORDER))
        response = passband / np.sqrt(self.by_ring + shaping.water_level)
        response /= response.max()

        # A shift is measured by the pilot's derivative, so its error feels the noise at that derivative's frequencies.
        derivative_power = self.signal * (response[_INNERMOST] * self.frequency) ** 2
        noise_power = self.noise * response[_INNERMOST] ** 2
        correlation_samples = float(np.average(noise_power, weights=derivative_power) / noise_power.mean())
        return Band(
            period=self.period,
            response=response.astype(np.float32),
            padded=self.padded,
            correlation_samples=max(correlation_samples, 1.0),
        )


def _balanced(traces: Array, period: float) -> Array:
    """The traces under one slow gain, so that a few bright events do not dominate. The period is in samples."""
    power = gaussian_filter1d((traces**2).mean(axis=0), _BALANCE_PERIODS * period)
    return traces / np.sqrt(power + _QUIETEST * power.mean())


def _signal_and_noise(inner: Array, padded: int) -> tuple[Array, Array]:
    """Power spectra. The signal is what the even and the odd traces share, and the noise what neighbours do not."""
    without_mean = inner - inner.mean(axis=1, keepdims=True)
    spectra = fft.rfft(without_mean, padded).astype(complex)
    even_stack = spectra[::2].mean(axis=0)
    odd_stack = spectra[1::2].mean(axis=0)
    signal = (even_stack * odd_stack.conj()).real
    noise = (np.abs(np.diff(spectra, axis=0)) ** 2).mean(axis=0) / 2
    return signal, noise


def _dominant_period(signal: Array, padded: int) -> float:
    """The period, in samples, of the median frequency of the signal; NaN if there is none."""
    running = np.cumsum(signal)
    total = running[-1]
    if not total > 0:
        return np.nan
    median_bin = max(int(np.argmax(running > total / 2)), 1)
    return max(padded / median_bin, _SHORTEST_PERIOD)


def _ring_spectra(traces: Array, rings: Rings, padded: int, smoothing: float) -> Array:
    """The (ring, frequency) power, smoothed over angle and over so many bins, with a peak of 1 on each ring."""
    power = np.abs(fft.rfft(traces, padded)) ** 2
    over_angles = rings.nearness(_SPECTRUM_DEGREES) @ rings.sums(power)
    smooth = gaussian_filter1d(over_angles, smoothing) + 1e-30
    return smooth / smooth.max(axis=1, keepdims=True)


def spectra_of(traces: Array, rings: Rings, time: Axis) -> Spectra | None:
    """The spectra of (trace, time) traces in order of angle; None where they share nothing that oscillates."""
    size = traces.std(axis=1, keepdims=True)
    live = np.flatnonzero(size > 0)
    if len(live) < _FEWEST_INNER:
        return None
    traces = traces / np.where(size > 0, size, 1)
    inner_count = max(int(_INNER_SHARE * len(live)), _FEWEST_INNER)
    inner = traces[live[:inner_count]]
    padded = fft.next_fast_len(int(_PADDING * time.n), real=True)
    longest_period = time.n / _FEWEST_PERIODS

    # Balancing needs a period, so the period is measured twice: before it and after.
    rough_signal, _ = _signal_and_noise(inner, padded)
    rough_period = _dominant_period(rough_signal, padded)
    if not rough_period < longest_period:
        return None
    signal, noise = _signal_and_noise(_balanced(inner, rough_period), padded)
    period = _dominant_period(signal, padded)
    if not period < longest_period:
        return None

    smoothing = _SPECTRUM_SMOOTHING * padded / period  # in bins
    signal = np.maximum(gaussian_filter1d(signal, smoothing), 0)
    return Spectra(
        period=period * time.d,
        padded=padded,
        frequency=np.arange(len(signal)) * period / padded,
        signal=signal,
        noise=gaussian_filter1d(noise, smoothing) + _LEAST_NOISE * signal.max(),
        by_ring=_ring_spectra(_balanced(traces, period), rings, padded, smoothing),
        inner_stack=fft.rfft(inner.mean(axis=0), padded),
    )
