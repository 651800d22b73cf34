"""The phase shift of one depth step in an acoustic VTI medium, for one-way continuation.

With k the horizontal wavenumber, the vertical one is

    kz = (omega / vp0) sqrt(1 - y / (1 - 2 eta y)),   y = vp0² (1 + 2 delta) k² / omega²

The square root is called the cosine here, since in an isotropic medium it is that of the wave's angle from the vertical.
"""

import math

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel

# The places of the parameters in a medium, and on the first axis of a model.
VP0 = 0
ETA = 1
DELTA = 2
NO_DERIVATIVE = -1  # in place of one of those, it asks for the shift itself

# Waves fade out as their squared cosine falls below this, which is beyond 78 degrees. The shift then has a derivative
# everywhere, which the square root lacks at the horizontal.
_FADE = 0.04


@kernel
def fill_shifts(omega: Array, k: Array, medium: Array, dz: float, by: int, table: Array) -> None:
    """Fill the complex (frequency, k) `table` with exp(i dz (kz - omega / vp0)), or with its derivative.

    `omega` is in radians per second, and `k`, which must rise, in radians per unit of `dz`. `medium` holds vp0, eta
    and delta. `by` is the parameter to differentiate by, or NO_DERIVATIVE. Evanescent waves get 0.
    """
    vp0 = medium[VP0]
    eta = medium[ETA]
    delta = medium[DELTA]
    table[:] = 0
    for f in range(len(omega)):
        vertical_phase = dz * omega[f] / vp0
        y_per_k2 = vp0 * vp0 * (1 + 2 * delta) / omega[f] ** 2
        for j in range(len(k)):
            y = y_per_k2 * k[j] * k[j]
            if y * (1 + 2 * eta) >= 1:  # This is the first zero of kz. Past it lies a spurious branch.
                break
            gain = 1 / (1 - 2 * eta * y)
            cosine2 = 1 - y * gain
            cosine = math.sqrt(cosine2)
            ramp = min(cosine2 / _FADE, 1.0)
            phase = vertical_phase * (cosine - 1)
            shift = complex(math.cos(phase), math.sin(phase))
            amplitude = ramp * ramp * (3 - 2 * ramp)
            if by < 0:
                table[f, j] = amplitude * shift
                continue

            # The derivatives of the squared cosine by the three parameters differ only in this factor.
            if by == VP0:
                factor = 1 / vp0
            elif by == ETA:
                factor = y
            else:
                factor = 1 / (1 + 2 * delta)
            cosine2_slope = -2 * y * gain * gain * factor
            slope_of_vertical = phase / vp0 if by == VP0 else 0.0
            phase_slope = vertical_phase * cosine2_slope / (2 * cosine) - slope_of_vertical
            amplitude_slope = 6 * ramp * (1 - ramp) * cosine2_slope / _FADE
            table[f, j] = complex(amplitude_slope, amplitude * phase_slope) * shift
