#!/usr/bin/env python3
"""Scan CMP gathers for semblance over NMO velocity and eta.

sfazscan < cmps.rsf v0=1.5 dv=0.02 nv=100 eta0=0 deta=0.01 neta=25 > semblance.rsf

The output is time, velocity, eta, locations. neta=1 scans hyperbolas.
"""

from azaniso import rsf
from azaniso.data.axis import Axis
from azaniso.io import cmp_survey, session, survey


@rsf.program
def main() -> None:
    par = rsf.Par()
    v0 = par.float("v0")  # first velocity; by default 1400 m/s
    dv = par.float("dv")  # velocity step; by default 25 m/s
    nv = par.int("nv")  # number of velocities; by default, to 6000 m/s
    eta0 = par.float("eta0", 0.0)  # first eta
    deta = par.float("deta", 0.02)  # eta step
    neta = par.int("neta", 16)  # number of etas
    window = par.float("window", 0.024)  # length of the semblance window, in seconds
    stretch = par.float("stretch", 1.0)  # leave out samples with t/t0 - 1 above this; 0 leaves out none
    formula = par.string("formula", "classic")  # classic is the moveout of Alkhalifah and Tsvankin; generalized is that of Fomel and Stovas
    half = par.bool("half", False)  # the offsets are half offsets
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    geometry = None
    if "geometry" in par:
        traces = rsf.Input("geometry")  # for irregular gathers, a table with a row for each trace, or the tfile of sfsegyread
        geometry = cmp_survey.read_geometry(traces)
    source = rsf.Input()
    layout = cmp_survey.layout_of(source, geometry, half)

    from azaniso.velocity import scan

    work = scan.plan_scan(layout, scan.velocity_axis(layout, v0, dv, nv), Axis(neta, eta0, deta), window, stretch, formula)
    gathers = cmp_survey.CmpSurvey(source, layout, skip_nan, work.gathers_at_once(layout))
    output = rsf.Output()
    survey.write_blocks(survey.map_blocks(work, gathers, cost=work.size(layout)), gathers.locations, output)


if __name__ == "__main__":
    main()
