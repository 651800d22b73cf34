"""Kernels of the rational slowness surface, which `surface` describes.

Slownesses are scaled by vp0, and x is the squared horizontal one. `second`, `fourth` and `sixth` are the surface's
S, E and F at one azimuth. `media` is a `surface.Profile`, which holds each of them as an (azimuth, surface) array.
"""

import math
from typing import Any

from azaniso.data.axis import Array
from azaniso.medium._slowness import phase_slowness
from azaniso.numerics.jit import inline_kernel, kernel

# The surface is held at about 80 degrees, so that intercept times keep rising past a critical angle.
LEAST_VERTICAL = 0.17
# The pole of the rational form lies beyond the horizontal; this keeps slownesses past it on the right branch.
LEAST_DENOMINATOR = 0.1
_LARGEST_X = 2  # Past this the wave is taken as evanescent, since the sixth order could make q real again.
_ANGLE_ITERATIONS = 6  # Each gains more than a digit at 45 degrees in strong anisotropy.


@inline_kernel
def _horizontal_terms(second: float, fourth: float, sixth: float, x: float) -> float:
    """(1 - (vp0 q)²) / x, which is S for a vertical wave."""
    denominator = max(second - fourth * x, LEAST_DENOMINATOR * second)
    return second + fourth * second * x / denominator + sixth * x * x


@kernel
def fill_sixth_order(medium: Array, second: Array, fourth: Array, azimuths: Array, angle: float, sixth: Array) -> None:
    """Fill `sixth` with the F at which the rational form meets the Christoffel equation at one phase `angle`.

    `medium` holds a packed stiffness with vp0 = 1 for each surface. `second`, `fourth` and `sixth` are
    (azimuth, surface). The `azimuths` and the `angle` are in degrees.
    """
    for a in range(len(azimuths)):
        for k in range(len(medium)):
            px, py, q = phase_slowness(medium[k], angle, azimuths[a])
            x = px * px + py * py
            without_sixth = 1 - x * _horizontal_terms(second[a, k], fourth[a, k], 0.0, x)
            missed = (without_sixth - q * q) / x**3
            sixth[a, k] = missed if math.isfinite(missed) else 0.0


@kernel
def fill_intercept_table(media: Any, vp0: Array, times: Array, slownesses: Array, table: Array) -> None:
    """Fill the (azimuth, slowness, interface) `table` with two-way intercept times, in seconds, from 0 at the top.

    Each slab has a surface, a `vp0`, and a two-way vertical time in `times`. It adds that time multiplied by vp0 q.
    The `slownesses` are in seconds per unit of length.
    """
    for a in range(table.shape[0]):
        second = media.second[a]
        fourth = media.fourth[a]
        sixth = media.sixth[a]
        for n in range(len(slownesses)):
            row = table[a, n]
            # The sum has a loop of its own, so that this one can be vectorised.
            for k in range(len(times)):
                x = (slownesses[n] * vp0[k]) ** 2
                vertical2 = 1 - x * _horizontal_terms(second[k], fourth[k], sixth[k], x) if x < _LARGEST_X else 0.0
                row[k + 1] = times[k] * math.sqrt(max(vertical2, LEAST_VERTICAL**2))
            row[0] = 0.0
            for k in range(len(times)):
                row[k + 1] += row[k]


@kernel
def fill_slowness_at_angles(media: Any, angle: Array, azimuth_index: Array, slowness: Array) -> None:
    """Fill the (trace, surface) `slowness` with the vp0 p at which p / q is the tangent of the trace's phase angle.

    Each trace has an `angle` in radians, and the index of its azimuth in `media`.
    """
    second = media.second
    fourth = media.fourth
    sixth = media.sixth
    for j in range(len(angle)):
        a = azimuth_index[j]
        tan2 = math.tan(angle[j]) ** 2
        for k in range(slowness.shape[1]):
            x = tan2 / (1 + tan2 * second[a, k])  # This start is exact for an ellipse.
            for _ in range(_ANGLE_ITERATIONS):
                x = tan2 / (1 + tan2 * _horizontal_terms(second[a, k], fourth[a, k], sixth[a, k], x))
            slowness[j, k] = math.sqrt(max(x, 0.0))
