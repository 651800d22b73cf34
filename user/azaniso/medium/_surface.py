"""Kernels of the rational slowness surface. Slownesses are scaled by vp0, and x is the squared horizontal one."""

import math
from typing import Any

from azaniso.data.axis import Array
from azaniso.medium._slowness import phase_slowness
from azaniso.numerics.jit import inline_kernel, kernel

# The surface is held at about 80 degrees, so that intercept times keep rising past a critical angle.
LEAST_VERTICAL = 0.17
# The pole of the rational form lies beyond the horizontal; this keeps slownesses past it on the right branch.
LEAST_DENOMINATOR = 0.1
_ANGLE_ITERATIONS = 6  # each gains more than a digit at 45 degrees in strong anisotropy


@inline_kernel
def _horizontal_terms(second: float, fourth: float, sixth: float, x: float) -> float:
    """1 - (vp0 q)², over x."""
    return second + fourth * second * x / max(second - fourth * x, LEAST_DENOMINATOR * second) + sixth * x * x


@kernel
def fill_sixth_order(medium: Array, second: Array, fourth: Array, azimuths: Array, angle: float, sixth: Array) -> None:
    """The (azimuth, surface) F with which the form meets each packed stiffness at a phase angle in degrees."""
    for a in range(len(azimuths)):
        for k in range(len(medium)):
            px, py, q = phase_slowness(medium[k], angle, azimuths[a])
            x = px * px + py * py
            missed = (1 - x * _horizontal_terms(second[a, k], fourth[a, k], 0.0, x) - q * q) / x**3
            sixth[a, k] = missed if math.isfinite(missed) else 0.0


@kernel
def fill_intercept_table(media: Any, vp0: Array, times: Array, slownesses: Array, table: Array) -> None:
    """(azimuth, slowness, interface) running sums of each slab's two-way time, in seconds, times its vp0 q."""
    for a in range(table.shape[0]):
        second, fourth, sixth = media.second[a], media.fourth[a], media.sixth[a]
        for n in range(len(slownesses)):
            row = table[a, n]
            for k in range(len(times)):
                x = (slownesses[n] * vp0[k]) ** 2
                square = 1 - x * _horizontal_terms(second[k], fourth[k], sixth[k], x) if x < 2 else 0.0
                row[k + 1] = times[k] * math.sqrt(max(square, LEAST_VERTICAL**2))
            row[0] = 0.0
            for k in range(len(times)):
                row[k + 1] += row[k]


@kernel
def fill_slowness_at_angles(media: Any, angle: Array, azimuth_index: Array, slowness: Array) -> None:
    """The (trace, surface) vp0 p at which p / q is the tangent of each trace's angle, in radians."""
    for j in range(len(angle)):
        a = azimuth_index[j]
        tan2 = math.tan(angle[j]) ** 2
        for k in range(slowness.shape[1]):
            x = tan2 / (1 + tan2 * media.second[a, k])
            for _ in range(_ANGLE_ITERATIONS):
                x = tan2 / (1 + tan2 * _horizontal_terms(media.second[a, k], media.fourth[a, k], media.sixth[a, k], x))
            slowness[j, k] = math.sqrt(max(x, 0.0))
