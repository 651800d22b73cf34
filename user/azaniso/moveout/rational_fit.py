"""This module fits the formula of `rational` to one horizon's picks, robustly, at many locations at once.

Each Gauss-Newton step linearises tau², weighs the picks by their residuals, and solves under the prior. The residuals
are in the unit of what was picked, a depth or a time, since that is where the noise is.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from azaniso.data.axis import Array
from azaniso.moveout.intercepts import Intercepts
from azaniso.moveout.noise import PickNoise
from azaniso.moveout.overburden import Remainder
from azaniso.moveout.prior import Prior, averaged_posterior
from azaniso.moveout.rational import Bases, linearised, sum_of_terms
from azaniso.moveout.scatter import SmoothErrors
from azaniso.numerics.gauss_newton import gauss_newton

# In a fit with a `remainder`, the slot of the last parameter: how many spreads vs0 lies from the usual.
SHEAR = -1

# All steps are always taken, so that no location's result depends on the others in its batch.
_STEPS = 8
# Before these steps the picks' slownesses and the remainder are worked out anew from the fit so far. Outliers are
# only damped until the first of them is over, and are then cut.
_REVISIONS = (2, 4, 6)
# A fit has not converged if its last step moved V2² by over a standard error, and by enough to matter. Without noise
# the errors are far below the accuracy of the formula, which is some 0.1% in V2.
_TOLERANCE = 1.0
_NEGLIGIBLE_STEP = 2e-3  # of V2²
_RELATIVE_FLOOR = 2e-5  # of t0: closer than this, the formula itself is in doubt
_LEAST_TAU = 0.1  # the share of a pick's tau that is left, however large a remainder a wild model predicts


@dataclass(frozen=True)
class Scale:
    """The (location,) units of a fit, whose parameters are t0 / `time`, V2² / `square`, E / `square`², B / `square`."""

    time: Array
    square: Array


@dataclass(frozen=True)
class RationalFit:
    """The result of `fit_rational`."""

    picks: Intercepts  # with their last revision
    parameters: Array  # (location, parameter)
    covariance: Array  # (location, parameter, parameter)
    noise_covariance: Array  # the part of the covariance that is not due to smooth errors
    residual: Array  # (location, pick): picked minus fitted, in the unit of the picks
    precision: Array  # (location, pick): the inverse variance of each pick, which is 0 for an outlier
    converged: Array  # (location,)


@dataclass(frozen=True)
class _Problem:
    """What stays the same through all steps."""

    bases: Bases
    scale: Scale
    prior: Prior
    noise: PickNoise
    remainder: Callable[[Intercepts, Array], Remainder] | None
    smooth: SmoothErrors | None
    has_start: bool


@dataclass(frozen=True)
class _Target:
    """What the formula is fitted to until the next revision. The arrays are (location, pick)."""

    picks: Intercepts
    p2: Array  # the squared slowness times the scale's `square`
    tau: Array  # the intercept time, less the remainder in usual rocks
    by_shear: Array  # the change of the remainder for one spread of vs0


@dataclass(frozen=True)
class _State:
    """What one step hands to the next."""

    target: _Target
    parameters: Array
    residual: Array
    precision: Array
    covariance: Array
    noise_covariance: Array


def fit_rational(
    picks: Intercepts,
    bases: Bases,
    scale: Scale,
    prior: Prior,
    *,
    start: Array | None = None,
    remainder: Callable[[Intercepts, Array], Remainder] | None = None,
    smooth: SmoothErrors | None = None,
) -> RationalFit:
    """Fit the picks, from the prior's mean or from the parameters `start` of an earlier fit.

    `remainder(picks, parameters)` gives the part of tau that the formula is known to miss. That depends on vs0, which
    is then the last parameter. The `smooth` errors of the picks add to the covariance, and change nothing else.
    """
    noise = _noise_of(picks, bases, scale)
    problem = _Problem(bases, scale, prior, noise, remainder, smooth, has_start=start is not None)
    zeros = np.zeros(picks.tau.shape)
    not_yet_known = np.empty(0)
    first = _State(
        target=_Target(picks, p2=picks.p2 * scale.square[:, None], tau=picks.tau, by_shear=zeros),
        parameters=prior.mean if start is None else start,
        residual=zeros,
        precision=not_yet_known,
        covariance=not_yet_known,
        noise_covariance=not_yet_known,
    )
    solution = gauss_newton(partial(_step, problem), first, max_steps=_STEPS, tolerance=_TOLERANCE)
    last = solution.state
    return RationalFit(
        picks=last.target.picks,
        parameters=last.parameters,
        covariance=last.covariance,
        noise_covariance=last.noise_covariance,
        residual=last.residual,
        precision=last.precision,
        converged=solution.converged,
    )


def _step(problem: _Problem, state: _State, iteration: int) -> tuple[_State, Array]:
    """One Gauss-Newton step, and its length at each location."""
    target = state.target
    is_revision = iteration in _REVISIONS
    if is_revision or (iteration == 0 and problem.has_start):
        target = _revised_target(problem, state)
    residual, jacobian = _residual_and_jacobian(problem, target, state.parameters)

    precision = state.precision
    if not is_revision:  # just after one, the residuals hold the revision as well as the noise
        precision = problem.noise.precision(residual, settled=iteration > _REVISIONS[0])
    precision = precision * (target.picks.weight > 0)

    # The prior damps toward its mean, so the equations are solved for the departure from that, not for the step.
    prior = problem.prior
    fitted_so_far = sum_of_terms(jacobian, state.parameters - prior.mean)
    weighted_jacobian = jacobian.transpose(0, 2, 1) * precision[:, None]
    normal = weighted_jacobian @ jacobian
    gradient = (weighted_jacobian @ (residual + fitted_so_far)[..., None])[..., 0]
    departure, noise_covariance = averaged_posterior(normal, gradient, prior)
    parameters = prior.mean + departure
    residual += fitted_so_far - sum_of_terms(jacobian, departure)

    covariance = noise_covariance
    if problem.smooth is not None and iteration == _STEPS - 1:  # only the errors of the last step are reported
        response = noise_covariance @ (weighted_jacobian @ problem.smooth.shapes)  # of the parameters to each error
        covariance = noise_covariance + response @ response.transpose(0, 2, 1)
    length = _step_length(parameters - state.parameters, covariance, problem.bases.second_slots)
    return _State(target, parameters, residual, precision, covariance, noise_covariance), length


def _step_length(step: Array, covariance: Array, second_slots: slice) -> Array:
    """At each location, the largest change of a term of V2², in its standard errors or in negligible steps."""
    variance = np.einsum("lii->li", covariance)[:, second_slots]
    unit = np.sqrt(np.maximum(variance, _NEGLIGIBLE_STEP**2))
    return (np.abs(step[:, second_slots]) / unit).max(axis=1)


def _revised_target(problem: _Problem, state: _State) -> _Target:
    """The picks at the slownesses that the fit so far suggests, less the remainder that it predicts."""
    picks = state.target.picks
    if picks.revised:
        picks = picks.revised(state.residual)
    remainder = problem.remainder(picks, state.parameters) if problem.remainder else Remainder.zero(picks)
    return _Target(
        picks=picks,
        p2=picks.p2 * problem.scale.square[:, None],
        tau=np.maximum(picks.tau - remainder.usual, _LEAST_TAU * picks.tau),
        by_shear=remainder.by_shear,
    )


def _residual_and_jacobian(problem: _Problem, target: _Target, parameters: Array) -> tuple[Array, Array]:
    """(location, pick) picked less fitted values, and the derivatives of the fitted ones, in the unit of the picks."""
    time = problem.scale.time[:, None]
    fitted, jacobian = linearised(parameters, problem.bases, target.p2)
    if problem.remainder:
        # The formula is to match (tau - s b)² = tau² - (2 tau - s b) b s, for s spreads of vs0 that each add b to tau.
        spreads = parameters[:, SHEAR, None]
        jacobian[..., SHEAR] = (2 * target.tau - target.by_shear * spreads) * target.by_shear / time**2
        fitted += jacobian[..., SHEAR] * spreads
    to_pick_unit = time**2 / (2 * target.tau * target.picks.rate)  # d pick / d (tau / time)²
    residual = ((target.tau / time) ** 2 - fitted) * to_pick_unit
    jacobian *= to_pick_unit[..., None]
    return residual, jacobian


def _noise_of(picks: Intercepts, bases: Bases, scale: Scale) -> PickNoise:
    mean_rate = (picks.rate * picks.weight).sum(axis=1) / np.maximum(picks.weight.sum(axis=1), 1e-300)
    floor = _RELATIVE_FLOOR * scale.time / np.where(mean_rate > 0, mean_rate, 1)
    # Those that take up noise are t0, V2² and E. The parameters after them are mostly held by the prior.
    free_unknowns = bases.excess_slots.stop
    return PickNoise(picks.weight, picks.angle, picks.azimuth, floor, free_unknowns)
