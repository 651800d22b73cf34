"""This module corrects the slowness of picks on gathers that were binned by ray, as Kirchhoff migration makes them.

Such a pick keeps the offset of the background's ray, where one on a plane-wave gather keeps its slowness. The two
agree to first order in the moveout. The true slowness is the slope of time against that offset.
Arrays are (location, pick), and an offset is the complex number x + iy.
"""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.kinematics import pick_slowness
from azaniso.medium.layers import Layers
from azaniso.moveout.surfaces import even_terms, robust_fit
from azaniso.numerics.robust import masked_median

# The steps of the finite differences: in degrees, and as a share of twice the event's depth.
_ANGLE_STEP = 1e-4
_OFFSET_STEP = 1e-6
_LEAST_ANGLE = 0.01  # degrees; at normal incidence, a step in azimuth would change nothing
_SURFACE_ORDER = 6  # of the polynomial through the picks: one order beyond the moveout that is to be measured
_FINEST_PICK = 5e-4  # of twice the event's depth: a pick this near to that surface is never an outlier


class SlownessShift(NamedTuple):
    """What to add to the slowness and to the intercept time of each pick."""

    px: Array
    py: Array
    tau: Array


def slowness_shift(
    background: Layers, depth: Array, guide: Array, angle: Array, azimuth: Array, *, rate: Array, weight: Array
) -> SlownessShift:
    """The slope of the residual time against offset, from a smooth surface through the picks.

    `rate` is d tau / d depth. The time tau + p . x is kept, so an error in the slope costs only its square.
    """
    offset = _ray_offsets(background, depth, guide, angle, azimuth)
    live = weight > 0
    depth = np.where(live, depth, 0)
    event_depth = np.nan_to_num(masked_median(depth, live), nan=1.0)[:, None]
    path = 2 * event_depth

    def terms_at(x: Array) -> Array:
        sine = x / np.hypot(np.abs(x), path)  # of a straight ray's angle, which stays bounded at long offsets
        return even_terms(sine, _SURFACE_ORDER)

    terms = terms_at(offset)
    surface = robust_fit(terms, depth - event_depth, weight, _FINEST_PICK * np.abs(path) + 1e-30)
    step = _OFFSET_STEP * path

    def slope_along(direction: complex) -> Array:
        deeper_by = ((terms_at(offset + step * direction) - terms) @ surface.coefficients)[..., 0]
        return live * rate * deeper_by / step

    px = slope_along(1)
    py = slope_along(1j)
    return SlownessShift(px=px, py=py, tau=-(px * offset.real + py * offset.imag))


def _ray_offsets(background: Layers, depth: Array, guide: Array, angle: Array, azimuth: Array) -> Array:
    """The offset of the background's ray to each pick, which is minus the gradient of tau by slowness."""
    angle = np.maximum(angle, _LEAST_ANGLE)
    at_pick = pick_slowness(background, depth, guide, angle, azimuth)
    # A step a in angle and a step b in azimuth each give one equation, d tau = -(x dpx + y dpy).
    a_px, a_py, a_tau, _ = pick_slowness(background, depth, guide, angle + _ANGLE_STEP, azimuth) - at_pick
    b_px, b_py, b_tau, _ = pick_slowness(background, depth, guide, angle, azimuth + _ANGLE_STEP) - at_pick
    determinant = a_px * b_py - a_py * b_px
    x_numerator = b_tau * a_py - a_tau * b_py
    y_numerator = a_tau * b_px - b_tau * a_px
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.nan_to_num((x_numerator + 1j * y_numerator) / determinant)
