"""Windows of traces, and their lags against a pilot. Positions and wavelengths are in samples."""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import sample_at


@kernel
def tapered_dot(first: Array, second: Array, taper: Array) -> float:
    total = 0.0
    for k in range(len(taper)):
        total += taper[k] * first[k] * second[k]
    return total


@kernel
def similarity(first: Array, second: Array, taper: Array) -> float:
    """The correlation coefficient; 0 if either is empty."""
    energy = tapered_dot(first, first, taper) * tapered_dot(second, second, taper)
    return tapered_dot(first, second, taper) / math.sqrt(energy) if energy > 0 else 0.0


@kernel
def make_template(pilot: Array, taper: Array, template: Array) -> None:
    """The tapered pilot, blind to a constant, scaled so that a perfect match of unit energy gives 1."""
    total = weight = energy = 0.0
    for k in range(len(pilot)):
        total += taper[k] * pilot[k]
        weight += taper[k]
    for k in range(len(pilot)):
        energy += taper[k] * (pilot[k] - total / weight) ** 2
    for k in range(len(pilot)):
        template[k] = taper[k] * (pilot[k] - total / weight) / math.sqrt(energy) if energy > 0 else 0.0


@kernel
def polish(curve: Array, position: float, step: float) -> float:
    """The extreme of a band-limited curve near `position`."""
    for _ in range(3):
        left, middle = sample_at(curve, position - step), sample_at(curve, position)
        right = sample_at(curve, position + step)
        bend = left - 2 * middle + right
        if bend * middle >= 0:
            break
        position += max(-step, min(step, step * (left - right) / (2 * bend)))
    return position


@kernel
def best_match(
    trace: Array,
    template: Array,
    taper: Array,
    guess: float,
    wavelength: float,
    sign: float,
    may_flip: bool,
    scratch: Array,
) -> tuple[float, float]:
    """The position near `guess` where the trace is most like the template, and their signed correlation there.

    With `may_flip` the search is wider and coarser, and the other polarity can win. (NaN, 0) if nothing fits.
    """
    half, reach = len(template) // 2, (0.65 if may_flip else 0.35) * wavelength
    if not 0 <= guess < len(trace):
        return math.nan, 0.0
    margin = int(reach) + (2 if may_flip else 6)
    first = round(guess) - margin
    curve = scratch[: 2 * margin + 1]
    for lag in range(len(curve)):
        start, total = first + lag - half, np.float32(0.0)
        for k in range(max(0, -start), min(len(template), len(trace) - start)):
            total += template[np.uint64(k)] * trace[np.uint64(start + k)]
        curve[lag] = total

    best, best_at, best_value = 0.0, math.nan, 0.0
    for lag in range(1, len(curve) - 1):
        left, middle, right = curve[lag - 1], curve[lag], curve[lag + 1]
        if middle * (middle - left) > 0 and middle * (middle - right) >= 0:
            offset = (left - right) / (2 * (left - 2 * middle + right))
            value, distance = middle + (right - left) * offset / 4, first + lag + offset - guess
            trust = 1.0 if value * sign > 0 else 0.6 if may_flip else 0.0
            merit = abs(value) * trust * math.exp(-0.5 * (distance / (0.4 * wavelength)) ** 2)
            if merit > best and abs(distance) <= reach:
                best, best_at, best_value = merit, lag + offset, value
    if best == 0:
        return math.nan, 0.0
    if not may_flip:
        best_at = polish(curve, best_at, max(0.25, wavelength / 24))
    start, energy = first + round(best_at) - half, 0.0
    for k in range(max(0, -start), min(len(taper), len(trace) - start)):
        energy += taper[k] * float(trace[start + k]) ** 2
    return first + best_at, max(-1.0, min(1.0, best_value / math.sqrt(energy)))


@kernel
def local_shift(first: Array, second: Array, taper: Array, wavelength: float) -> tuple[float, float]:
    """How much later the event is in the second window, from the phase of their correlation, and its coherence."""
    lag = max(1, round(wavelength / 8))
    odd = 0.0
    for k in range(len(taper) - lag):
        odd += (taper[k] + taper[k + lag]) * (first[k] * second[k + lag] - first[k + lag] * second[k])
    wavenumber = 2 * math.pi / wavelength
    sine, cosine = odd / (4 * math.sin(wavenumber * lag)), tapered_dot(first, second, taper)
    energy = tapered_dot(first, first, taper) * tapered_dot(second, second, taper)
    if energy == 0:
        return 0.0, 0.0
    return math.atan2(sine, cosine) / wavenumber, min((sine * sine + cosine * cosine) / energy, 1.0)


@kernel
def make_shift_filters(pilot: Array, whitening: Array, filters: Array) -> None:
    """Two filters that give a and a s for a window that is the pilot times a, later by a small s."""
    slope = np.zeros(len(pilot))
    for k in range(2, len(pilot) - 2):
        slope[k] = (8 * (pilot[k - 1] - pilot[k + 1]) - pilot[k - 2] + pilot[k + 2]) / 12
    pp = ps = ss = 0.0
    for k in range(len(pilot)):
        filters[:, k] = 0.0
        for m in range(len(pilot)):
            filters[0, k] += whitening[k, m] * pilot[m]
            filters[1, k] += whitening[k, m] * slope[m]
        pp, ps, ss = pp + filters[0, k] * pilot[k], ps + filters[0, k] * slope[k], ss + filters[1, k] * slope[k]
    for k in range(len(pilot)):
        first, second = filters[0, k] / (pp * ss - ps * ps), filters[1, k] / (pp * ss - ps * ps)
        filters[0, k], filters[1, k] = ss * first - ps * second, pp * second - ps * first


@kernel
def small_shift(window: Array, filters: Array, wavelength: float) -> float:
    amplitude = moment = 0.0
    for k in range(len(window)):
        amplitude, moment = amplitude + filters[0, k] * window[k], moment + filters[1, k] * window[k]
    shift = moment / amplitude
    return max(-wavelength / 12, min(wavelength / 12, shift)) if math.isfinite(shift) else 0.0


@kernel
def is_cut(trace: Array, centre: float, wavelength: float) -> bool:
    """Whether a mute or the end of the trace runs through the wavelet, which would drag the pick."""
    first, last = centre - 0.45 * wavelength, centre + 0.45 * wavelength
    if not (first >= 0 and last < len(trace) - 1):
        return True
    for k in range(int(first), int(last) + 1):  # noqa: SIM110 - Numba has no generators
        if trace[k] == 0 and trace[k + 1] == 0:
            return True
    return False
