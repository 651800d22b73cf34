#!/usr/bin/env python3
"""Model angle gathers of flat orthorhombic layers, migrated with a background model.

sfazmodel < layers.csv background=background.csv > gathers.rsf

The kinematics are exact, elastic or acoustic. The base of each layer reflects, with the
amplitude in its column amplitude (default 1). Each location of the layer table gives a
gather: depth, angle, azimuth; or depth, trace with spiral= or geometry=.
"""

from functools import partial

from azaniso import rsf
from azaniso.core.axis import Axis, count_of
from azaniso.core.locations import repeated
from azaniso.core.report import require, require_positive, require_within
from azaniso.rsf import files, session, survey


@rsf.program
def main() -> None:
    par = rsf.Par()
    nz = par.int("nz")  # depth samples; by default, to well below the last layer
    dz = par.float("dz")  # depth step; by default about a twelfth of a wavelength
    oz = par.float("oz", 0.0)  # first depth
    min_angle = par.float("minangle", 0.0)  # first reflection angle, in degrees
    max_angle = par.float("maxangle", 40.0)  # last reflection angle
    angle_step = par.float("dangle", 1.0)  # angle step
    azimuths = par.int("nazimuth", 36)  # number of azimuths, counter-clockwise from x
    azimuth_step = par.float("dazimuth")  # azimuth step; by default they fill 180 degrees
    first_azimuth = par.float("oazimuth", 0.0)  # first azimuth
    spiral = par.int("spiral")  # make spiral gathers with this many traces
    frequency = par.float("frequency", 25.0)  # peak frequency of the Ricker wavelet, in Hz
    stretch = par.bool("stretch", True)  # lengthen the wavelet with angle, as migration does
    avo = par.float("avo", 0.0)  # relative change of amplitude with the squared sine of the angle
    avaz = par.float("avaz", 0.0)  # the part of that change that goes as the cosine of twice the azimuth
    noise = par.float("noise", 0.0)  # rms of band-limited noise, as a fraction of the peak amplitude
    missing = par.float("missing", 0.0)  # fraction of dead traces
    seed = par.int("seed", 1)  # seed of the noise and the dead traces
    copies = par.int("copies", 1)  # repeat a one-location model this many times, each with its own noise
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    require_positive(dangle=angle_step, nazimuth=azimuths, copies=copies)
    require_within(min_angle, 89, maxangle=max_angle)
    require(spiral is None or "geometry" not in par, "spiral= and geometry= are both given; keep one")
    require((spiral is None) == ("geometryout" not in par), "spiral= and geometryout= go together; give both")

    from azaniso.medium.layers import layer_table
    from azaniso.modelling import angle_gathers, recording
    from azaniso.modelling.spiral import spiral_geometry

    source = rsf.Input()
    migration = rsf.Input("background")  # the layer table that the gathers are migrated with
    layers = repeated(layer_table(files.read_table(source), "the layer table"), copies)
    background = layer_table(files.read_table(migration), "background=")
    geometry = None
    if "geometry" in par:
        directions = rsf.Input("geometry")  # a table angle,azimuth, for irregular gathers
        geometry = files.read_table(directions)
    if spiral is not None:
        written = rsf.Output("geometryout")  # the table angle,azimuth of the spiral
        files.write(written, geometry := spiral_geometry(spiral, max_angle))

    depth = angle_gathers.default_depth_axis(layers, background, frequency, nz, oz, dz)
    angle = Axis(int((max_angle - min_angle) / angle_step + 1e-6) + 1, min_angle, angle_step)
    azimuth = Axis(azimuths, first_azimuth, azimuth_step or 180 / azimuths)
    work = partial(angle_gathers.model_angle_gathers, depth=depth, angle=angle, azimuth=azimuth, geometry=geometry, frequency=frequency, stretch=stretch, avo=avo, avaz=avaz, noise=noise, missing=missing)
    earth = survey.Survey(layers, 1)
    seeds = recording.location_seeds(seed, count_of(earth.locations))
    size = depth.n * (angle.n * azimuth.n if geometry is None else count_of(geometry.axes))
    output = rsf.Output()
    survey.write_blocks(survey.map_blocks(work, earth, {"background": background, "seed": seeds}, size), earth.locations, output)


if __name__ == "__main__":
    main()
