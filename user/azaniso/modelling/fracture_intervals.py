"""A table of fractured intervals, laid over beds."""

import re
from dataclasses import dataclass

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array
from azaniso.data.errors import require, warn
from azaniso.data.table import Table
from azaniso.medium.fractures import fractured
from azaniso.medium.layers import BOTH_PLANES

_OF_ONE_PLANE = ("delta1", "delta2", "delta3", "eps1", "eps2", "gamma1", "gamma2")
_USED = ("top", "base", "strike", "azimuth", "aniso", *BOTH_PLANES, *_OF_ONE_PLANE)
_BOUNDARY = re.compile(r"(?:depth_)?(top|base|bottom)(?:_?depth|_md)?(?:_(?:in_)?([a-z]+))?")
_LARGEST_ANISO = 50.0  # percent
_LIKE_A_FRACTION = 0.3  # an aniso below this, in percent, was probably not meant as one
_SLIVER = 1e-6  # of the depth: a boundary this close to a bed's is the same one, after rounding to float32


@dataclass(frozen=True)
class Interval:
    """`given` holds the parameters that the interval sets, with `azimuth` for `strike`."""

    top: float
    base: float
    given: dict[str, float]


def _named_columns(fractures: Table, unit: str) -> dict[str, Array]:
    """The columns by their usual names, with `top` and `base` in `unit`."""
    named = {}
    for name in fractures:
        boundary = _BOUNDARY.fullmatch(name)
        if boundary and units.is_length(boundary[2] or "m"):
            usual = "top" if boundary[1] == "top" else "base"
            require(usual not in named, f"fractures= has two columns for the {usual}; remove one")
            named[usual] = fractures[name].ravel() * units.length_factor(boundary[2] or fractures.unit, unit)
        else:
            named[name] = fractures[name].ravel()
    for name in ("top", "base"):
        require(name in named, f"fractures= has no column {name} that holds only numbers; give each interval's {name}")
    if unused := [name for name in named if name not in (*_USED, *columns.ROW_KEYS)]:
        warn(f"fractures=: ignored {', '.join(unused)}; an interval sets only its direction and its anisotropy")
    return named


def _interval(row: dict[str, float], what: str) -> Interval:
    given = {name: value for name, value in row.items() if name in _USED and not np.isnan(value)}
    top = given.pop("top", np.nan)
    base = given.pop("base", np.nan)
    require(top < base < np.inf, f"{what} needs a top above its base; give both as depths that increase downward")
    require(not {"strike", "azimuth"} <= set(given), f"{what} has both strike and azimuth; keep one")
    if "strike" in given:
        given["azimuth"] = (given.pop("strike") + 90) % 180
    of_one_plane = [name for name in _OF_ONE_PLANE if name in given]
    require(
        set(given) - {"azimuth"}, f"{what} has no anisotropy; give aniso in percent, or delta1, delta2, eps1 and eps2"
    )
    require("aniso" not in given or not of_one_plane, f"{what} has both aniso and {', '.join(of_one_plane)}; keep one")
    require(
        0 <= given.get("aniso", 0) <= _LARGEST_ANISO, f"{what} needs aniso between 0 and {_LARGEST_ANISO:g} percent"
    )
    require("azimuth" in given or not (of_one_plane or given.get("aniso")), f"{what} has no direction; give its strike")
    if 0 < given.get("aniso", 0) < _LIKE_A_FRACTION:
        warn(f"{what} has aniso {given['aniso']:g}, which is taken as a percentage, not a fraction")
    for both in (name for name in BOTH_PLANES if name in given):
        require(not {both + "1", both + "2"} & set(given), f"{what} has {both} for both planes and for one; keep one")
        given[both + "1"] = given[both + "2"] = given.pop(both)
    return Interval(top, base, given)


def intervals_of(fractures: Table, unit: str, datum: float) -> list[Interval]:
    """The rows of a table, checked, in order of depth below `datum`."""
    require(isinstance(fractures, Table), f"fractures= must be a Table, not {type(fractures).__name__}")
    named = _named_columns(fractures, unit)
    named["top"] = named["top"] - datum
    named["base"] = named["base"] - datum
    intervals = [
        _interval({name: float(column[k]) for name, column in named.items()}, f"interval {k + 1} of fractures=")
        for k in range(len(named["top"]))
    ]
    intervals.sort(key=lambda interval: interval.top)
    for upper, lower in zip(intervals, intervals[1:], strict=False):
        overlap = upper.base - lower.top
        require(
            overlap <= _SLIVER * upper.base, f"two intervals of fractures= overlap at {lower.top + datum:g}; part them"
        )
    return intervals


def _split_at(beds: dict[str, Array], depths: list[float]) -> tuple[dict[str, Array], Array]:
    """The same earth with a boundary at each of the depths too, and the top of each of its beds."""
    old_tops = np.append(0.0, np.cumsum(beds["thickness"][:-1]))
    tops = old_tops
    for depth in depths:
        if depth > 0 and np.abs(tops - depth).min() > _SLIVER * depth:
            tops = np.sort(np.append(tops, depth))
    source = np.searchsorted(old_tops, tops, side="right") - 1
    bottom = max(old_tops[-1] + beds["thickness"][-1], tops[-1])
    return {name: column[source] for name, column in beds.items()} | {"thickness": np.diff(tops, append=bottom)}, tops


def overlaid(beds: dict[str, Array], intervals: list[Interval]) -> dict[str, Array]:
    """Beds with all of Tsvankin's parameters, split at the intervals' boundaries and changed inside them."""
    bottom = beds["thickness"].sum()
    for interval in intervals:
        require(
            interval.base > 0 and interval.top < bottom,
            f"an interval of fractures= lies outside the beds, which reach from 0 to {bottom:g}; check its depths and unit",
        )
        if interval.base > bottom * (1 + _SLIVER):
            warn(f"an interval of fractures= reaches below {bottom:g}, where the last bed continues")
    result, tops = _split_at(beds, [depth for interval in intervals for depth in (interval.top, interval.base)])
    nudged = tops * (1 + 2 * _SLIVER)
    for interval in intervals:
        inside = (nudged >= interval.top) & (nudged < interval.base)
        values = {name: column[inside] for name, column in result.items()}
        values |= {name: np.full(inside.sum(), value) for name, value in interval.given.items() if name != "aniso"}
        if "aniso" in interval.given:
            values |= fractured(values, interval.given["aniso"])
        for name, column in values.items():
            result[name][inside] = column
    return result
