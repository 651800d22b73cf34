"""The traces of a point source over beds, as a sum of their responses to plane waves.

The plane-wave response R is expanded in the azimuth psi of the slowness p, as R(p, psi, omega) = sum over even m of
R_m(p, omega) exp(i m psi). The vertical motion at the offset r and the azimuth phi is then

    u = i omega v  sum over m of  i^m exp(i m phi)  integral of  R_m J_m(omega p r) p dp

where v is the first bed's vertical velocity. Under one uniform bed, a reflection is R cos(angle) / (length of its ray).
`shot_field` takes these steps in order, and keeps each harmonic on a grid of radii, from which any trace is interpolated.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.execution.machine import require_memory, thread_map
from azaniso.medium.reflectivity import RICKER_BAND, RICKER_REACH, Beds, plane_wave_traces, vertical_slownesses
from azaniso.medium.stiffness import C11, C22, C33, C55
from azaniso.modelling._point_source import fill_hankel
from azaniso.numerics.sinc import TAPS

# Over a solid, the sum goes on to cosh of this times the grazing slowness, where the evanescent waves have decayed.
_PAST_GRAZING = 0.5
# In a fluid the sum ends at grazing, and is tapered over this much of the take-off angle before it.
_FLUID_TAPER = math.radians(18)
# A bed is taken as a fluid where (vs0 / vp0)² is below this.
_FLUID = 1e-4
# Waves that graze along a thick bed travel farthest, and need the finest sampling. With fewer beds than this it is
# refined in proportion, up to `_FINEST` times, which few beds make cheap.
_MANY_BEDS = 64
_FINEST = 3.0

# The azimuths are counted for this many times the peak frequency, where the wavelet's spectrum is down to a tenth.
_STRONG_BAND = 2.2
# This many are added for the harmonics of the reflection coefficients themselves.
_LEAST_AZIMUTHS = 8
# The change of intercept time with azimuth is measured on a coarse grid, since it only sets that count.
_TRIAL_SLOWNESSES = 32
_TRIAL_AZIMUTHS = 12

# The traces of the plane waves fade out over this many periods past the last time, so that their ends do not ring.
_FADE = 2.0
# Linear interpolation in a table of Bessel functions with this step is good to 3e-4.
_BESSEL_STEP = 0.05
# This is for the shortest horizontal wavelength. Two radii would just sample it; the rest is margin for a short sinc.
_RADII_PER_WAVELENGTH = 2.5
# The shape of the Kaiser window on that sinc, as in `numerics.sinc`. More lowers the ripple, and narrows the band.
_KAISER_SHAPE = 5.0

# What the working arrays take, for the checks of memory.
_BYTES_PER_PLANE_WAVE = 1e3
_BYTES_PER_FIELD_SAMPLE = 24.0


@dataclass(frozen=True)
class ShotField:
    """The wave field of one source. `harmonics` is (radius, term, time), with every cos(m phi) before every sin(m phi)."""

    harmonics: Array
    radius: Axis

    def traces(self, x: Array, y: Array) -> Array:
        """The (trace, time) samples at any offset vectors."""
        first_radius, radial = self._radial_weights(np.hypot(x, y))
        angular = self._angular_weights(np.arctan2(y, x))
        weights = (radial[:, :, None] * angular[:, None]).reshape(len(x), -1).astype(np.float32)

        # All the traces that use the same radii are one matrix product.
        samples = self.harmonics.shape[-1]
        traces = np.empty((len(x), samples), np.float32)
        for first in np.unique(first_radius):
            chosen = first_radius == first
            traces[chosen] = weights[chosen] @ self.harmonics[first : first + TAPS].reshape(-1, samples)
        return traces

    def _radial_weights(self, offset: Array) -> tuple[Array, Array]:
        """For each offset, the first of the radii about it, and their (trace, tap) weights in a windowed sinc."""
        position = (offset - self.radius.o) / self.radius.d
        first = position.astype(int) - (TAPS // 2 - 1)
        distance = first[:, None] + np.arange(TAPS) - position[:, None]
        window = np.i0(_KAISER_SHAPE * np.sqrt(np.maximum(1 - (2 * distance / TAPS) ** 2, 0)))
        weights = np.sinc(distance) * window
        return first, weights / weights.sum(axis=1, keepdims=True)

    def _angular_weights(self, azimuth: Array) -> Array:
        """The (trace, term) values of cos(m phi) and sin(m phi), for azimuths in radians."""
        orders = self.harmonics.shape[1] // 2
        phase = 2 * azimuth[:, None] * np.arange(orders)
        return np.concatenate([np.cos(phase), np.sin(phase)], axis=1)


@dataclass(frozen=True)
class _Source:
    """A Ricker wavelet of peak `frequency` over some beds. Intercept times up to `last_time`, in seconds, are needed."""

    beds: Beds
    frequency: float
    last_time: float
    fullwave: bool


class _Quadrature(NamedTuple):
    """The slownesses p of the integral, in rising order, and their weights p dp."""

    slowness: Array
    weight: Array


def shot_field(beds: Beds, time: Axis, farthest: float, frequency: float, fullwave: bool) -> ShotField:
    """The reflected P-waves out to the offset `farthest`, multiplied by time and by the first bed's velocity."""
    source = _Source(beds, frequency, max(time.last, 0) + RICKER_REACH / frequency, fullwave)
    quadrature = _slowness_quadrature(source, farthest)
    largest_slowness = quadrature.slowness[-1]
    azimuths = _azimuth_count(source, largest_slowness)
    radius = _radius_axis(farthest, frequency, largest_slowness)

    # A plane wave arrives up to p r before and after its intercept time, and neither end may wrap into the traces.
    period = source.last_time + _FADE / frequency + largest_slowness * radius.last - min(time.o, 0)
    omega = 2 * math.pi / period * np.arange(1, int(RICKER_BAND * frequency * period) + 1)
    samples_per_azimuth = len(omega) * (len(quadrature.slowness) + radius.n) + radius.n * time.n
    require_memory(_BYTES_PER_FIELD_SAMPLE * azimuths * samples_per_azimuth, "the wave field")

    directions = [math.pi * k / azimuths for k in range(azimuths)]
    along_azimuth = partial(_spectra, source, quadrature.slowness, omega)
    terms = _azimuthal_terms(np.stack(thread_map(along_azimuth, directions), axis=-1))
    real, imaginary = _hankel_transforms(terms, quadrature, omega, radius, beds.stiffness[0, C33])
    return ShotField(_in_time(real, imaginary, omega, period, time), radius)


def _refinement(beds: Beds) -> float:
    """How many times more finely than usual the plane waves are sampled."""
    return min(max(_MANY_BEDS / len(beds.thickness), 1.0), _FINEST)


def _taper(position: Array, start: float, end: float) -> Array:
    """A weight that is 1 up to `start`, and falls smoothly to 0 at `end`."""
    progress = np.clip((position - start) / (end - start), 0, 1)
    return np.cos(math.pi / 2 * progress) ** 2


def _slowness_quadrature(source: _Source, farthest: float) -> _Quadrature:
    """Slownesses that are evenly spaced in take-off angle.

    A sum that ends at grazing leaves a false linear event, so it goes on into the evanescent waves. In a fluid it must
    not, for the pole of the Scholte wave lies just beyond.
    """
    first_bed = source.beds.stiffness[0]
    grazing = 1 / np.sqrt(first_bed[[C11, C22]]).min()
    count = _take_off_count(source, farthest, grazing)
    require_memory(_BYTES_PER_PLANE_WAVE * count, "the plane waves")

    # With p = grazing sin(angle), p dp is grazing² sin(2 angle) / 2 times the step in angle.
    step = math.pi / 2 / count
    angle = step * np.arange(count + 1)
    weight = np.sin(2 * angle) / 2 * step
    # These are the end corrections of the trapezoidal rule. Without the first, a flat event is left over.
    weight[0] = step**2 / 12
    weight[-1] = step**2 / 6

    is_fluid = first_bed[C55] < _FLUID * first_bed[C33]
    if is_fluid:
        taper = _taper(angle, angle[-1] - _FLUID_TAPER, angle[-1])
        return _Quadrature(grazing * np.sin(angle), grazing**2 * weight * taper)

    # Past grazing the angle is complex, and p = grazing cosh(beyond).
    beyond = np.arange(step, _PAST_GRAZING, step)
    evanescent_weight = np.sinh(2 * beyond) / 2 * step * _taper(beyond, _PAST_GRAZING / 2, _PAST_GRAZING)
    return _Quadrature(
        slowness=grazing * np.append(np.sin(angle), np.cosh(beyond)),
        weight=grazing**2 * np.append(weight, evanescent_weight),
    )


def _take_off_count(source: _Source, farthest: float, grazing: float) -> int:
    """The number of steps in take-off angle, from the vertical to the `grazing` slowness.

    A sum with the step dp repeats the source at the distance 1 / (frequency dp). That must be so far that no wave from
    there reaches a receiver in time, even along the fastest bed.
    """
    beds = source.beds
    base_times = np.cumsum(2 * beds.thickness / np.sqrt(beds.stiffness[:, C33]))
    beds_reached = np.count_nonzero(base_times <= source.last_time) + 1
    fastest = np.sqrt(beds.stiffness[:beds_reached, [C11, C22]]).max()
    distance = farthest + source.last_time * fastest
    return math.ceil(math.pi / 2 * grazing * RICKER_BAND * source.frequency * distance * _refinement(beds))


def _azimuth_count(source: _Source, largest_slowness: float) -> int:
    """Enough azimuths over 180 degrees to follow the change of the P-wave's intercept times."""
    beds = source.beds
    if beds.is_azimuthally_isotropic:
        return 1
    azimuth = np.linspace(0, math.pi, _TRIAL_AZIMUTHS, endpoint=False)[:, None]
    slowness = np.linspace(0, largest_slowness, _TRIAL_SLOWNESSES)

    # These are (azimuth, slowness, bed), without the half-space.
    thickness = beds.thickness[:-1]
    q = vertical_slownesses(beds, slowness * np.cos(azimuth), slowness * np.sin(azimuth))[..., :-1]
    tau = np.cumsum(2 * thickness * np.nan_to_num(q), axis=-1)

    # A wave that is evanescent at every azimuth tunnels through no more than about a wavelength.
    barrier = np.cumsum(thickness * np.isnan(q).all(axis=0), axis=-1)
    gets_through = barrier * largest_slowness * source.frequency < 1
    is_in_time = tau.min(axis=0) <= source.last_time
    largest_change = np.where(is_in_time & gets_through, np.ptp(tau, axis=0), 0).max()

    phase_change = 2 * math.pi * _STRONG_BAND * source.frequency * largest_change
    return _LEAST_AZIMUTHS + math.ceil(phase_change * math.sqrt(_refinement(beds)))


def _radius_axis(farthest: float, frequency: float, largest_slowness: float) -> Axis:
    """Radii from 0 to `farthest`, with room at both ends for the taps of the sinc."""
    spacing = 1 / (_RADII_PER_WAVELENGTH * RICKER_BAND * frequency * largest_slowness)
    return Axis(int(farthest / spacing) + TAPS + 2, -(TAPS // 2) * spacing, spacing)


def _spectra(source: _Source, slowness: Array, omega: Array, azimuth: float) -> Array:
    """The (frequency, slowness) spectra of the plane waves along one azimuth, in radians, with the wavelet in them."""
    end = source.last_time + _FADE / source.frequency
    traces, tau = plane_wave_traces(
        source.beds,
        px=slowness * math.cos(azimuth),
        py=slowness * math.sin(azimuth),
        latest=np.full(len(slowness), end),
        frequency=source.frequency,
        fullwave=source.fullwave,
    )
    window = _taper(tau.values, source.last_time, end) * tau.d
    windowed = (traces * window.astype(np.float32)).T
    # The frequencies are not those of the traces' own transform, so the Fourier sum is a matrix product.
    phase = np.outer(omega, tau.values).astype(np.float32)
    return np.cos(phase) @ windowed + 1j * (np.sin(phase) @ windowed)


def _azimuthal_terms(spectra: Array) -> Array:
    """From (frequency, slowness, azimuth) spectra to i^m times their coefficients of cos(m psi) and sin(m psi).

    The result is (frequency, slowness, cosine or sine, harmonic), where harmonic k has the order m = 2 k.
    """
    azimuths = spectra.shape[-1]
    harmonic = np.arange((azimuths + 1) // 2)
    phase = 2 * math.pi / azimuths * np.outer(np.arange(azimuths), harmonic)
    signs_of_m = np.where(harmonic > 0, 2, 1)  # the orders m and -m are taken together
    i_to_the_m = (-1.0) ** harmonic
    scale = signs_of_m * i_to_the_m / azimuths
    basis = np.concatenate([scale * np.cos(phase), scale * np.sin(phase)], axis=1).astype(np.float32)
    return (spectra @ basis).reshape(*spectra.shape[:-1], 2, len(harmonic))


def _bessel_table(largest_argument: float, harmonics: int) -> Array:
    """J_0, J_2, ... as (argument, harmonic), with rows to spare for the interpolation."""
    from scipy import special

    argument = _BESSEL_STEP * np.arange(int(largest_argument / _BESSEL_STEP) + 3)
    table = np.empty((len(argument), harmonics), np.float32)
    is_near = argument < 2 * harmonics
    table[is_near] = special.jv(2 * np.arange(harmonics), argument[is_near, None])

    # Where the argument is past the order, the upward recurrence is stable, and far quicker.
    far = argument[~is_near]
    even = special.j0(far)
    odd = special.j1(far)
    for k in range(harmonics):
        table[~is_near, k] = even
        even = 2 * (2 * k + 1) / far * odd - even
        odd = 2 * (2 * k + 2) / far * even - odd
    return table


def _hankel_transforms(
    terms: Array, quadrature: _Quadrature, omega: Array, radius: Axis, first_c33: float
) -> tuple[Array, Array]:
    """Integrate the `_azimuthal_terms` over slowness, for each radius.

    The results are the real and the imaginary part, each (radius, term, frequency). `first_c33` is v² in the first bed:
    one v belongs to the source, and the other to the gain that undoes the spreading.
    """
    slowness, weight = quadrature
    bessel = _bessel_table(omega[-1] * slowness[-1] * radius.last, harmonics=terms.shape[-1])
    distance = np.abs(radius.values)  # Bessel functions of even order are even

    def at_frequency(k: int) -> Array:
        weighted = terms[k] * (1j * omega[k] * first_c33 * weight)[:, None, None]
        parts = np.concatenate([weighted.real, weighted.imag], axis=1).astype(np.float32)
        sums = np.empty((radius.n, *parts.shape[1:]), np.float32)
        fill_hankel(parts, bessel, omega[k] * slowness / _BESSEL_STEP, distance, sums)
        return sums

    field = np.stack(thread_map(at_frequency, range(len(omega))), axis=-1)
    real, imaginary = field.reshape(radius.n, 2, -1, len(omega)).swapaxes(0, 1)
    return real, imaginary


def _in_time(real: Array, imaginary: Array, omega: Array, period: float, time: Axis) -> Array:
    """Sum (..., frequency) spectra into (..., time) traces, and multiply them by time."""
    phase = np.outer(omega, time.values)
    gain = 2 / period * np.maximum(time.values, 0)
    traces = real @ (gain * np.cos(phase)).astype(np.float32)
    traces += imaginary @ (gain * np.sin(phase)).astype(np.float32)
    return traces
