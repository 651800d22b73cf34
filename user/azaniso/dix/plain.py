"""Dix's own formula for interval velocity and eta, which magnifies the noise of the picks in thin layers.

The products t0 V² and t0 V⁴ (1 + 8 eta) add from layer to layer. The difference of each between a layer's base and
its top, over the layer's two-way time, is the layer's own v² or v⁴ (1 + 8 eta).
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import tally
from azaniso.dix.flags import GOOD, NOT_PHYSICAL, flags_of
from azaniso.dix.functions import ETA, SAME_EVENT, VELOCITY, Functions


def plain_dix(functions: Functions, bases: Array | None) -> dict[str, Array]:
    """(location, layer) columns, from differences between the `bases` or else between one pick and the next."""
    t0 = functions.t0 if bases is None else bases
    square = np.exp(2 * _interpolated(functions, VELOCITY, t0))
    eta = _interpolated(functions, ETA, t0)
    dt = np.diff(t0, axis=1, prepend=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        second = np.diff(t0 * square, axis=1, prepend=0) / dt
        fourth = np.diff(t0 * square**2 * (1 + 8 * eta), axis=1, prepend=0) / dt
        flag = flags_of(is_measured=np.isfinite(second), is_physical=second > 0)
        tally(flag == NOT_PHYSICAL, "layers have a negative squared velocity, and are NaN with flag 2")
        second = np.where(flag == GOOD, second, np.nan)
        return {
            "t0": t0,
            "vnmo": np.sqrt(second),
            "gradient": np.where(flag == GOOD, 0.0, np.nan),
            "eta": (fourth / second**2 - 1) / 8,
            "dt": dt,
            "flag": flag.astype(float),
        }


def _interpolated(functions: Functions, kind: int, t0: Array) -> Array:
    """One kind of pick at these (location, layer) times; NaN below a location's last pick."""
    result = np.full(t0.shape, np.nan)
    for location, wanted in enumerate(t0):
        live = functions.weight[location, kind] > 0
        if live.any():
            times = functions.t0[location, live]
            values = np.interp(wanted, times, functions.values[location, kind, live])
            result[location] = np.where(wanted <= times[-1] + SAME_EVENT, values, np.nan)
    return result
