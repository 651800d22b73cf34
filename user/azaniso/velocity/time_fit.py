"""One event's effective parameters from its times on a CMP gather. Arrays are (location, trace).

The layers above are stripped off exactly, in the slowness domain, and only the event's own interval is fitted.
A formula for the whole would fail under a slow overburden, such as water, at long offsets.
"""

from dataclasses import replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import SECOND
from azaniso.medium.kinematics import intercept_times, rays_through
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import stiffness
from azaniso.moveout.overburden import Overburden
from azaniso.moveout.picks import Intercepts, pick_weight
from azaniso.moveout.routes import HorizonFit, joint_fit, supported_order
from azaniso.numerics.robust import masked_median
from azaniso.picking.mesh import moveout_shapes
from azaniso.velocity.vpick import LONG_OFFSET


def _uniform(velocity: Array) -> Layers:
    isotropic = dict.fromkeys(("delta1", "delta2", "delta3", "eps1", "eps2", "azimuth"), 0.0)
    return Layers(np.ones((len(velocity), 1)), stiffness({"vp0": velocity[:, None], **isotropic}))


def no_layers(count: int) -> Overburden:
    return Overburden(_uniform(np.ones(count)), known_vp0=False)


def predicted_times(overburden: Overburden, t0: Array, coefficients: Array, x: Array, y: Array) -> Array:
    return rays_through(overburden.split(t0, coefficients).whole, x, y)[0]


def _slopes_of(residual: Array, weight: Array, x: Array, y: Array) -> list[Array]:
    """The gradient of a smooth surface through the residual times, fitted robustly."""
    reach = np.maximum(np.where(weight > 0, np.hypot(x, y), 0).max(axis=1, keepdims=True), 1e-30)

    def shapes(dx: float, dy: float) -> Array:
        east, north = x / reach + dx, y / reach + dy
        return moveout_shapes(np.degrees(np.arctan(np.hypot(east, north))), np.degrees(np.arctan2(north, east)))

    design, data, trust = shapes(0, 0), np.where(weight > 0, residual, 0)[..., None], weight
    ridge = np.diag(np.repeat([1e-9, 1e-4, 1e-3, 1e-2], [1, 3, 5, 7]))
    for _ in range(3):
        weighted = design.transpose(0, 2, 1) * trust[:, None]
        surface = np.linalg.solve(weighted @ design + ridge, weighted @ data)
        misfit = np.abs(data - design @ surface)[..., 0]
        trust = weight / (1 + (misfit / (3 * np.nan_to_num(masked_median(misfit, weight > 0))[:, None] + 1e-9)) ** 2)
    return [((shapes(*step) - design) @ surface)[..., 0] / (1e-5 * reach) for step in ((1e-5, 0), (0, 1e-5))]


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
    predicted, px, py = rays_through(split.whole, x, y)
    # The slowness is the slope of the picks themselves. That of the model would feed its errors back into the fit.
    slopes = _slopes_of(times - predicted, np.where(np.isfinite(times - predicted), semblance, 0), x, y)
    px, py = px + slopes[0], py + slopes[1]
    tau = times - px * x - py * y
    own = tau - intercept_times(split.above, px, py)
    valid = (own > 0) & (semblance > 0)
    angle = np.degrees(np.arctan2(np.hypot(x, y), (np.sqrt(coefficients[:, 0]) * t0)[:, None]))
    weight, azimuth = np.where(valid, pick_weight(semblance), 0.0), np.degrees(np.arctan2(py, px))
    picks = Intercepts(
        px=px * valid,
        py=py * valid,
        tau=np.where(valid, tau, 1.0),
        rate=np.ones(x.shape),
        weight=weight,
        angle=angle,
        azimuth=azimuth,
    )
    ratio = 2 * np.tan(np.radians(np.where(valid, angle, 0).max(axis=1)))
    order = np.minimum(supported_order(picks), np.where(ratio < LONG_OFFSET, 2, 4))

    plain = harmonics.from_excess(coefficients[:, SECOND], np.zeros((len(t0), 5)))
    to_hyperbola = harmonics.excess((t0[:, None] * plain - split.moments) / (t0 - split.top)[:, None])
    stripped, background = replace(picks, tau=np.where(valid, own, 1.0)), _uniform(np.sqrt(split.local[:, 0]))
    fit = joint_fit(
        stripped,
        background,
        no_layers(len(t0)),
        order,
        moveout=moveout,
        hyperbolic_excess=to_hyperbola,
        start=split.local,
    )
    total = split.top + fit.t0
    effective = (split.moments + fit.t0[:, None] * fit.coefficients) / total[:, None]
    covariance = fit.covariance * ((fit.t0 / total) ** 2)[:, None, None]
    return replace(fit, picks=picks, t0=total, coefficients=effective, covariance=covariance)
