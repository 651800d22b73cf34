"""The padded grid of midpoints and half-offsets on which sources and receivers are continued together.

A point at midpoint m and half-offset h has its source at m - h and its receiver at m + h. In the Fourier domain their
wavenumbers are (km - kh) / 2 and (km + kh) / 2.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis

# The two sides of the double square root.
SOURCE = 0
RECEIVER = 1

# The padding, in widths of an absorbing edge. Midpoints get twice as much, because what leaks through their edges
# lands on the far end of the line.
OFFSET_PADS = 2
MIDPOINT_PADS = 4

# With more distinct wavenumbers than this they are rounded to an even table, which bounds the cost of the phase shifts.
_MOST_WAVENUMBERS = 8192
_WAVENUMBER_DIGITS = 12  # Wavenumbers that agree to this many digits differ only by rounding.
_POSITIONS_PER_MIDPOINT = 4  # The model is looked up to a quarter of a midpoint step, which keeps its tables short.
_EDGE_STRENGTH = 3.2  # A stronger edge absorbs more, and reflects more. This one passes 8% in its middle.


class MeshShape(NamedTuple):
    midpoints: int
    offsets: int


@dataclass(frozen=True)
class Lookup:
    """The distinct values that a quantity has at the sources and receivers, and which of them each point takes."""

    values: Array  # (entry), rising
    entries: Array  # (side, point), where a side is SOURCE or RECEIVER


def _lookup(values: Array, entries: Array) -> Lookup:
    return Lookup(values, entries.reshape(2, -1).astype(np.int32))


def _edge_taper(count: int, first: int, last: int) -> Array:
    """A factor for each of `count` periodic samples: 1 from `first` to `last`, and dipping in the gap beyond them."""
    gap = count - (last - first + 1)
    in_gap = (last + 1 + np.arange(gap)) % count
    bump = np.sin(np.pi * np.arange(1, gap + 1) / (gap + 1)) ** 2
    taper = np.ones(count)
    taper[in_gap] = np.exp(-((_EDGE_STRENGTH * bump) ** 2) / 4)
    return taper


def _unwrapped(count: int, first: int, last: int) -> Array:
    """The signed number of each of `count` periodic samples, with half of the gap on either side of `first` to `last`."""
    gap = count - (last - first + 1)
    start = first - gap // 2
    return (np.arange(count) - start) % count + start


@dataclass(frozen=True)
class Mesh:
    """Its points run over (midpoint, half-offset). Half-offset 0 comes first and negative ones last, as in an FFT."""

    midpoint: Axis
    step: float  # of half-offset
    first_offset: int  # The half-offsets from this one to the last, in steps, hold data or image.
    last_offset: int
    pad: float  # the width of an absorbing edge
    periodic: bool  # in midpoint: nothing is absorbed there, which suits a flat model
    largest_k: float  # No wave with a larger wavenumber propagates.

    @cached_property
    def shape(self) -> MeshShape:
        live_offsets = self.last_offset - self.first_offset + 1
        offset_pad = int(np.ceil(self.pad / self.step))
        offsets = fft.next_fast_len(live_offsets + OFFSET_PADS * offset_pad, real=True)
        if self.periodic:
            return MeshShape(self.midpoint.n, offsets)
        midpoint_pad = int(np.ceil(self.pad / abs(self.midpoint.d)))
        midpoints = fft.next_fast_len(self.midpoint.n + MIDPOINT_PADS * midpoint_pad, real=True)
        return MeshShape(midpoints, offsets)

    @property
    def point_count(self) -> int:
        return self.shape.midpoints * self.shape.offsets

    @cached_property
    def taper(self) -> Array:
        """The (midpoint, half-offset) factor by which the edges absorb."""
        by_midpoint = _edge_taper(self.shape.midpoints, 0, self.midpoint.n - 1)
        by_offset = _edge_taper(self.shape.offsets, self.first_offset, self.last_offset)
        return by_midpoint[:, None] * by_offset

    @cached_property
    def offset_wavenumbers(self) -> Array:
        return 2 * np.pi * fft.fftfreq(self.shape.offsets, self.step)

    @cached_property
    def wavenumbers(self) -> Lookup:
        """The sizes of the source and receiver wavenumbers, for the points of a spectrum."""
        km = 2 * np.pi * fft.fftfreq(self.shape.midpoints, self.midpoint.d)[:, None]
        kh = self.offset_wavenumbers
        sizes = np.abs([km - kh, km + kh]) / 2
        shares = np.minimum(sizes, self.largest_k) / self.largest_k
        distinct, entries = np.unique(np.round(shares, _WAVENUMBER_DIGITS), return_inverse=True)
        if len(distinct) > _MOST_WAVENUMBERS:
            distinct = np.linspace(0, 1, _MOST_WAVENUMBERS)
            entries = np.rint(shares * (_MOST_WAVENUMBERS - 1))
        return _lookup(distinct * self.largest_k, entries)

    @cached_property
    def positions(self) -> Lookup:
        """The x of the sources and receivers, for the points of a field in space. Those off the line take its ends."""
        # Both are in midpoint steps.
        m = _unwrapped(self.shape.midpoints, 0, self.midpoint.n - 1)[:, None]
        h = _unwrapped(self.shape.offsets, self.first_offset, self.last_offset) * self.step / self.midpoint.d
        numbers = np.rint(_POSITIONS_PER_MIDPOINT * np.array([m - h, m + h]))
        if self.periodic:
            numbers = numbers % (_POSITIONS_PER_MIDPOINT * self.midpoint.n)
        numbers = np.clip(numbers, 0, _POSITIONS_PER_MIDPOINT * (self.midpoint.n - 1))
        distinct, entries = np.unique(numbers, return_inverse=True)
        x = self.midpoint.o + distinct / _POSITIONS_PER_MIDPOINT * self.midpoint.d
        return _lookup(x, entries)
