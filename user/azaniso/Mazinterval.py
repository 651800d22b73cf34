#!/usr/bin/env python3
"""Fit an orthorhombic layer table to the eight parameters of each layer.

sfazinterval < local.rsf background=background.csv picks=picks.rsf > model.rsf

vp0 comes from the background, and delta and eps are relative to it at each depth.
Layers have delta2 <= delta1, so azimuth is the slow NMO direction and strike the fast one.
With picks=, each location is fitted to its picks with exact kinematics, which is the more
accurate way, above all for eps and delta3.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments


@rsf.program
def main() -> None:
    par = rsf.Par()
    vsvp = par.float("vsvp")  # vs0 over vp0, if known; 0 is acoustic. By default that of the background or, with picks=, fitted
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    background = par.string("background")  # what the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number
    picks = rsf.Input("picks") if "picks" in par else None  # the picks that the values came from, to refine the layers against
    local = rsf.Input()
    output = rsf.Output()

    arguments.run_on(scheduler, checkpoint)
    azaniso.interval_model(
        azaniso.read_table(local),
        arguments.earth_model(background, "background"),
        picks=arguments.source(picks),
        vsvp=vsvp,
        output=arguments.sink(output),
    )


if __name__ == "__main__":
    main()
