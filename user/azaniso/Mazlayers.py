#!/usr/bin/env python3
"""Fit orthorhombic layers to angle gathers, from all the reflections inside and below each.

sfazlayers < gathers.rsf background=velocity.rsf depths=600,1050,1450 > layers.rsf
sfazlayers < gathers.rsf background=velocity.rsf horizons=bases.csv smooth=1 flat=flat.rsf > layers.rsf
sfazlayers < gathers.rsf background=velocity.rsf volume=fractures.rsf > layers.rsf

Gathers are depth, angle, azimuth, locations; or depth, trace, locations with geometry=.
The bases need not reflect. Without depths= or horizons=, they are chosen from the data.
The output is a layer table with a row for each base: depth, thickness, vp0, delta1, delta2,
delta3, eps1, eps2, the slow direction azimuth, the fast direction strike, percent anisotropy
aniso, reliability and standard errors. A layer that was not measured is NaN, with flag 1.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.layerfit import defaults


@rsf.program
def main() -> None:
    par = rsf.Par()
    background = par.string("background")  # what the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number
    depths = par.string("depths")  # depths of the bases of the layers, with commas
    smooth = par.string("smooth")  # radius over which neighbouring gathers are pooled, in locations: one, or one for each axis with commas
    max_angle = par.float("maxangle", defaults.MAX_ANGLE)  # do not fit traces beyond this angle, in degrees
    vsvp = par.float("vsvp")  # vs0 over vp0, if known; 0 is acoustic. By default that of the background, or else 0.45
    resolution = par.float("resolution")  # distance in depth at which the running mean of volume= falls to zero; by default two wavelengths
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    # Inputs are opened before outputs, so that an output cannot take the place of one.
    migration_model = arguments.earth_model(background, "background")
    geometry = rsf.Input("geometry") if "geometry" in par else None  # a table angle,azimuth with a row for each trace of a gather
    horizons = rsf.Input("horizons") if "horizons" in par else None  # depths of the bases over the survey: a table with a column depth, or with a column for each base, or a grid
    gathers = rsf.Input()
    output = rsf.Output()
    flat = rsf.Output("flat") if "flat" in par else None  # the gathers, each flattened by its own fit
    volume = rsf.Output("volume") if "volume" in par else None  # a table of strike, aniso, their errors and reliability at every depth sample

    arguments.run_on(scheduler, checkpoint)
    azaniso.fit_layers(
        arguments.gathers(gathers),
        migration_model,
        depths=arguments.numbers(depths, "depths"),
        horizons=arguments.table_or_volume(horizons),
        geometry=arguments.table(geometry),
        smooth=arguments.numbers(smooth, "smooth") or 0.0,
        max_angle=max_angle,
        vsvp=vsvp,
        resolution=resolution,
        skip_nan=skip_nan,
        output=arguments.sink(output),
        flat_output=arguments.sink(flat),
        volume_output=arguments.sink(volume),
    )


if __name__ == "__main__":
    main()
