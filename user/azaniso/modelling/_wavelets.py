import math

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel

_HALF_LENGTH = 1.5  # periods; the wavelet is under 1e-8 beyond


@kernel
def add_rickers(gather: Array, centre: Array, period: Array, amplitude: Array) -> None:
    """Add a Ricker wavelet for each (trace, event); `centre` and `period` are in samples, and NaN adds none."""
    for j in range(centre.shape[0]):
        for k in range(centre.shape[1]):
            reach = _HALF_LENGTH * period[j, k]
            if -reach < centre[j, k] < gather.shape[1] + reach:
                for i in range(max(0, int(centre[j, k] - reach)), min(gather.shape[1], int(centre[j, k] + reach) + 2)):
                    square = (math.pi * (i - centre[j, k]) / period[j, k]) ** 2
                    gather[j, i] += amplitude[j, k] * (1 - 2 * square) * math.exp(-square)
