"""One depth step: phase shift with reference media, interpolated at the source and at the receiver in turn."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from azaniso.data.axis import Array
from azaniso.medium._dispersion import VP0, fill_shifts
from azaniso.wemva import _fields
from azaniso.wemva.mesh import Mesh

_SPACING = np.array([0.05, 0.06, 0.06])  # between references: of vp0 as a fraction, of eta and of delta


@dataclass(frozen=True)
class Row:
    """One depth's (3, position) medium, its (reference, 3) references, their weights, and the weights' derivatives."""

    medium: Array
    references: Array
    weight: Array
    slopes: Array  # (3, reference, position)
    varies: Array  # whether each parameter has more than one reference

    @property
    def is_uniform(self) -> bool:
        return bool((self.medium == self.medium[:, :1]).all())


def row_of(medium: Array, most: int) -> Row:
    """References span the row's range evenly. Linear weights keep the step from amplifying."""
    low, high = medium.min(axis=1), medium.max(axis=1)
    # Rounded outward to odd values, so that a small change in the model leaves the references where they are.
    grain = 2.0 ** np.floor(np.log2(np.maximum(high - low, 1e-30) / 7.3))
    low, high = (np.floor(low / grain + 0.37) - 0.37) * grain, (np.ceil(high / grain + 0.37) - 0.37) * grain
    ranges = (high - low) / np.array([low[VP0], 1, 1])
    counts = np.where(ranges > 1e-7, np.minimum(np.ceil(ranges / _SPACING - 1e-9) + 1, most), 1).astype(int)
    weight, slopes, references = np.ones((1, medium.shape[1])), np.zeros((3, 1, medium.shape[1])), np.zeros((1, 0))
    for p, count in enumerate(counts):
        nodes = np.linspace(low[p], high[p], count) if count > 1 else medium[p].mean(keepdims=True)
        own, own_slope = np.ones((1, medium.shape[1])), np.zeros((1, medium.shape[1]))
        if count > 1:
            position = (medium[p] - low[p]) / (nodes[1] - nodes[0])
            below = np.clip(position.astype(int), 0, count - 2)
            own_slope = np.eye(count)[below + 1].T - np.eye(count)[below].T
            own, own_slope = np.eye(count)[below].T + own_slope * (position - below), own_slope / (nodes[1] - nodes[0])
        slopes = np.stack(
            [
                (weight[:, None] * own_slope if q == p else slopes[q][:, None] * own).reshape(-1, medium.shape[1])
                for q in range(3)
            ]
        )
        weight = (weight[:, None] * own).reshape(-1, medium.shape[1])
        references = np.column_stack([np.repeat(references, count, axis=0), np.tile(nodes, len(references))])
    used = weight.any(axis=1) | slopes.any(axis=(0, 2))
    return Row(medium, references[used], weight[used], slopes[:, used], counts > 1)


class Step:
    """For some frequencies. Fields are (frequency, point) spectra over the mesh, and are changed in place."""

    def __init__(self, mesh: Mesh, row: Row, omega: Array, dz: float, dtype: np.dtype) -> None:
        self._mesh, self.row, self._omega, self._dz, self._dtype = mesh, row, omega, dz, dtype
        self._shifts = [self._table(reference, -1) for reference in row.references]
        self._lens = np.exp(1j * dz * omega[:, None] / row.medium[VP0]).astype(dtype)
        self._uniform, self._uses = row.is_uniform, 0
        self._factor: tuple[bool, Array] | None = None
        if self._uniform:
            self._through = self._shifts[0] * self._lens[:, :1]

    def _table(self, reference: Array, by: int) -> Array:
        table = np.empty((len(self._omega), len(self._mesh.wavenumbers[0])), self._dtype)
        fill_shifts(self._omega, self._mesh.wavenumbers[0], np.array(reference), self._dz, by, table)
        return table

    def to_space(self, field: Array) -> Array:
        return fft.ifft2(field.reshape(-1, *self._mesh.shape), norm="ortho", overwrite_x=True).reshape(field.shape)

    def to_spectrum(self, field: Array) -> Array:
        return fft.fft2(field.reshape(-1, *self._mesh.shape), norm="ortho", overwrite_x=True).reshape(field.shape)

    def _shifted(self, field: Array, table: Array, side: int) -> Array:
        out = np.empty_like(field)
        _fields.scale(field, table, self._mesh.wavenumbers[1][side], out)
        return self.to_space(out)

    def _local(self, reference: int) -> Array:
        return self._lens * self.row.weight[reference].astype(self._lens.real.dtype)

    def _side_down(self, field: Array, side: int) -> Array:
        """From a spectrum to space."""
        total = np.zeros_like(field)
        for reference, table in enumerate(self._shifts):
            _fields.add_scaled(
                self._shifted(field, table, side), self._local(reference), self._mesh.positions[1][side], total
            )
        return total

    def _side_up(self, field: Array, side: int) -> Array:
        """The adjoint: from space to a spectrum."""
        total, part = np.zeros_like(field), np.empty_like(field)
        for reference, table in enumerate(self._shifts):
            _fields.scale(field, self._local(reference).conj(), self._mesh.positions[1][side], part)
            _fields.add_scaled(self.to_spectrum(part), table.conj(), self._mesh.wavenumbers[1][side], total)
        return total

    def _uniform_step(self, field: Array, adjoint: bool) -> Array:
        """A row that repeats is worth a factor of its own, in place of two look-ups."""
        table, self._uses = self._through.conj() if adjoint else self._through, self._uses + 1
        if self._uses < 3:
            _fields.scale_twice(field, table, *self._mesh.wavenumbers[1])
            return field
        if self._factor is None or self._factor[0] != adjoint:
            self._factor = adjoint, np.ones_like(field)
            _fields.scale_twice(self._factor[1], table, *self._mesh.wavenumbers[1])
        field *= self._factor[1]
        return field

    def down(self, field: Array, taper: Array | None) -> Array:
        if self._uniform:
            field = self._uniform_step(field, False)
            if taper is None:
                return field
            field = self.to_space(field)
        elif len(self._shifts) == 1:  # the split-step method
            _fields.scale_twice(field, self._shifts[0], *self._mesh.wavenumbers[1])
            _fields.scale_twice(field := self.to_space(field), self._lens, *self._mesh.positions[1])
        else:
            field = self._side_down(self.to_spectrum(self._side_down(field, 0)), 1)
        if taper is not None:
            field *= taper
        return self.to_spectrum(field)

    def up(self, field: Array, taper: Array | None) -> Array:
        """The adjoint of `down`."""
        if self._uniform and taper is None:
            return self._uniform_step(field, True)
        field = self.to_space(field)
        if taper is not None:
            field *= taper
        if self._uniform:
            return self._uniform_step(self.to_spectrum(field), True)
        if len(self._shifts) == 1:
            _fields.scale_twice(field, self._lens.conj(), *self._mesh.positions[1])
            _fields.scale_twice(field := self.to_spectrum(field), self._shifts[0].conj(), *self._mesh.wavenumbers[1])
            return field
        return self._side_up(self.to_space(self._side_up(field, 1)), 0)

    def _add_side_gradient(self, field: Array, adjoint: Array, side: int, wanted: list[int], gradient: Array) -> None:
        """Of Re <adjoint, side_down(field)>, by the medium at each position."""
        row, sums = self.row, np.empty(self._lens.shape, self._dtype)

        def correlation(table: Array) -> Array:
            _fields.correlate(adjoint, self._shifted(field, table, side), self._mesh.positions[1][side], sums)
            return sums * self._lens

        for reference, table in enumerate(self._shifts):
            if VP0 in wanted or row.varies[wanted].any():
                own = correlation(table)
                gradient += row.slopes[:, reference] * own.real.sum(axis=0)
                gradient[VP0] += row.weight[reference] * self._dz / row.medium[VP0] ** 2 * (self._omega @ own.imag)
            # A parameter with one reference has no weights to move, so the reference itself moves.
            for p in (p for p in wanted if not row.varies[p]):
                gradient[p] += row.weight[reference] * correlation(self._table(row.references[reference], p)).real.sum(
                    axis=0
                )

    def up_with_gradient(
        self, adjoint: Array, field: Array, taper: Array | None, wanted: list[int], gradient: Array
    ) -> Array:
        """`up`, while adding to the (3, position) gradient of Re <adjoint, down(field)>."""
        adjoint = self.to_space(adjoint)
        if taper is not None:
            adjoint *= taper
        self._add_side_gradient(self.to_spectrum(self._side_down(field, 0)), adjoint, 1, wanted, gradient)
        adjoint = self.to_space(self._side_up(adjoint, 1))
        self._add_side_gradient(field, adjoint, 0, wanted, gradient)
        return self._side_up(adjoint, 0)
