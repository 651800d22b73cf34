"""Kernels that migrate plane waves through a background of flat layers, and interpolate between their images.

The background is its packed `stiffness` (layer, 11), and `layer` (depth,) is the number of the layer that holds each
depth sample. Slownesses are in seconds per unit of length, and angles in degrees.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._slowness import phase_slowness, vertical_slowness
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import sample_at

# A sample is interpolated from the images of this many slownesses. More raise the order, and the work for each sample.
STENCIL = 6


@kernel
def fill_slownesses(stiffness: Array, layer: Array, angle: Array, azimuth: float, slowness: Array) -> None:
    """Fill `slowness` (trace, depth) with the size of the horizontal slowness at each trace's phase `angle` (trace,)."""
    for trace in range(len(angle)):
        size = 0.0
        for i in range(len(layer)):
            if i == 0 or layer[i] != layer[i - 1]:
                px, py, _ = phase_slowness(stiffness[layer[i]], angle[trace], azimuth)
                size = math.hypot(px, py)
            slowness[trace, i] = size


@kernel
def fill_intercept_times(
    stiffness: Array, tops: Array, layer: Array, depth: Array, px: Array, py: Array, tau: Array
) -> None:
    """Fill `tau` (plane wave, depth) with the two-way intercept time in seconds to each `depth` (depth,).

    `tops` (layer,) is the depth of each layer's top, and `px` and `py` are (plane wave,). A layer in which the wave is
    evanescent adds nothing.
    """
    last_layer = layer[-1]
    for wave in range(len(px)):
        tau_at_top = 0.0
        i = 0
        for k in range(last_layer + 1):
            q = vertical_slowness(stiffness[k], px[wave], py[wave])
            rate = 2 * q if q > 0 else 0.0
            while i < len(depth) and layer[i] == k:
                tau[wave, i] = tau_at_top + rate * (depth[i] - tops[k])
                i += 1
            if k < last_layer:
                tau_at_top += rate * (tops[k + 1] - tops[k])


@kernel
def fill_images(traces: Array, position: Array, deepest: Array, images: Array) -> None:
    """Fill `images` (plane wave, depth) from `traces` (plane wave, time), read at the fractional samples `position`.

    `position` is (plane wave, depth). Each image is filled only down to its depth sample `deepest` (plane wave,).
    """
    for wave in range(len(traces)):
        trace = traces[wave]
        for i in range(deepest[wave] + 1):
            images[wave, i] = sample_at(trace, position[wave, i])


@kernel
def fill_between(nodes: Array, images: Array, wanted: Array, first: Array, gather: Array, error: Array) -> None:
    """Fill `gather` by Lagrange interpolation, at each depth, between `images` (node, depth) at the `nodes` (node,).

    The other arrays are (trace, depth). A sample lies at its `wanted` value, and uses `STENCIL` nodes from its `first`.
    Its `error` is what the farthest of those nodes adds, which overstates the true error where the images are smooth.
    """
    # The denominators of Lagrange's polynomials depend only on the stencil, so their inverses are tabulated.
    scale = np.ones((len(nodes) - STENCIL + 1, STENCIL))
    for start in range(len(scale)):
        for j in range(STENCIL):
            for k in range(STENCIL):
                if k != j:
                    scale[start, j] /= nodes[start + j] - nodes[start + k]

    numerator = np.empty(STENCIL)
    for trace in range(wanted.shape[0]):
        for i in range(wanted.shape[1]):
            start = first[trace, i]
            total = 0.0
            divided_difference = 0.0
            for j in range(STENCIL):
                numerator[j] = 1.0
                for k in range(STENCIL):
                    if k != j:
                        numerator[j] *= wanted[trace, i] - nodes[start + k]
                term = scale[start, j] * images[start + j, i]
                total += numerator[j] * term
                divided_difference += term
            gather[trace, i] = total
            # This is the last term of Newton's form, with the farther end of the stencil taken last.
            error[trace, i] = abs(divided_difference) * min(abs(numerator[0]), abs(numerator[-1]))
