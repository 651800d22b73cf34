"""Robust Gauss-Newton fit of one horizon's picks, at many locations at once, to

    tau² = t0² [1 - S p² - E p⁴ / (1 - (E / S + B) p²)]

where S, E and B are each a sum of given functions of azimuth.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.moveout.noise import PickNoise
from azaniso.moveout.picks import Intercepts
from azaniso.moveout.scatter import SmoothErrors

Remainder = Callable[[Intercepts, Array], tuple[Array, Array]]
_ITERATIONS, _REVISIONS = 8, (2, 4, 6)
_RELATIVE_FLOOR = 2e-5  # of t0: closer than this, the formula itself is in doubt


@dataclass(frozen=True)
class Prior:
    """Parameters are t0 / `time`, S / `square`, E / `square`² and B / `square`, each about `mean`.

    `std` is (alternative, location, parameter); the data choose among alternatives that have these `odds`,
    and whose own means lie `shift` from `mean`.
    """

    time: Array
    square: Array
    mean: Array
    std: Array
    odds: tuple[float, ...] = (1.0,)
    shift: Array | float = 0.0
    start: Array | None = None  # an earlier fit to go on from


@dataclass(frozen=True)
class RationalFit:
    picks: Intercepts
    parameters: Array
    covariance: Array
    residual: Array  # picked minus fitted, in the unit of the picks
    precision: Array
    noise_covariance: Array  # the part of the covariance that is not due to smooth errors


def _linearised(parameters: Array, bases: tuple[Array, ...], p2: Array) -> tuple[Array, Array]:
    """(tau / time)² and its derivatives."""
    edges = np.cumsum([1, *(basis.shape[-1] for basis in bases)])
    spans = [slice(a, b) for a, b in zip(edges[:-1], edges[1:], strict=True)]
    second, excess, nuisance = (
        (basis @ parameters[:, span, None])[..., 0] for basis, span in zip(bases, spans, strict=True)
    )
    second, t0 = np.maximum(second, 0.02), parameters[:, :1]
    gain = 1 / np.maximum(1 - (excess / second + nuisance) * p2, 0.05)
    quartic = p2 * p2 * gain
    shape, by_nuisance = 1 - second * p2 - excess * quartic, -excess * quartic * gain * p2
    slopes = (-p2 - by_nuisance * excess / second**2, -quartic + by_nuisance / second, by_nuisance)
    jacobian = np.empty((*p2.shape, parameters.shape[1]))
    jacobian[..., 0] = 2 * t0 * shape
    for basis, span, slope in zip(bases, spans, slopes, strict=True):
        np.multiply(basis, (t0**2 * slope)[..., None], out=jacobian[..., span])
    return t0**2 * shape, jacobian


def averaged_posterior(normal: Array, gradient: Array, prior: Prior) -> tuple[Array, Array]:
    """Mean and covariance of a linear fit about the prior's mean, averaged over its alternatives by their evidence."""
    std, shift = prior.std, np.broadcast_to(prior.shift, prior.std.shape)
    scaled = normal * std[..., :, None] * std[..., None, :]
    scaled += np.eye(normal.shape[-1]) * (1 + 1e-13 * np.einsum("...ii->...i", scaled)[..., None])
    covariance = np.linalg.inv(scaled) * std[..., :, None] * std[..., None, :]
    moved = (covariance @ (gradient[..., None] - normal @ shift[..., None]))[..., 0]
    mean = shift + moved
    # Misfits relative to the first alternative's, since they can themselves be larger by twelve orders of magnitude.
    apart = mean - mean[0]
    misfit = (apart * ((normal @ apart[..., None])[..., 0] - 2 * moved[0] / std[0] ** 2) + (moved / std) ** 2).sum(
        axis=-1
    )
    evidence = np.log(prior.odds)[:, None] - (misfit + np.linalg.slogdet(scaled)[1]) / 2
    share = np.exp(evidence - evidence.max(axis=0))
    share /= share.sum(axis=0)
    centre = np.einsum("al,ali->li", share, mean)
    spread = (mean - centre)[..., :, None] * (mean - centre)[..., None, :]
    return centre, np.einsum("al,alij->lij", share, covariance + spread)


def fit_rational(
    picks: Intercepts,
    bases: tuple[Array, Array, Array],
    prior: Prior,
    remainder: Remainder | None = None,
    smooth: SmoothErrors | None = None,
) -> RationalFit:
    """`remainder(picks, parameters)` gives the part of tau that the formula is known to miss, and a shape by which that
    is uncertain. The last parameter is then the amount of that shape.

    The `smooth` errors of the picks add to the covariance, and leave the parameters as they are.
    """
    time, p2 = prior.time[:, None], picks.p2 * prior.square[:, None]
    typical_rate = (picks.rate * picks.weight).sum(axis=1) / np.maximum(picks.weight.sum(axis=1), 1e-300)
    floor = _RELATIVE_FLOOR * prior.time / np.where(typical_rate > 0, typical_rate, 1)
    noise = PickNoise(
        picks.weight, picks.angle, picks.azimuth, floor, min(prior.mean.shape[1], 1 + 2 * bases[0].shape[-1] + 2)
    )
    parameters, tau = prior.mean if prior.start is None else prior.start, picks.tau
    shape = residual = np.zeros(p2.shape)
    for iteration in range(_ITERATIONS):
        if iteration in _REVISIONS or (iteration == 0 and prior.start is not None):
            picks = picks.revised(residual) if picks.revised else picks
            missed, shape = remainder(picks, parameters) if remainder else (0.0, shape)
            p2, tau = picks.p2 * prior.square[:, None], np.maximum(picks.tau - missed, 0.1 * picks.tau)
        fitted, jacobian = _linearised(parameters, bases, p2)
        if remainder:
            jacobian[..., -1] = (2 * tau - shape * parameters[:, -1:]) * shape / time**2
            fitted += jacobian[..., -1] * parameters[:, -1:]
        to_pick = time**2 / (2 * tau * picks.rate)
        residual = ((tau / time) ** 2 - fitted) * to_pick
        jacobian *= to_pick[..., None]
        if iteration not in _REVISIONS:  # just after one, the residuals hold the change as well as the noise
            precision = noise.precision(residual, settled=iteration > _REVISIONS[0])
        precision = precision * (picks.weight > 0)
        weighted = jacobian.transpose(0, 2, 1) * precision[:, None]
        offset = (jacobian @ (parameters - prior.mean)[..., None])[..., 0]
        change, covariance = averaged_posterior(
            weighted @ jacobian, (weighted @ (residual + offset)[..., None])[..., 0], prior
        )
        residual += offset - (jacobian @ change[..., None])[..., 0]
        parameters = prior.mean + change
    if smooth is None:
        return RationalFit(picks, parameters, covariance, residual, precision, covariance)
    response = covariance @ (weighted @ smooth.shapes)
    whole = covariance + response @ response.transpose(0, 2, 1)
    return RationalFit(picks, parameters, whole, residual, precision, covariance)
