"""The image is migrated in tiles of columns. Each tile is one task, which reads and filters the traces that it needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis
from azaniso.data.volume import Volume
from azaniso.imaging._curves import SummationLimits
from azaniso.imaging._summation import NONE, SPARE_ANGLES, WIDEST_TRIANGLE, Sums, TraceBatch, sum_traces
from azaniso.imaging.tables import Tables
from azaniso.imaging.target import within_aperture
from azaniso.survey.angle_gathers import traces_of

OVERSAMPLING = 4  # of the traces, so that the sum may take the nearest sample and need not interpolate
_PADDING = 1.15  # of a trace's length, so that the filter's tail does not wrap around onto its start
_LOWEST_FREQUENCY = 0.003  # in radians per sample; below it the double integration would swamp single precision

# A larger tile reads and filters each trace fewer times, and leaves fewer tasks to share among the cores.
_TILE_SIDE = 16
_FEWEST_TILES = 4
_TRACES_AT_ONCE = 64  # each column of a tile goes through all of a batch, which should stay in the processor's cache


class Tile(NamedTuple):
    """The columns of one task."""

    columns: Array  # (column, 2) coordinates
    has_gather: Array  # for each column


def _even_slices(count: int, parts: int) -> list[slice]:
    return [slice(count * k // parts, count * (k + 1) // parts) for k in range(parts)]


def tile_slices(y_count: int, x_count: int) -> list[tuple[slice, slice]]:
    """The part of a (y, x) image that each tile covers. A tile of a line has as many columns as one of an area."""
    tile_width = _TILE_SIDE if y_count > 1 else _TILE_SIDE**2
    y_parts = math.ceil(y_count / _TILE_SIDE)
    x_parts = math.ceil(x_count / tile_width)
    while y_parts * x_parts < min(_FEWEST_TILES, y_count * x_count):
        if x_count / x_parts > y_count / y_parts:  # cut the tiles across their longer side
            x_parts += 1
        else:
            y_parts += 1
    return [
        (along_y, along_x) for along_y in _even_slices(y_count, y_parts) for along_x in _even_slices(x_count, x_parts)
    ]


@dataclass(frozen=True)
class TileMigration:
    """What every tile needs. Calling it migrates one tile. It can be pickled, and so sent to a cluster."""

    read_traces: Callable[[Array], Volume]  # by their numbers
    time: Axis
    ends: Array
    offset_classes: Array
    skip_nan: bool
    tables: Tables
    limits: SummationLimits
    class_count: int
    azimuth_count: int
    angle_count: int

    def __call__(self, tile: Tile) -> Sums:
        """The sums of a tile, without their spare angles."""
        sums = self._zeroed_sums(tile)
        slots = np.where(tile.has_gather, np.cumsum(tile.has_gather) - 1, NONE)
        tables = self.tables.values.ravel()
        near = np.flatnonzero(within_aperture(self.ends, tile.columns, self.limits.aperture))
        response = self._filter_response()
        for first in range(0, len(near), _TRACES_AT_ONCE):
            batch = self._batch(near[first : first + _TRACES_AT_ONCE], response)
            sum_traces(batch, tables, self.tables.grid, self.limits, tile.columns, slots, sums)
        wanted = slice(SPARE_ANGLES, -SPARE_ANGLES)
        return sums._replace(angles=sums.angles[:, :, wanted], fold=sums.fold[:, :, wanted])

    def _zeroed_sums(self, tile: Tile) -> Sums:
        node_count = len(self.tables.depths)
        depth_count = (node_count - 1) * self.tables.stride
        slot_count = int(tile.has_gather.sum())
        angle_bins = (slot_count, self.azimuth_count, self.angle_count + 2 * SPARE_ANGLES)
        return Sums(
            stack=np.zeros((len(tile.columns), depth_count), np.float32),
            offsets=np.zeros((slot_count, self.class_count, depth_count), np.float32),
            angles=np.zeros((*angle_bins, depth_count), np.float32),
            fold=np.zeros((*angle_bins, node_count), np.float32),
        )

    @property
    def _padded_length(self) -> int:
        return fft.next_fast_len(int(_PADDING * self.time.n) + WIDEST_TRIANGLE, real=True)

    def _filter_response(self) -> Array:
        """The spectrum of the filter that each trace goes through before it is summed."""
        omega = 2 * np.pi * fft.rfftfreq(self._padded_length) / OVERSAMPLING
        # Summing over an area integrates an event once, and summing along a line by half. This undoes that.
        derivative_order = 0.5 if self.limits.is_line else 1.0
        derivative = (-1j * omega) ** derivative_order
        # The anti-alias triangles need the trace twice integrated, and delayed so that they have room before it.
        response = derivative / np.maximum(omega, _LOWEST_FREQUENCY) ** 2
        advance = self.limits.first_sample - self.time.o * self.limits.samples_per_second
        response *= OVERSAMPLING * np.exp(1j * omega * advance)
        return response.astype(np.complex64)

    def _batch(self, numbers: Array, response: Array) -> TraceBatch:
        """The live ones of the traces with these numbers, filtered and oversampled."""
        (traces,) = traces_of(self.read_traces(numbers), 2, self.skip_nan, numbers)
        is_live = traces.any(axis=1)
        length = self._padded_length
        filtered = fft.irfft(fft.rfft(traces[is_live], length) * response, OVERSAMPLING * length)
        live = numbers[is_live]
        return TraceBatch(filtered, self.ends[live], self.offset_classes[live])
