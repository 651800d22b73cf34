"""Hankel transforms from slowness to offset."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel


@kernel
def fill_hankel(terms: Array, bessel: Array, position: Array, radius: Array, sums: Array) -> None:
    """Sum (slowness, part, harmonic) `terms` of one frequency over slowness, into (radius, part, harmonic).

    `bessel` is a table (argument, harmonic), in which a slowness falls at its `position` times the radius.
    """
    value = np.empty(bessel.shape[1], np.float32)
    for i in range(len(radius)):
        total = sums[i]
        total[:] = 0
        for j in range(len(position)):
            argument = position[j] * radius[i]
            row = np.uint64(argument)
            share = np.float32(argument - row)
            for m in range(len(value)):
                value[m] = bessel[row, m] + share * (bessel[row + np.uint64(1), m] - bessel[row, m])
            for part in range(terms.shape[1]):
                for m in range(len(value)):
                    total[part, m] += value[m] * terms[j, part, m]
