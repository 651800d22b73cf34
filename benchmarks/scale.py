"""What starting costs, and what ten times the gathers cost."""

import azaniso as az

from benchmarks.harness import Bench

BG = "background=bg.csv"


def startup(bench: Bench) -> None:
    az.write(bench / "layers.csv", az.preset("table1"))
    bench.run("<layers.csv sfazcmp nx=5 dx=0.1 >cmp.rsf; <layers.csv sfaztable rsf=y >layers.rsf")
    for module, line in (
        ("numpy", "<layers.rsf sfaztable >out.csv"),
        ("numba", "<cmp.rsf sfaznmo velocity=3 >out.rsf"),
    ):
        empty = bench.best("true", tries=9).seconds
        own, bare = (bench.best(command, tries=9).seconds - empty for command in (line, f"python -c 'import {module}'"))
        print(f"{line.split()[1]}: {own:.3f} s; import {module}: {bare:.3f} s; ratio {own / bare:.2f}")


def streaming(bench: Bench) -> None:
    """Each program on enough gathers to fill a few blocks, and on ten times as many."""
    az.write(bench / "layers.csv", az.preset("table1"))
    az.write(bench / "bg.csv", az.preset("table1-background"))
    lines = (
        f"<layers.csv sfazmodel {BG} nz=400 dz=0.009 dangle=2 nazimuth=18 noise=0.1 copies={{0}} >gathers.rsf",
        "<gathers.rsf sfazpick depths=1,2,3 >picks.rsf",
        f"<picks.rsf sfazeffective {BG} >effective.rsf",
        f"<gathers.rsf sfazflatten {BG} model=layers.csv >/dev/null",
        "<layers.csv sfazcmp nx=15 dx=0.2 ox=-1.4 ny=15 nt=700 copies={0} >cmps.rsf",
        "<cmps.rsf sfaznmo velocity=3 >/dev/null",
        "<cmps.rsf sfazscan v0=2.5 dv=0.025 nv=40 neta=5 >scan.rsf",
        "<scan.rsf sfazvpick times=0.667,1.333 >/dev/null",
        "<cmps.rsf sfazvvaz times=0.667 velocity=3 >/dev/null",
    )
    for line in lines:
        bench.run(line.format(4))
    few, many = ([bench.run(line.format(count)) for line in lines] for count in (150, 1500))
    for line, small, large in zip(lines, few, many, strict=True):
        ratios = f"time x {large.seconds / small.seconds:.1f}, memory x {large.megabytes / small.megabytes:.2f}"
        print(f"{line.split()[1]}: {1500 / large.seconds:.0f} gathers/s in {large.megabytes:.0f} MB; {ratios}")
