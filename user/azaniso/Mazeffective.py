#!/usr/bin/env python3
"""Fit the eight effective parameters of Korkidi et al. to picked residual moveout.

sfazeffective < picks.rsf background=background.csv > effective.rsf
sfazeffective < layers.csv method=exact > truth.rsf

For each horizon the output has t0, v2h, v2l, psi2l, v4bar, v4h, v4l, psi42, psi44, the
fast direction strike, percent anisotropy aniso, reliability = r1 r2 r3, standard errors,
and the Fourier coefficients that sfazdix uses. Where order is 2, the fourth order is NaN.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.data.errors import require, require_choice
from azaniso.moveout import defaults

# Python has sectors= for their number, where the program has it for a file.
IN_MESSAGES = {"sectors=": "nsector="}


@rsf.program
def main() -> None:
    par = rsf.Par()
    method = par.string("method", defaults.METHOD)  # joint fits all picks at once; fourier is the route of the paper, by sectors; exact reads a layer table and gives its true values
    max_angle = par.float("maxangle", defaults.MAX_ANGLE)  # leave out picks beyond this angle, in degrees
    order = par.int("order", defaults.ORDER)  # 2 asks for the NMO ellipse alone
    sectors = par.int("nsector", defaults.SECTORS)  # sectors in 180 degrees, for method=fourier and sectors=
    max_aniso = par.float("maxaniso")  # percent anisotropy that counts as r2 = 1; by default the largest on each horizon, outliers apart, and at least 3
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    background = par.string("background")  # what the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number
    table = rsf.Input()
    output = rsf.Output()
    predicted_output = rsf.Output("predicted") if "predicted" in par else None  # the picks as the fitted parameters predict them
    sector_output = rsf.Output("sectors") if "sectors" in par else None  # v2, v4, and their relative residuals alpha2 and alpha4, measured in each azimuth sector

    require_choice("method", method, "joint", "fourier", "exact")
    if method == "exact":
        require(predicted_output is None, "predicted_output= needs picks, and method=exact reads layers; remove one")
        require(sector_output is None, "sector_output= needs picks, and method=exact reads layers; remove one")
        arguments.write(output, azaniso.exact_effective(arguments.source(table).read_table()))
        return

    arguments.run_on(scheduler, checkpoint)
    azaniso.fit_effective(
        arguments.source(table),
        arguments.earth_model(background, "background"),
        method=method,
        max_angle=max_angle,
        order=order,
        sectors=sectors,
        max_aniso=max_aniso,
        output=arguments.sink(output),
        predicted_output=arguments.sink(predicted_output),
        sector_output=arguments.sink(sector_output),
    )


if __name__ == "__main__":
    main()
