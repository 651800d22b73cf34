"""Picking and extraction on 600 x 41 x 36 gathers."""

import azaniso as az

from benchmarks.harness import Bench


def make_gathers(bench: Bench, count: int) -> None:
    az.write(bench / "layers.csv", az.preset("table1"))
    az.write(bench / "bg.csv", az.preset("table1-background"))
    bench.run(f"<layers.csv sfazmodel background=bg.csv nz=600 dz=0.006 noise=0.25 copies={count} >gathers.rsf")


def eightpar(bench: Bench) -> None:
    for count in (50, 500):
        make_gathers(bench, count)
        pick = bench.best("<gathers.rsf sfazpick depths=1,2,3 >picks.rsf", tries=2)
        fit = bench.best("<picks.rsf sfazeffective background=bg.csv >effective.rsf", tries=2)
        print(
            f"{count} gathers: pick {count / pick.seconds:.0f}/s in {pick.megabytes:.0f} MB, "
            f"extract {count / fit.seconds:.0f}/s in {fit.megabytes:.0f} MB, "
            f"both {count / (pick.seconds + fit.seconds):.0f}/s"
        )
