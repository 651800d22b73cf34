"""Statistics that outliers do not sway."""

import numpy as np

from azaniso.data.axis import Array

# The median absolute value of a standard normal variable: a median misfit over this is a standard deviation.
MEDIAN_OF_ABSOLUTE_NORMAL = 0.6745
# The median of its square, which is chi-squared with one degree of freedom.
MEDIAN_OF_SQUARED_NORMAL = 0.455
# In standard deviations. With this cut-off Tukey's biweight is 95% as efficient as least squares on normal noise.
_TUKEY_CUTOFF = 4.685
# Huber's weight leaves residuals alone up to the square root of this: 1.4 standard deviations, near his usual 1.345.
_HUBER_SCORE = 2


def masked_median(values: Array, mask: Array) -> Array:
    """The median over the last axis of the entries in the mask; NaN where there are none."""
    count = mask.sum(axis=-1, keepdims=True)
    ordered = np.sort(np.where(mask, values, np.inf), axis=-1)
    lower = np.take_along_axis(ordered, np.maximum((count - 1) // 2, 0), axis=-1)
    upper = np.take_along_axis(ordered, count // 2, axis=-1)
    return np.where(count > 0, (lower + upper) / 2, np.nan)[..., 0]


def robust_std(misfit: Array, mask: Array) -> Array:
    """The standard deviation over the last axis of misfits about zero, from their median size; 0 if there are none."""
    return np.nan_to_num(masked_median(np.abs(misfit), mask)) / MEDIAN_OF_ABSOLUTE_NORMAL


def robust_weight(score: Array, settled: bool) -> Array:
    """The share of its weight that a datum keeps, where `score` is its squared residual over its variance.

    Until a fit has `settled`, Huber's weight only damps large residuals, so that a poor start cannot cut off good
    data. After that Tukey's weight cuts outliers off altogether.
    """
    if settled:
        return np.maximum(1 - score / _TUKEY_CUTOFF**2, 0) ** 2
    return 1 / np.sqrt(np.maximum(score / _HUBER_SCORE, 1))


def typical_spacing(points: Array, stride: int = 1) -> float:
    """The median distance from a point to its nearest neighbour, over every `stride`-th of (point, coordinate)."""
    from scipy.spatial import KDTree

    distances, _ = KDTree(points).query(points[::stride], k=2)
    return float(np.median(distances[:, 1]))  # the nearest of all is the point itself
