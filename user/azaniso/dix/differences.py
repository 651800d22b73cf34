"""The generalized Dix formula itself. Arrays are (location, horizon or layer, ...), from the top down."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.effective import Series


def above(values: Array, surface: float = 0.0) -> Array:
    """The value at each layer's top, from those at the bases and that at the `surface`."""
    return np.concatenate([np.full_like(values[:, :1], surface), values[:, :-1]], axis=1)


def is_rising(t0: Array) -> Array:
    """Whether each horizon is later than all those above it."""
    latest = np.fmax.accumulate(np.nan_to_num(t0), axis=1)
    return t0 > above(latest)


def plain_layers(effective: Series) -> Series:
    """Each layer's own coefficients; NaN where its base is not below its top.

    Multiply each Fourier coefficient by the two-way time t0. These products, the moments, add from layer to layer.
    Subtract the moment at a layer's top from that at its base, and divide by the layer's two-way time.
    """
    t0 = effective.t0
    dt = np.where(is_rising(t0), t0 - above(t0), np.nan)
    moments = t0[..., None] * effective.coefficients
    coefficients = (moments - above(moments)) / dt[..., None]
    if effective.covariance is None:
        return Series(t0, coefficients)

    # The top and the base were fitted apart, so their variances add.
    of_moments = t0[..., None, None] ** 2 * effective.covariance
    covariance = (of_moments + above(of_moments)) / dt[..., None, None] ** 2
    return Series(t0, coefficients, covariance)
