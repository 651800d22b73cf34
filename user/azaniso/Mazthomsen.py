#!/usr/bin/env python3
"""Tie interval velocities to wells, for vp0, delta and epsilon in depth.

sfazthomsen < layers.rsf well=sonic.las at=240 grid=grid.rsf > model.rsf
sfazthomsen < layers.rsf delta=0.05 > model.rsf

The input is from sfazcdix. The output is a layer table, thickness,vp0,delta,eps. A well
is a LAS file with a sonic log, or a table of checkshots: depth with t0 (two-way) or owt
(one-way). Delta is spread from the wells along the horizons.
"""

import azaniso
from azaniso import rsf
from azaniso.cli.par import number_list
from azaniso.data.axis import Axis
from azaniso.data.errors import require
from azaniso.io import files, las


@rsf.program
def main() -> None:
    par = rsf.Par()
    paths = par.string("well")  # a LAS file or a table of checkshots; several with commas
    at = par.string("at")  # where each well is, unless its table says: a CDP, or x and y; with commas
    delta = par.string("delta")  # delta where no well measures it: one value, or one for each layer
    curve = par.string("curve")  # name of the sonic curve, if not DT, DTC or the like
    sonic_unit = par.string("sonicunit")  # us/ft or us/m, if the LAS file does not say
    datum = par.float("datum", 0.0)  # well depth of the seismic datum, such as the height of the kelly bushing, in the unit of the well
    well_time = par.float("welltime")  # two-way time of the first sample of a log; by default from the seismic velocities
    reject = par.bool("reject", True)  # replace a velocity or an eta that is far from its neighbours along the horizon
    nz = par.int("nz")  # depth samples of the grid; by default 500
    dz = par.float("dz")  # its depth step
    require((nz is None) == (dz is None), "nz= and dz= go together; give both")
    wells = []
    for path in paths.split(",") if paths else ():
        files.protect(path)
        well = las.read_sonic(path, curve, sonic_unit) if las.is_las(path) else files.read_table(path)
        wells.append(well.assign(depth=well["depth"] - datum) if "depth" in well else well)
    source = rsf.Input()
    model = azaniso.thomsen_model(files.read_table(source), wells=wells, at=number_list(at, "at"), delta=number_list(delta, "delta"), well_time=well_time, reject=reject)
    if "grid" in par:
        grid = rsf.Output("grid")  # the model sampled in depth; sfaztable grid=y takes one parameter out of it
        files.write(grid, azaniso.depth_grid(model, Axis(nz, 0.0, dz) if nz is not None and dz is not None else None))
    output = rsf.Output()
    files.write(output, model)


if __name__ == "__main__":
    main()
