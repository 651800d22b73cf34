"""A smooth surface through the picks of each event. Arrays are (event, pick)."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.robust import masked_median, robust_weight


def even_terms(point: Array, order: int) -> Array:
    """The even monomials of x + iy: by reciprocity, moveout has no others."""
    powers = np.array([(a, total - a) for total in range(0, order + 1, 2) for a in range(total + 1)]).T
    x, y = (np.vander(part.ravel(), order + 1, True) for part in (point.real, point.imag))
    return (x[:, powers[0]] * y[:, powers[1]]).reshape(*point.shape, -1)


def robust_fit(terms: Array, values: Array, weight: Array, floor: Array | float) -> tuple[Array, Array, Array]:
    """(event, term, 1) coefficients, each pick's share of its weight, and each event's scatter, at least `floor`."""
    trust = np.ones(weight.shape)
    for settled in (False, False, False, True, True):
        weighted = (terms * (weight * trust)[..., None]).transpose(0, 2, 1)
        normal = weighted @ terms
        normal += np.eye(terms.shape[-1]) * (1e-8 * normal[:, :1, :1] + 1e-30)
        fit = np.linalg.solve(normal, weighted @ values[..., None])
        size = np.abs(values - (terms @ fit)[..., 0])
        scatter = np.maximum(np.nan_to_num(masked_median(size, weight > 0))[:, None] / 0.6745, floor)
        trust = robust_weight((size / scatter) ** 2, settled)
    return fit, trust, scatter
