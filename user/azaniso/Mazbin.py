#!/usr/bin/env python3
"""Sort traces into CMP gathers, supergathers, azimuth sectors or offset-vector tiles.

sfazbin < traces.rsf geometry=g.rsf geometryout=cmp-g.rsf super=3,3 fold=fold.rsf > cmps.rsf
sfazbin < traces.rsf geometry=g.rsf geometryout=s-g.rsf mode=sector equalfold=y > sectors.rsf

The output is time, trace, and each trace keeps its true offset in geometryout=. With
mode=sector, other programs treat each sector of a bin as a gather.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.data.errors import require
from azaniso.survey import defaults


@rsf.program
def main() -> None:
    par = rsf.Par()
    mode = par.string("mode", defaults.BINNING_MODE)  # cmp, sector or ovt
    bin_size = par.string("binsize")  # size of new bins, one or two lengths; by default the geometry keeps its bins
    rotation = par.float("rotation")  # direction in which their crossline numbers grow, in degrees counter-clockwise from x
    origin = par.string("origin")  # x and y of the centre of bin 1,1; by default the centres go where the midpoints crowd
    supergather = par.string("super")  # bins to a supergather, crossline and inline; odd numbers
    step = par.string("step")  # make one about every so many bins
    sectors = par.int("nsector", defaults.SECTORS)  # number of azimuth sectors
    equal_fold = par.bool("equalfold", False)  # give the sectors equal numbers of traces rather than equal widths
    first_azimuth = par.float("oazimuth", 0.0)  # centre of the first sector
    tile = par.string("tile")  # size of an offset-vector tile in x and y
    regular = par.bool("regular", False)  # average into regular gathers: time, offset and azimuth; or time, x, y for tiles. For data after NMO
    offset_step = par.float("doffset")  # offset step of regular gathers
    require(regular or "geometryout" in par, "geometryout= is missing; the sorted traces are no use without their geometry")
    geometry = rsf.Input("geometry")  # a table with a row for each trace, or the tfile of sfsegyread
    traces = rsf.Input()
    geometry_output = rsf.Output("geometryout") if "geometryout" in par else None  # the geometry of the sorted traces, with sector or tile
    fold_output = rsf.Output("fold") if "fold" in par else None  # a table of the fold in each bin
    rose_output = rsf.Output("rose") if "rose" in par else None  # the number of traces by offset and azimuth
    output = rsf.Output()

    azaniso.bin_traces(
        arguments.gathers(traces),
        arguments.trace_geometry(geometry),
        mode=mode,
        bin_size=arguments.numbers(bin_size, "binsize"),
        rotation=rotation,
        origin=arguments.numbers(origin, "origin"),
        supergather=arguments.integers(supergather or None, "super") or defaults.SUPERGATHER,
        step=arguments.integers(step or None, "step") or defaults.SUPERGATHER_STEP,
        sectors=sectors,
        equal_fold=equal_fold,
        first_azimuth=first_azimuth,
        tile=arguments.numbers(tile, "tile"),
        regular=regular,
        offset_step=offset_step,
        output=arguments.sink(output),
        geometry_output=arguments.sink(geometry_output),
        fold_output=arguments.sink(fold_output),
        rose_output=arguments.sink(rose_output),
    )


if __name__ == "__main__":
    main()
