"""Moveout parameters, from a number, a table or a grid, at any time and place."""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, padded
from azaniso.data.errors import require, require_within
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.volume import Volume
from azaniso.medium import harmonics, offset_moveout
from azaniso.medium.effective import series_of
from azaniso.survey.cmps import CmpLayout, require_offsets_fit, time_axis
from azaniso.survey.locations import by_location
from azaniso.survey.places import Places, blended, places_of, weights_between

Velocity = float | Table | Volume


@dataclass(frozen=True)
class MoveoutField:
    """Known functions of time, (location, row, kind), and how each gather blends three of them.

    `kind` is "vti" for vnmo and eta, "series" for V2² and E by harmonics, or "ellipse" for the offset terms.
    """

    kind: str
    t0: Array
    values: Array
    index: Array
    weight: Array

    def for_span(self, span: range) -> "MoveoutField":
        return self.at(np.arange(span.start, span.stop))

    def at(self, gathers: Array) -> "MoveoutField":
        """For these gathers, with only the functions that they use."""
        used, index = np.unique(self.index[gathers], return_inverse=True)
        t0 = self.t0[used] if len(self.t0) > 1 else self.t0
        return replace(self, t0=t0, values=self.values[used], index=index.reshape(-1, 3), weight=self.weight[gathers])

    def terms(self, times: Array) -> Array:
        """(gather, time, 8) terms of `offset_moveout`; for one gather alone if all have the same."""
        sampled = np.full((len(self.values), len(times), self.values.shape[2]), np.nan)
        for i, function in enumerate(self.values):
            t0 = self.t0[i % len(self.t0)]
            for k, column in enumerate(function.T):
                if (known := np.isfinite(t0 + column)).any():
                    sampled[i, :, k] = np.interp(times, t0[known], column[known])
        if len(self.values) > 1:
            sampled = blended(sampled, self.index, self.weight)
        if self.kind == "vti":
            return offset_moveout.vti_terms(sampled[..., 0], np.nan_to_num(sampled[..., 1]))
        if self.kind == "series":
            return offset_moveout.series_terms(harmonics.from_excess(sampled[..., :3], sampled[..., 3:]))
        return np.concatenate([sampled, np.zeros((*sampled.shape[:2], 5))], axis=-1)


def is_azimuthal(velocity: Velocity) -> bool:
    if isinstance(velocity, Volume):
        return (
            len(velocity.axes) > 1
            and velocity.axes[1].n == 3
            and bool(np.abs(velocity.data[..., 2, :]).mean() < 0.5 * velocity.data[..., 0, :].mean())
        )
    return isinstance(velocity, Table) and "vnmo" not in velocity


def _from_table(velocity: Table, unit: str) -> tuple[str, Array, Array, Places]:
    table = by_location(velocity, "Row", "velocity=", ragged=True).to_unit(unit)
    require("dt" not in table, "velocity= holds interval values (it has dt); give effective ones")
    if any(name in table for name in ("vslow", "v2l", "w20")):
        series = series_of(table, "velocity=")
        kind, t0 = "series", series.t0
        values = np.concatenate(
            [series.coefficients[..., :3], np.nan_to_num(harmonics.excess(series.coefficients))], axis=-1
        )
        values[np.isnan(values[..., :3]).any(axis=-1)] = np.nan
    else:
        need_columns(table, "velocity=", "t0", "vnmo")
        kind, t0, values = (
            "vti",
            rows_of(table, "t0"),
            np.stack([rows_of(table, "vnmo"), rows_of(table, "eta", 0.0)], axis=-1),
        )
        require(not (t0 > 60).any(), 'velocity= has t0 over 60 s; if that is ms, name it "t0 (ms)"')
    order = np.argsort(t0, axis=1)
    return kind, np.take_along_axis(t0, order, 1), np.take_along_axis(values, order[..., None], 1), places_of(table)


def _from_grid(velocity: Volume, unit: str) -> tuple[str, Array, Array, Places]:
    time, ellipse = time_axis(velocity.axes[0]), is_azimuthal(velocity)
    places = Places(padded(velocity.axes, 2)[2:] if ellipse else velocity.axes[1:], unit=unit)
    if not ellipse:
        speeds = velocity.data.reshape(-1, time.n)
        return "vti", time.values[None], np.stack([speeds, np.zeros_like(speeds)], axis=-1), places
    wx, wy, wxy = np.moveaxis(velocity.data.reshape(-1, 3, time.n), 1, 0)
    require(not (wx * wy <= wxy**2).any(), "velocity= is no ellipse: it needs Wx Wy > Wxy²")
    return "ellipse", time.values[None], np.stack([(wx + wy) / 2, (wx - wy) / 2, wxy], axis=-1), places


def moveout_field(velocity: Velocity, layout: CmpLayout, eta: float | None = None) -> MoveoutField:
    """Check the velocities against the data. Places with none take those of their neighbours."""
    unit = layout.places.unit
    if isinstance(velocity, Table):
        kind, t0, values, places = _from_table(velocity, unit)
    elif isinstance(velocity, Volume):
        kind, t0, values, places = _from_grid(velocity, unit)
    else:
        kind, t0, values, places = "vti", np.zeros((1, 1)), np.array([[[velocity, 0.0]]]), Places()
    if eta is not None:
        require(kind == "vti", "eta= does not apply to an ellipse; remove it")
        values[..., 1] = eta
    first = values[..., 0]
    require(not (first <= 0).any(), "velocity= must be positive")
    require(
        kind == "vti" or layout.has_azimuths,
        "velocity= varies with azimuth, and the gathers have offsets alone; give geometry= with x,y",
    )
    if kind == "vti":
        for extreme in (np.nanmin(values[..., 1], initial=0), np.nanmax(values[..., 1], initial=0)):
            require_within(*offset_moveout.ETA_RANGE, eta=float(extreme))
    index, weight = weights_between(places, layout.places, "velocity=", np.isfinite(first + t0).any(axis=1))
    typical = float(
        np.nanmedian(first[:: max(1, len(first) // 100)]) if np.isfinite(first[0]).any() else np.nanmedian(first)
    )
    require_offsets_fit(layout, typical ** {"vti": 1, "series": 0.5, "ellipse": -0.5}[kind], "velocity=")
    return MoveoutField(kind, t0, values, index, weight)


def usual_velocities(layout: CmpLayout) -> tuple[float, float]:
    """From below water's velocity to that of fast rock, in the unit of the offsets."""
    unit = layout.places.unit or ("km" if layout.max_offset < 30 else "m")
    return 1400 * units.length_factor("m", unit), 6000 * units.length_factor("m", unit)
