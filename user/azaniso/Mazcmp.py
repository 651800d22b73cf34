#!/usr/bin/env python3
"""Model CMP gathers of flat layers, with exact reflection times or as the waves of a point source.

sfazcmp < layers.csv nx=61 dx=0.05 > line.rsf
sfazcmp < layers.csv nx=21 dx=0.2 ox=-2 ny=21 dy=0.2 oy=-2 > wide.rsf
sfazcmp < layers.csv geometry=geometry.rsf > traces.rsf
sfazcmp < well.las fractures=fractures.csv response=fullwave geometry=geometry.rsf > traces.rsf

Offsets are full offsets. Each location of the layer table gives a gather; where the
geometry has bins, each trace lies over the nearest location instead. The responses
primaries and fullwave take beds with vs0 and rho, or a log, as sfazmodel does. They give
the vertical motion of the P-waves from a point source, multiplied by time.
"""

from azaniso import rsf
from azaniso.data.axis import Axis
from azaniso.data.errors import require, require_positive
from azaniso.io import cmp_survey, files, session
from azaniso.survey.locations import repeated


@rsf.program
def main() -> None:
    par = rsf.Par()
    response = par.string("response", "kinematic")  # kinematic; primaries, with exact reflection coefficients; or fullwave, with multiples and conversions too
    nt = par.int("nt")  # time samples; by default, to past the last arrival
    dt = par.float("dt", 0.004)  # time step, in seconds
    ot = par.float("ot", 0.0)  # first time
    nx = par.int("nx")  # number of offsets, or of x offsets; by default 61, to twice the depth or so
    dx = par.float("dx")  # their step
    ox = par.float("ox", 0.0)  # the first of them
    ny = par.int("ny")  # number of y offsets, for 3-D gathers
    dy = par.float("dy")  # their step; by default dx
    oy = par.float("oy")  # the first of them; by default ox
    azimuth = par.float("azimuth", 0.0)  # direction of a 2-D line, in degrees counter-clockwise from x
    frequency = par.float("frequency", 25.0)  # peak frequency of the Ricker wavelet, in Hz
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
    require_positive(nx=nx, ny=ny, dx=dx, dy=dy, copies=copies)
    require((nx is None) == (dx is None) and (nx or not ny), "nx= and dx= go together, and ny= needs them; give both")
    geometry = None
    if "geometry" in par:
        traces = rsf.Input("geometry")  # for irregular gathers, a table with a row for each trace, or the tfile of sfsegyread
        geometry = cmp_survey.read_geometry(traces)
    source = rsf.Input()

    from azaniso.cli.earths import LogOptions, read_earth
    from azaniso.io.las import CurveChoice
    from azaniso.modelling.cmp_gathers import plan_cmp_modelling
    from azaniso.modelling.recording import Recording

    fractures = None
    if "fractures" in par:
        fractures = rsf.Input("fractures")  # a table of intervals to lay over the earth: top,base,strike and aniso in percent, or delta1,delta2,eps1,eps2
    options = LogOptions(CurveChoice(curve, shear_curve, density_curve, sonic_unit), block, log_top, log_base, datum)
    layers = read_earth(source, fractures, options, response, frequency)
    if "beds" in par:
        beds = rsf.Output("beds")  # the layer table that was modelled: a log as blocked, with its fractures
        files.write(beds, layers)
    layers = repeated(layers, copies)
    offset = Axis(nx, ox, dx) if nx and dx else None
    across = Axis(ny, ox if oy is None else oy, dy or dx) if ny and dx else None
    plan = plan_cmp_modelling(layers, (nt, ot, dt), offset, across, azimuth, geometry, Recording(frequency, noise, missing), seed, response)
    output = rsf.Output()
    files.write_samples(output, plan.axes, plan.blocks())


if __name__ == "__main__":
    main()
