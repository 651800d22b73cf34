"""The ends of traces or rays: a (trace, 4) array of the x and y of each source and its receiver, at depth 0."""

import numpy as np

from azaniso.data.axis import Array

SOURCE_X, SOURCE_Y, RECEIVER_X, RECEIVER_Y = range(4)
ENDS_SIZE = 4


def sources(ends: Array) -> Array:
    """The (trace, 2) positions of the sources."""
    return ends[:, SOURCE_X : SOURCE_Y + 1]


def receivers(ends: Array) -> Array:
    """The (trace, 2) positions of the receivers."""
    return ends[:, RECEIVER_X : RECEIVER_Y + 1]


def stations(ends: Array) -> Array:
    """The (2 * trace, 2) positions of all sources and receivers."""
    return ends.reshape(-1, 2)


def midpoints(ends: Array) -> Array:
    """The (trace, 2) positions halfway between source and receiver."""
    return (sources(ends) + receivers(ends)) / 2


def offset_components(ends: Array) -> tuple[Array, Array]:
    """The x and the y of the vector from each source to its receiver."""
    x, y = (receivers(ends) - sources(ends)).T
    return x, y


def offset_lengths(ends: Array) -> Array:
    """The distance from each source to its receiver."""
    return np.hypot(*offset_components(ends))
