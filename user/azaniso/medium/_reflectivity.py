"""The P-to-P spectra of a stack of beds, for plane waves that vary as exp(iω(p·x + q z - t)).

The reflection matrix r of everything below a level, and the impedance matrix Z = (I - r)(I + r)⁻¹, are both symmetric.
Z crosses an interface as G Z Gᵀ, with G the coupling of the two beds, and r crosses a bed as E r E, with
E = diag(exp(iωqh)). No exponential grows, so the recursion is stable past any critical angle.
"""

import cmath
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._reflectivity_modes import fill_couplings
from azaniso.medium._slowness import vertical_slowness
from azaniso.numerics.jit import inline_kernel, kernel

# Frequencies are taken this many at a time. With a fixed stride the compiler can turn the loops over them into vectors.
LANES = 16


class Symmetric(NamedTuple):
    """A symmetric matrix over the P-wave and the two shear waves, a and b."""

    pp: complex
    pa: complex
    pb: complex
    aa: complex
    ab: complex
    bb: complex


class Row(NamedTuple):
    p: complex
    a: complex
    b: complex


@inline_kernel
def _cayley(m: Symmetric) -> Symmetric:
    """(I - m)(I + m)⁻¹, which turns a reflection matrix into an impedance matrix, and back."""
    pp = m.pp + 1
    aa = m.aa + 1
    bb = m.bb + 1
    minor_pp = aa * bb - m.ab * m.ab
    minor_pa = m.pb * m.ab - m.pa * bb
    minor_pb = m.pa * m.ab - m.pb * aa
    determinant = pp * minor_pp + m.pa * minor_pa + m.pb * minor_pb
    norm = 2 / (determinant.real * determinant.real + determinant.imag * determinant.imag)
    scale = complex(determinant.real * norm, -determinant.imag * norm)
    return Symmetric(
        scale * minor_pp - 1,
        scale * minor_pa,
        scale * minor_pb,
        scale * (pp * bb - m.pb * m.pb) - 1,
        scale * (m.pa * m.pb - pp * m.ab),
        scale * (pp * aa - m.pa * m.pa) - 1,
    )


@inline_kernel
def _times(row: Row, m: Symmetric) -> Row:
    return Row(
        row.p * m.pp + row.a * m.pa + row.b * m.pb,
        row.p * m.pa + row.a * m.aa + row.b * m.ab,
        row.p * m.pb + row.a * m.ab + row.b * m.bb,
    )


@inline_kernel
def _dot(left: Row, right: Row) -> complex:
    return left.p * right.p + left.a * right.a + left.b * right.b


@inline_kernel
def _across_interface(below: Symmetric, p: Row, a: Row, b: Row) -> Symmetric:
    """The reflection matrix just above an interface from that just below it; the rows are the coupling's."""
    impedance = _cayley(below)
    by_p = _times(p, impedance)
    by_a = _times(a, impedance)
    by_b = _times(b, impedance)
    return _cayley(Symmetric(_dot(by_p, p), _dot(by_p, a), _dot(by_p, b), _dot(by_a, a), _dot(by_a, b), _dot(by_b, b)))


@inline_kernel
def _row(coupling: Array, bed: int, wave: int) -> Row:
    return Row(coupling[bed, wave, 0], coupling[bed, wave, 1], coupling[bed, wave, 2])


@inline_kernel
def _get(lanes: Array, entry: int, lane: int) -> complex:
    return complex(lanes[np.uint64(2 * entry * LANES + lane)], lanes[np.uint64((2 * entry + 1) * LANES + lane)])


@inline_kernel
def _put(lanes: Array, entry: int, lane: int, value: complex) -> None:
    lanes[np.uint64(2 * entry * LANES + lane)] = value.real
    lanes[np.uint64((2 * entry + 1) * LANES + lane)] = value.imag


@inline_kernel
def _fill_powers(lanes: Array, entry: int, factor: complex) -> complex:
    """Put the powers of `factor` from 0 into the lanes of an entry, and return the next."""
    power = 1 + 0j
    for lane in range(LANES):
        _put(lanes, entry, lane, power)
        power *= factor
    return power


@kernel
def _climb(reflection: Array, p: Row, a: Row, b: Row, powers: Array, first: Row) -> None:
    """Take `reflection` from below a bed's base to the bed's top. Its phase factors are `first` times `powers`."""
    for lane in range(LANES):
        below = Symmetric(
            _get(reflection, 0, lane),
            _get(reflection, 1, lane),
            _get(reflection, 2, lane),
            _get(reflection, 3, lane),
            _get(reflection, 4, lane),
            _get(reflection, 5, lane),
        )
        above = _across_interface(below, p, a, b)
        phase = Row(first.p * _get(powers, 0, lane), first.a * _get(powers, 1, lane), first.b * _get(powers, 2, lane))
        _put(reflection, 0, lane, above.pp * phase.p * phase.p)
        _put(reflection, 1, lane, above.pa * phase.p * phase.a)
        _put(reflection, 2, lane, above.pb * phase.p * phase.b)
        _put(reflection, 3, lane, above.aa * phase.a * phase.a)
        _put(reflection, 4, lane, above.ab * phase.a * phase.b)
        _put(reflection, 5, lane, above.bb * phase.b * phase.b)


@kernel
def _fill_fullwave(thickness: Array, q: Array, coupling: Array, step: float, damping: float, spectrum: Array) -> None:
    reflection = np.zeros((len(spectrum) // LANES, 12 * LANES))
    powers = np.empty(6 * LANES)
    first = np.empty(3, np.complex128)
    stride = np.empty(3, np.complex128)
    for bed in range(len(thickness) - 2, -1, -1):
        for wave in range(3):
            delay = q[bed, wave] * thickness[bed]
            first[wave] = cmath.exp(-damping * delay)
            stride[wave] = _fill_powers(powers, wave, cmath.exp(1j * step * delay))
        for group in range(len(reflection)):
            phase = Row(first[0], first[1], first[2])
            _climb(
                reflection[group], _row(coupling, bed, 0), _row(coupling, bed, 1), _row(coupling, bed, 2), powers, phase
            )
            for wave in range(3):
                first[wave] *= stride[wave]
    for k in range(len(spectrum)):
        spectrum[k] = _get(reflection[k // LANES], 0, k % LANES)


@kernel
def _fill_primaries(thickness: Array, q: Array, coupling: Array, step: float, damping: float, spectrum: Array) -> None:
    nothing = Symmetric(0j, 0j, 0j, 0j, 0j, 0j)
    powers = np.empty(2 * LANES)
    spectrum[:] = 0
    tau = 0j
    for bed in range(len(thickness) - 1):
        tau += 2 * thickness[bed] * q[bed, 0]
        alone = _across_interface(nothing, _row(coupling, bed, 0), _row(coupling, bed, 1), _row(coupling, bed, 2))
        first = alone.pp * cmath.exp(-damping * tau)
        stride = _fill_powers(powers, 0, cmath.exp(1j * step * tau))
        for group in range(len(spectrum) // LANES):
            for lane in range(LANES):
                spectrum[np.uint64(group * LANES + lane)] += first * _get(powers, 0, lane)
            first *= stride


@kernel
def fill_spectra(
    stiffness: Array,
    thickness: Array,
    density: Array,
    px: Array,
    py: Array,
    latest: Array,
    step: float,
    damping: float,
    fullwave: bool,
    spectra: Array,
) -> None:
    """(plane wave, k) responses at ω = k step + i damping, of the beds that are heard by each wave's `latest` time."""
    q = np.empty((len(thickness), 3), np.complex128)
    coupling = np.empty((len(thickness), 3, 3), np.complex128)
    for wave in range(len(px)):
        reached = fill_couplings(stiffness, thickness, density, px[wave], py[wave], latest[wave], q, coupling)
        if fullwave:
            _fill_fullwave(thickness[:reached], q, coupling, step, damping, spectra[wave])
        else:
            _fill_primaries(thickness[:reached], q, coupling, step, damping, spectra[wave])


@kernel
def fill_vertical_slownesses(stiffness: Array, px: Array, py: Array, q: Array) -> None:
    for wave in range(len(px)):
        for bed in range(len(stiffness)):
            q[wave, bed] = vertical_slowness(stiffness[bed], px[wave], py[wave])
