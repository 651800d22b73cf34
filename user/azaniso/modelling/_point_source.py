"""The kernel of the Hankel transforms that take plane waves from slowness to offset."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel


@kernel
def fill_hankel(terms: Array, bessel: Array, rows_per_length: Array, radius: Array, sums: Array) -> None:
    """At one frequency, sum `terms` times J_m(ω p r) over the slownesses p, for each radius r and even order m.

    `terms` is (slowness, part, harmonic) and `sums` is (radius, part, harmonic), where the parts are real series that
    share their Bessel functions. `bessel` is a table (row, harmonic) of those, and is interpolated linearly. A slowness
    falls in it at its `rows_per_length` (slowness,) times the `radius` (radius,). The tables are in single precision.
    """
    harmonics = bessel.shape[1]
    bessel_values = np.empty(harmonics, np.float32)
    for i in range(len(radius)):
        total = sums[i]
        total[:] = 0
        for j in range(len(rows_per_length)):
            position = rows_per_length[j] * radius[i]
            row = np.uint64(position)  # unsigned, so that Numba tests for no negative index
            next_row = row + np.uint64(1)
            fraction = np.float32(position - row)
            for m in range(harmonics):
                bessel_values[m] = bessel[row, m] + fraction * (bessel[next_row, m] - bessel[row, m])
            for part in range(terms.shape[1]):
                for m in range(harmonics):
                    total[part, m] += bessel_values[m] * terms[j, part, m]
