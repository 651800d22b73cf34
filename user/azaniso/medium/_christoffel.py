"""The P-wave of a general stiffness: the largest eigenvalue of the Christoffel matrix. `c` starts with a node."""

import math

from azaniso.data.axis import Array
from azaniso.medium.tensor import SPEED
from azaniso.numerics.jit import inline_kernel, kernel

Vector = tuple[float, float, float]
Strain = tuple[float, float, float, float, float, float]


@inline_kernel
def _stress(c: Array, at: int, e: Strain) -> Strain:
    return (
        c[at] * e[0] + c[at + 1] * e[1] + c[at + 2] * e[2] + c[at + 3] * e[3] + c[at + 4] * e[4] + c[at + 5] * e[5],
        c[at + 1] * e[0] + c[at + 6] * e[1] + c[at + 7] * e[2] + c[at + 8] * e[3] + c[at + 9] * e[4] + c[at + 10] * e[5],
        c[at + 2] * e[0] + c[at + 7] * e[1] + c[at + 11] * e[2] + c[at + 12] * e[3] + c[at + 13] * e[4] + c[at + 14] * e[5],
        c[at + 3] * e[0] + c[at + 8] * e[1] + c[at + 12] * e[2] + c[at + 15] * e[3] + c[at + 16] * e[4] + c[at + 17] * e[5],
        c[at + 4] * e[0] + c[at + 9] * e[1] + c[at + 13] * e[2] + c[at + 16] * e[3] + c[at + 18] * e[4] + c[at + 19] * e[5],
        c[at + 5] * e[0] + c[at + 10] * e[1] + c[at + 14] * e[2] + c[at + 17] * e[3] + c[at + 19] * e[4] + c[at + 20] * e[5],
    )  # fmt: skip


@kernel
def p_wave(c: Array, x: float, y: float, z: float) -> tuple[float, Vector, Strain]:
    """For a slowness: the eigenvalue G, which is 1 on the slowness surface; half its gradient, which is then the
    group velocity; and the wave's strain."""
    x, y, z = x * c[SPEED], y * c[SPEED], z * c[SPEED]
    xx, yy, zz, yz, xz, xy = x * x, y * y, z * z, y * z, x * z, x * y
    a = c[0] * xx + c[20] * yy + c[18] * zz + 2 * (c[19] * yz + c[4] * xz + c[5] * xy)
    b = c[20] * xx + c[6] * yy + c[15] * zz + 2 * (c[8] * yz + c[17] * xz + c[10] * xy)
    d = c[18] * xx + c[15] * yy + c[11] * zz + 2 * (c[12] * yz + c[13] * xz + c[16] * xy)
    bd = c[19] * xx + c[8] * yy + c[12] * zz + (c[7] + c[15]) * yz + (c[14] + c[16]) * xz + (c[9] + c[17]) * xy
    ad = c[4] * xx + c[17] * yy + c[13] * zz + (c[14] + c[16]) * yz + (c[2] + c[18]) * xz + (c[3] + c[19]) * xy
    ab = c[5] * xx + c[10] * yy + c[16] * zz + (c[9] + c[17]) * yz + (c[3] + c[19]) * xz + (c[1] + c[20]) * xy
    trace, minors = a + b + d, a * b + a * d + b * d - ab * ab - ad * ad - bd * bd
    determinant = a * (b * d - bd * bd) - ab * (ab * d - bd * ad) + ad * (ab * bd - b * ad)
    # From the Frobenius norm, which lies above the largest root, Newton's steps cannot stray to another.
    root = math.sqrt(trace * trace - 2 * minors)
    for _ in range(30):
        step = (((root - trace) * root + minors) * root - determinant) / ((3 * root - 2 * trace) * root + minors)
        root -= step
        if not step > 1e-5 * root:
            break
    a, b, d = a - root, b - root, d - root
    # The adjugate is the polarisation times itself.
    jbd, jad, jab = ab * ad - a * bd, ab * bd - b * ad, ad * bd - d * ab
    u = (b * d - bd * bd) * x + jab * y + jad * z
    v = jab * x + (a * d - ad * ad) * y + jbd * z
    w = jad * x + jbd * y + (a * b - ab * ab) * z
    scale = 1 / math.sqrt(u * u + v * v + w * w)
    u, v, w = u * scale, v * scale, w * scale
    strain = (x * u, y * v, z * w, y * w + z * v, x * w + z * u, x * v + y * u)
    s = _stress(c, 0, strain)
    u, v, w = u * c[SPEED], v * c[SPEED], w * c[SPEED]
    return (
        root,
        (s[0] * u + s[5] * v + s[4] * w, s[5] * u + s[1] * v + s[3] * w, s[4] * u + s[3] * v + s[2] * w),
        strain,
    )


@inline_kernel
def half_change(c: Array, at: int, value: float, e: Strain) -> float:
    """Half the change in G when the node changes by the one that starts at `at`."""
    s = _stress(c, at, e)
    return (s[0] * e[0] + s[1] * e[1] + s[2] * e[2] + s[3] * e[3] + s[4] * e[4] + s[5] * e[5]) / 2 + value * c[
        at + SPEED
    ] / c[SPEED]


@kernel
def slowness_along(c: Array, x: float, y: float, z: float) -> Vector:
    scale = 1 / math.sqrt(p_wave(c, x, y, z)[0])
    return x * scale, y * scale, z * scale


@kernel
def leaving(c: Array, tangent: Vector, normal: Vector) -> Vector:
    """The slowness with this tangential part whose energy leaves along the unit normal; NaN if it is evanescent."""
    size = 1 / c[SPEED]
    for _ in range(40):
        p = (tangent[0] + size * normal[0], tangent[1] + size * normal[1], tangent[2] + size * normal[2])
        value, velocity, _ = p_wave(c, p[0], p[1], p[2])
        away = velocity[0] * normal[0] + velocity[1] * normal[1] + velocity[2] * normal[2]
        if not away > 0:
            break
        if abs(value - 1) < 1e-6:
            return p
        size -= (value - 1) / (2 * away)
    return math.nan, math.nan, math.nan
