"""Tsvankin's parameters of an orthorhombic layer, and its density-normalised stiffness.

Index 2 belongs to the x1-x3 plane and index 1 to the x2-x3 plane; `azimuth` is the direction of x1.
"""

from collections.abc import Mapping

import numpy as np

from azaniso.data.axis import Array

PARAMETERS = ("vp0", "vs0", "delta1", "delta2", "delta3", "eps1", "eps2", "gamma1", "gamma2", "azimuth")
# Entries of a packed stiffness. S12 is c12 + c66, and so on, as they enter the Christoffel matrix.
C11, C22, C33, C44, C55, C66, S12, S13, S23, COS, SIN = range(11)
# (vs0 / vp0)² where it is not known: P-wave moveout feels it a little, and rocks and test models span 0 to 0.4.
USUAL_SHEAR, SHEAR_SPREAD = 0.2, 0.1

Parameters = Mapping[str, Array | float]


def _diagonal(values: Parameters) -> tuple[Array, ...]:
    c33 = np.asarray(values["vp0"]) ** 2
    c55 = np.asarray(values.get("vs0", 0.0)) ** 2
    c66 = c55 * (1 + 2 * values.get("gamma1", 0.0))
    c44 = c66 / (1 + 2 * values.get("gamma2", 0.0))
    return c33 * (1 + 2 * values["eps2"]), c33 * (1 + 2 * values["eps1"]), c33, c44, c55, c66


def stiffness(values: Parameters) -> Array:
    """The packed stiffness (..., 11); NaN where the parameters give no real one."""
    with np.errstate(invalid="ignore", divide="ignore"):
        c11, c22, c33, c44, c55, c66 = _diagonal(values)
        coupling = [
            np.sqrt((axial - shear) * (axial * (1 + 2 * values[delta]) - shear))
            for axial, shear, delta in ((c11, c66, "delta3"), (c33, c55, "delta2"), (c33, c44, "delta1"))
        ]
        turn = np.radians(values["azimuth"])
        return np.stack(np.broadcast_arrays(c11, c22, c33, c44, c55, c66, *coupling, np.cos(turn), np.sin(turn)), -1)


def faults(values: Mapping[str, Array]) -> list[tuple[Array, str]]:
    """Where the parameters describe no P-wave, and why. Acoustic layers with negative eta pass."""
    found = [(values["vp0"] <= 0, "vp0 is not positive"), (values["vs0"] < 0, "vs0 is negative")]
    for name in PARAMETERS[2:-1]:
        found.append((values[name] <= -0.5, f"{name} is -0.5 or less (it is a fraction, not a percentage)"))
        found.append((values[name] > 2, f"{name} is over 2 (it is a fraction, not a percentage)"))
    with np.errstate(invalid="ignore", divide="ignore"):
        c11, c22, c33, c44, c55, c66 = _diagonal(values)
        slowest_p, fastest_s = np.minimum(np.minimum(c11, c22), c33), np.maximum(np.maximum(c44, c55), c66)
        found.append((fastest_s >= slowest_p, "vs0 is not below the P velocity"))
        for axial, shear, name in ((c33, c44, "delta1"), (c33, c55, "delta2"), (c11, c66, "delta3")):
            found.append((axial * (1 + 2 * values[name]) < shear, f"{name} is too negative for this vs0"))
    return found


def is_physical(values: Mapping[str, Array]) -> Array:
    full = dict(zip(PARAMETERS, np.broadcast_arrays(*(values.get(name, 0.0) for name in PARAMETERS)), strict=True))
    return np.isfinite(list(full.values())).all(axis=0) & ~np.any([bad for bad, _ in faults(full)], axis=0)


def turned_to_slow_axis(values: Mapping[str, Array]) -> dict[str, Array]:
    """The same layers with delta2 <= delta1, so that `azimuth`, in [0, 180), is the slow NMO direction.

    Where the two deltas agree the smaller eps is eps2. The shear stiffness is taken as isotropic.
    """
    tied = np.abs(values["delta2"] - values["delta1"]) < 1e-7
    swap = np.where(tied, values["eps2"] > values["eps1"], values["delta2"] > values["delta1"])
    c11, c22, _, _, _, c66 = _diagonal(values)
    coupling = (c11 - c66) * (c11 * (1 + 2 * values["delta3"]) - c66)
    turned = {
        "delta1": values["delta2"],
        "delta2": values["delta1"],
        "eps1": values["eps2"],
        "eps2": values["eps1"],
        "delta3": ((coupling / (c22 - c66) + c66) / c22 - 1) / 2,
        "azimuth": values["azimuth"] + 90,
    }
    result = {**values, **{name: np.where(swap, new, values[name]) for name, new in turned.items()}}
    result["azimuth"] = result["azimuth"] % 180
    return result
