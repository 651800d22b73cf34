#!/usr/bin/env python3
"""Read SEG-Y or SU, in either byte order, as traces and a geometry table.

sfazsegy file=line.sgy geometry=geometry.rsf > traces.rsf
sfazsegy file=stack.sgy cube=y > cube.rsf
sfazsegy file=velocity.sgy depth=y cube=y > velocity.rsf
sfazsegy file=angles.sgy depth=y angle=37 azimuth=233 > gathers.rsf
sfazsegy < traces.rsf tfile=headers.rsf geometry=geometry.rsf > same.rsf

The geometry has a row for each trace: bin, offset and, as far as the headers give them,
the offset vector x,y, sx,sy,gx,gy, cdpx,cdpy, inline and crossline, with scalars applied.
A header byte counts from 1; add :i2, :i4 or :f4 unless a standard field starts there.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.data.errors import require
from azaniso.io import session
from azaniso.io.segy import defaults

IN_MESSAGES = {
    'header_bytes["inline"]': "inline=",
    'header_bytes["crossline"]': "crossline=",
    'header_bytes["cdpx"]': "cdpx=",
    'header_bytes["cdpy"]': "cdpy=",
    'header_bytes["angle"]': "angle=",
    'header_bytes["azimuth"]': "azimuth=",
    "the tfile has": "tfile= has",
}


@rsf.program
def main() -> None:
    par = rsf.Par()
    path = par.string("file")  # the SEG-Y or SU file
    cube = par.bool("cube")  # put the traces on regular axes; the default for angle gathers and for files from sfazsegywrite
    depth = par.bool("depth", False)  # the samples are in depth
    depth_step = par.float("dz")  # depth step, where the header is wrong; it is read as thousandths, and holds at most 65.535
    map_axes = par.bool("xy", False)  # make a cube on the axes x and y, from the CDP coordinates; its lines must run along them
    unit = par.string("unit")  # m or ft, where the file does not say or is wrong
    bin_size = par.string("binsize")  # bin by coordinates, with this size or these two; done unasked if the headers have no bins
    rotation = par.float("rotation")  # direction in which crossline numbers grow, in degrees counter-clockwise from x
    angle_scale = par.float("anglescale", defaults.ANGLE_SCALE)  # degrees for each unit of the angle and azimuth fields
    header_bytes: dict[str, str | None] = {}
    header_bytes["inline"] = par.string("inline")  # header byte of the inline number, if not 189
    header_bytes["crossline"] = par.string("crossline")  # of the crossline number, if not 193
    header_bytes["cdp"] = par.string("cdp")  # of the CDP number, if not 21
    header_bytes["offset"] = par.string("offset")  # of the offset, if not 37
    header_bytes["scalar"] = par.string("scalar")  # of the coordinate scalar, if not 71
    header_bytes["sx"] = par.string("sx")  # of source x, if not 73
    header_bytes["sy"] = par.string("sy")  # of source y, if not 77
    header_bytes["gx"] = par.string("gx")  # of receiver x, if not 81
    header_bytes["gy"] = par.string("gy")  # of receiver y, if not 85
    header_bytes["cdpx"] = par.string("cdpx")  # of midpoint x, if not 181
    header_bytes["cdpy"] = par.string("cdpy")  # of midpoint y, if not 185
    header_bytes["angle"] = par.string("angle")  # of the reflection angle, for angle gathers
    header_bytes["azimuth"] = par.string("azimuth")  # of the azimuth, counter-clockwise from x, for angle gathers
    require((path is None) == ("tfile" in par), "give file=, the SEG-Y or SU file; or else tfile=, with traces as the input")
    require(path or not (depth_step or map_axes), "dz= and xy= need file=; leave them out with tfile=")
    table = rsf.Input("table") if "table" in par else None  # a row for each trace, whose columns take the place of those from the headers
    output = rsf.Output()

    if path is None:
        from azaniso.io.segy.tfile import read_with_tfile

        tfile = rsf.Input("tfile")  # the trace headers that sfsegyread wrote for the input
        traces = rsf.Input()
        geometry = read_with_tfile(
            arguments.gathers(traces),
            tfile.read(),
            table=arguments.table(table),
            unit=unit,
            bin_size=arguments.numbers(bin_size, "binsize"),
            rotation=rotation,
            output=arguments.sink(output),
        )
    else:
        session.protect(path)
        _, geometry = azaniso.read_segy(
            path,
            header_bytes={name: byte for name, byte in header_bytes.items() if byte},
            table=arguments.table(table),
            cube=cube,
            depth=depth,
            unit=unit,
            bin_size=arguments.numbers(bin_size, "binsize"),
            rotation=rotation,
            angle_scale=angle_scale,
            depth_step=depth_step,
            map_axes=map_axes,
            output=arguments.sink(output),
        )
    geometry_output = rsf.Output("geometry") if "geometry" in par else None  # the geometry table
    arguments.write(geometry_output, geometry)


if __name__ == "__main__":
    main()
