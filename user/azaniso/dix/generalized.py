"""Generalized Dix inversion: the eight parameters of each layer from those of its top and base."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_choice, require_within, tally
from azaniso.data.table import Table, rows_of
from azaniso.dix import thin_beds
from azaniso.dix.thin_beds import above
from azaniso.medium import harmonics
from azaniso.medium.effective import Series, result_table, series_columns, series_of
from azaniso.medium.harmonics import FOURTH, POWER
from azaniso.moveout import reliability
from azaniso.survey.lateral import Smoother
from azaniso.survey.locations import by_location
from azaniso.survey.places import places_of

GOOD, UNMEASURED, NOT_PHYSICAL, UNRESOLVED = 0, 1, 2, 3
# Relative to the mean V2² or its square: the errors assumed of a table without any, and the spread of real layers.
_ASSUMED_ERROR = np.array([0.01] * 3 + [0.1] * 5)
_LAYER_SPREAD = np.array([0.5, 0.15, 0.15, 2.0, 0.6, 0.6, 0.3, 0.3])
_MEANS = (0, 3)  # the coefficients that are alike at all azimuths


def _plain(series: Series, dt: Array) -> Series:
    t0, dt = series.t0[..., None], dt[..., None]
    local = (t0 * series.coefficients - above(t0 * series.coefficients)) / dt
    if series.covariance is None:
        return Series(series.t0, local)
    spread = t0[..., None] ** 2 * series.covariance
    return Series(series.t0, local, (spread + above(spread)) / dt[..., None] ** 2)


def _filled_times(t0: Array) -> Array:
    """Times that rise, with a missing horizon halfway between its neighbours. It carries no data."""
    known = np.where(t0 > above(np.fmax.accumulate(np.nan_to_num(t0), axis=1)), t0, np.nan)
    for k in range(t0.shape[1]):
        top = known[:, k - 1] if k else np.zeros(len(t0))
        below = np.fmin.reduce(known[:, k:], axis=1)
        known[:, k] = np.where(
            np.isnan(known[:, k]), np.where(np.isnan(below), top + 1, (top + below) / 2), known[:, k]
        )
    return known


def _constrained(series: Series, covariance: Array, damp: float, smoother: Smoother, shared: Array) -> Series:
    """Weighted least squares for each coefficient, with its means drawn together and its harmonics toward 0.

    `shared` is the share of each variance that neighbouring locations have in common, so that pooling leaves it.
    """
    t0, count = _filled_times(series.t0), series.t0.shape[1]
    averaging = np.tril(np.ones((count, count))) * (t0 - above(t0))[:, None, :] / t0[:, :, None]
    square = np.nan_to_num(np.fmax.reduce(series.coefficients[..., 0], axis=1), nan=1.0)
    std = np.sqrt(np.einsum("...ii->...i", covariance))
    std = np.maximum(std, 1e-7 * square[:, None, None] ** POWER)
    usable = np.isfinite(series.coefficients) & np.isfinite(std) & (t0 == series.t0)[..., None]
    steps = np.diff(np.eye(count), axis=0)
    local, error, response = np.empty(std.shape), np.empty(std.shape), np.empty((*std.shape, count))
    for k in range(8):
        weighted = averaging.transpose(0, 2, 1) * np.where(usable[..., k], std[..., k] ** -2, 0)[:, None]
        normal, data = weighted @ averaging, weighted @ np.nan_to_num(series.coefficients[..., k, None])
        shape = damp**2 * (steps.T @ steps if k in _MEANS else np.eye(count))
        spread = (_LAYER_SPREAD[k] * square[:, None, None] ** POWER[k]) ** 2
        prior = (shape + 1e-9 * np.eye(count)) / spread
        inverse = np.linalg.inv(smoother.pooled(normal) + prior)
        local[..., k] = (inverse @ smoother.pooled(data))[..., 0]
        independent = smoother.pooled((weighted * (1 - shared[:, None, :, k])) @ averaging, 2)
        common = smoother.pooled(weighted * np.nan_to_num(std[..., k] * np.sqrt(shared[..., k]))[:, None])
        bias = prior + max(damp**2 - 1, 0) * shape / spread  # damping harder does not make real layers more alike
        variance = inverse @ (independent + common @ common.transpose(0, 2, 1) + bias) @ inverse
        error[..., k] = np.sqrt(np.abs(np.einsum("lii->li", variance)))
        response[:, :, k] = np.linalg.solve(normal + prior, weighted)
    # The correlations between coefficients are those that the location's own data would give.
    own = np.einsum("liah,libh,lhab->liab", response, response, np.nan_to_num(covariance), optimize=True)
    scale = error / np.sqrt(np.maximum(np.einsum("...ii->...i", own), 1e-300))
    result = own * scale[..., :, None] * scale[..., None, :]
    result[..., range(8), range(8)] = error**2
    return Series(series.t0, local, result)


def _shared_variance(table: Table) -> Array:
    """(location, horizon, coefficient). The same beds lie under neighbouring gathers, and mislead them alike."""
    shared = np.repeat(np.nan_to_num(rows_of(table, "scatter_share", 0.0))[..., None], 8, axis=-1)
    shared[..., _MEANS] = shared[..., _MEANS] > 0  # tuning far outweighs noise in these
    return shared


def _is_physical(coefficients: Array) -> Array:
    """V2² is positive all round, and so is the squared horizontal velocity V2² (1 + 2 eta)."""
    physical = np.hypot(coefficients[..., 1], coefficients[..., 2]) < coefficients[..., 0]
    for azimuth in range(0, 180, 10):
        second, fourth = harmonics.evaluate(coefficients, azimuth)
        physical &= ~(fourth <= -3 * second**2)
    return physical


def _reliability(table: Table, values: dict[str, Array]) -> Array:
    """The semblance of the layer's top and base, times its own R2, times how surely and sharply it is measured."""
    semblance = rows_of(table, "r1", 1.0)
    aniso = values["aniso"]
    error = values.get("aniso_std", np.zeros(aniso.shape))
    sure = reliability.sureness(aniso, error)
    strongest = np.maximum(reliability.robust_maximum(np.where(sure > 0.5, aniso, 0)), reliability.WEAKEST_MAXIMUM)
    quality = np.minimum(semblance, above(semblance, 1.0)) * reliability.strength(aniso, error, strongest)
    return np.nan_to_num(quality * sure * reliability.sharpness(error, thin_beds.layer_interference(table) > 0))


def generalized_dix(
    effective: Table,
    *,
    method: str | None = None,
    damp: float | None = None,
    smooth: float | Sequence[float] = 0.0,
    merge: bool | None = None,
) -> Table:
    """Turn effective parameters at horizons into the same parameters for each layer.

    Parameters
    ----------
    effective : `t0` and the eight parameters or their Fourier coefficients; the second order alone serves too.
    method : "plain" differences, or "constrained" least squares, weighted by the errors. The default is plain
        unless `damp` or `smooth` is given.
    damp : the strength of the constraint; 1, the default, suits layers as varied as real ones, and 0 is none.
    smooth : the radius of the lateral smoothing, in locations; one for all axes or one for each.
    merge : leave out horizons that interfere and lie too close to resolve the layers between them. By default that
        is done for events that `pick_moveout` found by itself, and not for those at given depths.

    Returns
    -------
    The same columns for each layer, with `t0` at its base and `dt` its two-way time. `flag` is 1 where its top
    or base was not measured, 2 where it is not physical, and 3 where its events interfere and cannot resolve it; its
    values are then NaN and its reliability 0. If horizons were left out, `base` is the number of each layer's own.
    `mixing` is the part of `aniso_std`, in points, that is due to events away from their given depths.

    Notes
    -----
    Times t0, the three Fourier coefficients of V2² and the five of V4⁴ add over layers.
    """
    table = by_location(effective, "Horizon", "the effective table")
    require("dt" not in table, "the table already holds values for each layer (it has dt); give effective ones")
    smoother, constraints = Smoother(places_of(table), smooth), damp is not None or np.any(smooth)
    method = method or ("constrained" if constraints else "plain")
    require_choice("method", method, "plain", "constrained")
    require(method != "plain" or not constraints, "damp= and smooth= do not apply to method=plain; remove one")
    require_within(0, 1e6, damp=damp)
    series = series_of(table, "the effective table")
    if merge or (merge is None and "moved" not in table):
        table = thin_beds.resolving_horizons(table, series)
        series = series_of(table, "the effective table") if "base" in table else series
    dt = series.t0 - above(series.t0)
    rising = series.t0 > above(np.fmax.accumulate(np.nan_to_num(series.t0), axis=1))
    differences = _plain(series, np.where(rising, dt, np.nan))
    local = differences
    if method == "constrained":
        assumed = np.eye(8) * (_ASSUMED_ERROR * series.coefficients[..., :1] ** POWER)[..., None] ** 2
        covariance = assumed if series.covariance is None else series.covariance
        local = _constrained(series, covariance, 1.0 if damp is None else damp, smoother, _shared_variance(table))
    coefficients = np.where(np.isnan(differences.coefficients), np.nan, local.coefficients)
    local = Series(series.t0, coefficients, local.covariance)
    is_loose = thin_beds.has_loose_fourth_order(table, local)
    coefficients[is_loose, FOURTH] = np.nan

    known = np.isfinite(series.t0 + series.coefficients[..., :3].sum(axis=-1))
    measured = known & above(known, True)
    flag = np.where(measured, np.where(_is_physical(coefficients), GOOD, NOT_PHYSICAL), UNMEASURED)
    flag[measured & rising & thin_beds.is_unresolved(table, local, dt)] = UNRESOLVED
    coefficients[flag != GOOD] = np.nan
    order = np.where(flag == GOOD, np.where(np.isnan(coefficients[..., FOURTH]).any(axis=-1), 2.0, 4.0), 0.0)
    tally(flag == UNMEASURED, "layers lack a top or a base, and are NaN with flag 1")
    tally(flag == NOT_PHYSICAL, "layers are not physical, and are NaN with flag 2; check their horizons, or use damp=1")
    tally(
        flag == UNRESOLVED,
        "layers are too thin for events that interfere, and are NaN with flag 3; give fewer horizons, or use sfazlayers",
    )
    tally(
        is_loose & (flag == GOOD), "layers keep the second order alone: their events interfere too much for the fourth"
    )
    values = series_columns(local, reliability=np.zeros(dt.shape), dt=dt, flag=flag, order=order)
    if "interference" in table and "aniso_std" in values:
        values["interference"] = thin_beds.layer_interference(table)
        values["mixing"] = thin_beds.mixing(table, local, dt)
        values = thin_beds.with_mixing(values, values["mixing"], "psi2l_std", "strike_std")
    if "base" in table:
        values["base"] = rows_of(table, "base")
    values["reliability"] = _reliability(table, values)
    return result_table(values, table, "Layer")
