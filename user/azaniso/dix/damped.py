"""The generalized Dix relation solved by damped least squares, for noisy horizons and thin layers.

Each effective coefficient W is the mean of the layers' own coefficients w, weighted by their two-way times:

    W[h] = sum over the layers k above horizon h of (dt[k] / t0[h]) w[k],    or    W = A w

Each of the eight coefficients is solved for on its own, with the data weighted by their errors. The damping draws the
azimuthal terms toward 0, and the two means toward those of the adjacent layers. Lateral smoothing pools the normal
equations of neighbouring locations.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.dix.differences import above, is_rising
from azaniso.medium import harmonics
from azaniso.medium.effective import Series
from azaniso.medium.harmonics import POWER, SIZE, W20, W40
from azaniso.survey.lateral import Smoother

_MEANS = (W20, W40)  # the coefficients that are alike at all azimuths
_USUAL_DAMP = 1.0  # the prior then has the spread of real layers

# All of these are relative to the mean V2², or to its square in the fourth order.
# The spread of real layers: of the change from one to the next for the means, and about 0 for the rest.
_LAYER_SPREAD = np.array([0.5, 0.15, 0.15, 2.0, 0.6, 0.6, 0.3, 0.3])
_ASSUMED_ERROR = harmonics.by_order(second=0.01, fourth=0.1)  # of a table that states none
_LEAST_ERROR = 1e-7  # about the rounding of a file, so that no weight is infinite

_RIDGE = 1e-9  # a trace of damping, which keeps the equations solvable with damp=0 and a horizon missing


@dataclass(frozen=True)
class _Coefficient:
    """The (location, horizon) data for one of the eight."""

    values: Array
    std: Array
    usable: Array
    shared: Array  # the share of the variance that neighbouring locations have in common, and that pooling leaves


@dataclass(frozen=True)
class _Prior:
    """(location, layer, layer) matrices for one of the eight."""

    precision: Array
    bias: Array  # the covariance of the error that damping puts into the normal equations


@dataclass(frozen=True)
class _Estimate:
    """One of the eight, in each layer."""

    values: Array  # (location, layer)
    std: Array  # (location, layer)
    response: Array  # (location, layer, horizon): of the values to the location's own data, were it solved alone


def damped_layers(effective: Series, damp: float | None, smoother: Smoother, scatter_share: Array) -> Series:
    """Each layer's own coefficients, and their covariance.

    `scatter_share` is the (location, horizon) share of the variance that is due to thin beds and not to noise.
    """
    if damp is None:
        damp = _USUAL_DAMP
    t0 = _filled_times(effective.t0)
    layers = t0.shape[1]
    dt = t0 - above(t0)
    averaging = np.tril(np.ones((layers, layers))) * dt[:, None, :] / t0[:, :, None]

    # The largest mean V2² of each location sets the scale of its coefficients.
    square = np.nan_to_num(np.fmax.reduce(effective.coefficients[..., W20], axis=1), nan=1.0)[:, None, None]
    covariance = _covariance_or_assumed(effective)
    std = np.sqrt(np.einsum("...ii->...i", covariance))
    std = np.maximum(std, _LEAST_ERROR * square**POWER)
    has_own_time = t0 == effective.t0
    usable = np.isfinite(effective.coefficients) & np.isfinite(std) & has_own_time[..., None]
    shared = _shared_variance(scatter_share)

    values = np.empty(std.shape)
    errors = np.empty(std.shape)
    response = np.empty((*std.shape, layers))
    for k in range(SIZE):
        data = _Coefficient(effective.coefficients[..., k], std[..., k], usable[..., k], shared[..., k])
        estimate = _solved(averaging, data, _prior(k, square, layers, damp), smoother)
        values[..., k] = estimate.values
        errors[..., k] = estimate.std
        response[:, :, k] = estimate.response
    return Series(effective.t0, values, _layer_covariance(errors, response, covariance))


def _filled_times(t0: Array) -> Array:
    """Times that rise, with a missing horizon halfway between its neighbours. It carries no data."""
    filled = np.where(is_rising(t0), t0, np.nan)
    for k in range(t0.shape[1]):
        top = filled[:, k - 1] if k else np.zeros(len(t0))
        next_known = np.fmin.reduce(filled[:, k:], axis=1)
        guess = np.where(np.isnan(next_known), top + 1, (top + next_known) / 2)  # below the last, any time will do
        filled[:, k] = np.where(np.isnan(filled[:, k]), guess, filled[:, k])
    return filled


def _covariance_or_assumed(effective: Series) -> Array:
    if effective.covariance is not None:
        return effective.covariance
    std = _ASSUMED_ERROR * effective.coefficients[..., W20, None] ** POWER
    return np.eye(SIZE) * std[..., None] ** 2


def _shared_variance(scatter_share: Array) -> Array:
    """(location, horizon, coefficient) shares. The same beds lie under neighbouring gathers, and mislead them alike."""
    shared = np.repeat(np.nan_to_num(scatter_share)[..., None], SIZE, axis=-1)
    shared[..., _MEANS] = shared[..., _MEANS] > 0  # tuning far outweighs noise in these
    return shared


def _prior(k: int, square: Array, layers: int, damp: float) -> _Prior:
    """The damping of coefficient k, at locations whose V2² is about `square`."""
    penalty = np.eye(layers)
    if k in _MEANS:
        differences = np.diff(np.eye(layers), axis=0)
        penalty = differences.T @ differences
    penalty = damp**2 * penalty
    variance = (_LAYER_SPREAD[k] * square ** POWER[k]) ** 2
    precision = (penalty + _RIDGE * np.eye(layers)) / variance
    # Damping harder does not make real layers more alike, so beyond damp=1 it adds to the error.
    bias = precision + max(damp**2 - 1, 0) * penalty / variance
    return _Prior(precision, bias)


def _solved(averaging: Array, data: _Coefficient, prior: _Prior, smoother: Smoother) -> _Estimate:
    """Solve (A' C⁻¹ A + prior) w = A' C⁻¹ W, with A the (location, horizon, layer) matrix `averaging`."""
    weight = np.where(data.usable, data.std**-2, 0)
    weighted = averaging.transpose(0, 2, 1) * weight[:, None]
    normal = weighted @ averaging
    right = weighted @ np.nan_to_num(data.values[..., None])
    inverse = np.linalg.inv(smoother.pooled(normal) + prior.precision)
    values = (inverse @ smoother.pooled(right))[..., 0]

    # Over the pooled locations, independent errors add as variances, and shared errors add as they are.
    independent = smoother.pooled((weighted * (1 - data.shared[:, None])) @ averaging, power=2)
    common = smoother.pooled(weighted * np.nan_to_num(data.std * np.sqrt(data.shared))[:, None])
    covariance = inverse @ (independent + common @ common.transpose(0, 2, 1) + prior.bias) @ inverse
    std = np.sqrt(np.abs(np.einsum("lii->li", covariance)))
    return _Estimate(values, std, np.linalg.solve(normal + prior.precision, weighted))


def _layer_covariance(errors: Array, response: Array, of_horizons: Array) -> Array:
    """(location, layer, 8, 8), with these standard errors and the correlations that a location's own data would give."""
    # The indices are location, layer (i), horizon, and two coefficients (a and b).
    alone = np.einsum("liah,libh,lhab->liab", response, response, np.nan_to_num(of_horizons), optimize=True)
    scale = errors / np.sqrt(np.maximum(np.einsum("...ii->...i", alone), 1e-300))
    covariance = alone * scale[..., :, None] * scale[..., None, :]
    covariance[..., range(SIZE), range(SIZE)] = errors**2
    return covariance
