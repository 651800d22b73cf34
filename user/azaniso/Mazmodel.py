#!/usr/bin/env python3
"""Model angle gathers of flat orthorhombic layers, migrated with a background model.

sfazmodel < layers.csv background=background.csv > gathers.rsf
sfazmodel < beds.csv response=fullwave background=velocity.rsf noise=0.5 > gathers.rsf
sfazmodel < well.las fractures=fractures.csv response=fullwave background=4500 beds=beds.rsf > gathers.rsf

Kinematic gathers have a wavelet at the exact depth of each base, with the amplitude in its
column amplitude (default 1); layers are elastic or acoustic. The other responses need the
columns vs0 and rho, and the last layer is a half-space; or a log, as LAS or as a table
depth,vp0,vs0,rho. Each location of the layer table gives a gather: depth, angle, azimuth;
or depth, trace with spiral= or geometry=.
"""

from functools import partial

from azaniso import rsf
from azaniso.data.axis import Axis, count_of
from azaniso.data.errors import collecting, require, require_positive, require_within
from azaniso.io import files, session, survey
from azaniso.survey.locations import repeated

# An exact gather takes about this many times as long as a kinematic one, so its blocks are made smaller.
_EXACT_COST = 8


@rsf.program
def main() -> None:
    par = rsf.Par()
    migration = par.string("background")  # what the gathers are migrated with: a layer table, a gridded model, a velocity volume or a number
    response = par.string("response", "kinematic")  # kinematic; primaries, with exact reflection coefficients; or fullwave, with multiples and conversions too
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
    stretch = par.bool("stretch", True)  # lengthen the wavelet with angle, as migration does; only kinematic gathers can do without
    avo = par.float("avo", 0.0)  # for kinematic gathers, the relative change of amplitude with the squared sine of the angle
    avaz = par.float("avaz", 0.0)  # the part of that change that goes as the cosine of twice the azimuth
    noise = par.float("noise", 0.0)  # rms of band-limited noise, as a fraction of the rms signal; or, if kinematic, of the peak amplitude
    missing = par.float("missing", 0.0)  # fraction of dead traces
    seed = par.int("seed", 1)  # seed of the noise and the dead traces
    copies = par.int("copies", 1)  # repeat a one-location model this many times, each with its own noise
    block = par.float("block")  # thickness of the beds that a log is blocked into; by default about a thirtieth of a wavelength
    log_top = par.float("logtop")  # use a log only below this depth, such as the casing shoe
    log_base = par.float("logbase")  # and only above this one
    datum = par.float("datum", 0.0)  # depth in the log of the seismic datum, such as the height of the kelly bushing
    curve = par.string("curve")  # name of the sonic curve, if not DT, DTC or the like
    shear_curve = par.string("shearcurve")  # name of the shear sonic, if not DTS, DTSM or the like
    density_curve = par.string("densitycurve")  # name of the density curve, if not RHOB, RHOZ or the like
    sonic_unit = par.string("sonicunit")  # us/ft or us/m, if the LAS file does not say
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    require_positive(dangle=angle_step, nazimuth=azimuths, copies=copies, frequency=frequency, nz=nz, dz=dz)
    require_within(min_angle, 89, maxangle=max_angle)
    require(spiral is None or "geometry" not in par, "spiral= and geometry= are both given; keep one")
    require((spiral is None) == ("geometryout" not in par), "spiral= and geometryout= go together; give both")

    from azaniso.cli.earths import LogOptions, read_earth
    from azaniso.io.backgrounds import read_background
    from azaniso.io.las import CurveChoice
    from azaniso.modelling import angle_gathers, recording
    from azaniso.modelling.depth_axis import depth_axis
    from azaniso.modelling.spiral import spiral_geometry

    source = rsf.Input()
    background = read_background(migration)
    fractures = None
    if "fractures" in par:
        fractures = rsf.Input("fractures")  # a table of intervals to lay over the earth: top,base,strike and aniso in percent, or delta1,delta2,eps1,eps2
    options = LogOptions(CurveChoice(curve, shear_curve, density_curve, sonic_unit), block, log_top, log_base, datum)
    layers = read_earth(source, fractures, options, response, frequency)
    if "beds" in par:
        beds = rsf.Output("beds")  # the layer table that was modelled: a log as blocked, with its fractures
        files.write(beds, layers)
    layers = repeated(layers, copies)
    geometry = None
    if "geometry" in par:
        directions = rsf.Input("geometry")  # a table angle,azimuth, for irregular gathers
        geometry = files.read_table(directions)
    if spiral is not None:
        written = rsf.Output("geometryout")  # the table angle,azimuth of the spiral
        files.write(written, geometry := spiral_geometry(spiral, max_angle))

    earth = survey.Survey(layers, 1)
    with collecting():  # modelling makes the same remarks again
        extents = list(survey.map_blocks(partial(angle_gathers.gathers_extent, response=response), earth, {"background": background}))
    depth = depth_axis(extents, frequency, nz, oz, dz)
    angle = Axis(int((max_angle - min_angle) / angle_step + 1e-6) + 1, min_angle, angle_step)
    azimuth = Axis(azimuths, first_azimuth, azimuth_step or 180 / azimuths)
    work = partial(angle_gathers.model_angle_gathers, response=response, depth=depth, angle=angle, azimuth=azimuth, geometry=geometry, frequency=frequency, stretch=stretch, avo=avo, avaz=avaz, noise=noise, missing=missing)
    seeds = recording.location_seeds(seed, count_of(earth.locations))
    size = depth.n * (angle.n * azimuth.n if geometry is None else count_of(geometry.axes))
    cost = size if response == "kinematic" else _EXACT_COST * size
    output = rsf.Output()
    survey.write_blocks(survey.map_blocks(work, earth, {"background": background, "seed": seeds}, cost), earth.locations, output)


if __name__ == "__main__":
    main()
