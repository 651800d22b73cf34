"""One set of vertical fractures in a VTI rock, from the azimuthal anisotropy that it causes."""

from collections.abc import Mapping

import numpy as np

from azaniso.data.axis import Array


def percent_difference(first: Array, second: Array) -> Array:
    """The percent anisotropy of an NMO ellipse whose axes are these velocities."""
    return 200 * np.abs(first - second) / (first + second)


def percent_anisotropy(delta1: Array, delta2: Array) -> Array:
    """That of a layer's own NMO ellipse."""
    return percent_difference(np.sqrt(1 + 2 * delta1), np.sqrt(1 + 2 * delta2))


def fracture_strike(delta1: Array, delta2: Array, azimuth: Array) -> Array:
    """The fast NMO direction, in degrees from 0 to 180; NaN where there is none."""
    return np.where(delta1 == delta2, np.nan, (azimuth + 90 * (delta1 > delta2)) % 180)


def fractured(host: Mapping[str, Array], aniso: float) -> dict[str, Array]:
    """The parameters that change when fractures normal to x1 give a rock `aniso` percent.

    The plane along the fractures, index 1, and the vertical velocities stay as they are. Across the fractures the NMO
    and the horizontal velocity fall by one factor, and the horizontal plane is elliptical. To first order that is what
    dry fractures do, whose normal and tangential compliances are equal; gamma follows from the same condition.
    """
    factor = ((200 - aniso) / (200 + aniso)) ** 2
    shear_ratio = (host["vs0"] / host["vp0"]) ** 2
    return {
        "delta2": (factor * (1 + 2 * host["delta1"]) - 1) / 2,
        "eps2": (factor * (1 + 2 * host["eps1"]) - 1) / 2,
        "delta3": np.full_like(shear_ratio, (1 / factor - 1) / 2),
        "gamma2": host["gamma1"] - (1 - factor) / (8 * (1 - shear_ratio)),
    }
