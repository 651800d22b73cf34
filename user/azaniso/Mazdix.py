#!/usr/bin/env python3
"""Generalized Dix inversion: the eight parameters of each layer from effective ones.

sfazdix < effective.rsf > local.rsf
sfazdix < effective.rsf damp=1 smooth=3 > local.rsf

The output has the same columns, with t0 at the base of each layer and dt its two-way
time. A layer that was not measured (flag 1), is not physical (flag 2) or is too thin for
events that interfere (flag 3) is NaN. Where horizons were left out, the column base has the
number of the horizon at which each layer ends.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments


@rsf.program
def main() -> None:
    par = rsf.Par()
    method = par.string("method")  # plain, or constrained and weighted by the errors; plain unless damp= or smooth= is given
    damp = par.float("damp")  # strength of the constraint; the default of 1 suits layers as varied as real ones
    smooth = par.string("smooth")  # radius of lateral smoothing in locations: one, or one for each axis with commas
    merge = par.bool("merge")  # leave out horizons too close to resolve a layer; by default only where sfazpick found them by itself
    effective = rsf.Input()
    output = rsf.Output()

    local = azaniso.generalized_dix(
        azaniso.read_table(effective),
        method=method,
        damp=damp,
        smooth=arguments.numbers(smooth, "smooth") or 0.0,
        merge=merge,
    )
    arguments.write(output, local)


if __name__ == "__main__":
    main()
