"""A well log made whole: in order of depth, with its nulls and impossible values filled, and each repair named."""

from dataclasses import dataclass

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array
from azaniso.data.errors import require, tally, warn
from azaniso.data.table import Table, need_columns

_ROCK_VELOCITY = (1000.0, 9000.0)  # m/s, from gassy mud to beyond any crustal rock
_ROCK_DENSITY = (1000.0, 5500.0)  # kg/m3, from coal to ore
_SHEAR_RATIO = (0.05, 0.8)  # vs / vp; at 0.87 a solid has no bulk modulus left
_HEAVY = 3000.0  # kg/m3; of the common sediments even anhydrite is lighter, and a log through casing is not
_LARGEST_IN_GRAMS = 50.0  # a density under this is in g/cc
_LEAST_MUDROCK_RATIO = 0.2  # vs / vp; the mudrock line reaches 0 at the velocity of water
_GAP_STEPS = 10  # a longer step between two rows is a gap in the log


@dataclass(frozen=True)
class ElasticLog:
    """Velocities are in the unit of `depth` per second, and `rho` is in kg/m3."""

    depth: Array
    vp: Array
    vs: Array
    rho: Array


def _within(values: Array, bounds: tuple[float, float], name: str) -> Array:
    """Which values a rock can have."""
    good = (values >= bounds[0]) & (values <= bounds[1])
    tally(~good & ~np.isnan(values), f"log samples have a {name} that no rock has, and are taken as nulls")
    return good


def _filled(depth: Array, values: Array, good: Array, trend: Array, name: str, rule: str) -> Array:
    """Nulls follow the trend, at the ratio to it that the log has beside them."""
    if not good.any():
        warn(f"the log has no {name}, so it is taken from vp0 by {rule}")
        return trend
    tally(~good, f"log samples have no {name}; they follow {rule}, scaled to the log beside them")
    return trend * np.interp(depth, depth[good], values[good] / trend[good])


def _logged_rows(log: Table, top: float | None, base: float | None) -> Array:
    """The rows from the first usable vp0 to the last, in order of depth."""
    depth = log["depth"].ravel()
    require(np.isfinite(depth).all(), "the log has a row with no depth; fill it in, or remove the row")
    _, order = np.unique(depth, return_index=True)
    require(2 * len(order) > len(depth), "the log repeats its depths; give one well")
    tally(~np.isin(np.arange(len(depth)), order), "log samples repeat a depth, and are left out")
    order = order[
        (depth[order] >= (-np.inf if top is None else top)) & (depth[order] <= (np.inf if base is None else base))
    ]
    speed = log["vp0"].ravel()[order] * units.length_factor(log.unit, "m")
    usable = np.flatnonzero((speed >= _ROCK_VELOCITY[0]) & (speed <= _ROCK_VELOCITY[1]))
    require(np.count_nonzero(speed > 0) > 1, "the log has no sonic values at the depths that are asked for; check them")
    require(
        2 * len(usable) > np.count_nonzero(speed > 0),
        f"the log's vp0 is about {np.median(speed[speed > 0]):.3g} m/s, which is no rock's; check the sonic's unit",
    )
    return order[usable[0] : usable[-1] + 1]


def repaired_log(log: Table, top: float | None, base: float | None) -> ElasticLog:
    """From a table `depth,vp0`, perhaps with `vs0` and `rho`, between the depths `top` and `base` if they are given."""
    need_columns(log, "the log", "depth", "vp0")
    require(log.unit, 'the log does not state its unit; name it, as in "depth (m)"')
    if unused := [name for name in log if name not in ("depth", "vp0", "vs0", "rho")]:
        warn(f"the log: ignored {', '.join(unused)}; only depth, vp0, vs0 and rho are blocked")
    rows = _logged_rows(log, top, base)
    depth, vp, vs, rho = (
        log[name].ravel()[rows] if name in log else np.full(len(rows), np.nan)
        for name in ("depth", "vp0", "vs0", "rho")
    )
    steps = np.diff(depth)
    if steps.max() > _GAP_STEPS * np.median(steps):
        start = depth[steps.argmax()]
        warn(f"the log has no rows from {start:g} to {start + steps.max():g} {log.unit}; the nearest one holds there")

    metres = units.length_factor(log.unit, "m")
    good = _within(vp * metres, _ROCK_VELOCITY, "vp0")
    tally(~good, "log samples have no vp0; slowness is interpolated across them")
    vp = 1 / np.interp(depth, depth[good], 1 / vp[good])

    mudrock = np.maximum(0.862 * vp - 1172 / metres, _LEAST_MUDROCK_RATIO * vp)
    vs = _filled(depth, vs, _within(vs / vp, _SHEAR_RATIO, "vs0"), mudrock, "vs0", "Castagna's mudrock line")
    vs = np.clip(vs, _SHEAR_RATIO[0] * vp, _SHEAR_RATIO[1] * vp)

    if (rho > 0).any() and np.median(rho[rho > 0]) < _LARGEST_IN_GRAMS:
        rho = 1000 * rho
    gardner = 310 * (vp * metres) ** 0.25
    rho = _filled(depth, rho, _within(rho, _ROCK_DENSITY, "rho"), gardner, "rho", "Gardner's relation")
    if len(heavy := depth[rho > _HEAVY]):
        warn(
            f"rho is over {_HEAVY:g} kg/m3 in {len(heavy)} samples from {heavy[0]:.5g} to {heavy[-1]:.5g} {log.unit}, and "
            "is used as it is; if that is casing, leave it out with logtop="
        )
    return ElasticLog(depth, vp, vs, rho)
