#!/usr/bin/env python3
"""Turn subsurface-offset gathers into angle gathers, by slant stack.

sfazangle < image.rsf maxangle=50 > angles.rsf

The input is depth, subsurface half-offset, x, and the output depth, angle, x.
"""

from functools import partial

from azaniso import rsf
from azaniso.data.axis import Axis
from azaniso.data.errors import require_within
from azaniso.io import session, survey
from azaniso.wemva import angles


@rsf.program
def main() -> None:
    par = rsf.Par()
    max_angle = par.float("maxangle", 60.0)  # last angle, in degrees
    min_angle = par.float("minangle")  # first angle; by default minus the last
    step = par.float("dangle", 2.0)  # angle step
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    first = -max_angle if min_angle is None else min_angle
    require_within(0.01, 90, dangle=step)
    require_within(first, 80, maxangle=max_angle)
    source = rsf.Input()
    output = rsf.Output()
    gathers = survey.gathers_of(source, 2)
    angle = Axis(int((max_angle - first) / step + 1e-6) + 1, first, step)
    survey.write_blocks(survey.map_blocks(partial(angles.angle_block, angle=angle), gathers, cost=16 * angle.n * gathers.gather_axes[0].n), gathers.locations, output)


if __name__ == "__main__":
    main()
