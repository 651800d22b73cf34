"""Kernels that flatten a gather with a trial model. Times are two-way vertical times, in seconds."""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import TAPS, resample


class Sampling(NamedTuple):
    """Where each trace's samples lie in the tables of intercept time. It is the same for every trial model."""

    slowness_node: Array  # (trace, sample) each migrated sample's slowness, in steps of the tables' axis
    before: Array  # (trace) the tables' azimuths on either side
    after: Array
    share: Array  # (trace) of the azimuth after
    first_time: float
    time_step: float


@kernel
def fill_migrated_times(model: Array, background: Array, edges: Array, sampling: Sampling, migrated: Array) -> None:
    """For each (trace, interface), the background's time that has the model's intercept time at that interface.

    `model` and `background` are (azimuth, slowness, interface) tables, and `edges` the interfaces' times.
    The slowness of an angle is set where the event images, which is what is sought, so the shift of the
    interface above serves to look it up.
    """
    nodes = sampling.slowness_node
    last_slab = len(edges) - 2
    for j in range(migrated.shape[0]):
        before, after, turn = sampling.before[j], sampling.after[j], sampling.share[j]
        slab, shift = 0, 0.0
        for k in range(len(edges)):
            sample = int((edges[k] + shift - sampling.first_time) / sampling.time_step + 0.5)
            position = np.float64(nodes[j, min(max(sample, 0), nodes.shape[1] - 1)])
            node = int(position)
            outward = (position * position - node * node) / (2 * node + 1)  # tau is nearly linear in p²

            def intercept(table: Array, edge: int) -> float:
                inner = (1 - turn) * table[before, node, edge] + turn * table[after, node, edge]  # noqa: B023
                outer = (1 - turn) * table[before, node + 1, edge] + turn * table[after, node + 1, edge]  # noqa: B023
                return inner + outward * (outer - inner)  # noqa: B023

            tau = intercept(model, k)
            top, base = intercept(background, slab), intercept(background, slab + 1)
            while tau < top and slab > 0:
                slab -= 1
                top, base = intercept(background, slab), top
            while tau > base and slab < last_slab:
                slab += 1
                top, base = base, intercept(background, slab + 1)
            migrated[j, k] = edges[slab] + (tau - top) / (base - top) * (edges[slab + 1] - edges[slab])
            shift = migrated[j, k] - edges[k]


class Lookup(NamedTuple):
    """The two interpolations between an output sample and the gather."""

    edge_of_output: Array  # (output sample) its place among the interfaces, from 0
    sample_of_time: Array  # the gather's fractional sample at regular times from 0
    time_step: float


@kernel
def fill_flattened(gather: Array, migrated: Array, lookup: Lookup, flat: Array) -> None:
    """(trace, output sample) values of the gather, given the (trace, interface) migrated times; zero off its ends."""
    count = flat.shape[1]
    edge_of_output, sample_of_time = lookup.edge_of_output, lookup.sample_of_time
    positions = np.empty(count, np.float32)
    gain = np.ones(count, np.float32)
    padded = np.zeros(gather.shape[1] + 4 * TAPS, np.float32)
    starts = np.empty((2, count), np.int32)
    for j in range(gather.shape[0]):
        for i in range(count):
            k = min(int(edge_of_output[i]), migrated.shape[1] - 2)
            time = migrated[j, k] + (edge_of_output[i] - k) * (migrated[j, k + 1] - migrated[j, k])
            step = max(time / lookup.time_step, 0.0)
            n = min(int(step), len(sample_of_time) - 2)
            positions[i] = sample_of_time[n] + (step - n) * (sample_of_time[n + 1] - sample_of_time[n])
        resample(gather[j], positions, gain, padded, starts, flat[j])


@kernel
def fill_peak_gain(table: Array, slownesses: Array, offset: Array, gain: Array) -> None:
    """By how much the peak of tau(p') + p' x over p' exceeds its value at each node's own slowness.

    All but `slownesses` are (azimuth, slowness, interface); `offset` is the x of each node.
    """
    last = len(slownesses) - 1
    step = slownesses[1]
    for a in range(table.shape[0]):
        for k in range(table.shape[2]):
            tau = table[a, :, k]
            for n in range(last + 1):
                rise = step * offset[a, n, k]  # of p' x from one node to the next
                peak = n
                while peak > 0 and tau[peak - 1] - rise > tau[peak]:
                    peak -= 1
                while peak < last and tau[peak + 1] + rise > tau[peak]:
                    peak += 1
                gain[a, n, k] = tau[peak] - tau[n] + (peak - n) * rise
                if 0 < peak < last:  # the top of a parabola through three nodes
                    slope = (tau[peak + 1] - tau[peak - 1]) / 2 + rise
                    curvature = 2 * tau[peak] - tau[peak + 1] - tau[peak - 1]
                    if curvature > 0:
                        gain[a, n, k] += slope * slope / (2 * curvature)
