"""The kernels of coherence: local dips between neighbouring traces, and the eigenstructure of a window along them.

Volumes are (y, x, sample) in float32, and dips are in samples per trace. A `padded` volume has spare samples at both
ends of each trace, for cubic interpolation.
"""

from typing import Any, NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel

F32 = np.float32

SPARE_BEFORE = 2
SPARE_AFTER = 3

# The two terms of the equation for a dip, which is their ratio once both are summed over a window.
DIP_WEIGHT, WEIGHTED_DIP = range(2)

_MISFIT_HALF_WINDOW = 6  # samples over which two traces are compared; fewer would judge them by part of a wiggle

# A running sum keeps the rounding of the largest energy that has passed through it. Below this share, it is only that.
_ENERGY_ROUNDING = 1e-12
# The power method starts from the eigenvector of the sample before. A little of every trace is added, in unequal
# parts, so that the start cannot be at right angles to the new eigenvector.
_START_LEVEL = 0.02
_START_RAMP = 0.002
_COHERENCE_TOLERANCE = 1e-4  # it stops when an iteration adds less than this to the coherence
_MOST_ITERATIONS = 40


class HalfWindow(NamedTuple):
    """How far a window reaches from its centre."""

    samples: int
    x: int  # in traces
    y: int


@inline_kernel
def _cubic(trace: Array, position: Any) -> tuple[Any, Any]:
    """The value and the slope of a padded trace at a fractional sample, by Catmull and Rom's cubic."""
    held = min(max(position, F32(-1)), F32(len(trace) - SPARE_BEFORE - SPARE_AFTER))
    shifted = held + F32(SPARE_BEFORE - 1)  # its whole part is the first of the four samples
    k = np.uint64(np.int32(shifted))
    u = shifted - F32(k)
    a = trace[k]
    b = trace[k + np.uint64(1)]
    c = trace[k + np.uint64(2)]
    d = trace[k + np.uint64(3)]
    linear = F32(0.5) * (c - a)
    quadratic = a - F32(2.5) * b + F32(2) * c - F32(0.5) * d
    cubic = F32(1.5) * (b - c) + F32(0.5) * (d - a)
    value = b + u * (linear + u * (quadratic + u * cubic))
    slope = linear + u * (F32(2) * quadratic + F32(3) * u * cubic)
    return value, slope


@kernel
def plane_wave_terms(padded: Array, dip: Array, step_y: int, step_x: int, tolerance: float, terms: Array) -> None:
    """Fill the (2, y, x, sample) terms of a Gauss-Newton step for the dip between each trace and its neighbour.

    The neighbour is `step_y` and `step_x` traces on, and the two are shifted toward each other by the present `dip`.
    Traces that still differ by more than `tolerance` of their energy count less, or a fault would pass for a dip.
    """
    y_count, x_count, sample_count = dip.shape
    summed_misfit = np.zeros(sample_count + 1)
    summed_energy = np.zeros(sample_count + 1)
    for j in range(y_count):
        for i in range(x_count):
            trace = padded[j, i]
            neighbour = padded[j + step_y, i + step_x]
            for k in range(sample_count):
                half_shift = dip[j, i, k] * F32(0.5)
                here, slope_here = _cubic(trace, F32(k) - half_shift)
                there, slope_there = _cubic(neighbour, F32(k) + half_shift)
                slope = (slope_here + slope_there) * F32(0.5)
                difference = there - here
                terms[DIP_WEIGHT, j, i, k] = slope * slope
                terms[WEIGHTED_DIP, j, i, k] = slope * (slope * dip[j, i, k] - difference)
                summed_misfit[k + 1] = summed_misfit[k] + difference**2
                summed_energy[k + 1] = summed_energy[k] + here * here + there * there
            for k in range(sample_count):
                first = max(k - _MISFIT_HALF_WINDOW, 0)
                end = min(k + _MISFIT_HALF_WINDOW + 1, sample_count)
                allowed = tolerance * (summed_energy[end] - summed_energy[first])
                likeness = F32((allowed / (allowed + summed_misfit[end] - summed_misfit[first] + 1e-300)) ** 2)
                terms[DIP_WEIGHT, j, i, k] *= likeness
                terms[WEIGHTED_DIP, j, i, k] *= likeness


@inline_kernel
def _align_neighbours(padded: Array, dip_x: Array, dip_y: Array, half: HalfWindow, j: int, i: int, out: Array) -> int:
    """Shift the traces about trace (j, i) by its dips, into the columns of (sample, trace) `out`. Give their number.

    The first sample goes into row `half.samples + 1`, so that the window finds zeros beyond both ends.
    """
    y_count, x_count, sample_count = dip_x.shape
    count = 0
    for other_j in range(max(j - half.y, 0), min(j + half.y + 1, y_count)):
        for other_i in range(max(i - half.x, 0), min(i + half.x + 1, x_count)):
            trace = padded[other_j, other_i]
            for k in range(sample_count):
                position = F32(k) + F32(other_i - i) * dip_x[j, i, k] + F32(other_j - j) * dip_y[j, i, k]
                value, _ = _cubic(trace, position)
                out[k + half.samples + 1, count] = value
            count += 1
    return count


@inline_kernel
def _slide_window(covariance: Array, aligned: Array, entering: int, leaving: int, size: int) -> float:
    """Add one row of `aligned` to the covariance of its first `size` traces, and take one out. Give the total energy."""
    energy = 0.0
    for m in range(size):
        new = aligned[entering, m]
        old = aligned[leaving, m]
        for n in range(size):
            covariance[m, n] += new * aligned[entering, n] - old * aligned[leaving, n]
        energy += covariance[m, m]
    return energy


@inline_kernel
def _largest_eigenvalue(covariance: Array, size: int, tolerance: float, vector: Array, product: Array) -> float:
    """The power method on the first `size` rows and columns. It starts from `vector`, and leaves the eigenvector there."""
    for m in range(size):
        vector[m] += _START_LEVEL + _START_RAMP * m
    eigenvalue = 0.0
    iterations = 0
    has_settled = False
    # The loop has no break, with which Numba would count references to the arrays at every call.
    while not has_settled:
        product_squared = vector_squared = 0.0
        for m in range(size):
            total = 0.0
            for n in range(size):
                total += covariance[m, n] * vector[n]
            product[m] = total
            product_squared += total * total
            vector_squared += vector[m] ** 2
        for m in range(size):
            vector[m] = product[m] / (np.sqrt(product_squared) + 1e-300)
        previous = eigenvalue
        eigenvalue = np.sqrt(product_squared / vector_squared)
        iterations += 1
        is_rising = iterations == 1 or eigenvalue - previous > tolerance
        has_settled = not is_rising or iterations == _MOST_ITERATIONS
    return eigenvalue


@kernel
def fill_coherence(padded: Array, dip_x: Array, dip_y: Array, half: HalfWindow, first_row: int, out: Array) -> None:
    """Fill `out` with the coherence of the rows in y from `first_row` on; NaN where the window has no signal.

    It is the largest eigenvalue of the traces' covariance over the sum of all, in a window that follows the dips.
    """
    row_count, x_count, sample_count = out.shape
    window_length = 2 * half.samples + 1
    most_traces = (2 * half.x + 1) * (2 * half.y + 1)
    aligned = np.zeros((sample_count + window_length, most_traces))
    covariance = np.empty((most_traces, most_traces))
    vector = np.empty(most_traces)
    product = np.empty(most_traces)
    for row in range(row_count):
        for i in range(x_count):
            size = _align_neighbours(padded, dip_x, dip_y, half, first_row + row, i, aligned)
            covariance[:] = 0.0
            vector[:] = 0.0
            peak_energy = 0.0
            for k in range(-half.samples, sample_count):  # the window fills before its centre reaches the trace
                energy = _slide_window(covariance, aligned, k + window_length, max(k, 0), size)
                peak_energy = max(peak_energy, energy)
                if k < 0:
                    continue
                largest = 0.0
                if energy > _ENERGY_ROUNDING * peak_energy and size > 1:
                    largest = _largest_eigenvalue(covariance, size, _COHERENCE_TOLERANCE * energy, vector, product)
                out[row, i, k] = min(largest / energy, 1.0) if largest > 0 else np.nan
