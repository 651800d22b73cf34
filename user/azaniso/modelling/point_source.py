"""The traces of a point source over beds, as a sum of their responses to plane waves.

With R(p, psi, omega) = sum over even m of R_m(p, omega) exp(i m psi), the vertical motion at offset r and azimuth phi is

    u = i omega v  sum over m of  i^m exp(i m phi)  integral of  R_m J_m(omega p r) p dp

where v is the first bed's vertical velocity. Under one uniform bed, a reflection is then R cos(angle) / (length of its ray).
"""

import math
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.execution.machine import require_memory, thread_map
from azaniso.medium.reflectivity import RICKER_BAND, RICKER_REACH, Beds, plane_wave_traces, vertical_slownesses
from azaniso.medium.stiffness import C11, C22, C33, C55
from azaniso.modelling._point_source import fill_hankel
from azaniso.numerics.sinc import TAPS

_STRONG_BAND = 2.2  # times the peak frequency, where the spectrum is down to a tenth; azimuths are counted for it
_PAST_GRAZING = 0.5  # the sum goes on to cosh of this times the grazing slowness, where the waves have decayed
_FLUID_TAPER = math.radians(18)  # of take-off angle before grazing, where the sum ends in a fluid
_FLUID = 1e-4  # (vs0 / vp0)², below which a bed is one
# Waves that graze along a thick bed travel farthest, and need the finest sampling. With fewer beds than this it is
# refined in proportion, up to `_FINEST` times, which few beds make cheap.
_MANY_BEDS = 64
_FINEST = 3.0
_FADE = 2.0  # periods past the last time, over which the plane waves' traces fade out
_BESSEL_STEP = 0.05  # linear interpolation in a table this fine is good to 3e-4
_RADII_PER_WAVELENGTH = 2.5  # at the highest frequency and slowness
_TRIAL_SLOWNESSES = 32
_TRIAL_AZIMUTHS = 12
_LEAST_AZIMUTHS = 8  # for the harmonics of the reflection coefficients themselves


@dataclass(frozen=True)
class ShotField:
    """Traces at any offset vector. `harmonics` is (radius, term, time), with the terms cos(m phi) and then sin(m phi)."""

    harmonics: Array
    radius: Axis

    def traces(self, x: Array, y: Array) -> Array:
        """(trace, time), by a windowed sinc between the radii."""
        position = (np.hypot(x, y) - self.radius.o) / self.radius.d
        first = position.astype(int) - (TAPS // 2 - 1)
        distance = first[:, None] + np.arange(TAPS) - position[:, None]
        radial = np.sinc(distance) * np.i0(5.0 * np.sqrt(np.maximum(1 - (2 * distance / TAPS) ** 2, 0)))
        radial /= radial.sum(axis=1, keepdims=True)
        phase = 2 * np.arctan2(y, x)[:, None] * np.arange(self.harmonics.shape[1] // 2)
        angular = np.concatenate([np.cos(phase), np.sin(phase)], axis=1)
        weights = (radial[:, :, None] * angular[:, None]).reshape(len(x), -1).astype(np.float32)
        traces = np.empty((len(x), self.harmonics.shape[2]), np.float32)
        for start in np.unique(first):
            chosen = first == start
            traces[chosen] = weights[chosen] @ self.harmonics[start : start + TAPS].reshape(weights.shape[1], -1)
        return traces


def _refinement(beds: Beds) -> float:
    return min(max(_MANY_BEDS / len(beds.thickness), 1.0), _FINEST)


def _fading(position: Array, start: float, end: float) -> Array:
    """1 up to `start`, and smoothly down to 0 at `end`."""
    return np.cos(math.pi / 2 * np.clip((position - start) / (end - start), 0, 1)) ** 2


def _slownesses(beds: Beds, farthest: float, last: float, frequency: float) -> tuple[Array, Array]:
    """Slownesses evenly spaced in take-off angle, and their weights p dp.

    Summing over a step dp repeats the source at a distance 1 / (frequency dp), which must be too far to be heard.
    A sum that ends at grazing leaves a false linear event, so it goes on into the evanescent waves. In a fluid it must
    not, for the pole of the Scholte wave lies just beyond.
    """
    horizontal = np.sqrt(beds.stiffness[:, [C11, C22]])
    grazing = 1 / horizontal[0].min()
    heard = np.cumsum(2 * beds.thickness / np.sqrt(beds.stiffness[:, C33])) <= last
    distance = farthest + last * horizontal[: np.count_nonzero(heard) + 1].max()
    count = math.ceil(math.pi / 2 * grazing * RICKER_BAND * frequency * distance * _refinement(beds))
    require_memory(1e3 * count, "the plane waves")
    step = math.pi / 2 / count
    angle = step * np.arange(count + 1)
    weight = np.sin(2 * angle) / 2 * step
    # The end corrections of the trapezoidal rule. Without the first, a flat event is left over.
    weight[0] = step**2 / 12
    weight[-1] = step**2 / 6
    if beds.stiffness[0, C55] < _FLUID * beds.stiffness[0, C33]:
        return grazing * np.sin(angle), grazing**2 * weight * _fading(angle, angle[-1] - _FLUID_TAPER, angle[-1])
    beyond = np.arange(step, _PAST_GRAZING, step)
    evanescent = np.sinh(2 * beyond) / 2 * step * _fading(beyond, _PAST_GRAZING / 2, _PAST_GRAZING)
    return grazing * np.append(np.sin(angle), np.cosh(beyond)), grazing**2 * np.append(weight, evanescent)


def _azimuth_count(beds: Beds, largest: float, last: float, frequency: float) -> int:
    """Enough azimuths over 180 degrees to follow the change of the P-wave's intercept times."""
    if beds.is_azimuthally_isotropic:
        return 1
    turn = np.linspace(0, math.pi, _TRIAL_AZIMUTHS, endpoint=False)[:, None]
    slowness = np.linspace(0, largest, _TRIAL_SLOWNESSES)
    q = vertical_slownesses(beds, slowness * np.cos(turn), slowness * np.sin(turn))[..., :-1]
    tau = np.cumsum(2 * beds.thickness[:-1] * np.nan_to_num(q), axis=-1)
    # A wave that is evanescent at every azimuth tunnels through no more than about a wavelength.
    barrier = np.cumsum(beds.thickness[:-1] * np.isnan(q).all(axis=0), axis=-1)
    heard = (tau.min(axis=0) <= last) & (barrier * largest * frequency < 1)
    spread = np.where(heard, np.ptp(tau, axis=0), 0).max()
    return _LEAST_AZIMUTHS + math.ceil(2 * math.pi * _STRONG_BAND * frequency * spread * math.sqrt(_refinement(beds)))


def _bessel_table(largest: float, harmonics: int) -> Array:
    """J_0, J_2, ... as (argument, harmonic)."""
    from scipy import special

    argument = _BESSEL_STEP * np.arange(int(largest / _BESSEL_STEP) + 3)
    table = np.empty((len(argument), harmonics), np.float32)
    near = argument < 2 * harmonics  # beyond, the upward recurrence is stable, and far quicker
    table[near] = special.jv(2 * np.arange(harmonics), argument[near, None])
    far = argument[~near]
    even = special.j0(far)
    odd = special.j1(far)
    for k in range(harmonics):
        table[~near, k] = even
        even = 2 * (2 * k + 1) / far * odd - even
        odd = 2 * (2 * k + 2) / far * even - odd
    return table


def _spectra(
    beds: Beds, slowness: Array, turn: float, omega: Array, last: float, frequency: float, fullwave: bool
) -> Array:
    """(frequency, slowness) spectra of the plane waves along one azimuth, in radians, with the wavelet in them."""
    fade = _FADE / frequency
    latest = np.full(len(slowness), last + fade)
    traces, tau = plane_wave_traces(
        beds, slowness * math.cos(turn), slowness * math.sin(turn), latest, frequency, fullwave
    )
    window = _fading(tau.values, last, last + fade) * tau.d
    phase = np.outer(omega, tau.values).astype(np.float32)
    weighted = (traces * window.astype(np.float32)).T
    return np.cos(phase) @ weighted + 1j * (np.sin(phase) @ weighted)


def _azimuthal_terms(spectra: Array) -> Array:
    """From (frequency, slowness, azimuth) to i^m times the coefficients of cos(m psi) and sin(m psi), on two last axes."""
    count = spectra.shape[-1]
    order = np.arange((count + 1) // 2)
    phase = 2 * math.pi / count * np.outer(np.arange(count), order)
    scale = np.where(order, 2, 1) * (-1.0) ** order / count
    basis = np.concatenate([scale * np.cos(phase), scale * np.sin(phase)], axis=1).astype(np.float32)
    return (spectra @ basis).reshape(*spectra.shape[:-1], 2, len(order))


def shot_field(beds: Beds, time: Axis, farthest: float, frequency: float, fullwave: bool) -> ShotField:
    """The reflected P-waves out to the offset `farthest`, multiplied by time and by the first bed's velocity."""
    last = max(time.last, 0) + RICKER_REACH / frequency
    slowness, weight = _slownesses(beds, farthest, last, frequency)
    azimuths = _azimuth_count(beds, slowness[-1], last, frequency)
    spacing = 1 / (_RADII_PER_WAVELENGTH * RICKER_BAND * frequency * slowness[-1])
    radius = Axis(int(farthest / spacing) + TAPS + 2, -(TAPS // 2) * spacing, spacing)
    # A plane wave arrives up to p r before and after its intercept time, and neither end may come round into the traces.
    period = last + _FADE / frequency + slowness[-1] * radius.last - min(time.o, 0)
    omega = 2 * math.pi / period * np.arange(1, int(RICKER_BAND * frequency * period) + 1)
    require_memory(24.0 * azimuths * (len(omega) * (len(slowness) + radius.n) + radius.n * time.n), "the wave field")

    def along(number: int) -> Array:
        return _spectra(beds, slowness, math.pi * number / azimuths, omega, last, frequency, fullwave)

    terms = _azimuthal_terms(np.stack(thread_map(along, range(azimuths)), axis=-1))
    bessel = _bessel_table(omega[-1] * slowness[-1] * radius.last, terms.shape[-1])

    def transform(k: int) -> Array:
        weighted = terms[k] * (1j * omega[k] * beds.stiffness[0, C33] * weight)[:, None, None]
        parts = np.concatenate([weighted.real, weighted.imag], axis=1).astype(np.float32)
        total = np.empty((radius.n, *parts.shape[1:]), np.float32)
        fill_hankel(parts, bessel, omega[k] * slowness / _BESSEL_STEP, np.abs(radius.values), total)
        return total

    field = np.stack(thread_map(transform, range(len(omega))), axis=-1).reshape(radius.n, 2, -1, len(omega))
    phase = np.outer(omega, time.values)
    gain = 2 / period * np.maximum(time.values, 0)
    harmonics = field[:, 0] @ (gain * np.cos(phase)).astype(np.float32)
    harmonics += field[:, 1] @ (gain * np.sin(phase)).astype(np.float32)
    return ShotField(harmonics, radius)
