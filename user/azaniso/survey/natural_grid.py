"""The natural bin grid of a survey, found from its coordinates. Points on the map are complex numbers, x + iy.

The distances between neighbouring stations give a rough grid. It is then tuned until the midpoints cluster as tightly
as they can at the centres of its bins.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.table import Table

# These bound the cost on a large survey.
_MOST_TRACES_FOR_SPACING = 200_000
_MIDPOINTS_FOR_TUNING = 4000

_PARALLEL_SINE = 0.5  # lines within 30 degrees of each other are taken as parallel
_ALIGNED_COSINE = 0.7  # a line within about 45 degrees of an axis of the grid runs along that axis

_SPACING_RANGE = 0.15  # the share by which a rough spacing may be wrong
# The more bins the midpoints span, the more sharply they fix the spacing, and the finer the trials must be.
_SPACING_TRIALS_PER_BIN = 6  # on either side of the rough spacing
_MOST_EXTRA_TRIALS = 2000  # on either side
_FEWEST_SPACING_TRIALS = 301
_FEWEST_BINS_TO_TUNE = 2
_SPACING_DIGITS = 6  # so that a spacing of 25 does not come out as 25.000000000000004

_ROTATION_RANGE = 0.03  # radians by which a rough direction may be wrong
_ROTATION_TRIALS = 601  # odd, so that the middle one is the rough direction itself
_ROTATION_GAIN = 1.02  # another direction must cluster the midpoints better by this factor

_CLUSTERED = 0.5  # of `_clustering`; below it the midpoints lie on no grid, and the rough one is kept


@dataclass(frozen=True)
class BinGrid:
    """The size and direction of rectangular bins."""

    along: float  # the size of a bin in the direction in which crossline numbers grow
    across: float  # its size in the direction in which inline numbers grow
    rotation: float  # of the first direction, in radians counter-clockwise from x


def turned_back(points: Array, rotation: float | Array) -> Array:
    """Points in the frame of a grid that is turned by `rotation` radians."""
    return points * np.exp(-1j * rotation)


def natural_grid(geometry: Table, midpoints: Array, anchor: complex, rotation: float | None) -> BinGrid:
    """The grid on which the `midpoints` of a `completed` geometry cluster. A `rotation` in degrees is kept.

    `anchor` is any point of the survey: distances from it are small enough to keep their digits.
    """
    rough = _rough_grid(geometry, midpoints)
    points = midpoints - anchor
    along = _tuned_spacing(turned_back(points, rough.rotation).real, rough.along)
    turn = _tuned_rotation(points, rough.rotation, along) if rotation is None else np.radians(rotation)
    local = turned_back(points, turn)
    return BinGrid(_tuned_spacing(local.real, along), _tuned_spacing(local.imag, rough.across), turn)


def _rough_grid(geometry: Table, midpoints: Array) -> BinGrid:
    """Half the receiver interval along the receiver lines, and half the source interval across them."""
    receiver_steps = source_steps = np.zeros(0)
    if "gx" in geometry and "sx" in geometry and geometry["offset"].any():
        receiver_steps = _steps_to_nearest(geometry["gx"], geometry["gy"]) / 2
        source_steps = _steps_to_nearest(geometry["sx"], geometry["sy"]) / 2
    if len(receiver_steps) < 2 or len(source_steps) < 2:
        # A stack, or a single shot: the midpoints themselves are a bin apart.
        receiver_steps = source_steps = _steps_to_nearest(midpoints.real, midpoints.imag)
    if not len(receiver_steps):
        return BinGrid(1.0, 1.0, 0.0)

    receiver_direction = _mean_direction(receiver_steps, symmetry=2)
    source_direction = _mean_direction(source_steps, symmetry=2)
    receiver_size = float(np.median(np.abs(receiver_steps)))
    source_size = float(np.median(np.abs(source_steps)))
    if abs(np.sin(source_direction - receiver_direction)) < _PARALLEL_SINE:
        source_size = receiver_size  # shots along the receiver lines say nothing of the size across them

    rotation = _mean_direction(receiver_steps, symmetry=4)
    if abs(np.cos(receiver_direction - rotation)) > _ALIGNED_COSINE:
        return BinGrid(receiver_size, source_size, rotation)
    return BinGrid(source_size, receiver_size, rotation)


def _steps_to_nearest(x: Array, y: Array) -> Array:
    """The vector from each distinct point to its nearest neighbour."""
    from scipy.spatial import KDTree

    points = np.unique(x[:_MOST_TRACES_FOR_SPACING] + 1j * y[:_MOST_TRACES_FOR_SPACING])
    if len(points) < 2:
        return np.zeros(0, dtype=complex)
    coordinates = np.stack([points.real, points.imag], axis=-1)
    _, nearest_two = KDTree(coordinates).query(coordinates, k=2)
    return points[nearest_two[:, 1]] - points  # the nearest of all is the point itself


def _mean_direction(steps: Array, symmetry: int) -> float:
    """In radians, modulo a turn over `symmetry`: 2 for the direction of a line, and 4 for that of a grid."""
    unit_steps = steps / np.abs(steps)
    return float(np.angle(np.sum(unit_steps**symmetry)) / symmetry)


def _clustering(positions: Array, spacing: float | Array) -> Array:
    """For (trial, point) positions: 1 if all lie a whole number of spacings apart, and near 0 if they are scattered."""
    return np.abs(np.exp(2j * np.pi * positions / spacing).mean(axis=1))


def _sample_of(points: Array) -> Array:
    return points[:: max(1, len(points) // _MIDPOINTS_FOR_TUNING)]


def _tuned_spacing(positions: Array, rough: float) -> float:
    """The spacing near a `rough` one at which the midpoints cluster best; the rough one if they do not cluster."""
    sample = _sample_of(positions)
    bins_spanned = np.ptp(sample) / rough
    if bins_spanned < _FEWEST_BINS_TO_TUNE:
        return rough
    extra_trials = int(min(_SPACING_TRIALS_PER_BIN * bins_spanned, _MOST_EXTRA_TRIALS))
    trials = rough * (1 + np.linspace(-_SPACING_RANGE, _SPACING_RANGE, _FEWEST_SPACING_TRIALS + 2 * extra_trials))
    strength = _clustering(sample, trials[:, None])
    best = trials[strength.argmax()] if strength.max() > _CLUSTERED else rough
    return float(f"{best:.{_SPACING_DIGITS}g}")


def _tuned_rotation(points: Array, rough: float, spacing: float) -> float:
    """Station-to-station directions are rough, and over a long line a small error would cross many bins."""
    trials = rough + np.linspace(-_ROTATION_RANGE, _ROTATION_RANGE, _ROTATION_TRIALS)
    strength = _clustering(turned_back(_sample_of(points), trials[:, None]).real, spacing)
    strength_as_it_is = strength[_ROTATION_TRIALS // 2]
    is_better = strength.max() > max(_CLUSTERED, _ROTATION_GAIN * strength_as_it_is)
    return float(trials[strength.argmax()]) if is_better else rough
