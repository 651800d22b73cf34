"""Picks freed of the bias that a moveout formula has over layered ground.

The bias is found by modelling. Dix's formulas turn the picks into layers, and the formula is fitted to the exact times
through those layers. What it gets wrong there is taken off the picks, and that is repeated.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._moveout import fill_times
from azaniso.medium.harmonics import W20, W40
from azaniso.medium.kinematics import reflection_times
from azaniso.medium.layers import Layers
from azaniso.medium.offset_moveout import ETA_RANGE
from azaniso.medium.stiffness import stiffness
from azaniso.numerics.gauss_newton import Solution, gauss_newton, report_unconverged

_OFFSET_COUNT = 12  # to which the formula is fitted, evenly spaced out to the longest
_ROUNDS = 6  # each takes half a step, so they leave about 1 / 2⁶ of the bias

# Noisy picks can give any layers, so these are kept within what rocks can be.
_SHORTEST_INTERVAL = 1e-9  # seconds
_SQUARED_VELOCITY_RANGE = (0.3, 6)  # of the squared NMO velocity at the layer's base
_LAYER_ETA_RANGE = (-0.1, 0.6)

_FIT_STEPS = 4  # the fit starts from the true values, and is nearly linear
_FIT_TOLERANCE = 1e-3  # in eta, and as a share of the velocity
_DERIVATIVE_STEP = 1e-6  # in the same terms


@dataclass(frozen=True)
class ScanAperture:
    """Which offsets a scan used, and with which formula."""

    max_offset: float
    stretch: float  # of its mute; 0 for none
    classic: bool


class Effective(NamedTuple):
    """NMO velocity and eta down to the bases of layers, in arrays of one shape."""

    vnmo: Array
    eta: Array


def unbiased(t0: Array, vnmo: Array, eta: Array, aperture: ScanAperture) -> Effective:
    """The (location, pick) effective values of the layers whose exact moveout a scan would pick as these."""
    result = Effective(vnmo.copy(), eta.copy())
    known = np.isfinite(vnmo + eta).all(axis=1)
    if known.any():
        found = _without_bias(t0[known], Effective(vnmo[known], eta[known]), aperture)
        result.vnmo[known] = found.vnmo
        result.eta[known] = found.eta
    return result


def _without_bias(t0: Array, picked: Effective, aperture: ScanAperture) -> Effective:
    offsets = _scanned_offsets(t0, picked.vnmo, aperture)
    estimate = picked
    for _ in range(_ROUNDS):
        layers = _dix_layers(t0, estimate)
        true = _effective_values(layers, t0)
        fit = _fitted_formula(t0, offsets, _exact_times(layers, offsets), true, aperture.classic)
        vnmo_bias = fit.state.vnmo - true.vnmo
        eta_bias = fit.state.eta - true.eta
        # Half steps: a larger eta brings a larger bias, and whole ones would overshoot.
        estimate = Effective(
            vnmo=(estimate.vnmo + picked.vnmo - vnmo_bias) / 2,
            eta=(estimate.eta + picked.eta - eta_bias) / 2,
        )
    report_unconverged(fit.converged, "corrections for layering", "check those picks, or leave out layered=True")
    return estimate


def _scanned_offsets(t0: Array, vnmo: Array, aperture: ScanAperture) -> Array:
    """(location, pick, offset), out to the longest offset or to the stretch mute of a hyperbola."""
    at_mute = np.full(t0.shape, np.inf)
    if aperture.stretch:
        at_mute = vnmo * t0 * np.sqrt((1 + aperture.stretch) ** 2 - 1)
    longest = np.minimum(aperture.max_offset, at_mute)
    return longest[..., None] * np.linspace(0, 1, _OFFSET_COUNT + 1)[1:]


def _dix_layers(t0: Array, effective: Effective) -> Layers:
    """Acoustic VTI layers between the picks. Times t0, both V² and V⁴ (1 + 8 eta) add over layers."""
    vnmo, eta = effective
    dt = np.maximum(np.diff(t0, axis=1, prepend=0), _SHORTEST_INTERVAL)
    lowest, highest = _SQUARED_VELOCITY_RANGE
    second = np.diff(t0 * vnmo**2, axis=1, prepend=0) / dt
    second = np.clip(second, lowest * vnmo**2, highest * vnmo**2)
    fourth = np.diff(t0 * vnmo**4 * (1 + 8 * eta), axis=1, prepend=0) / dt
    layer_eta = np.clip((fourth / second**2 - 1) / 8, *_LAYER_ETA_RANGE)

    # Times do not depend on delta, so it is taken as 0. Then vp0 is the NMO velocity, and epsilon is eta.
    vp0 = np.sqrt(second)
    zeros = dict.fromkeys(("delta1", "delta2", "delta3", "azimuth"), 0.0)
    return Layers(dt * vp0 / 2, stiffness({"vp0": vp0, "eps1": layer_eta, "eps2": layer_eta, **zeros}))


def _effective_values(layers: Layers, t0: Array) -> Effective:
    second = np.cumsum(layers.interval_times * layers.coefficients[..., W20], axis=1) / t0
    fourth = np.cumsum(layers.interval_times * layers.coefficients[..., W40], axis=1) / t0
    return Effective(np.sqrt(second), (fourth / second**2 - 1) / 8)


def _exact_times(layers: Layers, offsets: Array) -> Array:
    """The time of each pick's own reflection at its (location, pick, offset) offsets."""
    location, pick, _ = np.indices(offsets.shape)
    x = offsets.ravel()
    of_every_base = reflection_times(layers, location.ravel(), x, 0 * x)
    return of_every_base[np.arange(len(x)), pick.ravel()].reshape(offsets.shape)


def _fitted_formula(t0: Array, offsets: Array, times: Array, start: Effective, classic: bool) -> Solution[Effective]:
    """The (location, pick) velocity and eta with which the formula best fits (location, pick, offset) times."""

    def formula(vnmo: Array, eta: Array) -> Array:
        h = (offsets / vnmo[..., None]) ** 2
        result = np.empty(offsets.shape)
        fill_times(np.repeat(t0, _OFFSET_COUNT), h.ravel(), np.repeat(eta, _OFFSET_COUNT), classic, result.reshape(-1))
        return result

    def step(state: Effective, iteration: int) -> tuple[Effective, Array]:
        vnmo, eta = state
        predicted = formula(vnmo, eta)
        by_log_velocity = formula(vnmo * (1 + _DERIVATIVE_STEP), eta) - predicted
        by_eta = formula(vnmo, eta + _DERIVATIVE_STEP) - predicted
        jacobian = np.stack([by_log_velocity, by_eta], axis=-1) / _DERIVATIVE_STEP
        update = (np.linalg.pinv(jacobian) @ (times - predicted)[..., None])[..., 0]
        velocity_update, eta_update = np.moveaxis(update, -1, 0)
        updated = Effective(vnmo * (1 + velocity_update), np.clip(eta + eta_update, *ETA_RANGE))
        change = np.maximum(np.abs(velocity_update), np.abs(updated.eta - eta))
        return updated, change.ravel()

    start = Effective(start.vnmo, np.clip(start.eta, *ETA_RANGE))
    return gauss_newton(step, start, max_steps=_FIT_STEPS, tolerance=_FIT_TOLERANCE)
