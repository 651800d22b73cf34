"""The reliability factor R = R1 R2 R3 of Korkidi et al."""

from collections.abc import Iterable

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require_positive
from azaniso.data.table import Table, rows_of

# Percent. Without a floor the strongest anisotropy of an unfractured survey, which is noise, would count as full.
WEAKEST_MAXIMUM = 3.0
_ERRORS_FOR_FULL = 6.0
# So many of a survey's fits may be wild, and at least one. A value this far above all the rest is taken for one.
_WILD_SHARE = 0.01
_WILD_RATIO = 1.25
_FEWEST_TO_OUTVOTE = 3  # locations: of two, either could be the wild one
_CHI2_99 = 9.21  # two degrees of freedom
# Points of anisotropy. Beyond this error a layer between interfering events loses reliability: half is gone at 0.85,
# where a miss of 2.5 points is three standard errors.
_TOLERABLE_ERROR = 0.6


def azimuthal_correlation(predicted: Array, residual: Array, weight: Array) -> Array:
    """R3: how well the azimuth-varying part of the predicted moveout follows that of the picks."""
    share = weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
    fitted, picked = (v - (share * v).sum(axis=1, keepdims=True) for v in (predicted, predicted + residual))
    spread = np.sqrt((share * fitted**2).sum(axis=1) * (share * picked**2).sum(axis=1))
    return np.clip((share * fitted * picked).sum(axis=1) / np.maximum(spread, 1e-300), 0, 1)


def _sure_anisotropy(table: Table) -> Array:
    """(location, horizon) percent anisotropy; 0 where it is within three errors of none, or fits the picks badly."""
    aniso = rows_of(table, "aniso")
    is_sure = (aniso > 3 * rows_of(table, "aniso_std", 0.0)) & (rows_of(table, "r3", 1.0) > 0.5)
    return np.where(is_sure, aniso, 0.0)


def robust_maximum(aniso: Array) -> Array:
    """The largest of each column of (location, row) values, less the few that stand far above all others."""
    if len(aniso) < _FEWEST_TO_OUTVOTE:
        return aniso.max(axis=0)
    tame = np.sort(aniso, axis=0)[-1 - int(np.ceil(_WILD_SHARE * len(aniso)))]
    return np.where(aniso <= _WILD_RATIO * tame, aniso, 0.0).max(axis=0)


def survey_maximum(blocks: Iterable[Table]) -> Array:
    """For each horizon, the anisotropy that counts as R2 = 1. It keeps one number for each fit of the survey."""
    return robust_maximum(np.concatenate([_sure_anisotropy(block) for block in blocks]))


def strength(aniso: Array, error: Array, maximum: Array | float) -> Array:
    """R2: anisotropy over its maximum, which is never taken below the floor or below a few errors."""
    scale = np.fmax(maximum, _ERRORS_FOR_FULL * error)
    return np.nan_to_num(np.minimum(aniso / scale, 1.0))


def sureness(aniso: Array, error: Array) -> Array:
    """How surely an ellipse is not a circle: 0 until chance is ruled out at 99%."""
    return np.nan_to_num(np.clip(1 - _CHI2_99 * (error / np.maximum(aniso, 1e-30)) ** 2, 0, 1))


def sharpness(error: Array, interferes: Array) -> Array:
    """1 for a layer between isolated events; for another it falls as the error of its anisotropy grows."""
    return np.where(interferes, np.nan_to_num((_TOLERABLE_ERROR / np.maximum(error, _TOLERABLE_ERROR)) ** 2), 1.0)


def with_reliability(table: Table, strongest: Array, max_aniso: float | None) -> Table:
    """Fill `r2` and `reliability`, once the survey's strongest anisotropy is known."""
    require_positive(maxaniso=max_aniso)
    r2 = strength(table["aniso"], table["aniso_std"], max_aniso or np.maximum(strongest, WEAKEST_MAXIMUM))
    return table.assign(r2=r2, reliability=table["r1"] * r2 * table["r3"])
