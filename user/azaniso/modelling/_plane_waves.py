"""Plane waves in a background of flat layers: `c` is its packed stiffness, and `layer` the one that holds each depth."""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._slowness import phase_slowness, vertical_slowness
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import sample_at

STENCIL = 6  # slownesses to an interpolated sample


@kernel
def fill_slownesses(c: Array, layer: Array, angle: Array, azimuth: float, slowness: Array) -> None:
    """The (trace, depth) size of the horizontal slowness at each trace's phase angle."""
    for trace in range(len(angle)):
        size = 0.0
        for i in range(len(layer)):
            if i == 0 or layer[i] != layer[i - 1]:
                px, py, _ = phase_slowness(c[layer[i]], angle[trace], azimuth)
                size = math.hypot(px, py)
            slowness[trace, i] = size


@kernel
def fill_intercept_times(c: Array, tops: Array, layer: Array, depth: Array, px: Array, py: Array, tau: Array) -> None:
    """The (plane wave, depth) two-way intercept times, to which a layer where the wave is evanescent adds nothing."""
    for wave in range(len(px)):
        at_top = 0.0
        i = 0
        for k in range(layer[-1] + 1):
            q = vertical_slowness(c[k], px[wave], py[wave])
            rate = 2 * q if q > 0 else 0.0
            while i < len(depth) and layer[i] == k:
                tau[wave, i] = at_top + rate * (depth[i] - tops[k])
                i += 1
            if k < layer[-1]:
                at_top += rate * (tops[k + 1] - tops[k])


@kernel
def fill_images(traces: Array, position: Array, deepest: Array, images: Array) -> None:
    """Each plane wave's trace at (plane wave, depth) fractional samples, down to its `deepest` depth sample."""
    for wave in range(len(traces)):
        trace = traces[wave]
        for i in range(deepest[wave] + 1):
            images[wave, i] = sample_at(trace, position[wave, i])


@kernel
def fill_between(nodes: Array, images: Array, wanted: Array, first: Array, gather: Array, error: Array) -> None:
    """Lagrange interpolation of (node, depth) images to (trace, depth) `wanted` values, over the nodes from `first`.

    The `error` is what the farthest of those nodes adds, which overstates it where the images are smooth.
    """
    scale = np.ones((len(nodes) - STENCIL + 1, STENCIL))
    for start in range(len(scale)):
        for j in range(STENCIL):
            for k in range(STENCIL):
                if k != j:
                    scale[start, j] /= nodes[start + j] - nodes[start + k]
    product = np.empty(STENCIL)
    for trace in range(wanted.shape[0]):
        for i in range(wanted.shape[1]):
            start = first[trace, i]
            total = 0.0
            divided_difference = 0.0
            for j in range(STENCIL):
                product[j] = 1.0
                for k in range(STENCIL):
                    if k != j:
                        product[j] *= wanted[trace, i] - nodes[start + k]
                term = scale[start, j] * images[start + j, i]
                total += product[j] * term
                divided_difference += term
            gather[trace, i] = total
            error[trace, i] = abs(divided_difference) * min(abs(product[0]), abs(product[-1]))
