"""The orthorhombic layer that best explains each layer's own eight parameters.

With c = cos²(psi - azimuth) and s = 1 - c, an acoustic layer has

    V2² = Vn2² c + Vn1² s
    V4⁴ = V2⁴ + 8 (eta2 Vn2⁴ c² + eta1 Vn1⁴ s² + etaxy Vn1² Vn2² c s)

where Vn² = vp0² (1 + 2 delta) and eta = (eps - delta) / (1 + 2 delta) in each symmetry plane, and etaxy brings in
delta3. `harmonics.of_stiffness` is the elastic form of the same. So six unknowns are fitted to eight coefficients,
and the misfit tests whether the layer is orthorhombic at all. Moveout cannot give vp0, which is the background's.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require
from azaniso.dix import unknowns
from azaniso.dix.flags import flags_of
from azaniso.dix.unknowns import FittedLayers
from azaniso.medium import harmonics
from azaniso.medium.effective import Series
from azaniso.medium.harmonics import FOURTH, MEAN, POWER, SECOND, SIZE, W20, W40
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import stiffness
from azaniso.numerics.gauss_newton import Trial, backtrack, gauss_newton

# These weight the eight where the table has no errors.
_USUAL_ERROR = harmonics.by_order(harmonics.USUAL_SECOND_ERROR, harmonics.USUAL_FOURTH_ERROR)
_LEAST_VARIANCE = 1e-14  # of a coefficient for vp0 = 1: about the square of the rounding of a file
_LEAST_EIGENVALUE = 1e-4  # of the correlations, so that no combination of the eight counts as exact
# NMO velocities outside this range of the background's vp0 are put down to a wrong unit, such as feet for metres.
_SLOWEST_NMO = 0.4
_FASTEST_NMO = 2.5

_SPARE_DATA = SIZE - unknowns.COUNT  # the degrees of freedom of the misfit
_MAX_STEPS = 8
_STEP_FRACTIONS = (1.0, 0.3)
# A fit has not converged if its last step lowered chi-squared by more than what is left of it, and by more than 1.
# The azimuth of a nearly isotropic layer drifts for many steps, with smaller gains that do not matter.
_TOLERANCE = 1.0
# This damping acts only on what the data leave free, such as the azimuth of an isotropic layer.
_WEAK_DAMPING = unknowns.filled(anisotropy=1e-2, azimuth=unknowns.RANDOM_AZIMUTH**-2)
_RIDGE = 1e-12  # relative, on the diagonal of the normal matrix, against rounding


@dataclass(frozen=True)
class LayerBackground:
    """The background averaged over the two-way time of each layer, as (location, layer, ...) arrays."""

    vp0: Array
    shear_ratio: Array
    scale: Array  # (..., 8): the mean of vp0² or of vp0⁴, by which each coefficient is divided for vp0 = 1
    coefficients: Array  # (..., 8): the background's own, for vp0 = 1


def background_in_layers(background: Layers, t0: Array, dt: Array) -> LayerBackground:
    """For the layers whose bases are at the (location, layer) times `t0`."""
    tops = t0 - dt

    def averaged(values: Array) -> Array:
        layers = [background.average(values, top, base) for top, base in zip(tops.T, t0.T, strict=True)]
        return np.stack(layers, axis=1)

    powers = background.vp0[..., None] ** (2 * POWER)
    return LayerBackground(
        vp0=averaged(background.vp0),
        shear_ratio=averaged(background.shear_ratio),
        scale=averaged(powers),
        coefficients=averaged(background.coefficients / powers),
    )


def fit_to_eight(local: Series, dt: Array, background: LayerBackground, shear_ratio: Array) -> FittedLayers:
    """Fit every layer that has values. The rest are NaN, with a flag."""
    second_only = np.isnan(local.coefficients[..., W40])
    coefficients = _scaled_coefficients(local, background, second_only)
    covariance = _scaled_covariance(local, background, coefficients, second_only)
    known = np.isfinite(coefficients).all(axis=-1) & (dt > 0)
    _require_one_unit(coefficients[known, W20])
    with np.errstate(invalid="ignore", divide="ignore"):
        fit = _fit_six(coefficients[known], covariance[known], shear_ratio[known])

    def in_all_layers(values: Array, missing: float) -> Array:
        result = np.full(dt.shape + values.shape[1:], missing)
        result[known] = values
        return result

    six = in_all_layers(fit.unknowns, np.nan)
    shear_ratio = in_all_layers(fit.shear_ratio, 0.0)
    return FittedLayers(
        vp0=background.vp0,
        dt=dt,
        unknowns=six,
        covariance=in_all_layers(fit.covariance, 0.0),
        shear_ratio=shear_ratio,
        flag=flags_of(known, unknowns.physical(six, shear_ratio)),
        second_only=second_only,
        misfit=in_all_layers(fit.misfit, np.nan),
        converged=in_all_layers(fit.converged, True),
    )


def _scaled_coefficients(local: Series, background: LayerBackground, second_only: Array) -> Array:
    """The coefficients for vp0 = 1. A missing fourth order is given the eta of the background."""
    scaled = local.coefficients / background.scale
    second = scaled[..., SECOND]
    twice_eta = harmonics.excess(background.coefficients)[..., MEAN] / background.coefficients[..., W20] ** 2
    assumed = harmonics.from_excess(second, twice_eta[..., None] * harmonics.product(second, second))
    return np.where(second_only[..., None], assumed, scaled)


def _scaled_covariance(local: Series, background: LayerBackground, scaled: Array, second_only: Array) -> Array:
    """The covariance of the `scaled` coefficients: the table's where it has one, and else the usual errors."""
    usual_std = _USUAL_ERROR * scaled[..., W20, None] ** POWER
    covariance = np.eye(SIZE) * usual_std[..., None] ** 2
    if local.covariance is not None:
        given = local.covariance / (background.scale[..., :, None] * background.scale[..., None, :])
        covariance = np.where(np.isfinite(given), given + _LEAST_VARIANCE * np.eye(SIZE), covariance)
    # A fourth order that was only assumed gets errors as large as itself, so that it cannot sway the second.
    covariance[second_only, FOURTH] = 0
    covariance[second_only, :, FOURTH] = 0
    covariance[second_only, FOURTH, FOURTH] = np.eye(harmonics.FOURTH_TERMS)
    return covariance


def _require_one_unit(scaled_squares: Array) -> None:
    """Refuse values of V2² / vp0² that are far from 1."""
    if not len(scaled_squares):
        return
    ratio = float(np.sqrt(np.median(np.abs(scaled_squares))))
    require(
        _SLOWEST_NMO < ratio < _FASTEST_NMO,
        f'the NMO velocities are {ratio:.3g} times the vp0 of background=; state its unit, as in "vp0 (m/s)"',
    )


@dataclass(frozen=True)
class _SixFit:
    """The fields of `FittedLayers` that the fit gives, for a flat list of layers."""

    unknowns: Array
    covariance: Array
    shear_ratio: Array
    misfit: Array
    converged: Array


@dataclass(frozen=True)
class _State:
    """What one Gauss-Newton step hands to the next."""

    trial: Trial
    covariance: Array  # (layer, 6, 6), from the last linearisation; empty before the first


def _whitening(covariance: Array) -> Array:
    """(layer, 8, 8) matrices that turn residuals with this covariance into independent ones of variance 1."""
    std = np.sqrt(np.einsum("lii->li", covariance))
    correlation = covariance / (std[:, :, None] * std[:, None, :])
    values, vectors = np.linalg.eigh(correlation)
    scaled_vectors = vectors / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE))[:, None]
    return scaled_vectors.transpose(0, 2, 1) / std[:, None]


def _fit_six(coefficients: Array, covariance: Array, shear_ratio: Array) -> _SixFit:
    """Weighted least squares on (layer, 8) coefficients for vp0 = 1, from the closed form of `harmonics.layer_of`."""
    vp0 = np.ones(len(coefficients))
    whitening = _whitening(covariance)

    def evaluate(six: Array) -> Trial:
        medium = stiffness(unknowns.parameters(six, vp0, unknowns.bearable_shear(six, shear_ratio)))
        residual = (whitening @ (coefficients - harmonics.of_stiffness(medium))[..., None])[..., 0]
        return Trial(six, residual, (residual**2).sum(axis=1))

    def step(state: _State, iteration: int) -> tuple[_State, Array]:
        current = state.trial
        slopes = [
            (current.residual - evaluate(current.model + nudge).residual) / size
            for nudge, size in zip(np.diag(unknowns.STEPS), unknowns.STEPS, strict=True)
        ]
        transposed_jacobian = np.nan_to_num(np.stack(slopes, axis=1))
        normal = transposed_jacobian @ transposed_jacobian.transpose(0, 2, 1)
        inverse = np.linalg.inv(normal * (1 + _RIDGE * np.eye(unknowns.COUNT)) + np.diag(_WEAK_DAMPING))
        update = (inverse @ transposed_jacobian @ np.nan_to_num(current.residual)[..., None])[..., 0]
        better = backtrack(current, update, evaluate, _STEP_FRACTIONS)
        gain = np.nan_to_num((current.cost - better.cost) / np.maximum(better.cost, 1))
        return _State(better, covariance=inverse), gain

    closed_form = unknowns.vector(harmonics.layer_of(coefficients, vp0, shear_ratio))
    start = _State(evaluate(closed_form), covariance=np.empty(0))
    solution = gauss_newton(step, start, max_steps=_MAX_STEPS, tolerance=_TOLERANCE, stop_at=0.0)
    best = solution.state.trial
    return _SixFit(
        unknowns=best.model,
        covariance=solution.state.covariance,
        shear_ratio=unknowns.bearable_shear(best.model, shear_ratio),
        misfit=np.sqrt(best.cost / _SPARE_DATA),
        converged=solution.converged,
    )
