"""The eight effective parameters from picked residual moveout."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_choice, require_within, tally
from azaniso.data.table import Table
from azaniso.execution.machine import slices, thread_map
from azaniso.medium.background import Background
from azaniso.medium.effective import Series, result_table, series_columns
from azaniso.medium.harmonics import FOURTH
from azaniso.medium.layers import Layers
from azaniso.moveout import reliability
from azaniso.moveout.overburden import Overburden, rational_times
from azaniso.moveout.picks import Picks, picks_of, top_down
from azaniso.moveout.routes import FOURTH_ORDER_ANGLE, HorizonFit, joint_fit, sector_fit, supported_order
from azaniso.moveout.scatter import smooth_errors

_PICKS_AT_ONCE = 12_000  # keeps a batch's derivatives in the processor's cache
LOOSEST_FOURTH = 0.4  # relative error of V4⁴, so 10% in V4


def horizon_values(fit: HorizonFit, semblance: Array) -> dict[str, Array]:
    """One horizon's results over locations, with NaN for what was not measured."""
    picks = fit.picks
    loose = ~(np.sqrt(fit.covariance[:, 3, 3]) < LOOSEST_FOURTH * fit.coefficients[:, 0] ** 2)
    order = np.where(loose, np.minimum(fit.order, 2), fit.order)
    measured, live = np.where(order > 0, 1.0, np.nan), picks.weight > 0
    coefficients = fit.coefficients * measured[:, None]
    coefficients[order < 4, FOURTH] = np.nan
    isotropic = fit.coefficients * [1, 0, 0, 1, 0, 0, 0, 0]
    wobble = (rational_times(picks, fit.t0, fit.coefficients) - rational_times(picks, fit.t0, isotropic)) / picks.rate
    spread = (fit.precision * fit.residual**2).sum(axis=1) / np.maximum(fit.precision.sum(axis=1), 1e-300)
    return {
        "t0": fit.t0 * measured,
        "coefficients": coefficients,
        "covariance": fit.covariance,
        "r1": np.where(live, semblance, 0).sum(axis=1) / np.maximum(live.sum(axis=1), 1),
        "r3": reliability.azimuthal_correlation(wobble, fit.residual, picks.weight * (fit.precision > 0)) * (order > 0),
        "order": order.astype(float),
        "residual": np.sqrt(spread) * measured,
        "t0_std": fit.t0_std * measured,
    }


def effective_columns(batches: Sequence[Sequence[dict[str, Array]]]) -> dict[str, Array]:
    """(location, horizon) columns from the `horizon_values` of each horizon of each batch of locations."""
    values = {
        name: np.concatenate([np.stack([horizon[name] for horizon in batch], axis=1) for batch in batches])
        for name in batches[0][0]
    }
    series = Series(values.pop("t0"), values.pop("coefficients"), values.pop("covariance"))
    unset = np.zeros(series.t0.shape)
    return series_columns(series, reliability=unset, r1=values.pop("r1"), r2=unset, **values)


def _depth_at(background: Layers, t0: Array) -> Array:
    return background.average(background.vp0, np.zeros_like(t0), t0) * t0 / 2


def _event_columns(picks: Picks, fit: HorizonFit, horizon: int, locations: slice) -> dict[str, Array]:
    """What the picker said of each event, and the share of the ellipse's variance that the scatter makes up."""
    if "interference" not in picks.table or fit.noise_covariance is None:
        return {}
    names = [name for name in ("interference", "wavelength", "moved") if name in picks.table]
    values = {name: np.fmax.reduce(picks.column(name)[locations, horizon], axis=1) for name in names}
    whole, of_noise = (matrix[:, 1, 1] + matrix[:, 2, 2] for matrix in (fit.covariance, fit.noise_covariance))
    values["scatter_share"] = np.clip(1 - of_noise / np.maximum(whole, 1e-300), 0, 1) * (values["interference"] > 0)
    return values


def _require_azimuths(picks: Picks) -> None:
    azimuth = picks.column("azimuth")[picks.column("angle") != 0]
    distinct = len(np.unique(np.round(azimuth[np.isfinite(azimuth)] % 180, 3) % 180))
    require(distinct >= 3, f"the picks have {distinct} azimuth(s) modulo 180 degrees, and an ellipse needs three")


def usable_picks(picks: Table, background: Background, max_angle: float) -> Picks:
    """The picks out to `max_angle`, checked to have the azimuths that an ellipse needs."""
    require_within(1, 90, maxangle=max_angle)
    given = picks_of(picks, background)
    _require_azimuths(given)
    depth = np.where(np.abs(given.column("angle")) <= max_angle + 1e-4, given.column("depth"), np.nan)
    return replace(given, table=given.table.assign(depth=depth))


def batches_of(picks: Picks) -> list[slice]:
    """The locations that are fitted together."""
    locations, _, traces = picks.column("depth").shape
    return slices(locations, _PICKS_AT_ONCE // traces)


def fit_block(picks: Table, background: Background, method: str, max_angle: float, order: int, sectors: int) -> Table:
    """`fit_effective` without R2, which needs the whole survey."""
    require_choice("method", method, "joint", "fourier")
    require(order in (2, 4), f"order={order} must be 2 or 4")
    require_within(3, 180, nsector=sectors)
    given = usable_picks(picks, background, max_angle)
    sequence = top_down(given)

    def fit_batch(locations: slice) -> list[dict[str, Array]]:
        migrated = given.background.at(locations)
        overburden, results = Overburden(migrated), {}
        for horizon in sequence:
            data = given.intercepts(horizon, locations)
            highest = np.minimum(supported_order(data), order)
            smooth = smooth_errors(given, data, horizon, locations)
            if method == "joint":
                fit = joint_fit(data, migrated, overburden, highest, smooth=smooth)
                overburden.add(fit.t0, fit.coefficients, fit.order > 0)
            else:
                fit = sector_fit(data, migrated, highest, sectors, smooth)
            values = horizon_values(fit, given.column("semblance", 1.0)[locations, horizon])
            values["depth"] = _depth_at(migrated, values["t0"])
            results[horizon] = values | _event_columns(given, fit, horizon, locations)
        return [results[horizon] for horizon in range(given.horizons)]

    result = effective_columns(thread_map(fit_batch, batches_of(given)))
    tally(result["order"] == 0, "horizons have too few picks for an ellipse, and are NaN")
    tally(
        (result["order"] == 2) & (order == 4),
        f"horizons give the second order alone: the fourth order needs clean picks to {FOURTH_ORDER_ANGLE:g} degrees "
        "or more, at five or more azimuths, on an event that its neighbours do not bend",
    )
    return result_table(result, given.table, "Horizon", given.rank)


def fit_effective(
    picks: Table,
    background: Background,
    *,
    method: str = "joint",
    max_angle: float = 90.0,
    order: int = 4,
    sectors: int = 36,
    max_aniso: float | None = None,
) -> Table:
    """Fit the eight effective parameters of Korkidi et al. to picks on angle gathers.

    Parameters
    ----------
    picks : `depth`, `angle`, `azimuth` and optionally `semblance`, as `pick_moveout` gives them.
    background : what the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number.
    method : "joint" fits all picks of a horizon at once. "fourier" is the paper's route: V2 and V4 in each
        azimuth sector, then their harmonics. It leaves out the higher orders, and is biased by them.
    max_angle : picks beyond it, in degrees, are not used.
    order : 2 asks for the NMO ellipse alone.
    sectors : how many the "fourier" method puts in 180 degrees.
    max_aniso : the percent anisotropy that counts as R2 = 1. By default it is each horizon's largest in the
        survey, outliers apart, and at least 3.

    Returns
    -------
    For each horizon `t0`, `v2h v2l psi2l v4bar v4h v4l psi42 psi44`, `strike` (the fast direction), `aniso`
    (percent), `reliability` = `r1` `r2` `r3`, standard errors (`v2h_std`, ...), and the Fourier coefficients
    with their errors and correlations. `order` is 2 where the fourth order is NaN, and 0 where all is.
    The errors include the picks' `scatter`, if they have it. `scatter_share` is then its share of the ellipse's
    variance, and the picks' `interference`, `wavelength` and `moved` are handed on.

    Notes
    -----
    Each pick is turned, without linearisation, into an intercept time at a horizontal slowness p, and

        tau² = t0² [1 - V2² p² - E p⁴ / (1 - (E / V2² + B) p²)],   E = (V4⁴ - V2⁴) / 4

    is fitted robustly. The joint fit first takes off the higher orders that a working model of the layers
    predicts, and damps B by as much as the picks allow.
    """
    table = fit_block(picks, background, method, max_angle, order, sectors)
    return reliability.with_reliability(table, reliability.survey_maximum([table]), max_aniso)
