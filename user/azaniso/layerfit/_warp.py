"""Kernels that flatten a gather with a trial model. Times are two-way vertical times, in seconds."""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.numerics.sinc import TAPS, resample


class Sampling(NamedTuple):
    """Where each trace's samples lie in the tables of intercept time. It is the same for every trial model."""

    slowness_node: Array  # (trace, sample) each migrated sample's slowness, in steps of the tables' axis
    before: Array  # (trace) the tables' azimuths on either side
    after: Array
    share: Array  # (trace) of the azimuth after
    first_time: float  # of the samples
    time_step: float


class _TablePlace(NamedTuple):
    """A point between two azimuths and two slownesses of a table of intercept times."""

    before: int
    after: int
    azimuth_share: float  # of the azimuth after
    node: int  # the smaller slowness
    slowness_share: float  # of the next one


@inline_kernel
def _intercept(table: Array, place: _TablePlace, edge: int) -> float:
    """The intercept time at one interface, interpolated in an (azimuth, slowness, interface) table."""
    before, after, share, node, slowness_share = place
    inner = (1 - share) * table[before, node, edge] + share * table[after, node, edge]
    outer = (1 - share) * table[before, node + 1, edge] + share * table[after, node + 1, edge]
    return inner + slowness_share * (outer - inner)


@kernel
def fill_migrated_times(model: Array, background: Array, edges: Array, sampling: Sampling, migrated: Array) -> None:
    """Fill the (trace, interface) `migrated` with the time at which the background has the model's intercept time.

    `model` and `background` are (azimuth, slowness, interface) tables of intercept time, and `edges` the interfaces'
    vertical times. The slowness of an angle is set where the event images, which is what is sought, so the shift of
    the interface above serves to look it up.
    """
    nodes = sampling.slowness_node
    last_sample = nodes.shape[1] - 1
    last_slab = len(edges) - 2
    for j in range(migrated.shape[0]):
        before = sampling.before[j]
        after = sampling.after[j]
        azimuth_share = sampling.share[j]
        slab = 0
        shift = 0.0
        for k in range(len(edges)):
            sample = int((edges[k] + shift - sampling.first_time) / sampling.time_step + 0.5)
            position = np.float64(nodes[j, min(max(sample, 0), last_sample)])
            node = int(position)
            slowness_share = (position * position - node * node) / (2 * node + 1)  # Tau is nearly linear in p².
            place = _TablePlace(before, after, azimuth_share, node, slowness_share)
            tau = _intercept(model, place, k)

            # Walk from the last interface's slab to the one whose top and base enclose tau.
            top = _intercept(background, place, slab)
            base = _intercept(background, place, slab + 1)
            while tau < top and slab > 0:
                slab -= 1
                base = top
                top = _intercept(background, place, slab)
            while tau > base and slab < last_slab:
                slab += 1
                top = base
                base = _intercept(background, place, slab + 1)
            migrated[j, k] = edges[slab] + (tau - top) / (base - top) * (edges[slab + 1] - edges[slab])
            shift = migrated[j, k] - edges[k]


class Lookup(NamedTuple):
    """The two interpolations between an output sample and the gather."""

    edge_of_output: Array  # (output sample) its fractional place among the interfaces, from 0
    sample_of_time: Array  # the gather's fractional sample at regular times from 0
    time_step: float  # of those times


@kernel
def fill_flattened(gather: Array, migrated: Array, lookup: Lookup, flat: Array) -> None:
    """Fill the (trace, output sample) `flat` from the float32 (trace, depth) `gather`; it is zero off the gather's ends.

    Each output sample takes its migrated time from those of the (trace, interface) `migrated` on either side of it.
    That time gives a depth in the gather, which is read by sinc interpolation.
    """
    count = flat.shape[1]
    edge_of_output = lookup.edge_of_output
    sample_of_time = lookup.sample_of_time
    positions = np.empty(count, np.float32)
    gain = np.ones(count, np.float32)
    # These two are the scratch that `resample` asks for.
    padded = np.zeros(gather.shape[1] + 4 * TAPS, np.float32)
    starts = np.empty((2, count), np.int32)
    for j in range(gather.shape[0]):
        for i in range(count):
            k = min(int(edge_of_output[i]), migrated.shape[1] - 2)
            time = migrated[j, k] + (edge_of_output[i] - k) * (migrated[j, k + 1] - migrated[j, k])
            in_steps = max(time / lookup.time_step, 0.0)
            n = min(int(in_steps), len(sample_of_time) - 2)
            positions[i] = sample_of_time[n] + (in_steps - n) * (sample_of_time[n + 1] - sample_of_time[n])
        resample(gather[j], positions, gain, padded, starts, flat[j])


@kernel
def fill_peak_gain(table: Array, slownesses: Array, offset: Array, gain: Array) -> None:
    """Fill `gain` with the seconds by which the peak of tau(p') + p' x over p' exceeds its value at each node's own p.

    `table` holds tau in seconds, and `offset` the x of each node. They and `gain` are (azimuth, slowness, interface).
    The `slownesses` are even, from 0.
    """
    last = len(slownesses) - 1
    slowness_step = slownesses[1]
    for a in range(table.shape[0]):
        for k in range(table.shape[2]):
            tau = table[a, :, k]
            for n in range(last + 1):
                rise = slowness_step * offset[a, n, k]  # of p' x from one node to the next
                peak = n
                while peak > 0 and tau[peak - 1] - rise > tau[peak]:
                    peak -= 1
                while peak < last and tau[peak + 1] + rise > tau[peak]:
                    peak += 1
                gain[a, n, k] = tau[peak] - tau[n] + (peak - n) * rise
                if 0 < peak < last:  # Go on to the top of a parabola through three nodes.
                    slope = (tau[peak + 1] - tau[peak - 1]) / 2 + rise
                    curvature = 2 * tau[peak] - tau[peak + 1] - tau[peak - 1]
                    if curvature > 0:
                        gain[a, n, k] += slope * slope / (2 * curvature)
