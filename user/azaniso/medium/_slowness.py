"""Kernels for the exact P-wave slowness surface of flat orthorhombic layers.

A plane wave of slowness (px, py, q) exists where det(G - I) = 0. With (p1, p2) the horizontal slowness along the
layer's own axes, the Christoffel matrix G is

    | c11 p1² + c66 p2² + c55 q²    S12 p1 p2                     S13 p1 q                   |
    | S12 p1 p2                     c66 p1² + c22 p2² + c44 q²    S23 p2 q                   |
    | S13 p1 q                      S23 p2 q                      c55 p1² + c44 p2² + c33 q² |

Its determinant depends only on the squares x = p1², y = p2² and z = q². Throughout, `c` is the packed stiffness (11,)
of one layer, as `stiffness.py` lays it out. Slownesses are in seconds per unit of length, and angles in degrees.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.stiffness import C11, C22, C33, C44, C55, C66, COS, S12, S13, S23, SIN
from azaniso.numerics.jit import kernel

# The rows that `fill_pick_slowness` fills.
PICK_PX = 0
PICK_PY = 1
PICK_TAU = 2  # the two-way intercept time
PICK_TAU_RATE = 3  # d tau / d depth
PICK_ROWS = 4

# Newton's method doubles the correct digits at each step, so after a relative step this small a simple root is exact
# to rounding. The limit on the steps matters only near a double root, where convergence is slow.
_NEWTON_TOLERANCE = 1e-8
_MOST_NEWTON_STEPS = 40


@kernel
def vertical_slowness(c: Array, px: float, py: float) -> float:
    """The vertical slowness q of the P-wave whose horizontal slowness is (px, py).

    It is NaN where the wave is evanescent, which includes the spurious branch of an acoustic layer.
    """
    x = (c[COS] * px + c[SIN] * py) ** 2
    y = (c[COS] * py - c[SIN] * px) ** 2

    # These are the diagonal of G - I at q = 0 and its upper left minor. The P-wave propagates while that matrix is
    # negative definite.
    d1 = c[C11] * x + c[C66] * y - 1
    d2 = c[C66] * x + c[C22] * y - 1
    d3 = c[C55] * x + c[C44] * y - 1
    minor = d1 * d2 - c[S12] ** 2 * x * y
    if not (d1 < 0 and d3 < 0 and minor > 0):
        return math.nan

    # The determinant is the cubic k0 + k1 z + k2 z² + k3 z³, whose smallest root is the P-wave.
    coupling13 = c[S13] ** 2 * x
    coupling23 = c[S23] ** 2 * y
    minor_slope = d1 * c[C44] + d2 * c[C55]
    k0 = minor * d3
    k1 = minor * c[C33] + minor_slope * d3 - d1 * coupling23 - d2 * coupling13 + 2 * c[S12] * c[S13] * c[S23] * x * y
    k2 = minor_slope * c[C33] + c[C44] * c[C55] * d3 - c[C55] * coupling23 - c[C44] * coupling13
    k3 = c[C33] * c[C44] * c[C55]

    # In an acoustic layer the cubic is linear, and Newton's first step from z = 0 is exact.
    z = -k0 / k1
    if k3 != 0:
        for _ in range(_MOST_NEWTON_STEPS):
            value = ((k3 * z + k2) * z + k1) * z + k0
            slope = (3 * k3 * z + 2 * k2) * z + k1
            step = value / slope
            z -= step
            if abs(step) < _NEWTON_TOLERANCE * z:
                break
    return math.sqrt(z)


@kernel
def determinant_slopes(c: Array, x: float, y: float, z: float) -> tuple[float, float, float]:
    """The derivatives of det(G - I) by x, y and z, the squared slownesses along the layer's axes."""
    # The diagonal of G - I.
    d1 = c[C11] * x + c[C66] * y + c[C55] * z - 1
    d2 = c[C66] * x + c[C22] * y + c[C44] * z - 1
    d3 = c[C55] * x + c[C44] * y + c[C33] * z - 1

    # The determinant is d1 d2 d3 - d1 yz y z - d2 xz x z - d3 xy x y + xyz x y z, with these coefficients.
    xyz = 2 * c[S12] * c[S13] * c[S23]
    xy = c[S12] ** 2
    xz = c[S13] ** 2
    yz = c[S23] ** 2

    by_d1 = d2 * d3 - yz * y * z
    by_d2 = d1 * d3 - xz * x * z
    by_d3 = d1 * d2 - xy * x * y
    by_x = c[C11] * by_d1 + c[C66] * by_d2 + c[C55] * by_d3 - d2 * xz * z - d3 * xy * y + xyz * y * z
    by_y = c[C66] * by_d1 + c[C22] * by_d2 + c[C44] * by_d3 - d1 * yz * z - d3 * xy * x + xyz * x * z
    by_z = c[C55] * by_d1 + c[C44] * by_d2 + c[C33] * by_d3 - d1 * yz * y - d2 * xz * x + xyz * x * y
    return by_x, by_y, by_z


@kernel
def slowness_slopes(c: Array, px: float, py: float) -> tuple[float, float, float]:
    """The vertical slowness q, dq/dpx and dq/dpy, by implicit differentiation of det(G - I) = 0."""
    q = vertical_slowness(c, px, py)
    p1 = c[COS] * px + c[SIN] * py
    p2 = c[COS] * py - c[SIN] * px
    by_x, by_y, by_z = determinant_slopes(c, p1 * p1, p2 * p2, q * q)
    q_by_p1 = -p1 * by_x / (q * by_z)
    q_by_p2 = -p2 * by_y / (q * by_z)
    q_by_px = c[COS] * q_by_p1 - c[SIN] * q_by_p2
    q_by_py = c[SIN] * q_by_p1 + c[COS] * q_by_p2
    return q, q_by_px, q_by_py


@kernel
def phase_slowness(c: Array, angle: float, azimuth: float) -> tuple[float, float, float]:
    """The P-wave's slowness (px, py, q) at a phase angle from the vertical and an azimuth, both in degrees."""
    # The unit normal of the wavefront, in the survey's axes and then in the layer's.
    sine = math.sin(math.radians(angle))
    nz = math.cos(math.radians(angle))
    nx = sine * math.cos(math.radians(azimuth))
    ny = sine * math.sin(math.radians(azimuth))
    n1 = c[COS] * nx + c[SIN] * ny
    n2 = c[COS] * ny - c[SIN] * nx

    # The largest eigenvalue of the Christoffel matrix of that normal is the squared phase velocity.
    g11 = c[C11] * n1 * n1 + c[C66] * n2 * n2 + c[C55] * nz * nz
    g22 = c[C66] * n1 * n1 + c[C22] * n2 * n2 + c[C44] * nz * nz
    g33 = c[C55] * n1 * n1 + c[C44] * n2 * n2 + c[C33] * nz * nz
    g12 = c[S12] * n1 * n2
    g13 = c[S13] * n1 * nz
    g23 = c[S23] * n2 * nz
    trace = g11 + g22 + g33
    minors = g11 * g22 + g11 * g33 + g22 * g33 - g12 * g12 - g13 * g13 - g23 * g23
    determinant = g11 * g22 * g33 + 2 * g12 * g13 * g23 - g11 * g23 * g23 - g22 * g13 * g13 - g33 * g12 * g12

    # The root of the sum of the squared eigenvalues is no less than any of them. From there, Newton's method on the
    # characteristic polynomial falls straight to the largest.
    eigenvalue = math.sqrt(trace * trace - 2 * minors)
    for _ in range(_MOST_NEWTON_STEPS):
        value = ((eigenvalue - trace) * eigenvalue + minors) * eigenvalue - determinant
        slope = (3 * eigenvalue - 2 * trace) * eigenvalue + minors
        step = value / slope
        eigenvalue -= step
        if not abs(step) > _NEWTON_TOLERANCE * eigenvalue:
            break
    slowness = 1 / math.sqrt(eigenvalue)
    return nx * slowness, ny * slowness, nz * slowness


@kernel
def intercept(thickness: Array, stiffness: Array, layers: int, px: float, py: float) -> float:
    """The two-way intercept time in seconds through the first `layers` layers, or NaN if one is evanescent.

    `thickness` is (layer,) and `stiffness` is (layer, 11).
    """
    tau = 0.0
    for k in range(layers):
        if thickness[k] != 0:
            tau += 2 * thickness[k] * vertical_slowness(stiffness[k], px, py)
    return tau


@kernel
def fill_intercepts(thickness: Array, stiffness: Array, px: Array, py: Array, tau: Array) -> None:
    """Fill `tau` with two-way intercept times in seconds through all layers. An evanescent layer adds nothing.

    `thickness` is (location, layer) and `stiffness` is (location, layer, 11). `px`, `py` and `tau` are
    (location, pick).
    """
    for i in range(px.shape[0]):
        tau[i] = 0.0
        for k in range(thickness.shape[1]):
            if thickness[i, k] > 0:
                c = stiffness[i, k]
                for j in range(px.shape[1]):
                    q = vertical_slowness(c, px[i, j], py[i, j])
                    if q > 0:
                        tau[i, j] += 2 * thickness[i, k] * q


@kernel
def fill_pick_slowness(
    thickness: Array, stiffness: Array, depth: Array, guide: Array, angle: Array, azimuth: Array, out: Array
) -> None:
    """Turn picks of depth against angle into picks of intercept time against slowness.

    The background is `thickness` (location, layer) and `stiffness` (location, layer, 11), and its last layer continues
    downward. `depth`, `guide`, `angle` and `azimuth` are (location, pick); the angle of a pick is measured in the layer
    that holds its `guide` depth. `out` is (PICK_ROWS, location, pick), and is NaN where the depth is not positive.
    """
    for i in range(depth.shape[0]):
        h = thickness[i]
        layers = stiffness[i]
        for j in range(depth.shape[1]):
            out[:, i, j] = np.nan
            if depth[i, j] > 0:
                k = 0
                top = 0.0
                while k < len(h) - 1 and guide[i, j] > top + h[k]:
                    top += h[k]
                    k += 1
                px, py, q = phase_slowness(layers[k], angle[i, j], azimuth[i, j])
                out[PICK_PX, i, j] = px
                out[PICK_PY, i, j] = py
                out[PICK_TAU_RATE, i, j] = 2 * q
                out[PICK_TAU, i, j] = intercept(h, layers, k, px, py) + 2 * q * (depth[i, j] - top)
