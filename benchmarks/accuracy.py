"""The figures of docs/accuracy.md that take many models or noise draws."""

import warnings

import azaniso as az
import numpy as np
from azaniso.modelling.presets import random_earth

from benchmarks.harness import Bench

# Columns, and the targets without and with noise; those of velocities are in percent.
_GROUPS = {
    "V2 (%)": (("v2h", "v2l"), 0.2, 0.5),
    "psi2l": (("psi2l",), 0.3, 1.5),
    "V4 (%)": (("v4bar", "v4h", "v4l"), 1.2, 2.5),
    "delta": (("delta1", "delta2"), 0.006, 0.01),
    "eps": (("eps1", "eps2"), 0.015, 0.03),
    "azimuth": (("azimuth",), 0.3, 1.5),
}


def _stacked(tables: list[az.Table]) -> az.Table:
    return az.Table({name: np.stack([table[name] for table in tables]) for name in tables[0]})


def _report(title: str, earth: az.Table, background: az.Table, noise: float, method: str = "joint") -> None:
    picks = az.pick_moveout(
        az.model_angle_gathers(earth, background, noise=noise), horizons=az.exact_effective(earth).select("depth")
    )
    effective = az.fit_effective(picks, background, method=method)
    model = az.interval_model(az.generalized_dix(effective), background, picks=picks)
    found = {
        **az.compare_tables(model, earth).columns,
        **az.compare_tables(effective, az.exact_effective(earth)).columns,
    }
    print(f"{title}, noise {noise}, {method}")
    for label, (names, *targets) in _GROUPS.items():
        error, std, true = (np.array([found[f"{name}_{end}"] for name in names]) for end in ("error", "std", "true"))
        size = np.abs(error) * (100 / true if "%" in label else 1)
        within, covered = np.mean(size < targets[noise > 0]), np.mean(np.abs(error) < 2 * std)
        print(
            f"  {label:8} worst {size.max():.2g}, rms {np.sqrt(np.mean(size**2)):.2g}, on target {within:.1%}, in 2 std {covered:.0%}"
        )


def eightpar_accuracy(bench: Bench) -> None:
    warnings.simplefilter("ignore", az.AzanisoWarning)
    table1, isotropic = az.preset("table1"), az.preset("table1-background")
    _report("Table 1", table1, isotropic, 0.0)
    _report("Table 1", table1, isotropic, 0.0, "fourier")
    _report("Table 1, 100 draws", _stacked([table1] * 100), isotropic, 0.25)
    earths, backgrounds = zip(*(random_earth(seed, elastic=seed % 4 > 0) for seed in range(100, 200)), strict=True)
    for noise in (0.0, 0.25):
        _report("100 random earths", _stacked(list(earths)), _stacked(list(backgrounds)), noise)


def vvaz_accuracy(bench: Bench) -> None:
    warnings.simplefilter("ignore", az.AzanisoWarning)
    random, count = np.random.default_rng(0), 200 * 120
    offset = {"offset": 2 * np.sqrt(random.random(count)), "azimuth": random.uniform(0, 360, count)}
    geometry = az.Table({**offset, "bin": np.arange(count) // 120})
    elliptical = az.Table({"thickness": [1.4], "vp0": 2.4, "delta1": 0.1, "eps1": 0.1, "delta3": 0.1, "azimuth": 35})
    anisotropy = {"delta1": [0.02, 0.1], "eps1": [0.08, 0.15], "delta2": [0.02, -0.05], "eps2": [0.08, 0.05]}
    layered = az.Table({"thickness": [0.7, 0.7], "vp0": [2.2, 2.8], "vs0": 1.2, "azimuth": 35, **anisotropy})
    for name, earth, moveout in (
        ("elliptical", elliptical, "any"),
        ("layered", layered, "any"),
        ("layered", layered, "full"),
    ):
        true = az.exact_effective(earth)
        for noise in (0.1, 0.25):
            gathers = az.model_cmp_gathers(earth, geometry=geometry, noise=noise, missing=0.1)
            found = az.compare_tables(
                az.fit_vvaz(gathers, geometry=geometry, times=true["t0"].tolist(), moveout=moveout), true
            )
            error, std, speed = (
                np.array([found[f"{v}_{end}"][:, -1] for v in ("v2l", "v2h")]) for end in ("error", "std", "true")
            )
            percent, turn = 100 * np.abs(error) / speed, np.abs(found["psi2l_error"][:, -1])
            print(
                f"{name}, moveout={moveout}, noise {noise}: velocity rms {np.sqrt(np.mean(percent**2)):.2f}%, worst {percent.max():.2f}%, "
                f"under 0.5% {np.mean(percent < 0.5):.0%}, in 2 std {np.mean(np.abs(error) < 2 * std):.0%}; azimuth worst {turn.max():.1f}"
            )
