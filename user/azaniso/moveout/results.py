"""This module turns the fits of horizons into the columns of an effective table, with NaN for what was not measured."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.effective import Series, series_columns
from azaniso.medium.harmonics import FOURTH, W20, W22C, W22S, W40
from azaniso.medium.layers import Layers
from azaniso.moveout import reliability
from azaniso.moveout.horizon_fit import LOOSEST_FOURTH, HorizonFit
from azaniso.moveout.picks import Picks
from azaniso.moveout.rational import rational_times
from azaniso.numerics.gauss_newton import report_unconverged

_EVENT_COLUMNS = ("interference", "wavelength", "moved")  # what the picker says of a whole event


def horizon_values(fit: HorizonFit, semblance: Array) -> dict[str, Array]:
    """One horizon's results over locations, given the (location, pick) semblance of its picks."""
    fourth_std = np.sqrt(fit.covariance[:, W40, W40])
    has_fourth = fourth_std < LOOSEST_FOURTH * fit.coefficients[:, W20] ** 2
    order = np.where(has_fourth, fit.order, np.minimum(fit.order, 2))
    is_measured = order > 0

    coefficients = fit.coefficients.copy()
    coefficients[~is_measured] = np.nan
    coefficients[order < 4, FOURTH] = np.nan

    live = fit.picks.weight > 0
    mean_semblance = np.where(live, semblance, 0).sum(axis=1) / np.maximum(live.sum(axis=1), 1)
    weight_without_outliers = fit.picks.weight * (fit.precision > 0)
    correlation = reliability.azimuthal_correlation(_azimuthal_moveout(fit), fit.residual, weight_without_outliers)
    mean_square = (fit.precision * fit.residual**2).sum(axis=1) / np.maximum(fit.precision.sum(axis=1), 1e-300)
    return {
        "t0": np.where(is_measured, fit.t0, np.nan),
        "coefficients": coefficients,
        "covariance": fit.covariance,
        "converged": fit.converged | ~is_measured,
        "r1": mean_semblance,
        "r3": correlation * is_measured,
        "order": order.astype(float),
        "residual": np.where(is_measured, np.sqrt(mean_square), np.nan),
        "t0_std": np.where(is_measured, fit.t0_std, np.nan),
    }


def _azimuthal_moveout(fit: HorizonFit) -> Array:
    """The (location, pick) part of the fitted moveout that varies with azimuth, in the unit of the picks."""
    whole = rational_times(fit.picks, fit.t0, fit.coefficients)
    isotropic = rational_times(fit.picks, fit.t0, fit.coefficients * harmonics.ISOTROPIC)
    return (whole - isotropic) / fit.picks.rate


def depth_at(background: Layers, t0: Array) -> Array:
    """The depth of the (location,) two-way times `t0`. Moveout does not measure vp0, so it is the background's."""
    mean_vp0 = background.average(background.vp0, np.zeros_like(t0), t0)
    return mean_vp0 * t0 / 2


def event_values(picks: Picks, fit: HorizonFit, horizon: int, locations: slice) -> dict[str, Array]:
    """What the picker said of each event, and the share of the ellipse's variance that its scatter makes up."""
    if "interference" not in picks.table:
        return {}
    values = {}
    for name in _EVENT_COLUMNS:
        if name in picks.table:  # it is the same on all traces, but for those that are NaN
            values[name] = np.fmax.reduce(picks.column(name)[locations, horizon], axis=1)
    noise_share = _ellipse_variance(fit.noise_covariance) / np.maximum(_ellipse_variance(fit.covariance), 1e-300)
    values["scatter_share"] = np.clip(1 - noise_share, 0, 1) * (values["interference"] > 0)
    return values


def _ellipse_variance(covariance: Array) -> Array:
    return covariance[:, W22C, W22C] + covariance[:, W22S, W22S]


def effective_columns(batches: Sequence[Sequence[dict[str, Array]]]) -> dict[str, Array]:
    """(location, horizon) columns, from the `horizon_values` of each horizon of each batch of locations.

    `r2` and `reliability` need the whole survey, and are 0 until `reliability.with_reliability` fills them.
    """
    values = {}
    for name in batches[0][0]:
        by_batch = [np.stack([horizon[name] for horizon in batch], axis=1) for batch in batches]
        values[name] = np.concatenate(by_batch)
    report_unconverged(values.pop("converged"), "fits of a horizon's moveout", "check their picks")
    series = Series(values.pop("t0"), values.pop("coefficients"), values.pop("covariance"))
    unset = np.zeros(series.t0.shape)
    return series_columns(series, reliability=unset, r1=values.pop("r1"), r2=unset, **values)
