"""The noise of picks, measured from their residuals. Arrays are (location, pick)."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.robust import robust_std, robust_weight

_BANDS, _SECTORS = 6, 8


def sums_by(label: Array, values: Array, labels: int) -> Array:
    """(location, label) sums."""
    flat = (label + labels * np.arange(len(label))[:, None]).ravel()
    return np.bincount(flat, values.ravel(), labels * len(label)).reshape(-1, labels)


class PickNoise:
    """Turns residuals into inverse variances: by band of angle, with outliers cut and correlation allowed for."""

    def __init__(self, weight: Array, angle: Array, azimuth: Array, floor: Array, unknowns: int) -> None:
        self._weight, self._live, self._floor = weight, weight > 0, floor[:, None]
        count = self._live.sum(axis=1, keepdims=True)
        rank = np.argsort(np.argsort(np.where(self._live, angle, np.inf), axis=1, kind="stable"), axis=1)
        self._band = np.minimum(rank * _BANDS // np.maximum(count, 1), _BANDS - 1)
        self._cell = self._band * _SECTORS + (azimuth % 180 * _SECTORS / 180).astype(int) % _SECTORS
        self._unknowns = unknowns
        self._spent = np.maximum(count, 1) / np.maximum(count - unknowns, 1)  # the fit takes up part of the noise

    def precision(self, residual: Array, settled: bool = True) -> Array:
        """Until the fit has `settled`, outliers are only damped: a poor start must not cut off good picks."""
        size = np.abs(residual) * np.sqrt(self._weight)
        overall = np.maximum(robust_std(size, self._live)[:, None], self._floor)
        # A band's variance is the mean of its clipped squares, drawn toward that of all where it has few picks.
        clipped = np.minimum(size, 3 * overall) ** 2
        variance = (sums_by(self._band, clipped, _BANDS) + 20 * overall**2) / (
            sums_by(self._band, self._live, _BANDS) + 20
        )
        variance = np.take_along_axis(np.maximum(variance * self._spent, self._floor**2), self._band, axis=1)
        precision = self._weight * robust_weight(size**2 / variance, settled) / variance
        return precision / self._excess_variance(residual, precision)

    def _excess_variance(self, residual: Array, precision: Array) -> Array:
        """By how much neighbouring residuals agree more than independent ones would, or 1."""
        total = sums_by(self._cell, precision, _BANDS * _SECTORS)
        means = sums_by(self._cell, precision * residual, _BANDS * _SECTORS) ** 2 / np.maximum(total, 1e-300)
        cells = np.count_nonzero(total, axis=1)
        ratio = means.sum(axis=1) / np.maximum(cells - self._unknowns, cells / 2 + 0.5)
        return np.maximum(np.where(ratio > 1.8, ratio, 2.25 * ratio - 2.25), 1.0)[:, None]
