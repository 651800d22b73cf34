"""The rational formula gives the intercept time tau of a reflection at the horizontal slowness p and azimuth psi.

    tau² = t0² [1 - V2² p² - E p⁴ / (1 - (E / V2² + B) p²)],    E = (V4⁴ - V2⁴) / 4

To the fourth order in p it is the series that defines V2 and V4. With B = 0 it is exact in one acoustic VTI layer.
The nuisance term B takes up the sixth order of other media. V2², the excess E and B are all functions of psi.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.medium.harmonics import SECOND
from azaniso.moveout.intercepts import Intercepts

T0 = 0  # the slot of t0 among the parameters of a fit; `Bases` gives the others

# A wild step of a fit must not take V2² through zero.
_LEAST_SECOND = 0.02  # of the background's V2²


@dataclass(frozen=True)
class Bases:
    """The (location, pick, term) functions of azimuth of which V2², E and B are each a sum.

    The parameters of a fit are t0, and then the factors of these terms, in this order.
    """

    second: Array
    excess: Array
    nuisance: Array

    @property
    def second_slots(self) -> slice:
        return _following(T0 + 1, self.second)

    @property
    def excess_slots(self) -> slice:
        return _following(self.second_slots.stop, self.excess)

    @property
    def nuisance_slots(self) -> slice:
        return _following(self.excess_slots.stop, self.nuisance)


def _following(first: int, basis: Array) -> slice:
    return slice(first, first + basis.shape[-1])


def sum_of_terms(basis: Array, factors: Array) -> Array:
    """(location, pick) values, from a (location, pick, term) basis and (location, term) factors."""
    return (basis @ factors[..., None])[..., 0]


def rational_times(picks: Intercepts, t0: Array, coefficients: Array) -> Array:
    """(location, pick) tau at the slownesses of the picks, from (location, 8) Fourier coefficients, with B = 0."""
    second = sum_of_terms(picks.second_basis, coefficients[:, SECOND])
    excess = sum_of_terms(picks.basis, harmonics.excess(coefficients))
    bracket = harmonics.rational_intercept(second, excess, picks.p2)
    return t0[:, None] * np.sqrt(np.maximum(bracket, 0))


def linearised(parameters: Array, bases: Bases, p2: Array) -> tuple[Array, Array]:
    """(location, pick) tau², and its (location, pick, parameter) derivatives, at the squared slownesses `p2`.

    All is scaled so that t0 and V2² are near 1. The derivatives by any parameters after those of B are left unset.
    """
    t0 = parameters[:, T0, None]
    second = np.maximum(sum_of_terms(bases.second, parameters[:, bases.second_slots]), _LEAST_SECOND)
    excess = sum_of_terms(bases.excess, parameters[:, bases.excess_slots])
    nuisance = sum_of_terms(bases.nuisance, parameters[:, bases.nuisance_slots])

    # tau² = t0² [1 - V2² p² - E p⁴ gain],  where gain = 1 / (1 - (E / V2² + B) p²)
    gain = 1 / np.maximum(1 - (excess / second + nuisance) * p2, harmonics.LEAST_DENOMINATOR)
    quartic = p2 * p2 * gain
    bracket = 1 - second * p2 - excess * quartic

    # The derivatives of the bracket. V2² and E also act through the gain, as B does.
    by_nuisance = -excess * quartic * gain * p2
    by_second = -p2 - by_nuisance * excess / second**2
    by_excess = -quartic + by_nuisance / second

    jacobian = np.empty((*p2.shape, parameters.shape[1]))
    jacobian[..., T0] = 2 * t0 * bracket
    np.multiply(bases.second, (t0**2 * by_second)[..., None], out=jacobian[..., bases.second_slots])
    np.multiply(bases.excess, (t0**2 * by_excess)[..., None], out=jacobian[..., bases.excess_slots])
    np.multiply(bases.nuisance, (t0**2 * by_nuisance)[..., None], out=jacobian[..., bases.nuisance_slots])
    return t0**2 * bracket, jacobian
