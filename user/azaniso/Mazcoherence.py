#!/usr/bin/env python3
"""Eigenstructure coherence of a stacked line or volume, along the dip.

sfazcoherence < image.rsf strike=strike.rsf dips=dips.rsf > coherence.rsf

It is 1 along unbroken events and less at faults, and NaN where there is no signal. The
strike is in degrees from axis 2 toward axis 3, and serves as the prior of sfazcombine.
"""

import azaniso
from azaniso import rsf
from azaniso.io import files


@rsf.program
def main() -> None:
    par = rsf.Par()
    ntw = par.int("ntw", 5)  # half the window, in samples
    nxw = par.int("nxw", 1)  # half the window, in traces along axis 2
    nyw = par.int("nyw", 1)  # and along axis 3
    rect1 = par.int("rect1", 10)  # half the window in which dips are measured, in samples
    rect2 = par.int("rect2", 4)  # in traces along axis 2
    rect3 = par.int("rect3", 4)  # and along axis 3
    steer = par.bool("steer", True)  # let the window follow the dips
    radius = par.int("radius", 8)  # distance in traces over which the strike is measured
    source = rsf.Input()
    found = azaniso.eigen_coherence(files.read_volume(source), (ntw, nxw, nyw), (rect1, rect2, rect3), steer)
    if "dips" in par:
        dips = rsf.Output("dips")  # dips along axes 2 and 3, on axis 4, in samples per trace
        files.write(dips, found.dips)
    if "strike" in par:
        strike = rsf.Output("strike")  # a table strike,weight on the axes of the input
        files.write(strike, found.strike(radius))
    output = rsf.Output()
    files.write(output, found.coherence)


if __name__ == "__main__":
    main()
