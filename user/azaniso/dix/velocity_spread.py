"""How the background's vp0 varies within a layer, whose delta and eps are constant relative to it.

A gridded background may have hundreds of velocities within one layer. The intercept time depends only on how the
layer's time is shared among them, so a few well-chosen sublayers can stand for them all.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array

_NODES = 3  # of the Gaussian quadrature, which makes the intercept time exact to the tenth power of the slowness
_UNIFORM = 1e-4  # a variance of vp0² over its squared mean; below it, delta changes by under 2e-5
# A horizon may lie a little inside a much faster layer, which its picks never crossed and could not have.
_SLIVER = 0.03  # of the layer's time
_NEARLY_CRITICAL = 0.8  # sine of the angle; it leaves room for an eps of 0.25


@dataclass(frozen=True)
class Sublayers:
    """A few uniform sublayers that stand for one layer. In flat layers their order does not matter."""

    vp0: Array
    share: Array  # of the layer's time


def sublayers(vp0: Array, times: Array, slowness: float) -> Sublayers:
    """A few sublayers with the same time averages of the powers of vp0² as the many with these `vp0` and `times`.

    They are the nodes and weights of a Gaussian quadrature, from Lanczos' recurrence.
    `slowness` is the largest horizontal one that crosses the layer.
    """
    inside = times > 0
    is_fast = vp0 * slowness > _NEARLY_CRITICAL
    if times[is_fast].sum() < _SLIVER * times.sum():
        inside &= ~is_fast
    share = times[inside] / times[inside].sum()
    vp0 = vp0[inside]
    mean_square = share @ vp0**2
    square = vp0**2 / mean_square

    basis = _orthonormal_polynomials(square, share)
    if len(basis) == 1:
        return Sublayers(np.array([share @ vp0]), np.ones(1))
    # The nodes are the eigenvalues of multiplication by vp0² in that basis, and each weight is the square of the
    # first entry of its eigenvector.
    nodes, vectors = np.linalg.eigh((basis * square) @ basis.T)
    return Sublayers(np.sqrt(nodes * mean_square), vectors[0] ** 2)


def _orthonormal_polynomials(points: Array, share: Array) -> Array:
    """(degree, point) values, times the root of each point's share. There are fewer if the points hardly differ."""
    vectors = [np.sqrt(share)]
    while len(vectors) < _NODES:
        basis = np.array(vectors)
        new = points * vectors[-1]
        new -= basis.T @ (basis @ new)
        if new @ new < _UNIFORM:
            break
        vectors.append(new / np.linalg.norm(new))
    return np.array(vectors)
