"""One event's effective parameters from its times on a CMP gather. Arrays are (location, trace).

The layers above are stripped off exactly, in the slowness domain, and only the event's own interval is fitted.
A formula for the whole would fail under a slow overburden, such as water, at long offsets.
"""

from dataclasses import replace

import numpy as np

from azaniso.core.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import SECOND
from azaniso.medium.kinematics import intercept_times, rays_through
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import stiffness
from azaniso.moveout.overburden import Overburden
from azaniso.moveout.picks import Intercepts, pick_weight
from azaniso.moveout.routes import HorizonFit, joint_fit, supported_order
from azaniso.velocity.vpick import LONG_OFFSET


def _uniform(velocity: Array) -> Layers:
    isotropic = dict.fromkeys(("delta1", "delta2", "delta3", "eps1", "eps2", "azimuth"), 0.0)
    return Layers(np.ones((len(velocity), 1)), stiffness({"vp0": velocity[:, None], **isotropic}))


def no_layers(count: int) -> Overburden:
    return Overburden(_uniform(np.ones(count)), known_vp0=False)


def predicted_times(overburden: Overburden, t0: Array, coefficients: Array, x: Array, y: Array) -> Array:
    return rays_through(overburden.split(t0, coefficients).whole, x, y)[0]


def fit_times(
    x: Array,
    y: Array,
    times: Array,
    semblance: Array,
    t0: Array,
    coefficients: Array,
    overburden: Overburden,
    moveout: str,
) -> HorizonFit:
    """Improve `t0` and the `coefficients`. They need only be rough: t - p . x is stationary in the slowness."""
    split = overburden.split(t0, coefficients)
    _, px, py = rays_through(split.whole, x, y)
    tau = times - px * x - py * y
    own = tau - intercept_times(split.above, px, py)
    valid = (own > 0) & (semblance > 0)
    angle = np.degrees(np.arctan2(np.hypot(x, y), (np.sqrt(coefficients[:, 0]) * t0)[:, None]))
    weight, azimuth = np.where(valid, pick_weight(semblance), 0.0), np.degrees(np.arctan2(py, px))
    picks = Intercepts(px * valid, py * valid, np.where(valid, tau, 1.0), np.ones(x.shape), weight, angle, azimuth)
    ratio = 2 * np.tan(np.radians(np.where(valid, angle, 0).max(axis=1)))
    order = np.minimum(supported_order(picks), np.where(ratio < LONG_OFFSET, 2, 4))

    plain = harmonics.from_excess(coefficients[:, SECOND], np.zeros((len(t0), 5)))
    to_hyperbola = harmonics.excess((t0[:, None] * plain - split.moments) / (t0 - split.top)[:, None])
    stripped, background = replace(picks, tau=np.where(valid, own, 1.0)), _uniform(np.sqrt(split.local[:, 0]))
    fit = joint_fit(stripped, background, no_layers(len(t0)), order, moveout, to_hyperbola)
    total = split.top + fit.t0
    effective = (split.moments + fit.t0[:, None] * fit.coefficients) / total[:, None]
    covariance = fit.covariance * ((fit.t0 / total) ** 2)[:, None, None]
    return replace(fit, picks=picks, t0=total, coefficients=effective, covariance=covariance)
