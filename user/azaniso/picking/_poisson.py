"""The middle steps of `follow_event` decide where the event is there at all, and solve the Poisson equation.

Both read `event.windows`, cut along the surface of the march. Positions and shifts are in samples.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel
from azaniso.picking._correlate import local_shift, similarity
from azaniso.picking._event import Event, Window, add_scaled, scale, stack_windows
from azaniso.picking._neighbours import SIDES, opposite

# So many sums over neighbours average the correlation over some 25 traces, where it must reach this value.
_SMOOTHING_PASSES = 6
_FAINTEST_CORRELATION = 0.25

# The pull of the march's surface on the solution, against 1 for a coherent neighbour: the least, and what is added
# where the neighbours have no coherence at all.
_LEAST_SCREENING = 0.15
_NOISE_SCREENING = 6
# The screening keeps each correction local, so that few sweeps of over-relaxation are needed.
_SWEEPS = 12
_OVER_RELAXATION = 1.4


@kernel
def confirm(neighbours: Array, taper: Array, event: Event) -> None:
    """Set `event.present` and `event.sign` from the local mean of the windows' correlation with their stack.

    The windows were not aligned on their own noise, so where there is only noise that mean is near zero.
    `neighbours` is (trace, side), and `taper` (lag,).
    """
    windows = event.windows
    present = event.present
    sign = event.sign
    pilot = stack_windows(windows, sign)
    correlation = np.zeros(len(windows))
    fold = np.zeros(len(windows))
    for i in range(len(windows)):
        correlation[i] = similarity(windows[i], pilot, taper)
        fold[i] = 1.0 if present[i] and correlation[i] != 0 else 0.0
    for _ in range(_SMOOTHING_PASSES):
        correlation, fold = _with_neighbours(correlation, fold, neighbours)
    for i in range(len(windows)):
        sign[i] = math.copysign(1.0, correlation[i])
        present[i] = present[i] and abs(correlation[i]) > _FAINTEST_CORRELATION * fold[i]


@kernel
def _with_neighbours(values: Array, fold: Array, neighbours: Array) -> tuple[Array, Array]:
    """(trace,) values and their fold, each summed over the trace and its neighbours."""
    summed_values = np.empty_like(values)
    summed_fold = np.empty_like(fold)
    for i in range(len(values)):
        total = values[i]
        count = fold[i]
        for side in range(SIDES):
            j = neighbours[i, side]
            if j >= 0:
                total += values[j]
                count += fold[j]
        summed_values[i] = total
        summed_fold[i] = count
    return summed_values, summed_fold


@kernel
def integrate_shifts(neighbours: Array, window: Window, event: Event) -> None:
    """Move `event.position` so that it honours the shifts between (trace, side) neighbours, by least squares.

    With s_ij the shift from trace i to its neighbour j and w_ij its weight, the change u of the surface minimises

        sum of w_ij (u_j - u_i - s_ij)²  +  screening * sum of u_i²

    That is a screened Poisson equation, weighted by coherence. The windows are left turned to one polarity.
    """
    windows = event.windows
    sign = event.sign
    for i in range(len(windows)):
        scale(windows[i], sign[i])
    shift, weight = _measure_shifts(windows, event.present, neighbours, window.taper, window.wavelength)
    # In strong noise the shifts say more about the noise than about the event, and the march's surface must hold.
    mean_weight = weight.sum() / max(np.count_nonzero(weight), 1)
    screening = _LEAST_SCREENING + _NOISE_SCREENING * (1 - mean_weight) ** 2
    change = _solve_poisson(neighbours, shift, weight, screening)
    add_scaled(event.position, 1.0, change)


@kernel
def _measure_shifts(
    windows: Array, present: Array, neighbours: Array, taper: Array, wavelength: float
) -> tuple[Array, Array]:
    """(trace, side) shifts from each of (trace, lag) windows to its neighbours, and their weights, from 0 to 1."""
    shift = np.zeros((len(windows), SIDES))
    weight = np.zeros((len(windows), SIDES))
    for i in range(len(windows)):
        for side in range(SIDES):
            j = neighbours[i, side]
            if j < 0 or not (present[i] and present[j]):
                continue
            back = opposite(side)
            if j < i and neighbours[j, back] == i:  # this pair has been measured from its other end
                shift[i, side] = -shift[j, back]
                weight[i, side] = weight[j, back]
            else:
                shift[i, side], coherence = local_shift(windows[i], windows[j], taper, wavelength)
                # A shift of half a wavelength could as well be the other way, and gets no weight.
                clarity = max(math.cos(math.pi * shift[i, side] / wavelength), 0.0) ** 2
                weight[i, side] = coherence * clarity
    return shift, weight


@kernel
def _solve_poisson(neighbours: Array, shift: Array, weight: Array, screening: float) -> Array:
    """The (trace,) change of `integrate_shifts`, from (trace, side) arrays, by successive over-relaxation."""
    change = np.zeros(len(shift))
    for _ in range(_SWEEPS):
        for i in range(len(change)):
            pull = 0.0
            total_weight = screening
            for side in range(SIDES):  # a missing neighbour has no weight
                pull += weight[i, side] * (change[neighbours[i, side]] - shift[i, side])
                total_weight += weight[i, side]
            change[i] += _OVER_RELAXATION * (pull / total_weight - change[i])
    return change
