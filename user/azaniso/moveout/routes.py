"""This module takes the horizons of some locations from the top down, and fits each by the chosen route."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.moveout.fourier import fourier_fit
from azaniso.moveout.horizon_fit import HorizonFit, supported_order
from azaniso.moveout.joint import joint_fit
from azaniso.moveout.overburden import Overburden
from azaniso.moveout.picks import Picks
from azaniso.moveout.scatter import smooth_errors


@dataclass(frozen=True)
class Route:
    """How to fit, in the words of `fit_effective`."""

    method: str
    order: int
    sectors: int


def fit_horizons(picks: Picks, locations: slice, from_top: Array, route: Route) -> list[HorizonFit]:
    """The fit of each horizon, in the order of the table. `from_top` holds their numbers from shallow to deep."""
    background = picks.background.at(locations)
    overburden = Overburden(background)
    fits = {}
    for horizon in from_top:
        # A depth z picked at an angle is an intercept time at a slowness: tau(p, psi) = tau_bg(p, psi; z).
        intercepts = picks.intercepts(horizon, locations)
        order = np.minimum(supported_order(intercepts), route.order)
        smooth = smooth_errors(picks, intercepts, horizon, locations)

        # Those times give t0, V2²(psi) and V4⁴(psi): tau / t0 = 1 - V2² p² / 2 - V4⁴ p⁴ / 8 - ...
        if route.method == "joint":
            fit = joint_fit(intercepts, background, overburden, order, smooth=smooth)
            overburden.add(fit.t0, fit.coefficients, measured=fit.order > 0)
        else:
            fit = fourier_fit(intercepts, background, order, route.sectors, smooth)
        fits[horizon] = fit
    return [fits[horizon] for horizon in range(picks.horizons)]
