#!/usr/bin/env python3
"""Combine VTI analyses in two symmetry planes into a gridded orthorhombic model.

sfazplanes vp0=2000 eta2=0.2 eta1=eta.rsf delta1=0.1 delta2=0.1 azimuth=0 > model.rsf

Index 2 is the line along azimuth=, and index 1 the line across it. Each parameter is a
number or a grid. delta3 is set to make the horizontal wavefront an ellipse.
"""

import azaniso
from azaniso import rsf
from azaniso.data.errors import require
from azaniso.io import files


@rsf.program
def main() -> None:
    par = rsf.Par()
    given: dict[str, str | None] = {}
    given["vp0"] = par.string("vp0")  # vertical velocity
    given["eta1"] = par.string("eta1")  # eta across the azimuth
    given["eta2"] = par.string("eta2")  # eta along it
    given["delta1"] = par.string("delta1")  # delta across it; by default 0
    given["delta2"] = par.string("delta2")  # delta along it; by default 0
    azimuth = par.float("azimuth", 0.0)  # direction of the line with index 2, in degrees counter-clockwise from x
    require(given["vp0"] and given["eta1"] and given["eta2"], "give vp0=, eta1= and eta2=, each a number or a file")
    vp0, eta1, eta2, delta1, delta2 = (files.number_or_file(name) if text else 0.0 for name, text in given.items())
    output = rsf.Output()
    files.write(output, azaniso.combine_planes(vp0, eta1, eta2, delta1, delta2, azimuth))


if __name__ == "__main__":
    main()
