#!/usr/bin/env python3
"""Pick NMO velocity and eta on semblance, along a smooth path and between the nodes.

sfazvpick < semblance.rsf times=0.8,1.4,1.9 > picks.rsf

The output is a table t0,vnmo,eta,weight, with eta_weight and standard errors. Without
times= every sample is picked, on a curve that runs straight between the events.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.velocity import defaults


@rsf.program
def main() -> None:
    par = rsf.Par()
    times = par.string("times")  # where to pick, in seconds, with commas
    smooth = par.float("smooth", defaults.SMOOTH)  # time over which the curve averages strong events, in seconds
    layered = par.bool("layered", False)  # the picks are the bases of layers: remove the bias of the moveout formula, for Dix inversion rather than NMO
    max_offset = par.float("maxoffset")  # the longest offset, if the header does not have it
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    semblance = rsf.Input()
    horizons = rsf.Input("horizons") if "horizons" in par else None  # where to pick at each location: a table with a column t0, or a grid
    output = rsf.Output()

    arguments.run_on(scheduler, checkpoint)
    azaniso.pick_velocities(
        arguments.gathers(semblance),
        times=arguments.numbers(times, "times"),
        horizons=arguments.table_or_volume(horizons),
        smooth=smooth,
        layered=layered,
        max_offset=max_offset,
        output=arguments.sink(output),
    )


if __name__ == "__main__":
    main()
