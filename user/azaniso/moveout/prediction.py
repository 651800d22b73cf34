"""The moveout that effective parameters predict, to lay over the picks."""

import numpy as np

from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.medium import harmonics
from azaniso.medium.background import Background
from azaniso.medium.effective import series_of
from azaniso.medium.harmonics import SECOND
from azaniso.moveout.overburden import Overburden, rational_times
from azaniso.moveout.picks import picks_of, top_down
from azaniso.survey.locations import at_locations, by_location


def predict_picks(picks: Table, effective: Table, background: Background) -> Table:
    """The picks, with `depth` replaced by what the effective parameters predict at the same angles.

    Where the fourth order was not measured, the background's stands in. `residual` is picked minus predicted.
    """
    given = picks_of(picks, background)
    table = by_location(effective, "Horizon", "the effective table").to_unit(given.table.unit)
    series = series_of(
        at_locations(table, given.table.axes[given.rank :], "the effective table"), "the effective table"
    )
    require(
        table.axes[0].n == given.horizons, f"there are {given.horizons} horizons of picks and {table.axes[0].n} fitted"
    )
    overburden, residual = Overburden(given.background), np.empty(given.column("depth").shape)
    for horizon in top_down(given):
        data, t0, measured = (
            given.intercepts(horizon, slice(None)),
            series.t0[:, horizon],
            series.coefficients[:, horizon],
        )
        migrated = given.background.average(given.background.coefficients, np.zeros_like(t0), t0)
        assumed = harmonics.from_excess(measured[:, SECOND], harmonics.excess(migrated))
        coefficients = np.where(np.isnan(measured), assumed, measured)
        series_tau, spreads = rational_times(data, t0, coefficients), np.zeros_like(t0)
        for _ in range(2):  # the eight leave vs0 open, so it is taken from the picks
            missed, shape = overburden.remainder(data, t0, coefficients, spreads)
            moment = np.nan_to_num((data.weight * shape * (data.tau - series_tau - missed)).sum(axis=1))
            spreads = np.clip(moment / np.maximum((data.weight * shape**2).sum(axis=1), 1e-300), -2, 2)
        tau = series_tau + missed + shape * spreads[:, None]
        overburden.add(t0, coefficients, np.isfinite(t0))
        residual[:, horizon] = np.where(data.weight > 0, (data.tau - tau) / data.rate, np.nan)
    return given.table.assign(depth=given.column("depth") - residual, residual=residual)
