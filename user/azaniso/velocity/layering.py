"""Picks freed of the bias that a moveout formula has over layered ground."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._moveout import fill_times
from azaniso.medium.kinematics import reflection_times
from azaniso.medium.layers import Layers
from azaniso.medium.offset_moveout import ETA_RANGE
from azaniso.medium.stiffness import stiffness

_OFFSETS = np.linspace(0, 1, 13)[1:]


def _dix_layers(t0: Array, vnmo: Array, eta: Array) -> Layers:
    """Acoustic layers between the picks, kept within what rocks can be."""
    dt = np.maximum(np.diff(t0, axis=1, prepend=0), 1e-9)
    square = np.clip(np.diff(t0 * vnmo**2, axis=1, prepend=0) / dt, 0.3 * vnmo**2, 6 * vnmo**2)
    own = np.clip((np.diff(t0 * vnmo**4 * (1 + 8 * eta), axis=1, prepend=0) / dt / square**2 - 1) / 8, -0.1, 0.6)
    zero = dict.fromkeys(("delta1", "delta2", "azimuth"), 0.0)
    return Layers(
        dt * np.sqrt(square) / 2, stiffness({"vp0": np.sqrt(square), "eps1": own, "eps2": own, "delta3": 0.0, **zero})
    )


def _best_fit(t0: Array, x: Array, times: Array, vnmo: Array, eta: Array, classic: bool) -> tuple[Array, Array]:
    """The formula's velocity and eta for (pick, offset) times."""

    def formula(v: Array, e: Array) -> Array:
        out = np.empty(x.shape)
        fill_times(
            np.repeat(t0, x.shape[1]),
            ((x / v[:, None]) ** 2).ravel(),
            np.repeat(e, x.shape[1]),
            classic,
            out.reshape(-1),
        )
        return out

    for _ in range(4):
        fitted = formula(vnmo, eta)
        slopes = (
            np.stack([formula(vnmo * (1 + 1e-6), eta) - fitted, formula(vnmo, eta + 1e-6) - fitted], axis=-1) / 1e-6
        )
        step = (np.linalg.pinv(slopes) @ (times - fitted)[..., None])[..., 0]
        vnmo, eta = vnmo * (1 + step[:, 0]), np.clip(eta + step[:, 1], *ETA_RANGE)
    return vnmo, eta


def unbiased(
    t0: Array, vnmo: Array, eta: Array, max_offset: float, stretch: float, classic: bool
) -> tuple[Array, Array]:
    """The (location, pick) effective values of the layers whose exact moveout a scan would pick as these."""
    known = np.isfinite(vnmo + eta).all(axis=1)
    t0, picked = t0[known], (vnmo[known], eta[known])
    count, rows = t0.shape
    reach = np.minimum(max_offset, picked[0] * t0 * np.sqrt((1 + stretch) ** 2 - 1) if stretch else np.inf)
    x = reach.reshape(-1, 1) * _OFFSETS
    location, row = (np.repeat(index.ravel(), len(_OFFSETS)) for index in np.indices((count, rows)))
    v, e = picked
    for _ in range(6 if count else 0):
        layers = _dix_layers(t0, v, e)
        times = reflection_times(layers, location, x.ravel(), 0 * x.ravel())[np.arange(x.size), row].reshape(x.shape)
        second, fourth = (np.cumsum(layers.interval_times * layers.coefficients[..., k], axis=1) / t0 for k in (0, 3))
        own = np.sqrt(second), (fourth / second**2 - 1) / 8
        apparent = _best_fit(t0.ravel(), x, times, own[0].ravel(), np.clip(own[1].ravel(), *ETA_RANGE), classic)
        # Half steps: a larger eta brings a larger bias, and whole ones would overshoot.
        v, e = (
            (old + pick - (seen.reshape(t0.shape) - true)) / 2
            for old, pick, seen, true in zip((v, e), picked, apparent, own, strict=True)
        )
    vnmo, eta = vnmo.copy(), eta.copy()
    vnmo[known], eta[known] = v, e
    return vnmo, eta
