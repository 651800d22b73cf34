#!/usr/bin/env python3
"""Lay out an orthogonal land survey, as a geometry table in shot order.

sfazsurvey size=3000,3000 interval=50 lines=200 maxoffset=2000 unit=m > geometry.rsf

Receiver lines run along x and source lines along y, before any rotation. The table has
sx,sy,gx,gy, the offset vector x,y, and the natural bins.
"""

import azaniso
from azaniso import rsf
from azaniso.cli.par import number_list
from azaniso.data.errors import require


@rsf.program
def main() -> None:
    par = rsf.Par()
    size = par.string("size")  # extent along and across the receiver lines
    interval = par.float("interval")  # distance between receivers
    lines = par.float("lines")  # distance between receiver lines
    max_offset = par.float("maxoffset")  # each shot is heard out to this distance
    source_interval = par.float("sinterval")  # distance between shots, if different
    source_lines = par.float("slines")  # distance between source lines, if different
    rotation = par.float("rotation", 0.0)  # turn of the survey about its corner, in degrees counter-clockwise
    origin = par.string("origin")  # x and y of that corner; by default 0,0
    midpoints = par.string("midpoints")  # keep only midpoints within x from, x to, y from, y to, measured before turning
    jitter = par.float("jitter", 0.0)  # rms error in the position of each station
    seed = par.int("seed", 1)  # seed of those errors
    unit = par.string("unit")  # m, km or ft
    require(size and interval is not None and lines is not None and max_offset is not None, "give size=, interval=, lines= and maxoffset=")
    geometry = azaniso.land_survey(
        number_list(size, "size") or (), interval or 0, lines or 0, max_offset or 0,
        source_interval=source_interval, source_line_spacing=source_lines, rotation=rotation, origin=number_list(origin, "origin") or (0, 0),
        midpoints=number_list(midpoints, "midpoints"), jitter=jitter, seed=seed, unit=unit or "",
    )
    output = rsf.Output()
    azaniso.write(output, geometry)


if __name__ == "__main__":
    main()
