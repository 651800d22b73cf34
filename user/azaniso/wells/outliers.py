"""Interval values that are far from their neighbours along a horizon, and their replacement."""

from dataclasses import replace

import numpy as np

from azaniso.data.axis import Array, shape_of
from azaniso.data.errors import tally
from azaniso.dix.profiles import Profiles
from azaniso.numerics.robust import masked_median, robust_std
from azaniso.survey.lateral import scattered_points
from azaniso.survey.places import Places

# A location and its nearest neighbours: two on each side along a line, and the eight around it on a map.
_NEIGHBOURS_ON_A_LINE = 5
_NEIGHBOURS_ON_A_MAP = 9
# An outlier is this many standard deviations from their median. It must also differ by the least amounts below, so
# that real detail on a very smooth horizon is kept.
_DEVIATIONS = 5
_LEAST_VELOCITY_SHARE = 0.08
_LEAST_ETA = 0.08


def without_outliers(profiles: Profiles, places: Places) -> Profiles:
    """The layers, with each outlier in velocity or in eta replaced by the median of its neighbours."""
    points = _points(places)
    count = _NEIGHBOURS_ON_A_LINE if points.shape[1] == 1 else _NEIGHBOURS_ON_A_MAP
    if len(points) < count:
        return profiles
    from scipy.spatial import KDTree

    _, neighbours = KDTree(points).query(points, k=count)
    velocity = _replaced(profiles.velocity, neighbours, _LEAST_VELOCITY_SHARE * profiles.velocity, "vnmo")
    eta = _replaced(profiles.eta, neighbours, _LEAST_ETA, "eta")
    return replace(profiles, velocity=velocity, eta=eta)


def _points(places: Places) -> Array:
    """(location, coordinate): the coordinates of listed locations, or else their indices on the grid."""
    listed = scattered_points(places)
    if listed is not None:
        return listed
    indices = np.indices(shape_of(places.axes) or (1,))
    return indices.reshape(-1, places.count).T


def _replaced(values: Array, neighbours: Array, least: Array | float, name: str) -> Array:
    """For (location, layer) values, and the (location, neighbour) numbers of the locations around each."""
    around = values.T[:, neighbours]  # (layer, location, neighbour)
    median = masked_median(around, np.isfinite(around)).T
    away = np.abs(values - median)
    std_of_layer = robust_std(away.T, np.isfinite(away.T))
    is_outlier = away > np.maximum(_DEVIATIONS * std_of_layer, least)
    tally(is_outlier, f"values of {name} are outliers along their horizon, and were replaced by their neighbours'")
    return np.where(is_outlier, median, values)
