#!/usr/bin/env python3
"""Combine VTI analyses in two symmetry planes into a gridded orthorhombic model.

sfazplanes vp0=2000 eta2=0.2 eta1=eta.rsf delta1=0.1 delta2=0.1 azimuth=0 > model.rsf

Index 2 is the line along azimuth=, and index 1 the line across it. Each parameter is a
number or a grid. delta3 is set to make the horizontal wavefront an ellipse.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.data.errors import require


@rsf.program
def main() -> None:
    par = rsf.Par()
    vp0 = par.string("vp0")  # vertical velocity
    eta1 = par.string("eta1")  # eta across the azimuth
    eta2 = par.string("eta2")  # eta along it
    delta1 = par.string("delta1")  # delta across it; by default 0
    delta2 = par.string("delta2")  # delta along it; by default 0
    azimuth = par.float("azimuth", 0.0)  # direction of the line with index 2, in degrees counter-clockwise from x
    require(vp0 and eta1 and eta2, "give vp0=, eta1= and eta2=, each a number or a file")

    model = azaniso.combine_planes(
        arguments.number_or_file(vp0) or 0.0,
        arguments.number_or_file(eta1) or 0.0,
        arguments.number_or_file(eta2) or 0.0,
        arguments.number_or_file(delta1) or 0.0,
        arguments.number_or_file(delta2) or 0.0,
        azimuth,
    )
    output = rsf.Output()
    arguments.write(output, model)


if __name__ == "__main__":
    main()
