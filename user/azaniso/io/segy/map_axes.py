"""Axes that count lines or CDPs, turned into map coordinates."""

import numpy as np

from azaniso.data.axis import Array, Axis, shape_of
from azaniso.data.errors import require
from azaniso.survey.places import Places

_OFF_GRID = 0.1  # of a step: more than the rounding of a header, and too little to move a velocity
_DIGITS = 6  # a header holds four decimals at most, and the rest is the rounding of the fit
_LABELS = ("X", "Y")  # of the two directions on the map, 0 and 1


def on_map_axes(places: Places) -> Places:
    """The same locations on axes X and Y, in the file's order and direction."""
    require(
        "cdpx" in places.columns,
        "map_axes=True needs CDP coordinates, and the headers have none; "
        'check header_bytes["cdpx"] and header_bytes["cdpy"]',
    )
    points = np.stack([places.columns["cdpx"], places.columns["cdpy"]], axis=-1)
    if places.count == 1:
        axes = [Axis(1, float(value), 1.0, label, places.unit) for value, label in zip(points[0], _LABELS, strict=True)]
        return Places(tuple(axes), places.columns, places.unit)

    line_axes = [axis for axis in places.axes if axis.n > 1]
    origin, steps = _aligned_grid(points, line_axes)

    def map_axis(count: int, direction: int, step: float) -> Axis:
        first = round(float(origin[direction]), _DIGITS)
        return Axis(count, first, round(float(step), _DIGITS), _LABELS[direction], places.unit)

    directions = _directions(steps)
    axes = [
        map_axis(axis.n, direction, step[direction])
        for axis, step, direction in zip(line_axes, steps, directions, strict=True)
    ]
    # A single line still says where it lies in the other direction.
    axes += [map_axis(1, direction, 1.0) for direction in (0, 1) if direction not in directions]
    return Places(tuple(axes), places.columns, places.unit)


def _directions(steps: Array) -> list[int]:
    """Whether each (axis, 2) step on the map is mainly along x, 0, or along y, 1."""
    return [int(np.abs(step).argmax()) for step in steps]


def _aligned_grid(points: Array, axes: list[Axis]) -> tuple[Array, Array]:
    """The origin and the (axis, 2) steps of the grid through (location, 2) points, which must run along x and y."""
    known = np.isfinite(points).all(axis=1)
    indices = np.indices(shape_of(axes)).reshape(len(axes), -1)[::-1]
    design = np.column_stack([np.ones(len(points)), *indices])[known]
    solution, *_ = np.linalg.lstsq(design, points[known])
    origin = solution[0]
    directions = _directions(solution[1:])
    steps = solution[1:] * np.eye(2)[directions]  # without their parts in the other direction

    misfit = np.abs(design @ np.vstack([origin, steps]) - points[known]).max()
    shortest_step = np.abs(steps).max(axis=1).min()
    require(
        len(set(directions)) == len(directions) and misfit < _OFF_GRID * shortest_step,
        "the lines do not run along x and y at even steps; leave out map_axes=True, "
        "and number the gathers as the lines are",
    )
    return origin, steps
