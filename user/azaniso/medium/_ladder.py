"""These kernels sum intercept times through hundreds of thin layers, at a slowness that changes from layer to layer.

Summing the layers anew for each slowness would cost the square of their number. Along one azimuth the sums are
instead kept for a ladder of slownesses, evenly spaced in p², and interpolated between its rungs by a cubic.
Times are two-way, in seconds; lengths are in any one unit, and slownesses in seconds per that unit.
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
_CUBIC_RUNGS = 4  # a cubic passes through so many
# Near a critical angle the sum is no cubic. Where its third difference is over this share of it, it is done exactly.
_ROUGHNESS = 1e-4


class Ladder(NamedTuple):
    """A stack of layers, and the intercept times that have been summed through it so far, along one azimuth."""

    thickness: Array  # (layer,)
    stiffness: Array  # (layer, 11), packed
    step: float  # in p², from one rung to the next
    sums: Array  # (rung, layer + 1): the time through the layers above each
    filled: Array  # (rung,): down to which layer the sums are known


@kernel
def ladder_of(thickness: Array, stiffness: Array) -> Ladder:
    """An empty ladder for (layer,) thicknesses and (layer, 11) stiffnesses. A few layers get no rungs."""
    fastest_square = max(stiffness[:, C11].max(), stiffness[:, C22].max())
    rungs = _RUNGS if len(thickness) > _FEW_LAYERS else 0
    sums = np.empty((rungs, len(thickness) + 1))
    sums[:, 0] = 0
    return Ladder(thickness, stiffness, _RUNG / fastest_square, sums, np.zeros(rungs, np.int64))


@kernel
def turn_ladder(ladder: Ladder, azimuth: Array, trace: int) -> None:
    """Empty the ladder unless this trace lies along the same line as the one before. `azimuth` is (trace,) degrees."""
    if trace > 0 and (azimuth[trace] - azimuth[trace - 1]) % 180 != 0:
        ladder.filled[:] = 0


@kernel
def _fill_rung(ladder: Ladder, rung: int, layers: int, px: float, py: float) -> None:
    """Carry the sums of one rung down through the first `layers` layers. (px, py) gives only the azimuth."""
    to_rung = math.sqrt(rung * ladder.step / (px * px + py * py))
    for k in range(ladder.filled[rung], layers):
        ladder.sums[rung, k + 1] = ladder.sums[rung, k]
        if ladder.thickness[k] != 0:
            q = vertical_slowness(ladder.stiffness[k], to_rung * px, to_rung * py)
            ladder.sums[rung, k + 1] += 2 * ladder.thickness[k] * q
    ladder.filled[rung] = layers


@kernel
def ladder_intercept(ladder: Ladder, layers: int, px: float, py: float) -> float:
    """The intercept time through the first `layers` layers at the slowness (px, py); NaN past the critical angle."""
    position = (px * px + py * py) / ladder.step  # in rungs
    if layers > _FEW_LAYERS and position < _RUNGS - _CUBIC_RUNGS + 1:
        if position == 0:  # any azimuth serves for the first rung, which is all that counts
            if ladder.filled[0] < layers:
                _fill_rung(ladder, 0, layers, 1.0, 0.0)
            return ladder.sums[0, layers]
        first = max(int(position) - 1, 0)
        for rung in range(first, first + _CUBIC_RUNGS):
            if ladder.filled[rung] < layers:
                _fill_rung(ladder, rung, layers, px, py)
        # Newton's form of the cubic, from the first, second and third differences of the four rungs.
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
    earth: Ladder, background: Ladder, angle: Array, azimuth: Array, depth: Array, rate: Array
) -> None:
    """Fill (trace, horizon) `depth` with where each true layer's base images, and `rate` with d tau / d depth there.

    The ladders of the earth and of the background come empty. `angle` and `azimuth` are (trace,), in degrees.
    An event images where tau_bg(p, psi; z) = tau_true(p, psi), and is NaN if that is nowhere.

    The angle is the phase angle at the image point, so the slowness depends on the background layer that the
    event falls in. Each is tried from the top, and the first to hold the event keeps it.
    """
    depth[:] = np.nan
    thickness = background.thickness
    stiffness = background.stiffness
    true_thickness = earth.thickness
    true_stiffness = earth.stiffness
    for trace in range(len(angle)):
        turn_ladder(background, azimuth, trace)
        turn_ladder(earth, azimuth, trace)
        top = 0.0
        next_horizon = 0
        was_evanescent = False  # at the slowness of the background layer before this one
        for layer in range(len(thickness)):
            is_last = layer == len(thickness) - 1  # it continues downward
            if thickness[layer] == 0 and not is_last:
                continue
            px, py, q = phase_slowness(stiffness[layer], angle[trace], azimuth[trace])
            tau_at_top = ladder_intercept(background, layer, px, py)
            tau = ladder_intercept(earth, next_horizon, px, py)
            for horizon in range(next_horizon, len(true_thickness)):
                if true_thickness[horizon] != 0:
                    tau += 2 * true_thickness[horizon] * vertical_slowness(true_stiffness[horizon], px, py)
                z = top + (tau - tau_at_top) / (2 * q)
                if not (is_last or z <= top + thickness[layer]):
                    break
                next_horizon = horizon + 1
                # An event that would lie in a layer where the wave was evanescent has no image.
                if z >= top or not was_evanescent:
                    depth[trace, horizon] = z
                    rate[trace, horizon] = 2 * q
            was_evanescent = math.isnan(tau + tau_at_top)
            top += thickness[layer]
            if next_horizon == len(true_thickness):
                break
