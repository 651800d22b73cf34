"""This module predicts what the moveout holds beyond the eight parameters, from a working model of the layers.

Sixth and higher orders bias V2 and V4 if they are ignored, and make them noisy if they are fitted freely. Most
of them follow from the layering, which the horizons above and the background reveal.

The working model comes from the generalized Dix relation. A horizon's *moments* are its eight Fourier coefficients
times its t0. They add over layers, so an interval has the moments of its base less those of its top.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.background_layers import lumped
from azaniso.medium.harmonics import FOURTH, SECOND, W20, W22C, W22S, W40
from azaniso.medium.kinematics import intercept_times
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import SHEAR_SPREAD, USUAL_SHEAR, stiffness
from azaniso.moveout.intercepts import Intercepts
from azaniso.moveout.rational import rational_times

_ETA_RANGE = (-0.25, 0.8)  # of a working layer, so that a noisy fourth order predicts no wild higher ones
# An interval joins the one above it if it is so thin that it is mostly noise, or if no rock is like it.
_THINNEST = 0.12  # of the whole time
_STRONGEST_ELLIPSE = 0.6  # its 2psi term of V2² over its mean; at this value the fast velocity is twice the slow
_SLOWEST = 0.15  # its V2² over that of the whole overburden
# The remainder is linearised in (vs0 / vp0)², between an acoustic medium and so many spreads above the usual.
_FEWEST_SPREADS = -USUAL_SHEAR / SHEAR_SPREAD
_MOST_SPREADS = 1.5
_SPREAD_STEP = 0.5


@dataclass(frozen=True)
class Remainder:
    """What the rational formula misses of tau, as (location, pick) times."""

    usual: Array  # in rocks with the usual vs0
    by_shear: Array  # the change of that for one spread of (vs0 / vp0)²

    @staticmethod
    def zero(picks: Intercepts) -> "Remainder":
        nothing = np.zeros(picks.tau.shape)
        return Remainder(usual=nothing, by_shear=nothing)


@dataclass(frozen=True)
class Split:
    """A working model down to a horizon, and the part of it `above` the horizon's own interval."""

    whole: Layers
    above: Layers
    top: Array  # (location,): the time through the layers above
    moments: Array  # (location, 8): their coefficients times their times
    local: Array  # (location, 8): the interval's coefficients


@dataclass(frozen=True)
class _Model:
    """Working layers. A layer that a location lacks has no time there."""

    times: Array  # (location, layer), two-way
    vp0: Array  # (location, layer)
    coefficients: Array  # (location, layer, 8)

    def on_top_of(self, lower: "_Model", where: Array) -> "_Model":
        """These layers, then the lower ones at the locations `where`; less those with no thickness anywhere."""
        lower_times = np.where(where[:, None], lower.times, 0)
        times = np.concatenate([self.times, lower_times], axis=1)
        vp0 = np.concatenate([self.vp0, lower.vp0], axis=1)
        coefficients = np.concatenate([self.coefficients, lower.coefficients], axis=1)
        used = (times > 0).any(axis=0)
        return _Model(times[:, used], vp0[:, used], coefficients[:, used])

    def layers(self, shear_ratio: Array | float) -> Layers:
        """The orthorhombic layers that come nearest to these coefficients, given their (vs0 / vp0)²."""
        parameters = harmonics.layer_of(self.coefficients, self.vp0, shear_ratio, _ETA_RANGE)
        thickness = np.where(self.times > 0, self.times * self.vp0 / 2, 0)
        return Layers(thickness, stiffness(parameters))

    def moments_of(self, layers: Layers) -> Array:
        """The (location, 8) moments at the base of this model's `layers`."""
        times = self.times[..., None]
        return np.where(times > 0, times * layers.coefficients, 0).sum(axis=1)

    def beyond_fourth_order(self, picks: Intercepts, spreads: Array) -> Array:
        """The exact intercept times less the rational formula's, with (vs0 / vp0)² so many `spreads` from the usual."""
        shear_ratio = USUAL_SHEAR + SHEAR_SPREAD * spreads
        layers = self.layers(shear_ratio[:, None])
        t0 = self.times.sum(axis=1)
        exact = intercept_times(layers, picks.px, picks.py)
        approximate = rational_times(picks, t0, self.moments_of(layers) / t0[:, None])
        return np.nan_to_num(exact - approximate)


@dataclass(frozen=True)
class _Horizon:
    """A horizon that has been fitted, and the working model down to it."""

    model: _Model
    t0: Array  # (location,); NaN where it was not measured
    moments: Array  # (location, 8)


@dataclass(frozen=True)
class _Interval:
    """At each location, the interval between a new horizon and one that has been fitted."""

    top_horizon: Array  # its number; 0 is the surface
    top: Array  # its t0
    coefficients: Array  # (location, 8): those of the interval alone


class Overburden:
    """The working models of a block of locations. Horizons are added from the top down.

    Without `known_vp0`, as for data in time, each working layer takes its NMO velocity for vp0. All methods take the
    (location,) `t0` and the (location, 8) effective `coefficients` of the next horizon.
    """

    def __init__(self, background: Layers, known_vp0: bool = True) -> None:
        self._background = lumped(background) if background.is_fine else background
        self._known_vp0 = known_vp0
        count = len(background.thickness)
        no_layers = _Model(np.zeros((count, 0)), np.zeros((count, 0)), np.zeros((count, 0, harmonics.SIZE)))
        surface = _Horizon(no_layers, t0=np.zeros(count), moments=np.zeros((count, harmonics.SIZE)))
        self._horizons = [surface]

    def remainder(self, picks: Intercepts, t0: Array, coefficients: Array, spreads: Array) -> Remainder:
        """What the rational formula misses, linearised about `spreads`, the guess of how far vs0 is from the usual."""
        guess = np.clip(spreads, _FEWEST_SPREADS, _MOST_SPREADS)
        with np.errstate(invalid="ignore", divide="ignore"):
            model = self._model(t0, coefficients)
            at_guess = model.beyond_fourth_order(picks, guess)
            stiffer = model.beyond_fourth_order(picks, guess + _SPREAD_STEP)
        by_shear = (stiffer - at_guess) / _SPREAD_STEP
        return Remainder(usual=at_guess - by_shear * guess[:, None], by_shear=by_shear)

    def add(self, t0: Array, coefficients: Array, measured: Array) -> None:
        """Let this horizon be the top of later intervals, at the locations where it was `measured`."""
        with np.errstate(invalid="ignore", divide="ignore"):
            model = self._model(t0, coefficients)
        self._horizons.append(_Horizon(model, np.where(measured, t0, np.nan), t0[:, None] * coefficients))

    def split(self, t0: Array, coefficients: Array) -> Split:
        """The working model down to this horizon in usual rocks, for stripping off the layers above its interval."""
        with np.errstate(invalid="ignore", divide="ignore"):
            interval = self._last_interval(t0, coefficients)
            model_above = self._model_above(interval)
            layers_above = model_above.layers(USUAL_SHEAR)
            return Split(
                whole=self._model(t0, coefficients).layers(USUAL_SHEAR),
                above=layers_above,
                top=interval.top,
                moments=model_above.moments_of(layers_above),
                local=interval.coefficients,
            )

    def _model(self, t0: Array, coefficients: Array) -> _Model:
        """The working model down to this horizon."""
        interval = self._last_interval(t0, coefficients)
        return self._model_above(interval).on_top_of(self._model_within(interval, t0), np.isfinite(t0))

    def _last_interval(self, t0: Array, coefficients: Array) -> _Interval:
        """The interval down to this horizon from the deepest one that leaves it thick and physical."""
        top_horizon = np.zeros(len(t0), dtype=int)
        top = np.zeros(len(t0))
        local = coefficients
        for number, horizon in enumerate(self._horizons[1:], 1):
            time = t0 - horizon.t0
            between = (t0[:, None] * coefficients - horizon.moments) / np.maximum(time, 1e-9)[:, None]
            usable = time > _THINNEST * t0
            usable &= np.hypot(between[:, W22C], between[:, W22S]) < _STRONGEST_ELLIPSE * between[:, W20]
            usable &= between[:, W20] > _SLOWEST * coefficients[:, W20]
            top_horizon = np.where(usable, number, top_horizon)
            top = np.where(usable, horizon.t0, top)
            local = np.where(usable[:, None], between, local)
        return _Interval(top_horizon, top, local)

    def _model_above(self, interval: _Interval) -> _Model:
        """At each location, the model down to the top of its interval."""
        model = self._horizons[0].model
        for number in np.unique(interval.top_horizon):
            model = model.on_top_of(self._horizons[number].model, interval.top_horizon == number)
        return model

    def _model_within(self, interval: _Interval, base: Array) -> _Model:
        """Layers that average to the coefficients of the interval, and vary inside it as the background does."""
        background = self._background
        top = interval.top
        mean = background.average(background.coefficients, top, base)
        # (location, layer) factors for each order, whose averages over the interval are 1.
        second_factor = background.coefficients[..., W20] / mean[:, None, W20]
        fourth_factor = second_factor**2 / background.average(second_factor**2, top, base)[:, None]
        second = interval.coefficients[:, None, SECOND] * second_factor[..., None]
        fourth = interval.coefficients[:, None, FOURTH] * fourth_factor[..., None]
        coefficients = np.concatenate([second, fourth], axis=-1)
        # The background's own eta may change from layer to layer too.
        coefficients[..., W40] += background.coefficients[..., W40] - mean[:, None, W40] * fourth_factor
        vp0 = background.vp0 if self._known_vp0 else np.sqrt(coefficients[..., W20])
        return _Model(background.overlap(top, base), vp0, coefficients)
