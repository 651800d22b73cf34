#!/usr/bin/env python3
"""Tilted orthorhombic tomography on picks of residual moveout (He et al.).

sfaztomo < picks.rsf model=tti.rsf bysector=y | sfazcombine > start.rsf
sfaztomo < picks.rsf model=tti.rsf start=start.rsf checkshots=wells.csv report=report.rsf > model.rsf

The picks are those of sfazpick on the angle gathers of sfazmigrate, and model= is the gridded
model that was used there. The output is the updated model or, with bysector=y, a TTI model
for each sector.
"""

import azaniso
from azaniso import rsf
from azaniso.data.errors import require
from azaniso.io import cmp_survey, files


@rsf.program
def main() -> None:
    par = rsf.Par()
    update = par.string("update")  # with commas; by default eps1,eps2,delta1,delta2,delta3. Also vp0, azimuth, eps and delta
    iterations = par.int("niter", 3)  # Gauss-Newton steps, each with new rays; 0 only reports the moveout
    by_sector = par.bool("bysector", False)  # fit eps and delta of a TTI model in each sector, by default on cells twice as large
    sectors = par.int("nsector", 6)  # sectors of azimuth, of equal fold
    cell_z = par.float("cellz")  # spacing of the unknowns in depth; by default an eighth of the deepest pick
    cell_x = par.float("cellx")  # their spacing in x and y; by default a fifth of it
    smooth_z = par.float("smoothz")  # correlation length of the update in depth; by default three cells
    smooth_x = par.float("smoothx")  # that in x and y; by default three cells
    smooth_vp0 = par.float("smoothv")  # that of vp0 in x and y; by default five times smoothx
    damp = par.float("damp", 1.0)  # more keeps the model nearer its start
    error = par.float("checkerror", 0.001)  # error of a one-way checkshot time, in seconds
    model = rsf.Input("model")  # the gridded model that the gathers were migrated with
    other = survey = wells = None
    if "start" in par:
        start = rsf.Input("start")  # the model to update, if it is another
        other = files.read_table(start)
    if "geometry" in par:
        geometry = rsf.Input("geometry")  # the survey whose fold the sectors share; by default they share the picks
        survey = cmp_survey.read_geometry(geometry)
    if "checkshots" in par:
        checkshots = rsf.Input("checkshots")  # a table x,y,depth with owt or t0, and sx,sy for offset sources
        wells = files.read_table(checkshots)
    require(wells or "misties" not in par, "misties= needs checkshots=; give them")
    source = rsf.Input()
    found = azaniso.ray_tomography(
        files.read_table(source), files.read(model), start=other, update=update.split(",") if update else None, iterations=iterations,
        by_sector=by_sector, sectors=sectors, geometry=survey, checkshots=wells, checkshot_error=error, cell=(cell_z, cell_x),
        smooth=(smooth_z, smooth_x), smooth_vp0=smooth_vp0, damp=damp, coverage="coverage" in par,
    )
    if "report" in par:
        report = rsf.Output("report")  # for each sector, the rms moveout in depth that was picked, and that is predicted to be left
        files.write(report, found.report)
    if found.coverage:
        coverage = rsf.Output("coverage")  # rays at each node, and the share of each parameter that is resolved
        files.write(coverage, found.coverage)
    if found.misties and "misties" in par:
        misties = rsf.Output("misties")  # the checkshots, with observed less traced one-way time
        files.write(misties, found.misties)
    output = rsf.Output()
    files.write(output, found.model)


if __name__ == "__main__":
    main()
