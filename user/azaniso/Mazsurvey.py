#!/usr/bin/env python3
"""Lay out an orthogonal land survey, as a geometry table in shot order.

sfazsurvey size=3000,3000 interval=50 lines=200 maxoffset=2000 unit=m > geometry.rsf

Receiver lines run along x and source lines along y, before any rotation. The table has
sx,sy,gx,gy, the offset vector x,y, and the natural bins.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.data.errors import AzanisoError
from azaniso.survey import defaults


@rsf.program
def main() -> None:
    par = rsf.Par()
    size = par.string("size")  # extent along and across the receiver lines
    interval = par.float("interval")  # distance between receivers
    line_spacing = par.float("lines")  # distance between receiver lines
    max_offset = par.float("maxoffset")  # each shot is heard out to this distance
    source_interval = par.float("sinterval")  # distance between shots, if different
    source_line_spacing = par.float("slines")  # distance between source lines, if different
    rotation = par.float("rotation", 0.0)  # turn of the survey about its corner, in degrees counter-clockwise
    origin = par.string("origin")  # x and y of that corner; by default 0,0
    midpoints = par.string("midpoints")  # keep only midpoints within x from, x to, y from, y to, measured before turning
    jitter = par.float("jitter", 0.0)  # rms error in the position of each station
    seed = par.int("seed", defaults.JITTER_SEED)  # seed of those errors
    unit = par.string("unit")  # m, km or ft
    if not size or interval is None or line_spacing is None or max_offset is None:
        raise AzanisoError("give size=, interval=, lines= and maxoffset=")
    output = rsf.Output()

    geometry = azaniso.land_survey(
        arguments.numbers(size, "size") or (),
        interval,
        line_spacing,
        max_offset,
        source_interval=source_interval,
        source_line_spacing=source_line_spacing,
        rotation=rotation,
        origin=arguments.numbers(origin, "origin") or defaults.SURVEY_ORIGIN,
        midpoints=arguments.numbers(midpoints, "midpoints"),
        jitter=jitter,
        seed=seed,
        unit=unit or "",
    )
    arguments.write(output, geometry)


if __name__ == "__main__":
    main()
