"""The joint route fits all picks of a horizon at once, with the harmonics of azimuth for unknowns.

    tau - remainder = t0 sqrt(1 - V2² p² - E p⁴ / (1 - (E / V2² + B) p²))

V2² has three Fourier coefficients, and E and B have five each. The remainder is what the formula is known to miss in
the working model of `overburden`. Last, V4⁴ = V2⁴ + 4 E turns V2² and E into the eight coefficients.
"""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import FOURTH, FOURTH_TERMS, MEAN, POWER, SECOND, SECOND_TERMS
from azaniso.medium.layers import Layers
from azaniso.moveout.horizon_fit import (
    ASSUMED_EXCESS,
    HorizonFit,
    excess_spread,
    first_guess,
    propagated,
    t0_error,
    without_failures,
)
from azaniso.moveout.intercepts import Intercepts
from azaniso.moveout.overburden import Overburden, Remainder
from azaniso.moveout.prior import Prior
from azaniso.moveout.rational import T0, Bases
from azaniso.moveout.rational_fit import SHEAR, Scale, fit_rational
from azaniso.moveout.scatter import SmoothErrors

# The slots of the parameters, as `Bases` orders them, after T0 and before SHEAR. All are scaled by the first guess.
_SECOND = slice(T0 + 1, T0 + 1 + SECOND_TERMS)
_EXCESS = slice(_SECOND.stop, _SECOND.stop + FOURTH_TERMS)
_NUISANCE = slice(_EXCESS.stop, _EXCESS.stop + FOURTH_TERMS)
_PARAMETERS = _NUISANCE.stop + 1
_MEASURED = slice(_SECOND.start, _EXCESS.stop)  # those that make the eight coefficients

# How a prior spread is shared among the mean, the 2psi pair and the 4psi pair: the higher harmonics are weaker.
_EXCESS_SHARES = np.array([1, 0.5, 0.5, 0.5, 0.5])
_NUISANCE_SHARES = np.array([1, 1, 1, 0.5, 0.5])
# Spreads of B / V2² and their odds: small if the working model has the layering right, large if it has not.
_NUISANCE_SPREADS = (0.02, 0.12, 0.7)
_NUISANCE_ODDS = (0.85, 0.12, 0.03)

# The spreads of E / V2⁴ where the picks may choose a simpler moveout: the general one, and those of terms that an
# alternative takes to be absent, or to be just what makes a hyperbola.
_GENERAL_EXCESS = ASSUMED_EXCESS * np.array([1.5, 0.75, 0.75, 0.4, 0.4])
_ABSENT_EXCESS = 0.01
_HYPERBOLIC_EXCESS = 0.004
_HYPERBOLIC_ODDS = 0.5  # against 1 for each of the other forms
_FROZEN = 1e-7  # a spread times this holds its parameter at the prior's mean

_START_EXCESS = (-0.5, 1)  # the range of E / V2⁴ to start from, since an earlier fit may have been wild


@dataclass(frozen=True)
class _Alternative:
    """One guess at how far the parameters lie from the background's. Spreads are standard deviations, by harmonic."""

    odds: float
    excess_spread: Array | float
    nuisance_spread: Array
    shear_spread: float = 1.0
    excess_shift: Array | float = 0.0


def joint_fit(
    picks: Intercepts,
    background: Layers,
    overburden: Overburden,
    order: Array,
    *,
    moveout: str = "full",
    hyperbolic_excess: Array | None = None,
    start: Array | None = None,
    smooth: SmoothErrors | None = None,
) -> HorizonFit:
    """Fit one horizon, at each location to the `order` that its picks support.

    With `moveout` "any" the picks may also choose one eta all round, or none, or the E that makes the moveout from
    the surface hyperbolic (`hyperbolic_excess`): gathers in time often have too few traces to pay for more.
    With "hyperbolic" they must take the plain ellipse. `start` holds the coefficients of an earlier fit.
    """
    scale, background_excess = first_guess(picks, background)
    if moveout == "hyperbolic":
        alternatives = [_plain_ellipse(order)]
        order = np.minimum(order, 2)
    elif moveout == "any":
        alternatives = _by_nuisance(_GENERAL_EXCESS) + _simpler_forms(hyperbolic_excess, scale)
    else:
        alternatives = _by_nuisance(excess_spread(order) * _EXCESS_SHARES)
    prior = _prior(alternatives, background_excess)

    def remainder(revised: Intercepts, parameters: Array) -> Remainder:
        if moveout == "hyperbolic":
            return Remainder.zero(revised)
        t0 = parameters[:, T0] * scale.time
        return overburden.remainder(revised, t0, _coefficients(parameters, scale), parameters[:, SHEAR])

    fit = fit_rational(
        picks,
        Bases(second=picks.second_basis, excess=picks.basis, nuisance=picks.basis),
        scale,
        prior,
        start=None if start is None else _start_parameters(start, scale, prior),
        remainder=remainder,
        smooth=smooth,
    )

    slopes = _coefficient_slopes(fit.parameters, scale)
    result = HorizonFit(
        picks=fit.picks,
        order=order,
        t0=fit.parameters[:, T0] * scale.time,
        t0_std=t0_error(fit, scale),
        coefficients=_coefficients(fit.parameters, scale),
        covariance=propagated(fit.covariance[:, _MEASURED, _MEASURED], slopes),
        noise_covariance=propagated(fit.noise_covariance[:, _MEASURED, _MEASURED], slopes),
        residual=fit.residual,
        precision=fit.precision,
        converged=fit.converged,
    )
    return without_failures(result, scale)


def _coefficients(parameters: Array, scale: Scale) -> Array:
    """The (location, 8) Fourier coefficients of V2² and of V4⁴ = V2⁴ + 4 E."""
    scaled = harmonics.from_excess(parameters[:, _SECOND], parameters[:, _EXCESS])
    return scaled * scale.square[:, None] ** POWER


def _coefficient_slopes(parameters: Array, scale: Scale) -> Array:
    """Their (location, 8, 8) derivatives by the parameters of V2² and E: d V4⁴ = 2 V2² d V2² + 4 d E."""
    second_times_each_term = harmonics.product(parameters[:, None, _SECOND], np.eye(SECOND_TERMS))
    slopes = np.zeros((len(parameters), harmonics.SIZE, harmonics.SIZE))
    slopes[:, SECOND, SECOND] = np.eye(SECOND_TERMS)
    slopes[:, FOURTH, SECOND] = 2 * second_times_each_term.transpose(0, 2, 1)
    slopes[:, FOURTH, FOURTH] = 4 * np.eye(FOURTH_TERMS)
    return slopes * (scale.square[:, None] ** POWER)[..., None]


def _start_parameters(coefficients: Array, scale: Scale, prior: Prior) -> Array:
    """The parameters that have these (location, 8) coefficients, and are otherwise as expected."""
    scaled = coefficients / scale.square[:, None] ** POWER
    parameters = prior.mean.copy()
    parameters[:, _SECOND] = scaled[:, SECOND]
    parameters[:, _EXCESS] = np.clip(harmonics.excess(scaled), *_START_EXCESS)
    return parameters


def _prior(alternatives: list[_Alternative], background_excess: Array) -> Prior:
    """The background's moveout is expected. A spread of 1 leaves t0 and V2² as good as free."""
    mean = np.zeros((len(background_excess), _PARAMETERS))
    mean[:, T0] = 1
    mean[:, _SECOND.start + MEAN] = 1
    mean[:, _EXCESS.start + MEAN] = background_excess
    std = np.ones((len(alternatives), *mean.shape))
    shift = np.zeros(std.shape)
    for k, alternative in enumerate(alternatives):
        std[k, :, _EXCESS] = alternative.excess_spread
        std[k, :, _NUISANCE] = alternative.nuisance_spread
        std[k, :, SHEAR] = alternative.shear_spread
        shift[k, :, _EXCESS] = alternative.excess_shift
    odds = tuple(alternative.odds for alternative in alternatives)
    return Prior(mean, std, odds, shift)


def _by_nuisance(excess: Array) -> list[_Alternative]:
    """One alternative for each damping of B, all with this spread of E."""
    return [
        _Alternative(odds, excess_spread=excess, nuisance_spread=spread * _NUISANCE_SHARES)
        for spread, odds in zip(_NUISANCE_SPREADS, _NUISANCE_ODDS, strict=True)
    ]


def _simpler_forms(hyperbolic_excess: Array | None, scale: Scale) -> list[_Alternative]:
    """One eta at all azimuths, no eta, and a hyperbola from the surface."""
    least_nuisance = min(_NUISANCE_SPREADS) * _NUISANCE_SHARES
    no_eta = _Alternative(odds=1.0, excess_spread=_ABSENT_EXCESS, nuisance_spread=least_nuisance)

    mean_alone = np.full(FOURTH_TERMS, _ABSENT_EXCESS)
    mean_alone[MEAN] = _GENERAL_EXCESS[MEAN]
    one_eta = replace(no_eta, excess_spread=mean_alone)

    shift = 0.0 if hyperbolic_excess is None else hyperbolic_excess / scale.square[:, None] ** 2
    hyperbola = replace(no_eta, odds=_HYPERBOLIC_ODDS, excess_spread=_HYPERBOLIC_EXCESS, excess_shift=shift)
    return [one_eta, no_eta, hyperbola]


def _plain_ellipse(order: Array) -> _Alternative:
    """All but t0 and V2² is held at the prior's mean."""
    return _Alternative(
        odds=1.0,
        excess_spread=excess_spread(order) * _EXCESS_SHARES * _FROZEN,
        nuisance_spread=min(_NUISANCE_SPREADS) * _NUISANCE_SHARES * _FROZEN,
        shear_spread=_FROZEN,
    )
