"""What a gather's fit says of the user's layers, or of each depth: a slowness surface and its covariance."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.column import overlaps
from azaniso.layerfit.gather import GatherFit
from azaniso.layerfit.priors import ELLIPSE_SPREAD, azimuthal_prior, isotropic_prior
from azaniso.layerfit.regression import BlockFit
from azaniso.medium import surface
from azaniso.medium.stiffness import USUAL_SHEAR
from azaniso.medium.surface import AZIMUTHAL, ELLIPSE, ISOTROPIC, MEAN_S

# What a layer's neighbours may be: unfractured, weakly fractured or strongly so. Spreads of the ellipse, and odds.
_NEIGHBOUR_SPREADS = np.array([0.003, 0.02, 0.08])
_NEIGHBOUR_ODDS = np.array([0.5, 0.2, 0.3])
_NEIGHBOURS = 4  # blocks further off hardly trade off with a layer
# Bedding makes a layer's apparent anisotropy differ from that of its beds, alike for all events below it.
_BEDDING_SHARE = 0.025  # of the azimuthal terms
_BEDDING_ISOTROPIC = np.array([0.004, 0.01])  # in S and E
# Strong multiples that are nearly flat pull all events one way. The share of energy that crosses the events is under
# the first figure in full-wave thin beds. The errors of the surface's terms grow with the excess, up to the second.
_USUAL_CROSSING, _FULL_CROSSING = 0.15, 0.4
_CROSSING_ERRORS = np.array([0.4, 0.4, 0.08, 0.08, 0.08, 0.08, 0.04, 0.04])
_CROSSING_BELOW = 4.0  # periods: the events this far below a base help to measure its layer
_UNMEASURED = 0.6  # of the ellipse's prior spread: an error this large says that the data added little
UNSETTLED = 0.05  # periods: a last step this large means that the flattening has not found its answer
# In a volume, the medium may wander within a block by this share of its prior spread, over so many periods.
_WANDER_SHARE = 0.125
_WANDER_PERIODS = 4.0
_LEADING = slice(2)  # of a block's unknowns: the ellipse among the azimuthal ones, and both of the isotropic
_VOLUME_TERMS = 4  # a volume keeps the means of S and E, and the ellipse


class Estimates(NamedTuple):
    """Arrays over (row) or (location, row), where a row is a layer or a depth. Where `quality` is 0 they mean nothing."""

    surface: Array  # (..., term)
    covariance: Array  # (..., term, term)
    noise_covariance: Array  # the part that may differ from one gather to the next
    quality: Array  # the coherence of the events that measure it
    shear_ratio: Array


def no_estimates(rows: int, for_volume: bool = False) -> Estimates:
    terms = _VOLUME_TERMS if for_volume else surface.SIZE
    isotropic = np.tile(np.eye(terms)[MEAN_S], (rows, 1))
    covariance = np.tile(np.eye(terms), (rows, 1, 1))
    return Estimates(isotropic, covariance, 0 * covariance, np.zeros(rows), np.full(rows, USUAL_SHEAR))


def stacked(estimates: Sequence[Estimates]) -> Estimates:
    return Estimates(*(np.stack(parts) for parts in zip(*estimates, strict=True)))


def ellipse_variance(covariance: Array) -> Array:
    """The mean variance of the ellipse's two terms."""
    return np.trace(covariance[..., ELLIPSE, ELLIPSE], axis1=-2, axis2=-1) / 2


def _average(covariance: Array, shares: Array) -> Array:
    """(row, unknown, unknown) covariances of the averages with these (row, block) shares."""
    return np.einsum("rb,bicj,rc->rij", shares, covariance, shares, optimize=True)


def _given_neighbours(fit: BlockFit, shares: Array) -> tuple[Array, Array]:
    """The change to a layer's azimuthal terms and to their covariance, since many layers have no fractures at all.

    A layer's error is mostly a trade-off with its neighbours. Each neighbour may be unfractured, weakly fractured or
    strongly so, and all combinations are averaged by their evidence. The layer itself keeps its wide prior, so that
    weak fractures in it are not drawn to zero.
    """
    outside = np.flatnonzero(shares == 0)
    distance = np.abs(outside[:, None] - np.flatnonzero(shares)).min(axis=1)
    others = outside[np.argsort(distance, kind="stable")[:_NEIGHBOURS]]
    kinds = np.array(list(itertools.product(range(len(_NEIGHBOUR_SPREADS)), repeat=len(others))))
    ellipses = fit.mean[others, _LEADING].ravel()
    among = fit.covariance[others, _LEADING][:, :, others, _LEADING].reshape(len(ellipses), -1)
    link = np.einsum("b,bicj->icj", shares, fit.covariance[:, :, others, _LEADING]).reshape(-1, len(ellipses))

    # A narrower prior is the same as having measured that ellipse to be zero, with this variance.
    slack = np.repeat(1 / (_NEIGHBOUR_SPREADS**-2 - ELLIPSE_SPREAD**-2)[kinds], 2, axis=1)
    spread = among + slack[:, None] * np.eye(len(ellipses))
    inverse = np.linalg.inv(spread)
    pull = inverse @ ellipses
    occam = np.linalg.slogdet(spread)[1] - np.log(slack + ELLIPSE_SPREAD**2).sum(axis=1)
    evidence = np.log(_NEIGHBOUR_ODDS[kinds]).sum(axis=1) - (occam + pull @ ellipses) / 2
    odds = np.exp(evidence - evidence.max())
    odds /= odds.sum()

    moved = -pull @ link.T
    mean = odds @ moved
    disagreement = (odds * (moved - mean).T) @ (moved - mean)
    return mean, disagreement - link @ np.tensordot(odds, inverse, 1) @ link.T


def _quality(fit: GatherFit, tops: Array, covariance: Array) -> Array:
    """The mean coherence of the events below each top, lowered if the flattening did not settle."""
    coherence = fit.final.coherence
    below = (fit.event_times > tops[:, None]) & (coherence > 0)
    quality = below @ coherence / np.maximum(below.sum(axis=1), 1)
    measured = ellipse_variance(covariance) < (_UNMEASURED * ELLIPSE_SPREAD) ** 2
    return quality * measured / (1 + (fit.final.change / UNSETTLED) ** 4)


def excess_crossing(fit: GatherFit, tops: Array, bases: Array) -> Array:
    """By how much more than in usual thin beds the events of each interval of time, and just below, are crossed."""
    inside = (fit.event_times > tops[:, None]) & (fit.event_times < bases[:, None] + _CROSSING_BELOW * fit.period)
    inside &= fit.final.coherence > 0
    share = inside @ fit.crossing.energy / np.maximum(inside @ fit.crossing.flat_energy, 1e-300)
    return np.clip(share - _USUAL_CROSSING, 0, _FULL_CROSSING)


def _with_shared_errors(surfaces: Array, covariance: Array, crossing: Array) -> Array:
    """With the errors that all events have in common, which their scatter cannot show."""
    bias = _BEDDING_SHARE * surfaces[:, AZIMUTHAL]
    result = covariance.copy()
    result[:, AZIMUTHAL, AZIMUTHAL] += bias[:, :, None] * bias[:, None, :]
    result[:, ISOTROPIC, ISOTROPIC] += np.diag(_BEDDING_ISOTROPIC**2)
    return result + np.diag(_CROSSING_ERRORS[: surfaces.shape[1]] ** 2) * crossing[:, None, None] ** 2


def _shares(layer_edges: Array, edges: Array) -> Array:
    """(layer, interval) shares of each layer's time. One that has pinched out takes the interval that it lies in."""
    shares = overlaps(layer_edges, edges)
    pinched = np.flatnonzero(~shares.any(axis=1))
    shares[pinched, np.searchsorted(edges[1:-1], layer_edges[pinched])] = 1
    return shares / shares.sum(axis=1, keepdims=True)


def block_shares(fit: GatherFit, part: BlockFit, layer_edges: Array) -> Array:
    """(layer, block) shares of the layers between these times."""
    return _shares(layer_edges, fit.cell_edges[[*part.starts, -1]])


def layer_estimates(fit: GatherFit, layer_edges: Array) -> Estimates:
    """Time averages over the layers between these times."""
    in_slabs = _shares(layer_edges, fit.slabs.edges)
    surfaces = in_slabs @ fit.slabs.surfaces
    covariance = np.zeros((len(surfaces), surface.SIZE, surface.SIZE))
    noise = np.zeros(covariance.shape)
    for terms, part in ((ISOTROPIC, fit.final.isotropic), (AZIMUTHAL, fit.final.azimuthal)):
        shares = block_shares(fit, part, layer_edges)
        surfaces[:, terms] += shares @ part.mean
        covariance[:, terms, terms] = _average(part.covariance, shares)
        noise[:, terms, terms] = _average(part.noise_covariance, shares)

    quality = _quality(fit, layer_edges[:-1], covariance) * (np.diff(layer_edges) > 0)
    alone = ellipse_variance(covariance)
    for layer, shares in enumerate(block_shares(fit, fit.final.azimuthal, layer_edges)):
        moved, narrowed = _given_neighbours(fit.final.azimuthal, shares)
        surfaces[layer, AZIMUTHAL] += moved
        covariance[layer, AZIMUTHAL, AZIMUTHAL] += narrowed
    noise[:, AZIMUTHAL, AZIMUTHAL] *= np.minimum(ellipse_variance(covariance) / alone, 1)[:, None, None]
    covariance = _with_shared_errors(surfaces, covariance, excess_crossing(fit, layer_edges[:-1], layer_edges[1:]))
    return Estimates(surface.bounded(surfaces), covariance, noise, quality, in_slabs @ fit.slabs.model_shear_ratio)


def _wandering(fit: GatherFit, part: BlockFit, spread: Array, windows: Array) -> tuple[Array, Array, Array]:
    """Mean, covariance and its noise part, of the leading unknowns averaged over (row, cell) windows.

    The medium is that of the blocks, plus a part that wanders from cell to cell with the covariance `spread`.
    """
    data = part.measurements
    centres = (fit.cell_edges[1:] + fit.cell_edges[:-1]) / 2
    alike = np.exp(-np.abs(centres[:, None] - centres) / (_WANDER_PERIODS * fit.period))
    block = part.block_of_cell
    prior = np.einsum("cd,cij->cidj", block[:, None] == block, part.prior[block])
    prior += np.einsum("cd,ij->cidj", alike, spread)

    with_data = np.tensordot(data.design, prior, 2)  # (measurement, cell, unknown)
    among_data = np.tensordot(with_data, data.design, ((1, 2), (1, 2))) + np.diag(data.variance)
    link = np.einsum("rc,mci->rim", windows, with_data[..., _LEADING])
    response = link @ np.linalg.inv(among_data)
    covariance = _average(prior[:, _LEADING, :, _LEADING], windows) - response @ link.transpose(0, 2, 1)
    return response @ data.value, covariance, (response * data.noise) @ response.transpose(0, 2, 1)


def depth_estimates(fit: GatherFit, times: Array, reach: Array) -> Estimates:
    """Running means about these times, under triangles that fall to zero so many seconds away."""
    centres = (fit.cell_edges[1:] + fit.cell_edges[:-1]) / 2
    reach = np.maximum(reach, np.diff(fit.cell_edges).max())
    windows = np.maximum(1 - np.abs(times[:, None] - centres) / reach[:, None], 0) * np.diff(fit.cell_edges)
    windows /= windows.sum(axis=1, keepdims=True)
    in_cells = _shares(fit.cell_edges, fit.slabs.edges)
    surfaces = windows @ in_cells @ fit.slabs.surfaces[:, :_VOLUME_TERMS]
    covariance = np.zeros((len(times), _VOLUME_TERMS, _VOLUME_TERMS))
    noise = np.zeros(covariance.shape)
    parts = ((ISOTROPIC, fit.final.isotropic, isotropic_prior), (ELLIPSE, fit.final.azimuthal, azimuthal_prior))
    for terms, part, prior in parts:
        spread = _WANDER_SHARE**2 * prior(1, None)[0]
        update, covariance[:, terms, terms], noise[:, terms, terms] = _wandering(fit, part, spread, windows)
        surfaces[:, terms] += update
    return Estimates(
        surface=surface.bounded(surfaces),
        covariance=_with_shared_errors(surfaces, covariance, excess_crossing(fit, times - reach, times + reach)),
        noise_covariance=noise,
        quality=_quality(fit, times, covariance),
        shear_ratio=windows @ in_cells @ fit.slabs.model_shear_ratio,
    )
