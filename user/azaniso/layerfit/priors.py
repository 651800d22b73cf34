"""How far rocks depart from a migration velocity model: the covariance of a block's update before any data.

The second-order terms are left nearly free. The fourth order trades off against them at the angles of a usual
gather, so what is known of it matters: an orthorhombic layer has its eta and its ellipse on the same axes, and the
fractures that stretch the ellipse are also what makes eta differ between them.
"""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.regression import BlockFit

# The unknowns of an azimuthal block are the AZIMUTHAL terms of a surface: the ellipse, then E's 2psi and 4psi pairs.
_AZIMUTHAL_UNKNOWNS = 6
ELLIPSE_UNKNOWNS = slice(0, 2)
_E_TWO_PSI_UNKNOWNS = slice(2, 4)


class _Spread(NamedTuple):
    """A standard deviation that has a floor, and a part in proportion to the size of the ellipse."""

    floor: float
    growth: float

    def variance(self, ellipse_size: Array) -> Array:
        return self.floor**2 + (self.growth * ellipse_size) ** 2


# Standard deviations of S and E, which are twice delta and twice eta.
_ISOTROPIC_SPREAD = np.array([0.25, 0.25])
ELLIPSE_SPREAD = 0.12  # about 12% of anisotropy
# E's 2psi term over S's. It is near 0 for dry cracks and near -1 for wet ones, which leave eps alike in both planes.
_USUAL_ETA_RATIO = -0.35
# The spreads of E's 2psi term about that, along the ellipse and across it, and that of its 4psi terms.
_ALONG = _Spread(floor=0.007, growth=0.3)
_ACROSS = _Spread(floor=0.005, growth=0.05)
_FOUR_PSI = _Spread(floor=0.01, growth=0.25)
_FIRST_ELLIPSE_ERROR = 0.25  # It stands in until a block has been fitted, and is large so that the data decide.
_TAIL_FREEDOM = 3.0  # of Student's t. The spreads have heavy tails, so that clear data can overrule them.


def isotropic_prior(blocks: int, fit: BlockFit | None) -> Array:
    """The (block, 2, 2) covariance of the means of S and E. An earlier fit does not change it."""
    return np.tile(np.diag(_ISOTROPIC_SPREAD**2), (blocks, 1, 1))


def azimuthal_prior(blocks: int, fit: BlockFit | None) -> Array:
    """The (block, 6, 6) covariance of the azimuthal terms, shaped by an earlier fit of the same blocks if there is one."""
    if fit is None:
        maps = _from_independent(np.zeros(blocks))
        variances = _variances(np.zeros(blocks), np.full(blocks, _FIRST_ELLIPSE_ERROR))
    else:
        own_covariance = np.einsum("bibj->bij", fit.covariance)
        cosine, sine = fit.mean[:, ELLIPSE_UNKNOWNS].T
        ellipse_covariance = own_covariance[:, ELLIPSE_UNKNOWNS, ELLIPSE_UNKNOWNS]
        ellipse_error = np.sqrt(np.trace(ellipse_covariance, axis1=1, axis2=2))
        maps = _from_independent(np.arctan2(sine, cosine))
        variances = _variances(np.hypot(cosine, sine), ellipse_error)
        variances = _widened(variances, np.linalg.inv(maps), fit.mean, own_covariance)
    return (maps * variances[:, None]) @ maps.swapaxes(1, 2)


def _from_independent(direction: Array) -> Array:
    """The (block, 6, 6) maps to a surface's azimuthal terms from parts that are independent of each other.

    These parts are the ellipse, then what is left of E's 2psi terms along and across the ellipse's `direction`, then
    E's 4psi terms. The direction is that of the pair of coefficients, in radians, which is twice the azimuth.
    """
    cos = np.cos(direction)
    sin = np.sin(direction)
    rotation = np.stack([cos, -sin, sin, cos], axis=1).reshape(-1, 2, 2)
    maps = np.tile(np.eye(_AZIMUTHAL_UNKNOWNS), (len(direction), 1, 1))
    maps[:, _E_TWO_PSI_UNKNOWNS, ELLIPSE_UNKNOWNS] = _USUAL_ETA_RATIO * np.eye(2)
    maps[:, _E_TWO_PSI_UNKNOWNS, _E_TWO_PSI_UNKNOWNS] = rotation
    return maps


def _variances(ellipse_size: Array, ellipse_error: Array) -> Array:
    """The (block, 6) variances of the independent parts."""
    ellipse = np.full(len(ellipse_size), ELLIPSE_SPREAD**2)
    # As far as the ellipse is in error, its direction is uncertain, and "along" may lie any way.
    any_way = (_ALONG.growth * ellipse_error) ** 2
    along = _ALONG.variance(ellipse_size) + any_way
    across = _ACROSS.variance(ellipse_size) + any_way
    four_psi = _FOUR_PSI.variance(ellipse_size)
    return np.stack([ellipse, ellipse, along, across, four_psi, four_psi], axis=1)


def _widened(variances: Array, to_independent: Array, mean: Array, covariance: Array) -> Array:
    """The variances of the independent parts, raised as Student's t would raise them where a fit finds a part large."""
    fitted = np.einsum("bij,bj->bi", to_independent, mean)
    fitted_variance = np.einsum("bij,bjk,bik->bi", to_independent, covariance, to_independent)
    expected_square = fitted**2 + fitted_variance
    return np.maximum(variances, (_TAIL_FREEDOM * variances + expected_square) / (_TAIL_FREEDOM + 1))
