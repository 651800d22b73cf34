"""Kernels of coherence. Volumes are (y, x, sample), and dips are in samples per trace."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel

F = np.float32


@inline_kernel
def _cubic(trace: Array, position: np.float32) -> tuple[np.float32, np.float32]:
    """Value and slope. The trace has two spare samples before it, and three after."""
    position = min(max(position, F(-1)), F(len(trace) - 5)) + F(1)
    k = np.uint64(np.int32(position))
    u = position - F(k)
    a, b, c, d = trace[k], trace[k + np.uint64(1)], trace[k + np.uint64(2)], trace[k + np.uint64(3)]
    first, second, third = F(0.5) * (c - a), a - F(2.5) * b + F(2) * c - F(0.5) * d, F(1.5) * (b - c) + F(0.5) * (d - a)
    return b + u * (first + u * (second + u * third)), first + u * (F(2) * second + F(3) * u * third)


@kernel
def plane_wave_terms(padded: Array, dip: Array, dj: int, di: int, tolerance: float, terms: Array) -> None:
    """Between each trace and the next, shifted together by `dip`: Gauss-Newton's weight, and the new dip times it.

    Traces that still differ by more than `tolerance` of their energy count less, or a fault would pass for a dip.
    """
    count = dip.shape[2]
    misfit, energy = np.zeros(count + 1), np.zeros(count + 1)
    for j in range(dip.shape[0]):
        for i in range(dip.shape[1]):
            here, there = padded[j, i], padded[j + dj, i + di]
            for k in range(count):
                (a, slope_a), (b, slope_b) = (
                    _cubic(here, F(k) - dip[j, i, k] * F(0.5)),
                    _cubic(there, F(k) + dip[j, i, k] * F(0.5)),
                )
                slope = (slope_a + slope_b) * F(0.5)
                terms[0, j, i, k], terms[1, j, i, k] = slope * slope, slope * (slope * dip[j, i, k] - (b - a))
                misfit[k + 1], energy[k + 1] = misfit[k] + (b - a) ** 2, energy[k] + a * a + b * b
            for k in range(count):
                low, high = max(k - 6, 0), min(k + 7, count)
                allowed = tolerance * (energy[high] - energy[low])
                weight = F((allowed / (allowed + misfit[high] - misfit[low] + 1e-300)) ** 2)
                terms[0, j, i, k] *= weight
                terms[1, j, i, k] *= weight


@kernel
def fill_coherence(padded: Array, dip_x: Array, dip_y: Array, halves: Array, first_row: int, out: Array) -> None:
    """The largest eigenvalue of the traces' covariance over its sum, in a window that follows the dip."""
    count, half = out.shape[2], halves[0]
    most = (2 * halves[1] + 1) * (2 * halves[2] + 1)
    window = np.zeros((count + 2 * half + 1, most))
    covariance, vector, image = np.empty((most, most)), np.empty(most), np.empty(most)
    for j in range(first_row, first_row + len(out)):
        for i in range(out.shape[1]):
            size = 0
            for b in range(max(j - halves[2], 0), min(j + halves[2] + 1, padded.shape[0])):
                for a in range(max(i - halves[1], 0), min(i + halves[1] + 1, padded.shape[1])):
                    for k in range(count):
                        window[k + half + 1, size] = _cubic(
                            padded[b, a], F(k) + F(a - i) * dip_x[j, i, k] + F(b - j) * dip_y[j, i, k]
                        )[0]
                    size += 1
            covariance[:], vector[:], peak = 0.0, 0.0, 0.0
            for k in range(-half, count):
                energy, gone = 0.0, max(k, 0)
                for m in range(size):
                    new, old = window[k + 2 * half + 1, m], window[gone, m]
                    for n in range(size):
                        covariance[m, n] += new * window[k + 2 * half + 1, n] - old * window[gone, n]
                    energy += covariance[m, m]
                peak = max(peak, energy)
                if k < 0:
                    continue
                largest = 0.0
                if energy > 1e-12 * peak and size > 1:
                    for m in range(size):  # from the sample before, with a little of everything
                        vector[m] += 0.02 + 0.002 * m
                    for iteration in range(40):
                        length = before = 0.0
                        for m in range(size):
                            total = 0.0
                            for n in range(size):
                                total += covariance[m, n] * vector[n]
                            image[m], length, before = total, length + total * total, before + vector[m] ** 2
                        for m in range(size):
                            vector[m] = image[m] / (np.sqrt(length) + 1e-300)
                        gain, largest = np.sqrt(length / before) - largest, np.sqrt(length / before)
                        if iteration and not gain > 1e-4 * energy:
                            break
                out[j - first_row, i, k] = min(largest / energy, 1.0) if largest > 0 else np.nan
