"""One event's effective parameters from its times on CMP gathers.

The layers above are stripped off exactly, in the slowness domain, and only the event's own interval is fitted.
A formula for the whole would fail under a slow overburden, such as water, at long offsets.
"""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import FOURTH_TERMS, SECOND, W20
from azaniso.medium.kinematics import intercept_times, rays_through
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import stiffness
from azaniso.moveout.overburden import Overburden, Split
from azaniso.moveout.picks import Intercepts, pick_weight
from azaniso.moveout.routes import HorizonFit, joint_fit, supported_order
from azaniso.numerics.robust import masked_median
from azaniso.picking.mesh import moveout_shapes
from azaniso.velocity.residual_times import straight_ray_angle
from azaniso.velocity.trials import LONG_OFFSET

# The damping of each of the `moveout_shapes`. It grows with their power of offset, which has 1, 3, 5 and 7 harmonics.
_SHAPE_DAMPING = np.repeat([1e-9, 1e-4, 1e-3, 1e-2], [1, 3, 5, 7])
_REWEIGHTINGS = 3
_OUTLIER_MEDIANS = 3  # a time that misses the surface by this many median misfits keeps half its weight
_LEAST_MISFIT = 1e-9  # seconds; keeps 0 / 0 out of the weights of a perfect fit
_DERIVATIVE_STEP = 1e-5  # of the longest offset
_TINY_OFFSET = 1e-30  # stands for the longest offset of a gather that has no picks


@dataclass(frozen=True)
class TimePicks:
    """One event on a batch of gathers, as (location, trace) arrays. A semblance of 0 marks a trace with no pick."""

    x: Array  # the full offset vector
    y: Array
    times: Array  # seconds
    semblance: Array


def _isotropic_layer(velocity: Array) -> Layers:
    """One layer at each location, which continues downward."""
    zeros = dict.fromkeys(("delta1", "delta2", "delta3", "eps1", "eps2", "azimuth"), 0.0)
    return Layers(np.ones((len(velocity), 1)), stiffness({"vp0": velocity[:, None], **zeros}))


def no_layers(count: int) -> Overburden:
    """The overburden of the first event at `count` locations. In time there is no background to shape it."""
    return Overburden(_isotropic_layer(np.ones(count)), known_vp0=False)


def predicted_times(overburden: Overburden, t0: Array, coefficients: Array, x: Array, y: Array) -> Array:
    """The (location, trace) times of an event that has these effective coefficients, under the overburden."""
    times, _, _ = rays_through(overburden.split(t0, coefficients).whole, x, y)
    return times


def fit_times(picks: TimePicks, t0: Array, coefficients: Array, overburden: Overburden, moveout: str) -> HorizonFit:
    """Improve the (location,) `t0` and the (location, 8) effective `coefficients`.

    They need only be rough, since the intercept time t - p . x is stationary in the slowness p.
    """
    split = overburden.split(t0, coefficients)
    px, py = _slownesses(picks, split.whole)
    tau = picks.times - px * picks.x - py * picks.y
    interval_tau = tau - intercept_times(split.above, px, py)
    is_valid = (interval_tau > 0) & (picks.semblance > 0)
    angle = straight_ray_angle(picks.x, picks.y, np.sqrt(coefficients[:, W20, None]), t0[:, None])
    from_surface = Intercepts(
        px=px * is_valid,
        py=py * is_valid,
        tau=np.where(is_valid, tau, 1.0),
        rate=np.ones(tau.shape),
        weight=np.where(is_valid, pick_weight(picks.semblance), 0.0),
        angle=angle,
        azimuth=np.degrees(np.arctan2(py, px)),
    )

    widest_angle = np.where(is_valid, angle, 0).max(axis=1)
    offset_over_depth = 2 * np.tan(np.radians(widest_angle))
    order = np.minimum(supported_order(from_surface), np.where(offset_over_depth < LONG_OFFSET, 2, 4))
    interval = joint_fit(
        replace(from_surface, tau=np.where(is_valid, interval_tau, 1.0)),
        _isotropic_layer(np.sqrt(split.local[:, W20])),
        no_layers(len(t0)),
        order,
        moveout=moveout,
        hyperbolic_excess=_hyperbolic_excess(t0, coefficients, split),
        start=split.local,
    )
    return replace(_with_layers_above(interval, split), picks=from_surface)


def _slownesses(picks: TimePicks, model: Layers) -> tuple[Array, Array]:
    """px and py of each pick, from the slope of the picks themselves.

    That of the `model` alone would feed its errors back into the fit. It only takes out most of the moveout first.
    """
    predicted, px, py = rays_through(model, picks.x, picks.y)
    residual = picks.times - predicted
    weight = np.where(np.isfinite(residual), picks.semblance, 0)
    slope_x, slope_y = _smooth_gradient(residual, weight, picks.x, picks.y)
    return px + slope_x, py + slope_y


def _smooth_gradient(residual: Array, weight: Array, x: Array, y: Array) -> tuple[Array, Array]:
    """The derivatives by x and y of a smooth surface through (location, trace) residual times."""
    longest = np.where(weight > 0, np.hypot(x, y), 0).max(axis=1, keepdims=True)
    longest = np.maximum(longest, _TINY_OFFSET)
    scaled_x = x / longest
    scaled_y = y / longest
    design = _shapes_at(scaled_x, scaled_y)
    surface = _robust_fit(design, np.where(weight > 0, residual, 0), weight)

    def derivative(moved_design: Array) -> Array:
        return ((moved_design - design) @ surface)[..., 0] / (_DERIVATIVE_STEP * longest)

    by_x = derivative(_shapes_at(scaled_x + _DERIVATIVE_STEP, scaled_y))
    by_y = derivative(_shapes_at(scaled_x, scaled_y + _DERIVATIVE_STEP))
    return by_x, by_y


def _shapes_at(x: Array, y: Array) -> Array:
    """The picker's smooth shapes, as polynomials in the offset: it stands for the tangent of their angle."""
    return moveout_shapes(np.degrees(np.arctan(np.hypot(x, y))), np.degrees(np.arctan2(y, x)))


def _robust_fit(design: Array, data: Array, weight: Array) -> Array:
    """The (location, shape, 1) damped least-squares fit to (location, trace) data, with Cauchy's weights on outliers."""
    data = data[..., None]
    robust = weight
    for _ in range(_REWEIGHTINGS):
        weighted = design.transpose(0, 2, 1) * robust[:, None]
        solution = np.linalg.solve(weighted @ design + np.diag(_SHAPE_DAMPING), weighted @ data)
        misfit = np.abs(data - design @ solution)[..., 0]
        median_misfit = np.nan_to_num(masked_median(misfit, weight > 0))[:, None]
        robust = weight / (1 + (misfit / (_OUTLIER_MEDIANS * median_misfit + _LEAST_MISFIT)) ** 2)
    return solution


def _hyperbolic_excess(t0: Array, coefficients: Array, split: Split) -> Array:
    """The excess E that the interval would need for the moveout from the surface to be a plain ellipse."""
    hyperbolic = harmonics.from_excess(coefficients[:, SECOND], np.zeros((len(t0), FOURTH_TERMS)))
    interval = (t0[:, None] * hyperbolic - split.moments) / (t0 - split.top)[:, None]
    return harmonics.excess(interval)


def _with_layers_above(interval: HorizonFit, split: Split) -> HorizonFit:
    """Effective values from those of the interval. Times t0, the coefficients add over layers."""
    t0 = split.top + interval.t0
    coefficients = (split.moments + interval.t0[:, None] * interval.coefficients) / t0[:, None]
    covariance = interval.covariance * ((interval.t0 / t0) ** 2)[:, None, None]
    return replace(interval, t0=t0, coefficients=coefficients, covariance=covariance)
