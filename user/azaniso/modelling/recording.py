"""From the positions of events to recorded traces: wavelets, noise and dead traces.

Every random choice follows from a seed of two numbers: the user's, and the number of a gather or of a run of traces.
So the result does not depend on how a survey is cut into blocks, or on where they run.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_positive, require_within
from azaniso.modelling._wavelets import add_rickers

# With fewer samples to its period or its wavelength, much of a Ricker wavelet's band is aliased.
LEAST_SAMPLES_PER_PERIOD = 4
# Noise is filtered on traces that are longer by this many periods, so that their two ends are not correlated.
_NOISE_PADDING = 3
# That length is rounded up to a multiple of this, for a quick Fourier transform.
_FFT_MULTIPLE = 64
# A round step is one of these times a power of ten.
_ROUND_FACTORS = (1, 2, 2.5, 4, 5)
# A step that misses a round one by only a rounding error counts as that one.
_STEP_SLACK = 1.001


@dataclass(frozen=True)
class Recording:
    """The wavelet's peak `frequency` in Hz, the relative rms of the `noise`, and the share of `missing` traces."""

    frequency: float
    noise: float
    missing: float

    def __post_init__(self) -> None:
        require_positive(frequency=self.frequency)
        require_within(0, np.inf, noise=self.noise)
        require_within(0, 1, missing=self.missing)

    def require_sampling(self, count: int | None, step: float) -> None:
        """Refuse a time axis that cannot hold the wavelet. A program translates `time.n=` and `time.d=` to its keys."""
        require_positive(**{"time.n": count, "time.d": step})
        require(
            self.frequency * step <= 1 / LEAST_SAMPLES_PER_PERIOD,
            f"time.d={step:g} is too coarse for frequency={self.frequency:g}; lower one",
        )

    def record(
        self,
        gather: Array,
        centre: Array,
        period: Array,
        amplitude: Array,
        peak: float,
        noise_period: float,
        seed: Array,
    ) -> None:
        """Fill a zeroed (trace, sample) gather with wavelets, and then `degrade` it with noise relative to `peak`.

        `centre` is (trace, event), and `period` and `amplitude` broadcast to that. Centres and periods are in samples.
        """
        add_rickers(
            gather,
            _dense(centre, centre.shape),
            _dense(period, centre.shape),
            _dense(amplitude, centre.shape),
        )
        self.degrade(gather, peak, noise_period, seed)

    def degrade(self, gather: Array, level: float, noise_period: float, seed: Array) -> None:
        """Add noise whose rms is `noise` times `level` to a (trace, sample) gather, and zero the missing traces.

        The noise has the spectrum of a wavelet whose period is `noise_period` samples.
        """
        # The two have separate streams, so that adding noise does not change which traces are dead.
        noise_seed, dead_seed = np.random.SeedSequence(seed.tolist()).spawn(2)
        if self.noise:
            noise = _band_limited_noise(np.random.default_rng(noise_seed), gather.shape, noise_period)
            gather += np.float32(self.noise * level) * noise
        is_dead = np.random.default_rng(dead_seed).random(len(gather)) < self.missing
        gather[is_dead] = 0


def _dense(values: Array, shape: tuple[int, ...]) -> Array:
    """The values on a whole array of their own, so that the kernel is compiled only once."""
    return np.array(np.broadcast_to(values, shape), order="C")


def _band_limited_noise(random: np.random.Generator, shape: tuple[int, ...], period: float) -> Array:
    """(trace, sample) noise of unit rms, with the spectrum of a Ricker wavelet whose period is `period` samples."""
    traces, samples = shape
    padded_samples = int(samples + _NOISE_PADDING * period)
    length = _FFT_MULTIPLE * (padded_samples // _FFT_MULTIPLE + 1)

    square = (np.fft.fftfreq(length) * period) ** 2
    spectrum = square * np.exp(-square)
    spectrum /= np.sqrt(np.mean(spectrum**2))
    one_sided = spectrum[: length // 2 + 1].astype(np.float32)

    white = random.standard_normal((traces, length), dtype=np.float32)
    filtered = np.fft.irfft(np.fft.rfft(white) * one_sided, length)
    return filtered[:, :samples]


def location_seeds(seed: int | ArrayLike, count: int) -> Array:
    """The (location, 2) seeds of `count` gathers: the user's seed, and each gather's number.

    Seeds that have this form already are returned as they are.
    """
    given = np.asarray(seed)
    is_whole_number = np.issubdtype(given.dtype, np.integer)
    require(is_whole_number and (given >= 0).all(), "seed= must be a whole number, 0 or more")
    if given.ndim == 2:
        return given
    return np.stack([np.full(count, given), np.arange(count)], axis=-1)


def round_step(step: float) -> float:
    """The largest of 1, 2, 2.5, 4 and 5 times a power of ten that is not above `step`."""
    limit = step * _STEP_SLACK
    power = 10.0 ** np.floor(np.log10(limit))
    factor = max(factor for factor in _ROUND_FACTORS if factor * power <= limit)
    # Going through text gives the number that a user would type, without the rounding error of the product.
    return float(f"{factor * power:.3g}")
