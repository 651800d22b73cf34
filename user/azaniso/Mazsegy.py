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

from azaniso import rsf
from azaniso.cli.par import number_list
from azaniso.data.errors import require
from azaniso.io import files, survey
from azaniso.io.segy import headers


@rsf.program
def main() -> None:
    par = rsf.Par()
    path = par.string("file")  # the SEG-Y or SU file
    cube = par.bool("cube")  # put the traces on regular axes; the default for angle gathers and for files from sfazsegywrite
    depth = par.bool("depth", False)  # the samples are in depth
    depth_step = par.float("dz")  # depth step, where the header is wrong; it is read as thousandths, and holds at most 65.535
    map_axes = par.bool("xy", False)  # make a cube on the axes x and y, from the CDP coordinates; its lines must run along them
    unit = par.string("unit")  # m or ft, where the file does not say or is wrong
    size = par.string("binsize")  # bin by coordinates, with this size or these two; done unasked if the headers have no bins
    rotation = par.float("rotation")  # direction in which crossline numbers grow, in degrees counter-clockwise from x
    angle_scale = par.float("anglescale", 1.0)  # degrees for each unit of the angle and azimuth fields
    moved: dict[str, str | None] = {}
    moved["inline"] = par.string("inline")  # header byte of the inline number, if not 189
    moved["crossline"] = par.string("crossline")  # of the crossline number, if not 193
    moved["cdp"] = par.string("cdp")  # of the CDP number, if not 21
    moved["offset"] = par.string("offset")  # of the offset, if not 37
    moved["scalar"] = par.string("scalar")  # of the coordinate scalar, if not 71
    moved["sx"] = par.string("sx")  # of source x, if not 73
    moved["sy"] = par.string("sy")  # of source y, if not 77
    moved["gx"] = par.string("gx")  # of receiver x, if not 81
    moved["gy"] = par.string("gy")  # of receiver y, if not 85
    moved["cdpx"] = par.string("cdpx")  # of midpoint x, if not 181
    moved["cdpy"] = par.string("cdpy")  # of midpoint y, if not 185
    moved["angle"] = par.string("angle")  # of the reflection angle, for angle gathers
    moved["azimuth"] = par.string("azimuth")  # of the azimuth, counter-clockwise from x, for angle gathers
    require((path is None) == ("tfile" in par), "give file=, the SEG-Y or SU file; or else tfile=, with traces as the input")
    require(path or not (depth_step or map_axes), "dz= and xy= need file=; leave them out with tfile=")
    given = None
    if "table" in par:
        table = rsf.Input("table")  # a row for each trace, whose columns take the place of those from the headers
        given = files.read_table(table)
    output = rsf.Output()

    if path is None:
        tfile = rsf.Input("tfile")  # the trace headers that sfsegyread wrote for the input
        geometry = headers.geometry_of(headers.tfile_fields(tfile.read()), unit or "", given, number_list(size, "binsize"), rotation)
        source = rsf.Input()
        require(source.size(1) == geometry.shape[0], f"tfile= has {geometry.shape[0]} headers and there are {source.size(1)} traces")
        blocks = (block.data for block in survey.map_blocks(lambda block: block, survey.gathers_of(source, 1)))
        files.write_samples(output, (source.axis(1), *geometry.axes), blocks)
    else:
        from azaniso.io.segy.reading import SegyFile

        files.protect(path)
        with SegyFile(path, depth, unit, depth_step) as segy:
            fields = segy.fields({name: byte for name, byte in moved.items() if byte}, angle_scale)
            plan, geometry = segy.arranged(headers.geometry_of(fields, segy.unit, given, number_list(size, "binsize"), rotation), cube, map_axes)
            files.write_samples(output, (segy.axis, *plan.axes), segy.blocks(plan))
    if "geometry" in par:
        written = rsf.Output("geometry")  # the geometry table
        files.write(written, geometry)


if __name__ == "__main__":
    main()
