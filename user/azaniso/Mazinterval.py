#!/usr/bin/env python3
"""Fit an orthorhombic layer table to the eight parameters of each layer.

sfazinterval < local.rsf background=background.csv picks=picks.rsf > model.rsf

vp0 comes from the background, and delta and eps are relative to it at each depth.
Layers have delta2 <= delta1, so azimuth is the slow NMO direction and strike the fast one.
With picks=, each location is fitted to its picks with exact kinematics, which is the more
accurate way, above all for eps and delta3.
"""

from functools import partial

from azaniso import rsf
from azaniso.io import files, session, survey
from azaniso.io.backgrounds import read_background
from azaniso.survey.locations import by_location


@rsf.program
def main() -> None:
    par = rsf.Par()
    vsvp = par.float("vsvp")  # vs0 over vp0, if known; 0 is acoustic. By default that of the background or, with picks=, fitted
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    source = rsf.Input()
    migration = par.string("background")  # what the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number
    output = rsf.Output()
    local = by_location(files.read_table(source), "Layer", "the per-layer table")
    tables = {"background": read_background(migration)}

    from azaniso.dix import interval
    from azaniso.moveout import picks

    if "picks" in par:
        picked = rsf.Input("picks")  # the picks that the values came from, to refine the layers against
        blocks = survey.table_survey(picked, picks.pick_rank, partial(picks.gridded_picks, what="picks="))
        results = survey.map_blocks(partial(interval.refined_model, vsvp=vsvp), blocks, {**tables, "local": local}, cost=blocks.gather_size * 60)
    else:
        blocks = survey.Survey(local, 1)
        results = survey.map_blocks(partial(interval.interval_model, vsvp=vsvp), blocks, tables)
    survey.write_blocks(results, blocks.locations, output)


if __name__ == "__main__":
    main()
