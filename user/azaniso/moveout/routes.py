"""The two routes from one horizon's picks to its eight coefficients."""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import POWER, SECOND
from azaniso.medium.layers import Layers
from azaniso.moveout.noise import sums_by
from azaniso.moveout.overburden import Overburden
from azaniso.moveout.picks import Intercepts
from azaniso.moveout.rational_fit import Prior, RationalFit, fit_rational
from azaniso.moveout.scatter import SmoothErrors
from azaniso.numerics.robust import masked_median

FOURTH_ORDER_ANGLE = 25.0
_FEWEST_PICKS = 12
# Prior spread of E / V2⁴, which is 2 eta: wide where it is measured, and that of real rocks where it is not.
_FREE_EXCESS, _ASSUMED_EXCESS = 1.0, 0.2
# Spreads of B / V2² and their odds: small if the working model has the layering right, large if it has not.
_NUISANCE, _NUISANCE_ODDS = np.array([0.02, 0.12, 0.7]), (0.85, 0.12, 0.03)


@dataclass(frozen=True)
class HorizonFit:
    """Arrays over locations. `order` is 4, 2, or 0 where the picks give no ellipse."""

    picks: Intercepts
    t0: Array
    t0_std: Array
    coefficients: Array
    covariance: Array
    residual: Array
    precision: Array
    order: Array
    noise_covariance: Array | None = None  # the part of the covariance that is not due to smooth errors


def supported_order(picks: Intercepts) -> Array:
    """The highest order that the angles and azimuths of the live picks can tell apart."""
    live = picks.weight > 0
    widest = np.where(live, picks.angle, 0).max(axis=1, keepdims=True)
    outer = live & (picks.angle > widest / 2)

    def spread(terms: Array, mask: Array) -> Array:
        """The least variance of any mix of the terms over the picks; for harmonics it is 1/2 all round."""
        share = mask / np.maximum(mask.sum(axis=1, keepdims=True), 1)
        return np.linalg.eigvalsh((terms.transpose(0, 2, 1) * share[:, None]) @ terms)[:, 0]

    reach = (picks.angle / np.maximum(widest, 1e-9)) ** 2
    powers = np.stack([np.ones_like(reach), reach, reach**2], axis=-1)
    second = (live.sum(axis=1) >= _FEWEST_PICKS) & (spread(picks.basis[..., :3], outer) > 2e-3)
    second &= spread(powers[..., :2], live) > 1e-3
    fourth = (widest[:, 0] >= FOURTH_ORDER_ANGLE) & (spread(picks.basis, outer) > 2e-3) & (spread(powers, live) > 1e-4)
    return np.where(second, np.where(fourth & (live.sum(axis=1) >= 2 * _FEWEST_PICKS), 4, 2), 0)


def _start(picks: Intercepts, background: Layers) -> tuple[Array, Array, Array]:
    """Rough t0, and the background's V2² and E / V2⁴ down to it."""
    live = picks.weight > 0
    inner = live & (picks.angle <= masked_median(picks.angle, live)[:, None] / 2)
    t0 = masked_median(picks.tau, np.where(inner.any(axis=1, keepdims=True), inner, live))
    t0 = np.where(t0 > 0, t0, 1.0)  # there are no picks, or a few wild ones
    mean = background.average(background.coefficients, np.zeros_like(t0), t0)
    return t0, mean[:, 0], harmonics.excess(mean)[:, 0] / mean[:, 0] ** 2


def _excess_spread(order: Array) -> Array:
    return np.where(order == 4, _FREE_EXCESS, _ASSUMED_EXCESS)[:, None]


def _sane(fit: HorizonFit, prior: Prior) -> HorizonFit:
    """Mark a fit that is no ellipse as unmeasured, and give it numbers that later horizons can bear."""
    good = (fit.order > 0) & (fit.t0 > 0) & (np.hypot(*fit.coefficients[:, 1:3].T) < 0.9 * fit.coefficients[:, 0])
    isotropic = np.array([1, 0, 0, 1, 0, 0, 0, 0]) * prior.square[:, None] ** POWER
    t0, coefficients = np.where(good, fit.t0, prior.time), np.where(good[:, None], fit.coefficients, isotropic)
    return replace(fit, t0=t0, coefficients=coefficients, order=fit.order * good)


def _carried(fit: RationalFit, slopes: Array, parameters: slice) -> list[Array]:
    """The covariance, and the part of it that is noise, of values with these slopes by some of the parameters."""
    return [
        slopes @ covariance[:, parameters, parameters] @ slopes.transpose(0, 2, 1)
        for covariance in (fit.covariance, fit.noise_covariance)
    ]


def joint_fit(
    picks: Intercepts,
    background: Layers,
    overburden: Overburden,
    order: Array,
    moveout: str = "full",
    hyperbolic_excess: Array | None = None,
    start: Array | None = None,
    smooth: SmoothErrors | None = None,
) -> HorizonFit:
    """All picks at once, with harmonics for unknowns.

    With `moveout` "any" the picks may also choose one eta all round, or none, or the E that makes the moveout from
    the surface hyperbolic (`hyperbolic_excess`): gathers in time often have too few traces to pay for more.
    With "hyperbolic" they must take the plain ellipse. `start` holds the coefficients of an earlier fit.
    """
    time, square, excess = _start(picks, background)
    mean, std = np.zeros((len(time), 15)), np.ones((len(_NUISANCE), len(time), 15))
    mean[:, :2], mean[:, 4] = 1, excess
    std[..., 4:9] = _excess_spread(order) * [1, 0.5, 0.5, 0.5, 0.5]
    std[..., 9:14] = _NUISANCE[:, None, None] * np.array([1, 1, 1, 0.5, 0.5])
    odds: tuple[float, ...] = _NUISANCE_ODDS
    if moveout == "hyperbolic":
        std, odds, order = std[:1] * np.where(np.arange(15) < 4, 1, 1e-7), (1.0,), np.minimum(order, 2)
    if moveout == "any":
        std[..., 4:9] = _ASSUMED_EXCESS * np.array([1.5, 0.75, 0.75, 0.4, 0.4])
        simpler = np.repeat(std[:1], 3, axis=0)
        simpler[0, :, 5:9], simpler[1, :, 4:9], simpler[2, :, 4:9] = 0.01, 0.01, 0.004
        std, odds = np.concatenate([std, simpler]), (*odds, 1.0, 1.0, 0.5)
    shift = np.zeros(std.shape)
    if moveout == "any" and hyperbolic_excess is not None:
        shift[-1, :, 4:9] = hyperbolic_excess / square[:, None] ** 2
    scale, first = square[:, None] ** POWER, None
    if start is not None:
        first = mean.copy()
        first[:, 1:4], first[:, 4:9] = (start / scale)[:, SECOND], np.clip(harmonics.excess(start / scale), -0.5, 1)
    prior = Prior(time, square, mean, std, odds, shift, first)

    def series(parameters: Array) -> tuple[Array, Array]:
        return parameters[:, 0] * time, harmonics.from_excess(parameters[:, 1:4], parameters[:, 4:9]) * scale

    bases = (picks.basis[..., :3], picks.basis, picks.basis)

    def remainder(revised: Intercepts, parameters: Array) -> tuple[Array, Array]:
        if moveout == "hyperbolic":
            return 0 * revised.tau, 0 * revised.tau
        return overburden.remainder(revised, *series(parameters), parameters[:, -1])

    fit = fit_rational(picks, bases, prior, remainder, smooth)
    slopes = np.zeros((len(time), 8, 8))
    slopes[:, SECOND, SECOND], slopes[:, 3:, 3:] = np.eye(3), 4 * np.eye(5)
    slopes[:, 3:, SECOND] = 2 * harmonics.product(fit.parameters[:, None, 1:4], np.eye(3)).transpose(0, 2, 1)
    slopes *= scale[..., None]
    covariance, of_noise = _carried(fit, slopes, slice(1, 9))
    t0, coefficients = series(fit.parameters)
    t0_std = np.sqrt(fit.covariance[:, 0, 0]) * time
    result = HorizonFit(fit.picks, t0, t0_std, coefficients, covariance, fit.residual, fit.precision, order, of_noise)
    return _sane(result, prior)


@dataclass(frozen=True)
class SectorFit:
    """V2² and V4⁴ in each azimuth sector, over the prior's `square` and its square. Arrays are over locations."""

    fit: RationalFit
    prior: Prior
    sector: Array  # that of each pick
    values: Array  # V2² of all sectors, then V4⁴ of all
    covariance: Array
    noise_covariance: Array


def fit_sectors(
    picks: Intercepts, background: Layers, order: Array, sectors: int, smooth: SmoothErrors | None
) -> SectorFit:
    """One t0, and a VTI moveout in each of `sectors` sectors, the first of which is centred on azimuth 0."""
    time, square, excess = _start(picks, background)
    sector = np.floor(picks.azimuth % 180 * sectors / 180 + 0.5 + 1e-6).astype(int) % sectors
    member = np.eye(sectors)[sector]
    mean, std = np.ones((len(time), 1 + 2 * sectors)), np.ones((1, len(time), 1 + 2 * sectors))
    mean[:, 1 + sectors :], std[..., 1 + sectors :] = excess[:, None], _excess_spread(order)
    prior = Prior(time, square, mean, std)
    fit = fit_rational(picks, (member, member, member[..., :0]), prior, smooth=smooth)

    second = fit.parameters[:, 1 : 1 + sectors]
    values = np.concatenate([second, second**2 + 4 * fit.parameters[:, 1 + sectors :]], axis=1)
    slopes = np.zeros((len(time), 2 * sectors, 2 * sectors)) + np.diag([1] * sectors + [4] * sectors)
    slopes[:, sectors:, :sectors] = 2 * second[:, None] * np.eye(sectors)
    return SectorFit(fit, prior, sector, values, *_carried(fit, slopes, slice(1, None)))


def sector_fit(
    picks: Intercepts, background: Layers, order: Array, sectors: int, smooth: SmoothErrors | None
) -> HorizonFit:
    """The paper's route: V2 and V4 in each azimuth sector, then their harmonics."""
    by_sector = fit_sectors(picks, background, order, sectors, smooth)
    fit = by_sector.fit
    prior = by_sector.prior

    # A sector sees each harmonic averaged over its picks, and the far ones most.
    leverage = fit.precision * picks.p2**2
    total = sums_by(by_sector.sector, leverage, sectors)
    seen = np.stack([sums_by(by_sector.sector, leverage * picks.basis[..., k], sectors) for k in range(5)], axis=-1)
    seen /= np.maximum(total, 1e-300)[..., None]
    transform = np.zeros((len(total), 8, 2 * sectors))
    root = np.sqrt(total / np.maximum(total.max(axis=1, keepdims=True), 1e-300))
    transform[:, :3, :sectors] = np.linalg.pinv(seen[..., :3] * root[..., None]) * root[:, None]
    transform[:, 3:, sectors:] = np.linalg.pinv(seen * root[..., None]) * root[:, None]
    transform *= (prior.square[:, None] ** POWER)[..., None]
    covariance = transform @ by_sector.covariance @ transform.transpose(0, 2, 1)
    of_noise = transform @ by_sector.noise_covariance @ transform.transpose(0, 2, 1)
    filled = np.count_nonzero(total, axis=1)
    order = np.minimum(order, np.where(filled >= 5, 4, np.where(filled >= 3, 2, 0)))
    t0 = fit.parameters[:, 0] * prior.time
    t0_std = np.sqrt(fit.covariance[:, 0, 0]) * prior.time
    coefficients = (transform @ by_sector.values[..., None])[..., 0]
    result = HorizonFit(fit.picks, t0, t0_std, coefficients, covariance, fit.residual, fit.precision, order, of_noise)
    return _sane(result, prior)
