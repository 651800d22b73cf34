"""Where a gather's traces break off or jump. A whitening filter would ring there, so they are smoothed over first."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from azaniso.data.axis import Array
from azaniso.layerfit.rings import Rings

_LEAST_JUMP = 0.02  # in log velocity, from one sample to the next
_TREND_SAMPLES = 5  # A change that lasts for most of these is a gradient.
_SEAM_SAMPLES = 2.0  # the standard deviation of a seam's width: that of the interpolation across it
_SAMPLES_TO_A_SEAM = 30  # A rough model keeps only its largest jumps, so that most of the trace is left.
_FULL_WEIGHT = 1.01  # A little over 1, so that where all traces of a ring have a seam, all count alike.


def live_range(gather: Array, times: Array) -> tuple[Array, Array]:
    """The times of each trace's first and last samples that are not zero, as (trace, 1). Beyond them it is muted."""
    is_filled = gather != 0
    first_sample = is_filled.argmax(axis=1)
    last_sample = len(times) - 1 - is_filled[:, ::-1].argmax(axis=1)
    first = np.where(is_filled.any(axis=1), times[first_sample], np.inf)
    return first[:, None], times[last_sample, None]


def tapered(gather: Array, times: Array, length: float) -> Array:
    """The gather, brought smoothly to zero over so many seconds at both ends of each trace."""
    first, last = live_range(gather, times)
    from_nearer_end = np.minimum(times - first, last - times)
    ramp = np.clip(from_nearer_end / length, 0, 1).astype(np.float32)
    return gather * ramp**2 * (3 - 2 * ramp)


def seams_of(velocity: Array) -> Array:
    """For each depth sample, 1 at a jump in the migration velocity and 0 away from any.

    The slowness of an angle jumps with the velocity, so a trace there is two pieces of different wavefields.
    """
    # A centred difference shows half of a jump on each of two samples.
    change = np.gradient(np.log(velocity)) * 2
    jump = np.abs(change - median_filter(change, _TREND_SAMPLES))
    among_largest = np.quantile(jump, 1 - 2 / _SAMPLES_TO_A_SEAM)
    is_seam = jump > max(_LEAST_JUMP, among_largest)
    blurred = gaussian_filter1d(is_seam.astype(np.float32), _SEAM_SAMPLES)
    return np.minimum(2 * _SEAM_SAMPLES * blurred, 1)


def patched(flat: Array, seams: Array, rings: Rings) -> tuple[Array, Array]:
    """The (trace, sample) gather with each seam filled from the rest of its ring, and the (ring, sample) share left."""
    live = flat != 0
    seams = live * np.clip(seams, 0, 1)
    weight = live * (_FULL_WEIGHT - seams)
    ring_mean = rings.sums(weight * flat) / np.maximum(rings.sums(weight), 1e-6)
    intact = 1 - rings.sums(seams) / np.maximum(rings.sums(live), 1)
    return flat + seams * (ring_mean[rings.ring] - flat), intact
