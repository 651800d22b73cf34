"""This module measures the noise of picks from their residuals. Arrays are (location, pick)."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.robust import robust_std, robust_weight

# The noise may change with angle, so it is measured in bands that hold equal numbers of picks. Its correlation is
# measured in the cells that sectors of azimuth cut from them. More of either would leave fewer picks in each.
_BANDS = 6
_SECTORS = 8
_CLIP = 3  # standard deviations: a larger residual counts as this much in the variance of its band
_POOLED_PICKS = 20  # a band's variance is drawn toward that of all picks, as if it had so many more with that variance
# The cells of independent picks have a variance ratio near 1, and above it by chance. The ratio is believed in full
# from this value on. Below, a straight line leads down to no allowance, which is reached at a ratio of 1.44.
_SURE_RATIO = 1.8
_RAMP_SLOPE = _SURE_RATIO / (_SURE_RATIO - 1)


def sums_by(label: Array, values: Array, labels: int) -> Array:
    """(location, label) sums of the values, each of which has a `label` from 0 to `labels` - 1."""
    first_of_location = labels * np.arange(len(label))[:, None]
    cell = (label + first_of_location).ravel()
    return np.bincount(cell, values.ravel(), minlength=labels * len(label)).reshape(-1, labels)


class PickNoise:
    """Turns residuals into inverse variances: by band of angle, with outliers cut and correlation allowed for."""

    def __init__(self, weight: Array, angle: Array, azimuth: Array, floor: Array, unknowns: int) -> None:
        """`floor` is the least standard deviation at each location, and `unknowns` is the number that are fitted."""
        self._weight = weight
        self._live = weight > 0
        self._floor = floor[:, None]
        self._unknowns = unknowns

        count = self._live.sum(axis=1, keepdims=True)
        by_angle = np.argsort(np.where(self._live, angle, np.inf), axis=1, kind="stable")
        rank = np.argsort(by_angle, axis=1)
        self._band = np.minimum(rank * _BANDS // np.maximum(count, 1), _BANDS - 1)
        sector = (azimuth % 180 * _SECTORS / 180).astype(int) % _SECTORS
        self._cell = self._band * _SECTORS + sector
        # The fit takes up part of the noise, so the residuals understate it.
        self._understatement = np.maximum(count, 1) / np.maximum(count - unknowns, 1)

    def precision(self, residual: Array, settled: bool = True) -> Array:
        """The inverse variance of each pick. Until the fit has `settled`, outliers are damped rather than cut."""
        size = np.abs(residual) * np.sqrt(self._weight)
        variance = self._band_variance(size)
        precision = self._weight * robust_weight(size**2 / variance, settled) / variance
        return precision / self._correlation_factor(residual, precision)

    def _band_variance(self, size: Array) -> Array:
        """For each pick, the variance of the weighted residuals in its band."""
        overall = np.maximum(robust_std(size, self._live)[:, None], self._floor)
        clipped = np.minimum(size, _CLIP * overall) ** 2
        sum_of_squares = sums_by(self._band, clipped, _BANDS) + _POOLED_PICKS * overall**2
        count = sums_by(self._band, self._live, _BANDS) + _POOLED_PICKS
        variance = np.maximum(sum_of_squares / count * self._understatement, self._floor**2)
        return np.take_along_axis(variance, self._band, axis=1)

    def _correlation_factor(self, residual: Array, precision: Array) -> Array:
        """(location, 1): how many times more the means of the cells vary than those of independent picks would."""
        cell_precision = sums_by(self._cell, precision, _BANDS * _SECTORS)
        cell_sum = sums_by(self._cell, precision * residual, _BANDS * _SECTORS)
        chi_squared = (cell_sum**2 / np.maximum(cell_precision, 1e-300)).sum(axis=1)
        cells = np.count_nonzero(cell_precision, axis=1)
        # The route by sectors can have more unknowns than there are cells.
        freedom = np.maximum(cells - self._unknowns, cells / 2 + 0.5)
        ratio = chi_squared / freedom
        factor = np.where(ratio > _SURE_RATIO, ratio, _RAMP_SLOPE * ratio - _RAMP_SLOPE)
        return np.maximum(factor, 1.0)[:, None]
