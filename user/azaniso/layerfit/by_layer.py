"""What a gather's fit says of the user's layers: the time average of the slowness surface in each, with its errors."""

import itertools

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.estimates import (
    Estimates,
    covariance_of_averages,
    ellipse_variance,
    excess_crossing,
    quality_below,
    time_shares,
    with_shared_errors,
)
from azaniso.layerfit.gather import GatherFit
from azaniso.layerfit.priors import ELLIPSE_SPREAD, ELLIPSE_UNKNOWNS
from azaniso.layerfit.regression import BlockFit
from azaniso.medium import surface
from azaniso.medium.surface import AZIMUTHAL, ISOTROPIC

# A layer's neighbour may be unfractured, weakly fractured or strongly so. These are the spread of its ellipse in each
# case, and the odds of that case before any data.
_NEIGHBOUR_SPREADS = np.array([0.003, 0.02, 0.08])
_NEIGHBOUR_ODDS = np.array([0.5, 0.2, 0.3])
_NEIGHBOURS = 4  # Blocks further off hardly trade off with a layer.


def block_shares(fit: GatherFit, part: BlockFit, layer_edges: Array) -> Array:
    """The (layer, block) shares of the layers between these times, in the isotropic or the azimuthal `part` of a fit."""
    block_edges = np.append(fit.cell_edges[part.starts], fit.cell_edges[-1])
    return time_shares(layer_edges, block_edges)


def layer_estimates(fit: GatherFit, layer_edges: Array) -> Estimates:
    """Time averages over the layers between these times."""
    tops = layer_edges[:-1]
    bases = layer_edges[1:]
    slab_shares = time_shares(layer_edges, fit.slabs.edges)
    surfaces = slab_shares @ fit.slabs.surfaces
    covariance = np.zeros((len(surfaces), surface.SIZE, surface.SIZE))
    noise = np.zeros(covariance.shape)
    for terms, part in ((ISOTROPIC, fit.final.isotropic), (AZIMUTHAL, fit.final.azimuthal)):
        shares = block_shares(fit, part, layer_edges)
        surfaces[:, terms] += shares @ part.mean
        covariance[:, terms, terms] = covariance_of_averages(part.covariance, shares)
        noise[:, terms, terms] = covariance_of_averages(part.noise_covariance, shares)
    quality = quality_below(fit, tops, covariance) * (bases > tops)

    # What is expected of its neighbours narrows a layer's errors, and their noise part with them.
    variance_alone = ellipse_variance(covariance)
    for layer, shares in enumerate(block_shares(fit, fit.final.azimuthal, layer_edges)):
        surface_change, covariance_change = _given_neighbours(fit.final.azimuthal, shares)
        surfaces[layer, AZIMUTHAL] += surface_change
        covariance[layer, AZIMUTHAL, AZIMUTHAL] += covariance_change
    narrowing = np.minimum(ellipse_variance(covariance) / variance_alone, 1)
    noise[:, AZIMUTHAL, AZIMUTHAL] *= narrowing[:, None, None]

    return Estimates(
        surface=surface.bounded(surfaces),
        covariance=with_shared_errors(surfaces, covariance, excess_crossing(fit, tops, bases)),
        noise_covariance=noise,
        quality=quality,
        shear_ratio=slab_shares @ fit.slabs.model_shear_ratio,
    )


def _nearest_blocks(shares: Array) -> Array:
    """The blocks outside a layer that lie nearest to it, given its share of each."""
    inside = np.flatnonzero(shares)
    outside = np.flatnonzero(shares == 0)
    distance = np.abs(outside[:, None] - inside).min(axis=1)
    return outside[np.argsort(distance, kind="stable")[:_NEIGHBOURS]]


def _given_neighbours(fit: BlockFit, shares: Array) -> tuple[Array, Array]:
    """The change to a layer's azimuthal terms and to their covariance, since many layers have no fractures at all.

    A layer's error is mostly a trade-off with its neighbours. Each neighbour may be unfractured, weakly fractured or
    strongly so, and all combinations of those cases are averaged by their evidence. The layer itself keeps its wide
    prior, so that weak fractures in it are not drawn to zero.
    """
    neighbours = _nearest_blocks(shares)
    cases = np.array(list(itertools.product(range(len(_NEIGHBOUR_SPREADS)), repeat=len(neighbours))))

    # The neighbours' ellipses as one vector, its covariance, and its covariance with the layer's unknowns.
    ellipses = fit.mean[neighbours, ELLIPSE_UNKNOWNS].ravel()
    with_ellipses = fit.covariance[:, :, neighbours, ELLIPSE_UNKNOWNS]
    among_ellipses = with_ellipses[neighbours, ELLIPSE_UNKNOWNS].reshape(len(ellipses), -1)
    with_layer = np.einsum("b,bicj->icj", shares, with_ellipses).reshape(-1, len(ellipses))

    # A narrower prior is the same as having measured that ellipse to be zero, with this variance.
    added_precision = _NEIGHBOUR_SPREADS**-2 - ELLIPSE_SPREAD**-2
    zero_variance = np.repeat(1 / added_precision[cases], 2, axis=1)  # (combination, ellipse term)
    misfit_covariance = among_ellipses + zero_variance[:, None] * np.eye(len(ellipses))
    inverse = np.linalg.inv(misfit_covariance)
    weighted_misfit = inverse @ ellipses

    _, log_determinant = np.linalg.slogdet(misfit_covariance)
    occam_factor = log_determinant - np.log(zero_variance + ELLIPSE_SPREAD**2).sum(axis=1)
    log_evidence = np.log(_NEIGHBOUR_ODDS[cases]).sum(axis=1) - (occam_factor + weighted_misfit @ ellipses) / 2
    odds = np.exp(log_evidence - log_evidence.max())
    odds /= odds.sum()

    # Each combination moves the layer and narrows its errors. Where they disagree, the errors widen again.
    changes = -weighted_misfit @ with_layer.T
    mean_change = odds @ changes
    departures = changes - mean_change
    disagreement = (odds * departures.T) @ departures
    narrowing = with_layer @ np.tensordot(odds, inverse, 1) @ with_layer.T
    return mean_change, disagreement - narrowing
