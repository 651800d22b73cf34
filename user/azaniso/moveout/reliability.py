"""The reliability R = R1 R2 R3 of Korkidi et al. says how far an azimuthal anisotropy can be believed, from 0 to 1.

R1 is the mean semblance of the picks. R2 is the anisotropy over the largest in the survey. R3 is the correlation of
the picked with the predicted moveout, taken on the part that varies with azimuth. Anisotropy is in percent.
"""

from collections.abc import Iterable

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require_positive
from azaniso.data.table import Table, rows_of

# Percent. Without a floor the strongest anisotropy of an unfractured survey, which is noise, would count as full.
WEAKEST_MAXIMUM = 3.0
_ERRORS_FOR_FULL = 6.0  # nor does an anisotropy count as full until it is so many of its own standard errors
# Only a fit that is so many standard errors from isotropy, and has this R3, may set the survey's maximum.
_SURE_ERRORS = 3
_SURE_CORRELATION = 0.5
# So many of a survey's fits may be wild, and at least one. A value this far above all the rest is taken for one.
_WILD_SHARE = 0.01
_WILD_RATIO = 1.25
_FEWEST_TO_OUTVOTE = 3  # locations: of two, either could be the wild one
_CHI2_99 = 9.21  # the 99th percentile of chi-squared with two degrees of freedom, those of an ellipse
# Points of anisotropy. Beyond this error a layer between interfering events loses reliability: half is gone at 0.85,
# where a miss of 2.5 points is three standard errors.
_TOLERABLE_ERROR = 0.6


def with_reliability(table: Table, strongest: Array, max_aniso: float | None) -> Table:
    """Fill `r2` and `reliability`, once the `strongest` anisotropy of each horizon in the survey is known."""
    require_positive(max_aniso=max_aniso)
    maximum = max_aniso or np.maximum(strongest, WEAKEST_MAXIMUM)
    r2 = strength(table["aniso"], table["aniso_std"], maximum)
    return table.assign(r2=r2, reliability=table["r1"] * r2 * table["r3"])


def strength(aniso: Array, error: Array, maximum: Array | float) -> Array:
    """R2: the anisotropy over its maximum, or over a few of its standard errors if that is more."""
    full_strength = np.fmax(maximum, _ERRORS_FOR_FULL * error)
    return np.nan_to_num(np.minimum(aniso / full_strength, 1.0))


def azimuthal_correlation(predicted: Array, residual: Array, weight: Array) -> Array:
    """R3, from the (location, pick) azimuth-varying part of the predicted moveout, and the picks' residuals."""
    share = weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)

    def less_mean(values: Array) -> Array:
        return values - (share * values).sum(axis=1, keepdims=True)

    fitted = less_mean(predicted)
    picked = less_mean(predicted + residual)
    covariance = (share * fitted * picked).sum(axis=1)
    fitted_variance = (share * fitted**2).sum(axis=1)
    picked_variance = (share * picked**2).sum(axis=1)
    correlation = covariance / np.maximum(np.sqrt(fitted_variance * picked_variance), 1e-300)
    return np.clip(correlation, 0, 1)


def survey_maximum(blocks: Iterable[Table]) -> Array:
    """For each horizon, the anisotropy that counts as R2 = 1. It keeps one number for each fit of the survey."""
    return robust_maximum(np.concatenate([_sure_anisotropy(block) for block in blocks]))


def _sure_anisotropy(table: Table) -> Array:
    """(location, horizon) anisotropy; 0 where it may be noise, or fits the picks badly."""
    aniso = rows_of(table, "aniso")
    is_significant = aniso > _SURE_ERRORS * rows_of(table, "aniso_std", 0.0)
    fits_picks = rows_of(table, "r3", 1.0) > _SURE_CORRELATION
    return np.where(is_significant & fits_picks, aniso, 0.0)


def robust_maximum(aniso: Array) -> Array:
    """The largest of each column of (location, row) values, less the few that stand far above all others."""
    if len(aniso) < _FEWEST_TO_OUTVOTE:
        return aniso.max(axis=0)
    suspects = int(np.ceil(_WILD_SHARE * len(aniso)))
    largest_of_rest = np.sort(aniso, axis=0)[-1 - suspects]
    is_plausible = aniso <= _WILD_RATIO * largest_of_rest
    return np.where(is_plausible, aniso, 0.0).max(axis=0)


def sureness(aniso: Array, error: Array) -> Array:
    """How surely an ellipse is not a circle: 0 until chance is ruled out at 99%, and then rising toward 1."""
    relative_error = error / np.maximum(aniso, 1e-30)
    return np.nan_to_num(np.clip(1 - _CHI2_99 * relative_error**2, 0, 1))


def sharpness(error: Array, interferes: Array) -> Array:
    """1 for a layer between isolated events; for another it falls as the error of its anisotropy grows."""
    penalty = (_TOLERABLE_ERROR / np.maximum(error, _TOLERABLE_ERROR)) ** 2
    return np.where(interferes, np.nan_to_num(penalty), 1.0)
