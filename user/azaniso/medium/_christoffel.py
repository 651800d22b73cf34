"""The P-wave of a general stiffness, which belongs to the largest eigenvalue G of the Christoffel matrix.

G grows as the square of the slowness, and is 1 on the slowness surface. A `node` is a flat float32 array that starts
with the entries that `medium.tensor` lists. Slownesses are in seconds per unit of length.
"""

import math
from typing import NamedTuple

from azaniso.data.axis import Array
from azaniso.medium.tensor import (
    C11,
    C12,
    C13,
    C14,
    C15,
    C16,
    C22,
    C23,
    C24,
    C25,
    C26,
    C33,
    C34,
    C35,
    C36,
    C44,
    C45,
    C46,
    C55,
    C56,
    C66,
    VP0,
)
from azaniso.numerics.jit import inline_kernel, kernel

# Newton's method squares the error at each step, so after a relative step this small the root is far better still.
_ROOT_TOLERANCE = 1e-5
_MOST_ROOT_STEPS = 30
# How near G must come to 1 for a slowness to be on the surface. The nodes have only single precision.
_SURFACE_TOLERANCE = 1e-6
_MOST_SURFACE_STEPS = 40


class Vector(NamedTuple):
    """A direction, a slowness or a velocity. The z axis points down."""

    x: float
    y: float
    z: float


class Symmetric(NamedTuple):
    """A symmetric 3 x 3 matrix in Voigt's order. In a strain, the last three entries are doubled."""

    xx: float
    yy: float
    zz: float
    yz: float
    xz: float
    xy: float


class PWave(NamedTuple):
    """The plane P-wave that has a given slowness."""

    eigenvalue: float  # G
    group_velocity: Vector  # half the gradient of G, which is the group velocity where G is 1
    strain: Symmetric  # for a unit polarisation, times vp0
    vp0: float


@inline_kernel
def dot(a: Vector, b: Vector) -> float:
    """The scalar product."""
    return a.x * b.x + a.y * b.y + a.z * b.z


@inline_kernel
def scaled(vector: Vector, factor: float) -> Vector:
    """The vector times a number."""
    return Vector(vector.x * factor, vector.y * factor, vector.z * factor)


@inline_kernel
def plus(a: Vector, b: Vector) -> Vector:
    """The sum of two vectors."""
    return Vector(a.x + b.x, a.y + b.y, a.z + b.z)


@inline_kernel
def minus(a: Vector, b: Vector) -> Vector:
    """The first vector less the second."""
    return Vector(a.x - b.x, a.y - b.y, a.z - b.z)


@inline_kernel
def unit(vector: Vector) -> Vector:
    """The vector of length 1 in the same direction."""
    return scaled(vector, 1 / math.sqrt(dot(vector, vector)))


@inline_kernel
def direction_at(angle: float, azimuth: float) -> Vector:
    """The unit vector at an angle from straight down and an azimuth from x, both in radians."""
    return Vector(math.sin(angle) * math.cos(azimuth), math.sin(angle) * math.sin(azimuth), math.cos(angle))


@inline_kernel
def _stress(c: Array, at: int, e: Symmetric) -> Symmetric:
    """Hooke's law for the strain `e`, with the stiffness of the node that starts at `c[at]`."""
    return Symmetric(
        c[at + C11] * e.xx + c[at + C12] * e.yy + c[at + C13] * e.zz + c[at + C14] * e.yz + c[at + C15] * e.xz + c[at + C16] * e.xy,
        c[at + C12] * e.xx + c[at + C22] * e.yy + c[at + C23] * e.zz + c[at + C24] * e.yz + c[at + C25] * e.xz + c[at + C26] * e.xy,
        c[at + C13] * e.xx + c[at + C23] * e.yy + c[at + C33] * e.zz + c[at + C34] * e.yz + c[at + C35] * e.xz + c[at + C36] * e.xy,
        c[at + C14] * e.xx + c[at + C24] * e.yy + c[at + C34] * e.zz + c[at + C44] * e.yz + c[at + C45] * e.xz + c[at + C46] * e.xy,
        c[at + C15] * e.xx + c[at + C25] * e.yy + c[at + C35] * e.zz + c[at + C45] * e.yz + c[at + C55] * e.xz + c[at + C56] * e.xy,
        c[at + C16] * e.xx + c[at + C26] * e.yy + c[at + C36] * e.zz + c[at + C46] * e.yz + c[at + C56] * e.xz + c[at + C66] * e.xy,
    )  # fmt: skip


@inline_kernel
def _christoffel_matrix(c: Array, p: Vector) -> Symmetric:
    """The matrix c_ijkl p_j p_l of the node `c`, where `p` is the slowness times vp0."""
    xx = p.x * p.x
    yy = p.y * p.y
    zz = p.z * p.z
    yz = p.y * p.z
    xz = p.x * p.z
    xy = p.x * p.y
    return Symmetric(
        c[C11] * xx + c[C66] * yy + c[C55] * zz + 2 * (c[C56] * yz + c[C15] * xz + c[C16] * xy),
        c[C66] * xx + c[C22] * yy + c[C44] * zz + 2 * (c[C24] * yz + c[C46] * xz + c[C26] * xy),
        c[C55] * xx + c[C44] * yy + c[C33] * zz + 2 * (c[C34] * yz + c[C35] * xz + c[C45] * xy),
        c[C56] * xx + c[C24] * yy + c[C34] * zz + (c[C23] + c[C44]) * yz + (c[C36] + c[C45]) * xz + (c[C25] + c[C46]) * xy,
        c[C15] * xx + c[C46] * yy + c[C35] * zz + (c[C36] + c[C45]) * yz + (c[C13] + c[C55]) * xz + (c[C14] + c[C56]) * xy,
        c[C16] * xx + c[C26] * yy + c[C45] * zz + (c[C25] + c[C46]) * yz + (c[C14] + c[C56]) * xz + (c[C12] + c[C66]) * xy,
    )  # fmt: skip


@inline_kernel
def _largest_eigenvalue(m: Symmetric) -> float:
    """The largest root of the matrix's characteristic cubic, by Newton's method."""
    trace = m.xx + m.yy + m.zz
    minors = m.xx * m.yy + m.xx * m.zz + m.yy * m.zz - m.xy * m.xy - m.xz * m.xz - m.yz * m.yz
    determinant = (
        m.xx * (m.yy * m.zz - m.yz * m.yz) - m.xy * (m.xy * m.zz - m.yz * m.xz) + m.xz * (m.xy * m.yz - m.yy * m.xz)
    )
    # The Frobenius norm lies above the largest root, so steps that start from it cannot reach another root.
    root = math.sqrt(trace * trace - 2 * minors)
    for _ in range(_MOST_ROOT_STEPS):
        cubic = ((root - trace) * root + minors) * root - determinant
        slope = (3 * root - 2 * trace) * root + minors
        step = cubic / slope
        root -= step
        if not step > _ROOT_TOLERANCE * root:
            break
    return root


@inline_kernel
def _times(m: Symmetric, v: Vector) -> Vector:
    """The product of a matrix and a vector."""
    return Vector(
        m.xx * v.x + m.xy * v.y + m.xz * v.z,
        m.xy * v.x + m.yy * v.y + m.yz * v.z,
        m.xz * v.x + m.yz * v.y + m.zz * v.z,
    )


@inline_kernel
def _polarisation(m: Symmetric, eigenvalue: float, p: Vector) -> Vector:
    """The unit eigenvector of the Christoffel matrix `m`, on the side of the slowness `p`.

    The adjugate of the matrix less its eigenvalue is the eigenvector's outer product with itself. A P-wave is polarised
    near its slowness, so the adjugate times the slowness is the eigenvector, and is never small.
    """
    xx = m.xx - eigenvalue
    yy = m.yy - eigenvalue
    zz = m.zz - eigenvalue
    adjugate = Symmetric(
        xx=yy * zz - m.yz * m.yz,
        yy=xx * zz - m.xz * m.xz,
        zz=xx * yy - m.xy * m.xy,
        yz=m.xy * m.xz - xx * m.yz,
        xz=m.xy * m.yz - yy * m.xz,
        xy=m.xz * m.yz - zz * m.xy,
    )
    return unit(_times(adjugate, p))


@kernel
def p_wave(node: Array, slowness: Vector) -> PWave:
    """The P-wave with this slowness, which need not lie on the slowness surface."""
    vp0 = node[VP0]
    p = scaled(slowness, vp0)
    matrix = _christoffel_matrix(node, p)
    eigenvalue = _largest_eigenvalue(matrix)
    u = _polarisation(matrix, eigenvalue, p)
    strain = Symmetric(
        xx=p.x * u.x,
        yy=p.y * u.y,
        zz=p.z * u.z,
        yz=p.y * u.z + p.z * u.y,
        xz=p.x * u.z + p.z * u.x,
        xy=p.x * u.y + p.y * u.x,
    )
    group_velocity = _times(_stress(node, 0, strain), scaled(u, vp0))
    return PWave(eigenvalue, group_velocity, strain, vp0)


@inline_kernel
def half_change(wave: PWave, change: Array, at: int) -> float:
    """Half the change in the wave's G, to first order, when its node changes by the node that starts at `change[at]`."""
    e = wave.strain
    s = _stress(change, at, e)
    from_stiffness = (s.xx * e.xx + s.yy * e.yy + s.zz * e.zz + s.yz * e.yz + s.xz * e.xz + s.xy * e.xy) / 2
    from_vp0 = wave.eigenvalue * change[at + VP0] / wave.vp0
    return from_stiffness + from_vp0


@kernel
def slowness_along(node: Array, direction: Vector) -> Vector:
    """The point of the slowness surface in this direction, which may have any length."""
    return scaled(direction, 1 / math.sqrt(p_wave(node, direction).eigenvalue))


@kernel
def slowness_leaving(node: Array, tangential: Vector, normal: Vector) -> Vector:
    """Snell's law: the slowness with this tangential part whose energy leaves a surface along its unit normal.

    Newton's method finds the normal part. The result is NaN if the wave is evanescent.
    """
    normal_part = 1 / node[VP0]
    for _ in range(_MOST_SURFACE_STEPS):
        slowness = plus(tangential, scaled(normal, normal_part))
        wave = p_wave(node, slowness)
        outward_speed = dot(wave.group_velocity, normal)
        if not outward_speed > 0:
            break
        if abs(wave.eigenvalue - 1) < _SURFACE_TOLERANCE:
            return slowness
        normal_part -= (wave.eigenvalue - 1) / (2 * outward_speed)
    return Vector(math.nan, math.nan, math.nan)
