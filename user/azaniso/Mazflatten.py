#!/usr/bin/env python3
"""Remap angle gathers to the depths that a migration with a new model would give.

sfazflatten < gathers.rsf background=background.csv model=model.rsf > flat.rsf
sfazflatten < gathers.rsf background=velocity.rsf model=layers.rsf > flat.rsf

The map is exact for flat layers. A gather whose model has a flagged layer is left as it is.
"""

from functools import partial

import azaniso
from azaniso import rsf
from azaniso.core.angle_gathers import gather_rank
from azaniso.rsf import files, session, survey
from azaniso.rsf.backgrounds import read_background


@rsf.program
def main() -> None:
    par = rsf.Par()
    reangle = par.bool("reangle", False)  # also move samples to the phase angles of the new model; otherwise each trace keeps its slowness
    guard = par.float("guard")  # distance about each horizon of the model over which the map is kept continuous; by default one wavelength
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    drape = par.bool("drape")  # let vp0 vary inside each layer of the model as in the background; by default where the layers have the average vp0 of a gridded background
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    old = par.string("background")  # what the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number
    new = par.string("model")  # what to remap them to, in any of the same forms
    models = {"background": read_background(old), "model": read_background(new, "model", flagged_ok=True)}
    geometry = None
    if "geometry" in par:
        directions = rsf.Input("geometry")  # a table angle,azimuth with a row for each trace of a gather
        geometry = files.read_table(directions)
    source = rsf.Input()
    output = rsf.Output()
    gathers = survey.gathers_of(source, gather_rank(geometry))
    work = partial(azaniso.flatten_gathers, geometry=geometry, reangle=reangle, guard=guard, skip_nan=skip_nan, drape=drape)
    survey.write_blocks(survey.map_blocks(work, gathers, models), gathers.locations, output)


if __name__ == "__main__":
    main()
