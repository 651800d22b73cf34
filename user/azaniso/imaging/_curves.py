"""The curve along which one trace is added to one column of the image, worked out at the depths of the tables.

A `curve` is a (quantity, depth) float32 array. The loops here are written so that the compiler vectorises them: they
keep to single precision, which is why each number is wrapped in `F32`, and they call no library function but the root.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.imaging._lookup import T_PX, T_PX_CHANGE, T_PY, T_PY_CHANGE, T_PZ, T_SQUARED
from azaniso.numerics.jit import inline_kernel, kernel

F32 = np.float32

# The quantities of a curve.
TIME = 0  # the two-way time, as an index into the filtered trace
SLOPE = 1  # its derivative, per depth step of the tables
WEIGHT = 2  # for spreading, the aperture and the dip
MUTE = 3  # a further weight for the reflection angle, which angle gathers go without
WIDTH = 4  # the half-width of the anti-alias triangle, in samples of the filtered trace
ANGLE = 5  # the reflection angle, as an index into the angle gather
AZIMUTH = 6  # its azimuth, as a positive index that wraps around the gather's azimuths
CURVE_SIZE = 7

# The outer third of the dips and the outer sixth of the angles are faded, since a sharp edge would ring in the image.
_DIP_FADE_PARTS = 3
_ANGLE_FADE_PARTS = 6


def _fitted_arctan() -> tuple[Any, ...]:
    """The coefficients of arctan(r) / r as a quartic in r², for r up to 1, with the highest power first."""
    ratio = np.linspace(0.01, 1, 99)
    return tuple(np.polyfit(ratio**2, np.arctan(ratio) / ratio, 4).astype(F32))


_ARCTAN = _fitted_arctan()


class SummationLimits(NamedTuple):
    """What is the same for every trace and column. Samples are those of the filtered traces, and angles are in radians."""

    samples_per_second: float
    first_sample: float  # the time at which a filtered trace starts, in samples
    stride: int  # depths of the image for each depth of the tables
    node_spacing: float  # the distance between the depths of the tables
    aperture: float
    max_dip: float
    max_angle: float
    antialias_distance: float  # a sample is smoothed over the time that its curve moves in this distance
    is_line: bool
    first_angle: float  # of the angle gathers
    angle_step: float
    first_azimuth: float
    azimuths_per_radian: float


@inline_kernel
def _arctan(opposite: Any, adjacent: Any) -> Any:
    """The angle of a right triangle within 1e-4 radians, for sides that are not negative."""
    ratio = min(opposite, adjacent) / (max(opposite, adjacent) + F32(1e-30))
    s = ratio * ratio
    c4, c3, c2, c1, c0 = _ARCTAN
    angle = ratio * ((((c4 * s + c3) * s + c2) * s + c1) * s + c0)
    return F32(math.pi / 2) - angle if opposite > adjacent else angle


@inline_kernel
def fade(inside: Any) -> Any:
    """A weight that rises smoothly from 0 to 1 as `inside` does, and is level beyond. NaN gives 0."""
    u = min(inside, F32(1)) if inside > 0 else F32(0)
    return u * u * (F32(3) - F32(2) * u)


@kernel
def fill_times(source: Array, receiver: Array, limits: SummationLimits, taper: float, curve: Array) -> None:
    """Fill TIME, SLOPE, WIDTH and WEIGHT of a curve, from the (field, depth) tables of the source and the receiver.

    `taper` is the weight of the trace for its place in the aperture.
    """
    rate = F32(limits.samples_per_second)
    first_sample = F32(limits.first_sample)
    node_spacing = F32(limits.node_spacing)
    antialias_distance = F32(limits.antialias_distance)
    fade_per_dip = F32(_DIP_FADE_PARTS / limits.max_dip)
    for k in range(source.shape[1]):
        # Each field is t times a quantity, so these factors give the quantity for each leg.
        per_ts = F32(1) / math.sqrt(source[T_SQUARED, k])
        per_tr = F32(1) / math.sqrt(receiver[T_SQUARED, k])
        time = source[T_SQUARED, k] * per_ts + receiver[T_SQUARED, k] * per_tr
        # The sum of the slownesses at the image point is normal to the reflector that this trace would image.
        px = source[T_PX, k] * per_ts + receiver[T_PX, k] * per_tr
        py = source[T_PY, k] * per_ts + receiver[T_PY, k] * per_tr
        pz = source[T_PZ, k] * per_ts + receiver[T_PZ, k] * per_tr
        # Their sum at the surface is how fast the time changes from one midpoint to the next.
        surface_px = px - source[T_PX_CHANGE, k] * per_ts - receiver[T_PX_CHANGE, k] * per_tr
        surface_py = py - source[T_PY_CHANGE, k] * per_ts - receiver[T_PY_CHANGE, k] * per_tr
        curve[TIME, k] = time * rate - first_sample
        curve[SLOPE, k] = pz * rate * node_spacing
        curve[WIDTH, k] = math.sqrt(surface_px * surface_px + surface_py * surface_py) * antialias_distance * rate
        dip = _arctan(math.sqrt(px * px + py * py), abs(pz))
        dip_weight = fade(F32(_DIP_FADE_PARTS) - dip * fade_per_dip)
        spreading = math.sqrt(time) if limits.is_line else time
        curve[WEIGHT, k] = F32(taper) * dip_weight / spreading


@kernel
def fill_angles(source: Array, receiver: Array, limits: SummationLimits, curve: Array) -> None:
    """Fill MUTE, ANGLE and AZIMUTH of a curve, from the (field, depth) tables of the source and the receiver.

    The reflection angle is half that between the two slownesses, and the azimuth is that of their difference.
    """
    fade_per_angle = F32(_ANGLE_FADE_PARTS / limits.max_angle)
    first_angle = F32(limits.first_angle)
    angles_per_radian = F32(1 / limits.angle_step)
    first_azimuth = F32(limits.first_azimuth)
    azimuths_per_radian = F32(limits.azimuths_per_radian)
    for k in range(source.shape[1]):
        sx = source[T_PX, k]
        sy = source[T_PY, k]
        sz = source[T_PZ, k]
        rx = receiver[T_PX, k]
        ry = receiver[T_PY, k]
        rz = receiver[T_PZ, k]
        per_source_length = F32(1) / math.sqrt(sx * sx + sy * sy + sz * sz)
        per_receiver_length = F32(1) / math.sqrt(rx * rx + ry * ry + rz * rz)
        # The chord between the two unit vectors is twice the sine of the reflection angle.
        x = sx * per_source_length - rx * per_receiver_length
        y = sy * per_source_length - ry * per_receiver_length
        z = sz * per_source_length - rz * per_receiver_length
        chord_squared = x * x + y * y + z * z
        angle = _arctan(math.sqrt(chord_squared), math.sqrt(F32(4) - chord_squared))
        from_x_axis = _arctan(abs(y), abs(x))
        azimuth = from_x_axis if x * y > 0 else -from_x_axis
        curve[MUTE, k] = fade(F32(_ANGLE_FADE_PARTS) - angle * fade_per_angle)
        curve[ANGLE, k] = (angle - first_angle) * angles_per_radian
        curve[AZIMUTH, k] = (azimuth - first_azimuth + F32(2 * math.pi)) * azimuths_per_radian
