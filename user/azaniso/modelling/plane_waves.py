"""An angle gather from the plane-wave response of beds.

The sample at depth z and angle theta is the response to the plane wave of slowness p = sin(theta) / v(z), at the
background's intercept time to z. So every sample may need a plane wave of its own. Where they are many, a few are
migrated to depth, and the rest are interpolated between those at constant depth, where the primaries are nearly flat.
"""

import math
from dataclasses import dataclass

import numpy as np

from azaniso.core.angle_gathers import AngleLayout
from azaniso.core.axis import Array
from azaniso.core.machine import thread_map
from azaniso.medium.layers import Layers
from azaniso.medium.reflectivity import Beds, plane_wave_traces
from azaniso.modelling import _plane_waves
from azaniso.modelling._plane_waves import STENCIL

# From one modelled slowness to the next, the intercept time changes by this many periods of the peak frequency.
# Converted waves, which migration does not flatten, need it so small.
_PERIODS_PER_NODE = 0.3
_TRIAL_SLOWNESSES = 48  # at which that change is measured


@dataclass(frozen=True)
class _Section:
    """The background at one location, along one azimuth. `layer` is the one that holds each `depth`."""

    stiffness: Array
    tops: Array
    layer: Array
    depth: Array
    azimuth: float

    def vectors(self, slowness: Array) -> tuple[Array, Array]:
        turn = math.radians(self.azimuth)
        return slowness * math.cos(turn), slowness * math.sin(turn)

    def slownesses(self, angle: Array) -> Array:
        """(trace, depth), for phase angles in degrees."""
        slowness = np.empty((len(angle), len(self.depth)))
        _plane_waves.fill_slownesses(self.stiffness, self.layer, angle, self.azimuth, slowness)
        return slowness

    def intercept_times(self, slowness: Array) -> Array:
        """(plane wave, depth)."""
        tau = np.empty((len(slowness), len(self.depth)))
        px, py = self.vectors(slowness)
        _plane_waves.fill_intercept_times(self.stiffness, self.tops, self.layer, self.depth, px, py, tau)
        return tau

    def critical_slowness(self) -> Array:
        """For each depth, the slowness past which a wave turns back above it."""
        grazing = np.empty((1, len(self.tops)))
        _plane_waves.fill_slownesses(self.stiffness, np.arange(len(self.tops)), np.array([90.0]), self.azimuth, grazing)
        return np.minimum.accumulate(grazing[0])[self.layer]


def _spaced_slownesses(section: _Section, wanted: Array, frequency: float) -> Array:
    """Slownesses that span the (trace, depth) `wanted` ones, closely enough to interpolate between."""
    trial = np.linspace(wanted.min() ** 2, wanted.max() ** 2, _TRIAL_SLOWNESSES)
    tau = section.intercept_times(np.sqrt(trial))
    in_use = wanted.max(axis=0) ** 2 >= trial[:-1, None]
    periods = frequency * (np.abs(np.diff(tau, axis=0)) * in_use).max(axis=1)
    # A floor on the density, for the change of the reflection coefficients where times hardly change.
    density = periods / _PERIODS_PER_NODE + 2 * STENCIL / len(periods)
    total = np.concatenate([[0.0], np.cumsum(density)])
    return np.sqrt(np.interp(np.linspace(0, total[-1], math.ceil(total[-1])), total, trial))


def _images(beds: Beds, section: _Section, slowness: Array, deepest: Array, frequency: float, fullwave: bool) -> Array:
    """(plane wave, depth) responses, migrated down to each one's `deepest` sample, which is -1 if it is not used."""
    tau = section.intercept_times(slowness)
    latest = np.maximum(tau[np.arange(len(tau)), deepest], 0) * (deepest >= 0)
    traces, time = plane_wave_traces(beds, *section.vectors(slowness), latest, frequency, fullwave)
    images = np.zeros(tau.shape)
    _plane_waves.fill_images(traces, (tau - time.o) / time.d, deepest, images)
    return images


def _deepest_use(first: Array, width: int, count: int) -> Array:
    """The last depth sample that needs each of `count` nodes, where (trace, depth) samples use `width` from `first`."""
    used = np.zeros((count, first.shape[1]), bool)
    used[first, np.arange(first.shape[1])] = True
    starting = (used * np.arange(1, first.shape[1] + 1)).max(axis=1) - 1
    padded = np.concatenate([np.full(width - 1, -1), starting])
    return np.lib.stride_tricks.sliding_window_view(padded, width).max(axis=1)


def _traces(beds: Beds, section: _Section, wanted: Array, frequency: float, fullwave: bool) -> Array:
    """The samples whose slownesses are the (trace, depth) `wanted` ones."""
    distinct = np.unique(wanted)
    nodes = _spaced_slownesses(section, wanted, frequency)
    if len(distinct) <= len(nodes):
        which = np.searchsorted(distinct, wanted)
        images = _images(beds, section, distinct, _deepest_use(which, 1, len(distinct)), frequency, fullwave)
        return np.take_along_axis(images, which, axis=0)
    first = np.clip(np.searchsorted(nodes, wanted) - STENCIL // 2, 0, len(nodes) - STENCIL)
    images = _images(beds, section, nodes, _deepest_use(first, STENCIL, len(nodes)), frequency, fullwave)
    traces = np.empty(wanted.shape)
    _plane_waves.fill_between(nodes**2, images, wanted**2, first, traces)  # the response is even in slowness
    return traces


def plane_wave_gather(
    beds: Beds, background: Layers, layout: AngleLayout, frequency: float, fullwave: bool
) -> tuple[Array, Array]:
    """The (trace, depth) gather for a `background` of one location, and which samples no wave in it can reach."""
    present = background.thickness[0] > 0
    present[-1] = True
    thickness = background.thickness[0, present]
    stiffness = background.stiffness[0, present]
    tops = np.cumsum(thickness) - thickness
    depth = layout.depth.values.astype(np.float64)
    # A sample on a boundary belongs to the layer above, whatever the rounding of the two depths.
    layer = np.maximum(np.searchsorted(tops, depth - 1e-4 * layout.depth.d) - 1, 0)

    gather = np.zeros((len(layout.angle), len(depth)), np.float32)
    unreached = np.zeros(gather.shape, bool)
    direction = np.round(layout.azimuth % 180, 9)  # by reciprocity, opposite directions agree

    def fill(azimuth: float) -> None:
        chosen = direction == azimuth
        section = _Section(stiffness, tops, layer, depth, azimuth)
        wanted = section.slownesses(layout.angle[chosen].astype(np.float64))
        critical = section.critical_slowness()
        unreached[chosen] = wanted >= critical
        gather[chosen] = _traces(beds, section, np.minimum(wanted, critical), frequency, fullwave)

    thread_map(fill, np.unique(direction).tolist())
    gather[unreached] = 0
    return gather, unreached
