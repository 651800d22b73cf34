#!/usr/bin/env python3
"""Turn subsurface-offset gathers into angle gathers, by slant stack.

sfazangle < image.rsf maxangle=50 > angles.rsf

The input is depth, subsurface half-offset, x, and the output depth, angle, x.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.data.axis import Axis
from azaniso.data.errors import require_within
from azaniso.wemva import defaults

IN_MESSAGES = {"lags=": "nh="}


def angle_axis(first: float, last: float, step: float) -> Axis:
    require_within(0.01, 90, dangle=step)
    require_within(first, defaults.STEEPEST_ANGLE, maxangle=last)
    steps = int((last - first) / step + 1e-6)  # Rounding must not drop the last angle.
    return Axis(steps + 1, first, step)


@rsf.program
def main() -> None:
    par = rsf.Par()
    max_angle = par.float("maxangle", defaults.MAX_ANGLE)  # last angle, in degrees
    min_angle = par.float("minangle")  # first angle; by default minus the last
    angle_step = par.float("dangle", defaults.ANGLE_STEP)  # angle step
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    angle = angle_axis(-max_angle if min_angle is None else min_angle, max_angle, angle_step)
    image = rsf.Input()
    output = rsf.Output()

    arguments.run_on(scheduler, checkpoint)
    azaniso.offset_to_angle(
        arguments.gathers(image),
        angle,
        output=arguments.sink(output),
    )


if __name__ == "__main__":
    main()
