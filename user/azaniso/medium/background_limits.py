"""Where a model is too tilted, or changes too quickly along the ground, to be taken for flat layers."""

from collections.abc import Mapping

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis
from azaniso.medium.background_model import Model
from azaniso.numerics.interpolation import between_nodes
from azaniso.survey.coordinates import is_measured

# The migration has followed the lateral change. Flat layers only scale the residual moveout wrongly, by about this.
LATERAL_CHANGE = 0.05
# A quarter of a point of aniso, which is about the least standard error that gathers give.
TILT_EFFECT = 0.0025
# Turning a medium by a small angle t changes its NMO velocity by up to about 6 eta sin²t, and eta is less than eps.
_TILT_GAIN = 6.0
_DEPTH_SHARES = (1.0, 0.75, 0.5, 0.25, 0.125)  # of the model's depth; the spread grows with depth
_USUAL_BIN = 25.0  # metres, for axes that count traces and so do not say how far apart they are


def _vertical_times(model: Model, points: list[Array], nodes: int) -> Array:
    """Through the top `nodes` of the model, in steps of depth."""
    corners = between_nodes(model.places.axes, points)
    numbers, position = np.unique(corners.known, return_inverse=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        times = (1 / model.columns(numbers)["vp0"][:, :nodes]).sum(axis=1)
        return (corners.weight * times[position.reshape(corners.known.shape)]).sum(axis=1)


def _along(axis: Axis, distance: float, unit: str) -> float:
    """A distance in the terms of a location axis."""
    if is_measured(axis) or not axis.label:
        return distance * units.axis_factor(unit, axis.unit)
    return distance * units.length_factor(unit, "m") / _USUAL_BIN


def uneven_from(model: Model, points: list[Array]) -> Array:
    """For each gather, the least depth whose vertical time changes too much within the spread; infinite if none.

    On its way to a reflector, a ray at 45 degrees is on average half that reflector's depth from the gather.
    """
    depth = model.first.axes[0]
    found = np.full(len(points[0]), np.inf)
    for share in _DEPTH_SHARES:
        nodes = max(round(share * depth.n), 1)
        bottom = depth.values[nodes - 1]
        here = _vertical_times(model, points, nodes)
        for position, axis in enumerate(model.places.axes):
            if axis.n == 1:
                continue
            for side in (-1, 1):
                moved = list(points)
                moved[position] = points[position] + side * _along(axis, bottom / 2, depth.unit)
                there = _vertical_times(model, moved, nodes)
                found[np.abs(there - here) > LATERAL_CHANGE * here] = bottom
    return found


def tilted_from(values: Mapping[str, Array], depth: Axis) -> Array:
    """For each gather, the least depth above which the tilt changes the mean NMO velocity too much."""
    strength = np.max([np.abs(values[name]) for name in ("delta1", "delta2", "eps1", "eps2")], axis=0)
    effect = _TILT_GAIN * strength * np.sin(np.radians(values["tilt"])) ** 2
    mean = np.cumsum(effect, axis=1) / np.arange(1, depth.n + 1)
    return np.where(mean > TILT_EFFECT, depth.values, np.inf).min(axis=1)
