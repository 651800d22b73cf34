#!/usr/bin/env python3
"""Combine delta and epsilon of azimuth sectors into an orthorhombic model (He et al.).

sfazcombine < sectors.csv > layer.rsf
sfazcombine < sectors.rsf strike=strike.rsf > start.rsf

The input has azimuth,delta,eps for three sectors or more: from sfaztomo bysector=y, or as
rows with any layer and location columns. The output has delta1,delta2,delta3,eps1,eps2 and
azimuth, the slow direction. The formulas are those of weak anisotropy.
"""

import azaniso
from azaniso import rsf
from azaniso.data.errors import require
from azaniso.data.volume import Volume
from azaniso.io import files


@rsf.program
def main() -> None:
    par = rsf.Par()
    strike = par.string("strike")  # a prior for the fast direction: degrees, or the strike= of sfazcoherence
    trust = par.float("trust", 0.01)  # that prior counts as much as sectors whose delta varies by this much either way
    prior = files.number_or_file("strike") if strike else None
    require(not isinstance(prior, Volume), "strike= must be a number or a table with a column strike")
    assert not isinstance(prior, Volume)
    source = rsf.Input()
    model = azaniso.combine_sectors(files.read_table(source), prior, trust)
    output = rsf.Output()
    files.write(output, model)


if __name__ == "__main__":
    main()
