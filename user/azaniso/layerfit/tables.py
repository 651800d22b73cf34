"""Estimates as the columns that users read: Tsvankin's parameters, strike, percent anisotropy and reliability."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.dix.generalized import GOOD, UNMEASURED
from azaniso.dix.unknowns import RANDOM_AZIMUTH
from azaniso.layerfit.estimates import Estimates
from azaniso.medium import surface
from azaniso.medium.fractures import percent_difference
from azaniso.medium.stiffness import SHEAR_SPREAD
from azaniso.medium.surface import ELLIPSE, MEAN_S
from azaniso.moveout import reliability

_THOMSEN = ("delta1", "delta2", "delta3", "eps1", "eps2")
_EVEN_COVERAGE = 2.0  # The errors of the ellipse's two terms differ by less than this factor where azimuths are even.
_STEP = 1e-6  # for derivatives by the surface's terms, which are of order 0.1


def _where_measured(columns: dict[str, Array], is_measured: Array) -> dict[str, Array]:
    return {name: np.where(is_measured, values, np.nan) for name, values in columns.items()}


def _ellipse_error(covariance: Array, azimuth: Array) -> Array:
    """The standard error of the part of the ellipse whose fast direction is this azimuth, in degrees."""
    doubled = np.radians(2 * azimuth)
    direction = np.stack([np.cos(doubled), np.sin(doubled)], axis=-1)
    return np.sqrt(np.einsum("...i,...ij,...j->...", direction, covariance[..., ELLIPSE, ELLIPSE], direction))


def fracture_columns(estimates: Estimates) -> dict[str, Array]:
    """`strike`, `aniso`, their errors and `reliability`. Where nothing was measured they are NaN, and it is 0."""
    mean = estimates.surface[..., MEAN_S]
    size = np.linalg.norm(estimates.surface[..., ELLIPSE], axis=-1)
    aniso = percent_difference(np.sqrt(mean + size), np.sqrt(mean - size))
    strike = surface.fast_direction(estimates.surface)

    # An error along the ellipse changes its size. One at 45 degrees of azimuth, which is across it in 2psi, turns it.
    error_along = _ellipse_error(estimates.covariance, strike)
    error_across = _ellipse_error(estimates.covariance, strike + 45)
    error_of_mean = np.sqrt(estimates.covariance[..., MEAN_S, MEAN_S])

    # Where the live azimuths leave one term of the ellipse open, the other is only a part of the anisotropy.
    unseen = np.maximum(error_across - _EVEN_COVERAGE * error_along, 0)
    aniso_std = 100 * np.sqrt(error_along**2 + unseen**2 + (size / mean * error_of_mean) ** 2) / mean

    # An ellipse that may be a circle may as well point any way.
    may_be_circle = np.exp(-0.5 * (size / error_along) ** 2)
    turn = np.degrees(error_across / np.maximum(size, 1e-12)) / 2
    strike_std = np.minimum(np.sqrt(turn**2 + may_be_circle * RANDOM_AZIMUTH**2), RANDOM_AZIMUTH)

    strength = reliability.strength(aniso, aniso_std, reliability.WEAKEST_MAXIMUM)
    sureness = reliability.sureness(aniso, aniso_std)
    values = {"strike": strike, "aniso": aniso, "strike_std": strike_std, "aniso_std": aniso_std}
    return {**_where_measured(values, estimates.quality > 0), "reliability": estimates.quality * strength * sureness}


def _thomsen_errors(
    estimates: Estimates, layer: dict[str, Array], azimuth: Array, shear_is_known: bool
) -> dict[str, Array]:
    """The standard errors of the `layer`'s deltas and epsilons, by finite differences at a fixed `azimuth`."""

    def change(surfaces: Array, shear_ratio: Array) -> Array:
        moved = surface.orthorhombic(surfaces, shear_ratio, azimuth)
        return np.stack([moved[name] - layer[name] for name in _THOMSEN], axis=-1)

    changes = [change(estimates.surface + step, estimates.shear_ratio) for step in _STEP * np.eye(surface.SIZE)]
    slopes = np.stack(changes, axis=-1) / _STEP  # (..., parameter, term)
    variance = np.einsum("...pi,...ij,...pj->...p", slopes, estimates.covariance, slopes)
    if not shear_is_known:
        variance += change(estimates.surface, estimates.shear_ratio + SHEAR_SPREAD) ** 2
    return {f"{name}_std": np.sqrt(variance[..., k]) for k, name in enumerate(_THOMSEN)}


def layer_columns(estimates: Estimates, extent: dict[str, Array], shear_is_known: bool) -> dict[str, Array]:
    """The columns of a layer table. `extent` holds those that the bases and the background give, such as thickness."""
    is_measured = (estimates.quality > 0) & (extent["thickness"] > 0)
    estimates = estimates._replace(quality=estimates.quality * is_measured)
    fractures = fracture_columns(estimates)

    slow_azimuth = (surface.fast_direction(estimates.surface) + 90) % 180
    layer = surface.orthorhombic(estimates.surface, estimates.shear_ratio, slow_azimuth)
    medium = {
        "vs0": layer["vs0"] * extent["vp0"],
        **{name: layer[name] for name in _THOMSEN},
        "azimuth": slow_azimuth,
    }
    errors = _thomsen_errors(estimates, layer, slow_azimuth, shear_is_known)
    return {
        **extent,
        **_where_measured(medium, is_measured),
        **fractures,
        **_where_measured(errors, is_measured),
        "azimuth_std": fractures["strike_std"],
        "flag": np.where(is_measured, GOOD, UNMEASURED),
    }
