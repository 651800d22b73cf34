import math

import numpy as np

from azaniso.core._sinc import sample_at
from azaniso.core.axis import Array
from azaniso.core.jit import kernel
from azaniso.medium._slowness import intercept, phase_slowness, vertical_slowness


@kernel
def fill_depth_map(
    h: Array,
    c: Array,
    h_new: Array,
    c_new: Array,
    angle: Array,
    azimuth: Array,
    depths: Array,
    source: Array,
    turned: Array,
) -> None:
    """For each (trace, new depth), the old depth with the same intercept time, and the new phase angle.

    A trace's slowness changes at each interface of the background, so its layers are mapped one after another.
    """
    source[:] = np.nan
    for j in range(len(angle)):
        i, top, blocked = 0, 0.0, False
        for k in range(len(h)):
            base = top + h[k] if k < len(h) - 1 else math.inf
            px, py, q = phase_slowness(c[k], angle[j], azimuth[j])
            above = intercept(h, c, k, px, py)
            m, new_top, tau = 0, 0.0, 0.0
            q_new, new_angle = vertical_slowness(c_new[0], px, py), math.nan
            while i < len(depths) and base > top:
                while m < len(h_new) - 1 and depths[i] > new_top + h_new[m]:
                    if h_new[m] != 0:
                        tau += 2 * h_new[m] * q_new
                    new_top += h_new[m]
                    m += 1
                    q_new, new_angle = vertical_slowness(c_new[m], px, py), math.nan
                z = top + (tau + 2 * q_new * (depths[i] - new_top) - above) / (2 * q)
                if not z <= base:
                    blocked = math.isnan(z)
                    break
                if math.isnan(new_angle):
                    new_angle = math.degrees(math.atan2(math.hypot(px, py), q_new))
                if z >= top or not blocked:
                    source[j, i], turned[j, i] = z, new_angle
                i += 1
            top = base


@kernel
def keep_wavelets_whole(h: Array, h_new: Array, imaged: Array, depths: Array, guard: float, source: Array) -> None:
    """Make the map a plain shift about each new horizon whose old depth, `imaged`, is near an old interface."""
    interfaces, horizons = np.cumsum(h[:-1]), np.cumsum(h_new)
    for m in range(len(h_new)):
        reach = min(guard, h_new[m] / 2, h_new[m + 1] / 2 if m < len(h_new) - 2 else guard)
        first, end = np.searchsorted(depths, horizons[m] - reach), np.searchsorted(depths, horizons[m] + reach)
        for j in range(len(imaged)):
            for interface in interfaces:
                if abs(imaged[j, m] - interface) < reach:
                    for i in range(first, end):
                        source[j, i] = imaged[j, m] + depths[i] - horizons[m]


@kernel
def resample(gather: Array, source: Array, origin: float, step: float, out: Array) -> None:
    for j in range(gather.shape[0]):
        trace = gather[j]
        for i in range(out.shape[1]):
            out[j, i] = sample_at(trace, (source[j, i] - origin) / step)


@kernel
def regrid_angles(gather: Array, turned: Array, angles: Array, out: Array) -> None:
    """Interpolate (azimuth, angle, depth) samples from their new angles to the regular ones, between live traces."""
    out[:] = 0
    for a in range(gather.shape[0]):
        live = np.array([np.any(gather[a, j]) for j in range(len(angles))])
        for i in range(gather.shape[2]):
            j = 0
            for target in range(len(angles)):
                while j < len(angles) - 2 and turned[a, j + 1, i] < angles[target]:
                    j += 1
                share = (angles[target] - turned[a, j, i]) / (turned[a, j + 1, i] - turned[a, j, i])
                if -0.5 <= share <= 1.5:
                    share = min(max(share, 0.0), 1.0)
                    if not (live[j] and live[j + 1]):
                        share = round(share)
                    out[a, target, i] = (1 - share) * gather[a, j, i] + share * gather[a, j + 1, i]
