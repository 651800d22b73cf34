"""An angle gather from the plane-wave response of beds.

The sample at depth z and angle theta is the response to the plane wave of slowness p = sin(theta) / v(z), at the
background's intercept time to z. So every sample may need a plane wave of its own. Where they are many, only a few, the
nodes, are modelled and migrated to depth. The rest are interpolated between those images at constant depth, where the
primaries are nearly flat. More nodes are added wherever that is not accurate: near critical angles, and under a
background that is far from the truth.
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

# From one node to the next, the intercept time changes by this many periods of the peak frequency. Converted waves,
# which migration does not flatten, need it so small.
_PERIODS_PER_NODE = 0.3
# That change is measured at this many slownesses.
_TRIAL_SLOWNESSES = 48
# So many nodes are added evenly, for the change of the reflection coefficients where the times hardly change.
_LEAST_NODES = 2 * STENCIL
# The estimated error of the worst sample between two nodes may be this share of the rms sample. At the kink of a
# critical angle the estimate is several times too low.
_TOLERANCE = 0.005
# An error this small is allowed even in a silent gather, whose reflection coefficients are only rounding.
_SILENCE = 1e-6
# The interval between two nodes is halved at most this often. What is still wrong then is modelled sample by sample.
_MOST_HALVINGS = 12
# So is an interval with no more than this many wanted slownesses, which cost no more to model than halving it would.
_FEW_SLOWNESSES = 3
# The traces of this many plane waves take some tens of megabytes.
_WAVES_AT_ONCE = 1024
# A sample within this share of a depth step below a boundary is on it, and differs only by rounding.
_ON_BOUNDARY = 1e-4
# Azimuths that agree to this many decimals of a degree are modelled together.
_AZIMUTH_DECIMALS = 9


@dataclass(frozen=True)
class _Section:
    """The background at one location, along one `azimuth` in degrees.

    `stiffness` is (layer, 11), `tops` is the depth of each layer's top, and `layer` is the one that holds each `depth`.
    """

    stiffness: Array
    tops: Array
    layer: Array
    depth: Array
    azimuth: float

    def vectors(self, slowness: Array) -> tuple[Array, Array]:
        """px and py, for horizontal slownesses of this size."""
        azimuth = math.radians(self.azimuth)
        return slowness * math.cos(azimuth), slowness * math.sin(azimuth)

    def slownesses(self, angle: Array) -> Array:
        """The (trace, depth) horizontal slowness of traces at these phase angles, in degrees."""
        slowness = np.empty((len(angle), len(self.depth)))
        _plane_waves.fill_slownesses(self.stiffness, self.layer, angle, self.azimuth, slowness)
        return slowness

    def intercept_times(self, slowness: Array) -> Array:
        """The (plane wave, depth) two-way intercept times."""
        tau = np.empty((len(slowness), len(self.depth)))
        px, py = self.vectors(slowness)
        _plane_waves.fill_intercept_times(self.stiffness, self.tops, self.layer, self.depth, px, py, tau)
        return tau

    def critical_slowness(self) -> Array:
        """For each depth, the slowness past which a wave turns back above it."""
        every_layer = np.arange(len(self.tops))
        horizontal = np.array([90.0])
        grazing = np.empty((1, len(self.tops)))
        _plane_waves.fill_slownesses(self.stiffness, every_layer, horizontal, self.azimuth, grazing)
        least_so_far = np.minimum.accumulate(grazing[0])
        return least_so_far[self.layer]


def _first_nodes(section: _Section, wanted: Array, frequency: float) -> Array:
    """Slownesses that span the (trace, depth) `wanted` ones, closely enough to interpolate between."""
    squared_trial = np.linspace(wanted.min() ** 2, wanted.max() ** 2, _TRIAL_SLOWNESSES)
    tau = section.intercept_times(np.sqrt(squared_trial))

    # For each interval between two trials, take the largest change of time at any depth that needs such slownesses.
    is_needed = wanted.max(axis=0) ** 2 >= squared_trial[:-1, None]
    time_change = (np.abs(np.diff(tau, axis=0)) * is_needed).max(axis=1)
    periods = frequency * time_change
    nodes_in_interval = periods / _PERIODS_PER_NODE + _LEAST_NODES / len(periods)

    # The nodes lie at even steps of their running count.
    running_count = np.concatenate([[0.0], np.cumsum(nodes_in_interval)])
    total = running_count[-1]
    even_steps = np.linspace(0, total, math.ceil(total))
    return np.sqrt(np.interp(even_steps, running_count, squared_trial))


def _interval_of(slowness: Array, nodes: Array) -> Array:
    """The interval between two nodes that holds each slowness. It has the number of its lower node."""
    return np.clip(np.searchsorted(nodes, slowness) - 1, 0, len(nodes) - 2)


def _deepest_use(first: Array, sample: Array, width: int, count: int) -> Array:
    """For each of `count` nodes, the last depth sample that needs it, or -1 if none does.

    Each depth `sample` uses `width` nodes from its `first`.
    """
    by_last_node = np.full(count + width - 1, -1)
    np.maximum.at(by_last_node, first + width - 1, sample)
    return np.lib.stride_tricks.sliding_window_view(by_last_node, width).max(axis=1)


@dataclass(frozen=True)
class _Imaging:
    """The migrated response of some beds along one azimuth."""

    beds: Beds
    section: _Section
    frequency: float
    fullwave: bool

    def traces(self, wanted: Array) -> Array:
        """The (trace, depth) samples whose slownesses are the `wanted` ones."""
        trace_count, depth_count = wanted.shape
        sample = np.tile(np.arange(depth_count), (trace_count, 1))
        distinct = np.unique(wanted)
        nodes = _first_nodes(self.section, wanted, self.frequency)
        if len(distinct) <= len(nodes):
            return self._exactly(wanted.ravel(), sample.ravel()).reshape(wanted.shape)

        traces, is_inaccurate = self._interpolated(wanted, sample, distinct, nodes)
        if is_inaccurate.any():
            traces[is_inaccurate] = self._exactly(wanted[is_inaccurate], sample[is_inaccurate])
        return traces

    def _images(self, slowness: Array, deepest: Array) -> Array:
        """The (plane wave, depth) images of some slownesses, each down to its `deepest` depth sample."""
        tau = self.section.intercept_times(slowness)
        tau_at_deepest = tau[np.arange(len(tau)), deepest]
        is_used = deepest >= 0
        latest = np.maximum(tau_at_deepest, 0) * is_used

        px, py = self.section.vectors(slowness)
        traces, time = plane_wave_traces(self.beds, px, py, latest, self.frequency, self.fullwave)
        images = np.zeros(tau.shape)
        _plane_waves.fill_images(traces, (tau - time.o) / time.d, deepest, images)
        return images

    def _exactly(self, slowness: Array, sample: Array) -> Array:
        """The value at each pair of a slowness and a depth sample, with no interpolation between slownesses."""
        distinct, wave = np.unique(slowness, return_inverse=True)
        deepest = _deepest_use(wave, sample, width=1, count=len(distinct))
        values = np.empty(len(slowness))
        for start in range(0, len(distinct), _WAVES_AT_ONCE):
            stop = start + _WAVES_AT_ONCE
            images = self._images(distinct[start:stop], deepest[start:stop])
            chosen = (wave >= start) & (wave < stop)
            values[chosen] = images[wave[chosen] - start, sample[chosen]]
        return values

    def _interpolated(self, wanted: Array, sample: Array, distinct: Array, nodes: Array) -> tuple[Array, Array]:
        """Interpolate between the images of the nodes, and add nodes until that is accurate or no longer pays.

        `wanted` and `sample` are the slowness and the depth index of each (trace, depth) sample, and `distinct` lists
        those slownesses once each. The results are the samples, and a mask of those that are still inaccurate.
        """
        traces = np.empty(wanted.shape)
        error = np.empty(wanted.shape)
        images = np.empty((len(nodes), wanted.shape[1]))
        is_new = np.ones(len(nodes), bool)
        for _ in range(_MOST_HALVINGS):
            interval = _interval_of(wanted, nodes)
            first_node = np.clip(interval + 1 - STENCIL // 2, 0, len(nodes) - STENCIL)
            deepest = _deepest_use(first_node.ravel(), sample.ravel(), width=STENCIL, count=len(nodes))
            images[is_new] = self._images(nodes[is_new], deepest[is_new])
            # The response is even in slowness, and so is smoothest in its square.
            _plane_waves.fill_between(nodes**2, images, wanted**2, first_node, traces, error)

            allowed_error = _TOLERANCE * np.sqrt(np.mean(traces**2)) + _SILENCE
            inaccurate = np.unique(interval[error > allowed_error])
            slownesses_in_interval = np.bincount(_interval_of(distinct, nodes))
            to_halve = inaccurate[slownesses_in_interval[inaccurate] > _FEW_SLOWNESSES]
            if not len(to_halve):
                break

            # Each new node lies halfway across its interval, in squared slowness.
            middles = np.hypot(nodes[to_halve], nodes[to_halve + 1]) / math.sqrt(2)
            is_new = np.insert(np.zeros(len(nodes), bool), to_halve + 1, True)
            images = np.insert(images, to_halve + 1, 0.0, axis=0)
            nodes = np.insert(nodes, to_halve + 1, middles)
        return traces, np.isin(interval, inaccurate)


def plane_wave_gather(
    beds: Beds, background: Layers, layout: AngleLayout, frequency: float, fullwave: bool
) -> tuple[Array, Array]:
    """The (trace, depth) gather for a `background` of one location, and a mask of the samples that no wave reaches."""
    is_present = background.thickness[0] > 0
    is_present[-1] = True  # the last layer continues downward
    thickness = background.thickness[0, is_present]
    stiffness = background.stiffness[0, is_present]
    tops = np.cumsum(thickness) - thickness
    depth = layout.depth.values.astype(np.float64)
    # A sample on a boundary belongs to the layer above.
    layer = np.maximum(np.searchsorted(tops, depth - _ON_BOUNDARY * layout.depth.d) - 1, 0)

    gather = np.zeros((len(layout.angle), len(depth)), np.float32)
    is_unreached = np.zeros(gather.shape, bool)
    # By reciprocity, opposite directions give the same trace.
    direction = np.round(layout.azimuth % 180, _AZIMUTH_DECIMALS)

    def fill(azimuth: float) -> None:
        chosen = direction == azimuth
        section = _Section(stiffness, tops, layer, depth, azimuth)
        wanted = section.slownesses(layout.angle[chosen].astype(np.float64))
        critical = section.critical_slowness()
        is_unreached[chosen] = wanted >= critical
        imaging = _Imaging(beds, section, frequency, fullwave)
        gather[chosen] = imaging.traces(np.minimum(wanted, critical))

    thread_map(fill, np.unique(direction).tolist())
    gather[is_unreached] = 0
    return gather, is_unreached
