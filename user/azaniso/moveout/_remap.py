"""These kernels map the samples of an angle gather from the depths of an old model to those of a new one.

Depths are in any one unit, and angles and azimuths in degrees.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._ladder import Ladder, ladder_intercept, turn_ladder
from azaniso.medium._slowness import phase_slowness, vertical_slowness
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import sample_at

_EDGE_REACH = 0.5  # of the step between two traces: so far beyond the outermost, its sample still serves


@kernel
def fill_depth_map(
    old: Ladder, new: Ladder, angle: Array, azimuth: Array, depths: Array, old_depth: Array, new_angle: Array
) -> None:
    """For each (trace, new depth), find the `old_depth` with the same intercept time, and the `new_angle` of phase.

    Both are left as they are where the wave is evanescent. `angle` and `azimuth` are (trace,), and `depths` is
    (sample,). A trace's slowness changes at each interface of the old model, so its layers are mapped one by one.
    """
    old_thickness = old.thickness
    old_stiffness = old.stiffness
    new_stiffness = new.stiffness
    new_tops = np.cumsum(new.thickness) - new.thickness
    new_layer_at = np.maximum(np.searchsorted(new_tops, depths) - 1, 0)
    for trace in range(len(angle)):
        turn_ladder(old, azimuth, trace)
        turn_ladder(new, azimuth, trace)
        sample = 0
        base = 0.0
        was_evanescent = False  # at the slowness of the old layer before this one
        for old_layer in range(len(old_thickness)):
            top = base
            base = top + old_thickness[old_layer] if old_layer < len(old_thickness) - 1 else math.inf
            if sample == len(depths) or not base > top:
                continue
            px, py, old_q = phase_slowness(old_stiffness[old_layer], angle[trace], azimuth[trace])
            old_tau_at_top = ladder_intercept(old, old_layer, px, py)

            # These belong to the new layer of the sample, and are worked out only when that changes.
            new_layer = -1
            new_tau_at_top = math.nan
            new_q = math.nan
            phase_angle = math.nan
            while sample < len(depths):
                if new_layer_at[sample] != new_layer:
                    new_layer = new_layer_at[sample]
                    new_tau_at_top = ladder_intercept(new, new_layer, px, py)
                    new_q = vertical_slowness(new_stiffness[new_layer], px, py)
                    phase_angle = math.nan
                tau = new_tau_at_top + 2 * new_q * (depths[sample] - new_tops[new_layer])
                z = top + (tau - old_tau_at_top) / (2 * old_q)
                if not z <= base:  # the sample comes from a deeper layer of the old model, or from none
                    was_evanescent = math.isnan(z)
                    break
                if math.isnan(phase_angle):
                    phase_angle = math.degrees(math.atan2(math.hypot(px, py), new_q))
                if z >= top or not was_evanescent:
                    old_depth[trace, sample] = z
                    new_angle[trace, sample] = phase_angle
                sample += 1


@kernel
def keep_wavelets_whole(
    interfaces: Array, horizons: Array, reach: Array, imaged: Array, depths: Array, old_depth: Array
) -> None:
    """Make the (trace, sample) map `old_depth` a plain shift about each horizon that was imaged near an interface.

    `interfaces` are depths in the old model. `horizons` are depths in the new one, each with its `reach`, and
    (trace, horizon) `imaged` holds their old depths. `depths` is (sample,).
    """
    for horizon in range(len(horizons)):
        first = np.searchsorted(depths, horizons[horizon] - reach[horizon])
        end = np.searchsorted(depths, horizons[horizon] + reach[horizon])
        for trace in range(len(imaged)):
            for interface in interfaces:
                if abs(imaged[trace, horizon] - interface) < reach[horizon]:
                    for sample in range(first, end):
                        old_depth[trace, sample] = imaged[trace, horizon] + depths[sample] - horizons[horizon]


@kernel
def resample(gather: Array, old_depth: Array, origin: float, step: float, out: Array) -> None:
    """Fill `out` with the gather at each `old_depth`, or 0 where that is NaN. All three are (trace, sample).

    The gather's first sample lies at the depth `origin`, and the rest follow every `step`.
    """
    for j in range(gather.shape[0]):
        trace = gather[j]
        for i in range(out.shape[1]):
            out[j, i] = sample_at(trace, (old_depth[j, i] - origin) / step)


@kernel
def regrid_angles(gather: Array, new_angle: Array, angles: Array, out: Array) -> None:
    """Interpolate samples that lie at `new_angle` onto the regular (angle,) `angles`, into `out`.

    The other three arrays are (azimuth, angle, sample). Beside a dead trace the nearer sample is taken, unmixed.
    """
    out[:] = 0
    for azimuth in range(gather.shape[0]):
        live = np.array([np.any(gather[azimuth, j]) for j in range(len(angles))])
        for sample in range(gather.shape[2]):
            inner = 0  # of the two traces between which the target lies
            for target in range(len(angles)):
                while inner < len(angles) - 2 and new_angle[azimuth, inner + 1, sample] < angles[target]:
                    inner += 1
                outer = inner + 1
                inner_angle = new_angle[azimuth, inner, sample]
                share = (angles[target] - inner_angle) / (new_angle[azimuth, outer, sample] - inner_angle)
                if -_EDGE_REACH <= share <= 1 + _EDGE_REACH:
                    share = min(max(share, 0.0), 1.0)
                    if not (live[inner] and live[outer]):
                        share = round(share)
                    inner_value = gather[azimuth, inner, sample]
                    outer_value = gather[azimuth, outer, sample]
                    out[azimuth, target, sample] = (1 - share) * inner_value + share * outer_value
