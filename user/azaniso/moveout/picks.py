"""A table of picks, and what each pick says about the earth: an intercept time at a slowness."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from azaniso.data import columns
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns
from azaniso.medium import harmonics
from azaniso.medium.background import Background, layers_at, unit_of
from azaniso.medium.kinematics import pick_slowness
from azaniso.medium.layers import Layers
from azaniso.survey.angle_gathers import folded
from azaniso.survey.locations import group_locations, location_columns, location_keys, position_in_group, scattered
from azaniso.survey.places import Places

_TRACE_LABELS = ("angle", "azimuth", "trace")


@dataclass(frozen=True)
class Intercepts:
    """The picks of one horizon, as (location, pick) arrays. One with weight 0 holds harmless numbers."""

    px: Array
    py: Array
    tau: Array
    rate: Array  # d tau per unit of what was picked
    weight: Array
    angle: Array  # degrees
    azimuth: Array  # of the slowness, in degrees
    # Given the residuals of a fit, the same picks with the slowness that the fit suggests for each.
    revised: Callable[[Array], "Intercepts"] | None = None

    @cached_property
    def p2(self) -> Array:
        return self.px**2 + self.py**2

    @cached_property
    def basis(self) -> Array:
        return harmonics.basis(self.azimuth)


@dataclass(frozen=True)
class _Horizon:
    """(location, pick) picks of one horizon, and the background under them."""

    background: Layers
    depth: Array
    angle: Array
    azimuth: Array
    semblance: Array
    by_ray: bool

    def intercepts(self, residual: Array) -> Intercepts:
        # Horizons often lie on the background's interfaces, where the slowness of an angle jumps. If a pick's
        # own noise chose its side, the fit would be biased.
        located = (self.background, self.depth, self.depth - residual, self.angle, self.azimuth)
        px, py, tau, rate = pick_slowness(*located)
        valid = np.isfinite(tau) & (self.semblance > 0)
        px, py, tau, rate = (np.where(valid, v, safe) for v, safe in ((px, 0), (py, 0), (tau, 1), (rate, 1)))
        weight = np.where(valid, pick_weight(self.semblance), 0.0)
        direction = self.azimuth
        if self.by_ray:
            from azaniso.moveout.by_ray import slowness_shift

            shift = slowness_shift(*located, rate, weight)
            px, py, tau = px + shift[0], py + shift[1], tau + shift[2]
            direction = np.where(self.angle > 0, np.degrees(np.arctan2(py, px)), self.azimuth)
        is_layered = self.background.thickness.shape[1] > 1
        return Intercepts(px, py, tau, rate, weight, self.angle, direction, self.intercepts if is_layered else None)


def pick_rank(axes: tuple[Axis, ...]) -> int | None:
    """How many axes make up one location, horizon included; None for picks that are listed row by row."""
    labels = [columns.canonical(axis.label) for axis in axes]
    traces = next((k for k, label in enumerate(labels) if label not in _TRACE_LABELS), len(labels))
    return traces + 1 if traces and labels[traces : traces + 1] == ["horizon"] else None


def gridded_picks(picks: Table, what: str) -> Table:
    """Picks on the axes trace (or angle and azimuth), horizon, locations, however they came."""
    need_columns(picks, what, "depth", "angle", "azimuth")
    if pick_rank(picks.axes):
        return picks
    traces = [axis for axis in picks.axes if columns.canonical(axis.label) in _TRACE_LABELS]
    if traces:  # sfwindow drops a horizon axis of length 1
        rest = [axis for axis in picks.axes[len(traces) :] if axis.label != "Horizon"]
        return Table(picks.columns, (*traces, Axis(1, 1.0, label="Horizon"), *rest), picks.unit)
    require(count_of(picks.axes[1:]) == 1, f"{what} must have the axes Trace (or Angle, Azimuth), Horizon, locations")
    flat = Table({name: picks[name].ravel() for name in picks}, unit=picks.unit)
    keys = location_keys(flat)
    location, places = group_locations(flat, keys)
    horizon = np.unique(flat["horizon"], return_inverse=True)[1] if "horizon" in flat else np.zeros_like(location)
    event = location * (horizon.max() + 1) + horizon
    trace = position_in_group(event)
    axes = (Axis(int(trace.max()) + 1, label="Trace"), Axis(int(horizon.max()) + 1, 1.0, label="Horizon"), *places)
    listed = places == (Axis(count_of(places), label="Location"),)
    return scattered(flat, event * axes[0].n + trace, axes, drop=["horizon", "trace", *([] if listed else keys)])


@dataclass(frozen=True)
class Picks:
    """Gridded picks with the background that they were migrated with."""

    table: Table
    rank: int
    background: Layers

    def column(self, name: str, default: float = np.nan) -> Array:
        """(location, horizon, trace)."""
        shape = (count_of(self.table.axes[self.rank :]), self.horizons, -1)
        return np.broadcast_to(self.table.columns.get(name, default), self.table.shape).reshape(shape)

    @property
    def horizons(self) -> int:
        return self.table.axes[self.rank - 1].n

    def intercepts(self, horizon: int, locations: slice) -> Intercepts:
        depth, angle, azimuth = (self.column(name)[locations, horizon] for name in ("depth", "angle", "azimuth"))
        semblance = np.clip(np.nan_to_num(self.column("semblance", 1.0)[locations, horizon]), 0, 1)
        known = np.isfinite(depth)
        angle, azimuth = folded(np.where(known, angle, 0), np.where(known, azimuth, 0), "the table of picks")
        by_ray = bool((self.column("byray", 0.0)[locations, horizon] > 0).any())
        picked = _Horizon(self.background.at(locations), depth, angle, azimuth, semblance, by_ray)
        return picked.intercepts(np.zeros(depth.shape))


def top_down(picks: Picks) -> Array:
    """The horizons from shallow to deep, going by the first location at which all were picked."""
    depth = picks.column("depth")
    complete = np.flatnonzero(np.isfinite(depth).sum(axis=2).min(axis=1))
    return (
        np.argsort(np.nanmean(depth[complete[0]], axis=1), kind="stable")
        if len(complete)
        else np.arange(picks.horizons)
    )


def pick_weight(semblance: Array) -> Array:
    """Signal over noise, levelling off: one window's semblance is itself too noisy to be trusted near 1."""
    return semblance / (1.5 - semblance)


def picks_of(picks: Table, background: Background, what: str = "the table of picks") -> Picks:
    table = gridded_picks(picks, what)
    table = table.to_unit(table.unit or unit_of(background))
    rank = pick_rank(table.axes) or 0
    deepest = float(np.nanmax(table["depth"], initial=0))
    coordinates = {name: values[:, 0] for name, values in location_columns(table, rank).items()}
    places = Places(table.axes[rank:], coordinates, table.unit)
    return Picks(table, rank, layers_at(background, "background=", places, table.unit, deepest))
