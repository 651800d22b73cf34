"""The first step of `follow_event` marches the event outward from the inner traces, ring by ring.

From one degree to the next an event can move by half a wavelength, so the nearest peak may be the wrong one. Each
ring is therefore searched about a prediction: the trend, a sum of the mesh's moveout shapes that is fitted to the
rings inside it. Traces are numbered in order of angle, and positions are in samples.

The normal equations of the trend are held as (term + 1, term) arrays: a lower triangle, and then the right side.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.numerics.sinc import cut_window
from azaniso.picking._correlate import is_cut, make_template, match_scratch, rough_match
from azaniso.picking._event import Event, Window, add_scaled, blend, scale, spread_over_rings
from azaniso.picking._neighbours import AFTER, BEFORE, INWARD
from azaniso.picking.mesh import Mesh

# A pick's weight is this power of its correlation with the pilot, so that doubtful picks hardly steer the march.
_WEIGHT_POWER = 4
# Neighbours correct the trend by their mean misfit, shrunk as if a pick of this weight had none.
_TREND_WEIGHT = 0.5
_CONSTANT_RIDGE = 1e-3  # draws the trend's constant toward the seed, where there are no picks to fix it
_RELATIVE_RIDGE = 1e-9  # keeps the factorisation positive despite rounding


@kernel
def march(gather: Array, mesh: Mesh, window: Window, stack: Array, seed: float, ridge: float, event: Event) -> None:
    """Set `event.position` to a smooth surface that owes next to nothing to a trace's own noise, and `event.sign`.

    `gather` is (trace, sample). The event lies at `seed` on the (sample,) `stack` of the inner traces. `ridge` damps
    the terms of the trend.
    """
    pilot = np.zeros_like(window.taper)
    cut_window(stack, seed, pilot)
    moveout, weight, ring_sums = _pick_outward(gather, mesh, window, pilot, seed, ridge, event)
    _smooth_surface(mesh, moveout, weight, ring_sums, seed, ridge, event.position)


@kernel
def _pick_outward(
    gather: Array, mesh: Mesh, window: Window, pilot: Array, seed: float, ridge: float, event: Event
) -> tuple[Array, Array, Array]:
    """Pick each ring about what those inside predict, while the (lag,) pilot takes on the wavelet of the latest.

    It returns each trace's moveout from the seed and its weight, both 0 without a pick, and each ring's normal
    equations.
    """
    order = mesh.order
    neighbours = mesh.neighbours
    shapes = mesh.shapes
    taper = window.taper
    wavelength = window.wavelength
    sign = event.sign
    live = event.present

    rings = len(mesh.ring_memory)
    terms = shapes.shape[1]
    moveout = np.zeros(len(order))
    weight = np.zeros(len(order))
    ring_sums = np.zeros((rings, terms + 1, terms))
    remembered_sums = np.zeros((terms + 1, terms))
    trend = np.zeros(terms)
    template = np.zeros_like(taper)
    wavelet = np.zeros_like(taper)
    scratch = match_scratch(wavelength)
    for ring in range(rings):
        sums = ring_sums[ring]
        make_template(pilot, taper, template)
        scale(pilot, mesh.ring_memory[ring])
        for i in range(mesh.ring_start[ring], mesh.ring_start[ring + 1]):
            correction, sign[i] = _seen_inside(i, neighbours, shapes, trend, moveout, weight, sign)
            if not live[i]:
                continue
            trace = gather[order[i]]
            guess = seed + _trend_at(shapes, i, trend) + correction
            position, match = rough_match(trace, template, taper, guess, wavelength, sign[i], scratch)
            if match == 0 or is_cut(trace, position, wavelength):
                continue
            moveout[i] = position - seed
            weight[i] = match**_WEIGHT_POWER
            sign[i] = math.copysign(1.0, match)
            cut_window(trace, position, wavelet)
            add_scaled(pilot, sign[i] * weight[i], wavelet)
            _add_pick(sums, shapes, i, moveout[i], weight[i])
        blend(remembered_sums, mesh.ring_memory[ring], sums, 1.0)
        _solve_trend(remembered_sums, ridge, trend)
    return moveout, weight, ring_sums


@inline_kernel
def _seen_inside(
    i: int, neighbours: Array, shapes: Array, trend: Array, moveout: Array, weight: Array, sign: Array
) -> tuple[float, float]:
    """What the three traces just inside trace `i` say: how far the trend will miss its moveout, and its polarity."""
    inner = neighbours[i, INWARD]
    missed = 0.0
    support = _TREND_WEIGHT
    vote = 0.0
    if inner >= 0:
        for j in (inner, neighbours[inner, BEFORE], neighbours[inner, AFTER]):
            if j >= 0 and weight[j] > 0:
                missed += weight[j] * (moveout[j] - _trend_at(shapes, j, trend))
                support += weight[j]
                vote += weight[j] * sign[j]
    if vote != 0:
        polarity = math.copysign(1.0, vote)
    elif 0 <= inner < i:  # across a hole, the polarity is handed on
        polarity = sign[inner]
    else:
        polarity = 1.0
    return missed / support, polarity


@kernel
def _smooth_surface(
    mesh: Mesh, moveout: Array, weight: Array, ring_sums: Array, seed: float, ridge: float, position: Array
) -> None:
    """Fill (trace,) `position` from the results of `_pick_outward`: the trend, and what it misses at the neighbours.

    A trace's own misfit is left out, so that its window is not aligned on its own noise.
    """
    shapes = mesh.shapes
    neighbours = mesh.neighbours
    trend = np.zeros(shapes.shape[1])
    misfit = np.zeros(len(moveout))
    spread_over_rings(ring_sums, mesh.ring_memory)  # now the rings outside count too
    for ring in range(len(ring_sums)):
        _solve_trend(ring_sums[ring], ridge, trend)
        for i in range(mesh.ring_start[ring], mesh.ring_start[ring + 1]):
            position[i] = seed + _trend_at(shapes, i, trend)
            misfit[i] = moveout[i] + (seed - position[i])
    for i in range(len(position)):
        missed = 0.0
        support = _TREND_WEIGHT
        for j in neighbours[i]:
            if j >= 0:
                missed += weight[j] * misfit[j]
                support += weight[j]
        position[i] += missed / support


@kernel
def _trend_at(shapes: Array, i: int, trend: Array) -> float:
    """The moveout of trace `i`: its row of (trace, term) `shapes` times the (term,) `trend`."""
    total = 0.0
    for k in range(len(trend)):
        total += shapes[i, k] * trend[k]
    return total


@inline_kernel
def _add_pick(sums: Array, shapes: Array, i: int, moveout: float, weight: float) -> None:
    """Add the `moveout` of trace `i` to the normal equations `sums`."""
    terms = shapes.shape[1]
    for row in range(terms):
        sums[terms, row] += weight * shapes[i, row] * moveout
        for column in range(row + 1):
            sums[row, column] += weight * shapes[i, row] * shapes[i, column]


@kernel
def _solve_trend(sums: Array, ridge: float, trend: Array) -> None:
    """Fill the (term,) `trend` from its normal equations `sums`, damped by `ridge`, by Cholesky's method."""
    terms = len(trend)
    # Factorising the right side as one more row does the forward substitution.
    factor = np.zeros_like(sums)
    for i in range(terms + 1):
        for j in range(min(i + 1, terms)):
            total = sums[i, j]
            if i == j:
                damping = ridge if i > 0 else _CONSTANT_RIDGE
                total += _RELATIVE_RIDGE * total + damping
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            factor[i, j] = math.sqrt(max(total, 1e-300)) if i == j else total / factor[j, j]
    for i in range(terms - 1, -1, -1):
        total = factor[terms, i]
        for k in range(i + 1, terms):
            total -= factor[k, i] * trend[k]
        trend[i] = total / factor[i, i]
