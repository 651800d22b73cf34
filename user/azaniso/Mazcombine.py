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
from azaniso.cli import arguments
from azaniso.tomography import defaults


@rsf.program
def main() -> None:
    par = rsf.Par()
    strike = par.string("strike")  # a prior for the fast direction: degrees, or the strike= of sfazcoherence
    trust = par.float("trust", defaults.TRUST)  # that prior counts as much as sectors whose delta varies by this much either way
    prior = arguments.number_or_file(strike)
    sectors = rsf.Input()
    output = rsf.Output()

    model = azaniso.combine_sectors(
        arguments.source(sectors).read_table(),
        strike=prior,  # type: ignore[arg-type]  # it refuses a volume itself
        trust=trust,
    )
    arguments.write(output, model)


if __name__ == "__main__":
    main()
