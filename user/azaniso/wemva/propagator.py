"""Prestack one-way migration, its adjoint, and the adjoint-state gradient, by groups of frequencies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis
from azaniso.execution.machine import require_memory, thread_count
from azaniso.execution.tasks import task_map
from azaniso.numerics.grids import along, brackets
from azaniso.wemva.mesh import Band, Mesh
from azaniso.wemva.step import Row, Step, row_of

_GROUPS = 8  # of frequencies; fixed, so that the sums do not depend on the number of workers
_POINTS_AT_ONCE = 1 << 16
_KEPT_BYTES = 4e8  # of forward fields in a gradient; beyond that they are made again from checkpoints


@dataclass(frozen=True)
class Propagator:
    """Data are (midpoint, offset, time), images (x, half-offset, depth), and `model` is (3, x, depth)."""

    time: Axis
    offset: Axis
    depth: Axis
    lags: Axis
    mesh: Mesh
    band: Band
    model: Array
    references: int
    mirror: bool
    taper: float
    dtype: np.dtype

    @cached_property
    def _rows(self) -> list[Row]:
        """A step lies between two depth samples."""
        between = (self.model[..., 1:] + self.model[..., :-1]) / 2
        rows: list[Row] = []
        for medium in along(between, self.mesh.midpoint, self.mesh.positions[0], -2).transpose(2, 0, 1):
            rows.append(
                rows[-1] if rows and np.array_equal(medium, rows[-1].medium) else row_of(medium, self.references)
            )
        return rows

    def _steps(self, frequencies: Array, order: range) -> Iterator[tuple[int, Step, Array | None]]:
        """Each step with its taper. Edges absorb often enough that no wave short of 80 degrees crosses them between."""
        every, step = int(np.clip(self.mesh.pad / (10 * self.depth.d), 1, 8)), None
        taper = (self.mesh.taper.ravel() ** np.sqrt(every * self.depth.d / self.mesh.pad * 10)).astype(
            np.finfo(self.dtype).dtype
        )
        for z in order:
            if step is None or step.row is not self._rows[z]:
                step = Step(self.mesh, self._rows[z], self.band.omega[frequencies], self.depth.d, self.dtype)
            yield z, step, taper if z % every == every - 1 else None

    def _batches(self, count: int) -> list[slice]:
        size = max(1, _POINTS_AT_ONCE // int(np.prod(self.mesh.shape)))
        return [slice(first, first + size) for first in range(0, count, size)]

    @cached_property
    def _groups(self) -> list[Array]:
        count = len(self.band.bins)
        groups = max(2, min(_GROUPS, len(self._batches(count))))
        return [np.arange(first, count, groups) for first in range(min(groups, count))]

    @cached_property
    def _placing(self) -> tuple[Array, Array, Array]:
        """The column of each offset, its weight, and the phase ramp that moves the columns onto the true offsets."""
        first = self.offset.o / self.offset.d
        ramp = np.exp(-1j * self.mesh.offset_wavenumbers * (first - round(first)) * self.mesh.step)
        weight = np.where(self.mirror & (np.abs(self.offset.values) < 0.01 * self.offset.d), 0.5, 1.0)
        if self.taper:
            inside = 1 - np.abs(self.offset.values) / (np.abs(self.offset.values).max() + self.offset.d)
            weight = weight * np.sin(np.pi / 2 * np.minimum(inside / self.taper, 1)) ** 2
        return (round(first) + np.arange(self.offset.n)) % self.mesh.shape[1], weight, ramp

    def _mirrored(self, field: Array) -> Array:
        return field + np.roll(field[..., ::-1], 1, axis=-1) if self.mirror else field

    def _surface_field(self, spectra: Array) -> Array:
        columns, weight, ramp = self._placing
        field = np.zeros((len(spectra), *self.mesh.shape), self.dtype)
        field[:, : self.mesh.midpoint.n, columns] = spectra * weight
        return self._mirrored(fft.fft2(field, norm="ortho") * ramp.astype(self.dtype)).reshape(len(spectra), -1)

    def _surface_data(self, field: Array) -> Array:
        columns, weight, ramp = self._placing
        field = self._mirrored(field.reshape(-1, *self.mesh.shape)) * ramp.conj().astype(self.dtype)
        return fft.ifft2(field, norm="ortho")[:, : self.mesh.midpoint.n, columns] * weight

    @cached_property
    def _lag_columns(self) -> Array:
        return np.rint(self.lags.values / self.mesh.step).astype(int) % self.mesh.shape[1]

    def _empty_image(self) -> Array:
        require_memory(
            thread_count() * self.depth.n * np.prod(self.mesh.shape) * self.dtype.itemsize * 2.0, "the wavefields"
        )
        return np.zeros((self.depth.n, *self.mesh.shape), self.dtype)

    def _image_spectra(self, image: Array) -> Array:
        spectra = self._empty_image()
        spectra[:, : self.mesh.midpoint.n, self._lag_columns] = image.transpose(2, 0, 1)
        return fft.fft2(spectra, norm="ortho", overwrite_x=True).reshape(self.depth.n, -1)

    def spectra(self, data: Array) -> Array:
        """(frequency, midpoint, offset), filtered."""
        spectra = np.empty((len(self.band.bins), *data.shape[:2]), self.dtype)
        for m, gather in enumerate(data):
            own = fft.rfft(gather.astype(np.finfo(self.dtype).dtype), self.band.length)
            spectra[:, m] = (own[:, self.band.bins] * (self.band.filter * 2 / self.band.length)).T
        return spectra

    def _migrate_group(self, task: tuple[Array, Array]) -> Array:
        (group, spectra), image = task, self._empty_image().reshape(self.depth.n, -1)
        for batch in self._batches(len(group)):
            field = self._surface_field(spectra[batch])
            image[0] += field.sum(axis=0)
            for z, step, taper in self._steps(group[batch], range(self.depth.n - 1)):
                field = step.down(field, taper)
                image[z + 1] += field.sum(axis=0) if len(field) > 1 else field[0]
        image = fft.ifft(image.reshape(-1, *self.mesh.shape), norm="ortho", overwrite_x=True)[..., self._lag_columns]
        return fft.ifft(image, axis=1, norm="ortho")[:, : self.mesh.midpoint.n].real.transpose(1, 2, 0)

    def _over_groups(self, work: Callable[[tuple[Array, Array]], Array], spectra: Array) -> Array:
        tasks = ((group, spectra[group]) for group in self._groups)
        return sum(task_map(work, tasks, len(self._groups), "frequency groups"))  # type: ignore[return-value]

    def migrate(self, spectra: Array) -> Array:
        return np.ascontiguousarray(self._over_groups(self._migrate_group, spectra))

    def _model_group(self, image: Array, group: Array) -> Array:
        sources, parts = self._image_spectra(image), []
        for batch in self._batches(len(group)):
            field = np.repeat(sources[-1:], len(group[batch]), axis=0)
            for z, step, taper in self._steps(group[batch], range(self.depth.n - 2, -1, -1)):
                field = step.up(field, taper)
                field += sources[z]
            parts.append(self._surface_data(field))
        return np.concatenate(parts)

    def model_data(self, image: Array) -> Array:
        spectra = np.zeros((self.mesh.midpoint.n, self.offset.n, self.band.length // 2 + 1), self.dtype)
        for group, part in zip(
            self._groups,
            task_map(partial(self._model_group, image), self._groups, len(self._groups), "frequency groups"),
            strict=True,
        ):
            spectra[..., self.band.bins[group]] = part.transpose(1, 2, 0) * self.band.filter[group].conj()
        return np.ascontiguousarray(fft.irfft(spectra, self.band.length)[..., : self.time.n])

    def _gradient_group(self, residual: Array, wanted: list[int], task: tuple[Array, Array]) -> Array:
        (group, spectra), steps = task, self.depth.n - 1
        sources, gradient = self._image_spectra(residual), np.zeros((steps, 3, len(self.mesh.positions[0])))

        def fields(frequencies: Array, field: Array, depths: range, every: int) -> list[Array]:
            """The field at the top of every so many of these steps."""
            kept = []
            for z, step, taper in self._steps(frequencies, depths):
                if (z - depths.start) % every == 0:
                    kept.append(field.copy())
                field = step.down(field, taper)
            return kept

        for batch in self._batches(len(group)):
            surface, frequencies = self._surface_field(spectra[batch]), group[batch]
            length = steps if steps * surface.nbytes < _KEPT_BYTES else int(np.sqrt(steps)) + 1
            checkpoints = fields(frequencies, surface, range(steps), length) if length < steps else [surface]
            adjoint = np.repeat(sources[-1:], len(surface), axis=0)
            for first in reversed(range(0, steps, length)):
                depths = range(first, min(first + length, steps))
                kept = fields(frequencies, checkpoints.pop(), depths, 1)
                for z, step, taper in self._steps(frequencies, depths[::-1]):
                    adjoint = step.up_with_gradient(adjoint, kept.pop(), taper, wanted, gradient[z])
                    adjoint += sources[z]
        return gradient

    def gradient(self, spectra: Array, residual: Array, wanted: list[int]) -> Array:
        """(wanted, x, depth) derivatives of <residual, migrate(spectra)> by the model."""
        at_positions = self._over_groups(partial(self._gradient_group, residual, wanted), spectra)[:, wanted].transpose(
            2, 1, 0
        )
        below, above, share = brackets(self.mesh.midpoint, self.mesh.positions[0])
        between = np.zeros((self.mesh.midpoint.n, *at_positions.shape[1:]))
        np.add.at(between, below, at_positions * (1 - share[:, None, None]))
        np.add.at(between, above, at_positions * share[:, None, None])
        return (np.pad(between, ((0, 0), (0, 0), (1, 0))) + np.pad(between, ((0, 0), (0, 0), (0, 1)))).transpose(
            1, 0, 2
        ) / 2
