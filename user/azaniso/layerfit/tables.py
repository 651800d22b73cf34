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
_EVEN_COVERAGE = 2.0  # the errors of the ellipse's two terms differ by less than this where azimuths are even
_STEP = 1e-6  # for derivatives by the surface's terms, which are of order 0.1


def fracture_columns(estimates: Estimates) -> dict[str, Array]:
    """`strike`, `aniso`, their errors and `reliability`; NaN, and 0, where nothing was measured."""
    surfaces = estimates.surface
    mean = surfaces[..., MEAN_S]
    length = np.linalg.norm(surfaces[..., ELLIPSE], axis=-1)
    aniso = percent_difference(np.sqrt(mean + length), np.sqrt(mean - length))
    strike = surface.fast_direction(surfaces)

    def spread_toward(degrees: Array) -> Array:
        way = np.stack([np.cos(np.radians(2 * degrees)), np.sin(np.radians(2 * degrees))], axis=-1)
        return np.sqrt(np.einsum("...i,...ij,...j->...", way, estimates.covariance[..., ELLIPSE, ELLIPSE], way))

    along = spread_toward(strike)
    across = spread_toward(strike + 45)
    # Where the live azimuths leave one term of the ellipse open, the other is only a part of the anisotropy.
    unseen = np.maximum(across - _EVEN_COVERAGE * along, 0)
    mean_error = np.sqrt(estimates.covariance[..., MEAN_S, MEAN_S])
    aniso_std = 100 * np.sqrt(along**2 + unseen**2 + (length / mean * mean_error) ** 2) / mean
    # An ellipse that may be a circle may as well point across.
    doubt = np.exp(-0.5 * (length / along) ** 2)
    turn = np.degrees(across / np.maximum(length, 1e-12)) / 2
    strike_std = np.minimum(np.sqrt(turn**2 + doubt * RANDOM_AZIMUTH**2), RANDOM_AZIMUTH)

    strength = reliability.strength(aniso, aniso_std, reliability.WEAKEST_MAXIMUM)
    values = {"strike": strike, "aniso": aniso, "strike_std": strike_std, "aniso_std": aniso_std}
    return {
        **{name: np.where(estimates.quality > 0, column, np.nan) for name, column in values.items()},
        "reliability": estimates.quality * strength * reliability.sureness(aniso, aniso_std),
    }


def layer_columns(estimates: Estimates, extent: dict[str, Array], shear_is_known: bool) -> dict[str, Array]:
    """A layer table. `extent` holds the columns that the bases and the background give: thickness, vp0 and so on."""
    measured = (estimates.quality > 0) & (extent["thickness"] > 0)
    estimates = estimates._replace(quality=estimates.quality * measured)
    fractures = fracture_columns(estimates)
    azimuth = (surface.fast_direction(estimates.surface) + 90) % 180
    layer = surface.orthorhombic(estimates.surface, estimates.shear_ratio, azimuth)

    def change(surfaces: Array, shear_ratio: Array) -> Array:
        moved = surface.orthorhombic(surfaces, shear_ratio, azimuth)
        return np.stack([moved[name] - layer[name] for name in _THOMSEN], axis=-1)

    steps = _STEP * np.eye(surface.SIZE)
    slopes = np.stack([change(estimates.surface + step, estimates.shear_ratio) for step in steps], axis=-1) / _STEP
    variance = np.einsum("...pi,...ij,...pj->...p", slopes, estimates.covariance, slopes)
    if not shear_is_known:
        variance += change(estimates.surface, estimates.shear_ratio + SHEAR_SPREAD) ** 2

    values = {"vs0": layer["vs0"] * extent["vp0"], **{name: layer[name] for name in _THOMSEN}, "azimuth": azimuth}
    errors = {f"{name}_std": np.sqrt(variance[..., k]) for k, name in enumerate(_THOMSEN)}
    return {
        **extent,
        **{name: np.where(measured, column, np.nan) for name, column in values.items()},
        **fractures,
        **{name: np.where(measured, column, np.nan) for name, column in errors.items()},
        "azimuth_std": fractures["strike_std"],
        "flag": np.where(measured, GOOD, UNMEASURED),
    }
