"""The stiffness of a tilted orthorhombic medium in survey coordinates, divided by vp0².

The medium is turned by `azimuth` about the vertical, and then tipped by `tilt`, so that its layering dips toward
`tilt_azimuth`. z is down.
"""

from collections.abc import Mapping

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.stiffness import PARAMETERS

TILTED = (*PARAMETERS, "tilt", "tilt_azimuth")
# A node is the upper triangle of the Voigt matrix by rows, then vp0, and is padded to three vectors of eight.
SPEED, WIDTH = 21, 24
_PAIRS = np.array([(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)])
_AT_ONCE = 1 << 15


def _matrix(*rows: tuple[Array, ...]) -> Array:
    return np.stack([np.stack(row, axis=-1) for row in rows], axis=-2)


def _about_vertical(degrees: Array) -> Array:
    c, s, zero = np.cos(degrees * np.pi / 180), np.sin(degrees * np.pi / 180), 0 * degrees
    return _matrix((c, -s, zero), (s, c, zero), (zero, zero, zero + 1))


def _voigt(values: Mapping[str, Array]) -> Array:
    """(node, 21). Every operation is analytic, so a complex step differentiates it."""
    c55 = (values["vs0"] / values["vp0"]) ** 2
    c66 = c55 * (1 + 2 * values["gamma1"])
    diagonal = (1 + 2 * values["eps2"], 1 + 2 * values["eps1"], 1 + 0 * c55, c66 / (1 + 2 * values["gamma2"]), c55, c66)
    own = np.zeros((len(c55), 6, 6), c55.dtype)
    own[:, range(6), range(6)] = np.stack(diagonal, axis=-1)
    for i, j, along, across, name in ((1, 2, 2, 3, "delta1"), (0, 2, 2, 4, "delta2"), (0, 1, 0, 5, "delta3")):
        axial, shear = diagonal[along], diagonal[across]
        own[:, i, j] = own[:, j, i] = np.sqrt((axial - shear) * (axial * (1 + 2 * values[name]) - shear)) - shear
    c, s, zero = np.cos(values["tilt"] * np.pi / 180), np.sin(values["tilt"] * np.pi / 180), 0 * c55
    tip = _matrix((c, zero, -s), (zero, zero + 1, zero), (s, zero, c))
    turn = _about_vertical(values["tilt_azimuth"]) @ tip @ _about_vertical(values["azimuth"] - values["tilt_azimuth"])
    (i, j), (k, m) = _PAIRS.T[..., None], _PAIRS.T
    bond = turn[:, i, k] * turn[:, j, m] + (k != m) * turn[:, i, m] * turn[:, j, k]
    return (bond @ own @ bond.transpose(0, 2, 1))[:, *np.triu_indices(6)]


def nodes_of(values: Mapping[str, Array], by: tuple[str, ...] = ()) -> Array:
    """(..., 24) float32 nodes; or their derivative when the parameters in `by` rise together.

    A rise in vp0 is a fraction of it, and takes vs0 along.
    """
    flat = {name: np.ravel(values[name]) for name in TILTED}
    nodes = np.zeros((len(flat["vp0"]), WIDTH), np.float32)
    if by in ((), ("vp0",)):
        nodes[:, SPEED] = flat["vp0"]
    for first in range(0, len(nodes) * (by != ("vp0",)), _AT_ONCE):
        part = {name: column[first : first + _AT_ONCE] for name, column in flat.items()}
        nodes[first : first + _AT_ONCE, :SPEED] = (
            _voigt({name: column + 1e-20j * (name in by) for name, column in part.items()}).imag * 1e20
            if by
            else _voigt(part)
        )
    return nodes.reshape(*np.shape(values["vp0"]), WIDTH)
