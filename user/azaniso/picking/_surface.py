"""An event's surface over a gather: marched outward, integrated from local shifts, and tied to a pilot.

Traces are indexed in order of angle; `order` gives their place in the gather. Positions are in samples.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import cut_window
from azaniso.picking._correlate import (
    best_match,
    is_cut,
    local_shift,
    make_shift_filters,
    make_template,
    polish,
    similarity,
    small_shift,
)
from azaniso.picking._neighbours import AFTER, BEFORE, INWARD

_SCREENING = 0.15  # the least pull of the smooth trend on the Poisson solution, against 1 for a coherent neighbour
_FAINTEST = 0.25  # the least mean correlation, over some 25 traces, that counts as an event


@kernel
def _solve_trend(sums: Array, ridge: float, factor: Array, trend: Array) -> None:
    """Cholesky's method on normal equations held as a lower triangle, with their right side as the last row."""
    n = len(trend)
    for i in range(n + 1):
        for j in range(min(i + 1, n)):
            total = sums[i, j]
            if i == j:
                total += 1e-9 * total + (ridge if i else 1e-3)
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            factor[i, j] = math.sqrt(max(total, 1e-300)) if i == j else total / factor[j, j]
    for i in range(n - 1, -1, -1):
        total = factor[n, i]
        for k in range(i + 1, n):
            total -= factor[k, i] * trend[k]
        trend[i] = total / factor[i, i]


@kernel
def _trend_at(shapes: Array, i: int, trend: Array) -> float:
    total = 0.0
    for k in range(len(trend)):
        total += shapes[i, k] * trend[k]
    return total


@kernel
def _blend(target: Array, keep: float, source: Array, add: float) -> None:
    flat, other = target.reshape(-1), source.reshape(-1)
    for k in range(len(flat)):
        flat[k] = keep * flat[k] + add * other[k]


@kernel
def _spread_over_rings(values: Array, memory: Array) -> None:
    """Add to each ring's values those of all others, fading with distance."""
    carried, inward = np.zeros_like(values[0]), np.zeros_like(values)
    for ring in range(len(values) - 1, 0, -1):
        _blend(carried, memory[ring] ** 2, values[ring], memory[ring] ** 2)
        _blend(inward[ring - 1], 0.0, carried, 1.0)
    for ring in range(1, len(values)):
        _blend(values[ring], 1.0, values[ring - 1], memory[ring] ** 2)
    _blend(values, 1.0, inward, 1.0)


@kernel
def march(
    gather: Array,
    order: Array,
    live: Array,
    starts: Array,
    memory: Array,
    neighbours: Array,
    shapes: Array,
    stack: Array,
    seed: float,
    wavelength: float,
    ridge: float,
    taper: Array,
    base: Array,
    sign: Array,
) -> None:
    """Follow the event ring by ring, predicting each from those inside, so that steep moveout skips no cycle.

    Fills `base`, a smooth surface that owes next to nothing to a trace's own noise, and each trace's `sign`.
    """
    count, terms, rings = len(order), shapes.shape[1], len(memory)
    moveout, weight = np.zeros(count), np.zeros(count)
    ring_sums, running = np.zeros((rings, terms + 1, terms)), np.zeros((terms + 1, terms))
    factor, trend = np.zeros((terms + 1, terms)), np.zeros(terms)
    pilot, window, template = np.zeros_like(taper), np.zeros_like(taper), np.zeros_like(taper)
    scratch = np.zeros(int(2 * wavelength) + 16, np.float32)
    cut_window(stack, seed, pilot)
    for ring in range(rings):
        make_template(pilot, taper, template)
        _blend(pilot, memory[ring], pilot, 0.0)
        for i in range(starts[ring], starts[ring + 1]):
            # What the trend misses at the traces just inside, it will miss here too.
            missed, support, vote, inner = 0.0, 0.5, 0.0, neighbours[i, INWARD]
            sign[i] = sign[inner] if 0 <= inner < i else 1.0
            if inner >= 0:
                for j in (inner, neighbours[inner, BEFORE], neighbours[inner, AFTER]):
                    if j >= 0 and weight[j] > 0:
                        missed += weight[j] * (moveout[j] - _trend_at(shapes, j, trend))
                        support, vote = support + weight[j], vote + weight[j] * sign[j]
            if vote != 0:
                sign[i] = math.copysign(1.0, vote)
            if not live[i]:
                continue
            trace, guess = gather[order[i]], seed + _trend_at(shapes, i, trend) + missed / support
            position, match = best_match(trace, template, taper, guess, wavelength, sign[i], True, scratch)
            if match == 0 or is_cut(trace, position, wavelength):
                continue
            moveout[i], weight[i], sign[i] = position - seed, match**4, math.copysign(1.0, match)
            cut_window(trace, position, window)
            _blend(pilot, 1.0, window, sign[i] * weight[i])
            for a in range(terms):
                ring_sums[ring, terms, a] += weight[i] * shapes[i, a] * moveout[i]
                for b in range(a + 1):
                    ring_sums[ring, a, b] += weight[i] * shapes[i, a] * shapes[i, b]
        _blend(running, memory[ring], ring_sums[ring], 1.0)
        _solve_trend(running, ridge, factor, trend)

    _spread_over_rings(ring_sums, memory)
    for ring in range(rings):
        _solve_trend(ring_sums[ring], ridge, factor, trend)
        for i in range(starts[ring], starts[ring + 1]):
            base[i] = seed + _trend_at(shapes, i, trend)
            moveout[i] += seed - base[i]
    for i in range(count):
        missed, support = 0.0, 0.5
        for j in neighbours[i]:
            if j >= 0:
                missed, support = missed + weight[j] * moveout[j], support + weight[j]
        base[i] += missed / support


@kernel
def cut_windows(gather: Array, order: Array, live: Array, surface: Array, windows: Array) -> None:
    for i in range(len(order)):
        cut_window(gather[order[i]], surface[i] if live[i] else math.nan, windows[i])


@kernel
def confirm(windows: Array, live: Array, neighbours: Array, taper: Array, sign: Array, present: Array) -> None:
    """Where the event is there at all, and with which polarity, from windows that were not aligned on their noise."""
    pilot, count = np.zeros_like(taper), len(windows)
    for i in range(count):
        _blend(pilot, 1.0, windows[i], sign[i])
    field, spare = np.zeros((count, 2)), np.zeros((count, 2))
    for i in range(count):
        field[i, 0] = similarity(windows[i], pilot, taper)
        field[i, 1] = 1.0 if live[i] and field[i, 0] != 0 else 0.0
    for _ in range(6):
        for i in range(count):
            match, alive = field[i, 0], field[i, 1]
            for j in neighbours[i]:
                if j >= 0:
                    match, alive = match + field[j, 0], alive + field[j, 1]
            spare[i, 0], spare[i, 1] = match, alive
        field, spare = spare, field
    for i in range(count):
        sign[i] = math.copysign(1.0, field[i, 0])
        present[i] = live[i] and abs(field[i, 0]) > _FAINTEST * field[i, 1]


@kernel
def integrate_shifts(
    windows: Array, present: Array, sign: Array, neighbours: Array, taper: Array, wavelength: float, surface: Array
) -> None:
    """Move the surface so that it honours the shifts between neighbours in the least-squares sense.

    That is a Poisson equation weighted by coherence, solved by over-relaxation.
    """
    count = len(windows)
    shift, weight, change = np.zeros((count, 4)), np.zeros((count, 4)), np.zeros(count)
    for i in range(count):
        _blend(windows[i], sign[i], windows[i], 0.0)
    for i in range(count):
        for side in range(4):
            j = neighbours[i, side]
            if j < 0 or not (present[i] and present[j]):
                continue
            if j < i and neighbours[j, side ^ 1] == i:
                shift[i, side], weight[i, side] = -shift[j, side ^ 1], weight[j, side ^ 1]
            else:
                shift[i, side], coherence = local_shift(windows[i], windows[j], taper, wavelength)
                weight[i, side] = coherence * max(math.cos(math.pi * shift[i, side] / wavelength), 0.0) ** 2
    # In strong noise the shifts say more about the noise than about the event, and the trend must hold.
    screening = _SCREENING + 6 * (1 - weight.sum() / max(np.count_nonzero(weight), 1)) ** 2
    for _ in range(12):
        for i in range(count):
            pull, total = 0.0, screening
            for side in range(4):
                pull += weight[i, side] * (change[neighbours[i, side]] - shift[i, side])
                total += weight[i, side]
            change[i] += 1.4 * (pull / total - change[i])
    _blend(surface, 1.0, change, 1.0)


@kernel
def ring_pilots(windows: Array, sign: Array, starts: Array, memory: Array, pilots: Array) -> None:
    """For each ring, the stack of its own and nearby angles."""
    pilots[:] = 0
    for ring in range(len(memory)):
        for i in range(starts[ring], starts[ring + 1]):
            _blend(pilots[ring], 1.0, windows[i], sign[i])
    _spread_over_rings(pilots, memory)


@kernel
def tie_to_pilot(
    gather: Array,
    order: Array,
    present: Array,
    sign: Array,
    starts: Array,
    memory: Array,
    windows: Array,
    taper: Array,
    wavelength: float,
    surface: Array,
    semblance: Array,
) -> None:
    """Measure each trace against the stack of its own angles, and that against the whole, so nothing accumulates."""
    half = len(taper) // 2
    pilots, whole = np.zeros((len(memory), len(taper)), np.float32), np.zeros_like(taper)
    others, template, whole_template = np.zeros_like(taper), np.zeros_like(taper), np.zeros_like(taper)
    scratch = np.zeros(int(2 * wavelength) + 16, np.float32)
    ring_pilots(windows, sign, starts, memory, pilots)
    for i in range(len(windows)):
        _blend(whole, 1.0, windows[i], sign[i])
    make_template(whole, taper, whole_template)
    peak = polish(whole, float(half), max(0.25, wavelength / 24)) - half
    for ring in range(len(memory)):
        lag = best_match(pilots[ring], whole_template, taper, float(half), wavelength, 1.0, False, scratch)[0] - half
        for i in range(starts[ring], starts[ring + 1]):
            position, match, trace = math.nan, 0.0, gather[order[i]]
            if present[i]:
                _blend(others, 0.0, pilots[ring], 1.0)
                _blend(others, 1.0, windows[i], -sign[i])
                make_template(others, taper, template)
                position, match = best_match(trace, template, taper, surface[i], wavelength, sign[i], False, scratch)
            position += lag + peak
            found = match != 0 and not is_cut(trace, position, wavelength)
            surface[i], semblance[i] = (position, match * match) if found else (math.nan, 0.0)


@kernel
def sharpen(
    gather: Array,
    order: Array,
    sign: Array,
    starts: Array,
    memory: Array,
    windows: Array,
    whitening: Array,
    wavelength: float,
    surface: Array,
) -> None:
    """Adjust the picks by generalised least squares, which leans on the wavenumbers where the noise is weakest."""
    pilots = np.zeros((len(memory), windows.shape[1]), np.float32)
    whole, filters, whole_filters = (
        np.zeros_like(pilots[0]),
        np.zeros((2, windows.shape[1])),
        np.zeros((2, windows.shape[1])),
    )
    ring_pilots(windows, sign, starts, memory, pilots)
    for i in range(len(windows)):
        _blend(whole, 1.0, windows[i], sign[i])
    make_shift_filters(whole, whitening, whole_filters)
    for ring in range(len(memory)):
        make_shift_filters(pilots[ring], whitening, filters)
        lag = small_shift(pilots[ring], whole_filters, wavelength)
        for i in range(starts[ring], starts[ring + 1]):
            surface[i] += small_shift(windows[i], filters, wavelength)
            cut_window(gather[order[i]], surface[i], windows[i])
            surface[i] += small_shift(windows[i], filters, wavelength) + lag
