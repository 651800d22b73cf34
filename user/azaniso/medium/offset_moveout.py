"""Effective parameters as moveout in the offset domain.

    t² = t0² + h - q / t0² + ...      h = x² (a . basis),  q = x⁴ (b . basis),  so that eta = q / (2 h²)

The three `a` and five `b` are harmonics of the offset's azimuth, and stand together on the last axis of `terms`.
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import SECOND

ETA_RANGE = (-0.14, 2.0)  # below it the moveout formula has no real value at long offsets
_AZIMUTHS = np.arange(5) * 36.0


def vti_terms(vnmo: Array, eta: Array) -> Array:
    terms = np.zeros((*np.shape(vnmo), 8))
    terms[..., 0], terms[..., 3] = vnmo**-2.0, 2 * eta * vnmo**-4.0
    return terms


def series_terms(coefficients: Array) -> Array:
    """From the coefficients of V2² and V4⁴; exact to the fourth order, and an ellipse where that is NaN."""
    mean, cos, sin = np.moveaxis(coefficients[..., SECOND], -1, 0)
    ellipse = np.stack([mean, -cos, -sin], axis=-1) / (mean**2 - cos**2 - sin**2)[..., None]
    # The quartic term is E p⁴ at the slowness that the ellipse gives for the offset.
    x, y = np.cos(np.radians(_AZIMUTHS)), np.sin(np.radians(_AZIMUTHS))
    a, b, c = (ellipse[..., k, None] for k in range(3))
    px, py = (a + b) * x + c * y, c * x + (a - b) * y
    excess = np.nan_to_num(harmonics.excess(coefficients))[..., None, :]
    quartic = (harmonics.basis(np.degrees(np.arctan2(py, px))) * excess).sum(axis=-1) * (px**2 + py**2) ** 2
    return np.concatenate([ellipse, quartic @ np.linalg.inv(harmonics.basis(_AZIMUTHS)).T], axis=-1)


def offset_powers(x: Array, y: Array) -> Array:
    """What multiplies each of the eight terms at an offset vector."""
    basis, square = harmonics.basis(np.degrees(np.arctan2(y, x))), (x * x + y * y)[..., None]
    return np.concatenate([square * basis[..., :3], square**2 * basis], axis=-1)
