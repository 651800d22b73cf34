#!/usr/bin/env python3
"""Pick residual moveout on full-azimuth angle gathers, by Poisson picking.

sfazpick < gathers.rsf depths=1,2,3 > picks.rsf

Gathers are depth, angle, azimuth, locations; or depth, trace, locations with geometry=.
Without depths= or horizons=, events are found on the first live gather and followed
through the survey. Horizons are interpolated between the locations that they give.

The output is a table depth,semblance,angle,azimuth for each trace and horizon; where
there is no pick, the depth is NaN and the semblance 0. Further columns say how far each
event is from isolated, so that later errors allow for thin beds.
A horizon whose event lies over half a wavelength from its given depth is named on stderr.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.picking import defaults


@rsf.program
def main() -> None:
    par = rsf.Par()
    depths = par.string("depths")  # depths of the events at normal incidence, with commas
    events = par.int("nevent")  # when finding events, keep this many of the strongest
    threshold = par.float("threshold", defaults.THRESHOLD)  # or keep those above this fraction of the strongest
    search = par.float("search")  # how far from its given depth an event may lie; by default 1.5 wavelengths
    window = par.float("window")  # length of the correlation window, in depth; by default 1.8 wavelengths
    polarity = par.int("polarity", 0)  # 1 for peaks, -1 for troughs, 0 for either
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    geometry = rsf.Input("geometry") if "geometry" in par else None  # a table angle,azimuth with a row for each trace of a gather
    horizons = rsf.Input("horizons") if "horizons" in par else None  # event depths at some or all locations: a table with a column depth, or a grid
    gathers = rsf.Input()
    output = rsf.Output()

    arguments.run_on(scheduler, checkpoint)
    azaniso.pick_moveout(
        arguments.gathers(gathers),
        depths=arguments.numbers(depths, "depths"),
        horizons=arguments.table_or_volume(horizons),
        geometry=arguments.table(geometry),
        events=events,
        threshold=threshold,
        search=search,
        window=window,
        polarity=polarity,
        skip_nan=skip_nan,
        output=arguments.sink(output),
    )


if __name__ == "__main__":
    main()
