"""Scanning and NMO, beside sfvscan and sfnmo3."""

import azaniso as az
import numpy as np
from azaniso import rsf

from benchmarks.harness import Bench, agreement

LAYERS = az.Table({"thickness": [0.8, 0.9, 1.2, 1.2], "vp0": [1.9, 2.3, 2.7, 3.1], "eps": 0.06})


def scan(bench: Bench) -> None:
    """1000 samples x 60 offsets x 30 CMPs, and 100 x 20 trials. The peer scans three of the CMPs."""
    az.write(bench / "layers.csv", LAYERS)
    bench.run("<layers.csv sfazcmp nt=1000 nx=60 dx=0.05 copies=30 noise=0.1 >cmps.rsf")
    grid = "v0=1.5 dv=0.02 nv=100"
    peer = (
        f"<cmps.rsf sfwindow n3=3 | sfvscan semblance=y half=n {grid} ns=20 smax=2.5 >peer.rsf"
        if bench.has("sfvscan")
        else None
    )
    bench.race(f"<cmps.rsf sfazscan {grid} deta=0.01 neta=20 >scan.rsf", peer, 10)
    if peer:
        # Their second parameter is not eta, so the hyperbolic slices are compared.
        events = np.rint(az.exact_effective(LAYERS)["t0"] / 0.004).astype(int)
        ours, theirs = (
            rsf.Input(bench / name).read(shape=(100, 1000))[:, events].argmax(axis=0)
            for name in ("scan.rsf", "peer.rsf")
        )
        agreement("largest difference in the best velocity, in steps", np.abs(ours - theirs).max(), 2)


def nmo(bench: Bench) -> None:
    """An ellipse, on 1 GB: 1000 samples x 21 x 21 offsets x 567 CMPs. The default extend=8 makes sfnmo3 two samples late."""
    az.write(bench / "layers.csv", LAYERS.assign(delta1=0.05, azimuth=30))
    bench.run("<layers.csv sfazcmp nt=1000 nx=21 dx=0.1 ox=-1 ny=21 copies=567 >cmps.rsf")
    slowness = np.interp(np.arange(1000), [200, 900], [1.9, 2.5]) ** -2 * np.array([[0.97], [0.93], [0.04]])
    axes = (az.Axis(1000, 0, 0.004), az.Axis(3), az.Axis(567))
    az.write(bench / "w.rsf", az.Volume(np.tile(slowness, (567, 1, 1)), axes))
    peer = "<cmps.rsf sfnmo3 velocity=w.rsf half=n extend=4 >peer.rsf 2>/dev/null" if bench.has("sfnmo3") else None
    bench.race("<cmps.rsf sfaznmo velocity=w.rsf >flat.rsf", peer)
    if peer:
        ours, theirs = (rsf.Input(bench / name).read(shape=(441, 1000))[:, 300:] for name in ("flat.rsf", "peer.rsf"))
        agreement(
            "relative difference below the mutes", float(np.linalg.norm(ours - theirs) / np.linalg.norm(ours)), 0.1
        )
