"""Kernels for the P-to-P spectra of a stack of beds, for plane waves that vary as exp(iω(p·x + q z - t)).

The recursion climbs from the deepest bed to the surface. It carries r, the 3 x 3 reflection matrix of everything below
the present level. Both r and the impedance matrix Z = (I - r)(I + r)⁻¹ are symmetric. Z crosses an interface as G Z Gᵀ,
with G the coupling of the two beds, and r crosses a bed as E r E, with E = diag(exp(iωqh)). No exponential grows, so the
recursion is stable past any critical angle.

Frequencies are taken `LANES` at a time. A lane array is flat and real: for each of its complex entries it holds the real
parts at all `LANES` frequencies, and then the imaginary parts. With that fixed stride, the compiler can turn the loops
over frequency into vector instructions.
"""

import cmath
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._reflectivity_modes import P_WAVE, SHEAR_A, SHEAR_B, WAVES, BedArrays, fill_couplings
from azaniso.medium._slowness import vertical_slowness
from azaniso.numerics.jit import inline_kernel, kernel

LANES = 16
_ENTRY_SIZE = 2 * LANES

# The entries of a lane array that holds a symmetric matrix.
_PP = 0
_PA = 1
_PB = 2
_AA = 3
_AB = 4
_BB = 5
_SYMMETRIC_ENTRIES = 6


class Frequencies(NamedTuple):
    """Sample k of a spectrum is at the complex angular frequency ω = k step + i damping, in radians per second."""

    step: float
    damping: float


class Symmetric(NamedTuple):
    """A symmetric matrix over the P-wave and the two shear waves, a and b."""

    pp: complex
    pa: complex
    pb: complex
    aa: complex
    ab: complex
    bb: complex


class Row(NamedTuple):
    """One value for each of the three waves."""

    p: complex
    a: complex
    b: complex


class Coupling(NamedTuple):
    """The matrix G of an interface, with a row for each wave of the bed above."""

    p: Row
    a: Row
    b: Row


@inline_kernel
def _cayley(m: Symmetric) -> Symmetric:
    """(I - m)(I + m)⁻¹, which turns a reflection matrix into an impedance matrix, and back.

    It is computed as 2 (I + m)⁻¹ - I, by cofactors.
    """
    pp = m.pp + 1
    aa = m.aa + 1
    bb = m.bb + 1
    cofactor_pp = aa * bb - m.ab * m.ab
    cofactor_pa = m.pb * m.ab - m.pa * bb
    cofactor_pb = m.pa * m.ab - m.pb * aa
    determinant = pp * cofactor_pp + m.pa * cofactor_pa + m.pb * cofactor_pb
    # This is 2 / determinant, without the branches of a complex division.
    norm = 2 / (determinant.real * determinant.real + determinant.imag * determinant.imag)
    scale = complex(determinant.real * norm, -determinant.imag * norm)
    return Symmetric(
        pp=scale * cofactor_pp - 1,
        pa=scale * cofactor_pa,
        pb=scale * cofactor_pb,
        aa=scale * (pp * bb - m.pb * m.pb) - 1,
        ab=scale * (m.pa * m.pb - pp * m.ab),
        bb=scale * (pp * aa - m.pa * m.pa) - 1,
    )


@inline_kernel
def _times(row: Row, m: Symmetric) -> Row:
    """The product of a row and a matrix."""
    return Row(
        p=row.p * m.pp + row.a * m.pa + row.b * m.pb,
        a=row.p * m.pa + row.a * m.aa + row.b * m.ab,
        b=row.p * m.pb + row.a * m.ab + row.b * m.bb,
    )


@inline_kernel
def _dot(left: Row, right: Row) -> complex:
    """The product of two rows, with no complex conjugate."""
    return left.p * right.p + left.a * right.a + left.b * right.b


@inline_kernel
def _across_interface(below: Symmetric, g: Coupling) -> Symmetric:
    """The reflection matrix just above an interface, from that just below it."""
    impedance_below = _cayley(below)
    by_p = _times(g.p, impedance_below)
    by_a = _times(g.a, impedance_below)
    by_b = _times(g.b, impedance_below)
    impedance_above = Symmetric(
        pp=_dot(by_p, g.p),
        pa=_dot(by_p, g.a),
        pb=_dot(by_p, g.b),
        aa=_dot(by_a, g.a),
        ab=_dot(by_a, g.b),
        bb=_dot(by_b, g.b),
    )
    return _cayley(impedance_above)


@inline_kernel
def _row(coupling: Array, bed: int, wave: int) -> Row:
    """How one wave of a bed couples to the three of the bed below. `coupling` is (bed, wave, wave)."""
    return Row(coupling[bed, wave, P_WAVE], coupling[bed, wave, SHEAR_A], coupling[bed, wave, SHEAR_B])


@inline_kernel
def _coupling_at_base(coupling: Array, bed: int) -> Coupling:
    """The matrix G at the base of a bed. `coupling` is (bed, wave, wave)."""
    return Coupling(_row(coupling, bed, P_WAVE), _row(coupling, bed, SHEAR_A), _row(coupling, bed, SHEAR_B))


@inline_kernel
def _get(lanes: Array, entry: int, lane: int) -> complex:
    """One entry of a lane array at one frequency. The indices are unsigned, so that Numba tests for no negative one."""
    real = lanes[np.uint64(2 * entry * LANES + lane)]
    imaginary = lanes[np.uint64((2 * entry + 1) * LANES + lane)]
    return complex(real, imaginary)


@inline_kernel
def _put(lanes: Array, entry: int, lane: int, value: complex) -> None:
    """Set one entry of a lane array at one frequency."""
    lanes[np.uint64(2 * entry * LANES + lane)] = value.real
    lanes[np.uint64((2 * entry + 1) * LANES + lane)] = value.imag


@inline_kernel
def _fill_powers(lanes: Array, entry: int, factor: complex) -> complex:
    """Put the powers 0 to LANES - 1 of `factor` into an entry of a lane array, and return the next power."""
    power = 1 + 0j
    for lane in range(LANES):
        _put(lanes, entry, lane, power)
        power *= factor
    return power


@kernel
def _climb(reflection: Array, g: Coupling, powers: Array, first_phase: Row) -> None:
    """Take the lane array `reflection` from just below a bed's base up to the bed's top.

    `first_phase` is the diagonal of E at the first lane's frequency. The lane array `powers` has an entry for each wave,
    with the factors that lead from there to the other lanes.
    """
    for lane in range(LANES):
        below = Symmetric(
            pp=_get(reflection, _PP, lane),
            pa=_get(reflection, _PA, lane),
            pb=_get(reflection, _PB, lane),
            aa=_get(reflection, _AA, lane),
            ab=_get(reflection, _AB, lane),
            bb=_get(reflection, _BB, lane),
        )
        above = _across_interface(below, g)
        phase = Row(
            p=first_phase.p * _get(powers, P_WAVE, lane),
            a=first_phase.a * _get(powers, SHEAR_A, lane),
            b=first_phase.b * _get(powers, SHEAR_B, lane),
        )
        _put(reflection, _PP, lane, above.pp * phase.p * phase.p)
        _put(reflection, _PA, lane, above.pa * phase.p * phase.a)
        _put(reflection, _PB, lane, above.pb * phase.p * phase.b)
        _put(reflection, _AA, lane, above.aa * phase.a * phase.a)
        _put(reflection, _AB, lane, above.ab * phase.a * phase.b)
        _put(reflection, _BB, lane, above.bb * phase.b * phase.b)


@kernel
def _fill_fullwave(thickness: Array, q: Array, coupling: Array, omega: Frequencies, spectrum: Array) -> None:
    """Fill `spectrum` (frequency,) with the whole P-to-P response of the beds to one plane wave.

    `thickness` is (bed,). `q` (bed, wave) and `coupling` (bed, wave, wave) are from `fill_couplings`.
    """
    groups = len(spectrum) // LANES
    reflection = np.zeros((groups, _SYMMETRIC_ENTRIES * _ENTRY_SIZE))  # nothing comes back from the last bed
    powers = np.empty(WAVES * _ENTRY_SIZE)
    phase = np.empty(WAVES, np.complex128)
    to_next_group = np.empty(WAVES, np.complex128)

    for bed in range(len(thickness) - 2, -1, -1):
        # The frequencies are evenly spaced, so their phase factors are powers, and need no further exponentials.
        for wave in range(WAVES):
            delay = q[bed, wave] * thickness[bed]
            phase[wave] = cmath.exp(-omega.damping * delay)
            to_next_group[wave] = _fill_powers(powers, wave, cmath.exp(1j * omega.step * delay))
        g = _coupling_at_base(coupling, bed)
        for group in range(groups):
            _climb(reflection[group], g, powers, Row(phase[P_WAVE], phase[SHEAR_A], phase[SHEAR_B]))
            for wave in range(WAVES):
                phase[wave] *= to_next_group[wave]

    for k in range(len(spectrum)):
        spectrum[k] = _get(reflection[k // LANES], _PP, k % LANES)


@kernel
def _fill_primaries(thickness: Array, q: Array, coupling: Array, omega: Frequencies, spectrum: Array) -> None:
    """Fill `spectrum` (frequency,) with the sum of each interface's own P-to-P coefficient at its intercept time.

    The other arrays are those of `_fill_fullwave`.
    """
    nothing_below = Symmetric(0j, 0j, 0j, 0j, 0j, 0j)
    powers = np.empty(_ENTRY_SIZE)
    spectrum[:] = 0
    tau = 0j
    for bed in range(len(thickness) - 1):
        tau += 2 * thickness[bed] * q[bed, P_WAVE]
        interface = _across_interface(nothing_below, _coupling_at_base(coupling, bed))
        arrival = interface.pp * cmath.exp(-omega.damping * tau)
        to_next_group = _fill_powers(powers, P_WAVE, cmath.exp(1j * omega.step * tau))
        for group in range(len(spectrum) // LANES):
            for lane in range(LANES):
                spectrum[np.uint64(group * LANES + lane)] += arrival * _get(powers, P_WAVE, lane)
            arrival *= to_next_group


@kernel
def fill_spectra(
    beds: BedArrays, px: Array, py: Array, latest: Array, omega: Frequencies, fullwave: bool, spectra: Array
) -> None:
    """Fill the complex `spectra` (plane wave, frequency) with P-to-P responses at the surface.

    `px`, `py` and `latest` are (plane wave,). Beds that reflect only after the intercept time `latest`, in seconds, are
    left out. The number of frequencies must be a multiple of `LANES`.
    """
    thickness = beds.thickness
    q = np.empty((len(thickness), WAVES), np.complex128)
    coupling = np.empty((len(thickness), WAVES, WAVES), np.complex128)
    for i in range(len(px)):
        reached = fill_couplings(beds, px[i], py[i], latest[i], q, coupling)
        if fullwave:
            _fill_fullwave(thickness[:reached], q, coupling, omega, spectra[i])
        else:
            _fill_primaries(thickness[:reached], q, coupling, omega, spectra[i])


@kernel
def fill_vertical_slownesses(stiffness: Array, px: Array, py: Array, q: Array) -> None:
    """Fill `q` (plane wave, bed) with the P-wave's vertical slowness, or NaN where it is evanescent.

    `stiffness` is (bed, 11), and `px` and `py` are (plane wave,).
    """
    for i in range(len(px)):
        for bed in range(len(stiffness)):
            q[i, bed] = vertical_slowness(stiffness[bed], px[i], py[i])
