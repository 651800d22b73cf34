"""The padded midpoint and half-offset grid of double-square-root continuation, and its frequencies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis

_MOST_WAVENUMBERS = 8192


def _edge_taper(count: int, first: int, end: int) -> Array:
    """1 from `first` up to `end`, and falling to nothing across the periodic gap between them."""
    gap, taper = count - (end - first), np.ones(count)
    taper[(end + np.arange(gap)) % count] = np.exp(
        -((3.2 * np.sin(np.pi * np.arange(1, gap + 1) / (gap + 1)) ** 2) ** 2) / 4
    )
    return taper


@dataclass(frozen=True)
class Mesh:
    """Fields are (frequency, midpoint, half-offset), with half-offset 0 first, as an FFT has it."""

    midpoint: Axis
    step: float  # of half-offset
    reach: tuple[int, int]  # the first and last half-offset that hold data or image, in steps
    pad: (
        float  # the width of the absorbing edges; twice that in midpoint, where a leak lands on the far end of the line
    )
    periodic: bool  # in midpoint: nothing is absorbed there, which suits a flat model
    largest_k: float

    @cached_property
    def shape(self) -> tuple[int, int]:
        across = fft.next_fast_len(
            self.reach[1] - self.reach[0] + 1 + 2 * int(np.ceil(self.pad / self.step)), real=True
        )
        padded = fft.next_fast_len(self.midpoint.n + 4 * int(np.ceil(self.pad / abs(self.midpoint.d))), real=True)
        return self.midpoint.n if self.periodic else padded, across

    @cached_property
    def taper(self) -> Array:
        along = _edge_taper(self.shape[0], 0, self.midpoint.n)
        return along[:, None] * _edge_taper(self.shape[1], self.reach[0], self.reach[1] + 1)

    @cached_property
    def offset_wavenumbers(self) -> Array:
        return 2 * np.pi * fft.fftfreq(self.shape[1], self.step)

    @cached_property
    def wavenumbers(self) -> tuple[Array, Array]:
        """The distinct sizes of source and receiver wavenumbers, and (2, point) indices into them."""
        km = 2 * np.pi * fft.fftfreq(self.shape[0], self.midpoint.d)[:, None]
        sizes = np.minimum(np.abs([km - self.offset_wavenumbers, km + self.offset_wavenumbers]) / 2, self.largest_k)
        distinct, index = np.unique(np.round(sizes / self.largest_k, 12), return_inverse=True)
        if len(distinct) > _MOST_WAVENUMBERS:
            distinct, index = (
                np.linspace(0, 1, _MOST_WAVENUMBERS),
                np.rint(sizes / self.largest_k * (_MOST_WAVENUMBERS - 1)),
            )
        return distinct * self.largest_k, index.reshape(2, -1).astype(np.int32)

    @cached_property
    def positions(self) -> tuple[Array, Array]:
        """The distinct places of sources and receivers, to a quarter of a midpoint step, and (2, point) indices."""

        def unwrapped(count: int, first: int, last: int) -> Array:
            start = first - (count - (last - first + 1)) // 2
            return (np.arange(count) - start) % count + start

        m, h = (
            unwrapped(self.shape[0], 0, self.midpoint.n - 1)[:, None],
            unwrapped(self.shape[1], *self.reach) * self.step / self.midpoint.d,
        )
        quarters = np.rint(4 * np.array([m - h, m + h]))
        quarters = np.minimum(
            quarters % (4 * self.midpoint.n) if self.periodic else np.maximum(quarters, 0), 4 * (self.midpoint.n - 1)
        )
        distinct, index = np.unique(quarters, return_inverse=True)
        return self.midpoint.o + distinct / 4 * self.midpoint.d, index.reshape(2, -1).astype(np.int32)


@dataclass(frozen=True)
class Band:
    """The frequencies that are continued: bins of an FFT of `length` samples, and the filter on each."""

    length: int
    bins: Array
    omega: Array
    filter: Array


def band_of(time: Axis, duration: float, low: float, high: float, ricker: float | None) -> Band:
    length = fft.next_fast_len(int(max(time.n + max(time.o, 0) / time.d, duration / time.d) * 1.1) + 1, real=True)
    frequency = fft.rfftfreq(length, time.d)
    bins = np.flatnonzero((frequency > low) & (frequency < min(high, 0.499 / time.d)))
    f = frequency[bins]
    fade = np.minimum((f - low) / (0.1 * (high - low)), 1) * np.minimum((high - f) / (0.25 * (high - low)), 1)
    shape = np.sin(np.pi / 2 * fade) ** 2 * ((f / ricker) ** 2 * np.exp(1 - (f / ricker) ** 2) if ricker else 1)
    # Waves in 2-D are half an integral of those from a point; undoing that keeps events zero-phase.
    return Band(length, bins, 2 * np.pi * f, shape * np.sqrt(1j * f / high) * np.exp(-2j * np.pi * f * time.o))
