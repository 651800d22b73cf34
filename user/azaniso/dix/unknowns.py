"""A layer's unknowns as one vector, for the fits."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.stiffness import is_physical, turned_to_slow_axis

NAMES = ("delta1", "delta2", "delta3", "eps1", "eps2", "azimuth")
RANDOM_AZIMUTH = 180 / np.sqrt(12)
STEPS = np.array([1e-6] * 5 + [1e-4])


def parameters(unknowns: Array, vp0: Array, shear_ratio: Array) -> dict[str, Array]:
    """`shear_ratio` is (vs0 / vp0)²."""
    return {"vp0": vp0, "vs0": vp0 * np.sqrt(shear_ratio), **{name: unknowns[..., k] for k, name in enumerate(NAMES)}}


def vector(values: dict[str, Array]) -> Array:
    return np.stack([values[name] for name in NAMES], axis=-1)


def bearable_shear(unknowns: Array, shear_ratio: Array) -> Array:
    """The ratio, lowered where the layer's deltas leave no room for it."""
    delta1, delta2, delta3, eps1, eps2, _ = np.moveaxis(1 + 2 * unknowns, -1, 0)
    return np.clip(shear_ratio, 0, 0.9 * np.maximum(np.min([delta1, delta2, delta3 * eps2, eps1, eps2], axis=0), 0))


def physical(unknowns: Array, shear_ratio: Array) -> Array:
    return is_physical(parameters(unknowns, np.ones_like(shear_ratio), shear_ratio))


def standard_form(unknowns: Array, covariance: Array, shear_ratio: Array) -> tuple[Array, Array]:
    """The unknowns with x1 along the slow direction, and their standard errors."""

    def turned(values: Array) -> Array:
        return vector(turned_to_slow_axis(parameters(values, np.ones_like(shear_ratio), shear_ratio)))

    result = turned(unknowns)
    swapped = np.abs((result[..., 5] - unknowns[..., 5] + 90) % 180 - 90) > 45
    slopes = np.zeros(covariance.shape) + np.eye(6)[[1, 0, 2, 4, 3, 5]]
    for k in (2, 3, 4):  # delta3 is measured from the x1 axis, so turning mixes it with both eps
        slopes[..., 2, k] = (turned(unknowns + STEPS * np.eye(6)[k])[..., 2] - result[..., 2]) / STEPS[k]
    slopes = np.where(swapped[..., None, None], slopes, np.eye(6))
    std = np.sqrt(np.abs(np.einsum("...ij,...jk,...ik->...i", slopes, covariance, slopes)))
    # Which of the two symmetry planes is the slow one is in doubt unless the deltas differ for sure.
    split = covariance[..., 0, 0] + covariance[..., 1, 1] - 2 * covariance[..., 0, 1]
    doubt = np.exp(-0.5 * np.minimum((result[..., 0] - result[..., 1]) ** 2 / np.maximum(split, 1e-14), 200))
    std[..., 5] = np.minimum(np.sqrt(std[..., 5] ** 2 + doubt * RANDOM_AZIMUTH**2), RANDOM_AZIMUTH)
    return result, std
