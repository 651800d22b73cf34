"""Prestack one-way migration, its adjoint, and the adjoint-state gradient.

Migration continues sources and receivers downward, and the image at each depth is the sum of the wavefield over
frequency. Frequencies are independent of each other. They are dealt into *groups*, each of which is one task for a
thread or a cluster, and a group is continued in *batches* that are small enough to stay in the cache.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from azaniso.data.axis import Array
from azaniso.execution.machine import require_memory, thread_count
from azaniso.execution.tasks import task_map
from azaniso.numerics.grids import along, brackets
from azaniso.wemva.band import Band
from azaniso.wemva.line import DataAxes, ImageAxes
from azaniso.wemva.mesh import Mesh
from azaniso.wemva.references import Row, row_of
from azaniso.wemva.spread import Spread
from azaniso.wemva.step import RowGradient, Step

# The number of groups does not depend on the number of workers, so that the order of the sums does not either.
_FEWEST_GROUPS = 2
_MOST_GROUPS = 8
_BATCH_POINTS = 1 << 16  # frequencies times points: half a megabyte of complex64
_KEPT_BYTES = 4e8  # A gradient keeps this much of the forward fields. Beyond that it makes them again from a few.
_IMAGES_PER_THREAD = 2.0  # the image over the whole mesh, and its transform

# The edges absorb this often while a wave descends by their width, so that none short of 80 degrees crosses them in
# between. They do not absorb at every step, because in a uniform row that costs two Fourier transforms.
_TAPERS_PER_PAD = 10
_MOST_STEPS_PER_TAPER = 8


class _Group(NamedTuple):
    """The task of one group of frequencies."""

    frequencies: Array  # their numbers in the band
    spectra: Array  # (frequency, midpoint, offset) data


class _Level(NamedTuple):
    """The step between the depth samples `z` and `z + 1`."""

    z: int
    step: Step
    taper: Array | None


@dataclass(frozen=True)
class Propagator:
    """The one-way operator of one line and one model.

    Data are (midpoint, offset, time) arrays, and images are (x, half-offset, depth).
    """

    data_axes: DataAxes
    image_axes: ImageAxes
    mesh: Mesh
    spread: Spread
    band: Band
    model: Array  # (parameter, x, depth): vp0, eta and delta
    references: int  # the most reference values of each parameter
    dtype: np.dtype  # of the wavefields: complex64 or complex128

    def spectra(self, data: Array) -> Array:
        """The data as (frequency, midpoint, offset), within the band and filtered."""
        band = self.band
        response = band.filter * 2 / band.length  # The 2 stands for the negative frequencies.
        spectra = np.empty((len(band.bins), *data.shape[:-1]), self.dtype)
        for m, gather in enumerate(data):
            transformed = fft.rfft(gather.astype(self._real_dtype), band.length)
            spectra[:, m] = (transformed[:, band.bins] * response).T
        return spectra

    def migrate(self, spectra: Array) -> Array:
        """The extended image of data that `spectra` has transformed."""
        return np.ascontiguousarray(self._sum_over_groups(self._migrate_group, spectra))

    def model_data(self, image: Array) -> Array:
        """The data of an extended image: the adjoint of `spectra` followed by `migrate`."""
        time, offset, midpoint = self.data_axes
        band = self.band
        spectra = np.zeros((midpoint.n, offset.n, band.length // 2 + 1), self.dtype)
        parts = task_map(partial(self._model_group, image), self._groups, len(self._groups), "frequency groups")
        for frequencies, part in zip(self._groups, parts, strict=True):
            spectra[..., band.bins[frequencies]] = part.transpose(1, 2, 0) * band.filter[frequencies].conj()
        return np.ascontiguousarray(fft.irfft(spectra, band.length)[..., : time.n])

    def gradient(self, spectra: Array, residual: Array, wanted: list[int]) -> Array:
        """The (wanted parameter, x, depth) derivatives of <residual, migrate(spectra)> by the model."""
        by_row = self._sum_over_groups(partial(self._gradient_group, residual, wanted), spectra)
        return self._rows_to_grid(by_row[:, wanted])

    # The medium of each step.

    @cached_property
    def _rows(self) -> list[Row]:
        """One for each step, with the mean of the depth samples above and below it. Equal neighbours are one object."""
        between_depths = (self.model[..., 1:] + self.model[..., :-1]) / 2
        at_positions = along(between_depths, self.mesh.midpoint, self.mesh.positions.values, -2)
        rows: list[Row] = []
        for medium in np.moveaxis(at_positions, -1, 0):
            if rows and np.array_equal(medium, rows[-1].medium):
                rows.append(rows[-1])
            else:
                rows.append(row_of(medium, self.references))
        return rows

    def _rows_to_grid(self, by_row: Array) -> Array:
        """The adjoint of the interpolations in `_rows`: from (step, parameter, position) to (parameter, x, depth)."""
        at_positions = by_row.transpose(2, 1, 0)
        before, after, share = brackets(self.mesh.midpoint, self.mesh.positions.values)
        at_midpoints = np.zeros((self.mesh.midpoint.n, *at_positions.shape[1:]))
        np.add.at(at_midpoints, before, at_positions * (1 - share[:, None, None]))
        np.add.at(at_midpoints, after, at_positions * share[:, None, None])
        from_step_above = np.pad(at_midpoints, ((0, 0), (0, 0), (1, 0)))
        from_step_below = np.pad(at_midpoints, ((0, 0), (0, 0), (0, 1)))
        return (from_step_above + from_step_below).transpose(1, 0, 2) / 2

    @property
    def _step_count(self) -> int:
        return self.image_axes.depth.n - 1

    @property
    def _real_dtype(self) -> np.dtype:
        return np.finfo(self.dtype).dtype

    def _levels(self, frequencies: Array, order: range) -> Iterator[_Level]:
        """The steps with these numbers, in that order. A row that repeats keeps its tables."""
        dz = self.image_axes.depth.d
        steps_per_taper = int(np.clip(self.mesh.pad / (_TAPERS_PER_PAD * dz), 1, _MOST_STEPS_PER_TAPER))
        # Where the edges absorb more often than they must, they do so more gently.
        strength = np.sqrt(steps_per_taper * dz / self.mesh.pad * _TAPERS_PER_PAD)
        taper = (self.mesh.taper.ravel() ** strength).astype(self._real_dtype)
        step = None
        for z in order:
            if step is None or step.row is not self._rows[z]:
                step = Step(self.mesh, self._rows[z], self.band.omega[frequencies], dz, self.dtype)
            absorbs = (z + 1) % steps_per_taper == 0
            yield _Level(z, step, taper if absorbs else None)

    # The division of the frequencies.

    def _batches(self, frequency_count: int) -> list[slice]:
        size = max(1, _BATCH_POINTS // self.mesh.point_count)
        return [slice(first, first + size) for first in range(0, frequency_count, size)]

    @cached_property
    def _groups(self) -> list[Array]:
        """The frequencies of each group. They are dealt in turn, so that all groups have about the same work."""
        frequency_count = len(self.band.bins)
        batch_count = len(self._batches(frequency_count))
        stride = max(_FEWEST_GROUPS, min(_MOST_GROUPS, batch_count))
        return [np.arange(first, frequency_count, stride) for first in range(min(stride, frequency_count))]

    def _sum_over_groups(self, work: Callable[[_Group], Array], spectra: Array) -> Any:
        tasks = (_Group(frequencies, spectra[frequencies]) for frequencies in self._groups)
        return sum(task_map(work, tasks, len(self._groups), "frequency groups"))

    # Images, to and from the mesh.

    @cached_property
    def _lag_columns(self) -> Array:
        in_steps = np.rint(self.image_axes.lags.values / self.mesh.step).astype(int)
        return in_steps % self.mesh.shape.offsets

    def _empty_image(self) -> Array:
        """(depth, midpoint, half-offset) zeros over the whole mesh."""
        depth_count = self.image_axes.depth.n
        image_bytes = depth_count * self.mesh.point_count * self.dtype.itemsize
        require_memory(thread_count() * image_bytes * _IMAGES_PER_THREAD, "the wavefields")
        return np.zeros((depth_count, *self.mesh.shape), self.dtype)

    def _image_to_spectra(self, image: Array) -> Array:
        """The (depth, point) spectra of an extended image."""
        on_mesh = self._empty_image()
        on_mesh[:, : self.mesh.midpoint.n, self._lag_columns] = image.transpose(2, 0, 1)
        return fft.fft2(on_mesh, norm="ortho", overwrite_x=True).reshape(len(on_mesh), -1)

    def _spectra_to_image(self, spectra: Array) -> Array:
        """The adjoint of `_image_to_spectra`. Offsets go first, so that only the wanted ones are taken further."""
        on_mesh = spectra.reshape(-1, *self.mesh.shape)
        at_lags = fft.ifft(on_mesh, norm="ortho", overwrite_x=True)[..., self._lag_columns]
        at_midpoints = fft.ifft(at_lags, axis=1, norm="ortho")[:, : self.mesh.midpoint.n]
        return at_midpoints.real.transpose(1, 2, 0)

    # The work of one group.

    def _migrate_group(self, group: _Group) -> Array:
        """The part of the extended image that these frequencies make."""
        image = self._empty_image().reshape(-1, self.mesh.point_count)
        for batch in self._batches(len(group.frequencies)):
            field = self.spread.surface_field(group.spectra[batch], self.dtype)
            image[0] += field.sum(axis=0)
            for z, step, taper in self._levels(group.frequencies[batch], range(self._step_count)):
                field = step.down(field, taper)
                image[z + 1] += field.sum(axis=0) if len(field) > 1 else field[0]  # A sum of one would be a copy.
        return self._spectra_to_image(image)

    def _model_group(self, image: Array, frequencies: Array) -> Array:
        """The (frequency, midpoint, offset) data, from a field that rises and takes in the image at each depth."""
        reflectors = self._image_to_spectra(image)
        upward = range(self._step_count)[::-1]
        parts = []
        for batch in self._batches(len(frequencies)):
            field = np.repeat(reflectors[-1:], len(frequencies[batch]), axis=0)
            for z, step, taper in self._levels(frequencies[batch], upward):
                field = step.up(field, taper)
                field += reflectors[z]
            parts.append(self.spread.recorded(field))
        return np.concatenate(parts)

    def _forward_fields(self, frequencies: Array, field: Array, steps: range, every: int) -> list[Array]:
        """Continue a field down these steps, and keep it at the top of `every` so many, beginning with the first."""
        kept = []
        for z, step, taper in self._levels(frequencies, steps):
            if (z - steps.start) % every == 0:
                kept.append(field.copy())
            field = step.down(field, taper)
        return kept

    def _gradient_group(self, residual: Array, wanted: list[int], group: _Group) -> Array:
        """The part of the (step, parameter, position) gradient that these frequencies make.

        The adjoint field rises, and at each step meets the forward field that went down through it. If the forward
        fields do not all fit, the depths are taken in stretches: only the field at the top of each is kept, and those
        within it are made again when the adjoint field arrives.
        """
        count = self._step_count
        reflectors = self._image_to_spectra(residual)
        gradient = np.zeros((count, len(self.model), len(self.mesh.positions.values)))
        for batch in self._batches(len(group.frequencies)):
            frequencies = group.frequencies[batch]
            surface = self.spread.surface_field(group.spectra[batch], self.dtype)
            all_fit = count * surface.nbytes < _KEPT_BYTES
            stretch = count if all_fit else int(np.sqrt(count)) + 1  # The square root needs the least memory.
            tops = [surface]
            if stretch < count:
                tops = self._forward_fields(frequencies, surface, range(count), every=stretch)

            adjoint = np.repeat(reflectors[-1:], len(frequencies), axis=0)
            for first in reversed(range(0, count, stretch)):
                steps = range(first, min(first + stretch, count))
                forward = self._forward_fields(frequencies, tops.pop(), steps, every=1)
                for z, step, taper in self._levels(frequencies, steps[::-1]):
                    adjoint = step.up_with_gradient(adjoint, forward.pop(), taper, RowGradient(gradient[z], wanted))
                    adjoint += reflectors[z]
        return gradient
