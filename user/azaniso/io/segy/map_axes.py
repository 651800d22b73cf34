"""Axes that count lines or CDPs, turned into map coordinates."""

import numpy as np

from azaniso.data.axis import Axis, shape_of
from azaniso.data.errors import require
from azaniso.survey.places import Places

_OFF_GRID = 0.1  # of a step: more than the rounding of a header, and too little to move a velocity
_DIGITS = 6  # a header holds four decimals at most, and the rest is the rounding of the fit


def on_map_axes(places: Places) -> Places:
    """The same locations on axes X and Y, in the file's order and direction."""
    require("cdpx" in places.columns, "xy=y needs CDP coordinates, and the headers have none; check cdpx= and cdpy=")
    points = np.stack([places.columns["cdpx"], places.columns["cdpy"]], axis=-1)
    known = np.isfinite(points).all(axis=1)
    if places.count == 1:
        axes = [Axis(1, float(value), 1.0, label, places.unit) for value, label in zip(points[0], "XY", strict=True)]
        return Places(tuple(axes), places.columns, places.unit)
    counted = [axis for axis in places.axes if axis.n > 1]
    numbers = np.indices(shape_of(counted)).reshape(len(counted), -1)[::-1]
    design = np.column_stack([np.ones(places.count), *numbers])[known]
    origin, *steps = np.linalg.lstsq(design, points[known])[0]
    along = [int(np.abs(step).argmax()) for step in steps]
    aligned = np.array([origin, *(step * np.eye(2)[way] for step, way in zip(steps, along, strict=True))])
    shortest = np.abs(aligned[1:]).max(axis=1).min()
    require(
        len(set(along)) == len(along) and np.abs(design @ aligned - points[known]).max() < _OFF_GRID * shortest,
        "the lines do not run along x and y at even steps; leave out xy=y, and number the gathers as the lines are",
    )
    axes = [
        Axis(axis.n, round(float(origin[way]), _DIGITS), round(float(step[way]), _DIGITS), "XY"[way], places.unit)
        for axis, step, way in zip(counted, steps, along, strict=True)
    ]
    axes += [
        Axis(1, round(float(origin[way]), _DIGITS), 1.0, "XY"[way], places.unit) for way in (0, 1) if way not in along
    ]
    return Places(tuple(axes), places.columns, places.unit)
