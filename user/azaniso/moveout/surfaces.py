"""This module fits a smooth surface through the picks of each event, robustly. Arrays are (event, pick)."""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.robust import robust_std, robust_weight

# The fit is linear, and is only repeated to reweight the picks. In the first passes outliers are damped, not cut.
_PASSES = 5
_DAMPING_PASSES = 3
_RIDGE = 1e-8  # of the total weight: it keeps the equations regular where the picks do not tell all terms apart


class Surface(NamedTuple):
    """The result of `robust_fit`."""

    coefficients: Array  # (event, term, 1)
    trust: Array  # (event, pick): the share of its weight that each pick kept
    scatter: Array  # (event, 1): the standard deviation of the picks about the surface


def even_terms(point: Array, order: int) -> Array:
    """The even monomials in x and y of points x + iy, on a new last axis. By reciprocity, moveout has no others."""
    x_exponents = []
    y_exponents = []
    for degree in range(0, order + 1, 2):
        for x_exponent in range(degree + 1):
            x_exponents.append(x_exponent)
            y_exponents.append(degree - x_exponent)
    x_powers = np.vander(point.real.ravel(), order + 1, increasing=True)
    y_powers = np.vander(point.imag.ravel(), order + 1, increasing=True)
    return (x_powers[:, x_exponents] * y_powers[:, y_exponents]).reshape(*point.shape, -1)


def robust_fit(terms: Array, values: Array, weight: Array, floor: Array | float) -> Surface:
    """Fit the values by (event, pick, term) `terms`, whose first is 1. The scatter is taken to be at least `floor`."""
    trust = np.ones(weight.shape)
    for number in range(_PASSES):
        weighted = (terms * (weight * trust)[..., None]).transpose(0, 2, 1)
        normal = weighted @ terms
        total_weight = normal[:, :1, :1]
        normal += np.eye(terms.shape[-1]) * (_RIDGE * total_weight + 1e-30)
        coefficients = np.linalg.solve(normal, weighted @ values[..., None])
        misfit = values - (terms @ coefficients)[..., 0]
        scatter = np.maximum(robust_std(misfit, weight > 0)[:, None], floor)
        trust = robust_weight((misfit / scatter) ** 2, settled=number >= _DAMPING_PASSES)
    return Surface(coefficients, trust, scatter)
