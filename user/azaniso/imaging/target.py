"""Where the traces of a migration lie, and the columns of its image."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, require_positive
from azaniso.data.table import Table
from azaniso.execution.machine import require_memory
from azaniso.medium.gridded import map_axes
from azaniso.modelling.recording import round_step
from azaniso.survey.cmps import cmp_layout
from azaniso.survey.geometry import completed, stations_of

_STRAIGHT = 0.02  # stations that scatter less than this across their length are a line


def trace_ends(axes: tuple[Axis, ...], geometry: Table | None, half: bool, cdp_step: float | None) -> tuple[Array, str]:
    """(trace, 4) x and y of source and receiver, and their unit."""
    if geometry is not None:
        table = completed(geometry)
        require(
            table.shape[0] == count_of(axes[1:]),
            f"geometry= has {table.shape[0]} rows and there are {count_of(axes[1:])} traces; give a row for each",
        )
        if cdp_step and "cdp" in table and "cdpx" not in table:
            table = table.assign(cdpx=table["cdp"] * cdp_step)
        if half and "sx" not in table:
            table = table.assign(**{name: 2 * table[name] for name in ("x", "y", "offset") if name in table})
        return stations_of(table), table.unit
    layout = cmp_layout(axes, None, half)
    x, y = map_axes(layout.places.axes, layout.places.unit, "the input", cdp_step)
    require(x.n * y.n > 1, "the input is one gather, and migration needs a line or an area; give more, or geometry=")
    centre = (x.values + 1j * y.values[:, None]).reshape(-1, 1)
    ends = np.stack([centre - (layout.x + 1j * layout.y) / 2, centre + (layout.x + 1j * layout.y) / 2], axis=-1)
    return ends.view(float).reshape(-1, 4), layout.places.unit


def _nearest_distance(points: Array) -> float:
    from scipy.spatial import KDTree

    points = (
        np.unique(np.round((points - points[0]) / (np.ptp(points, axis=0).max() or 1.0), 6), axis=0)
        * np.ptp(points, axis=0).max()
    )
    return (
        float(np.median(KDTree(points).query(points[:: len(points) // 2000 + 1], k=2)[0][:, 1]))
        if len(points) > 1
        else 0.0
    )


def trace_spacing(ends: Array) -> float:
    """The natural bin: half the step between stations, or the step between midpoints if that is more."""
    sources, receivers = ends[:200_000, :2], ends[:200_000, 2:]
    stations = [step for step in map(_nearest_distance, (sources, receivers)) if step]
    return max(min(stations, default=0.0) / 2, _nearest_distance((sources + receivers) / 2))


@dataclass(frozen=True)
class Target:
    """`columns` is (y, x, 2). `heading` is the direction of a line in degrees, or None for an area."""

    axes: tuple[Axis, ...]
    columns: Array
    heading: float | None


def target_of(
    ends: Array,
    x: tuple[int | None, float | None, float | None],
    y: tuple[int | None, float | None, float | None],
    spacing: float,
    unit: str,
) -> Target:
    """Each of x and y is a count, a first value and a step; what is None follows from the midpoints."""
    stations, middle = ends.reshape(-1, 2), (ends[:, :2] + ends[:, 2:]) / 2
    centre = stations.mean(axis=0)
    sizes, directions = np.linalg.eigh(np.cov(stations.T))
    require(sizes[1] > 0 and spacing > 0, "all traces are at one place; check the coordinates")
    along = directions[:, 1] * (1 if directions[0, 1] > 0 or (directions[0, 1] == 0 and directions[1, 1] > 0) else -1)

    def axis(given: tuple[int | None, float | None, float | None], values: Array, label: str) -> Axis:
        step = round_step(spacing) if given[2] is None else given[2]
        require_positive(**{f"n{label[0].lower()}": given[0], f"d{label[0].lower()}": step})
        first = float(values.min()) if given[1] is None else given[1]
        return Axis(given[0] or max(int((values.max() - first) / step + 1.001), 1), first, step, label, unit)

    if sizes[0] > _STRAIGHT**2 * sizes[1]:
        axes = (axis(x, middle[:, 0], "X"), axis(y, middle[:, 1], "Y"))
        require_memory(64.0 * count_of(axes), "the image")
        return Target(axes, np.stack(np.meshgrid(axes[0].values, axes[1].values), axis=-1), None)
    require((y[0] or 1) == 1, "the traces lie along one line, so the image has one; remove ny=")
    on_x = abs(along[1]) < _STRAIGHT
    start = centre - along * (centre[0] / along[0] if on_x else -((middle - centre) @ along).min())
    along = along / along[0] if on_x else along
    line = axis(x, (middle - start) @ along / (along @ along), "X" if on_x else "Distance")
    require_memory(64.0 * line.n, "the image")
    return Target(
        (line,), (start + line.values[:, None] * along)[None], float(np.degrees(np.arctan2(along[1], along[0]))) % 180
    )
