"""The six unknowns of an orthorhombic layer as one vector, on the last axis of an array, and the layers of a fit.

P-wave moveout gives three deltas, two epsilons and the azimuth of the x1 axis. It cannot give vp0, and says little of
vs0, which is carried beside the unknowns as the shear ratio (vs0 / vp0)².
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.stiffness import is_physical, turned_to_slow_axis

NAMES = ("delta1", "delta2", "delta3", "eps1", "eps2", "azimuth")
COUNT = len(NAMES)
DELTA1, DELTA2, DELTA3, EPS1, EPS2, AZIMUTH = range(COUNT)
VERTICAL_DELTAS = slice(DELTA1, DELTA3)  # the two that make the NMO ellipse
FOURTH_ORDER = slice(DELTA3, AZIMUTH)  # the three that only the fourth order of moveout measures

RANDOM_AZIMUTH = 180 / np.sqrt(12)  # degrees: the standard deviation of an azimuth about which nothing is known

_TURNED = [DELTA2, DELTA1, DELTA3, EPS2, EPS1, AZIMUTH]  # a turn by 90 degrees swaps the two vertical planes
_MOST_SHEAR = 0.9  # of the ratio at which the stiffness would cease to be real, to leave a margin
_SURELY_APART = 200  # a squared difference over its variance; capping it there keeps its exponential from underflow


def filled(anisotropy: float, azimuth: float) -> Array:
    """A vector with one value for the deltas and epsilons, and another for the azimuth."""
    return np.where(np.arange(COUNT) == AZIMUTH, azimuth, anisotropy)


# The steps of finite differences. The azimuth is in degrees, and needs a longer one.
STEPS = filled(anisotropy=1e-6, azimuth=1e-4)


@dataclass(frozen=True)
class FittedLayers:
    """The layers of a block of locations, as (location, layer, ...) arrays. Refinement overwrites them in place."""

    vp0: Array  # the background's mean over the layer's time
    dt: Array  # two-way time
    unknowns: Array  # (..., 6)
    covariance: Array  # (..., 6, 6)
    shear_ratio: Array
    flag: Array
    second_only: Array  # whether the fourth order was missing, so that the background's eta stood in for it
    misfit: Array  # of the eight parameters, in standard errors
    converged: Array  # whether the fit to the eight did


def parameters(unknowns: Array, vp0: Array, shear_ratio: Array) -> dict[str, Array]:
    """Tsvankin's parameters by name, as `azaniso.medium` takes them."""
    named = {name: unknowns[..., k] for k, name in enumerate(NAMES)}
    return {"vp0": vp0, "vs0": vp0 * np.sqrt(shear_ratio), **named}


def vector(values: dict[str, Array]) -> Array:
    """The unknowns among named parameters."""
    return np.stack([values[name] for name in NAMES], axis=-1)


def bearable_shear(unknowns: Array, shear_ratio: Array) -> Array:
    """The ratio, lowered where it would pass any of the layer's squared NMO or horizontal velocities over vp0²."""
    factor = 1 + 2 * unknowns
    squared_velocities = [
        factor[..., DELTA1],
        factor[..., DELTA2],
        factor[..., DELTA3] * factor[..., EPS2],  # delta3 is relative to the velocity along x1
        factor[..., EPS1],
        factor[..., EPS2],
    ]
    slowest = np.maximum(np.min(squared_velocities, axis=0), 0)
    return np.clip(shear_ratio, 0, _MOST_SHEAR * slowest)


def physical(unknowns: Array, shear_ratio: Array) -> Array:
    """Whether each layer carries a P-wave."""
    return is_physical(parameters(unknowns, np.ones_like(shear_ratio), shear_ratio))


def _turned(unknowns: Array, shear_ratio: Array) -> Array:
    return vector(turned_to_slow_axis(parameters(unknowns, np.ones_like(shear_ratio), shear_ratio)))


def standard_form(unknowns: Array, covariance: Array, shear_ratio: Array) -> tuple[Array, Array]:
    """The unknowns with x1 along the slow direction, so that delta2 <= delta1, and their standard errors."""
    standard = _turned(unknowns, shear_ratio)
    turn = (standard[..., AZIMUTH] - unknowns[..., AZIMUTH] + 90) % 180 - 90
    was_turned = np.abs(turn) > 45

    # The derivatives of the standard form carry the covariance over to it.
    identity = np.eye(COUNT)
    slopes = np.zeros(covariance.shape) + identity[_TURNED]
    for k in (DELTA3, EPS1, EPS2):  # delta3 is measured from the x1 axis, so turning mixes it with both epsilons
        nudged = _turned(unknowns + STEPS * identity[k], shear_ratio)
        slopes[..., DELTA3, k] = (nudged[..., DELTA3] - standard[..., DELTA3]) / STEPS[k]
    slopes = np.where(was_turned[..., None, None], slopes, identity)
    std = np.sqrt(np.abs(np.einsum("...ij,...jk,...ik->...i", slopes, covariance, slopes)))

    variance = std[..., AZIMUTH] ** 2 + _doubt_of_slow_plane(standard, covariance) * RANDOM_AZIMUTH**2
    std[..., AZIMUTH] = np.minimum(np.sqrt(variance), RANDOM_AZIMUTH)
    return standard, std


def _doubt_of_slow_plane(unknowns: Array, covariance: Array) -> Array:
    """From 0 to 1. Which of the two symmetry planes is the slow one is in doubt unless their deltas surely differ."""
    difference = unknowns[..., DELTA1] - unknowns[..., DELTA2]
    variance = covariance[..., DELTA1, DELTA1] + covariance[..., DELTA2, DELTA2] - 2 * covariance[..., DELTA1, DELTA2]
    score = difference**2 / np.maximum(variance, 1e-14)
    return np.exp(-0.5 * np.minimum(score, _SURELY_APART))
