"""An angle gather from the plane-wave response of beds.

The sample at depth z and angle theta is the response to the plane wave of slowness p = sin(theta) / v(z), at the
background's intercept time to z. So every sample may need a plane wave of its own. Where they are many, a few are
migrated to depth, and the rest are interpolated between those at constant depth, where the primaries are nearly flat.
More are added wherever that is not accurate: near critical angles, and under a background that is far from the truth.
"""

import math
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.execution.machine import thread_map
from azaniso.medium.layers import Layers
from azaniso.medium.reflectivity import Beds, plane_wave_traces
from azaniso.modelling import _plane_waves
from azaniso.modelling._plane_waves import STENCIL
from azaniso.survey.angle_gathers import AngleLayout

# From one modelled slowness to the next, the intercept time changes by this many periods of the peak frequency.
# Converted waves, which migration does not flatten, need it so small.
_PERIODS_PER_NODE = 0.3
_TRIAL_SLOWNESSES = 48  # at which that change is measured
# Of the rms sample, for the estimated error of the worst sample between two slownesses. At the kink of a critical
# angle the estimate is several times too low.
_TOLERANCE = 0.005
_MOST_HALVINGS = 12  # of a step in slowness; what is still wrong after those is modelled sample by sample
_FEW = 3  # slownesses in a step, which cost no more to model than halving it would
_SILENCE = 1e-6  # a reflection coefficient that is only rounding
_WAVES_AT_ONCE = 1024  # so that their traces take some tens of megabytes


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


def _step_of(slowness: Array, nodes: Array) -> Array:
    """The number of the node below each slowness."""
    return np.clip(np.searchsorted(nodes, slowness) - 1, 0, len(nodes) - 2)


def _deepest_use(first: Array, sample: Array, width: int, count: int) -> Array:
    """The last depth `sample` that needs each of `count` nodes, or -1, where each uses `width` nodes from `first`."""
    starting = np.full(count + width - 1, -1)
    np.maximum.at(starting, first + width - 1, sample)
    return np.lib.stride_tricks.sliding_window_view(starting, width).max(axis=1)


@dataclass(frozen=True)
class _Imaging:
    """The migrated response of some beds along one azimuth."""

    beds: Beds
    section: _Section
    frequency: float
    fullwave: bool

    def images(self, slowness: Array, deepest: Array) -> Array:
        """(plane wave, depth), down to each one's `deepest` sample."""
        tau = self.section.intercept_times(slowness)
        latest = np.maximum(tau[np.arange(len(tau)), deepest], 0) * (deepest >= 0)
        px, py = self.section.vectors(slowness)
        traces, time = plane_wave_traces(self.beds, px, py, latest, self.frequency, self.fullwave)
        images = np.zeros(tau.shape)
        _plane_waves.fill_images(traces, (tau - time.o) / time.d, deepest, images)
        return images

    def exactly(self, slowness: Array, sample: Array) -> Array:
        """The value at each pair of a slowness and a depth sample."""
        distinct, which = np.unique(slowness, return_inverse=True)
        deepest = _deepest_use(which, sample, 1, len(distinct))
        values = np.empty(len(slowness))
        for start in range(0, len(distinct), _WAVES_AT_ONCE):
            part = slice(start, start + _WAVES_AT_ONCE)
            chosen = (which >= part.start) & (which < part.stop)
            values[chosen] = self.images(distinct[part], deepest[part])[which[chosen] - start, sample[chosen]]
        return values

    def traces(self, wanted: Array) -> Array:
        """The samples whose slownesses are the (trace, depth) `wanted` ones."""
        sample = np.tile(np.arange(wanted.shape[1]), (len(wanted), 1))
        distinct = np.unique(wanted)
        nodes = _spaced_slownesses(self.section, wanted, self.frequency)
        if len(distinct) <= len(nodes):
            return self.exactly(wanted.ravel(), sample.ravel()).reshape(wanted.shape)

        traces = np.empty(wanted.shape)
        error = np.empty(wanted.shape)
        images = np.empty((len(nodes), wanted.shape[1]))
        is_new = np.ones(len(nodes), bool)
        for _ in range(_MOST_HALVINGS):
            step = _step_of(wanted, nodes)
            first = np.clip(step + 1 - STENCIL // 2, 0, len(nodes) - STENCIL)
            deepest = _deepest_use(first.ravel(), sample.ravel(), STENCIL, len(nodes))
            images[is_new] = self.images(nodes[is_new], deepest[is_new])
            # The response is even in slowness, and so is smoothest in its square.
            _plane_waves.fill_between(nodes**2, images, wanted**2, first, traces, error)
            wrong = np.unique(step[error > _TOLERANCE * np.sqrt(np.mean(traces**2)) + _SILENCE])
            halved = wrong[np.bincount(_step_of(distinct, nodes))[wrong] > _FEW]
            if not len(halved):
                break
            is_new = np.insert(np.zeros(len(nodes), bool), halved + 1, True)
            images = np.insert(images, halved + 1, 0.0, axis=0)
            nodes = np.insert(nodes, halved + 1, np.hypot(nodes[halved], nodes[halved + 1]) / math.sqrt(2))
        if (left := np.isin(step, wrong)).any():
            traces[left] = self.exactly(wanted[left], sample[left])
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
        gather[chosen] = _Imaging(beds, section, frequency, fullwave).traces(np.minimum(wanted, critical))

    thread_map(fill, np.unique(direction).tolist())
    gather[unreached] = 0
    return gather, unreached
