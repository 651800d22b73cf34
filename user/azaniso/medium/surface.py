"""A P-wave slowness surface whose parameters stay regular as the anisotropy vanishes.

With x = (vp0 p)² for horizontal slowness p, and q the vertical slowness at slowness azimuth psi,

    (vp0 q)² = 1 - S x - E x² / (1 - E x / S) - F x³

S = V2² / vp0² is about 1 + 2 delta, and E is about 2 eta. A *surface* holds their Fourier coefficients on its last
axis: the mean of S, the mean of E, then S's 2psi terms, E's 2psi terms and E's 4psi terms, cosine before sine.
Unlike an azimuth and two deltas, these are linear unknowns, so a fit can start from an isotropic model.
F is not free: it makes the form agree with the Christoffel equation at one wide angle.
"""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import _surface, harmonics
from azaniso.medium.harmonics import POWER, SECOND
from azaniso.medium.stiffness import stiffness

SIZE = 8
MEAN_S, MEAN_E = 0, 1
ISOTROPIC, AZIMUTHAL = slice(0, 2), slice(2, 8)
ELLIPSE = slice(2, 4)
_OF_S, _OF_E = [0, 2, 3], [1, 4, 5, 6, 7]

# Beyond these the rational form has no P-wave at wide angles. Rocks lie well inside them.
_S_RANGE, _LONGEST_ELLIPSE, _ETA_RANGE = (0.4, 3.0), 0.6, (-0.3, 1.0)


class Profile(NamedTuple):
    """S, E and F of some surfaces at some azimuths, each as (azimuth, surface)."""

    second: Array
    fourth: Array
    sixth: Array


def from_coefficients(coefficients: Array, vp0: Array) -> Array:
    """The surfaces of media with these Fourier coefficients of V2² and V4⁴."""
    scaled = coefficients / vp0[..., None] ** (2 * POWER)
    surface = np.empty(scaled.shape)
    surface[..., _OF_S] = scaled[..., SECOND]
    surface[..., _OF_E] = harmonics.excess(scaled)
    return surface


def bounded(surface: Array) -> Array:
    """The nearest surfaces whose NMO velocity is real at every azimuth."""
    result = surface.copy()
    result[..., MEAN_S] = np.clip(surface[..., MEAN_S], *_S_RANGE)
    length = np.linalg.norm(surface[..., ELLIPSE], axis=-1) / result[..., MEAN_S]
    result[..., ELLIPSE] /= np.maximum(length / _LONGEST_ELLIPSE, 1)[..., None]
    return result


def fast_direction(surface: Array) -> Array:
    """The azimuth of the greatest NMO velocity, in degrees from 0 to 180."""
    cosine, sine = np.moveaxis(surface[..., ELLIPSE], -1, 0)
    return np.degrees(np.arctan2(sine, cosine)) / 2 % 180


def orthorhombic(surface: Array, shear_ratio: Array | float, azimuth: Array | None = None) -> dict[str, Array]:
    """Tsvankin's parameters, for vp0 = 1, of the layer that follows each surface in and between its symmetry planes.

    `shear_ratio` is (vs0 / vp0)², and `azimuth` the direction of the x1 axis if it is to be fixed.
    """
    coefficients = harmonics.from_excess(surface[..., _OF_S], surface[..., _OF_E])
    return harmonics.layer_of(coefficients, np.ones(surface.shape[:-1]), shear_ratio, _ETA_RANGE, azimuth)


def _series(surfaces: Array, terms: Array) -> tuple[Array, Array]:
    return terms[:, : len(_OF_S)] @ surfaces[:, _OF_S].T, terms @ surfaces[:, _OF_E].T


def profile(surfaces: Array, shear_ratio: Array, azimuths: Array, match_angle: float) -> Profile:
    """Of (surface, 8) surfaces. The form is exact for the nearest orthorhombic layer at `match_angle` degrees."""
    terms = harmonics.basis(azimuths)
    medium = stiffness(orthorhombic(surfaces, shear_ratio))
    nearest = from_coefficients(harmonics.of_stiffness(medium), np.ones(len(medium)))
    sixth = np.empty((len(azimuths), len(surfaces)))
    _surface.fill_sixth_order(medium, *_series(nearest, terms), azimuths, match_angle, sixth)
    return Profile(*_series(surfaces, terms), sixth)


def azimuth_slopes(surfaces: Array, azimuths: Array) -> tuple[Array, Array]:
    """The derivatives of S and of E by azimuth in radians, each as (azimuth, surface)."""
    step = 0.01  # degrees
    change = harmonics.basis(azimuths + step / 2) - harmonics.basis(azimuths - step / 2)
    return _series(surfaces, change / np.radians(step))


def slopes(second: Array, fourth: Array, x: Array) -> tuple[Array, Array, Array]:
    """vp0 q and its derivatives by S and by E, leaving out F. The arguments broadcast."""
    gain = 1 / np.maximum(1 - fourth / second * x, _surface.LEAST_DENOMINATOR)
    vertical = np.sqrt(np.maximum(1 - second * x - fourth * x**2 * gain, _surface.LEAST_VERTICAL**2))
    by_second = -x * (1 - (fourth / second * x * gain) ** 2) / (2 * vertical)
    by_fourth = -((x * gain) ** 2) / (2 * vertical)
    return vertical, by_second, by_fourth


def intercept_table(media: Profile, vp0: Array, times: Array, slownesses: Array) -> Array:
    """(azimuth, slowness, interface) two-way intercept times down a stack of slabs, from 0 at its top.

    `vp0` and the two-way vertical `times` are those of each slab.
    """
    table = np.empty((len(media.second), len(slownesses), len(times) + 1))
    _surface.fill_intercept_table(media, vp0, times, slownesses, table)
    return table


def slowness_at_angles(media: Profile, angle: Array, azimuth_index: Array) -> Array:
    """(trace, surface) vp0 p of the waves with these phase angles, in degrees, at the profile's azimuths."""
    result = np.empty((len(angle), media.second.shape[1]))
    _surface.fill_slowness_at_angles(media, np.radians(angle), azimuth_index, result)
    return result
