"""Kernels for the pointwise work of a depth step.

A wavefield is a complex (frequency, point) array, whose points are those of the mesh. Its factors depend only on the
wavenumber or the position of the source or the receiver, of which there are far fewer than points. So a factor comes
as a complex (frequency, entry) `table`, with a (point) array of `entries` that says which of them each point takes.

Entries are cast to unsigned integers, which spares Numba its test for a negative index.
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel


@kernel
def scale(field: Array, table: Array, entries: Array, out: Array) -> None:
    """Set the (frequency, point) `out` to `field` times each point's entry of the table."""
    for f in range(len(field)):
        factors = table[f]
        values = field[f]
        result = out[f]
        for j in range(len(entries)):
            result[j] = values[j] * factors[np.uint64(entries[j])]


@kernel
def add_scaled(field: Array, table: Array, entries: Array, out: Array) -> None:
    """Add to the (frequency, point) `out` the `field` times each point's entry of the table."""
    for f in range(len(field)):
        factors = table[f]
        values = field[f]
        result = out[f]
        for j in range(len(entries)):
            result[j] += values[j] * factors[np.uint64(entries[j])]


@kernel
def scale_twice(field: Array, table: Array, source_entries: Array, receiver_entries: Array) -> None:
    """Multiply the (frequency, point) `field`, in place, by the entries of both its source and its receiver."""
    for f in range(len(field)):
        factors = table[f]
        values = field[f]
        for j in range(len(source_entries)):
            values[j] *= factors[np.uint64(source_entries[j])] * factors[np.uint64(receiver_entries[j])]


@kernel
def correlate(adjoint: Array, field: Array, entries: Array, table: Array) -> None:
    """Set the (frequency, entry) `table` to the sum of conj(adjoint) times field over the points of each entry."""
    table[:] = 0
    for f in range(len(field)):
        for j in range(len(entries)):
            table[f, entries[j]] += adjoint[f, j].conjugate() * field[f, j]
