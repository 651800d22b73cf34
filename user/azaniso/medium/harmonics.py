"""The eight Fourier coefficients of V2² and V4⁴ over slowness azimuth psi, on the last axis of an array.

    tau / t0 = 1 - V2² p² / 2 - V4⁴ p⁴ / 8 - ...
    V2² = w20 + w22c cos 2psi + w22s sin 2psi
    V4⁴ = w40 + w42c cos 2psi + w42s sin 2psi + w44c cos 4psi + w44s sin 4psi

Times t0, all eight add over layers.
"""

import numpy as np
from numpy.typing import ArrayLike

from azaniso.data.axis import Array

# The slots of the eight coefficients. W20 is the mean of V2² over azimuth, and W40 that of V4⁴.
NAMES = ("w20", "w22c", "w22s", "w40", "w42c", "w42s", "w44c", "w44s")
SIZE = len(NAMES)
W20, W22C, W22S, W40, W42C, W42S, W44C, W44S = range(SIZE)
SECOND = slice(W20, W40)  # the second order, V2²
FOURTH = slice(W40, SIZE)  # the fourth order, V4⁴
ELLIPSE = slice(W22C, W40)  # the 2psi pair of V2², which makes the NMO ellipse
POWER = np.array([1, 1, 1, 2, 2, 2, 2, 2])  # of velocity squared, in each coefficient

# The slots of one order on its own, as `basis`, `product` and `excess` give it.
SECOND_TERMS = 3  # the mean and the 2psi pair
FOURTH_TERMS = 5  # those and the 4psi pair
MEAN = 0
TWO_PSI = slice(1, 3)
FOUR_PSI = slice(3, 5)

# 1 for the two means and 0 for the rest. Multiply coefficients by it to drop all that varies with azimuth.
ISOTROPIC = np.isin(np.arange(SIZE), (W20, W40)).astype(int)


def isotropic(square: ArrayLike) -> Array:
    """The (..., 8) coefficients of an isotropic medium whose squared velocity is `square`."""
    return ISOTROPIC * np.asarray(square)[..., None] ** POWER


def basis(azimuth: ArrayLike) -> Array:
    """1, cos 2psi, sin 2psi, cos 4psi, sin 4psi for azimuths in degrees."""
    double = 2 * np.radians(azimuth)
    cos, sin = np.cos(double), np.sin(double)
    return np.stack([np.ones_like(cos), cos, sin, cos * cos - sin * sin, 2 * sin * cos], axis=-1)


def evaluate(coefficients: Array, azimuth: ArrayLike) -> tuple[Array, Array]:
    """V2² and V4⁴ at azimuths that broadcast against `coefficients[..., 0]`."""
    terms = basis(azimuth)
    return (coefficients[..., SECOND] * terms[..., :3]).sum(-1), (coefficients[..., FOURTH] * terms).sum(-1)


def product(first: Array, second: Array) -> Array:
    """The five coefficients of the product of two series of three."""
    (a, b, c), (d, e, f) = np.moveaxis(first, -1, 0), np.moveaxis(second, -1, 0)
    return np.stack(
        [a * d + (b * e + c * f) / 2, a * e + b * d, a * f + c * d, (b * e - c * f) / 2, (b * f + c * e) / 2], -1
    )


def excess(coefficients: Array) -> Array:
    """The five coefficients of E = (V4⁴ - V2⁴) / 4, which is 2 eta V2⁴ in a VTI layer."""
    return (coefficients[..., FOURTH] - product(coefficients[..., SECOND], coefficients[..., SECOND])) / 4


def from_excess(second: Array, fourth_excess: Array) -> Array:
    return np.concatenate([second, product(second, second) + 4 * fourth_excess], axis=-1)


def of_stiffness(packed: Array) -> Array:
    """The exact coefficients of one elastic or acoustic layer.

    They come from expanding the Christoffel determinant about vertical incidence: with X and Y the squared
    slownesses along the layer's axes, (vp0 q)² = 1 - (nx X + ny Y) - (exx X² + exy X Y + eyy Y²) - ...
    """
    c11, c22, c33, c44, c55, c66, s12, s13, s23, cos, sin = np.moveaxis(packed, -1, 0)
    gap_x, gap_y = 1 - c55 / c33, 1 - c44 / c33
    gx, gy = s13**2 / (c33 * gap_x), s23**2 / (c33 * gap_y)
    nx, ny = c55 + gx, c44 + gy
    exx = gx * ((c11 - c55 * nx / c33) / gap_x - nx)
    eyy = gy * ((c22 - c44 * ny / c33) / gap_y - ny)
    exy = gx * ((c66 - c55 * ny / c33) / gap_x - ny) + gy * ((c66 - c44 * nx / c33) / gap_y - nx)
    exy = exy + 2 * s12 * s13 * s23 / (c33 * gap_x * gap_y)

    cos2, sin2 = cos * cos - sin * sin, 2 * sin * cos
    half, e2, e4 = (nx - ny) / 2, (exx - eyy) / 2, (exx + eyy - exy) / 8
    second = np.stack([(nx + ny) / 2, half * cos2, half * sin2], axis=-1)
    mean = (3 * (exx + eyy) + exy) / 8
    return from_excess(
        second, np.stack([mean, e2 * cos2, e2 * sin2, e4 * (cos2**2 - sin2**2), e4 * 2 * sin2 * cos2], -1)
    )


def symmetry_azimuth(coefficients: Array) -> Array:
    """The direction of a symmetry plane, in [0, 90): from the ellipse or, as that nears a circle, the fourth order."""
    scaled = coefficients / np.abs(coefficients[..., :1]) ** POWER
    # Each pair is weighted by its usual precision.
    pairs = [(scaled[..., k] + 1j * scaled[..., k + 1]) / error for k, error in ((1, 0.003), (4, 0.1), (6, 0.1))]
    # The misfit of a plane at angle a is a constant minus Re(twice z + four_times z²), with z = exp(-4ia).
    twice, four_times = pairs[0] ** 2 + pairs[1] ** 2, pairs[2] ** 2
    trials = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    z = np.exp(-1j * trials)
    best = trials[np.argmax(np.nan_to_num((twice[..., None] * z + four_times[..., None] * z**2).real), axis=-1)]
    for _ in range(3):
        one, two = twice * np.exp(-1j * best), four_times * np.exp(-2j * best)
        best = best + np.clip((one + 2 * two).imag / np.maximum((one + 4 * two).real, 1e-30), -0.1, 0.1)
    return np.degrees(best / 4) % 90


def layer_of(
    coefficients: Array,
    vp0: Array,
    shear_ratio: Array | float = 0.0,
    eta_range: tuple[float, float] = (-0.45, 5.0),
    azimuth: Array | None = None,
) -> dict[str, Array]:
    """The layer that has these coefficients along and between its symmetry planes; it inverts `of_stiffness`.

    `shear_ratio` is (vs0 / vp0)², and is lowered where the NMO velocities leave no room for it.
    `azimuth` is that of a symmetry plane, in degrees; by default the coefficients choose it.
    """
    azimuth = symmetry_azimuth(coefficients) if azimuth is None else azimuth
    scaled = coefficients / vp0[..., None] ** (2 * POWER)
    (nx, fourth_x), (middle, fourth_middle), (ny, fourth_y) = (evaluate(scaled, azimuth + a) for a in (0, 45, 90))
    exx, eyy = (fourth_x - nx**2) / 4, (fourth_y - ny**2) / 4
    low, high = 2 * eta_range[0], 2 * eta_range[1]
    exy = np.clip(fourth_middle - middle**2 - exx - eyy, 4 * low * nx * ny, 4 * high * nx * ny)
    exx, eyy = np.clip(exx, low * nx**2, high * nx**2), np.clip(eyy, low * ny**2, high * ny**2)

    shear = np.clip(shear_ratio, 0, 0.6 * np.maximum(np.minimum(nx, ny), 0))
    gap, gx, gy = 1 - shear, nx - shear, ny - shear
    c11, c22 = (np.maximum(n + gap * e / g, 1.2 * shear) for n, e, g in ((nx, exx, gx), (ny, eyy, gy)))
    s12 = np.maximum((gap * exy + 2 * gx * gy) / (2 * np.sqrt(gx * gy)), 0.02 * c11)
    return {
        "vp0": vp0,
        "vs0": vp0 * np.sqrt(shear),
        "delta1": (ny - 1) / 2,
        "delta2": (nx - 1) / 2,
        "delta3": ((s12**2 / (c11 - shear) + shear) / c11 - 1) / 2,
        "eps1": (c22 - 1) / 2,
        "eps2": (c11 - 1) / 2,
        "azimuth": azimuth,
    }


def rational_intercept(second: Array, fourth_excess: Array, p2: Array) -> Array:
    """(tau / t0)² from V2² and E at squared slowness p2. It is exact in one acoustic VTI layer."""
    return 1 - second * p2 - fourth_excess * p2**2 / np.maximum(1 - fourth_excess / second * p2, 0.05)
