"""A geometry table, with a row for each trace, completed from whichever columns it has."""

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.survey.places import Places

_ENDS = ("sx", "sy", "gx", "gy")
_SPARSEST_GRID = {1: 2, 2: 8}  # cells for each occupied one, along a line and over an area


def completed(geometry: Table) -> Table:
    """With the offset vector `x,y` (receiver minus source), `offset`, and the midpoint `cdpx,cdpy` where they follow."""
    require(isinstance(geometry, Table), f"geometry= must be a Table, not {type(geometry).__name__}")
    given = {name: geometry[name].ravel() for name in geometry}
    if "sx" in given and "gx" in given:
        sx, sy, gx, gy = (given.get(name, 0 * given["sx"]) for name in _ENDS)
        if "x" not in given:
            given["x"], given["y"] = gx - sx, gy - sy
        if "cdpx" not in given:
            given["cdpx"], given["cdpy"] = (sx + gx) / 2, (sy + gy) / 2
    if "x" not in given and "offset" in given and "azimuth" in given:
        given["x"], given["y"] = (given["offset"] * f(np.radians(given["azimuth"])) for f in (np.cos, np.sin))
    require(
        ("x" in given and "y" in given) or "offset" in given,
        f"geometry= needs the columns x,y (the offset vector), or offset, or sx,sy,gx,gy; it has {', '.join(given)}",
    )
    if "y" in given and "x" in given:
        given.setdefault("offset", np.hypot(given["x"], given["y"]))
    for name in (name for name in ("x", "y", "offset", "bin", "inline", "crossline", "cdp", "sector") if name in given):
        missing = np.flatnonzero(~np.isfinite(given[name]))
        require(not len(missing), f"geometry= has no {name} on row {missing[:1].sum() + 1}; fill it in")
    return Table(given, [Axis(len(given["offset"]), label="Trace")], geometry.unit)


def offset_vectors(geometry: Table) -> tuple[Array, Array]:
    return (geometry["x"], geometry["y"]) if "y" in geometry else (geometry["offset"], 0 * geometry["offset"])


def numbering_axis(numbers: Array, label: str) -> Axis | None:
    """The shortest regular axis that holds these whole numbers; None if they are not whole."""
    distinct = np.unique(numbers)
    if (distinct != np.rint(distinct)).any():
        return None
    step = int(np.gcd.reduce(np.diff(distinct).astype(np.int64))) or 1
    return Axis(int((distinct[-1] - distinct[0]) / step) + 1, float(distinct[0]), float(step), label)


def _mean_by(group: Array, values: Array, count: int) -> Array:
    with np.errstate(invalid="ignore"):
        return values[0] + np.bincount(group, values - values[0], count) / np.bincount(group, minlength=count)


def gathers_in(geometry: Table, by_sector: bool = True) -> tuple[Array, Places]:
    """The location of each trace, and those locations: a grid, with its empty bins, unless that would be sparse."""
    lines = [name for name in ("crossline", "inline") if name in geometry]
    keys = next(([name] for name in ("bin", "cdp", "cmp") if name in geometry), lines)
    count = geometry.shape[0]
    ids = (
        np.unique([geometry[key] for key in reversed(keys)], axis=1, return_inverse=True)[1].ravel()
        if len(keys) > 1
        else np.unique(geometry[keys[0]], return_inverse=True)[1]
        if keys
        else np.zeros(count, dtype=int)
    )
    occupied = int(ids.max()) + 1
    axes: tuple[Axis, ...] = (Axis(occupied, label="Location"),) if keys else ()
    location = ids
    on_axes: list[str] = []
    for names in ([lines] if len(lines) == 2 else []) + ([keys] if keys else []):
        grid = [
            axis
            for name in names
            if (
                axis := numbering_axis(
                    geometry[name], name.upper() if name[0] == "c" and len(name) == 3 else name.capitalize()
                )
            )
        ]
        if len(grid) < len(names) or np.prod([float(axis.n) for axis in grid]) > _SPARSEST_GRID[len(names)] * occupied:
            continue
        position = [
            np.rint((geometry[name] - axis.o) / axis.d).astype(int) for name, axis in zip(names, grid, strict=True)
        ]
        cell = np.ravel_multi_index(position, [axis.n for axis in grid], order="F")
        if len(np.unique(cell)) == occupied == len(np.unique(cell * occupied + ids)):
            location, axes, on_axes = cell, tuple(grid), names
            break
    total = Places(axes).count
    carried = [
        name
        for name in (*dict.fromkeys([*keys, *([] if on_axes else lines)]), "cdpx", "cdpy")
        if name in geometry and name not in on_axes
    ]
    columns = {name: _mean_by(location, geometry[name], total) for name in carried}
    if len(on_axes) == 2:
        _fill_empty_bins(columns, axes)
    if (
        by_sector
        and "sector" in geometry
        and (sectors := numbering_axis(geometry["sector"], "Sector"))
        and sectors.n > 1
    ):
        location = location + total * np.rint((geometry["sector"] - sectors.o) / sectors.d).astype(int)
        axes, columns = (*axes, sectors), {name: np.tile(values, sectors.n) for name, values in columns.items()}
    return location, Places(axes, columns, geometry.unit)


def _fill_empty_bins(columns: dict[str, Array], axes: tuple[Axis, ...]) -> None:
    """An empty bin still has a place on the map, on the plane through the others."""
    crossline, inline = (grid.ravel() for grid in np.meshgrid(*(np.arange(axis.n) for axis in axes)))
    design = np.stack([np.ones(len(inline)), crossline, inline], axis=-1)
    for name in (name for name in ("cdpx", "cdpy") if name in columns):
        known = np.isfinite(columns[name])
        columns[name][~known] = design[~known] @ np.linalg.lstsq(design[known], columns[name][known])[0]


def stations_of(geometry: Table) -> Array:
    """(trace, 4) x and y of source and receiver, from a `completed` table."""
    if "sx" in geometry and "gx" in geometry:
        ends = np.stack([geometry[name] if name in geometry else 0 * geometry["sx"] for name in _ENDS], axis=-1)
    else:
        middle = next((geometry[name] for name in ("cdpx", "midpoint") if name in geometry), None)
        require(middle is not None, "geometry= has no coordinates; give sx,sy,gx,gy, or cdpx,cdpy with the offsets")
        assert middle is not None
        centre = np.stack([middle, geometry["cdpy"] if "cdpy" in geometry else 0 * geometry["offset"]], axis=-1)
        half = np.stack(offset_vectors(geometry), axis=-1) / 2
        ends = np.concatenate([centre - half, centre + half], axis=-1)
    missing = np.flatnonzero(~np.isfinite(ends).all(axis=1))
    require(not len(missing), f"geometry= has no coordinates on row {missing[:1].sum() + 1}; fill them in")
    return ends
