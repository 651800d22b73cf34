#!/usr/bin/env python3
"""Eigenstructure coherence of a stacked line or volume, along the dip.

sfazcoherence < image.rsf strike=strike.rsf dips=dips.rsf > coherence.rsf

It is 1 along unbroken events and less at faults, and NaN where there is no signal. The
strike is in degrees from axis 2 toward axis 3, and serves as the prior of sfazcombine.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.imaging import defaults
from azaniso.io import files


@rsf.program
def main() -> None:
    par = rsf.Par()
    ntw = par.int("ntw", defaults.WINDOW_SAMPLES)  # half the window, in samples
    nxw = par.int("nxw", defaults.WINDOW_TRACES)  # half the window, in traces along axis 2
    nyw = par.int("nyw", defaults.WINDOW_TRACES)  # and along axis 3
    rect1 = par.int("rect1", defaults.SMOOTH_SAMPLES)  # half the window in which dips are measured, in samples
    rect2 = par.int("rect2", defaults.SMOOTH_TRACES)  # in traces along axis 2
    rect3 = par.int("rect3", defaults.SMOOTH_TRACES)  # and along axis 3
    steer = par.bool("steer", defaults.STEER)  # let the window follow the dips
    radius = par.int("radius", defaults.RADIUS)  # distance in traces over which the strike is measured
    stack = rsf.Input()
    dips = rsf.Output("dips") if "dips" in par else None  # dips along axes 2 and 3, on axis 4, in samples per trace
    strike = rsf.Output("strike") if "strike" in par else None  # a table strike,weight on the axes of the input
    output = rsf.Output()

    found = azaniso.eigen_coherence(
        files.read_volume(stack),
        window=(ntw, nxw, nyw),
        smooth=(rect1, rect2, rect3),
        steer=steer,
    )
    arguments.write(dips, found.dips)
    if strike is not None:
        arguments.write(strike, found.strike(radius))
    arguments.write(output, found.coherence)


if __name__ == "__main__":
    main()
