"""Picking and extraction on 600 x 41 x 36 gathers."""

import azaniso as az
import numpy as np
from azaniso import rsf

from benchmarks.harness import Bench, agreement


def make_gathers(bench: Bench, count: int) -> None:
    az.write(bench / "layers.csv", az.preset("table1"))
    az.write(bench / "bg.csv", az.preset("table1-background"))
    bench.run(f"<layers.csv sfazmodel background=bg.csv nz=600 dz=0.006 noise=0.25 copies={count} >gathers.rsf")


def pick(bench: Bench) -> None:
    """100 gathers. sfdip gives dense slopes of one gather, and no picks, so this is not the same work."""
    make_gathers(bench, 100)
    peer = "<gathers.rsf sfwindow n4=1 | sfdip rect1=10 rect2=3 rect3=3 >dips.rsf" if bench.has("sfdip") else None
    bench.race("<gathers.rsf sfazpick depths=1,2,3 >picks.rsf", peer, 100)
    if peer:
        depth = az.read_table(bench / "picks.rsf")["depth"][0, 0]
        dips = rsf.Input(bench / "dips.rsf").read()[0]
        along = np.take_along_axis(dips, np.rint(np.nan_to_num(depth) / 0.006).astype(int)[..., None], -1)[..., 0]
        # Single steps are mostly noise, so the moveout from 0 to 30 degrees is compared.
        difference = np.nanmedian(np.abs((depth[:, 30] - depth[:, 0]) / 0.006 - along[:, :30].sum(axis=1)))
        agreement("median difference in the first event's moveout, in samples", difference, 2)
