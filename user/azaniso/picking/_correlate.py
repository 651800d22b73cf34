"""These kernels compare windows of traces, and measure the lag of one against another.

Traces, windows, templates and tapers are float32 rows. Positions, lags and wavelengths are in samples.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.numerics.sinc import sample_at

# How far from its guess an event is sought, in wavelengths. The first search reaches past the side lobes, at about
# 0.4 of one, and the last stops short of them.
_WIDE_REACH = 0.65
_NARROW_REACH = 0.35
# Samples of the correlation beyond the reach: enough for a parabola, and for the sinc that `polish` interpolates with.
_PARABOLA_MARGIN = 2
_SINC_MARGIN = 6
_GUESS_SPREAD = 0.4  # wavelengths: the width of the Gaussian that favours peaks near the guess
_REVERSAL_TRUST = 0.6  # a peak of the other polarity counts for this share of its height, since it may be a side lobe

_POLISH_STEPS = 3
# The three points of each parabola lie this far apart: a share of the wavelength, but no less than part of a sample.
_POLISH_POINTS_PER_WAVELENGTH = 24
_FINEST_POLISH = 0.25

_PHASE_LAGS_PER_WAVELENGTH = 8  # `local_shift` compares windows an eighth of a wavelength either way
_SMALL_SHIFTS_PER_WAVELENGTH = 12  # `small_shift` is a linearisation, and is not trusted beyond a twelfth
_MAIN_LOBES = 0.45  # wavelengths each way that hold a wavelet's peak and its first side lobes

# The rows of the filters of `make_shift_filters`.
_AMPLITUDE = 0
_MOMENT = 1


@kernel
def tapered_dot(first: Array, second: Array, taper: Array) -> float:
    """The dot product of two (lag,) windows, weighted by the taper."""
    total = 0.0
    for k in range(len(taper)):
        total += taper[k] * first[k] * second[k]
    return total


@kernel
def similarity(first: Array, second: Array, taper: Array) -> float:
    """The correlation coefficient of two (lag,) windows; 0 if either is empty."""
    energy = tapered_dot(first, first, taper) * tapered_dot(second, second, taper)
    return tapered_dot(first, second, taper) / math.sqrt(energy) if energy > 0 else 0.0


@kernel
def make_template(pilot: Array, taper: Array, template: Array) -> None:
    """Fill (lag,) `template` with the tapered pilot, less its mean, so that a perfect match of unit energy gives 1."""
    total = 0.0
    weight = 0.0
    for k in range(len(pilot)):
        total += taper[k] * pilot[k]
        weight += taper[k]
    mean = total / weight
    energy = 0.0
    for k in range(len(pilot)):
        energy += taper[k] * (pilot[k] - mean) ** 2
    for k in range(len(pilot)):
        template[k] = taper[k] * (pilot[k] - mean) / math.sqrt(energy) if energy > 0 else 0.0


@kernel
def polish(curve: Array, position: float, wavelength: float) -> float:
    """The fractional index of the extreme of a band-limited curve near `position`, by repeated parabolas."""
    step = max(_FINEST_POLISH, wavelength / _POLISH_POINTS_PER_WAVELENGTH)
    for _ in range(_POLISH_STEPS):
        left = sample_at(curve, position - step)
        middle = sample_at(curve, position)
        right = sample_at(curve, position + step)
        bend = left - 2 * middle + right
        if bend * middle >= 0:  # the curve bends away from zero, so this is no extreme
            break
        to_vertex = step * (left - right) / (2 * bend)
        position += max(-step, min(step, to_vertex))
    return position


@kernel
def match_scratch(wavelength: float) -> Array:
    """Room for the correlation of `rough_match` or `fine_match`."""
    longest_margin = int(_WIDE_REACH * wavelength) + _SINC_MARGIN
    return np.zeros(2 * longest_margin + 1, np.float32)


@inline_kernel
def _correlate(trace: Array, template: Array, first: int, curve: Array) -> None:
    """Fill `curve` with the correlation of the template, centred on each sample of the trace from `first` on."""
    half = len(template) // 2
    for lag in range(len(curve)):
        start = first + lag - half
        total = np.float32(0.0)
        for k in range(max(0, -start), min(len(template), len(trace) - start)):
            # Unsigned indices spare Numba its test for negative ones, so that the loop is vectorised.
            total += template[np.uint64(k)] * trace[np.uint64(start + k)]
        curve[lag] = total


@kernel
def _best_peak(
    curve: Array, guess: float, wavelength: float, reach: float, sign: float, reversal_trust: float
) -> tuple[float, float]:
    """The fractional index and signed height of the peak or trough that is both high and near the index `guess`.

    One that has not the expected `sign` counts for `reversal_trust` of its height. (NaN, 0) if none is within `reach`.
    """
    best_merit = 0.0
    best_index = math.nan
    best_height = 0.0
    for lag in range(1, len(curve) - 1):
        left = curve[lag - 1]
        middle = curve[lag]
        right = curve[lag + 1]
        if middle * (middle - left) > 0 and middle * (middle - right) >= 0:
            to_vertex = (left - right) / (2 * (left - 2 * middle + right))
            height = middle + (right - left) * to_vertex / 4
            distance = lag + to_vertex - guess
            trust = 1.0 if height * sign > 0 else reversal_trust
            nearness = math.exp(-0.5 * (distance / (_GUESS_SPREAD * wavelength)) ** 2)
            merit = abs(height) * trust * nearness
            if merit > best_merit and abs(distance) <= reach:
                best_merit = merit
                best_index = lag + to_vertex
                best_height = height
    return best_index, best_height


@inline_kernel
def _as_coefficient(height: float, trace: Array, centre: int, taper: Array) -> float:
    """The `height` of a correlation at the sample `centre`, over the trace's amplitude there: from -1 to 1."""
    start = centre - len(taper) // 2
    energy = 0.0
    for k in range(max(0, -start), min(len(taper), len(trace) - start)):
        energy += taper[k] * float(trace[start + k]) ** 2
    return max(-1.0, min(1.0, height / math.sqrt(energy)))


@kernel
def rough_match(
    trace: Array, template: Array, taper: Array, guess: float, wavelength: float, sign: float, scratch: Array
) -> tuple[float, float]:
    """The position near `guess` where the trace is most like the template, and their correlation coefficient there.

    The search is wide, and the polarity other than `sign` can win; the coefficient is then of that other sign.
    It is (NaN, 0) if nothing fits.
    """
    if not 0 <= guess < len(trace):
        return math.nan, 0.0
    reach = _WIDE_REACH * wavelength
    margin = int(reach) + _PARABOLA_MARGIN
    first = round(guess) - margin
    curve = scratch[: 2 * margin + 1]
    _correlate(trace, template, first, curve)
    index, height = _best_peak(curve, guess - first, wavelength, reach, sign, _REVERSAL_TRUST)
    if math.isnan(index):
        return math.nan, 0.0
    return first + index, _as_coefficient(height, trace, first + round(index), taper)


@kernel
def fine_match(
    trace: Array, template: Array, taper: Array, guess: float, wavelength: float, sign: float, scratch: Array
) -> tuple[float, float]:
    """As `rough_match`, but close to the guess, with the polarity `sign` alone, and to a small part of a sample."""
    if not 0 <= guess < len(trace):
        return math.nan, 0.0
    reach = _NARROW_REACH * wavelength
    margin = int(reach) + _SINC_MARGIN
    first = round(guess) - margin
    curve = scratch[: 2 * margin + 1]
    _correlate(trace, template, first, curve)
    index, height = _best_peak(curve, guess - first, wavelength, reach, sign, 0.0)
    if math.isnan(index):
        return math.nan, 0.0
    index = polish(curve, index, wavelength)
    return first + index, _as_coefficient(height, trace, first + round(index), taper)


@kernel
def local_shift(first: Array, second: Array, taper: Array, wavelength: float) -> tuple[float, float]:
    """How much later the event is in the second of two (lag,) windows, and their coherence, from 0 to 1.

    Near its peak their correlation is a cosine. Its value at lag 0 and its odd part give the phase of that cosine.
    """
    lag = max(1, round(wavelength / _PHASE_LAGS_PER_WAVELENGTH))
    odd_part = 0.0
    for k in range(len(taper) - lag):
        odd_part += (taper[k] + taper[k + lag]) * (first[k] * second[k + lag] - first[k + lag] * second[k])
    wavenumber = 2 * math.pi / wavelength
    sine = odd_part / (4 * math.sin(wavenumber * lag))
    cosine = tapered_dot(first, second, taper)
    energy = tapered_dot(first, first, taper) * tapered_dot(second, second, taper)
    if energy == 0:
        return 0.0, 0.0
    shift = math.atan2(sine, cosine) / wavenumber
    coherence = min((sine * sine + cosine * cosine) / energy, 1.0)
    return shift, coherence


@kernel
def make_shift_filters(pilot: Array, whitening: Array) -> Array:
    """Two filters, (2, lag), that give a and a s for a window that is the pilot times a, later by a small s.

    They solve window = a pilot + a s slope by generalised least squares, where the slope is the pilot's change for a
    delay of one sample, and (lag, lag) `whitening` is the inverse covariance of the noise.
    """
    slope = np.zeros(len(pilot))
    for k in range(2, len(pilot) - 2):  # a central difference of the fourth order
        slope[k] = (8 * (pilot[k - 1] - pilot[k + 1]) - pilot[k - 2] + pilot[k + 2]) / 12

    filters = np.zeros((2, len(pilot)))
    pilot_pilot = 0.0
    pilot_slope = 0.0
    slope_slope = 0.0
    for k in range(len(pilot)):
        for m in range(len(pilot)):
            filters[_AMPLITUDE, k] += whitening[k, m] * pilot[m]
            filters[_MOMENT, k] += whitening[k, m] * slope[m]
        pilot_pilot += filters[_AMPLITUDE, k] * pilot[k]
        pilot_slope += filters[_AMPLITUDE, k] * slope[k]
        slope_slope += filters[_MOMENT, k] * slope[k]

    # Apply the inverse of the 2 by 2 normal matrix to the whitened pilot and slope.
    determinant = pilot_pilot * slope_slope - pilot_slope * pilot_slope
    for k in range(len(pilot)):
        white_pilot = filters[_AMPLITUDE, k] / determinant
        white_slope = filters[_MOMENT, k] / determinant
        filters[_AMPLITUDE, k] = slope_slope * white_pilot - pilot_slope * white_slope
        filters[_MOMENT, k] = pilot_pilot * white_slope - pilot_slope * white_pilot
    return filters


@kernel
def small_shift(window: Array, filters: Array, wavelength: float) -> float:
    """How much later a (lag,) window is than the pilot of `make_shift_filters`; 0 if it is empty."""
    amplitude = 0.0
    moment = 0.0
    for k in range(len(window)):
        amplitude += filters[_AMPLITUDE, k] * window[k]
        moment += filters[_MOMENT, k] * window[k]
    shift = moment / amplitude
    if not math.isfinite(shift):
        return 0.0
    largest = wavelength / _SMALL_SHIFTS_PER_WAVELENGTH
    return max(-largest, min(largest, shift))


@kernel
def is_cut(trace: Array, centre: float, wavelength: float) -> bool:
    """Whether a mute or the end of the trace runs through the wavelet at `centre`, which would drag the pick."""
    first = centre - _MAIN_LOBES * wavelength
    last = centre + _MAIN_LOBES * wavelength
    if not (first >= 0 and last < len(trace) - 1):
        return True
    for k in range(int(first), int(last) + 1):  # noqa: SIM110 - Numba has no generators
        if trace[k] == 0 and trace[k + 1] == 0:
            return True
    return False
