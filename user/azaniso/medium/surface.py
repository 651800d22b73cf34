"""A P-wave slowness surface whose parameters stay regular as the anisotropy vanishes.

With x = (vp0 p)² for horizontal slowness p, and q the vertical slowness at slowness azimuth psi,

    (vp0 q)² = 1 - S x - E x² / (1 - E x / S) - F x³

S = V2² / vp0² is about 1 + 2 delta, and E is about 2 eta. In the code S, E and F are called `second`, `fourth` and
`sixth`, after their orders in p.

A *surface* holds the Fourier coefficients of S and E on its last axis. Unlike an azimuth and two deltas, these are
linear unknowns, so a fit can start from an isotropic model. F is not free: it makes the form agree with the
Christoffel equation at one wide angle.
"""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import _surface, harmonics
from azaniso.medium.stiffness import stiffness

# The terms of a surface. Their order is not that of `harmonics`: the two means come first, so that a fit can treat
# them apart from the rest. Each pair is a cosine and then a sine.
SIZE = harmonics.SIZE
MEAN_S = 0
MEAN_E = 1
ELLIPSE = slice(2, 4)  # the 2psi pair of S
E_TWO_PSI = slice(4, 6)
E_FOUR_PSI = slice(6, 8)
ISOTROPIC = slice(MEAN_S, MEAN_E + 1)
AZIMUTHAL = slice(ELLIPSE.start, SIZE)
# The terms of S and of E, each in the order of `harmonics.basis`.
_OF_S = np.r_[MEAN_S, ELLIPSE]
_OF_E = np.r_[MEAN_E, E_TWO_PSI, E_FOUR_PSI]

# Beyond these the rational form has no P-wave at wide angles. Rocks lie well inside them.
_S_RANGE = (0.4, 3.0)
_LONGEST_ELLIPSE = 0.6  # of the mean of S
_ETA_RANGE = (-0.3, 1.0)

_AZIMUTH_STEP = 0.01  # degrees, for derivatives: the harmonics are as good as linear over it


class Profile(NamedTuple):
    """S, E and F of some surfaces at some azimuths, each as (azimuth, surface)."""

    second: Array
    fourth: Array
    sixth: Array


class Slopes(NamedTuple):
    """The scaled vertical slowness vp0 q, and its derivatives by S and by E."""

    vertical: Array
    by_second: Array
    by_fourth: Array


def from_coefficients(coefficients: Array, vp0: Array) -> Array:
    """The surfaces of media with these Fourier coefficients of V2² and V4⁴."""
    scaled = coefficients / vp0[..., None] ** (2 * harmonics.POWER)
    surface = np.empty(scaled.shape)
    surface[..., _OF_S] = scaled[..., harmonics.SECOND]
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
    vp0 = np.ones(surface.shape[:-1])
    return harmonics.layer_of(coefficients, vp0, shear_ratio, _ETA_RANGE, azimuth)


def _series(surfaces: Array, basis: Array) -> tuple[Array, Array]:
    """S and E as (azimuth, surface), from the (azimuth, harmonic) values of `harmonics.basis`."""
    second = basis[:, : harmonics.SECOND_TERMS] @ surfaces[:, _OF_S].T
    fourth = basis @ surfaces[:, _OF_E].T
    return second, fourth


def profile(surfaces: Array, shear_ratio: Array, azimuths: Array, match_angle: float) -> Profile:
    """S, E and F of (surface, term) surfaces, at azimuths in degrees.

    F makes the form exact for the nearest orthorhombic layer at a phase angle of `match_angle` degrees.
    """
    basis = harmonics.basis(azimuths)
    nearest_medium = stiffness(orthorhombic(surfaces, shear_ratio))
    nearest_surfaces = from_coefficients(harmonics.of_stiffness(nearest_medium), np.ones(len(surfaces)))
    nearest_second, nearest_fourth = _series(nearest_surfaces, basis)
    sixth = np.empty((len(azimuths), len(surfaces)))
    _surface.fill_sixth_order(nearest_medium, nearest_second, nearest_fourth, azimuths, match_angle, sixth)
    second, fourth = _series(surfaces, basis)
    return Profile(second, fourth, sixth)


def azimuth_slopes(surfaces: Array, azimuths: Array) -> tuple[Array, Array]:
    """The derivatives of S and of E by azimuth in radians, each as (azimuth, surface)."""
    change = harmonics.basis(azimuths + _AZIMUTH_STEP / 2) - harmonics.basis(azimuths - _AZIMUTH_STEP / 2)
    return _series(surfaces, change / np.radians(_AZIMUTH_STEP))


def slopes(second: Array, fourth: Array, x: Array) -> Slopes:
    """The vertical slowness and its derivatives, leaving out F. The arguments broadcast."""
    gain = 1 / np.maximum(1 - fourth / second * x, _surface.LEAST_DENOMINATOR)
    vertical2 = 1 - second * x - fourth * x**2 * gain
    vertical = np.sqrt(np.maximum(vertical2, _surface.LEAST_VERTICAL**2))
    return Slopes(
        vertical=vertical,
        by_second=-x * (1 - (fourth / second * x * gain) ** 2) / (2 * vertical),
        by_fourth=-((x * gain) ** 2) / (2 * vertical),
    )


def intercept_table(media: Profile, vp0: Array, times: Array, slownesses: Array) -> Array:
    """The (azimuth, slowness, interface) two-way intercept times down a stack of slabs, from 0 at its top.

    `vp0` and the two-way vertical `times` are those of each slab.
    """
    table = np.empty((len(media.second), len(slownesses), len(times) + 1))
    _surface.fill_intercept_table(media, vp0, times, slownesses, table)
    return table


def slowness_at_angles(media: Profile, angle: Array, azimuth_index: Array) -> Array:
    """The (trace, surface) vp0 p of the waves with these phase angles, in degrees, at the profile's azimuths."""
    result = np.empty((len(angle), media.second.shape[1]))
    _surface.fill_slowness_at_angles(media, np.radians(angle), azimuth_index, result)
    return result
