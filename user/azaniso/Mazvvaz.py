#!/usr/bin/env python3
"""Fit NMO ellipses to events on 3-D CMP gathers: velocity variation with azimuth.

sfazvvaz < cmps.rsf geometry=geometry.rsf times=0.8,1.2 velocity=2500 > ellipses.rsf

Gathers are time, x, y, CMP; or time, trace with geometry=; and are not NMO-corrected.
The output has t0,vslow,vfast,azimuth,aniso, the fast direction strike, reliability and
errors. The azimuth is the slow direction, and is NaN where the ellipse may be a circle.
With offsets over 1.3 times the depth it also has the eight parameters, for sfazdix.
"""

from azaniso import rsf
from azaniso.cli.par import number_list
from azaniso.data.errors import require_positive
from azaniso.io import cmp_survey, files, session, survey
from azaniso.survey.locations import joined


@rsf.program
def main() -> None:
    par = rsf.Par()
    times = par.string("times")  # zero-offset times of the events, in seconds, with commas
    guess = par.string("velocity")  # isotropic guess, good to 25 percent: a number, a table or a grid. By default it is scanned for
    interval = par.bool("interval", False)  # give the ellipse of each layer between the events
    moveout = par.string("moveout", "any")  # hyperbolic is the plain ellipse of the paper; full always fits the fourth order too; any lets the data choose
    search = par.float("search", 0.04)  # how far from its given time an event may lie, in seconds
    max_ratio = par.float("maxratio", 2.5)  # leave out offsets beyond this many times the depth
    max_aniso = par.float("maxaniso")  # percent anisotropy that counts as r2 = 1; by default the largest on each event, and at least 3
    half = par.bool("half", False)  # the offsets are half offsets
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    geometry = None
    if "geometry" in par:
        traces = rsf.Input("geometry")  # for irregular gathers, a table with a row for each trace, or the tfile of sfsegyread
        geometry = cmp_survey.read_geometry(traces)
    require_positive(maxaniso=max_aniso)
    surfaces = None
    if "horizons" in par:
        horizons = rsf.Input("horizons")  # event times at each location: a table with a column t0, or a grid
        surfaces = files.read(horizons)
    source = rsf.Input()
    layout = cmp_survey.layout_of(source, geometry, half, azimuthal=True, by_sector=False)

    from azaniso.moveout import reliability
    from azaniso.velocity import vvaz

    work, field = vvaz.plan_vvaz(layout, files.number_or_file("velocity") if guess else None, search, max_ratio, moveout)
    events = {"times": vvaz.event_t0(layout, number_list(times, "times"), surfaces), "field": field}
    output = rsf.Output()
    slownesses = None
    if "nmo3" in par:
        slownesses = rsf.Output("nmo3")  # the effective ellipses as sfnmo3 reads them, with half=n
    with survey.Spool() as fits:
        fits.keep(survey.map_blocks(work, cmp_survey.CmpSurvey(source, layout, skip_nan), events))
        if slownesses:
            survey.write_blocks((vvaz.nmo3_slownesses(fit, layout.time) for fit in fits), layout.places.axes, slownesses)
        if interval:
            files.write(output, vvaz.interval_ellipses(joined(list(fits), layout.places.axes)))
        else:
            strongest = reliability.survey_maximum(fits)
            survey.write_blocks((vvaz.finished(fit, strongest, max_aniso) for fit in fits), layout.places.axes, output)


if __name__ == "__main__":
    main()
