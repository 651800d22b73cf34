#!/usr/bin/env python3
"""Apply or undo normal moveout: isotropic, with eta, elliptical, or by the eight parameters.

sfaznmo < cmps.rsf velocity=picks.rsf stack=stack.rsf > flat.rsf

The kind follows from velocity=: a number; a table t0,vnmo with or without eta; a table
from sfazvvaz; a grid of velocities; or the three squared slownesses that sfnmo3 reads.
Tables are interpolated in time and between their locations. Traces keep their order.
"""

from functools import partial

from azaniso import rsf
from azaniso.data.errors import require
from azaniso.io import cmp_survey, files, session, survey


@rsf.program
def main() -> None:
    par = rsf.Par()
    given = par.string("velocity")  # a number, or a file
    eta = par.float("eta")  # one eta for all times, in place of any in the table
    inverse = par.bool("inv", False)  # put the moveout back
    stretch = par.float("stretch", 1.0)  # mute where t/t0 - 1, the stretch of the wavelet, is above this; 0 mutes nothing
    formula = par.string("formula", "classic")  # classic or generalized, as in the scan that gave eta
    half = par.bool("half", False)  # the offsets are half offsets
    skip_nan = par.bool("skipnan", False)  # treat traces with NaN samples as dead, rather than stopping
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    geometry = None
    if "geometry" in par:
        traces = rsf.Input("geometry")  # for irregular gathers, a table with a row for each trace, or the tfile of sfsegyread
        geometry = cmp_survey.read_geometry(traces)
    require(given, "velocity= is missing; give a number or a file")
    velocity = files.number_or_file("velocity")
    source = rsf.Input()

    from azaniso.velocity import field, nmo

    layout = cmp_survey.layout_of(source, geometry, half, field.is_azimuthal(velocity))
    runs, location = layout.in_file_order()
    output = rsf.Output()
    stack = None
    if "stack" in par:
        require(layout.is_sorted, "stack= needs the traces in order of bin; sort them with sfazbin")
        stack = rsf.Output("stack")  # the mean trace of each corrected gather
    work = partial(nmo.correct_and_stack, stack=stack is not None, inverse=inverse, stretch=stretch, formula=formula)
    results = survey.map_blocks(work, cmp_survey.CmpSurvey(source, runs, skip_nan), {"field": field.moveout_field(velocity, layout, eta).at(location)}, cost=4 * runs.most_traces * runs.time.n, threads=True)
    files.write_samples(output, files.all_axes(source), survey.with_side_output(results, layout.places.axes, stack))


if __name__ == "__main__":
    main()
