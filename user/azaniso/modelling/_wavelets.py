"""The kernel that puts Ricker wavelets on traces."""

import math

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel

# Beyond this many periods from its peak, the wavelet is under 1e-8.
_HALF_LENGTH = 1.5


@kernel
def add_rickers(gather: Array, centre: Array, period: Array, amplitude: Array) -> None:
    """Add a zero-phase Ricker wavelet to `gather` (trace, sample) for each event.

    `centre`, `period` and the peak `amplitude` are (trace, event), and the first two are in samples. An event whose
    centre is NaN adds nothing.
    """
    samples = gather.shape[1]
    for j in range(centre.shape[0]):
        for k in range(centre.shape[1]):
            reach = _HALF_LENGTH * period[j, k]
            if -reach < centre[j, k] < samples + reach:
                start = max(0, int(centre[j, k] - reach))
                stop = min(samples, int(centre[j, k] + reach) + 2)
                for i in range(start, stop):
                    square = (math.pi * (i - centre[j, k]) / period[j, k]) ** 2
                    gather[j, i] += amplitude[j, k] * (1 - 2 * square) * math.exp(-square)
