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

from functools import partial

from azaniso import rsf
from azaniso.cli.par import number_list
from azaniso.data.axis import count_of
from azaniso.data.errors import collecting
from azaniso.io import files, session, survey
from azaniso.survey.angle_gathers import angle_layout, gather_rank


@rsf.program
def main() -> None:
    par = rsf.Par()
    migration = par.string("background")  # what the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number
    depths = par.string("depths")  # depths of the bases of the layers, with commas
    smooth = par.string("smooth")  # radius over which neighbouring gathers are pooled, in locations: one, or one for each axis with commas
    max_angle = par.float("maxangle", 60.0)  # do not fit traces beyond this angle, in degrees
    vsvp = par.float("vsvp")  # vs0 over vp0, if known; 0 is acoustic. By default that of the background, or else 0.45
    resolution = par.float("resolution")  # distance in depth at which the running mean of volume= falls to zero; by default two wavelengths
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)

    from azaniso.io.backgrounds import read_background
    from azaniso.io.sample import sampled
    from azaniso.layerfit import blocks
    from azaniso.layerfit.bases import given_bases
    from azaniso.layerfit.choice import sample_of
    from azaniso.layerfit.survey import announced_bases, finished_blocks

    background = read_background(migration)
    geometry = horizons = flat = volume = None
    if "geometry" in par:
        directions = rsf.Input("geometry")  # a table angle,azimuth with a row for each trace of a gather
        geometry = files.read_table(directions)
    if "horizons" in par:
        surfaces = rsf.Input("horizons")  # depths of the bases over the survey: a table with a column depth, or with a column for each base, or a grid
        horizons = files.read(surfaces)
    source = rsf.Input()
    output = rsf.Output()
    if "flat" in par:
        flat = rsf.Output("flat")  # the gathers, each flattened by its own fit
    if "volume" in par:
        volume = rsf.Output("volume")  # a table of strike, aniso, their errors and reliability at every depth sample
    options = blocks.Options(geometry, max_angle, vsvp, skip_nan, flatten=flat is not None, volume=volume is not None, resolution=resolution, bases_are_known=depths is not None or horizons is not None)
    gathers = survey.gathers_of(source, gather_rank(geometry))
    layout = angle_layout((*gathers.gather_axes, *gathers.locations), geometry)

    bases = given_bases(number_list(depths, "depths"), horizons, layout)
    if bases is None:
        with collecting(), sampled(gathers, sample_of(count_of(gathers.locations))) as some:
            found = [one for block in survey.map_blocks(partial(blocks.soundings, options=options), some, {"background": background}, threads=True) for one in block]
        bases = announced_bases(found, layout)
    results = survey.map_blocks(partial(blocks.fit_block, options=options), gathers, {"background": background, "bases": bases})
    for finished in finished_blocks(results, layout, number_list(smooth, "smooth") or 0.0, options):
        survey.write_block(output, finished.layers, gathers.locations)
        survey.write_block(flat, finished.flat, gathers.locations)
        survey.write_block(volume, finished.volume, gathers.locations)


if __name__ == "__main__":
    main()
