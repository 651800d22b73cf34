#!/usr/bin/env python3
"""Turn subsurface-offset gathers into angle gathers, by slant stack.

sfazangle < image.rsf maxangle=50 > angles.rsf

The input is depth, subsurface half-offset, x, and the output depth, angle, x.
"""

import azaniso
from azaniso import rsf
from azaniso.core.axis import Axis
from azaniso.core.report import require_within
from azaniso.rsf import files


@rsf.program
def main() -> None:
    par = rsf.Par()
    max_angle = par.float("maxangle", 60.0)  # last angle, in degrees
    min_angle = par.float("minangle")  # first angle; by default minus the last
    step = par.float("dangle", 2.0)  # angle step
    first = -max_angle if min_angle is None else min_angle
    require_within(0.01, 90, dangle=step)
    require_within(first, 80, maxangle=max_angle)
    source = rsf.Input()
    output = rsf.Output()
    files.write(output, azaniso.offset_to_angle(files.read_volume(source), Axis(int((max_angle - first) / step + 1e-6) + 1, first, step)))


if __name__ == "__main__":
    main()
