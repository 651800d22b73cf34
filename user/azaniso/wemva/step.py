"""One depth step of sources and receivers, its adjoint, and its derivative by the medium.

The step of one side has two parts. The *shift* exp(i dz (kz - omega / vp0)) is applied to the spectrum, once for each
reference medium. The thin *lens* exp(i dz omega / vp0) is applied in space, with the local vp0, together with the
weight of that reference. The sources take their step first, and then the receivers.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from azaniso.data.axis import Array
from azaniso.medium._dispersion import NO_DERIVATIVE, VP0, fill_shifts
from azaniso.wemva import _fields
from azaniso.wemva.mesh import RECEIVER, SOURCE, Lookup, Mesh
from azaniso.wemva.references import Row

# A uniform row that is used this often is likely to go on. It then gets a factor for every point, which costs as much
# as a step to make, and saves two look-ups at each point from then on.
_USES_WORTH_A_FACTOR = 3


def _scale_both_sides(field: Array, table: Array, lookup: Lookup) -> None:
    _fields.scale_twice(field, table, lookup.entries[SOURCE], lookup.entries[RECEIVER])


class _UniformStep:
    """The step through a row that does not vary, where shift and lens are one factor on the spectrum."""

    def __init__(self, table: Array, wavenumbers: Lookup) -> None:
        self._table = table  # (frequency, wavenumber)
        self._wavenumbers = wavenumbers
        self._uses = 0
        self._factor: Array | None = None  # (frequency, point)
        self._factor_is_adjoint = False

    def apply(self, spectrum: Array, adjoint: bool) -> Array:
        table = self._table.conj() if adjoint else self._table
        self._uses += 1
        if self._uses < _USES_WORTH_A_FACTOR:
            _scale_both_sides(spectrum, table, self._wavenumbers)
            return spectrum
        if self._factor is None or self._factor_is_adjoint != adjoint:
            self._factor = np.ones_like(spectrum)
            self._factor_is_adjoint = adjoint
            _scale_both_sides(self._factor, table, self._wavenumbers)
        spectrum *= self._factor
        return spectrum


@dataclass(frozen=True)
class RowGradient:
    """Where a step adds its derivatives."""

    values: Array  # (parameter, position)
    wanted: list[int]  # the parameters that are asked for; the values of the others mean nothing


class Step:
    """The step through one row, at some frequencies.

    Fields are complex (frequency, point) arrays over the mesh. The public methods take and return spectra, and
    overwrite what they are given. A `taper` is the (point) factor of the absorbing edges, or None to leave them out.
    """

    def __init__(self, mesh: Mesh, row: Row, omega: Array, dz: float, dtype: np.dtype) -> None:
        self.row = row
        self._mesh = mesh
        self._omega = omega
        self._dz = dz
        self._dtype = dtype
        self._shifts = [self._shift_table(reference, NO_DERIVATIVE) for reference in row.references]
        self._lens = np.exp(1j * dz * omega[:, None] / row.medium[VP0]).astype(dtype)  # (frequency, position)
        self._is_split_step = len(row.references) == 1
        self._uniform: _UniformStep | None = None
        if row.is_uniform:
            self._uniform = _UniformStep(self._shifts[0] * self._lens[:, :1], mesh.wavenumbers)

    def down(self, spectrum: Array, taper: Array | None) -> Array:
        """Continue sources and receivers from the top of the row to its base."""
        if self._uniform:
            spectrum = self._uniform.apply(spectrum, adjoint=False)
            if taper is None:
                return spectrum
            field = self._to_space(spectrum)
        elif self._is_split_step:
            _scale_both_sides(spectrum, self._shifts[0], self._mesh.wavenumbers)
            field = self._to_space(spectrum)
            _scale_both_sides(field, self._lens, self._mesh.positions)
        else:
            sources_down = self._to_spectrum(self._side_down(spectrum, SOURCE))
            field = self._side_down(sources_down, RECEIVER)
        if taper is not None:
            field *= taper
        return self._to_spectrum(field)

    def up(self, spectrum: Array, taper: Array | None) -> Array:
        """The adjoint of `down`."""
        if self._uniform and taper is None:
            return self._uniform.apply(spectrum, adjoint=True)
        field = self._to_space(spectrum)
        if taper is not None:
            field *= taper
        if self._uniform:
            return self._uniform.apply(self._to_spectrum(field), adjoint=True)
        if self._is_split_step:
            _scale_both_sides(field, self._lens.conj(), self._mesh.positions)
            spectrum = self._to_spectrum(field)
            _scale_both_sides(spectrum, self._shifts[0].conj(), self._mesh.wavenumbers)
            return spectrum
        receivers_up = self._to_space(self._side_up(field, RECEIVER))
        return self._side_up(receivers_up, SOURCE)

    def up_with_gradient(self, adjoint: Array, forward: Array, taper: Array | None, gradient: RowGradient) -> Array:
        """Take `adjoint` up, and add to the gradient of Re <adjoint, down(forward)>. `forward` is left as it is."""
        adjoint = self._to_space(adjoint)
        if taper is not None:
            adjoint *= taper
        sources_down = self._to_spectrum(self._side_down(forward, SOURCE))
        self._add_side_gradient(sources_down, adjoint, RECEIVER, gradient)
        del sources_down
        adjoint = self._to_space(self._side_up(adjoint, RECEIVER))
        self._add_side_gradient(forward, adjoint, SOURCE, gradient)
        return self._side_up(adjoint, SOURCE)

    def _shift_table(self, reference: Array, by: int) -> Array:
        """The (frequency, wavenumber) shift in a reference medium, or its derivative by the parameter `by`."""
        wavenumbers = self._mesh.wavenumbers.values
        table = np.empty((len(self._omega), len(wavenumbers)), self._dtype)
        fill_shifts(self._omega, wavenumbers, np.array(reference), self._dz, by, table)
        return table

    def _to_space(self, spectrum: Array) -> Array:
        on_grid = spectrum.reshape(-1, *self._mesh.shape)
        return fft.ifft2(on_grid, norm="ortho", overwrite_x=True).reshape(spectrum.shape)

    def _to_spectrum(self, field: Array) -> Array:
        on_grid = field.reshape(-1, *self._mesh.shape)
        return fft.fft2(on_grid, norm="ortho", overwrite_x=True).reshape(field.shape)

    def _shifted(self, spectrum: Array, shift: Array, side: int) -> Array:
        """The field in space after one side is shifted. The spectrum is left as it is."""
        shifted = np.empty_like(spectrum)
        _fields.scale(spectrum, shift, self._mesh.wavenumbers.entries[side], shifted)
        return self._to_space(shifted)

    def _weighted_lens(self, reference: int) -> Array:
        return self._lens * self.row.weight[reference].astype(self._lens.real.dtype)

    def _side_down(self, spectrum: Array, side: int) -> Array:
        """The step of the sources or of the receivers alone, from a spectrum to a field in space."""
        positions = self._mesh.positions.entries[side]
        field = np.zeros_like(spectrum)
        for reference, shift in enumerate(self._shifts):
            _fields.add_scaled(self._shifted(spectrum, shift, side), self._weighted_lens(reference), positions, field)
        return field

    def _side_up(self, field: Array, side: int) -> Array:
        """The adjoint of `_side_down`, from a field in space to a spectrum."""
        positions = self._mesh.positions.entries[side]
        wavenumbers = self._mesh.wavenumbers.entries[side]
        spectrum = np.zeros_like(field)
        weighted = np.empty_like(field)
        for reference, shift in enumerate(self._shifts):
            _fields.scale(field, self._weighted_lens(reference).conj(), positions, weighted)
            _fields.add_scaled(self._to_spectrum(weighted), shift.conj(), wavenumbers, spectrum)
        return spectrum

    def _correlation(self, spectrum: Array, adjoint: Array, shift: Array, side: int) -> Array:
        """The (frequency, position) sums of conj(adjoint) times the spectrum after that shift and the lens."""
        sums = np.empty(self._lens.shape, self._dtype)
        _fields.correlate(adjoint, self._shifted(spectrum, shift, side), self._mesh.positions.entries[side], sums)
        return sums * self._lens

    def _add_side_gradient(self, spectrum: Array, adjoint: Array, side: int, gradient: RowGradient) -> None:
        """Add the derivatives of Re <adjoint, side_down(spectrum)> by the medium at each position."""
        row = self.row
        values = gradient.values
        moves_weights_or_lens = VP0 in gradient.wanted or row.varies[gradient.wanted].any()
        constant = [parameter for parameter in gradient.wanted if not row.varies[parameter]]
        for reference, shift in enumerate(self._shifts):
            weight = row.weight[reference]
            if moves_weights_or_lens:
                correlation = self._correlation(spectrum, adjoint, shift, side)
                values += row.slopes[:, reference] * correlation.real.sum(axis=0)
                # The derivative of the lens by vp0 is the lens times -i dz omega / vp0².
                values[VP0] += weight * self._dz / row.medium[VP0] ** 2 * (self._omega @ correlation.imag)
            # A parameter with one reference value has no weights to move, so the reference itself moves.
            for parameter in constant:
                shift_slope = self._shift_table(row.references[reference], parameter)
                correlation = self._correlation(spectrum, adjoint, shift_slope, side)
                values[parameter] += weight * correlation.real.sum(axis=0)
