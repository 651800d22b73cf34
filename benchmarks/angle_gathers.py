"""Picking on 600 x 41 x 36 gathers."""

import azaniso as az

from benchmarks.harness import Bench


def make_gathers(bench: Bench, count: int) -> None:
    az.write(bench / "layers.csv", az.preset("table1"))
    az.write(bench / "bg.csv", az.preset("table1-background"))
    bench.run(f"<layers.csv sfazmodel background=bg.csv nz=600 dz=0.006 noise=0.25 copies={count} >gathers.rsf")


def pick(bench: Bench) -> None:
    """100 gathers with three events each. Madagascar has no program that does the same work."""
    make_gathers(bench, 100)
    bench.race("<gathers.rsf sfazpick depths=1,2,3 >picks.rsf", None)
