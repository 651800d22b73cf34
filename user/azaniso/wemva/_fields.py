"""Pointwise work on (frequency, point) wavefields. A `table` is (frequency, entry), and `index` picks its entries."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel


@kernel
def scale(field: Array, table: Array, index: Array, out: Array) -> None:
    for f in range(len(field)):
        row, source, target = table[f], field[f], out[f]
        for j in range(len(index)):
            target[j] = source[j] * row[np.uint64(index[j])]


@kernel
def add_scaled(field: Array, table: Array, index: Array, out: Array) -> None:
    for f in range(len(field)):
        row, source, target = table[f], field[f], out[f]
        for j in range(len(index)):
            target[j] += source[j] * row[np.uint64(index[j])]


@kernel
def scale_twice(field: Array, table: Array, first: Array, second: Array) -> None:
    for f in range(len(field)):
        row, own = table[f], field[f]
        for j in range(len(first)):
            own[j] *= row[np.uint64(first[j])] * row[np.uint64(second[j])]


@kernel
def correlate(adjoint: Array, field: Array, index: Array, table: Array) -> None:
    """The sum of conj(adjoint) field over the points of each entry."""
    table[:] = 0
    for f in range(len(field)):
        for j in range(len(index)):
            table[f, index[j]] += adjoint[f, j].conjugate() * field[f, j]
