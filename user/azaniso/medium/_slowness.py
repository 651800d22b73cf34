"""The exact P-wave slowness surface of flat layers. `c` is a packed stiffness; `h` holds thicknesses."""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.stiffness import C11, C22, C33, C44, C55, C66, COS, S12, S13, S23, SIN
from azaniso.numerics.jit import kernel


@kernel
def vertical_slowness(c: Array, px: float, py: float) -> float:
    """NaN where the wave is evanescent, which includes the spurious branch of an acoustic layer."""
    x, y = (c[COS] * px + c[SIN] * py) ** 2, (c[COS] * py - c[SIN] * px) ** 2
    a, b = c[C11] * x + c[C66] * y - 1, c[C66] * x + c[C22] * y - 1
    d, minor = c[C55] * x + c[C44] * y - 1, a * b - c[S12] ** 2 * x * y
    if not (a < 0 and d < 0 and minor > 0):
        return math.nan
    # The Christoffel determinant is a cubic in q², whose smallest root is the P-wave; it is linear if vs0 = 0.
    sx, sy, mixed = c[S13] ** 2 * x, c[S23] ** 2 * y, a * c[C44] + b * c[C55]
    k0 = minor * d
    k1 = minor * c[C33] + mixed * d - a * sy - b * sx + 2 * c[S12] * c[S13] * c[S23] * x * y
    k2 = mixed * c[C33] + c[C44] * c[C55] * d - c[C55] * sy - c[C44] * sx
    k3 = c[C33] * c[C44] * c[C55]
    z = -k0 / k1
    if k3 != 0:
        for _ in range(40):
            step = (((k3 * z + k2) * z + k1) * z + k0) / ((3 * k3 * z + 2 * k2) * z + k1)
            z -= step
            if abs(step) < 1e-8 * z:
                break
    return math.sqrt(z)


@kernel
def determinant_slopes(c: Array, x: float, y: float, z: float) -> tuple[float, float, float]:
    """Derivatives of det(Christoffel - I) by the squared slownesses along the layer's axes."""
    a, b = c[C11] * x + c[C66] * y + c[C55] * z - 1, c[C66] * x + c[C22] * y + c[C44] * z - 1
    d, triple = c[C55] * x + c[C44] * y + c[C33] * z - 1, 2 * c[S12] * c[S13] * c[S23]
    xy, xz, yz = c[S12] ** 2, c[S13] ** 2, c[S23] ** 2
    by_a, by_b, by_d = b * d - yz * y * z, a * d - xz * x * z, a * b - xy * x * y
    return (
        c[C11] * by_a + c[C66] * by_b + c[C55] * by_d - b * xz * z - d * xy * y + triple * y * z,
        c[C66] * by_a + c[C22] * by_b + c[C44] * by_d - a * yz * z - d * xy * x + triple * x * z,
        c[C55] * by_a + c[C44] * by_b + c[C33] * by_d - a * yz * y - b * xz * x + triple * x * y,
    )


@kernel
def slowness_slopes(c: Array, px: float, py: float) -> tuple[float, float, float]:
    """q, dq/dpx and dq/dpy, by implicit differentiation of the Christoffel determinant."""
    q = vertical_slowness(c, px, py)
    u, v = c[COS] * px + c[SIN] * py, c[COS] * py - c[SIN] * px
    by_x, by_y, by_z = determinant_slopes(c, u * u, v * v, q * q)
    along, across = -u * by_x / (q * by_z), -v * by_y / (q * by_z)
    return q, c[COS] * along - c[SIN] * across, c[SIN] * along + c[COS] * across


@kernel
def phase_slowness(c: Array, angle: float, azimuth: float) -> tuple[float, float, float]:
    """The slowness vector at a phase angle from the vertical and an azimuth, both in degrees."""
    sine, nz = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    nx, ny = sine * math.cos(math.radians(azimuth)), sine * math.sin(math.radians(azimuth))
    u, v = c[COS] * nx + c[SIN] * ny, c[COS] * ny - c[SIN] * nx
    g11 = c[C11] * u * u + c[C66] * v * v + c[C55] * nz * nz
    g22 = c[C66] * u * u + c[C22] * v * v + c[C44] * nz * nz
    g33 = c[C55] * u * u + c[C44] * v * v + c[C33] * nz * nz
    g12, g13, g23 = c[S12] * u * v, c[S13] * u * nz, c[S23] * v * nz
    trace = g11 + g22 + g33
    minors = g11 * g22 + g11 * g33 + g22 * g33 - g12 * g12 - g13 * g13 - g23 * g23
    determinant = g11 * g22 * g33 + 2 * g12 * g13 * g23 - g11 * g23 * g23 - g22 * g13 * g13 - g33 * g12 * g12
    # Newton's method from the bound sqrt(sum of squared eigenvalues) falls straight to the largest.
    square = math.sqrt(trace * trace - 2 * minors)
    for _ in range(40):
        step = (((square - trace) * square + minors) * square - determinant) / (
            (3 * square - 2 * trace) * square + minors
        )
        square -= step
        if not abs(step) > 1e-8 * square:
            break
    slowness = 1 / math.sqrt(square)
    return nx * slowness, ny * slowness, nz * slowness


@kernel
def intercept(h: Array, c: Array, layers: int, px: float, py: float) -> float:
    """The two-way intercept time through the first `layers` layers."""
    tau = 0.0
    for k in range(layers):
        if h[k] != 0:
            tau += 2 * h[k] * vertical_slowness(c[k], px, py)
    return tau


@kernel
def fill_intercepts(h: Array, c: Array, px: Array, py: Array, tau: Array) -> None:
    """(location, pick) intercept times through all layers, to which an evanescent one adds nothing."""
    for i in range(px.shape[0]):
        tau[i] = 0.0
        for k in range(h.shape[1]):
            if h[i, k] > 0:
                layer = c[i, k]
                for j in range(px.shape[1]):
                    q = vertical_slowness(layer, px[i, j], py[i, j])
                    if q > 0:
                        tau[i, j] += 2 * h[i, k] * q


@kernel
def fill_pick_slowness(
    h: Array, c: Array, depth: Array, guide: Array, angle: Array, azimuth: Array, out: Array
) -> None:
    """px, py, tau and d tau / d depth of each (location, pick), in a background whose last layer continues."""
    for i in range(depth.shape[0]):
        thickness, layers = h[i], c[i]
        for j in range(depth.shape[1]):
            out[:, i, j] = np.nan
            if depth[i, j] > 0:
                k, top = 0, 0.0
                while k < len(thickness) - 1 and guide[i, j] > top + thickness[k]:
                    top += thickness[k]
                    k += 1
                px, py, q = phase_slowness(layers[k], angle[i, j], azimuth[i, j])
                out[0, i, j], out[1, i, j], out[3, i, j] = px, py, 2 * q
                out[2, i, j] = intercept(thickness, layers, k, px, py) + 2 * q * (depth[i, j] - top)
