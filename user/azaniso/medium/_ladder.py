"""Intercept times through hundreds of thin layers, at a slowness that changes from each layer to the next.

Summing the layers anew for each slowness would cost the square of their number. Along one azimuth the sums are
instead kept for a ladder of slownesses, evenly spaced in p², and interpolated between its rungs by a cubic.
"""

import math
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._slowness import intercept, phase_slowness, vertical_slowness
from azaniso.medium.stiffness import C11, C22
from azaniso.numerics.jit import kernel

_FEW_LAYERS = 16  # up to this many, the exact sum is as quick
_RUNG = 0.02  # in sin² of the angle in the fastest layer
_RUNGS = 400  # enough for 45 degrees in water over the fastest rock
# Near a critical angle the sum is no cubic. Where its third difference is over this share of it, it is done exactly.
_ROUGHNESS = 1e-4


class Ladder(NamedTuple):
    """`sums` is (rung, layer): the time through the layers above. Each rung is `filled` down to some layer."""

    thickness: Array
    stiffness: Array
    step: float
    sums: Array
    filled: Array


@kernel
def ladder_of(thickness: Array, stiffness: Array) -> Ladder:
    fastest = max(stiffness[:, C11].max(), stiffness[:, C22].max())
    rungs = _RUNGS if len(thickness) > _FEW_LAYERS else 0
    sums = np.empty((rungs, len(thickness) + 1))
    sums[:, 0] = 0
    return Ladder(thickness, stiffness, _RUNG / fastest, sums, np.zeros(rungs, np.int64))


@kernel
def turn_ladder(ladder: Ladder, azimuth: Array, trace: int) -> None:
    """Empty the ladder unless this trace lies along the same line as the one before."""
    if trace > 0 and (azimuth[trace] - azimuth[trace - 1]) % 180 != 0:
        ladder.filled[:] = 0


@kernel
def _fill_rung(ladder: Ladder, rung: int, layers: int, px: float, py: float) -> None:
    scale = math.sqrt(rung * ladder.step / (px * px + py * py))
    for k in range(ladder.filled[rung], layers):
        ladder.sums[rung, k + 1] = ladder.sums[rung, k]
        if ladder.thickness[k] != 0:
            q = vertical_slowness(ladder.stiffness[k], scale * px, scale * py)
            ladder.sums[rung, k + 1] += 2 * ladder.thickness[k] * q
    ladder.filled[rung] = layers


@kernel
def ladder_intercept(ladder: Ladder, layers: int, px: float, py: float) -> float:
    """The two-way intercept time through the first `layers` layers."""
    position = (px * px + py * py) / ladder.step
    if layers > _FEW_LAYERS and position < _RUNGS - 3:
        if position == 0:  # any azimuth serves for the first rung, which is all that counts
            if ladder.filled[0] < layers:
                _fill_rung(ladder, 0, layers, 1.0, 0.0)
            return ladder.sums[0, layers]
        first = max(int(position) - 1, 0)
        for rung in range(first, first + 4):
            if ladder.filled[rung] < layers:
                _fill_rung(ladder, rung, layers, px, py)
        lowest = ladder.sums[first, layers]
        slope = ladder.sums[first + 1, layers] - lowest
        bend = ladder.sums[first + 2, layers] - lowest - 2 * slope
        twist = ladder.sums[first + 3, layers] - lowest - 3 * (slope + bend)
        if abs(twist) < _ROUGHNESS * lowest:
            u = position - first
            return lowest + u * (slope + (u - 1) / 2 * (bend + (u - 2) / 3 * twist))
    return intercept(ladder.thickness, ladder.stiffness, layers, px, py)


@kernel
def fill_image_depths(
    h_true: Array, c_true: Array, h: Array, c: Array, angle: Array, azimuth: Array, depth: Array, rate: Array
) -> None:
    """Where each true layer's base images on each trace, (trace, horizon), and d tau / d depth there.

    The angle is the phase angle at the image point, so the slowness depends on the background layer that the
    event falls in. Each is tried from the top, and the first to hold the event keeps it.
    """
    depth[:] = np.nan
    background = ladder_of(h, c)
    earth = ladder_of(h_true, c_true)
    for j in range(len(angle)):
        turn_ladder(background, azimuth, j)
        turn_ladder(earth, azimuth, j)
        top, first_open, blocked = 0.0, 0, False
        for k in range(len(h)):
            last = k == len(h) - 1
            if h[k] == 0 and not last:
                continue
            px, py, q = phase_slowness(c[k], angle[j], azimuth[j])
            above = ladder_intercept(background, k, px, py)
            tau = ladder_intercept(earth, first_open, px, py)
            for horizon in range(first_open, len(h_true)):
                if h_true[horizon] != 0:
                    tau += 2 * h_true[horizon] * vertical_slowness(c_true[horizon], px, py)
                z = top + (tau - above) / (2 * q)
                if not (last or z <= top + h[k]):
                    break
                first_open = horizon + 1
                if z >= top or not blocked:
                    depth[j, horizon], rate[j, horizon] = z, 2 * q
            blocked = math.isnan(tau + above)
            top += h[k]
            if first_open == len(h_true):
                break
