"""Picks on gathers that were binned by ray, as Kirchhoff migration makes them.

Such a pick keeps the offset of the background's ray, where one on a plane-wave gather keeps its slowness. The two
agree to first order in the moveout. The true slowness is the slope of time against that offset.
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.kinematics import pick_slowness
from azaniso.medium.layers import Layers
from azaniso.moveout.surfaces import even_terms, robust_fit
from azaniso.numerics.robust import masked_median

_NUDGE = 1e-4  # degrees


def _offsets(background: Layers, depth: Array, guide: Array, angle: Array, azimuth: Array) -> Array:
    """x + iy: minus the gradient of tau by slowness."""
    angle = np.maximum(angle, 0.01)
    base, *moved = (
        pick_slowness(background, depth, guide, angle + a, azimuth + b) for a, b in ((0, 0), (_NUDGE, 0), (0, _NUDGE))
    )
    (ax, ay, a_tau, _), (bx, by, b_tau, _) = (part - base for part in moved)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.nan_to_num(((b_tau * ay - a_tau * by) + 1j * (a_tau * bx - b_tau * ax)) / (ax * by - ay * bx))


def slowness_shift(
    background: Layers, depth: Array, guide: Array, angle: Array, azimuth: Array, rate: Array, weight: Array
) -> tuple[Array, Array, Array]:
    """What to add to px, py and tau of (location, pick) picks. An error in the slope costs only its square."""
    offset, live = _offsets(background, depth, guide, angle, azimuth), weight > 0
    depth = np.where(live, depth, 0)
    scale = 2 * np.nan_to_num(masked_median(depth, live), nan=1.0)[:, None]

    def design(x: Array) -> Array:
        return even_terms(x / np.hypot(np.abs(x), scale), 6)

    terms = design(offset)
    fit = robust_fit(terms, depth - scale / 2, weight, 5e-4 * np.abs(scale) + 1e-30)[0]
    px, py = (
        live * rate * ((design(offset + 1e-6 * scale * way) - terms) @ fit)[..., 0] / (1e-6 * scale) for way in (1, 1j)
    )
    return px, py, -(px * offset.real + py * offset.imag)
