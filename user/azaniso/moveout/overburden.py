"""What the moveout holds beyond the eight parameters, predicted from a working model of the layers.

Sixth and higher orders bias V2 and V4 if they are ignored, and make them noisy if they are fitted freely. Most
of them follow from the layering, which the horizons above and the background reveal.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.background_layers import lumped
from azaniso.medium.harmonics import FOURTH, SECOND
from azaniso.medium.kinematics import intercept_times
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import SHEAR_SPREAD, USUAL_SHEAR, stiffness
from azaniso.moveout.picks import Intercepts

_ETA_RANGE = (-0.25, 0.8)
_THINNEST = 0.12  # of the whole time: a thinner interval is too noisy, and joins the one above


@dataclass(frozen=True)
class _Model:
    """(location, layer) two-way times, vertical velocities and coefficients of working layers."""

    times: Array
    vp0: Array
    coefficients: Array

    def above(self, lower: "_Model", where: Array) -> "_Model":
        """These layers, then the lower ones at the locations `where`; less those with no thickness anywhere."""
        times = np.concatenate([self.times, np.where(where[:, None], lower.times, 0)], axis=1)
        used = (times > 0).any(axis=0)
        rest = (
            np.concatenate(pair, axis=1)[:, used]
            for pair in ((self.vp0, lower.vp0), (self.coefficients, lower.coefficients))
        )
        return _Model(times[:, used], *rest)

    def layers(self, shear_ratio: Array | float) -> tuple[Layers, Array]:
        """As orthorhombic layers, with the sum of their own coefficients times their times."""
        medium = stiffness(harmonics.layer_of(self.coefficients, self.vp0, shear_ratio, _ETA_RANGE))
        present = self.times > 0
        layers = Layers(np.where(present, self.times * self.vp0 / 2, 0), medium)
        return layers, np.where(present[..., None], self.times[..., None] * layers.coefficients, 0).sum(axis=1)

    def beyond_fourth_order(self, picks: Intercepts, shear_ratio: Array) -> Array:
        """The exact intercept times, less the rational form with these layers' own coefficients."""
        (layers, moments), t0 = self.layers(shear_ratio[:, None]), self.times.sum(axis=1)
        return intercept_times(layers, picks.px, picks.py) - rational_times(picks, t0, moments / t0[:, None])


@dataclass(frozen=True)
class Split:
    """A working model down to a horizon, and the part of it `above` the horizon's own interval."""

    whole: Layers
    above: Layers
    top: Array  # the time through the layers above
    moments: Array  # their coefficients times their times
    local: Array  # the interval's coefficients


@dataclass(frozen=True)
class _Stack:
    """A working model down to a horizon, and the horizon's measured time and time-weighted coefficients."""

    model: _Model
    t0: Array
    moments: Array


class Overburden:
    """The working models of a block of locations. Horizons are added from the top down.

    Without `known_vp0`, as for data in time, each working layer takes its NMO velocity for vp0.
    """

    def __init__(self, background: Layers, known_vp0: bool = True) -> None:
        self._background = lumped(background) if background.is_fine else background
        self._known_vp0 = known_vp0
        count = len(background.thickness)
        nothing = _Model(np.zeros((count, 0)), np.zeros((count, 0)), np.zeros((count, 0, 8)))
        self._stacks = [_Stack(nothing, np.zeros(count), np.zeros((count, 8)))]

    def _interval(self, top: Array, base: Array, local: Array) -> _Model:
        """Layers that average to the `local` coefficients, and vary inside as the background does."""
        background = self._background
        mean = background.average(background.coefficients, top, base)
        ratio = background.coefficients[..., 0] / mean[:, None, 0]
        square = ratio**2 / background.average(ratio**2, top, base)[:, None]
        coefficients = np.concatenate(
            [local[:, None, SECOND] * ratio[..., None], local[:, None, FOURTH] * square[..., None]], -1
        )
        coefficients[..., 3] += background.coefficients[..., 3] - mean[:, None, 3] * square
        vp0 = background.vp0 if self._known_vp0 else np.sqrt(coefficients[..., 0])
        return _Model(background.overlap(top, base), vp0, coefficients)

    def _last_interval(self, t0: Array, coefficients: Array) -> tuple[Array, Array, Array]:
        """The deepest stack that leaves a thick and physical interval above the horizon; its time; that interval."""
        chosen, top, local = np.zeros(len(t0), dtype=int), np.zeros(len(t0)), coefficients
        for number, stack in enumerate(self._stacks[1:], 1):
            between = (t0[:, None] * coefficients - stack.moments) / np.maximum(t0 - stack.t0, 1e-9)[:, None]
            usable = (t0 - stack.t0 > _THINNEST * t0) & (np.hypot(between[:, 1], between[:, 2]) < 0.6 * between[:, 0])
            usable &= between[:, 0] > 0.15 * coefficients[:, 0]
            chosen, top = np.where(usable, number, chosen), np.where(usable, stack.t0, top)
            local = np.where(usable[:, None], between, local)
        return chosen, top, local

    def _above(self, chosen: Array) -> _Model:
        model = self._stacks[0].model
        for number in np.unique(chosen):
            model = model.above(self._stacks[number].model, chosen == number)
        return model

    def _model(self, t0: Array, coefficients: Array) -> _Model:
        chosen, top, local = self._last_interval(t0, coefficients)
        return self._above(chosen).above(self._interval(top, t0, local), np.isfinite(t0))

    def split(self, t0: Array, coefficients: Array) -> Split:
        with np.errstate(invalid="ignore", divide="ignore"):
            chosen, top, local = self._last_interval(t0, coefficients)
            above, moments = self._above(chosen).layers(USUAL_SHEAR)
            return Split(self._model(t0, coefficients).layers(USUAL_SHEAR)[0], above, top, moments, local)

    def remainder(self, picks: Intercepts, t0: Array, coefficients: Array, spreads: Array) -> tuple[Array, Array]:
        """What the rational form misses of tau in usual rocks, and the change in that for one spread of vs0.

        Both are linearised about `spreads`, the current guess of how far vs0 is from the usual.
        """
        near = np.clip(spreads, -USUAL_SHEAR / SHEAR_SPREAD, 1.5)
        with np.errstate(invalid="ignore", divide="ignore"):
            model = self._model(t0, coefficients)
            low, high = (
                np.nan_to_num(model.beyond_fourth_order(picks, USUAL_SHEAR + SHEAR_SPREAD * at))
                for at in (near, near + 0.5)
            )
        return low - 2 * (high - low) * near[:, None], 2 * (high - low)

    def add(self, t0: Array, coefficients: Array, measured: Array) -> None:
        with np.errstate(invalid="ignore", divide="ignore"):
            model = self._model(t0, coefficients)
        self._stacks.append(_Stack(model, np.where(measured, t0, np.nan), t0[:, None] * coefficients))


def rational_times(picks: Intercepts, t0: Array, coefficients: Array) -> Array:
    second = (picks.basis[..., :3] @ coefficients[:, SECOND, None])[..., 0]
    excess = (picks.basis @ harmonics.excess(coefficients)[..., None])[..., 0]
    return t0[:, None] * np.sqrt(np.maximum(harmonics.rational_intercept(second, excess, picks.p2), 0))
