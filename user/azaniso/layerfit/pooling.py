"""Estimates averaged over neighbouring gathers, weighted by their errors and by distance.

Neighbours share their beds and their multiples, and so most of the error that these make. Only the noise averages
down, and only as far as the neighbours are seen to differ.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, warn
from azaniso.layerfit.estimates import Estimates, ellipse_variance, joined
from azaniso.medium.surface import ELLIPSE
from azaniso.survey.lateral import Smoother
from azaniso.survey.places import Places

_USUAL_DEPARTURE = 2.0  # in variances: a gather is seldom further than this from its neighbours by chance


class _WeightedMean:
    """Means over the neighbours of each location, with (location, row) weights."""

    def __init__(self, smoother: Smoother, weight: Array) -> None:
        self._smoother = smoother
        self._weight = weight
        total = smoother.pooled(weight)
        self.has_data = total > 0
        self._total = np.maximum(total, 1e-300)

    def _weights_for(self, values: Array) -> tuple[Array, Array]:
        """The weights and their totals, shaped to broadcast against (location, row, ...) values."""
        shape = self._weight.shape + (1,) * (values.ndim - self._weight.ndim)
        return self._weight.reshape(shape), self._total.reshape(shape)

    def of(self, values: Array) -> Array:
        weight, total = self._weights_for(values)
        return self._smoother.pooled(weight * values) / total

    def covariance_of(self, covariance: Array) -> Array:
        """The covariance of a mean of independent values that have these covariances."""
        weight, total = self._weights_for(covariance)
        return self._smoother.pooled(weight**2 * covariance, power=2) / total / total


def pooled(own: Estimates, smoother: Smoother) -> Estimates:
    """The (location, row) estimates, each averaged with its neighbours."""
    mean = _WeightedMean(smoother, own.quality / ellipse_variance(own.covariance))
    surfaces = mean.of(own.surface)

    # Independent noise would fall by this much. The scatter between the neighbours shows how much of it is independent.
    noise = mean.of(own.noise_covariance)
    noise_removed = noise - mean.covariance_of(own.noise_covariance)
    scatter = (mean.of(own.surface[..., ELLIPSE] ** 2) - surfaces[..., ELLIPSE] ** 2).mean(axis=-1)
    independent_share = np.clip(scatter / np.maximum(ellipse_variance(noise_removed), 1e-300), 0, 1)
    covariance = mean.of(own.covariance) - independent_share[..., None, None] * noise_removed

    # Where the earth changes within the radius, the average is not what lies under this gather.
    departure = (own.surface - surfaces) * (own.quality > 0)[..., None]
    for term in range(departure.shape[-1]):
        by_chance = _USUAL_DEPARTURE * own.covariance[..., term, term]
        covariance[..., term, term] += np.maximum(departure[..., term] ** 2 - by_chance, 0)

    return Estimates(
        surface=np.where(mean.has_data[..., None], surfaces, own.surface),
        covariance=np.where(mean.has_data[..., None, None], covariance, own.covariance),
        noise_covariance=noise - noise_removed,
        quality=mean.of(own.quality),
        shear_ratio=np.where(mean.has_data, mean.of(own.shear_ratio), own.shear_ratio),
    )


class Pool:
    """Takes a survey's estimates block by block, and gives them back pooled, holding only a few lines at a time.

    A line is all locations that share a place on the last axis.
    """

    def __init__(self, locations: Sequence[Axis], smooth: float | Sequence[float]) -> None:
        radii = np.atleast_1d(smooth)
        require(
            len(radii) <= max(len(locations), 1),
            f"smooth= has {len(radii)} radii, and the gathers have {len(locations)} location axes; give one for each",
        )
        self._is_active = Smoother(Places(tuple(locations)), smooth).is_active
        if radii.any() and not self._is_active:
            warn("smooth= has no neighbouring gathers to pool, and was ignored")
        self._smooth = smooth
        self._locations = tuple(locations)
        self._line_size = count_of(locations[:-1])
        self._reach = int(np.ceil(radii[-1]))  # in lines
        self._held: list[Estimates] = []
        self._first_held = 0  # the line with which they begin
        self._first_due = 0  # the first line that has not been given back

    def feed(self, block: Estimates) -> Estimates | None:
        """Take the next block, and return the next locations whose neighbours have all arrived, if there are any."""
        if not self._is_active:
            return block
        *within_line, across_lines = self._locations
        self._held.append(block)
        whole_lines_held = sum(len(part.quality) for part in self._held) // self._line_size
        arrived = self._first_held + whole_lines_held
        ready = arrived if arrived == across_lines.n else arrived - self._reach
        if ready <= self._first_due:
            return None

        held = joined(self._held)
        places = Places((*within_line, replace(across_lines, n=whole_lines_held)))
        all_pooled = pooled(self._lines(held, self._first_held, arrived), Smoother(places, self._smooth))
        result = self._lines(all_pooled, self._first_due, ready)

        first_needed = max(ready - self._reach, self._first_held)
        self._held = [self._lines(held, first_needed, across_lines.n)]
        self._first_held = first_needed
        self._first_due = ready
        return result

    def _lines(self, held: Estimates, first: int, end: int) -> Estimates:
        """The survey's lines from `first` up to `end`, out of estimates that begin at the first line held."""
        start = (first - self._first_held) * self._line_size
        stop = (end - self._first_held) * self._line_size
        return held.at(slice(start, stop))
