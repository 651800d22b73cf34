"""Effective parameters as moveout in the offset domain.

    t² = t0² + h - q / t0² + ...      h = x² (a . basis),  q = x⁴ (b . basis),  so that eta = q / (2 h²)

Here x is the length of the offset, and `basis` holds the harmonics of its azimuth. The three `a` and five `b` are
called the terms. They stand on an array's last axis, in the slots that `harmonics` names for the eight coefficients.
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import FOURTH_TERMS, SECOND, SECOND_TERMS, W20, W40

LOWEST_ETA = -0.14  # below it the moveout formula has no real value at long offsets
HIGHEST_ETA = 2.0  # far above that of any rock
ETA_RANGE = (LOWEST_ETA, HIGHEST_ETA)
# Five evenly spaced azimuths, in degrees, fix the five harmonics of the quartic term.
_AZIMUTHS = np.arange(FOURTH_TERMS) * (180 / FOURTH_TERMS)


def vti_terms(vnmo: Array, eta: Array) -> Array:
    """The terms of a moveout that is the same at all azimuths."""
    terms = np.zeros((*np.shape(vnmo), harmonics.SIZE))
    terms[..., W20] = vnmo**-2.0
    terms[..., W40] = 2 * eta * vnmo**-4.0
    return terms


def ellipse_terms(quadratic: Array) -> Array:
    """The terms of a hyperbolic moveout, from its three `a`."""
    quartic = np.zeros((*quadratic.shape[:-1], FOURTH_TERMS))
    return np.concatenate([quadratic, quartic], axis=-1)


def slowness_matrix(terms: Array) -> tuple[Array, Array, Array]:
    """Wx, Wy and Wxy of the NMO ellipse, t² = t0² + Wx x² + 2 Wxy x y + Wy y², from the terms or their three `a`."""
    mean, cos, sin = np.moveaxis(terms[..., SECOND], -1, 0)
    return mean + cos, mean - cos, sin


def series_terms(coefficients: Array) -> Array:
    """From the coefficients of V2² and V4⁴; exact to the fourth order, and an ellipse where that is NaN."""
    # The matrix of squared slownesses is the inverse of that of squared velocities.
    mean, cos, sin = np.moveaxis(coefficients[..., SECOND], -1, 0)
    determinant = mean**2 - cos**2 - sin**2
    quadratic = np.stack([mean, -cos, -sin], axis=-1) / determinant[..., None]

    # The quartic term is E p⁴, at the slowness that the ellipse gives for a unit offset in each of five directions.
    x = np.cos(np.radians(_AZIMUTHS))
    y = np.sin(np.radians(_AZIMUTHS))
    wx, wy, wxy = slowness_matrix(quadratic[..., None, :])
    px = wx * x + wxy * y
    py = wxy * x + wy * y
    excess = np.nan_to_num(harmonics.excess(coefficients))[..., None, :]
    excess_along_slowness = (harmonics.basis(np.degrees(np.arctan2(py, px))) * excess).sum(axis=-1)
    quartic_by_azimuth = excess_along_slowness * (px**2 + py**2) ** 2
    quartic = quartic_by_azimuth @ np.linalg.inv(harmonics.basis(_AZIMUTHS)).T
    return np.concatenate([quadratic, quartic], axis=-1)


def offset_powers(x: Array, y: Array) -> Array:
    """What multiplies each of the eight terms at the offset vectors (x, y), on a new last axis."""
    basis = harmonics.basis(np.degrees(np.arctan2(y, x)))
    squared_offset = (x * x + y * y)[..., None]
    return np.concatenate([squared_offset * basis[..., :SECOND_TERMS], squared_offset**2 * basis], axis=-1)
