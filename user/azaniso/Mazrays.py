#!/usr/bin/env python3
"""Model a survey over dipping and curved reflectors, by two-point rays in a 3-D model.

sfazrays < model.rsf geometry=survey.rsf reflectors=horizons.rsf noise=0.2 > traces.rsf

The model is gridded (see sfazgrid), a layer table, or a volume of isotropic velocity.
Reflectors are planes, as rows of depth, dip, dip_azimuth and x,y; or surfaces, as depth
for each horizon on a grid in x and y. Either may have an amplitude.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.data.open_axis import OpenAxis
from azaniso.modelling import defaults

IN_MESSAGES = {"time.n=": "nt=", "time.d=": "dt="}


@rsf.program
def main() -> None:
    par = rsf.Par()
    times = par.bool("times", False)  # write a table of times and reflection points instead of traces
    nt = par.int("nt")  # time samples; by default, to past the last arrival
    dt = par.float("dt", defaults.TIME_STEP)  # time step, in seconds
    ot = par.float("ot", 0.0)  # first time
    frequency = par.float("frequency", defaults.FREQUENCY)  # peak frequency of the Ricker wavelet, in Hz
    noise = par.float("noise", 0.0)  # rms of band-limited noise, as a fraction of the peak amplitude
    missing = par.float("missing", 0.0)  # fraction of dead traces
    seed = par.int("seed", defaults.SEED)  # seed of the noise and the dead traces
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    geometry = rsf.Input("geometry")  # a table with sx,sy,gx,gy for each trace, or the tfile of sfsegyread
    reflectors = rsf.Input("reflectors")  # planes or surfaces
    model = rsf.Input()
    output = rsf.Output()

    arguments.run_on(scheduler, checkpoint)
    earth = arguments.source(model).read()
    survey = arguments.trace_geometry(geometry)
    horizons = arguments.source(reflectors).read()
    if times:
        arguments.write(output, azaniso.ray_times(earth, survey, horizons))
        return
    azaniso.model_survey(
        earth,
        survey,
        horizons,
        time=OpenAxis(nt, ot, dt),
        frequency=frequency,
        noise=noise,
        missing=missing,
        seed=seed,
        output=arguments.sink(output),
    )


if __name__ == "__main__":
    main()
