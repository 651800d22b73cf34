"""Reflectors as gridded surfaces or as planes."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.volume import Volume
from azaniso.medium.gridded import map_axes
from azaniso.numerics.grids import brackets
from azaniso.rays.earth import with_ghosts
from azaniso.survey.horizons import horizon_table


@dataclass(frozen=True)
class Reflector:
    """`depth` and `amplitude` are (y, x)."""

    depth: Array
    amplitude: Array
    axes: tuple[Axis, Axis]  # x, y

    @property
    def surface(self) -> tuple[Array, Array]:
        return with_ghosts(self.depth, self.axes[::-1])

    def amplitude_at(self, x: Array, y: Array) -> Array:
        (i0, i1, u), (j0, j1, v) = (
            brackets(axis, np.nan_to_num(points)) for axis, points in zip(self.axes, (x, y), strict=True)
        )
        a = self.amplitude
        return (1 - v) * ((1 - u) * a[j0, i0] + u * a[j0, i1]) + v * ((1 - u) * a[j1, i0] + u * a[j1, i1])


def _planes(table: Table, x: Array, y: Array) -> list[Reflector]:
    defaults = {"depth": np.nan, "dip": 0.0, "dip_azimuth": 0.0, "x": 0.0, "y": 0.0, "amplitude": 1.0}
    require("azimuth" not in table, "reflectors= has a column azimuth; name the way that a plane dips dip_azimuth")
    rows = np.array([rows_of(table, name, default).ravel() for name, default in defaults.items()]).T
    require(np.isfinite(rows).all(), "reflectors= has a missing number; fill it in")
    require((np.abs(rows[:, 1]) < 80).all(), "a reflector's dip must be under 80 degrees")
    axes = (Axis(2, x.min(), np.ptp(x) or 1.0, "X"), Axis(2, y.min(), np.ptp(y) or 1.0, "Y"))
    found = []
    for depth, dip, azimuth, east, north, amplitude in rows:
        along = (axes[0].values - east) * np.cos(np.radians(azimuth)) + (axes[1].values[:, None] - north) * np.sin(
            np.radians(azimuth)
        )
        found.append(Reflector(depth + np.tan(np.radians(dip)) * along, np.full((2, 2), amplitude), axes))
    return found


def reflectors_of(given: Table | Volume, unit: str, x: Array, y: Array) -> list[Reflector]:
    """For a survey with stations at these points. Where a surface is NaN it does not reflect."""
    if isinstance(given, Volume):
        given = horizon_table(given, "depth", [axis for axis in given.axes if axis.label.lower() != "horizon"][:2])
    need_columns(given, "reflectors=", "depth")
    if "dip" in given or (count_of(given.axes[1:]) == 1 and "x" not in given and "y" not in given):
        return _planes(given.to_unit(unit), x, y)
    table = horizon_table(given, "depth", ()).to_unit(unit)
    require("x" not in table, "the points of reflectors= do not fill a regular grid in x and y; grid them")
    axes, found = map_axes(table.axes[1:], table.unit, "reflectors="), []
    for depth, amplitude in zip(rows_of(table, "depth").T, rows_of(table, "amplitude", 1.0).T, strict=True):
        from scipy.ndimage import distance_transform_edt

        depth, amplitude = (values.reshape(axes[1].n, axes[0].n) for values in (depth, amplitude))
        absent = ~np.isfinite(depth + amplitude)
        require(not absent.all(), "a reflector is NaN everywhere; remove it")
        nearest = distance_transform_edt(absent, return_distances=False, return_indices=True)
        found.append(Reflector(depth[tuple(nearest)], np.where(absent, 0, amplitude), axes))
    return found
