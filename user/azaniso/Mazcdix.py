#!/usr/bin/env python3
"""Interval velocity and eta from effective ones, by constrained least squares (Cibin et al.).

sfazcdix < picks.csv horizons=horizons.csv smooth=5 fit=fit.rsf > layers.rsf

The input is a table t0,vnmo and optionally eta,weight, at any times and locations. For
each layer the output has t0 at its base, vnmo at its middle, the gradient per second of
two-way time, eta, and errors. Without times= or horizons= it is a smooth function.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.data.errors import require_choice
from azaniso.data.table import Table
from azaniso.dix import defaults

IN_MESSAGES = {
    "velocity_bounds=": "vmin= and vmax=",
    "velocity_bounds[0]=": "vmin=",
    "velocity_bounds[1]=": "vmax=",
    "eta_bounds[0]": "etamin=",
    "eta_bounds[1]": "etamax=",
}


@rsf.program
def main() -> None:
    par = rsf.Par()
    times = par.string("times")  # the bases of the layers, in seconds, with commas
    method = par.string("method", defaults.METHOD)  # or plain, for the differences of Dix between horizons or between picks
    shape = par.string("shape", defaults.SHAPE)  # of the velocity within a layer: linear, constant, exponential or quadratic
    step = par.float("dt", defaults.STEP)  # without horizons, the time step of the smooth function
    damp = par.float("damp")  # strength of the damping, where 1 suits usual gradients; by default it is chosen from the data
    smooth = par.string("smooth")  # radius of lateral smoothing in locations: one, or one for each axis with commas
    trend = par.string("trend")  # interval velocity to lean on: a velocity and its gradient per second, or a table t0,vnmo
    trend_spread = par.float("trendstd", defaults.TREND_SPREAD)  # the fraction by which the truth may differ from the trend
    vmin = par.float("vmin")  # least interval velocity
    vmax = par.float("vmax")  # greatest interval velocity
    eta_min = par.float("etamin", defaults.ETA_MIN)  # least interval eta
    eta_max = par.float("etamax", defaults.ETA_MAX)  # greatest interval eta
    zero_eta = par.string("zeroeta")  # layers whose eta is held at 0, from 1, with commas
    loss = par.string("loss", defaults.LOSS)  # robust leaves out picks far from the fit; l2 keeps all
    require_choice("loss", loss, "robust", "l2")
    horizons = rsf.Input("horizons") if "horizons" in par else None  # the bases at each location: a table with t0 and horizon, or a column for each, or a grid
    trend_values = _numbers_or_table(trend)
    picks = azaniso.read(rsf.Input())
    fit = rsf.Output("fit") if "fit" in par else None  # the effective velocity and eta that the layers give, at the times of the picks
    output = rsf.Output()

    layers = azaniso.constrained_dix(
        picks,
        times=arguments.numbers(times, "times"),
        horizons=arguments.table_or_volume(horizons),
        method=method,
        shape=shape,
        step=step,
        damp=damp,
        smooth=arguments.numbers(smooth, "smooth") or 0.0,
        trend=trend_values,
        trend_spread=trend_spread,
        velocity_bounds=(vmin, vmax),
        eta_bounds=(eta_min, eta_max),
        zero_eta=arguments.integers(zero_eta or None, "zeroeta") or (),
        robust=loss == "robust",
    )
    if fit is not None:
        arguments.write(fit, azaniso.effective_curves(layers, picks))
    arguments.write(output, layers)


def _numbers_or_table(trend: str | None) -> Table | list[float] | None:
    """What trend= holds: a list of numbers, or else the name of a table."""
    if not trend:
        return None
    is_numbers = set(trend) <= set("0123456789.,-+eE")
    return arguments.numbers(trend, "trend") if is_numbers else azaniso.read_table(trend)


if __name__ == "__main__":
    main()
