"""From event positions to traces: wavelets, amplitudes, noise and dead traces."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_positive, require_within
from azaniso.modelling._wavelets import add_rickers


@dataclass(frozen=True)
class Recording:
    frequency: float
    noise: float
    missing: float

    def __post_init__(self) -> None:
        require_positive(frequency=self.frequency)
        require_within(0, np.inf, noise=self.noise)
        require_within(0, 1, missing=self.missing)

    def require_sampling(self, count: int | None, step: float) -> None:
        require_positive(nt=count, dt=step)
        require(self.frequency * step <= 0.25, f"dt={step:g} is too coarse for frequency={self.frequency:g}; lower one")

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
        """Fill a zeroed (trace, sample) gather. Positions and periods are in samples."""
        add_rickers(
            gather, *(np.array(np.broadcast_to(a, centre.shape), order="C") for a in (centre, period, amplitude))
        )
        self.degrade(gather, peak, noise_period, seed)

    def degrade(self, gather: Array, level: float, noise_period: float, seed: Array) -> None:
        """Add noise whose rms is `noise` times `level` to a (trace, sample) gather, and kill the missing traces."""
        # Separate streams, so that adding noise does not change which traces are dead.
        noise, holes = map(np.random.default_rng, np.random.SeedSequence(seed.tolist()).spawn(2))
        if self.noise:
            gather += np.float32(self.noise * level) * _band_limited(noise, gather.shape, noise_period)
        gather[holes.random(len(gather)) < self.missing] = 0


def _band_limited(random: np.random.Generator, shape: tuple[int, ...], period: float) -> Array:
    """Noise of unit rms with the wavelet's spectrum."""
    length = 64 * (int(shape[1] + 3 * period) // 64 + 1)
    square = (np.fft.fftfreq(length) * period) ** 2
    spectrum = square * np.exp(-square)
    spectrum = (spectrum / np.sqrt(np.mean(spectrum**2)))[: length // 2 + 1].astype(np.float32)
    white = random.standard_normal((shape[0], length), dtype=np.float32)
    return np.fft.irfft(np.fft.rfft(white) * np.abs(spectrum), length)[:, : shape[1]]


def location_seeds(seed: int | ArrayLike, count: int) -> Array:
    """(location, 2) seeds, so that a gather's noise does not depend on how the survey is cut into blocks."""
    given = np.asarray(seed)
    require(given.dtype.kind in "iu" and (given >= 0).all(), "seed= must be a whole number, 0 or more")
    return given if given.ndim == 2 else np.stack([np.full(count, given), np.arange(count)], axis=-1)


def round_step(step: float) -> float:
    """The largest of 1, 2, 2.5, 4, 5 times a power of ten that is not above `step`."""
    power = 10.0 ** np.floor(np.log10(step * 1.001))
    return float(f"{max(factor for factor in (1, 2, 2.5, 4, 5) if factor * power <= step * 1.001) * power:.3g}")
