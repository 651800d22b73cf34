#!/usr/bin/env python3
"""Kirchhoff prestack depth migration of a line or an area, from isotropic to tilted orthorhombic.

sfazmigrate < traces.rsf geometry=geometry.rsf model=model.rsf nz=300 dz=10 angles=gathers.rsf every=4 > image.rsf

The input is time and trace with geometry=, or regular CMP gathers with midpoints in x, or
in x and y. The model is gridded, a layer table, a volume of isotropic velocity, or a number.
The output is the stack: depth, x, y. Angle gathers are depth, angle, azimuth, x, y, as
sfazpick reads them, and offset gathers are depth, offset, sector, x, y.
"""

from azaniso import rsf
from azaniso.data.axis import Axis
from azaniso.data.errors import require
from azaniso.io import cmp_survey, files, session, survey


@rsf.program
def main() -> None:
    par = rsf.Par()
    model = par.string("model")  # the model: a file, or a velocity
    nz = par.int("nz")  # depth samples of the image; by default those of a gridded model
    dz = par.float("dz")  # depth step
    oz = par.float("oz", 0.0)  # first depth
    nx = par.int("nx")  # columns in x, or along a line; by default to the last midpoint
    dx = par.float("dx")  # their step; by default the natural bin
    ox = par.float("ox")  # the first of them; by default the first midpoint
    ny = par.int("ny")  # columns in y
    dy = par.float("dy")  # their step; by default dx
    oy = par.float("oy")  # the first of them
    every = par.int("every", 1)  # make gathers at every so many columns
    angles = par.int("nangle", 11)  # angles in an angle gather, from 0
    angle_step = par.float("dangle", 4.0)  # their step, in degrees
    azimuths = par.int("nazimuth", 12)  # azimuths in 180 degrees
    offsets = par.int("noffset", 20)  # offsets in an offset gather
    offset_step = par.float("doffset")  # their step
    first_offset = par.float("ooffset")  # the first of them; by default half a step
    sectors = par.int("nsector", 1)  # azimuth sectors of the offset gathers
    equal_fold = par.bool("equalfold", False)  # give those sectors equal fold, not equal width
    aperture = par.float("aperture")  # the farthest that a midpoint may lie from a column; by default enough for maxdip
    max_dip = par.float("maxdip", 50.0)  # steepest dip, in degrees; the outer third is faded
    max_angle = par.float("maxangle", 60.0)  # widest reflection angle in the stack and the offset gathers
    antialias = par.float("antialias", 1.0)  # strength of the anti-alias filter; 0 is none
    spacing = par.float("spacing")  # distance between traces, for that filter; by default the natural bin
    table_step = par.float("tablestep")  # distance between surface points that have time tables; by default from the model
    half = par.bool("half", False)  # the offsets are half-offsets
    cdp_step = par.float("dcdp")  # distance per CDP number, where data or model count CDPs
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    require(model, "model= is missing; give a file or a velocity")
    require((nz is None) == (dz is None), "nz= and dz= go together; give both")
    require(offset_step or "offsets" not in par, "offsets= needs doffset=; give it")
    table = None
    if "geometry" in par:
        geometry = rsf.Input("geometry")  # a table with a row for each trace, or the tfile of sfsegyread
        table = cmp_survey.read_geometry(geometry)
    source = rsf.Input()
    survey.gathers_of(source, 1)

    from azaniso.imaging.kirchhoff import Options, migrate_traces

    offset = Axis(offsets, offset_step / 2 if first_offset is None else first_offset, offset_step) if "offsets" in par and offset_step else None
    angle = Axis(angles, 0.0, angle_step) if "angles" in par else None
    options = Options(offset, sectors, equal_fold, angle, azimuths, every, aperture, max_dip, max_angle, antialias, spacing, table_step, half, cdp_step, skip_nan)
    depth = Axis(nz, oz, dz) if nz is not None and dz is not None else None
    images = migrate_traces(source._stored(), files.all_axes(source), files.number_or_file("model"), table, depth, (nx, ox, dx), (ny, oy, dx if dy is None else dy), options)
    if images.angles:
        by_angle = rsf.Output("angles")  # full-azimuth angle gathers
        files.write(by_angle, images.angles)
    if images.offsets:
        by_offset = rsf.Output("offsets")  # offset gathers in each sector
        files.write(by_offset, images.offsets)
    output = rsf.Output()
    files.write(output, images.stack)


if __name__ == "__main__":
    main()
