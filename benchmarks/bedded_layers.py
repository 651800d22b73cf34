"""sfazlayers on earths of thin beds, with default parameters."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import azaniso as az
import numpy as np
from azaniso.data.axis import Array
from azaniso.modelling.bedded import BeddedEarth, bedded_gathers, random_bedded_earth, with_multiples

from benchmarks.bedded_picks import GATHERS, SEEDS, aniso_between
from benchmarks.harness import Bench

_OUTSIDE = Path(__file__).resolve().parents[2] / "shared" / "data" / "bedded"
_TARGETS = {"primaries": (0.7, 2.0), "full-wave": (1.2, 5.0), "full-wave, noise": (1.5, 6.0)}
_PARAMETERS = ("aniso", "strike", "delta1", "delta2", "eps1", "eps2")


@dataclass(frozen=True)
class Case:
    earth: BeddedEarth
    gathers: az.Volume


def _rms(values: Array) -> float:
    return float(np.sqrt(np.nanmean(values**2)))


def _compared(cases: Iterable[Case]) -> dict[str, Array]:
    """`compare_tables` of all layers of all cases, with their reliability."""
    tables = []
    for case in cases:
        truth = case.earth.truth
        found = az.fit_layers(case.gathers, case.earth.velocity, depths=truth["depth"].tolist()).layers
        tables.append(az.compare_tables(found, truth.select(*_PARAMETERS)).assign(reliability=found["reliability"]))
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _report(title: str, cases: Iterable[Case], target: tuple[float, float] = (np.inf, np.inf)) -> None:
    """The `target` is in points of anisotropy and degrees of strike."""
    layers = _compared(cases)
    is_off = (np.abs(layers["aniso_error"]) > target[0]) | (np.abs(layers["strike_error"]) > target[1])
    fractured = layers["aniso_true"] > 0
    reliable = layers["reliability"] > 0.5
    print(
        f"{title}: {fractured.sum()} fractured layers, {np.count_nonzero(reliable & fractured)} with reliability over 0.5; "
        f"{np.count_nonzero(~fractured)} unfractured, reliability at most {layers['reliability'][~fractured].max():.2f}; "
        f"{np.count_nonzero(reliable & (np.abs(layers['aniso_error']) > 2.5))} reliable but 2.5 points off"
    )
    for row in np.flatnonzero(fractured & is_off):
        line = (
            f"{name} {layers[name][row]:.2f}"
            for name in ("aniso_true", "aniso_error", "aniso_std", "strike_error", "strike_std", "reliability")
        )
        print("  off target:", ", ".join(line))
    everywhere = np.ones(len(fractured), dtype=bool)
    for label, names, rows in (
        ("aniso", ["aniso"], fractured),
        ("aniso, all layers", ["aniso"], everywhere),
        ("strike", ["strike"], fractured),
        ("delta", ["delta1", "delta2"], everywhere),
        ("eps", ["eps1", "eps2"], everywhere),
    ):
        error, std = (np.concatenate([layers[f"{name}_{end}"][rows] for name in names]) for end in ("error", "std"))
        worst = ", ".join(f"{size:.3g}" for size in np.sort(np.nan_to_num(np.abs(error)))[:-4:-1])
        print(
            f"  {label:18} rms {_rms(error):.2g}, worst {worst}, in 2 std {np.mean(np.abs(error) < 2 * std):.0%}",
            flush=True,
        )


def _report_chosen(title: str, cases: Iterable[Case]) -> None:
    """Without bases: each chosen layer against the beds in it, and the volume at the middle of each true interval."""
    chosen, in_volume, base_misses = [], [], []
    for case in cases:
        fit = az.fit_layers(case.gathers, case.earth.velocity, volume=True)
        found, truth = fit.layers, case.earth.truth
        true = aniso_between(case.earth.beds, np.append(0, found["t0"][:-1]), found["t0"])
        chosen.append(np.stack([found["aniso"] - true, found["aniso_std"], found["reliability"]]))
        edges = np.append(0, truth["depth"])
        bounds = np.union1d(edges[:-1][truth["aniso"] > 0], edges[1:][truth["aniso"] > 0])
        base_misses.append(np.abs(bounds[:, None] - np.append(0, found["depth"])).min(axis=1))
        assert fit.volume is not None
        middle = np.searchsorted(fit.volume.axes[0].values, (edges[1:] + edges[:-1]) / 2)
        at_middle = {name: fit.volume[name][middle] for name in fit.volume}
        in_volume.append(
            np.stack(
                [at_middle["aniso"] - truth["aniso"], at_middle["aniso_std"], at_middle["reliability"], truth["aniso"]]
            )
        )
    error, std, reliability = np.concatenate(chosen, axis=1)
    print(
        f"{title}, layers chosen: {len(error)} layers, aniso rms {_rms(error):.2f}, worst reliable "
        f"{np.abs(error[reliability > 0.5]).max():.2f}, in 2 std {np.mean(np.abs(error) < 2 * std):.0%}; "
        f"median distance from a fractured interval's top or base to a chosen one {np.median(np.concatenate(base_misses)):.0f} m"
    )
    error, std, reliability, true = np.concatenate(in_volume, axis=1)
    print(
        f"  volume: aniso rms {_rms(error):.2f}, worst {np.nanmax(np.abs(error)):.2f}, in 2 std {np.mean(np.abs(error) < 2 * std):.0%}; "
        f"reliability over 0.5 in {np.mean(reliability[true > 0] > 0.5):.0%} of fractured intervals, "
        f"and at most {reliability[true == 0].max():.2f} in the others",
        flush=True,
    )


def _cases(earths: Sequence[BeddedEarth], response: str, noise: float) -> list[Case]:
    return [
        Case(earth, bedded_gathers(earth, response, noise, seed)) for seed, earth in zip(SEEDS, earths, strict=True)
    ]


def _outside_volume(name: str) -> az.Volume:
    volume = az.read(_OUTSIDE / name)
    assert isinstance(volume, az.Volume)
    return volume


def _outside_earth() -> BeddedEarth:
    beds, intervals = az.read_table(_OUTSIDE / "beds.csv"), az.read_table(_OUTSIDE / "truth.csv")
    last_bed = np.searchsorted(np.cumsum(beds["thickness"]), intervals["depth"] - 1)
    velocity = _outside_volume("velocity.rsf")
    return BeddedEarth(beds, velocity, intervals.assign(**{name: beds[name][last_bed] for name in _PARAMETERS[2:]}))


def _report_outside() -> None:
    earth = _outside_earth()
    clean = _outside_volume("angles-fullwave.rsf")
    _report("outside data, primaries", [Case(earth, _outside_volume("angles-primaries.rsf"))], _TARGETS["primaries"])
    _report("outside data, full-wave", [Case(earth, clean)], _TARGETS["full-wave"])

    def noisy(seed: int) -> Case:
        ours = bedded_gathers(earth, "fullwave").data
        noise = (bedded_gathers(earth, "fullwave", 0.5, seed).data - ours) * clean.data.std() / ours.std()
        return Case(earth, az.Volume(clean.data + noise, clean.axes))

    _report(f"outside data, full-wave, {len(SEEDS)} draws of noise", map(noisy, SEEDS), _TARGETS["full-wave, noise"])


def layers_accuracy(bench: Bench) -> None:
    warnings.simplefilter("ignore", az.AzanisoWarning)
    if _OUTSIDE.is_dir():
        _report_outside()
    earths = [random_bedded_earth(seed) for seed in SEEDS]
    for title, (response, noise) in GATHERS.items():
        cases = _cases(earths, response, noise)
        _report(title, cases, _TARGETS[title])
        _report_chosen(title, cases)


def layers_limits(bench: Bench) -> None:
    warnings.simplefilter("ignore", az.AzanisoWarning)
    kinds = {
        "layers of 200-300 m": [random_bedded_earth(seed, thickness=(200, 300)) for seed in SEEDS],
        "layers of 100-150 m": [random_bedded_earth(seed, thickness=(100, 150)) for seed in SEEDS],
        "1-2% anisotropy": [random_bedded_earth(seed, aniso=(1, 2)) for seed in SEEDS],
    }
    for kind, earths in kinds.items():
        for noise in (0.0, 0.5):
            _report(f"{kind}, full-wave, noise {noise}", _cases(earths, "fullwave", noise))
    earths = [random_bedded_earth(seed) for seed in SEEDS]
    _report("full-wave, noise 2", _cases(earths, "fullwave", 2.0))
    for slower in (0.2, 0.08):
        cases = [
            Case(earth, with_multiples(earth, 1.0, slower, seed)) for seed, earth in zip(SEEDS, earths, strict=True)
        ]
        _report(f"multiples as strong as the primaries and {slower:.0%} slower", cases)
