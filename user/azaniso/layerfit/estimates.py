"""Slowness surfaces with their errors, and the parts of those errors that layers and running means have in common."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.column import overlaps
from azaniso.layerfit.gather import UNSETTLED, GatherFit
from azaniso.layerfit.priors import ELLIPSE_SPREAD
from azaniso.medium import surface
from azaniso.medium.stiffness import USUAL_SHEAR
from azaniso.medium.surface import AZIMUTHAL, E_FOUR_PSI, E_TWO_PSI, ELLIPSE, ISOTROPIC, MEAN_S

# Bedding makes a layer's apparent anisotropy differ from that of its beds, alike for all events below it.
_BEDDING_SHARE = 0.025  # of the azimuthal terms
_BEDDING_ISOTROPIC = np.array([0.004, 0.01])  # in S and E

# Strong multiples that are nearly flat pull all events one way. They show as a share of energy that crosses the events.
_USUAL_CROSSING = 0.15  # Full-wave thin beds stay under this.
_LARGEST_EXCESS = 0.4  # The errors grow with the excess over that, up to this.
_CROSSING_BELOW = 4.0  # periods: the events this far below a base help to measure its layer
_CROSSING_ERRORS = np.empty(surface.SIZE)  # of each term, for a unit of excess
_CROSSING_ERRORS[ISOTROPIC] = 0.4
_CROSSING_ERRORS[ELLIPSE] = 0.08
_CROSSING_ERRORS[E_TWO_PSI] = 0.08
_CROSSING_ERRORS[E_FOUR_PSI] = 0.04

_UNMEASURED = 0.6  # of the ellipse's prior spread: an error this large says that the data added little
_UNSETTLED_POWER = 4  # Quality is halved by a last step of UNSETTLED. This power leaves smaller steps nearly free.


class Estimates(NamedTuple):
    """Arrays over (row) or (location, row), where a row is a layer or a depth. Where `quality` is 0 they mean nothing."""

    surface: Array  # (..., term)
    covariance: Array  # (..., term, term)
    noise_covariance: Array  # the part that may differ from one gather to the next
    quality: Array  # the coherence of the events that measure it
    shear_ratio: Array

    def at(self, locations: slice) -> "Estimates":
        return Estimates(*[values[locations] for values in self])


def no_estimates(rows: int, terms: int) -> Estimates:
    """For a dead gather: an isotropic surface, with a quality of 0."""
    surfaces = np.zeros((rows, terms))
    surfaces[:, MEAN_S] = 1
    return Estimates(
        surface=surfaces,
        covariance=np.tile(np.eye(terms), (rows, 1, 1)),
        noise_covariance=np.zeros((rows, terms, terms)),
        quality=np.zeros(rows),
        shear_ratio=np.full(rows, USUAL_SHEAR),
    )


def stacked(gathers: Sequence[Estimates]) -> Estimates:
    """The estimates of single gathers, along a new axis of locations."""
    return Estimates(*[np.stack(field) for field in zip(*gathers, strict=True)])


def joined(blocks: Sequence[Estimates]) -> Estimates:
    """The estimates of blocks of locations, one after another."""
    return Estimates(*[np.concatenate(field) for field in zip(*blocks, strict=True)])


def ellipse_variance(covariance: Array) -> Array:
    """The mean variance of the ellipse's two terms."""
    return np.trace(covariance[..., ELLIPSE, ELLIPSE], axis1=-2, axis2=-1) / 2


def covariance_of_averages(covariance: Array, shares: Array) -> Array:
    """From (block, unknown, block, unknown) to the (row, unknown, unknown) of averages with (row, block) shares."""
    return np.einsum("rb,bicj,rc->rij", shares, covariance, shares, optimize=True)


def time_shares(layer_edges: Array, edges: Array) -> Array:
    """The (layer, interval) shares of each layer's time. One that has pinched out takes the interval that it lies in."""
    shares = overlaps(layer_edges, edges)
    pinched = np.flatnonzero(~shares.any(axis=1))
    shares[pinched, np.searchsorted(edges[1:-1], layer_edges[pinched])] = 1
    return shares / shares.sum(axis=1, keepdims=True)


def quality_below(fit: GatherFit, tops: Array, covariance: Array) -> Array:
    """The mean coherence of the events below each top, lowered if the flattening did not settle.

    It is 0 where the (row, term, term) `covariance` shows that the ellipse was not measured.
    """
    coherence = fit.final.coherence
    is_below = (fit.event_times > tops[:, None]) & (coherence > 0)
    mean_coherence = is_below @ coherence / np.maximum(is_below.sum(axis=1), 1)
    is_measured = ellipse_variance(covariance) < (_UNMEASURED * ELLIPSE_SPREAD) ** 2
    return mean_coherence * is_measured / (1 + (fit.final.change / UNSETTLED) ** _UNSETTLED_POWER)


def excess_crossing(fit: GatherFit, tops: Array, bases: Array) -> Array:
    """By how much more than in usual thin beds the events of each interval of time, and just below, are crossed."""
    ends = bases[:, None] + _CROSSING_BELOW * fit.period
    is_inside = (fit.event_times > tops[:, None]) & (fit.event_times < ends) & (fit.final.coherence > 0)
    share = is_inside @ fit.crossing.energy / np.maximum(is_inside @ fit.crossing.flat_energy, 1e-300)
    return np.clip(share - _USUAL_CROSSING, 0, _LARGEST_EXCESS)


def with_shared_errors(surfaces: Array, covariance: Array, crossing: Array) -> Array:
    """The covariance of (row, term) surfaces, plus the errors that all events share and their scatter cannot show."""
    bedding_bias = _BEDDING_SHARE * surfaces[:, AZIMUTHAL]
    result = covariance.copy()
    result[:, AZIMUTHAL, AZIMUTHAL] += bedding_bias[:, :, None] * bedding_bias[:, None, :]
    result[:, ISOTROPIC, ISOTROPIC] += np.diag(_BEDDING_ISOTROPIC**2)
    term_count = surfaces.shape[1]
    return result + np.diag(_CROSSING_ERRORS[:term_count] ** 2) * crossing[:, None, None] ** 2
