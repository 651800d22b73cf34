"""Coherence beside sfcoherence, and Kirchhoff migration beside sfkirmig."""

import azaniso as az
import numpy as np
from azaniso import rsf
from scipy.ndimage import gaussian_filter1d

from benchmarks.harness import Bench, agreement


def coherence(bench: Bench) -> None:
    """200 x 100 x 100 samples, in a window of 11 x 3 x 3."""
    random = np.random.default_rng(0)
    j, i, k = np.ogrid[:100, :100, :200]
    data = gaussian_filter1d(random.standard_normal(210), 2, order=2)[k + 5 * (i > 30 + j / 3)]
    data = data / data.std() + 0.2 * random.standard_normal(data.shape)
    az.write(bench / "cube.rsf", az.Volume(data, (az.Axis(200, 0, 0.004), az.Axis(100), az.Axis(100))))
    peer = None
    if bench.has("sfcoherence"):
        no_dips = "np1=1 np2=1 op1=0 op2=0"
        peer = f"<cube.rsf sfcoherence mode=c3 twod=n verb=n ntw=5 nxw=1 nyw=1 {no_dips} >peer.rsf"
    print("Ours steered along the dip, and the peer with no dips")
    bench.race("<cube.rsf sfazcoherence >ours.rsf", peer)
    print("Both with no dips")
    bench.race("<cube.rsf sfazcoherence steer=n >plain.rsf", peer)
    if peer:
        ours, theirs = (
            rsf.Input(bench / name).read()[2:-2, 2:-2, 10:-10].mean(axis=-1) for name in ("ours.rsf", "peer.rsf")
        )
        agreement(
            "largest difference in where the fault is, in traces",
            np.abs(ours.argmin(axis=1) - theirs.argmin(axis=1)).max(),
            1,
        )


def kirchhoff(bench: Bench) -> None:
    """A line of 40 shots x 100 offsets x 600 samples, onto 200 depths x 400 columns, at one velocity and full aperture.

    The peer is given its time tables.
    """
    time, offset, shot = az.Axis(600, 0, 0.004), az.Axis(100, 0, 10.0), az.Axis(40, 750, 40.0)
    depth, x = az.Axis(200, 0, 10.0), az.Axis(400, 0, 10.0)
    sx, gx = np.repeat(shot.values, offset.n), (shot.values[:, None] + offset.values).ravel()
    az.write(bench / "geometry.rsf", geometry := az.Table({"sx": sx, "gx": gx}))
    traces = az.model_survey(2000, geometry, az.Table({"depth": [600, 1300], "dip": [0, 8]}), time=time)
    az.write(bench / "shots.rsf", az.Volume(traces.data.reshape(shot.n, offset.n, -1), (time, offset, shot)))
    surface = az.Axis(81, 0, 50.0)
    across = x.values[:, None] - surface.values[:, None, None]
    times = np.hypot(across, depth.values) / 2000
    for name, values in (("table", times), ("slopes", -across / 2000**2 / np.maximum(times, 1e-6))):
        az.write(bench / f"{name}.rsf", az.Volume(values, (depth, x, surface)))
    ours = "<shots.rsf sfazmigrate geometry=geometry.rsf model=2000 nz=200 dz=10 nx=400 dx=10 ox=0 maxdip=89 maxangle=89 aperture=1e4 >ours.rsf"
    peer = "<shots.rsf sfhalfint inv=y adj=y | sfkirmig table=table.rsf deriv=slopes.rsf >peer.rsf 2>/dev/null"
    seconds = bench.race(ours, peer if bench.has("sfkirmig") else None)
    print(f"{traces.data.size / seconds:.3g} trace-samples a second, each onto 400 columns")
    if bench.has("sfkirmig"):
        own, theirs = (
            rsf.Input(bench / name).read().reshape(-1, x.n, depth.n).sum(axis=0)[120:220, 100:].argmax(axis=1)
            for name in ("ours.rsf", "peer.rsf")
        )
        agreement("largest difference in the dipping reflector's depth, in samples", np.abs(own - theirs).max(), 1)
