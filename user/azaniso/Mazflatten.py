#!/usr/bin/env python3
"""Remap angle gathers to the depths that a migration with a new model would give.

sfazflatten < gathers.rsf background=background.csv model=model.rsf > flat.rsf
sfazflatten < gathers.rsf background=velocity.rsf model=layers.rsf > flat.rsf

The map is exact for flat layers. A gather whose model has a flagged layer is left as it is.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments


@rsf.program
def main() -> None:
    par = rsf.Par()
    reangle = par.bool("reangle", False)  # also move samples to the phase angles of the new model; otherwise each trace keeps its slowness
    guard = par.float("guard")  # distance about each horizon of the model over which the map is kept continuous; by default one wavelength
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    drape = par.bool("drape")  # let vp0 vary inside each layer of the model as in the background; by default where the layers have the average vp0 of a gridded background
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    background = par.string("background")  # what the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number
    model = par.string("model")  # what to remap them to, in any of the same forms
    geometry = rsf.Input("geometry") if "geometry" in par else None  # a table angle,azimuth with a row for each trace of a gather
    gathers = rsf.Input()
    output = rsf.Output()

    arguments.run_on(scheduler, checkpoint)
    azaniso.flatten_gathers(
        arguments.gathers(gathers),
        arguments.earth_model(background, "background"),
        arguments.earth_model(model, "model"),
        geometry=arguments.table(geometry),
        reangle=reangle,
        guard=guard,
        skip_nan=skip_nan,
        drape=drape,
        output=arguments.sink(output),
    )


if __name__ == "__main__":
    main()
