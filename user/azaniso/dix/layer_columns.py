"""The columns of the layer table that `interval_model` gives. Arrays are (location, layer)."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.table import Table, rows_of
from azaniso.dix import thin_beds, unknowns
from azaniso.dix.flags import GOOD, orders_of
from azaniso.dix.unknowns import DELTA1, DELTA2, FOURTH_ORDER, VERTICAL_DELTAS, FittedLayers
from azaniso.medium.fractures import percent_anisotropy
from azaniso.moveout import reliability


@dataclass(frozen=True)
class Refinement:
    """What only a fit to the picks gives; NaN for a layer that was not refined."""

    shear_std: Array  # the standard error of (vs0 / vp0)²
    residual: Array  # the rms misfit of the picks at the layer's base, in depth


def layer_columns(
    layers: FittedLayers, local: Table, has_errors: bool, refinement: Refinement | None
) -> dict[str, Array]:
    """`local` is the per-layer table that the layers were fitted to, and `has_errors` says whether it states any."""
    is_good = layers.flag == GOOD
    medium = _medium_columns(layers, has_errors, refinement)
    values = {name: np.where(is_good, column, np.nan) for name, column in medium.items()}
    if "mixing" in local and "aniso_std" in values:
        values = thin_beds.with_mixing(values, rows_of(local, "mixing"), "azimuth_std")
    values["reliability"] = np.where(is_good, _reliability(local, values), 0.0)
    values["flag"] = layers.flag
    values["order"] = orders_of(layers.flag, layers.second_only)
    values["t0"] = rows_of(local, "t0")
    values["misfit"] = np.where(is_good & ~layers.second_only, layers.misfit, np.nan)
    return values


def _medium_columns(layers: FittedLayers, has_errors: bool, refinement: Refinement | None) -> dict[str, Array]:
    """Thickness and Tsvankin's parameters, with x1 along the slow direction, and their errors."""
    with np.errstate(invalid="ignore", divide="ignore"):
        six, std = unknowns.standard_form(layers.unknowns, layers.covariance, layers.shear_ratio)
        values = {"thickness": layers.vp0 * layers.dt / 2, **unknowns.parameters(six, layers.vp0, layers.shear_ratio)}
        values["strike"] = (values["azimuth"] + 90) % 180
        values["aniso"] = percent_anisotropy(values["delta1"], values["delta2"])
        aniso_std = _aniso_error(layers.unknowns, layers.covariance)
    if refinement is None:
        std[layers.second_only, FOURTH_ORDER] = np.nan  # these were assumed, not measured
    if has_errors or refinement is not None:
        values |= {f"{name}_std": std[..., k] for k, name in enumerate(unknowns.NAMES)}
        values["aniso_std"] = aniso_std
    if refinement is not None:
        # The error is taken on the upper side, since vs0 may be 0.
        upper = np.sqrt(layers.shear_ratio + refinement.shear_std) * layers.vp0
        values["vs0_std"] = upper - values["vs0"]
        values["residual"] = refinement.residual
    return values


def _aniso_error(six: Array, covariance: Array) -> Array:
    """The standard error of 200 (Vn1 - Vn2) / (Vn1 + Vn2), in points. It is the same whichever of them is slow."""
    vn1 = np.sqrt(1 + 2 * six[..., DELTA1])
    vn2 = np.sqrt(1 + 2 * six[..., DELTA2])
    slopes = 400 * np.stack([vn2 / vn1, -vn1 / vn2], axis=-1) / (vn1 + vn2)[..., None] ** 2
    of_deltas = covariance[..., VERTICAL_DELTAS, VERTICAL_DELTAS]
    return np.sqrt(np.abs(np.einsum("...i,...ij,...j->...", slopes, of_deltas, slopes)))


def _reliability(local: Table, values: dict[str, Array]) -> Array:
    """That of the per-layer table. Between events that interfere, it is no more than this fit's own errors allow."""
    given = rows_of(local, "reliability", 1.0)
    if "aniso_std" not in values:
        return given
    interferes = rows_of(local, "interference", 0.0) > 0
    sureness = reliability.sureness(values["aniso"], values["aniso_std"])
    sharpness = reliability.sharpness(values["aniso_std"], interferes)
    return np.where(interferes, np.minimum(given, sureness * sharpness), given)
