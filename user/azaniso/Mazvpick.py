#!/usr/bin/env python3
"""Pick NMO velocity and eta on semblance, along a smooth path and between the nodes.

sfazvpick < semblance.rsf times=0.8,1.4,1.9 > picks.rsf

The output is a table t0,vnmo,eta,weight, with eta_weight and standard errors. Without
times= every sample is picked, on a curve that runs straight between the events.
"""

from functools import partial

from azaniso import rsf
from azaniso.cli.par import number_list
from azaniso.io import files, session, survey


@rsf.program
def main() -> None:
    par = rsf.Par()
    times = par.string("times")  # where to pick, in seconds, with commas
    smooth = par.float("smooth", 0.01)  # time over which the curve averages strong events, in seconds
    layered = par.bool("layered", False)  # the picks are the bases of layers: remove the bias of the moveout formula, for Dix inversion rather than NMO
    max_offset = par.float("maxoffset")  # the longest offset, if the header does not have it
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    source = rsf.Input()

    from azaniso.survey.horizons import horizon_times
    from azaniso.survey.places import Places
    from azaniso.velocity import vpick

    cubes = survey.gathers_of(source, vpick.scan_rank(files.all_axes(source)))
    per_location = {}
    if "horizons" in par:
        horizons = rsf.Input("horizons")  # where to pick at each location: a table with a column t0, or a grid
        per_location["horizons"] = horizon_times(files.read(horizons), Places(cubes.locations))
    work = partial(vpick.pick_block, times=number_list(times, "times"), smooth=smooth, max_offset=max_offset, layered=layered)
    output = rsf.Output()
    survey.write_blocks(survey.map_blocks(work, cubes, per_location), cubes.locations, output)


if __name__ == "__main__":
    main()
