"""Constrained Dix inversion: its accuracy beside plain Dix and sfdix, and its cost."""

import warnings

import azaniso as az
import numpy as np
from azaniso.data.axis import Array
from azaniso.modelling.presets import dix_earth, with_pick_noise

from benchmarks.harness import Bench


def _profile(layers: az.Table, times: Array) -> Array:
    bases = layers["t0"].ravel()
    k = np.minimum(np.searchsorted(bases, times), len(bases) - 1)
    return layers["vnmo"].ravel()[k] + layers["gradient"].ravel()[k] * (
        times - (bases - np.diff(bases, prepend=0) / 2)[k]
    )


def cdix_accuracy(bench: Bench) -> None:
    """200 earths, each inverted alone. Rms errors are over the 50 ms slices between picks."""
    warnings.simplefilter("ignore", az.AzanisoWarning)
    middles, squares, peer = [], {}, bench.has("sfdix")  # type: ignore[var-annotated]
    for seed in range(200):
        earth, exact = dix_earth(seed)
        picks, slices = with_pick_noise(exact, 1, seed), exact["t0"] - 0.025
        found = az.constrained_dix(picks, times=earth["t0"].tolist())
        middles.append(
            [
                (found[name] - earth[name]).ravel() / scale
                for name in ("vnmo", "eta")
                for scale in (earth["vnmo"] if name == "vnmo" else 1, found[f"{name}_std"].ravel())
            ]
        )
        curves = {"layers": _profile(found, slices), "smooth": _profile(az.constrained_dix(picks), slices)}
        curves["plain"] = az.constrained_dix(picks, method="plain")["vnmo"].ravel()
        if peer:
            # sfdix takes time from the sample number, counting the first as one step, as these picks do.
            az.write(bench / "rms.rsf", az.Volume(picks["vnmo"].ravel(), (az.Axis(len(slices), 0.05, 0.05),)))
            bench.run(
                "; ".join(f"<rms.rsf sfdix rect1={rect} niter=200 >{rect}.rsf 2>/dev/null" for rect in (1, 2, 3, 4, 6))
            )
            curves |= {f"sfdix rect1={rect}": az.read(bench / f"{rect}.rsf").data for rect in (1, 2, 3, 4, 6)}  # type: ignore[union-attr]
        for name, curve in curves.items():
            squares.setdefault(name, []).append(np.nanmean((curve / _profile(earth, slices) - 1) ** 2))
    speed, speed_score, eta, eta_score = np.abs(np.moveaxis(np.array(middles), 1, 0))
    print(
        f"mid-layer velocity: worst {speed.max():.2%}, under 2% in {np.mean(speed.max(axis=1) < 0.02):.1%} of earths, in 2 std {np.mean(speed_score < 2):.0%}"
    )
    print(
        f"eta: worst {eta.max():.3f}, under 0.04 in {np.mean(eta.max(axis=1) < 0.04):.1%} of earths, in 2 std {np.mean(eta_score < 2):.0%}"
    )
    for name, values in squares.items():
        print(f"rms velocity error, {name}: {np.sqrt(np.mean(values)):.2%}")


def cdix(bench: Bench) -> None:
    earth, exact = dix_earth(0)
    times = ",".join(f"{time:g}" for time in earth["t0"])
    for side in (100, 316):
        picks = with_pick_noise(exact, side * side, 0)
        az.write(bench / "picks.rsf", az.Table(picks.columns, (picks.axes[0], az.Axis(side), az.Axis(side))))
        for smooth in (0, 3):
            cost = bench.best(
                f"<picks.rsf sfazcdix times={times} smooth={smooth} >layers.rsf", tries=2 if side == 100 else 1
            )
            print(
                f"{side * side} locations of {len(exact['t0'])} picks, smooth={smooth}: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB"
            )
