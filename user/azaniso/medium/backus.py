"""The average of Backus (1962), which turns a stack of thin isotropic beds into one VTI bed.

The two behave alike for waves that are much longer than the beds are thick.
"""

from collections.abc import Callable

import numpy as np

from azaniso.data.axis import Array


def backus_average(vp: Array, vs: Array, rho: Array, mean: Callable[[Array], Array]) -> dict[str, Array]:
    """Tsvankin's parameters and `rho` of each bed, from the isotropic samples `vp`, `vs` and `rho` of a log.

    `mean` takes a value for each sample, and gives its average over the thickness of each bed.
    """
    modulus = rho * vp**2
    shear = rho * vs**2

    density = mean(rho)
    c33 = 1 / mean(1 / modulus)
    c55 = 1 / mean(1 / shear)
    c66 = mean(shear)
    c13 = c33 * mean(1 - 2 * shear / modulus)
    c11 = mean(4 * shear * (1 - shear / modulus)) + c13**2 / c33

    delta = ((c13 + c55) ** 2 - (c33 - c55) ** 2) / (2 * c33 * (c33 - c55))
    eps = (c11 - c33) / (2 * c33)
    gamma = (c66 - c55) / (2 * c55)
    return {
        "vp0": np.sqrt(c33 / density),
        "vs0": np.sqrt(c55 / density),
        "rho": density,
        "delta1": delta,
        "delta2": delta,
        "eps1": eps,
        "eps2": eps,
        "gamma1": gamma,
        "gamma2": gamma,
    }
