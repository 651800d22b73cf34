#!/usr/bin/env python3
"""Interval velocity and eta from effective ones, by constrained least squares (Cibin et al.).

sfazcdix < picks.csv horizons=horizons.csv smooth=5 fit=fit.rsf > layers.rsf

The input is a table t0,vnmo and optionally eta,weight, at any times and locations. For
each layer the output has t0 at its base, vnmo at its middle, the gradient per second of
two-way time, eta, and errors. Without times= or horizons= it is a smooth function.
"""

import azaniso
from azaniso import rsf
from azaniso.cli.par import number_list
from azaniso.data.errors import require_choice
from azaniso.data.table import Table
from azaniso.io import files


@rsf.program
def main() -> None:
    par = rsf.Par()
    times = par.string("times")  # the bases of the layers, in seconds, with commas
    method = par.string("method", "constrained")  # or plain, for the differences of Dix between horizons or between picks
    shape = par.string("shape", "linear")  # of the velocity within a layer: linear, constant, exponential or quadratic
    step = par.float("dt", 0.05)  # without horizons, the time step of the smooth function
    damp = par.float("damp")  # strength of the damping, where 1 suits usual gradients; by default it is chosen from the data
    smooth = par.string("smooth")  # radius of lateral smoothing in locations: one, or one for each axis with commas
    trend = par.string("trend")  # interval velocity to lean on: a velocity and its gradient per second, or a table t0,vnmo
    trend_spread = par.float("trendstd", 0.15)  # the fraction by which the truth may differ from the trend
    vmin = par.float("vmin")  # least interval velocity
    vmax = par.float("vmax")  # greatest interval velocity
    eta_min = par.float("etamin", -0.2)  # least interval eta
    eta_max = par.float("etamax", 1.0)  # greatest interval eta
    zero_eta = par.string("zeroeta")  # layers whose eta is held at 0, from 1, with commas
    loss = par.string("loss", "robust")  # robust leaves out picks far from the fit; l2 keeps all
    require_choice("loss", loss, "robust", "l2")
    surfaces = None
    if "horizons" in par:
        horizons = rsf.Input("horizons")  # the bases at each location: a table with t0 and horizon, or a column for each, or a grid
        surfaces = files.read(horizons)
    guide: Table | list[float] | None = None
    if trend:
        guide = number_list(trend, "trend") if set(trend) <= set("0123456789.,-+eE") else files.read_table(trend)
    source = rsf.Input()
    picks = files.read(source)
    layers = azaniso.constrained_dix(
        picks, times=number_list(times, "times"), horizons=surfaces, method=method, shape=shape, step=step, damp=damp,
        smooth=number_list(smooth, "smooth") or 0.0, trend=guide, trend_spread=trend_spread, velocity_bounds=(vmin, vmax),
        eta_bounds=(eta_min, eta_max), zero_eta=(zero_eta and par.ints("zeroeta")) or (), robust=loss == "robust",
    )
    if "fit" in par:
        fit = rsf.Output("fit")  # the effective velocity and eta that the layers give, at the times of the picks
        files.write(fit, azaniso.effective_curves(layers, picks))
    output = rsf.Output()
    files.write(output, layers)


if __name__ == "__main__":
    main()
