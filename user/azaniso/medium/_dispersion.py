"""The phase shift of one depth step in an acoustic VTI medium.

kz = (omega / vp0) sqrt(1 - y / (1 - 2 eta y)),   y = vp0² (1 + 2 delta) k² / omega²
"""

import math

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel

VP0, ETA, DELTA = range(3)
_FADE = 0.04  # of (kz vp0 / omega)²: the steepest waves fade out, so that the shift has a derivative everywhere


@kernel
def fill_shifts(omega: Array, k: Array, medium: Array, dz: float, by: int, table: Array) -> None:
    """(frequency, k) exp(i dz (kz - omega / vp0)) for rising k or, if `by` names a parameter, its derivative."""
    vp0, eta, delta = medium[VP0], medium[ETA], medium[DELTA]
    table[:] = 0
    for f in range(len(omega)):
        vertical, scale = dz * omega[f] / vp0, vp0 * vp0 * (1 + 2 * delta) / omega[f] ** 2
        for j in range(len(k)):
            y = scale * k[j] * k[j]
            if y * (1 + 2 * eta) >= 1:  # the first zero; past it lies a spurious branch
                break
            gain = 1 / (1 - 2 * eta * y)
            cosine, open_ = math.sqrt(1 - y * gain), min((1 - y * gain) / _FADE, 1.0)
            phase = vertical * (cosine - 1)
            shift, amplitude = complex(math.cos(phase), math.sin(phase)), open_ * open_ * (3 - 2 * open_)
            if by < 0:
                table[f, j] = amplitude * shift
                continue
            change = -2 * y * gain * gain * (1 / vp0 if by == VP0 else y if by == ETA else 1 / (1 + 2 * delta))
            turn = vertical * change / (2 * cosine) - (phase / vp0 if by == VP0 else 0.0)
            table[f, j] = complex(6 * open_ * (1 - open_) * change / _FADE, amplitude * turn) * shift
