"""Where a gather's traces break off or jump. A whitening filter would ring there, so they are eased first."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from azaniso.data.axis import Array
from azaniso.layerfit.rings import Rings

_LEAST_JUMP = 0.02  # in log velocity, from one sample to the next
_TREND_SAMPLES = 5  # a change that lasts for most of these is a gradient
_SEAM_SAMPLES = 2.0  # the standard deviation of a seam's width: that of the interpolation across it
_SAMPLES_TO_A_SEAM = 30  # a rough model keeps only its largest jumps, so that most of the trace is left


def live_range(gather: Array, times: Array) -> tuple[Array, Array]:
    """The times of each trace's first and last samples that are not zero, as (trace, 1). Beyond them it is muted."""
    filled = gather != 0
    first = np.where(filled.any(axis=1), times[filled.argmax(axis=1)], np.inf)
    last = times[::-1][filled[:, ::-1].argmax(axis=1)]
    return first[:, None], last[:, None]


def tapered(gather: Array, times: Array, length: float) -> Array:
    """The gather, brought to zero over so many seconds at both ends of each trace."""
    first, last = live_range(gather, times)
    inside = np.clip(np.minimum(times - first, last - times) / length, 0, 1).astype(np.float32)
    return gather * inside**2 * (3 - 2 * inside)


def seams_of(velocity: Array) -> Array:
    """For each depth sample, 1 at a jump in the migration velocity and 0 away from any.

    The slowness of an angle jumps with the velocity, so a trace there is two pieces of different wavefields.
    """
    change = np.gradient(np.log(velocity)) * 2
    jump = np.abs(change - median_filter(change, _TREND_SAMPLES))
    is_seam = jump > max(_LEAST_JUMP, np.quantile(jump, 1 - 2 / _SAMPLES_TO_A_SEAM))
    spread = gaussian_filter1d(is_seam.astype(np.float32), _SEAM_SAMPLES)
    return np.minimum(2 * _SEAM_SAMPLES * spread, 1)


def patched(flat: Array, seams: Array, rings: Rings) -> tuple[Array, Array]:
    """The (trace, sample) gather with each seam filled from the rest of its ring, and the (ring, sample) share left."""
    live = flat != 0
    seams = live * np.clip(seams, 0, 1)
    weight = live * (1.01 - seams)  # where all have a seam, all count alike
    mean = rings.sums(weight * flat) / np.maximum(rings.sums(weight), 1e-6)
    intact = 1 - rings.sums(seams) / np.maximum(rings.sums(live), 1)
    return flat + seams * (mean[rings.ring] - flat), intact
