"""Tsvankin's parameters of an orthorhombic layer, and its stiffness divided by its density.

The layer has its own horizontal axes x1 and x2, and `azimuth` is the direction of x1. Parameters with index 2 belong
to the x1-x3 plane, those with index 1 to the x2-x3 plane, and delta3 to the horizontal plane.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array

DIMENSIONLESS = ("delta1", "delta2", "delta3", "eps1", "eps2", "gamma1", "gamma2")
PARAMETERS = ("vp0", "vs0", *DIMENSIONLESS, "azimuth")

# A packed stiffness holds one layer in the 11 slots of an array's last axis, which is how the kernels take it.
# The first nine are moduli in the layer's own axes, in Voigt's notation. They are divided by the density, so their
# unit is velocity squared.
C11 = 0  # P-wave along x1
C22 = 1  # P-wave along x2
C33 = 2  # vertical P-wave: vp0²
C44 = 3  # vertical S-wave polarised along x2
C55 = 4  # vertical S-wave polarised along x1: vs0²
C66 = 5  # S-wave along x1 polarised along x2
# The other three moduli enter the Christoffel matrix only in these sums, which couple two components of the motion.
S12 = 6  # c12 + c66
S13 = 7  # c13 + c55
S23 = 8  # c23 + c44
# The last two slots turn a vector from the survey's axes to the layer's.
COS = 9  # cosine of the azimuth of x1
SIN = 10  # sine of the azimuth of x1

MODULI = slice(C11, S23 + 1)  # all that scales with velocity squared
SHEAR_MODULI = slice(C44, C66 + 1)
COUPLINGS = slice(S12, S23 + 1)

# (vs0 / vp0)² and its standard deviation, where it is not known. P-wave moveout depends on it a little, and rocks and
# test models span 0 to 0.4.
USUAL_SHEAR = 0.2
SHEAR_SPREAD = 0.1

# At -0.5 the factor 1 + 2 eps is zero, and so is a velocity. A value over 2 is taken for a percentage.
_LEAST_ANISOTROPY = -0.5
_MOST_ANISOTROPY = 2
# Two deltas that differ by less than this differ by rounding, and do not say which direction is the slow one.
_SAME_DELTA = 1e-7

Parameters = Mapping[str, Array | float]
# Where something is wrong, as a mask over the layers, and the words that say what.
Fault = tuple[Array, str]


class _Diagonal(NamedTuple):
    """The moduli on the diagonal of the stiffness matrix, in the order of the packed slots."""

    c11: Array
    c22: Array
    c33: Array
    c44: Array
    c55: Array
    c66: Array


def _diagonal(values: Parameters) -> _Diagonal:
    c33 = np.asarray(values["vp0"]) ** 2
    c11 = c33 * (1 + 2 * values["eps2"])
    c22 = c33 * (1 + 2 * values["eps1"])
    c55 = np.asarray(values.get("vs0", 0.0)) ** 2
    c66 = c55 * (1 + 2 * values.get("gamma1", 0.0))
    c44 = c66 / (1 + 2 * values.get("gamma2", 0.0))
    return _Diagonal(c11, c22, c33, c44, c55, c66)


def _squared_coupling(axial: Array, shear: Array, delta: Array | float) -> Array:
    """The definition of delta in one symmetry plane, solved for the square of a sum such as c13 + c55.

    `axial` is the P-wave modulus along the axis that delta refers to, and `shear` is the S-wave modulus in the plane.
    """
    return (axial - shear) * (axial * (1 + 2 * delta) - shear)


def stiffness(values: Parameters) -> Array:
    """The packed stiffness (..., 11) of Tsvankin's parameters. It holds NaN where they give no real one."""
    with np.errstate(invalid="ignore", divide="ignore"):
        moduli = _diagonal(values)
        s12 = np.sqrt(_squared_coupling(moduli.c11, moduli.c66, values["delta3"]))
        s13 = np.sqrt(_squared_coupling(moduli.c33, moduli.c55, values["delta2"]))
        s23 = np.sqrt(_squared_coupling(moduli.c33, moduli.c44, values["delta1"]))
        azimuth = np.radians(values["azimuth"])
        slots = np.broadcast_arrays(*moduli, s12, s13, s23, np.cos(azimuth), np.sin(azimuth))
        return np.stack(slots, axis=-1)


def faults(values: Mapping[str, Array]) -> list[Fault]:
    """Where the parameters describe no P-wave, and why.

    An acoustic layer with negative eta passes. It is no stable solid, but its P-wave kinematics are valid.
    """
    found = [
        (values["vp0"] <= 0, "vp0 is not positive"),
        (values["vs0"] < 0, "vs0 is negative"),
    ]
    reminder = "(it is a fraction, not a percentage)"
    for name in DIMENSIONLESS:
        found.append((values[name] <= _LEAST_ANISOTROPY, f"{name} is {_LEAST_ANISOTROPY} or less {reminder}"))
        found.append((values[name] > _MOST_ANISOTROPY, f"{name} is over {_MOST_ANISOTROPY} {reminder}"))

    with np.errstate(invalid="ignore", divide="ignore"):
        moduli = _diagonal(values)
        slowest_p = np.minimum(np.minimum(moduli.c11, moduli.c22), moduli.c33)
        fastest_s = np.maximum(np.maximum(moduli.c44, moduli.c55), moduli.c66)
        found.append((fastest_s >= slowest_p, "vs0 is not below the P velocity"))

        planes = {
            "delta1": (moduli.c33, moduli.c44),
            "delta2": (moduli.c33, moduli.c55),
            "delta3": (moduli.c11, moduli.c66),
        }
        for name, (axial, shear) in planes.items():
            has_no_real_coupling = axial * (1 + 2 * values[name]) < shear
            found.append((has_no_real_coupling, f"{name} is too negative for this vs0"))
    return found


def is_physical(values: Mapping[str, Array]) -> Array:
    """Where the parameters are finite and have none of the `faults`. Those that are absent are taken as 0."""
    columns = np.broadcast_arrays(*(values.get(name, 0.0) for name in PARAMETERS))
    complete = dict(zip(PARAMETERS, columns, strict=True))
    is_finite = np.isfinite(columns).all(axis=0)
    is_faulty = np.any([where for where, _ in faults(complete)], axis=0)
    return is_finite & ~is_faulty


def turned_to_slow_axis(values: Mapping[str, Array]) -> dict[str, Array]:
    """The same layers with delta2 <= delta1, so that `azimuth`, in [0, 180), is the slow NMO direction.

    Where the two deltas agree, the smaller eps becomes eps2. The shear stiffness is taken as isotropic.
    """
    is_tied = np.abs(values["delta2"] - values["delta1"]) < _SAME_DELTA
    must_turn = np.where(is_tied, values["eps2"] > values["eps1"], values["delta2"] > values["delta1"])

    # A turn by 90 degrees keeps c12 + c66, but delta3 refers to x1, whose modulus is then c22.
    moduli = _diagonal(values)
    squared_coupling = _squared_coupling(moduli.c11, moduli.c66, values["delta3"])
    nmo_modulus = squared_coupling / (moduli.c22 - moduli.c66) + moduli.c66
    turned = {
        "delta1": values["delta2"],
        "delta2": values["delta1"],
        "eps1": values["eps2"],
        "eps2": values["eps1"],
        "delta3": (nmo_modulus / moduli.c22 - 1) / 2,
        "azimuth": values["azimuth"] + 90,
    }

    result = dict(values)
    for name, turned_values in turned.items():
        result[name] = np.where(must_turn, turned_values, values[name])
    result["azimuth"] = result["azimuth"] % 180
    return result
