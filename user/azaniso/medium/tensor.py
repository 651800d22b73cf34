"""The stiffness of a tilted orthorhombic medium in survey coordinates, packed into the nodes that rays read.

The medium is turned by `azimuth` about the vertical, and then tipped by `tilt`, so that its layering dips toward
`tilt_azimuth`. The z axis points down.

A node holds the upper triangle of the 6 x 6 Voigt matrix by rows, divided by vp0², and then vp0 itself.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.stiffness import PARAMETERS

TILTED = (*PARAMETERS, "tilt", "tilt_azimuth")

# The entries of a node.
C11, C12, C13, C14, C15, C16 = range(6)
C22, C23, C24, C25, C26 = range(6, 11)
C33, C34, C35, C36 = range(11, 15)
C44, C45, C46 = range(15, 18)
C55, C56 = range(18, 20)
C66 = 20
VP0 = 21
STIFFNESS = slice(C11, C66 + 1)
NODE_SIZE = 24  # padded, so that a node fills three vector registers of eight floats

# The pair of tensor indices that each Voigt index stands for: xx, yy, zz, yz, xz and xy.
_VOIGT_PAIRS = np.array([(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)])
_XX, _YY, _ZZ = range(3)

_NODES_AT_ONCE = 1 << 15  # each has several 6 x 6 matrices while it is made, which this bounds
_COMPLEX_STEP = 1e-20  # its square is lost in rounding, so the derivative is exact


def _matrix(*rows: tuple[Array, ...]) -> Array:
    """A (node, row, column) array from entries that each have a value for every node."""
    return np.stack([np.stack(row, axis=-1) for row in rows], axis=-2)


def _about_vertical(degrees: Array) -> Array:
    """The (node, 3, 3) rotation that turns x toward y."""
    cosine = np.cos(degrees * np.pi / 180)
    sine = np.sin(degrees * np.pi / 180)
    zero = np.zeros_like(degrees)
    return _matrix((cosine, -sine, zero), (sine, cosine, zero), (zero, zero, zero + 1))


def _about_y(degrees: Array) -> Array:
    """The (node, 3, 3) rotation that tips x downward."""
    cosine = np.cos(degrees * np.pi / 180)
    sine = np.sin(degrees * np.pi / 180)
    zero = np.zeros_like(degrees)
    return _matrix((cosine, zero, -sine), (zero, zero + 1, zero), (sine, zero, cosine))


def _off_diagonal(axial: Array, shear: Array, delta: Array) -> Array:
    """The stiffness that couples two axes, from Tsvankin's delta in their plane."""
    return np.sqrt((axial - shear) * (axial * (1 + 2 * delta) - shear)) - shear


def _in_symmetry_axes(values: Mapping[str, Array]) -> Array:
    """The (node, 6, 6) Voigt matrix over vp0², in the medium's own axes."""
    c55 = (values["vs0"] / values["vp0"]) ** 2
    c66 = c55 * (1 + 2 * values["gamma1"])
    c44 = c66 / (1 + 2 * values["gamma2"])
    c11 = 1 + 2 * values["eps2"]
    c22 = 1 + 2 * values["eps1"]
    c33 = np.ones_like(c55)
    voigt = np.zeros((len(c55), 6, 6), c55.dtype)
    voigt[:, range(6), range(6)] = np.stack([c11, c22, c33, c44, c55, c66], axis=-1)
    voigt[:, _YY, _ZZ] = voigt[:, _ZZ, _YY] = _off_diagonal(c33, c44, values["delta1"])
    voigt[:, _XX, _ZZ] = voigt[:, _ZZ, _XX] = _off_diagonal(c33, c55, values["delta2"])
    voigt[:, _XX, _YY] = voigt[:, _YY, _XX] = _off_diagonal(c11, c66, values["delta3"])
    return voigt


def _bond_matrix(rotation: Array) -> Array:
    """Bond's (node, 6, 6) matrix M, for which M C M' is the Voigt matrix C after the rotation."""
    i, j = _VOIGT_PAIRS.T[..., None]  # the tensor indices of each row
    k, m = _VOIGT_PAIRS.T  # and of each column
    is_shear = k != m
    return rotation[:, i, k] * rotation[:, j, m] + is_shear * rotation[:, i, m] * rotation[:, j, k]


def _packed_stiffness(values: Mapping[str, Array]) -> Array:
    """The (node, 21) upper triangle in survey axes. Every operation is analytic, so a complex step differentiates it."""
    toward_dip = _about_vertical(values["tilt_azimuth"])
    from_dip = _about_vertical(values["azimuth"] - values["tilt_azimuth"])
    bond = _bond_matrix(toward_dip @ _about_y(values["tilt"]) @ from_dip)
    rotated = bond @ _in_symmetry_axes(values) @ bond.transpose(0, 2, 1)
    rows, columns = np.triu_indices(6)
    return rotated[:, rows, columns]


def _in_parts(values: Mapping[str, Array]) -> Iterator[tuple[slice, dict[str, Array]]]:
    """Runs of the flattened nodes, each with its parameters."""
    flat = {name: np.ravel(values[name]) for name in TILTED}
    for first in range(0, len(flat["vp0"]), _NODES_AT_ONCE):
        run = slice(first, first + _NODES_AT_ONCE)
        yield run, {name: column[run] for name, column in flat.items()}


def nodes_of(values: Mapping[str, Array]) -> Array:
    """The (..., NODE_SIZE) float32 nodes of a medium, from all its `TILTED` parameters in arrays of one shape."""
    nodes = np.zeros((*np.shape(values["vp0"]), NODE_SIZE), np.float32)
    nodes[..., VP0] = values["vp0"]
    flat_nodes = nodes.reshape(-1, NODE_SIZE)
    for run, part in _in_parts(values):
        flat_nodes[run, STIFFNESS] = _packed_stiffness(part)
    return nodes


def node_derivatives(values: Mapping[str, Array], names: tuple[str, ...]) -> Array:
    """The derivative of `nodes_of` when the named parameters rise together.

    A rise in vp0 is a fraction of it and takes vs0 along, so it leaves the stiffness over vp0² as it is.
    """
    derivatives = np.zeros((*np.shape(values["vp0"]), NODE_SIZE), np.float32)
    if names == ("vp0",):
        derivatives[..., VP0] = values["vp0"]
        return derivatives
    flat_derivatives = derivatives.reshape(-1, NODE_SIZE)
    for run, part in _in_parts(values):
        stepped = {name: column + 1j * _COMPLEX_STEP * (name in names) for name, column in part.items()}
        flat_derivatives[run, STIFFNESS] = _packed_stiffness(stepped).imag / _COMPLEX_STEP
    return derivatives
