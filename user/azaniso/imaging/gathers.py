"""The offset and angle gathers of a migration: their axes, the traces that go into them, and their normalisation."""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array, Axis, count_of, shape_of
from azaniso.data.errors import require, require_positive
from azaniso.data.volume import Volume
from azaniso.imaging._summation import NONE
from azaniso.imaging.target import Target
from azaniso.rays.ends import offset_components
from azaniso.survey.binning import sector_numbers

_WIDEST_ANGLE = 80  # degrees; the tables may have gaps for rays that are nearer the horizontal
_NO_ANGLES = Axis(0)

_FOLD_SMOOTHING = 3  # depths of the tables over which the fold is averaged
_CENTRAL_ANGLE = 1 / 3  # of a step: the mean angle of the bin at normal incidence, whose weight is a triangle
# The usual density of traces at a depth is this quantile over the bins, with a little of the largest added, so that it
# is not zero where most bins are empty.
_USUAL_QUANTILE = 0.8
_SHARE_OF_LARGEST = 0.002
# Coverage may thin slowly toward wide angles, but a sudden drop is its edge, and is muted. A bin is kept if its
# density is over the first share of the usual one. Down to the second share, it is kept if it has the third share of
# the density of the last bin that was kept. Lower shares keep wider angles, with more artefacts from the edge.
_WELL_COVERED = 0.2
_BARELY_COVERED = 0.02
_SUDDEN_DROP = 0.4

_SHALLOWEST = 0.05  # of the deepest depth; above it the gain is held, since it would go to zero at the surface


@dataclass(frozen=True)
class GatherRequest:
    """The arguments of `migrate_kirchhoff` that ask for gathers."""

    offset: Axis | None
    sectors: int
    equal_fold: bool
    angle: Axis | None
    azimuths: int
    every: int

    def __post_init__(self) -> None:
        require_positive(every=self.every, azimuths=self.azimuths)
        if self.offset:
            require_positive(**{"offset.n": self.offset.n, "offset.d": self.offset.d})
        if self.angle:
            require_positive(**{"angle.n": self.angle.n, "angle.d": self.angle.d})
            require(
                self.angle.o >= 0 and self.angle.last < _WIDEST_ANGLE,
                f"the angles must lie between 0 and {_WIDEST_ANGLE} degrees",
            )

    def offset_classes(self, ends: Array) -> Array:
        """For each trace, its place among the (sector, offset) traces of an offset gather; NONE if it has none."""
        if self.offset is None:
            return np.full(len(ends), NONE)
        x, y = offset_components(ends)
        nearest = np.floor((np.hypot(x, y) - self.offset.o) / self.offset.d + 0.5).astype(int)
        sector = sector_numbers(x, y, self.sectors, self.equal_fold)
        is_on_axis = (nearest >= 0) & (nearest < self.offset.n)
        return np.where(is_on_axis, sector * self.offset.n + nearest, NONE)

    def layout(self, target: Target, unit: str) -> "GatherLayout":
        """The gathers that this request gives on the columns of an image."""
        has_gather = np.zeros(target.shape, dtype=bool)
        has_gather[:: self.every, :: self.every] = bool(self.offset or self.angle)
        locations = tuple(
            replace(axis, n=len(range(0, axis.n, self.every)), d=axis.d * self.every) for axis in target.axes
        )
        offset_axes = None
        if self.offset:
            offset_axes = (replace(self.offset, label="Offset", unit=unit), Axis(self.sectors, 1.0, label="Sector"))
        if target.heading is None:
            azimuth = Axis(self.azimuths, 0.0, 180 / self.azimuths, "Azimuth", "deg")
        else:
            azimuth = Axis(1, target.heading, 180.0, "Azimuth", "deg")
        angle = replace(self.angle or _NO_ANGLES, label="Angle", unit="deg")
        return GatherLayout(has_gather, locations, offset_axes, angle, azimuth)


@dataclass(frozen=True)
class GatherLayout:
    """Where the gathers of a migration are, and their axes."""

    has_gather: Array  # (y, x), for each column of the image
    locations: tuple[Axis, ...]
    offset_axes: tuple[Axis, Axis] | None  # offset and sector
    angle: Axis  # it has no samples if there are no angle gathers
    azimuth: Axis

    @property
    def class_count(self) -> int:
        """The number of traces in an offset gather."""
        return count_of(self.offset_axes) if self.offset_axes else 0

    @property
    def azimuth_count(self) -> int:
        """The number of azimuths that are summed, which is 0 if there are no angle gathers."""
        return self.azimuth.n if self.angle.n else 0

    def offset_volume(self, samples: Array, depth: Axis) -> Volume | None:
        if self.offset_axes is None:
            return None
        axes = (depth, *self.offset_axes, *self.locations)
        return Volume(samples.reshape(shape_of(axes)), axes)

    def angle_volume(self, samples: Array, depth: Axis) -> Volume | None:
        if not self.angle.n:
            return None
        axes = (depth, self.angle, self.azimuth, *self.locations)
        return Volume(samples.reshape(shape_of(axes)), axes, {"byray": 1.0})


def depth_gain(depths: Array, deepest: float, max_dip: float, aperture: float, is_line: bool) -> Array:
    """The gain at each of the tables' `depths` that balances gathers once they are divided by their fold.

    An event is summed over its Fresnel zone, whose area grows as depth. The fold is summed over all of the aperture.
    """
    z = np.maximum(depths, _SHALLOWEST * deepest)
    radius = np.minimum(z * np.tan(np.radians(max_dip)), aperture)
    ratio_of_areas = radius**2 / (z * deepest)
    return np.sqrt(ratio_of_areas) if is_line else ratio_of_areas


def _azimuth_pooling(azimuth_count: int, angle: Axis) -> Array:
    """The (angle, azimuth, azimuth) weights that average over an arc of about one angle step.

    Near normal incidence the azimuths crowd together, and each alone would have few traces.
    """
    index = np.arange(azimuth_count)
    half_turns = (index - index[:, None]) / azimuth_count
    weights = np.exp(-2 * (np.sin(np.pi * half_turns) * angle.values[:, None, None] / angle.d) ** 2)
    return (weights / weights.sum(axis=-1, keepdims=True)).astype(np.float32)


def _pooled(pooling: Array, gather: Array) -> Array:
    """An (azimuth, angle, depth) array, averaged over azimuth with the weights of `_azimuth_pooling`."""
    return (pooling @ gather.swapaxes(0, 1)).swapaxes(0, 1)


def _expected_fold(angle: Axis, azimuth_count: int) -> Array:
    """The relative fold of each angle under evenly spread offsets, which bring more traces to wide angles."""
    tangent = np.tan(np.radians(np.maximum(angle.values, _CENTRAL_ANGLE * angle.d)))
    fold = 1 + tangent**2  # offset goes as the tangent, and this is its derivative
    if azimuth_count > 1:
        fold = fold * tangent  # in an area, the ring at each offset grows too
    return fold * np.where(angle.values == 0, 0.5, 1)  # the bin at normal incidence has one side only


def _is_covered(fold: Array, angle: Axis) -> Array:
    """Which bins of an (azimuth, angle, depth) fold lie within the coverage of the survey."""
    density = fold / _expected_fold(angle, len(fold))[:, None]
    usual = np.quantile(density, _USUAL_QUANTILE, axis=(0, 1)) + _SHARE_OF_LARGEST * density.max(axis=(0, 1))
    covered = np.empty(fold.shape, dtype=bool)
    last_kept = usual
    for k in range(angle.n):
        needed = np.minimum(_WELL_COVERED * usual, _SUDDEN_DROP * last_kept)
        covered[:, k] = density[:, k] > np.maximum(needed, _BARELY_COVERED * usual)
        last_kept = np.where(covered[:, k], density[:, k], last_kept)
    return covered


def fold_normalised(gather: Array, fold: Array, angle: Axis, gain: Array, stride: int) -> Array:
    """An (azimuth, angle, depth) gather as if all its bins had equally many traces. It is zero where coverage ends.

    `fold` and `gain`, which comes from `depth_gain`, are given at every `stride`-th depth.
    """
    from scipy.ndimage import uniform_filter1d

    pooling = _azimuth_pooling(len(gather), angle)
    fold = uniform_filter1d(_pooled(pooling, fold), _FOLD_SMOOTHING)
    scale = np.where(_is_covered(fold, angle), gain / np.maximum(fold, 1e-30), 0)
    above, past_it = np.divmod(np.arange(gather.shape[-1]), stride)
    scale_above = scale[..., above]
    scale_below = scale[..., above + 1]
    return _pooled(pooling, gather) * (scale_above + past_it / stride * (scale_below - scale_above))
