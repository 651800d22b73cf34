"""Picked velocity functions, and the layers that they are to be inverted for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, tally
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.volume import Volume
from azaniso.survey.horizons import horizon_times
from azaniso.survey.locations import by_location
from azaniso.survey.places import Places, places_of


@dataclass(frozen=True)
class Functions:
    """(location, pick) times, rising, with NaN last; and (location, 2, pick) ln vnmo and eta, with their weights.

    Weights are inverse variances if `has_errors`, and otherwise relative. A missing value has weight 0.
    """

    t0: Array
    values: Array
    weight: Array
    has_errors: tuple[bool, bool]

    def at(self, index: slice | Array) -> "Functions":
        return Functions(self.t0[index], self.values[index], self.weight[index], self.has_errors)


def as_table(picks: Table | Volume) -> Table:
    """A grid of velocities, such as sfpick gives, serves as picks at every sample."""
    if isinstance(picks, Volume):
        from azaniso.survey.cmps import time_axis

        picks = Table({"t0": time_axis(picks.axes[0]).values, "vnmo": picks.data}, picks.axes)
    need_columns(picks, "the table of picks", "t0", "vnmo")
    require("dt" not in picks, "the table already holds values for each layer (it has dt); give effective ones")
    return by_location(picks, "Row", "the table of picks", ragged=True)


def functions_of(table: Table) -> tuple[Functions, Places]:
    t0, vnmo = rows_of(table, "t0"), rows_of(table, "vnmo")
    require(
        not (t0 > 60).any(), f'the picks have t0 up to {np.nanmax(t0, initial=0):g} s; if that is ms, name it "t0 (ms)"'
    )
    require(not (vnmo <= 0).any() and not (t0 < 0).any(), "a pick has a time or a velocity that is negative; remove it")
    require(not (np.abs(rows_of(table, "eta", 0.0)) > 2).any(), 'eta is over 2; if that is percent, name it "eta (%)"')
    t0 = np.where((t0 > 0) & np.isfinite(vnmo), t0, np.nan)
    order = np.argsort(t0, axis=1)
    values, weight, stated = np.empty((len(t0), 2, t0.shape[1])), np.empty((len(t0), 2, t0.shape[1])), []
    for k, (name, column) in enumerate((("vnmo", np.log(vnmo)), ("eta", rows_of(table, "eta")))):
        own = rows_of(table, "eta_weight" if k and "eta_weight" in table else "weight", 1.0)
        require(not (own < 0).any(), "a pick has a negative weight; correct it")
        stated.append(f"{name}_std" in table and bool((table[f"{name}_std"] > 0).any()))
        if stated[k]:
            error = rows_of(table, f"{name}_std") / (1 if k else vnmo)
            own = own / max(np.nanmax(own), 1e-300) / np.where(error > 0, error, np.inf) ** 2
        own = np.where(np.isfinite(t0 + column + own), own, 0.0)
        if not stated[k] and own.any():
            own /= own[own > 0].mean()
        values[:, k], weight[:, k] = (np.take_along_axis(part, order, 1) for part in (np.nan_to_num(column), own))
    require(weight[:, 0].any(), "no pick has a velocity and a weight above 0")
    return Functions(np.take_along_axis(t0, order, 1), values, weight, (stated[0], stated[1])), places_of(table)


def layer_bases(times: Sequence[float] | None, horizons: Table | Volume | None, places: Places) -> Array | None:
    """(location, layer) times, or None if neither is given."""
    require(times is None or horizons is None, "times= and horizons= are both given; keep one")
    if horizons is not None:
        return horizon_times(horizons, places)
    if times is None:
        return None
    bases = np.atleast_1d(np.asarray(times, dtype=float))
    require(bases[0] > 0 and (np.diff(bases) >= 0).all() and bases[-1] <= 60, "times= must rise, and be in seconds")
    return np.broadcast_to(bases, (places.count, len(bases)))


def plain_dix(functions: Functions, bases: Array | None) -> dict[str, Array]:
    """Differences between horizons, or else between one pick and the next."""
    t0 = functions.t0 if bases is None else bases
    values = np.full((len(t0), 2, t0.shape[1]), np.nan)
    for i, k in np.ndindex(len(t0), 2):
        if (live := functions.weight[i, k] > 0).any():
            times = functions.t0[i, live]
            values[i, k] = np.where(
                t0[i] <= times[-1] + 0.02, np.interp(t0[i], times, functions.values[i, k, live]), np.nan
            )
    dt, square = np.diff(t0, axis=1, prepend=0), np.exp(2 * values[:, 0])
    with np.errstate(invalid="ignore", divide="ignore"):
        second = np.diff(t0 * square, axis=1, prepend=0) / dt
        fourth = np.diff(t0 * square**2 * (1 + 8 * values[:, 1]), axis=1, prepend=0) / dt
        flag = np.where(np.isfinite(second), np.where(second > 0, 0.0, 2.0), 1.0)
        tally(flag == 2, "layers have a negative squared velocity, and are NaN with flag 2")
        second = np.where(flag == 0, second, np.nan)
        return {
            "t0": t0,
            "vnmo": np.sqrt(second),
            "gradient": 0 * second,
            "eta": (fourth / second**2 - 1) / 8,
            "dt": dt,
            "flag": flag,
        }
