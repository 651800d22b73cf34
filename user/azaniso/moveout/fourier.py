"""The route of Korkidi et al. measures V2 and V4 in each azimuth sector, and then takes their harmonics.

The sectors share t0, and each has a VTI moveout: the formula of `rational` with B = 0, and with no remainder.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import FOURTH, FOURTH_TERMS, POWER, SECOND, SECOND_TERMS
from azaniso.medium.layers import Layers
from azaniso.moveout.horizon_fit import (
    HorizonFit,
    excess_spread,
    first_guess,
    highest_order,
    propagated,
    t0_error,
    without_failures,
)
from azaniso.moveout.intercepts import Intercepts
from azaniso.moveout.noise import sums_by
from azaniso.moveout.prior import Prior
from azaniso.moveout.rational import T0, Bases
from azaniso.moveout.rational_fit import RationalFit, Scale, fit_rational
from azaniso.moveout.scatter import SmoothErrors

_EDGE_ROUNDING = 1e-6  # of a sector: picks on the edge between two all go to the later one, despite rounding


@dataclass(frozen=True)
class SectorFit:
    """V2² and V4⁴ in each azimuth sector, over the scale's `square` and over the square of that."""

    fit: RationalFit
    scale: Scale
    sector: Array  # (location, pick): that of each pick
    values: Array  # (location, 2 sectors): V2² of all sectors, then V4⁴ of all
    covariance: Array  # (location, 2 sectors, 2 sectors)
    noise_covariance: Array


def fourier_fit(
    picks: Intercepts, background: Layers, order: Array, sectors: int, smooth: SmoothErrors | None
) -> HorizonFit:
    """Fit one horizon in so many `sectors`, at each location to the `order` that its picks and sectors support."""
    by_sector = fit_sectors(picks, background, order, sectors, smooth)
    fit = by_sector.fit
    scale = by_sector.scale

    leverage = pick_leverage(fit.precision, picks)
    sector_leverage = sums_by(by_sector.sector, leverage, sectors)
    transform = _to_harmonics(picks, by_sector.sector, leverage, sector_leverage)
    transform *= (scale.square[:, None] ** POWER)[..., None]

    filled = np.count_nonzero(sector_leverage, axis=1)
    sector_order = highest_order(has_second=filled >= SECOND_TERMS, has_fourth=filled >= FOURTH_TERMS)
    result = HorizonFit(
        picks=fit.picks,
        order=np.minimum(order, sector_order),
        t0=fit.parameters[:, T0] * scale.time,
        t0_std=t0_error(fit, scale),
        coefficients=(transform @ by_sector.values[..., None])[..., 0],
        covariance=propagated(by_sector.covariance, transform),
        noise_covariance=propagated(by_sector.noise_covariance, transform),
        residual=fit.residual,
        precision=fit.precision,
        converged=fit.converged,
    )
    return without_failures(result, scale)


def fit_sectors(
    picks: Intercepts, background: Layers, order: Array, sectors: int, smooth: SmoothErrors | None
) -> SectorFit:
    """One t0, and a VTI moveout in each of `sectors` sectors, the first of which is centred on azimuth 0."""
    sector = np.floor(picks.azimuth % 180 * sectors / 180 + 0.5 + _EDGE_ROUNDING).astype(int) % sectors
    is_member = np.eye(sectors)[sector]
    bases = Bases(second=is_member, excess=is_member, nuisance=is_member[..., :0])

    # The background's moveout is expected. A spread of 1 leaves t0 and V2² as good as free.
    scale, background_excess = first_guess(picks, background)
    mean = np.ones((len(sector), bases.excess_slots.stop))
    mean[:, bases.excess_slots] = background_excess[:, None]
    std = np.ones(mean.shape)
    std[:, bases.excess_slots] = excess_spread(order)
    fit = fit_rational(picks, bases, scale, Prior(mean, std[None]), smooth=smooth)

    # V4⁴ = V2⁴ + 4 E, so d V4⁴ = 2 V2² d V2² + 4 d E.
    second = fit.parameters[:, bases.second_slots]
    fourth = second**2 + 4 * fit.parameters[:, bases.excess_slots]
    slopes = np.zeros((len(sector), 2 * sectors, 2 * sectors))
    slopes[:, :sectors, :sectors] = np.eye(sectors)
    slopes[:, sectors:, :sectors] = 2 * second[:, None] * np.eye(sectors)
    slopes[:, sectors:, sectors:] = 4 * np.eye(sectors)
    after_t0 = slice(T0 + 1, None)
    return SectorFit(
        fit=fit,
        scale=scale,
        sector=sector,
        values=np.concatenate([second, fourth], axis=1),
        covariance=propagated(fit.covariance[:, after_t0, after_t0], slopes),
        noise_covariance=propagated(fit.noise_covariance[:, after_t0, after_t0], slopes),
    )


def pick_leverage(precision: Array, picks: Intercepts) -> Array:
    """How much each pick counts in the V2² of its sector. The moveout grows as p², so the far ones count most."""
    return precision * picks.p2**2


def _to_harmonics(picks: Intercepts, sector: Array, leverage: Array, sector_leverage: Array) -> Array:
    """The (location, 8, 2 sectors) matrix that fits the eight coefficients to the values of the sectors."""
    locations, sectors = sector_leverage.shape
    # A sector sees each harmonic averaged over its picks.
    sums = [sums_by(sector, leverage * picks.basis[..., term], sectors) for term in range(FOURTH_TERMS)]
    seen = np.stack(sums, axis=-1) / np.maximum(sector_leverage, 1e-300)[..., None]
    root_weight = np.sqrt(sector_leverage / np.maximum(sector_leverage.max(axis=1, keepdims=True), 1e-300))

    def least_squares(terms: Array) -> Array:
        return np.linalg.pinv(terms * root_weight[..., None]) * root_weight[:, None]

    transform = np.zeros((locations, harmonics.SIZE, 2 * sectors))
    transform[:, SECOND, :sectors] = least_squares(seen[..., :SECOND_TERMS])
    transform[:, FOURTH, sectors:] = least_squares(seen)
    return transform
