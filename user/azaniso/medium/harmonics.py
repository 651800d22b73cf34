"""The eight Fourier coefficients of V2² and V4⁴ over slowness azimuth psi, on the last axis of an array.

The second- and fourth-order velocities are defined by the series of intercept time in horizontal slowness p:

    tau / t0 = 1 - V2² p² / 2 - V4⁴ p⁴ / 8 - ...
    V2² = w20 + w22c cos 2psi + w22s sin 2psi
    V4⁴ = w40 + w42c cos 2psi + w42s sin 2psi + w44c cos 4psi + w44s sin 4psi

Multiplied by the two-way time t0, all eight coefficients add from layer to layer, as t0 V² does in Dix's formula.
`of_stiffness` gives the coefficients of one layer, and `layer_of` gives the layer back.
"""

import numpy as np
from numpy.typing import ArrayLike

from azaniso.data.axis import Array
from azaniso.medium.stiffness import C11, C22, C33, C44, C55, C66, COS, S12, S13, S23, SIN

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

# The usual error of a measured coefficient, relative to W20 or its square. Moveout shows the fourth order far less
# sharply than the second, and these weight the two against each other where no errors are known.
USUAL_SECOND_ERROR = 0.003
USUAL_FOURTH_ERROR = 0.1

# The search for a symmetry plane: trial values of four times its azimuth, 5 degrees apart, and then Newton's steps.
_PLANE_TRIALS = 72
_PLANE_NEWTON_STEPS = 3
_LONGEST_PLANE_STEP = 0.1  # radians: about the spacing of the trials, so that it stays by the best of them

# These limits keep the layer of `layer_of` physical, however noisy its coefficients.
_ETA_RANGE = (-0.45, 5.0)  # at -0.5 the horizontal velocity would vanish
_MOST_SHEAR = 0.6  # vs0² over the smaller Vnmo²
_LEAST_AXIAL = 1.2  # c11 or c22 over vs0²: a P-wave is faster than an S-wave
_LEAST_COUPLING = 0.02  # c12 + c66 over c11; delta3 holds only its square, and cannot stand for a negative one

# The least denominator of the rational moveout formula, which has a pole beyond the critical slowness.
LEAST_DENOMINATOR = 0.05


def by_order(second: float, fourth: float) -> Array:
    """Eight values: one for the three coefficients of V2², and another for the five of V4⁴."""
    return np.repeat([second, fourth], [SECOND_TERMS, FOURTH_TERMS])


def isotropic(square: ArrayLike) -> Array:
    """The (..., 8) coefficients of an isotropic medium whose squared velocity is `square`."""
    return ISOTROPIC * np.asarray(square)[..., None] ** POWER


def basis(azimuth: ArrayLike) -> Array:
    """1, cos 2psi, sin 2psi, cos 4psi, sin 4psi for azimuths in degrees."""
    double = 2 * np.radians(azimuth)
    cos = np.cos(double)
    sin = np.sin(double)
    return np.stack([np.ones_like(cos), cos, sin, cos * cos - sin * sin, 2 * sin * cos], axis=-1)


def evaluate(coefficients: Array, azimuth: ArrayLike) -> tuple[Array, Array]:
    """V2² and V4⁴ at azimuths that broadcast against `coefficients[..., W20]`."""
    terms = basis(azimuth)
    second = (coefficients[..., SECOND] * terms[..., :SECOND_TERMS]).sum(axis=-1)
    fourth = (coefficients[..., FOURTH] * terms).sum(axis=-1)
    return second, fourth


def product(first: Array, second: Array) -> Array:
    """The five coefficients of the product of two series of three."""
    first_mean, first_cos, first_sin = np.moveaxis(first, -1, 0)
    second_mean, second_cos, second_sin = np.moveaxis(second, -1, 0)
    mean = first_mean * second_mean + (first_cos * second_cos + first_sin * second_sin) / 2
    cos2 = first_mean * second_cos + first_cos * second_mean
    sin2 = first_mean * second_sin + first_sin * second_mean
    cos4 = (first_cos * second_cos - first_sin * second_sin) / 2
    sin4 = (first_cos * second_sin + first_sin * second_cos) / 2
    return np.stack([mean, cos2, sin2, cos4, sin4], axis=-1)


def excess(coefficients: Array) -> Array:
    """The five coefficients of E = (V4⁴ - V2⁴) / 4, which is 2 eta V2⁴ in a VTI layer."""
    second = coefficients[..., SECOND]
    return (coefficients[..., FOURTH] - product(second, second)) / 4


def from_excess(second: Array, fourth_excess: Array) -> Array:
    """The eight coefficients, from the three of V2² and the five of E."""
    fourth = product(second, second) + 4 * fourth_excess
    return np.concatenate([second, fourth], axis=-1)


def of_stiffness(packed: Array) -> Array:
    """The exact (..., 8) coefficients of one elastic or acoustic layer, from its packed stiffness.

    They come from expanding the Christoffel determinant about vertical incidence. With X and Y the squared
    slownesses along the layer's axes, and q the vertical slowness,

        (vp0 q)² = 1 - (nx X + ny Y) - (exx X² + exy X Y + eyy Y²) - ...

    The first bracket is V2² p², so nx and ny are the squared NMO velocities along the axes. The second is E p⁴.
    """
    c33 = packed[..., C33]
    c44 = packed[..., C44]
    c55 = packed[..., C55]
    c66 = packed[..., C66]
    s13 = packed[..., S13]
    s23 = packed[..., S23]

    # In each vertical symmetry plane, the gap is 1 - (vs0 / vp0)², and g is what Vnmo² has over vs0².
    gap_x = 1 - c55 / c33
    gap_y = 1 - c44 / c33
    gx = s13**2 / (c33 * gap_x)
    gy = s23**2 / (c33 * gap_y)
    nx = c55 + gx
    ny = c44 + gy
    exx = gx * ((packed[..., C11] - c55 * nx / c33) / gap_x - nx)
    eyy = gy * ((packed[..., C22] - c44 * ny / c33) / gap_y - ny)
    exy = gx * ((c66 - c55 * ny / c33) / gap_x - ny) + gy * ((c66 - c44 * nx / c33) / gap_y - nx)
    exy = exy + 2 * packed[..., S12] * s13 * s23 / (c33 * gap_x * gap_y)

    # X = p² cos²(psi - azimuth) and Y = p² sin²(psi - azimuth) turn the brackets into harmonics about the x1 axis.
    second_mean = (nx + ny) / 2
    second_2psi = (nx - ny) / 2
    excess_mean = (3 * (exx + eyy) + exy) / 8
    excess_2psi = (exx - eyy) / 2
    excess_4psi = (exx + eyy - exy) / 8

    # Rotate them from the layer's axes to the survey's.
    cos = packed[..., COS]
    sin = packed[..., SIN]
    cos2 = cos * cos - sin * sin
    sin2 = 2 * sin * cos
    second = [second_mean, second_2psi * cos2, second_2psi * sin2]
    fourth_excess = [
        excess_mean,
        excess_2psi * cos2,
        excess_2psi * sin2,
        excess_4psi * (cos2**2 - sin2**2),
        excess_4psi * 2 * sin2 * cos2,
    ]
    return from_excess(np.stack(second, axis=-1), np.stack(fourth_excess, axis=-1))


def symmetry_azimuth(coefficients: Array) -> Array:
    """The direction of a symmetry plane, in degrees within [0, 90).

    It comes from the NMO ellipse or, as that nears a circle, from the fourth order.
    """
    # Each pair of cosine and sine is a complex number, in units of its usual error.
    scaled = coefficients / np.abs(coefficients[..., W20, None]) ** POWER
    ellipse = (scaled[..., W22C] + 1j * scaled[..., W22S]) / USUAL_SECOND_ERROR
    fourth_2psi = (scaled[..., W42C] + 1j * scaled[..., W42S]) / USUAL_FOURTH_ERROR
    fourth_4psi = (scaled[..., W44C] + 1j * scaled[..., W44S]) / USUAL_FOURTH_ERROR

    # About a symmetry plane at azimuth a, the sine terms vanish. The sum of their squares is a constant minus half
    # the score Re(linear z + quadratic z²), where z = exp(-i phase) and the phase is 4a.
    linear = ellipse**2 + fourth_2psi**2
    quadratic = fourth_4psi**2
    trials = np.linspace(0, 2 * np.pi, _PLANE_TRIALS, endpoint=False)
    z = np.exp(-1j * trials)
    score = (linear[..., None] * z + quadratic[..., None] * z**2).real
    phase = trials[np.argmax(np.nan_to_num(score), axis=-1)]
    for _ in range(_PLANE_NEWTON_STEPS):
        linear_term = linear * np.exp(-1j * phase)
        quadratic_term = quadratic * np.exp(-2j * phase)
        slope = (linear_term + 2 * quadratic_term).imag
        curvature = np.maximum((linear_term + 4 * quadratic_term).real, 1e-30)
        phase = phase + np.clip(slope / curvature, -_LONGEST_PLANE_STEP, _LONGEST_PLANE_STEP)
    return np.degrees(phase / 4) % 90


def layer_of(
    coefficients: Array,
    vp0: Array,
    shear_ratio: Array | float = 0.0,
    eta_range: tuple[float, float] = _ETA_RANGE,
    azimuth: Array | None = None,
) -> dict[str, Array]:
    """The layer that has these coefficients along and between its symmetry planes, as Tsvankin's parameters.

    It inverts `of_stiffness`, and uses its symbols, for vp0 = 1. `shear_ratio` is (vs0 / vp0)², and is lowered where
    the NMO velocities leave no room for it. `azimuth` is that of a symmetry plane, in degrees; by default the
    coefficients choose it.
    """
    if azimuth is None:
        azimuth = symmetry_azimuth(coefficients)
    scaled = coefficients / vp0[..., None] ** (2 * POWER)
    nx, fourth_x = evaluate(scaled, azimuth)
    ny, fourth_y = evaluate(scaled, azimuth + 90)
    second_between, fourth_between = evaluate(scaled, azimuth + 45)

    # E is exx and eyy along the axes, and (exx + exy + eyy) / 4 halfway between them.
    exx = (fourth_x - nx**2) / 4
    eyy = (fourth_y - ny**2) / 4
    exy = fourth_between - second_between**2 - exx - eyy

    # Along an axis E = 2 eta Vnmo⁴. In a VTI layer the cross term is twice that, and it gets twice the room again.
    least_eta, most_eta = eta_range
    low = 2 * least_eta
    high = 2 * most_eta
    exx = np.clip(exx, low * nx**2, high * nx**2)
    eyy = np.clip(eyy, low * ny**2, high * ny**2)
    exy = np.clip(exy, 4 * low * nx * ny, 4 * high * nx * ny)

    shear = np.clip(shear_ratio, 0, _MOST_SHEAR * np.maximum(np.minimum(nx, ny), 0))
    gap = 1 - shear
    gx = nx - shear
    gy = ny - shear
    c11 = np.maximum(nx + gap * exx / gx, _LEAST_AXIAL * shear)
    c22 = np.maximum(ny + gap * eyy / gy, _LEAST_AXIAL * shear)
    s12 = (gap * exy + 2 * gx * gy) / (2 * np.sqrt(gx * gy))
    s12 = np.maximum(s12, _LEAST_COUPLING * c11)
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
    """(tau / t0)² = 1 - V2² p² - E p⁴ / (1 - E p² / V2²), at squared slowness p2. It is exact in one acoustic VTI layer."""
    denominator = np.maximum(1 - fourth_excess / second * p2, LEAST_DENOMINATOR)
    return 1 - second * p2 - fourth_excess * p2**2 / denominator
