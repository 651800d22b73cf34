"""Picks turned into what no model changes: a source, a receiver and a time. And checkshots."""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, tally
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.execution.machine import thread_map
from azaniso.medium.gridded import map_axes
from azaniso.moveout.picks import pick_rank, pick_weight
from azaniso.moveout.surfaces import even_terms, robust_fit
from azaniso.numerics.robust import masked_median
from azaniso.rays._tracing import Medium
from azaniso.survey.angle_gathers import folded
from azaniso.survey.binning import sector_numbers
from azaniso.survey.geometry import completed, offset_vectors
from azaniso.tomography._paths import demigrate

_FEWEST_PICKS = 6
_FINEST = 7e-4  # of the deepest event: no scatter is believed to be less


@dataclass(frozen=True)
class Observations:
    """Rays in runs, each of one facet (x, y, z and two slopes). A `direct` ray is from a facet to the surface."""

    facets: Array
    facet: Array
    ends: Array
    times: Array
    aims: Array
    weight: Array
    depth: Array
    smooth: Array  # the depth of a smooth surface through the picks of the event
    direct: bool = False

    def where(self, kept: Array) -> "Observations":
        return replace(
            self,
            **{
                name: getattr(self, name)[kept]
                for name in ("facet", "ends", "times", "aims", "weight", "depth", "smooth")
            },
        )

    @property
    def runs(self) -> list[tuple[int, slice]]:
        numbers, starts, counts = np.unique(self.facet, return_index=True, return_counts=True)
        return [
            (int(number), slice(start, start + count))
            for number, start, count in zip(numbers, starts, counts, strict=True)
        ]

    def about_events(self, values: Array, weight: Array) -> Array:
        """Values less the weighted mean of their event."""
        sums, totals = (
            np.bincount(self.facet, part, len(self.facets))
            for part in (np.where(weight > 0, weight * values, 0), weight)
        )
        return values - (sums / np.maximum(totals, 1e-300))[self.facet]


def _slopes(depth: Array, step: float, axis: int) -> Array:
    """The median of the four nearest differences, which is the central one unless a fault lies among them."""
    differences = np.moveaxis(np.diff(depth, axis=axis), axis, -1) / step
    padded = np.pad(differences, [(0, 0)] * (depth.ndim - 1) + [(2, 2)], constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 4, axis=-1)
    return np.moveaxis(np.nan_to_num(masked_median(windows, np.isfinite(windows))), -1, axis)


def _weighed(depth: Array, angle: Array, azimuth: Array, weight: Array) -> tuple[Array, Array, Array]:
    """Weights that follow each event's scatter and drop its strays, its smooth surface, and that at angle 0."""
    shape, (depth, weight) = depth.shape, (part.reshape(-1, depth.shape[-1]) for part in (depth, weight))
    middle = masked_median(depth, weight > 0)[:, None]
    terms = even_terms((np.tan(np.radians(angle)) * np.exp(1j * np.radians(azimuth))).reshape(depth.shape), 4)
    fit, trust, scatter = robust_fit(terms, np.nan_to_num(depth - middle), weight, _FINEST * np.nanmax(np.abs(middle)))
    weight = weight * trust * (np.nanmedian(scatter[np.isfinite(middle)]) / scatter) ** 2
    return (
        weight.reshape(shape),
        (middle + (terms @ fit)[..., 0]).reshape(shape),
        (middle + fit[:, 0]).reshape(shape[:-1]),
    )


def reflections(picks: Table, medium: Medium) -> Observations:
    """From gridded picks, and the model that they were migrated with."""
    rank = pick_rank(picks.axes) or 0
    x, y = map_axes(picks.axes[rank:], picks.unit, "the table of picks")
    require(
        picks.axes[rank:][:1] == () or picks.axes[rank].label != "Distance",
        "the picks lie along an oblique line; turn its coordinates so that it runs along x",
    )
    depth, angle, azimuth, semblance = (
        rows_of(picks, name, 1.0, rank).reshape(y.n, x.n, -1, count_of(picks.axes[: rank - 1]))
        for name in ("depth", "angle", "azimuth", "semblance")
    )
    live = np.isfinite(depth) & (semblance > 0)
    live &= live.sum(axis=-1, keepdims=True) >= _FEWEST_PICKS
    require(live.any(), f"no event has {_FEWEST_PICKS} picks or more")
    angle, azimuth = folded(np.where(live, angle, 0), np.where(live, azimuth, 0), "the table of picks")
    weight, smooth, inner = _weighed(
        np.where(live, depth, 0), angle, azimuth, live * pick_weight(np.clip(np.nan_to_num(semblance), 0, 1))
    )
    tally(weight[live] == 0, "picks lie far off the moveout of their event, and were left out")
    live = weight > 0
    facets = np.stack(
        np.broadcast_arrays(
            x.values[:, None], y.values[:, None, None], inner, _slopes(inner, x.d, 1), _slopes(inner, y.d, 0)
        ),
        axis=-1,
    ).reshape(-1, 5)
    facet, count = np.flatnonzero(live) // live.shape[-1], int(live.sum())
    found = Observations(
        facets,
        facet,
        np.empty((count, 4)),
        np.empty(count),
        np.empty((count, 4)),
        weight[live],
        depth[live],
        smooth[live],
    )
    listed = np.stack([depth[live], np.radians(angle[live]), np.radians(azimuth[live])], axis=-1)
    thread_map(
        lambda run: demigrate(
            medium, facets[run[0]], listed[run[1]], found.ends[run[1]], found.times[run[1]], found.aims[run[1]]
        ),
        found.runs,
    )
    tally(np.isnan(found.times), "picks have no ray to the surface, and were left out")
    require(np.isfinite(found.times).any(), "no pick has a ray to the surface; check the model")
    return found.where(np.isfinite(found.times))


def direct_rays(checkshots: Table, unit: str) -> Observations:
    table = checkshots.to_unit(unit)
    need_columns(table, "checkshots=", "depth", "x")
    require("owt" in table or "t0" in table, "checkshots= needs owt (one-way time) or t0 (two-way)")
    x, y, depth = (rows_of(table, name, 0.0).ravel() for name in ("x", "y", "depth"))
    times = (table["owt"] if "owt" in table else table["t0"] / 2).ravel()
    require(not (times > 30).any(), 'checkshots= has times over 30 s; if they are ms, say so, as in "owt (ms)"')
    ends = np.stack(
        [x, y, *(table[name].ravel() if name in table else own for name, own in (("sx", x), ("sy", y)))], axis=-1
    )
    facets = np.stack([x, y, depth, 0 * x, 0 * x], axis=-1)
    usable = np.isfinite(ends).all(axis=1) & (depth > 0) & (times > 0)
    require(usable.any(), "checkshots= has no row with a place, a depth and a time")
    tally(~usable & (depth != 0), "checkshots lack a place, a depth or a time, and were left out")
    return Observations(
        facets, np.arange(len(x)), ends, times, np.full(ends.shape, np.nan), np.ones(len(x)), depth, depth, True
    ).where(usable)


def sectors_of(rays: Observations, count: int, geometry: Table | None) -> tuple[Array, Axis, Array]:
    """The sector of each ray, their axis, and each one's mean azimuth. They have equal fold in the survey, if given."""
    x, y = (rays.ends[:, 2:] - rays.ends[:, :2]).T
    sector = sector_numbers(x, y, count, True, survey=None if geometry is None else offset_vectors(completed(geometry)))
    double = (x + 1j * y) ** 2 * rays.weight
    means = np.bincount(sector, double.real, count) + 1j * np.bincount(sector, double.imag, count)
    return sector, Axis(count, 1.0, label="Sector"), np.where(means != 0, np.degrees(np.angle(means)) / 2 % 180, np.nan)
