"""The three down-going plane waves of an orthorhombic bed, and how those of two beds couple.

A bed is its own mirror image in a horizontal plane, so the six-vector of displacement and traction splits into an even
part (u1, u2, t3), which the up-going twin of a wave shares, and an odd part (t1, t2, u3), which changes sign:

    q even = M odd        q odd = K even

M and K are symmetric. With M = L Lᵀ, the squared vertical slownesses are the eigenvalues of the symmetric Lᵀ K L.
Jacobi's rotations give its eigenvectors orthonormal even where the two shear waves have one slowness, as they do in
every isotropic bed. The waves are scaled to unit energy flux, evenᵀ odd = I, so that each part inverts the other.
"""

import cmath
import math
from typing import Any

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.stiffness import C11, C22, C33, C44, C55, C66, COS, S12, S13, S23, SIN
from azaniso.numerics.jit import inline_kernel, kernel

_MOST_SWEEPS = 12  # Jacobi's method converges quadratically, and takes three or four
_NEGLIGIBLE = 1e-13  # an off-diagonal entry, against the diagonal: rounding
_GRAZING = 1e-10  # the least |q vp0|²: at q = 0 a wave and its twin coincide, and carry no flux


@inline_kernel
def _size(value: Any) -> float:
    return abs(value.real) + abs(value.imag)


@inline_kernel
def _rotate(matrix: Array, vectors: Array, i: int, j: int, k: int) -> bool:
    """Zero entry (i, j) of a symmetric 3 x 3 matrix, whose third index is k. False if it was zero already."""
    entry = matrix[i, j]
    if _size(entry) <= _NEGLIGIBLE * (_size(matrix[i, i]) + _size(matrix[j, j])):
        return False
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
    """Leave the eigenvalues on the diagonal, and the eigenvectors in the columns of `vectors`."""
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
    """Lᵀ K L at unit density, where L = [[1/√c55, 0, 0], [0, 1/√c44, 0], [-p1 √c55, -p2 √c44, corner]]."""
    c13 = c[S13] - c[C55]
    c23 = c[S23] - c[C44]
    k33 = 1 / c[C33]
    k13 = -c13 * k33 * p1
    k23 = -c23 * k33 * p2
    k11 = 1 - (c[C11] - c13 * c13 * k33) * p1 * p1 - c[C66] * p2 * p2
    k22 = 1 - (c[C22] - c23 * c23 * k33) * p2 * p2 - c[C66] * p1 * p1
    k12 = -(c[S12] - c13 * c23 * k33) * p1 * p2
    first = p1 * c[C55]
    second = p2 * c[C44]
    matrix[0, 0] = (k11 - 2 * first * k13 + first * first * k33) / c[C55]
    matrix[1, 1] = (k22 - 2 * second * k23 + second * second * k33) / c[C44]
    matrix[2, 2] = corner * corner * k33
    matrix[0, 1] = matrix[1, 0] = (k12 - second * k13 - first * k23 + first * second * k33) / math.sqrt(c[C55] * c[C44])
    matrix[0, 2] = matrix[2, 0] = corner * (k13 - first * k33) / math.sqrt(c[C55])
    matrix[1, 2] = matrix[2, 1] = corner * (k23 - second * k33) / math.sqrt(c[C44])


@inline_kernel
def _root(value: complex) -> complex:
    """The principal square root, quickly where it is real."""
    if value.imag == 0 and value.real > 0:
        return complex(math.sqrt(value.real), 0.0)
    return cmath.sqrt(value)


@kernel
def _fill_waves(
    c: Array, density: float, p1: float, p2: float, corner: Any, matrix: Array, vectors: Array, q: Array, parts: Array
) -> None:
    """Fill `q` and `parts` (even or odd, component, wave). `corner` and the scratch matrices may be real or complex."""
    _fill_symmetric(c, p1, p2, corner, matrix)
    _diagonalise(matrix, vectors)
    fastest = 0
    for column in range(1, 3):
        if matrix[column, column].real < matrix[fastest, fastest].real:
            fastest = column
    vs1 = math.sqrt(c[C55])
    vs2 = math.sqrt(c[C44])
    heavy = math.sqrt(density)
    for wave in range(3):
        column = (fastest + wave) % 3
        square = complex(matrix[column, column])
        if _size(square) * c[C33] < _GRAZING:
            square = complex(_GRAZING / c[C33])
        slowness = _root(square)
        # Rounding must not turn a wave that travels down into one that travels up.
        q[wave] = -slowness if slowness.imag < -1e-9 * slowness.real else slowness
        scale = _root(q[wave])
        inverse = np.conj(scale) * (1 / (scale.real**2 + scale.imag**2))

        u1 = vectors[0, column] / (vs1 * heavy)
        u2 = vectors[1, column] / (vs2 * heavy)
        t3 = heavy * (corner * vectors[2, column] - p1 * vs1 * vectors[0, column] - p2 * vs2 * vectors[1, column])
        parts[0, 0, wave] = inverse * (c[COS] * u1 - c[SIN] * u2)
        parts[0, 1, wave] = inverse * (c[SIN] * u1 + c[COS] * u2)
        parts[0, 2, wave] = inverse * t3

        u3 = vectors[2, column] / (corner * heavy)
        t1 = heavy * vs1 * vectors[0, column] + density * c[C55] * p1 * u3
        t2 = heavy * vs2 * vectors[1, column] + density * c[C44] * p2 * u3
        parts[1, 0, wave] = scale * (c[COS] * t1 - c[SIN] * t2)
        parts[1, 1, wave] = scale * (c[SIN] * t1 + c[COS] * t2)
        parts[1, 2, wave] = scale * u3


@kernel
def fill_couplings(
    stiffness: Array, thickness: Array, density: Array, px: float, py: float, latest: float, q: Array, coupling: Array
) -> int:
    """Go down through the beds, at one horizontal slowness, as far as can be heard by the intercept time `latest`.

    Fills `q` (bed, wave) with the vertical slownesses, the P-wave's first, and `coupling` (bed, 3, 3) with
    evenᵀ odd' at each bed's base, where the prime is the bed below. Returns the number of beds reached.
    """
    real_matrix = np.empty((3, 3))
    real_vectors = np.empty((3, 3))
    matrix = np.empty((3, 3), np.complex128)
    vectors = np.empty((3, 3), np.complex128)
    above = np.empty((2, 3, 3), np.complex128)
    parts = np.empty((2, 3, 3), np.complex128)
    tau = 0.0
    for bed in range(len(thickness)):
        c = stiffness[bed]
        p1 = c[COS] * px + c[SIN] * py
        p2 = c[COS] * py - c[SIN] * px
        pivot = 1 - c[C55] * p1 * p1 - c[C44] * p2 * p2
        if pivot > _GRAZING:
            _fill_waves(c, density[bed], p1, p2, math.sqrt(pivot), real_matrix, real_vectors, q[bed], parts)
        else:  # past the critical angle of the shear waves too
            corner = 1j * math.sqrt(max(-pivot, _GRAZING))
            _fill_waves(c, density[bed], p1, p2, corner, matrix, vectors, q[bed], parts)
        for i in range(3 if bed else 0):
            for j in range(3):
                total = 0j
                for k in range(3):
                    total += above[0, k, i] * parts[1, k, j]
                coupling[bed - 1, i, j] = total
        above, parts = parts, above
        tau += 2 * thickness[bed] * abs(q[bed, 0].real)
        if tau > latest:
            return bed + 1
    return len(thickness)
