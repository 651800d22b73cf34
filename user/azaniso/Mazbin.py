#!/usr/bin/env python3
"""Sort traces into CMP gathers, supergathers, azimuth sectors or offset-vector tiles.

sfazbin < traces.rsf geometry=g.rsf geometryout=cmp-g.rsf super=3,3 fold=fold.rsf > cmps.rsf
sfazbin < traces.rsf geometry=g.rsf geometryout=s-g.rsf mode=sector equalfold=y > sectors.rsf

The output is time, trace, and each trace keeps its true offset in geometryout=. With
mode=sector, other programs treat each sector of a bin as a gather.
"""

from azaniso import rsf
from azaniso.cli.par import number_list
from azaniso.data.errors import require
from azaniso.io import cmp_survey, files, survey
from azaniso.survey import binning, coverage


@rsf.program
def main() -> None:
    par = rsf.Par()
    mode = par.string("mode", "cmp")  # cmp, sector or ovt
    size = par.string("binsize")  # size of new bins, one or two lengths; by default the geometry keeps its bins
    rotation = par.float("rotation")  # direction in which their crossline numbers grow, in degrees counter-clockwise from x
    origin = par.string("origin")  # x and y of the centre of bin 1,1; by default the centres go where the midpoints crowd
    joined = par.string("super")  # bins to a supergather, crossline and inline; odd numbers
    step = par.string("step")  # make one about every so many bins
    sectors = par.int("nsector", 6)  # number of azimuth sectors
    equal_fold = par.bool("equalfold", False)  # give the sectors equal numbers of traces rather than equal widths
    first = par.float("oazimuth", 0.0)  # centre of the first sector
    tile = par.string("tile")  # size of an offset-vector tile in x and y
    regular = par.bool("regular", False)  # average into regular gathers: time, offset and azimuth; or time, x, y for tiles. For data after NMO
    offset_step = par.float("doffset")  # offset step of regular gathers
    require(regular or "geometryout" in par, "geometryout= is missing; the sorted traces are no use without their geometry")
    traces = rsf.Input("geometry")  # a table with a row for each trace, or the tfile of sfsegyread
    source = rsf.Input()
    survey.gathers_of(source, 1)
    counts = [par.ints(key) or [1] if text else [1] for key, text in (("super", joined), ("step", step))]
    plan, geometry = binning.plan_binning(
        cmp_survey.read_geometry(traces), source.size(1), mode, number_list(size, "binsize"), rotation, number_list(origin, "origin"),
        counts[0], counts[1], sectors, equal_fold, first, number_list(tile, "tile"), regular, offset_step,
    )
    if "geometryout" in par:
        written = rsf.Output("geometryout")  # the geometry of the sorted traces, with sector or tile
        files.write(written, geometry)
    if "fold" in par:
        fold = rsf.Output("fold")  # a table of the fold in each bin
        files.write(fold, coverage.fold_map(geometry))
    if "rose" in par:
        rose = rsf.Output("rose")  # the number of traces by offset and azimuth
        files.write(rose, coverage.offset_rose(geometry))
    output = rsf.Output()
    source._keep()
    files.write_samples(output, (source.axis(1), *plan.axes), plan.blocks(source._traces, source.axis(1).n))


if __name__ == "__main__":
    main()
