"""The route by picks on random earths of thin beds: are its errors and its reliability honest?"""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import azaniso as az
import numpy as np
from azaniso.data.axis import Array
from azaniso.modelling.bedded import BeddedEarth, bedded_gathers, random_bedded_earth

from benchmarks.harness import Bench

SEEDS = range(1000, 1030)  # the defaults were settled on seeds 0 to 119
GATHERS = {
    "primaries": ("primaries", 0.0),
    "full-wave": ("fullwave", 0.0),
    "full-wave, noise": ("fullwave", 0.5),
}
_FRACTURED = 3.0  # percent: the least anisotropy that the earths' fractured intervals have


@dataclass(frozen=True)
class Score:
    """The layers of one result. Errors are in points of anisotropy, and NaN for a flagged layer."""

    true_aniso: Array  # over the depths that the layer spans
    error: Array
    error_as_meant: Array  # against the interval between the given depths; `error` again where none were given
    std: Array
    reliability: Array


def aniso_between(beds: az.Table, top: Array, base: Array) -> Array:
    """The percent anisotropy of the beds between two-way times, by Dix's formula on their NMO ellipses."""
    ends = np.cumsum(2 * beds["thickness"] / beds["vp0"])
    starts = np.append(0.0, ends[:-1])
    ends[-1] = np.inf
    overlap = np.maximum(np.minimum(ends, base[:, None]) - np.maximum(starts, top[:, None]), 0)
    mean = overlap @ (beds["vp0"] ** 2 * (1 + beds["delta1"] + beds["delta2"]))
    split = np.abs(
        overlap @ (beds["vp0"] ** 2 * (beds["delta1"] - beds["delta2"]) * np.exp(2j * np.radians(beds["azimuth"])))
    )
    fast = np.sqrt(mean + split)
    slow = np.sqrt(mean - split)
    return 200 * (fast - slow) / (fast + slow)


def scores(earth: BeddedEarth, gathers: az.Volume, depths_given: bool) -> Iterator[tuple[str, Score]]:
    """For each way through the programs, with default parameters."""
    picks = az.pick_moveout(gathers, depths=earth.truth["depth"].tolist() if depths_given else None)
    effective = az.fit_effective(picks, earth.velocity)
    local = az.generalized_dix(effective)
    true = aniso_between(earth.beds, local["t0"] - local["dt"], local["t0"])
    meant = earth.truth["aniso"] if depths_given else true
    for name, found in (
        ("sfazdix", local),
        ("sfazdix damp=1", az.generalized_dix(effective, damp=1)),
        ("sfazinterval", az.interval_model(local, earth.velocity)),
        ("sfazinterval picks=", az.interval_model(local, earth.velocity, picks=picks)),
    ):
        yield name, Score(true, found["aniso"] - true, found["aniso"] - meant, found["aniso_std"], found["reliability"])


def summary(results: Iterable[Score]) -> str:
    all_layers = Score(
        *(np.concatenate(part) for part in zip(*(vars(score).values() for score in results), strict=True))
    )
    miss = np.maximum(np.abs(all_layers.error), np.abs(all_layers.error_as_meant))
    measured = np.isfinite(miss)
    reliable = all_layers.reliability > 0.5
    fractured = all_layers.true_aniso >= _FRACTURED
    return (
        f"{len(miss):3} layers, {measured.mean():4.0%} measured, "
        f"{np.mean(miss[measured] <= 2 * all_layers.std[measured]):4.0%} of those within 2 std; "
        f"reliable: {np.count_nonzero(reliable & fractured):2} of {fractured.sum():2} fractured, "
        f"{np.count_nonzero(reliable & ~fractured)} others, worst miss {miss[reliable].max(initial=0):.2f} points"
    )


def bedded_picks_accuracy(bench: Bench) -> None:
    warnings.simplefilter("ignore", az.AzanisoWarning)
    earths = {seed: random_bedded_earth(seed) for seed in SEEDS}
    for title, (response, noise) in GATHERS.items():
        gathers = {seed: bedded_gathers(earth, response, noise, seed) for seed, earth in earths.items()}
        for depths_given in (True, False):
            by_route: dict[str, list[Score]] = {}
            for seed, earth in earths.items():
                for route, score in scores(earth, gathers[seed], depths_given):
                    by_route.setdefault(route, []).append(score)
            print(f"{title}, {'depths given' if depths_given else 'events found'}")
            for route, results in by_route.items():
                print(f"  {route:20} {summary(results)}", flush=True)
