"""One set of vertical fractures in a VTI rock, described by its strike and its percent anisotropy.

Percent anisotropy is the difference of the fast and the slow NMO velocity, as a percentage of their mean. The fast
direction is taken as the strike.
"""

from collections.abc import Mapping

import numpy as np

from azaniso.data.axis import Array


def percent_difference(first: Array, second: Array) -> Array:
    """The percent anisotropy of an NMO ellipse whose axes are these velocities."""
    return 200 * np.abs(first - second) / (first + second)


def percent_anisotropy(delta1: Array, delta2: Array) -> Array:
    """The percent anisotropy of a layer's own NMO ellipse."""
    return percent_difference(np.sqrt(1 + 2 * delta1), np.sqrt(1 + 2 * delta2))


def fracture_strike(delta1: Array, delta2: Array, azimuth: Array) -> Array:
    """The fast NMO direction, in degrees from 0 to 180. It is NaN where the NMO ellipse is a circle."""
    is_fast_along_x2 = delta1 > delta2
    strike = (azimuth + 90 * is_fast_along_x2) % 180
    return np.where(delta1 == delta2, np.nan, strike)


def slow_over_fast(aniso: float) -> float:
    """The ratio of the slow NMO velocity to the fast one, at an anisotropy of `aniso` percent."""
    return (200 - aniso) / (200 + aniso)


def fractured(host: Mapping[str, Array], aniso: float) -> dict[str, Array]:
    """The parameters that change when fractures normal to x1 give a rock `aniso` percent.

    The plane along the fractures, index 1, and the vertical velocities stay as they are. Across the fractures the NMO
    and the horizontal velocity fall by one factor, and the horizontal plane is elliptical. To first order that is what
    dry fractures do, whose normal and tangential compliances are equal; gamma follows from the same condition.
    """
    softening = slow_over_fast(aniso) ** 2
    shear_ratio = (host["vs0"] / host["vp0"]) ** 2
    return {
        "delta2": (softening * (1 + 2 * host["delta1"]) - 1) / 2,
        "eps2": (softening * (1 + 2 * host["eps1"]) - 1) / 2,
        "delta3": np.full_like(shear_ratio, (1 / softening - 1) / 2),
        "gamma2": host["gamma1"] - (1 - softening) / (8 * (1 - shear_ratio)),
    }
