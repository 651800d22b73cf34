"""The reliability factor R = R1 R2 R3 of Korkidi et al."""

import numpy as np

from azaniso.core.axis import Array
from azaniso.core.report import require_positive
from azaniso.core.table import Table, rows_of

# Percent. Without a floor the strongest anisotropy of an unfractured survey, which is noise, would count as full.
WEAKEST_MAXIMUM = 3.0
_ERRORS_FOR_FULL = 6.0


def azimuthal_correlation(predicted: Array, residual: Array, weight: Array) -> Array:
    """R3: how well the azimuth-varying part of the predicted moveout follows that of the picks."""
    share = weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
    fitted, picked = (v - (share * v).sum(axis=1, keepdims=True) for v in (predicted, predicted + residual))
    spread = np.sqrt((share * fitted**2).sum(axis=1) * (share * picked**2).sum(axis=1))
    return np.clip((share * fitted * picked).sum(axis=1) / np.maximum(spread, 1e-300), 0, 1)


def strongest_anisotropy(table: Table) -> Array:
    """For each horizon, the largest percent anisotropy that is sure, so that one wild gather does not set the scale."""
    sure = (rows_of(table, "aniso") - 3 * rows_of(table, "aniso_std", 0.0)) * (rows_of(table, "r3", 1.0) > 0.5)
    return np.fmax.reduce(np.where(sure > 0, rows_of(table, "aniso"), 0.0), axis=0)


def strength(aniso: Array, error: Array, maximum: Array | float) -> Array:
    """R2: anisotropy over its maximum, which is never taken below the floor or below a few errors."""
    scale = np.fmax(maximum, _ERRORS_FOR_FULL * error)
    return np.nan_to_num(np.minimum(aniso / scale, 1.0))


def with_reliability(table: Table, strongest: Array, max_aniso: float | None) -> Table:
    """Fill `r2` and `reliability`, once the survey's strongest anisotropy is known."""
    require_positive(maxaniso=max_aniso)
    r2 = strength(table["aniso"], table["aniso_std"], max_aniso or np.maximum(strongest, WEAKEST_MAXIMUM))
    return table.assign(r2=r2, reliability=table["r1"] * r2 * table["r3"])
