"""The depth map says where each sample of a flattened gather comes from.

A sample at the new depth z' comes from the old depth z with the same intercept time at the same slowness:

    tau_old(p, psi; z) = tau_new(p, psi; z')
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._ladder import ladder_of
from azaniso.medium.background_layers import draped, sharp_bases
from azaniso.medium.kinematics import image_depths
from azaniso.medium.layers import Layers
from azaniso.moveout import _remap
from azaniso.survey.angle_gathers import AngleLayout


@dataclass(frozen=True)
class ModelChange:
    """The layers of one location, as they were migrated with and as they are to be."""

    old: Layers
    new: Layers
    guard: float  # the distance about each new horizon within which the map is to be continuous
    drape: bool  # whether vp0 varies within the new layers as it does in the old ones

    def is_same_as(self, other: "ModelChange") -> bool:
        return (
            self.guard == other.guard
            and self.drape == other.drape
            and _are_same(self.old, other.old)
            and _are_same(self.new, other.new)
        )


def _are_same(first: Layers, second: Layers) -> bool:
    return np.array_equal(first.thickness, second.thickness) and np.array_equal(first.stiffness, second.stiffness)


class DepthMap:
    """The map of one gather after another. It is worked out again only where the layers change."""

    def __init__(self, layout: AngleLayout) -> None:
        self._layout = layout
        self._change: ModelChange | None = None
        shape = (len(layout.angle), layout.depth.n)
        self._old_depth = np.empty(shape)
        self._new_angle = np.empty(shape, np.float32)

    def prepare(self, change: ModelChange) -> None:
        """Make this the map of the next gather."""
        if self._change is not None and change.is_same_as(self._change):
            return
        self._change = change
        layout = self._layout
        old = change.old
        new = draped(change.new, old) if change.drape else change.new
        self._old_depth[:] = np.nan
        self._new_angle[:] = np.nan
        _remap.fill_depth_map(
            ladder_of(old.thickness[0], old.stiffness[0]),
            ladder_of(new.thickness[0], new.stiffness[0]),
            layout.angle,
            layout.azimuth,
            layout.depth.values,
            self._old_depth,
            self._new_angle,
        )
        if change.guard:
            self._keep_wavelets_whole(old, new, change.guard)

    def resample(self, gather: Array, out: Array) -> None:
        """Fill `out` with the (trace, sample) gather at the new depths. Each trace keeps its slowness."""
        depth = self._layout.depth
        _remap.resample(gather, self._old_depth, float(depth.o), float(depth.d), out)

    def reangle(self, gather: Array) -> None:
        """Move the samples of a regular gather from `resample` to the new phase angles, in place."""
        angles = self._layout.trace_axes[0]
        shape = (-1, angles.n, self._layout.depth.n)
        cube = gather.reshape(shape)
        _remap.regrid_angles(cube.copy(), self._new_angle.reshape(shape), angles.values, cube)

    def _keep_wavelets_whole(self, old: Layers, new: Layers, guard: float) -> None:
        """The map jumps at the old interfaces, as the slowness of an angle does. That must not tear a reflection."""
        layout = self._layout
        old_bases = np.cumsum(old.thickness[0])
        interfaces = old_bases[sharp_bases(old, 0.0)] if old.is_fine else old_bases[:-1]
        if not len(interfaces):
            return
        layers, reach = _guarded_bases(new, guard)
        horizons = np.cumsum(new.thickness[0])[layers]
        imaged, _ = image_depths(new, old, 0, layout.angle, layout.azimuth)
        imaged = np.ascontiguousarray(imaged[:, layers])
        _remap.keep_wavelets_whole(interfaces, horizons, reach, imaged, layout.depth.values, self._old_depth)


def _guarded_bases(layers: Layers, guard: float) -> tuple[Array, Array]:
    """The numbers of the layers whose bases are horizons, and how far the guard reaches about each base."""
    if layers.is_fine:
        sharp = sharp_bases(layers, 2 * guard)
        return sharp, np.full(len(sharp), guard)
    # The guard stops halfway to the next horizon, above or below. The last layer continues downward.
    above = layers.thickness[0]
    below = np.full(len(above), np.inf)
    below[:-2] = above[1:-1]
    return np.arange(len(above)), np.minimum(guard, np.minimum(above, below) / 2)
