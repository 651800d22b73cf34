"""This module holds what the kernels of `follow_event` share: the event as it stands, and sums over rings.

Traces are numbered as in the mesh, in order of angle. Positions and wavelengths are in samples.
"""

import math
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import cut_window


class Event(NamedTuple):
    """One event on the traces of a gather. Each step of the picker improves these arrays in place."""

    position: Array  # (trace,)
    sign: Array  # (trace,): 1 where it has the polarity of the inner stack, and -1 where that is reversed
    present: Array  # (trace,): whether it may be there; at first, whether the trace is live
    semblance: Array  # (trace,): its squared correlation with the pilot
    windows: Array  # (trace, lag) float32: the samples about `position` when `cut_windows` last ran


class Window(NamedTuple):
    """The window in which traces are compared."""

    taper: Array  # (lag,) float32 weights, of an odd length
    wavelength: float  # of the event


@kernel
def cut_windows(gather: Array, order: Array, wanted: Array, position: Array, windows: Array) -> None:
    """Fill (trace, lag) `windows` with the samples about each `position`, or with zeros where it is not `wanted`.

    `gather` is (trace, sample), and `order` says which of its traces each window is cut from.
    """
    for i in range(len(order)):
        centre = position[i] if wanted[i] else math.nan
        cut_window(gather[order[i]], centre, windows[i])


@kernel
def add_scaled(target: Array, factor: float, source: Array) -> None:
    """`target += factor * source` for two rows, without the temporary array that NumPy's form would allocate."""
    for k in range(len(target)):
        target[k] = target[k] + factor * source[k]


@kernel
def scale(target: Array, factor: float) -> None:
    """Multiply a row by `factor`, in place."""
    for k in range(len(target)):
        target[k] = factor * target[k]


@kernel
def blend(target: Array, keep: float, source: Array, add: float) -> None:
    """`target = keep * target + add * source` in place, for contiguous arrays of any one shape."""
    flat_target = target.reshape(-1)
    flat_source = source.reshape(-1)
    for k in range(len(flat_target)):
        flat_target[k] = keep * flat_target[k] + add * flat_source[k]


@kernel
def stack_windows(windows: Array, sign: Array) -> Array:
    """The (lag,) float32 sum of (trace, lag) windows, each turned to one polarity by its `sign`."""
    stack = np.zeros(windows.shape[1], np.float32)
    for i in range(len(windows)):
        add_scaled(stack, sign[i], windows[i])
    return stack


@kernel
def spread_over_rings(values: Array, ring_memory: Array) -> None:
    """Add to each of (ring, ...) values those of all other rings, fading with distance.

    They come from both sides, so they are made to fade twice as fast as `ring_memory` says.
    """
    from_outside = np.zeros_like(values)
    carried = np.zeros_like(values[0])
    for ring in range(len(values) - 1, 0, -1):
        fade = ring_memory[ring] ** 2
        blend(carried, fade, values[ring], fade)
        blend(from_outside[ring - 1], 0.0, carried, 1.0)
    for ring in range(1, len(values)):
        blend(values[ring], 1.0, values[ring - 1], ring_memory[ring] ** 2)
    blend(values, 1.0, from_outside, 1.0)
