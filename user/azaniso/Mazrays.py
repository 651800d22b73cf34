#!/usr/bin/env python3
"""Model a survey over dipping and curved reflectors, by two-point rays in a 3-D model.

sfazrays < model.rsf geometry=survey.rsf reflectors=horizons.rsf noise=0.2 > traces.rsf

The model is gridded (see sfazgrid), a layer table, or a volume of isotropic velocity.
Reflectors are planes, as rows of depth, dip, dip_azimuth and x,y; or surfaces, as depth
for each horizon on a grid in x and y. Either may have an amplitude.
"""

from azaniso import rsf
from azaniso.io import cmp_survey, files, session


@rsf.program
def main() -> None:
    par = rsf.Par()
    times_only = par.bool("times", False)  # write a table of times and reflection points instead of traces
    nt = par.int("nt")  # time samples; by default, to past the last arrival
    dt = par.float("dt", 0.004)  # time step, in seconds
    ot = par.float("ot", 0.0)  # first time
    frequency = par.float("frequency", 25.0)  # peak frequency of the Ricker wavelet, in Hz
    noise = par.float("noise", 0.0)  # rms of band-limited noise, as a fraction of the peak amplitude
    missing = par.float("missing", 0.0)  # fraction of dead traces
    seed = par.int("seed", 1)  # seed of the noise and the dead traces
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    geometry = rsf.Input("geometry")  # a table with sx,sy,gx,gy for each trace, or the tfile of sfsegyread
    reflectors = rsf.Input("reflectors")  # planes or surfaces
    source = rsf.Input()

    from azaniso.modelling.recording import Recording
    from azaniso.rays.surveys import plan_survey, ray_times

    recording = Recording(frequency, noise, missing)
    events = ray_times(files.read(source), cmp_survey.read_geometry(geometry), files.read(reflectors))
    output = rsf.Output()
    if times_only:
        files.write(output, events)
    else:
        plan = plan_survey(events, (nt, ot, dt), recording, seed)
        files.write_samples(output, plan.axes, plan.blocks())


if __name__ == "__main__":
    main()
