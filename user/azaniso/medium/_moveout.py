"""The two formulas for nonhyperbolic moveout against offset, as kernels."""

from typing import Any

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel

Real = Any  # float32 or float64

# Plain Python numbers would turn float32 arithmetic into float64, of which a vector holds half as many.
_ONE = np.float32(1)
_TWO = np.float32(2)
_FOUR = np.float32(4)
_EIGHT = np.float32(8)
_TINY = np.float32(1e-20)  # keeps 0 / 0 out of the first sample of a zero-offset trace


@inline_kernel
def moveout_time(t0: Real, h: Real, eta: Real, classic: bool) -> Real:
    """The two-way time in seconds, where h = (offset / vnmo)² is in s². Float32 arguments keep it in float32.

        t² = t0² + h - 4 eta h² / denominator

    `classic` is the formula of Alkhalifah and Tsvankin. The other is the generalized one of Fomel and Stovas, which
    is close to exact in one acoustic VTI layer at any offset.
    """
    t0_squared = t0 * t0
    horizontal = _ONE + _TWO * eta  # (horizontal velocity / vnmo)²
    if classic:
        denominator = _TWO * (t0_squared + horizontal * h)
    else:
        scaled_h = (_ONE + _EIGHT * eta * (_ONE + eta)) / horizontal * h
        root = np.sqrt(t0_squared * (t0_squared + _TWO * scaled_h) + (h / horizontal) ** 2)
        denominator = t0_squared + scaled_h + root
    return np.sqrt(t0_squared + h - _FOUR * eta * h * h / max(denominator, _TINY))


@kernel
def fill_times(t0: Array, h: Array, eta: Array, classic: bool, times: Array) -> None:
    """Fill `times` with the `moveout_time` of each entry of `t0`, `h` and `eta`. All are flat, and equally long."""
    for k in range(len(times)):
        times[k] = moveout_time(t0[k], h[k], eta[k], classic)
