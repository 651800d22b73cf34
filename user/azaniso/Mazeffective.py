#!/usr/bin/env python3
"""Fit the eight effective parameters of Korkidi et al. to picked residual moveout.

sfazeffective < picks.rsf background=background.csv > effective.rsf
sfazeffective < layers.csv method=exact > truth.rsf

For each horizon the output has t0, v2h, v2l, psi2l, v4bar, v4h, v4l, psi42, psi44, the
fast direction strike, percent anisotropy aniso, reliability = r1 r2 r3, standard errors,
and the Fourier coefficients that sfazdix uses. Where order is 2, the fourth order is NaN.
"""

from functools import partial

from azaniso import rsf
from azaniso.data.errors import require, require_choice, require_positive
from azaniso.io import files, session, survey
from azaniso.io.backgrounds import read_background
from azaniso.medium.effective import exact_effective
from azaniso.moveout import reliability


@rsf.program
def main() -> None:
    par = rsf.Par()
    method = par.string("method", "joint")  # joint fits all picks at once; fourier is the route of the paper, by sectors; exact reads a layer table and gives its true values
    max_angle = par.float("maxangle", 90.0)  # leave out picks beyond this angle, in degrees
    order = par.int("order", 4)  # 2 asks for the NMO ellipse alone
    sectors = par.int("nsector", 36)  # sectors in 180 degrees, for method=fourier and sectors=
    max_aniso = par.float("maxaniso")  # percent anisotropy that counts as r2 = 1; by default the largest on each horizon, outliers apart, and at least 3
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    require_choice("method", method, "joint", "fourier", "exact")
    require_positive(maxaniso=max_aniso)
    source = rsf.Input()
    output = rsf.Output()
    if method == "exact":
        for side in ("predicted", "sectors"):
            require(side not in par, f"{side}= needs picks, and method=exact reads layers; remove one")
        files.write(output, exact_effective(files.read_table(source)))
        return

    from azaniso.moveout import picks
    from azaniso.moveout.side_outputs import fit_with_side_outputs

    migration = par.string("background")  # what the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number
    background = read_background(migration)
    predicted = None
    if "predicted" in par:
        predicted = rsf.Output("predicted")  # the picks as the fitted parameters predict them
    by_sector = None
    if "sectors" in par:
        by_sector = rsf.Output("sectors")  # v2, v4, and their relative residuals alpha2 and alpha4, measured in each azimuth sector
    picked = survey.table_survey(source, picks.pick_rank, partial(picks.gridded_picks, what="the table of picks"))
    work = partial(fit_with_side_outputs, predict=predicted is not None, by_sector=by_sector is not None, method=method, max_angle=max_angle, order=order, sectors=sectors)
    results = survey.map_blocks(work, picked, {"background": background}, cost=picked.gather_size * 60)

    # R2 needs the strongest anisotropy of the whole survey, so the fits wait on disk.
    with survey.Spool() as fits:
        for result in results:
            fits.keep([result.effective])
            survey.write_block(predicted, result.predicted, picked.locations)
            survey.write_block(by_sector, result.sectors, picked.locations)
        strongest = reliability.survey_maximum(fits)
        survey.write_blocks((reliability.with_reliability(fit, strongest, max_aniso) for fit in fits), picked.locations, output)


if __name__ == "__main__":
    main()
