"""This module turns what was picked, a depth at an angle, into what the earth fixes: a time at a slowness.

The reflection angle is the phase angle in the background at the image point, so it gives the horizontal slowness:

    p = sin(angle) / v_bg(angle)

An event images at the depth z where the background's intercept time equals the true one:

    tau(p, psi) = tau_bg(p, psi; z) = sum of 2 h q(p, psi) over the background's layers down to z

For flat layers that is exact, however large the moveout.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.kinematics import pick_slowness
from azaniso.medium.layers import Layers
from azaniso.moveout.by_ray import slowness_shift


@dataclass(frozen=True)
class Intercepts:
    """The picks of one horizon, as (location, pick) arrays. One with weight 0 holds harmless numbers."""

    px: Array  # horizontal slowness
    py: Array
    tau: Array  # two-way intercept time, in seconds
    rate: Array  # d tau per unit of what was picked
    weight: Array
    angle: Array  # degrees
    azimuth: Array  # of the slowness, in degrees
    # Given the residuals of a fit, the same picks with the slowness that the fit suggests for each.
    revised: Callable[[Array], "Intercepts"] | None = None

    @cached_property
    def p2(self) -> Array:
        """The square of the horizontal slowness."""
        return self.px**2 + self.py**2

    @cached_property
    def basis(self) -> Array:
        """(location, pick, 5) harmonics of the azimuth, for the fourth order."""
        return harmonics.basis(self.azimuth)

    @property
    def second_basis(self) -> Array:
        """The first three of those, for the second order."""
        return self.basis[..., : harmonics.SECOND_TERMS]


@dataclass(frozen=True)
class PickedDepths:
    """The picks of one horizon as they were made, in (location, pick) arrays, and the background under them."""

    background: Layers
    depth: Array  # NaN where there is no pick
    angle: Array  # degrees
    azimuth: Array
    weight: Array
    by_ray: bool  # whether the gathers were binned by ray

    def intercepts(self, residual: Array) -> Intercepts:
        """These picks as intercept times. `residual` is the picked less the fitted depth, and 0 before any fit."""
        # Horizons often lie on the background's interfaces, where the slowness of an angle jumps. If a pick's own
        # noise chose its side, the fit would be biased, so the fitted depth chooses.
        guide = self.depth - residual
        px, py, tau, rate = pick_slowness(self.background, self.depth, guide, self.angle, self.azimuth)

        usable = np.isfinite(tau) & (self.weight > 0)
        px = np.where(usable, px, 0)
        py = np.where(usable, py, 0)
        tau = np.where(usable, tau, 1)
        rate = np.where(usable, rate, 1)
        weight = np.where(usable, self.weight, 0.0)

        azimuth = self.azimuth
        if self.by_ray:
            shift = slowness_shift(self.background, self.depth, guide, self.angle, azimuth, rate=rate, weight=weight)
            px = px + shift.px
            py = py + shift.py
            tau = tau + shift.tau
            azimuth = np.where(self.angle > 0, np.degrees(np.arctan2(py, px)), azimuth)

        has_interfaces = self.background.thickness.shape[1] > 1
        return Intercepts(
            px=px,
            py=py,
            tau=tau,
            rate=rate,
            weight=weight,
            angle=self.angle,
            azimuth=azimuth,
            revised=self.intercepts if has_interfaces else None,
        )
