import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._ladder import ladder_intercept, ladder_of, turn_ladder
from azaniso.medium._slowness import phase_slowness, vertical_slowness
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import sample_at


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
    old = ladder_of(h, c)
    new = ladder_of(h_new, c_new)
    new_tops = np.cumsum(h_new) - h_new
    holder = np.maximum(np.searchsorted(new_tops, depths) - 1, 0)  # the new layer of each depth
    for j in range(len(angle)):
        turn_ladder(old, azimuth, j)
        turn_ladder(new, azimuth, j)
        i = 0
        base = 0.0
        blocked = False
        for k in range(len(h)):
            top = base
            base = top + h[k] if k < len(h) - 1 else math.inf
            if i == len(depths) or not base > top:
                continue
            px, py, q = phase_slowness(c[k], angle[j], azimuth[j])
            above = ladder_intercept(old, k, px, py)
            m = -1
            tau = q_new = new_angle = math.nan
            while i < len(depths):
                if holder[i] != m:
                    m = holder[i]
                    tau = ladder_intercept(new, m, px, py)
                    q_new = vertical_slowness(c_new[m], px, py)
                    new_angle = math.nan
                z = top + (tau + 2 * q_new * (depths[i] - new_tops[m]) - above) / (2 * q)
                if not z <= base:
                    blocked = math.isnan(z)
                    break
                if math.isnan(new_angle):
                    new_angle = math.degrees(math.atan2(math.hypot(px, py), q_new))
                if z >= top or not blocked:
                    source[j, i] = z
                    turned[j, i] = new_angle
                i += 1


@kernel
def keep_wavelets_whole(
    interfaces: Array, horizons: Array, reach: Array, imaged: Array, depths: Array, source: Array
) -> None:
    """Make the map a plain shift within `reach` of each new horizon whose old depth, `imaged`, is near an interface."""
    for m in range(len(horizons)):
        first = np.searchsorted(depths, horizons[m] - reach[m])
        end = np.searchsorted(depths, horizons[m] + reach[m])
        for j in range(len(imaged)):
            for interface in interfaces:
                if abs(imaged[j, m] - interface) < reach[m]:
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
