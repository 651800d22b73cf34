#!/usr/bin/env python3
"""Pick residual moveout on full-azimuth angle gathers, by Poisson picking.

sfazpick < gathers.rsf depths=1,2,3 > picks.rsf

Gathers are depth, angle, azimuth, locations; or depth, trace, locations with geometry=.
Without depths= or horizons=, events are found on the first live gather and followed
through the survey. The output is a table depth,semblance,angle,azimuth for each trace
and horizon; where there is no pick, the depth is NaN and the semblance 0. Further
columns say how far each event is from isolated, so that later errors allow for thin beds.
A horizon whose event lies over half a wavelength from its given depth is named on stderr.
"""

from functools import partial

from azaniso import rsf
from azaniso.cli.par import number_list
from azaniso.io import files, session, survey
from azaniso.survey.angle_gathers import angle_layout, gather_rank, traces_of


@rsf.program
def main() -> None:
    par = rsf.Par()
    depths = par.string("depths")  # depths of the events at normal incidence, with commas
    events = par.int("nevent")  # when finding events, keep this many of the strongest
    threshold = par.float("threshold", 0.15)  # or keep those above this fraction of the strongest
    search = par.float("search")  # how far from its given depth an event may lie; by default 1.5 wavelengths
    window = par.float("window")  # length of the correlation window, in depth; by default 1.8 wavelengths
    polarity = par.int("polarity", 0)  # 1 for peaks, -1 for troughs, 0 for either
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    geometry = given = None
    if "geometry" in par:
        directions = rsf.Input("geometry")  # a table angle,azimuth with a row for each trace of a gather
        geometry = files.read_table(directions)
    if "horizons" in par:
        surfaces = rsf.Input("horizons")  # event depths at each location: a table with a column depth, or a grid
        given = files.read(surfaces)

    source = rsf.Input()
    gathers = survey.gathers_of(source, gather_rank(geometry))
    layout = angle_layout((*gathers.gather_axes, *gathers.locations), geometry)

    from azaniso.picking import poisson
    from azaniso.picking.moved import MovedEvents

    horizons = poisson.given_horizons(number_list(depths, "depths"), given, layout)
    are_given = horizons is not None
    if horizons is None:
        blocks = (traces_of(block, gathers.rank, skip_nan) for block in gathers.preview())
        horizons = poisson.find_horizons(blocks, layout, events, threshold, search, polarity)
    poisson.require_on_axis(horizons, layout.depth)
    work = partial(poisson.pick_horizons, geometry=geometry, search=search, window=window, polarity=polarity, skip_nan=skip_nan, are_given=are_given)
    output = rsf.Output()
    moved = MovedEvents(gathers.locations, layout.unit)
    survey.write_blocks(map(moved.watch, survey.map_blocks(work, gathers, {"horizons": horizons})), gathers.locations, output)
    moved.report()


if __name__ == "__main__":
    main()
