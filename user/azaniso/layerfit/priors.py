"""How far rocks stray from a migration velocity model: the covariance of a block's update before any data.

The second-order terms are left nearly free. The fourth order trades off against them at the angles of a usual
gather, so what is known of it matters: an orthorhombic layer has its eta and its ellipse on the same axes, and the
fractures that stretch the ellipse are also what makes eta differ between them.
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.regression import BlockFit

# Standard deviations of S and E, which are twice delta and twice eta.
_ISOTROPIC_SPREAD = np.array([0.25, 0.25])
ELLIPSE_SPREAD = 0.12  # about 12% of anisotropy
# E's 2psi term over S's. It is near 0 for dry cracks and near -1 for wet ones, which leave eps alike in both planes.
_USUAL_ETA_RATIO = -0.35
# Spreads about that: a floor, and a part that grows with the ellipse.
_ALONG_SPREAD = (0.007, 0.3)
_ACROSS_SPREAD = (0.005, 0.05)
_FOUR_PSI_SPREAD = (0.01, 0.25)
_FIRST_ELLIPSE = 0.25  # stands in until a block has been fitted; large, so that the data speak first
_TAIL_FREEDOM = 3.0  # the spreads have heavy tails, so that clear data can overrule them


def isotropic_prior(blocks: int, fit: BlockFit | None) -> Array:
    return np.tile(np.diag(_ISOTROPIC_SPREAD**2), (blocks, 1, 1))


def _from_independent(direction: Array) -> Array:
    """(block, 6, 6) maps to a surface's azimuthal terms from parts that are independent of each other.

    These are the ellipse, then what is left of E's 2psi terms along and across `direction`, then its 4psi terms.
    """
    cos, sin = np.cos(direction), np.sin(direction)
    maps = np.tile(np.eye(6), (len(direction), 1, 1))
    maps[:, 2:4, 0:2] = _USUAL_ETA_RATIO * np.eye(2)
    maps[:, 2:4, 2:4] = np.stack([cos, -sin, sin, cos], axis=1).reshape(-1, 2, 2)
    return maps


def _variances(ellipse: Array, doubt: Array) -> Array:
    """(block, 6) of the independent parts. `doubt` is the ellipse's error, by which its direction is uncertain."""
    along, across, four_psi = (
        floor**2 + (growth * ellipse) ** 2 for floor, growth in (_ALONG_SPREAD, _ACROSS_SPREAD, _FOUR_PSI_SPREAD)
    )
    turned = (_ALONG_SPREAD[1] * doubt) ** 2
    free = np.full(len(ellipse), ELLIPSE_SPREAD**2)
    return np.stack([free, free, along + turned, across + turned, four_psi, four_psi], axis=1)


def azimuthal_prior(blocks: int, fit: BlockFit | None) -> Array:
    """(block, 6, 6), shaped by an earlier fit of the same blocks if there is one."""
    if fit is None:
        maps = _from_independent(np.zeros(blocks))
        variances = _variances(np.zeros(blocks), np.full(blocks, _FIRST_ELLIPSE))
    else:
        cosine, sine = fit.mean[:, 0], fit.mean[:, 1]
        own = np.einsum("bibj->bij", fit.covariance)
        maps = _from_independent(np.arctan2(sine, cosine))
        variances = _variances(np.hypot(cosine, sine), np.sqrt(own[:, 0, 0] + own[:, 1, 1]))
        parts = np.linalg.inv(maps)
        seen = np.einsum("bij,bj->bi", parts, fit.mean) ** 2 + np.einsum("bij,bjk,bik->bi", parts, own, parts)
        variances = np.maximum(variances, (_TAIL_FREEDOM * variances + seen) / (_TAIL_FREEDOM + 1))
    return (maps * variances[:, None]) @ maps.transpose(0, 2, 1)
