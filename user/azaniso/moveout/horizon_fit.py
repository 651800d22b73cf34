"""This module holds what both routes to a horizon's eight coefficients share: the start, the order and the result."""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import MEAN, W20, W22C, W22S
from azaniso.medium.layers import Layers
from azaniso.moveout.intercepts import Intercepts
from azaniso.moveout.rational import T0
from azaniso.moveout.rational_fit import RationalFit, Scale
from azaniso.numerics.robust import masked_median

FOURTH_ORDER_ANGLE = 25.0  # degrees: picks that stop short of this are not asked for the fourth order
LOOSEST_FOURTH = 0.4  # the greatest relative error of a V4⁴ that is reported, so 10% in V4

# The prior spread of E / V2⁴, which is 2 eta: wide where it is measured, and that of real rocks where it is not.
_FREE_EXCESS = 1.0
ASSUMED_EXCESS = 0.2

# The picks that the second order needs, three for each of its unknowns and t0. The fourth needs twice as many.
_FEWEST_PICKS = 12
# The least `_independence` of the terms that are to be told apart: of the harmonics of azimuth, for which it is 1/2
# if the picks lie all round, and of the powers of the angle up to the second and the fourth.
_INDEPENDENT_HARMONICS = 2e-3
_INDEPENDENT_TO_SECOND = 1e-3
_INDEPENDENT_TO_FOURTH = 1e-4
_STRONGEST_ELLIPSE = 0.9  # the 2psi term of V2² over its mean; at 1 the slow velocity would be zero


@dataclass(frozen=True)
class HorizonFit:
    """One horizon, fitted at a batch of locations."""

    picks: Intercepts
    order: Array  # (location,): 4, 2, or 0 where the picks give no ellipse
    t0: Array  # (location,), in seconds
    t0_std: Array
    coefficients: Array  # (location, 8) Fourier coefficients of V2² and V4⁴
    covariance: Array  # (location, 8, 8)
    noise_covariance: Array  # the part of the covariance that is not due to smooth errors
    residual: Array  # (location, pick): picked minus fitted, in the unit of the picks
    precision: Array  # (location, pick): the inverse variance of each pick
    converged: Array  # (location,)


def supported_order(picks: Intercepts) -> Array:
    """At each location, the highest order that the angles and azimuths of the live picks can tell apart: 4, 2 or 0."""
    live = picks.weight > 0
    count = live.sum(axis=1)
    widest = np.where(live, picks.angle, 0).max(axis=1, keepdims=True)
    outer = live & (picks.angle > widest / 2)  # only these feel the azimuth much
    reach = (picks.angle / np.maximum(widest, 1e-9)) ** 2
    powers = np.stack([np.ones_like(reach), reach, reach**2], axis=-1)

    has_second = count >= _FEWEST_PICKS
    has_second &= _independence(picks.second_basis, outer) > _INDEPENDENT_HARMONICS
    has_second &= _independence(powers[..., :2], live) > _INDEPENDENT_TO_SECOND

    has_fourth = has_second & (count >= 2 * _FEWEST_PICKS)
    has_fourth &= widest[:, 0] >= FOURTH_ORDER_ANGLE
    has_fourth &= _independence(picks.basis, outer) > _INDEPENDENT_HARMONICS
    has_fourth &= _independence(powers, live) > _INDEPENDENT_TO_FOURTH
    return highest_order(has_second, has_fourth)


def highest_order(has_second: Array, has_fourth: Array) -> Array:
    return np.select([has_fourth, has_second], [4, 2], default=0)


def _independence(terms: Array, mask: Array) -> Array:
    """The least mean square, over the picks in the mask, of any unit mix of the (location, pick, term) terms."""
    share = mask / np.maximum(mask.sum(axis=1, keepdims=True), 1)
    mean_products = (terms.transpose(0, 2, 1) * share[:, None]) @ terms
    return np.linalg.eigvalsh(mean_products)[:, 0]


def first_guess(picks: Intercepts, background: Layers) -> tuple[Scale, Array]:
    """A rough t0 and the background's V2² down to it, which scale the fit, and the background's E / V2⁴."""
    live = picks.weight > 0
    inner = live & (picks.angle <= masked_median(picks.angle, live)[:, None] / 2)
    nearest = np.where(inner.any(axis=1, keepdims=True), inner, live)
    t0 = masked_median(picks.tau, nearest)
    t0 = np.where(t0 > 0, t0, 1.0)  # there are no picks, or a few wild ones
    migrated = background_coefficients(background, t0)
    square = migrated[:, W20]
    return Scale(time=t0, square=square), harmonics.excess(migrated)[:, MEAN] / square**2


def background_coefficients(background: Layers, t0: Array) -> Array:
    """The background's (location, 8) effective coefficients, from the surface down to the times `t0`."""
    return background.average(background.coefficients, np.zeros_like(t0), t0)


def excess_spread(order: Array) -> Array:
    """The (location, 1) prior standard deviation of E / V2⁴."""
    return np.where(order == 4, _FREE_EXCESS, ASSUMED_EXCESS)[:, None]


def propagated(covariance: Array, slopes: Array) -> Array:
    """The covariance of values that have these (location, value, parameter) derivatives."""
    return slopes @ covariance @ slopes.transpose(0, 2, 1)


def t0_error(fit: RationalFit, scale: Scale) -> Array:
    """The (location,) standard error of t0, in seconds."""
    return np.sqrt(fit.covariance[:, T0, T0]) * scale.time


def without_failures(fit: HorizonFit, scale: Scale) -> HorizonFit:
    """Mark a fit that is no ellipse as unmeasured, and give it isotropic numbers that later horizons can bear."""
    ellipse = np.hypot(fit.coefficients[:, W22C], fit.coefficients[:, W22S])
    is_good = (fit.order > 0) & (fit.t0 > 0) & (ellipse < _STRONGEST_ELLIPSE * fit.coefficients[:, W20])
    return replace(
        fit,
        order=fit.order * is_good,
        t0=np.where(is_good, fit.t0, scale.time),
        coefficients=np.where(is_good[:, None], fit.coefficients, harmonics.isotropic(scale.square)),
    )
