"""Nonhyperbolic moveout against offset."""

from typing import Any

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel

Real = Any  # float32 or float64
_ONE, _TWO, _FOUR, _EIGHT = np.float32(1), np.float32(2), np.float32(4), np.float32(8)


@inline_kernel
def moveout_time(t0: Real, square: Real, eta: Real, classic: bool) -> Real:
    """The time at squared offset over squared NMO velocity `square`. Float32 arguments keep it in float32.

    `classic` is the formula of Alkhalifah and Tsvankin. The other is the generalized one of Fomel and Stovas, which
    is close to exact in one acoustic VTI layer at any offset.
    """
    base, horizontal = t0 * t0, _ONE + _TWO * eta
    if classic:
        below = _TWO * (base + horizontal * square)
    else:
        bent = (_ONE + _EIGHT * eta * (_ONE + eta)) / horizontal * square
        below = base + bent + np.sqrt(base * (base + _TWO * bent) + (square / horizontal) ** 2)
    return np.sqrt(base + square - _FOUR * eta * square * square / max(below, np.float32(1e-20)))


@kernel
def fill_times(t0: Array, square: Array, eta: Array, classic: bool, times: Array) -> None:
    for k in range(len(times)):
        times[k] = moveout_time(t0[k], square[k], eta[k], classic)
