"""Kernels for the three down-going plane waves of an orthorhombic bed, and for how those of two beds couple.

A bed is its own mirror image in a horizontal plane. So the six-vector of displacement u and traction t splits into an
even part (u1, u2, t3), which the up-going twin of a wave shares, and an odd part (t1, t2, u3), which changes sign:

    q even = M odd        q odd = K even

M and K are symmetric. With M = L Lᵀ, the squared vertical slownesses are the eigenvalues of the symmetric Lᵀ K L.
Jacobi's rotations give orthonormal eigenvectors even where the two shear waves have one slowness, as they do in every
isotropic bed. The waves are scaled to unit energy flux, evenᵀ odd = I, so that each part inverts the other.

Throughout, `c` is the packed stiffness (11,) of one bed, and slownesses are in seconds per unit of length.
"""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.stiffness import C11, C22, C33, C44, C55, C66, COS, S12, S13, S23, SIN
from azaniso.numerics.jit import inline_kernel, kernel

# The three waves of a bed, in the order of every `wave` axis. The two shear waves come in no particular order.
P_WAVE = 0
SHEAR_A = 1
SHEAR_B = 2
WAVES = 3

# The first two axes of the array `parts`: which half of the six-vector, and its component along the survey's axes.
_EVEN = 0
_ODD = 1
_X = 0
_Y = 1
_Z = 2

# Jacobi's method converges quadratically, and takes three or four sweeps.
_MOST_SWEEPS = 12
# An off-diagonal entry that is this small against the diagonal is only rounding.
_NEGLIGIBLE = 1e-13
# The least |q vp0|² that is allowed. At q = 0 a wave and its twin coincide, and carry no flux.
_GRAZING = 1e-10
# An imaginary part of q that is this small against its real part is only rounding.
_ROUNDING_IN_Q = 1e-9


class BedArrays(NamedTuple):
    """One stack of beds as the kernels take it."""

    stiffness: Array  # (bed, 11), packed
    thickness: Array  # (bed,)
    density: Array  # (bed,), in any unit


class _Incidence(NamedTuple):
    """A horizontal slowness as one bed sees it."""

    p1: float  # along the bed's axis x1
    p2: float  # along x2
    corner: Any  # sqrt(1 - c55 p1² - c44 p2²), the last entry of L; imaginary where the shear waves are evanescent


@inline_kernel
def _size(value: Any) -> float:
    """A measure of a real or complex number that needs no square root."""
    return abs(value.real) + abs(value.imag)


@inline_kernel
def _rotate(matrix: Array, vectors: Array, i: int, j: int, k: int) -> bool:
    """Zero entry (i, j) of a symmetric (3, 3) matrix by one Jacobi rotation, and turn the columns of `vectors` too.

    `k` is the third index. The result is False if the entry was zero already.
    """
    entry = matrix[i, j]
    if _size(entry) <= _NEGLIGIBLE * (_size(matrix[i, i]) + _size(matrix[j, j])):
        return False

    # Of the two angles that would do, the smaller is taken, which is the stable one.
    half_gap = 0.5 * (matrix[j, j] - matrix[i, i])
    root = np.sqrt(half_gap * half_gap + entry * entry)
    if (half_gap * np.conj(root)).real < 0:
        root = -root
    tangent = entry / (half_gap + root)
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    sine = tangent * cosine

    matrix[i, i] -= tangent * entry
    matrix[j, j] += tangent * entry
    matrix[i, j] = matrix[j, i] = 0
    before = matrix[k, i]
    matrix[k, i] = matrix[i, k] = cosine * before - sine * matrix[k, j]
    matrix[k, j] = matrix[j, k] = sine * before + cosine * matrix[k, j]
    for row in range(3):
        before = vectors[row, i]
        vectors[row, i] = cosine * before - sine * vectors[row, j]
        vectors[row, j] = sine * before + cosine * vectors[row, j]
    return True


@inline_kernel
def _diagonalise(matrix: Array, vectors: Array) -> None:
    """Leave the eigenvalues of a symmetric (3, 3) matrix on its diagonal, and its eigenvectors in `vectors`' columns."""
    for row in range(3):
        for column in range(3):
            vectors[row, column] = row == column
    for _ in range(_MOST_SWEEPS):
        turned = _rotate(matrix, vectors, 0, 2, 1)
        turned |= _rotate(matrix, vectors, 1, 2, 0)
        turned |= _rotate(matrix, vectors, 0, 1, 2)
        if not turned:
            break


@inline_kernel
def _fill_symmetric(c: Array, p1: float, p2: float, corner: Any, matrix: Array) -> None:
    """Fill the (3, 3) `matrix` with Lᵀ K L at unit density, where

    L = [[1/√c55, 0, 0], [0, 1/√c44, 0], [-p1 √c55, -p2 √c44, corner]]
    """
    c13 = c[S13] - c[C55]
    c23 = c[S23] - c[C44]
    k33 = 1 / c[C33]
    k13 = -c13 * k33 * p1
    k23 = -c23 * k33 * p2
    k11 = 1 - (c[C11] - c13 * c13 * k33) * p1 * p1 - c[C66] * p2 * p2
    k22 = 1 - (c[C22] - c23 * c23 * k33) * p2 * p2 - c[C66] * p1 * p1
    k12 = -(c[S12] - c13 * c23 * k33) * p1 * p2

    # The first two columns of L are (1, 0, -m1) / √c55 and (0, 1, -m2) / √c44.
    m1 = p1 * c[C55]
    m2 = p2 * c[C44]
    matrix[0, 0] = (k11 - 2 * m1 * k13 + m1 * m1 * k33) / c[C55]
    matrix[1, 1] = (k22 - 2 * m2 * k23 + m2 * m2 * k33) / c[C44]
    matrix[2, 2] = corner * corner * k33
    matrix[0, 1] = matrix[1, 0] = (k12 - m2 * k13 - m1 * k23 + m1 * m2 * k33) / math.sqrt(c[C55] * c[C44])
    matrix[0, 2] = matrix[2, 0] = corner * (k13 - m1 * k33) / math.sqrt(c[C55])
    matrix[1, 2] = matrix[2, 1] = corner * (k23 - m2 * k33) / math.sqrt(c[C44])


@inline_kernel
def _root(value: complex) -> complex:
    """The principal square root, found quickly where it is real."""
    if value.imag == 0 and value.real > 0:
        return complex(math.sqrt(value.real), 0.0)
    return cmath.sqrt(value)


@inline_kernel
def _down_going(squared_slowness: complex, c33: float) -> complex:
    """The vertical slowness of the wave that travels or decays downward, kept clear of grazing."""
    if _size(squared_slowness) * c33 < _GRAZING:
        squared_slowness = complex(_GRAZING / c33)
    q = _root(squared_slowness)
    # Rounding must not turn a wave that travels down into one that travels up.
    return -q if q.imag < -_ROUNDING_IN_Q * q.real else q


@kernel
def _fill_waves(
    c: Array, density: float, incidence: _Incidence, matrix: Array, vectors: Array, q: Array, parts: Array
) -> None:
    """Find the three down-going waves of one bed.

    `q` (wave,) gets their vertical slownesses, and `parts` (even or odd, component, wave) their six-vectors at unit
    energy flux. `matrix` and `vectors` are (3, 3) scratch arrays, real or complex as `incidence.corner` is.
    """
    p1, p2, corner = incidence
    _fill_symmetric(c, p1, p2, corner, matrix)
    _diagonalise(matrix, vectors)

    # The P-wave is the fastest, and so has the least q².
    p_column = 0
    for column in range(1, WAVES):
        if matrix[column, column].real < matrix[p_column, p_column].real:
            p_column = column

    vs1 = math.sqrt(c[C55])
    vs2 = math.sqrt(c[C44])
    root_density = math.sqrt(density)
    for wave in range(WAVES):
        column = (p_column + wave) % WAVES
        q[wave] = _down_going(complex(matrix[column, column]), c[C33])
        root_q = _root(q[wave])
        inverse_root_q = np.conj(root_q) * (1 / (root_q.real**2 + root_q.imag**2))
        v1 = vectors[0, column]
        v2 = vectors[1, column]
        v3 = vectors[2, column]

        # With v the eigenvector, the even part is L v / √q. It is then turned from the bed's axes to the survey's.
        u1 = v1 / (vs1 * root_density)
        u2 = v2 / (vs2 * root_density)
        t3 = root_density * (corner * v3 - p1 * vs1 * v1 - p2 * vs2 * v2)
        parts[_EVEN, _X, wave] = inverse_root_q * (c[COS] * u1 - c[SIN] * u2)
        parts[_EVEN, _Y, wave] = inverse_root_q * (c[SIN] * u1 + c[COS] * u2)
        parts[_EVEN, _Z, wave] = inverse_root_q * t3

        # The odd part is √q L⁻ᵀ v.
        u3 = v3 / (corner * root_density)
        t1 = root_density * vs1 * v1 + density * c[C55] * p1 * u3
        t2 = root_density * vs2 * v2 + density * c[C44] * p2 * u3
        parts[_ODD, _X, wave] = root_q * (c[COS] * t1 - c[SIN] * t2)
        parts[_ODD, _Y, wave] = root_q * (c[SIN] * t1 + c[COS] * t2)
        parts[_ODD, _Z, wave] = root_q * u3


@kernel
def fill_couplings(beds: BedArrays, px: float, py: float, latest: float, q: Array, coupling: Array) -> int:
    """Go down through the beds at one horizontal slowness, and return the number of beds that were reached.

    The descent ends at the first bed whose base reflects after the intercept time `latest`, in seconds. `q` (bed, wave)
    gets the vertical slownesses. `coupling` (bed, wave above, wave below) gets evenᵀ odd' at each bed's base, where the
    prime marks the bed below. Both are complex.
    """
    stiffness, thickness, density = beds
    real_matrix = np.empty((3, 3))
    real_vectors = np.empty((3, 3))
    complex_matrix = np.empty((3, 3), np.complex128)
    complex_vectors = np.empty((3, 3), np.complex128)
    parts_above = np.empty((2, 3, WAVES), np.complex128)
    parts = np.empty((2, 3, WAVES), np.complex128)

    tau = 0.0
    for bed in range(len(thickness)):
        c = stiffness[bed]
        p1 = c[COS] * px + c[SIN] * py
        p2 = c[COS] * py - c[SIN] * px
        squared_corner = 1 - c[C55] * p1 * p1 - c[C44] * p2 * p2
        if squared_corner > _GRAZING:
            real = _Incidence(p1, p2, math.sqrt(squared_corner))
            _fill_waves(c, density[bed], real, real_matrix, real_vectors, q[bed], parts)
        else:
            # Only past the critical angle of the shear waves is the slower complex arithmetic needed.
            imaginary = _Incidence(p1, p2, 1j * math.sqrt(max(-squared_corner, _GRAZING)))
            _fill_waves(c, density[bed], imaginary, complex_matrix, complex_vectors, q[bed], parts)

        if bed > 0:
            for i in range(WAVES):
                for j in range(WAVES):
                    total = 0j
                    for component in range(3):
                        total += parts_above[_EVEN, component, i] * parts[_ODD, component, j]
                    coupling[bed - 1, i, j] = total
        parts_above, parts = parts, parts_above

        tau += 2 * thickness[bed] * abs(q[bed, P_WAVE].real)
        if tau > latest:
            return bed + 1
    return len(thickness)
