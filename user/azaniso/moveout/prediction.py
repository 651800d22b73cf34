"""This module predicts the moveout that effective parameters imply, to lay over the picks."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.medium import harmonics
from azaniso.medium.background import Background
from azaniso.medium.effective import Series, series_of
from azaniso.medium.harmonics import SECOND
from azaniso.medium.layers import Layers
from azaniso.moveout.horizon_fit import background_coefficients
from azaniso.moveout.intercepts import Intercepts
from azaniso.moveout.overburden import Overburden
from azaniso.moveout.picks import Picks, picks_of, top_down
from azaniso.moveout.rational import rational_times
from azaniso.survey.locations import at_locations, by_location

_SHEAR_PASSES = 2  # the remainder is nearly linear in vs0, so it is linearised at the usual vs0 and once more
_MOST_SPREADS = 2  # of (vs0 / vp0)² from the usual, either way: the span of rocks


def predict_picks(picks: Table, effective: Table, background: Background) -> Table:
    r"""Predict the depths that effective parameters imply, at the angles and azimuths of some picks.

    Parameters
    ----------
    picks : Table
        `depth`, `angle`, `azimuth` and optionally `semblance`, as `pick_moveout` gives them. Angles are in degrees.
    effective : Table
        `t0`, in seconds, and the eight parameters of each horizon of the picks, as `fit_effective` or
        `exact_effective` gives them. Where the fourth order was not measured, the background's stands in.
    background : Table, Volume, float or file from `open_file`
        The earth that the gathers were migrated with: a layer table, a gridded model, a velocity volume or one
        velocity.

    Returns
    -------
    Table
        The picks, with `depth` replaced by the prediction, and a column `residual`, picked minus predicted. Both are
        in the picks' unit of length, and are NaN where there is no pick.

    Notes
    -----
    The intercept time at each pick's slowness is that of the formula of `fit_effective` with :math:`B = 0`, plus the
    higher orders of a working model of the layers. The eight parameters leave the shear velocity of that model open,
    so it is chosen to fit the picks. The residual in time becomes one in depth by

    .. math:: \Delta z = \Delta\tau / (2 q),

    where :math:`q` is the vertical slowness of the background at the pick.

    Examples
    --------
    The fitted parameters explain a moveout of 300 m to within half a metre rms.

    >>> background = az.preset("table1-background")
    >>> picks = az.pick_moveout(az.model_angle_gathers(az.preset("table1"), background))
    >>> predicted = az.predict_picks(picks, az.fit_effective(picks, background), background)
    >>> print(f"moveout {np.ptp(picks['depth'][2]):.2f} km, rms residual {predicted['residual'][2].std():.3f} km")
    moveout 0.30 km, rms residual 0.000 km
    """
    return predicted_table(picks_of(picks, background), effective)


def predicted_table(picks: Picks, effective: Table) -> Table:
    """`predict_picks`, for picks whose background has been found."""
    series = _series_at(effective, picks)
    overburden = Overburden(picks.background)
    residual = np.empty(picks.column("depth").shape)
    for horizon in top_down(picks):
        intercepts = picks.intercepts(horizon, slice(None))
        t0 = series.t0[:, horizon]
        coefficients = _with_fourth_order(series.coefficients[:, horizon], picks.background, t0)
        tau = _predicted_times(intercepts, overburden, t0, coefficients)
        overburden.add(t0, coefficients, measured=np.isfinite(t0))
        residual[:, horizon] = np.where(intercepts.weight > 0, (intercepts.tau - tau) / intercepts.rate, np.nan)
    return picks.table.assign(depth=picks.column("depth") - residual, residual=residual)


def _series_at(effective: Table, picks: Picks) -> Series:
    """The effective parameters at the locations of the picks, and in their unit."""
    what = "the effective table"
    table = by_location(effective, "Horizon", what).to_unit(picks.table.unit)
    series = series_of(at_locations(table, picks.locations, what), what)
    fitted = table.axes[0].n
    require(fitted == picks.horizons, f"there are {picks.horizons} horizons of picks and {fitted} fitted")
    return series


def _with_fourth_order(measured: Array, background: Layers, t0: Array) -> Array:
    """(location, 8) coefficients, with the background's E where the fourth order is NaN."""
    background_excess = harmonics.excess(background_coefficients(background, t0))
    assumed = harmonics.from_excess(measured[:, SECOND], background_excess)
    return np.where(np.isnan(measured), assumed, measured)


def _predicted_times(picks: Intercepts, overburden: Overburden, t0: Array, coefficients: Array) -> Array:
    """(location, pick) tau: the rational formula, and its remainder for the vs0 that fits the picks best."""
    rational = rational_times(picks, t0, coefficients)
    spreads = np.zeros_like(t0)
    for _ in range(_SHEAR_PASSES):
        remainder = overburden.remainder(picks, t0, coefficients, spreads)
        unexplained = picks.tau - rational - remainder.usual
        gradient = np.nan_to_num((picks.weight * remainder.by_shear * unexplained).sum(axis=1))
        normal = np.maximum((picks.weight * remainder.by_shear**2).sum(axis=1), 1e-300)
        spreads = np.clip(gradient / normal, -_MOST_SPREADS, _MOST_SPREADS)
    return rational + remainder.usual + remainder.by_shear * spreads[:, None]
