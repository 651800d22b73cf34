"""The recorded offsets placed on the mesh: from data to the wavefield at the surface, and back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis
from azaniso.wemva.mesh import Mesh

_ZERO_OFFSET = 0.01  # in offset steps: a trace this near to zero offset is its own mirror image


@dataclass(frozen=True)
class Spread:
    """Each offset takes the nearest column of the mesh, and a phase ramp then moves it the rest of the way."""

    offset: Axis
    mesh: Mesh
    mirror: bool  # whether each trace is added at the opposite offset too
    taper: float  # the outer fraction of the offsets that is faded

    def surface_field(self, spectra: Array, dtype: np.dtype) -> Array:
        """The (frequency, point) spectrum over the mesh of (frequency, midpoint, offset) data."""
        field = np.zeros((len(spectra), *self.mesh.shape), dtype)
        field[:, : self.mesh.midpoint.n, self._columns] = spectra * self._weight
        spectrum = fft.fft2(field, norm="ortho") * self._ramp.astype(dtype)
        return self._mirrored(spectrum).reshape(len(spectra), -1)

    def recorded(self, spectrum: Array) -> Array:
        """The adjoint of `surface_field`."""
        on_grid = spectrum.reshape(-1, *self.mesh.shape)
        on_columns = self._mirrored(on_grid) * self._ramp.conj().astype(spectrum.dtype)
        field = fft.ifft2(on_columns, norm="ortho")
        return field[:, : self.mesh.midpoint.n, self._columns] * self._weight

    @property
    def _first_in_steps(self) -> float:
        return self.offset.o / self.offset.d

    @cached_property
    def _columns(self) -> Array:
        return (round(self._first_in_steps) + np.arange(self.offset.n)) % self.mesh.shape.offsets

    @cached_property
    def _ramp(self) -> Array:
        remainder = self._first_in_steps - round(self._first_in_steps)
        return np.exp(-1j * self.mesh.offset_wavenumbers * remainder * self.mesh.step)

    @cached_property
    def _weight(self) -> Array:
        distance = np.abs(self.offset.values)
        is_counted_twice = self.mirror & (distance < _ZERO_OFFSET * self.offset.d)
        weight = np.where(is_counted_twice, 0.5, 1.0)
        if not self.taper:
            return weight
        from_end = 1 - distance / (distance.max() + self.offset.d)
        return weight * np.sin(np.pi / 2 * np.minimum(from_end / self.taper, 1)) ** 2

    def _mirrored(self, spectrum: Array) -> Array:
        if not self.mirror:
            return spectrum
        opposite = np.roll(spectrum[..., ::-1], 1, axis=-1)  # Wavenumber 0 stays in the first column.
        return spectrum + opposite
