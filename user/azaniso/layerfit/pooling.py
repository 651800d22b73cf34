"""Estimates averaged over neighbouring gathers, weighted by their errors and by distance.

Neighbours share their beds and their multiples, and so most of the error that these make. Only the noise averages
down, and only as far as the neighbours are seen to differ.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, warn
from azaniso.layerfit.estimates import Estimates, ellipse_variance
from azaniso.medium.surface import ELLIPSE
from azaniso.survey.lateral import Smoother
from azaniso.survey.places import Places

_USUAL_DEPARTURE = 2.0  # in variances: a gather is seldom further than this from its neighbours by chance


def pooled(own: Estimates, smoother: Smoother) -> Estimates:
    """Of (location, row) estimates."""
    variance = ellipse_variance(own.covariance)
    weight = own.quality / variance
    total = np.maximum(smoother.pooled(weight), 1e-300)

    def mean(values: Array, power: int = 1) -> Array:
        each = (..., *[None] * (values.ndim - weight.ndim))
        return smoother.pooled(weight[each] ** power * values, power) / total[each] / total[each] ** (power - 1)

    surfaces = mean(own.surface)
    ellipse = surfaces[..., ELLIPSE]
    scatter = (mean(own.surface[..., ELLIPSE] ** 2) - ellipse**2).mean(axis=-1)
    noise = mean(own.noise_covariance)
    gained = noise - mean(own.noise_covariance, power=2)
    independent = np.clip(scatter / np.maximum(ellipse_variance(gained), 1e-300), 0, 1)
    covariance = mean(own.covariance) - independent[..., None, None] * gained

    # Where the earth changes within the radius, the average is not what lies under this gather.
    departure = (own.surface - surfaces) * (own.quality > 0)[..., None]
    for term in range(departure.shape[-1]):
        chance = _USUAL_DEPARTURE * own.covariance[..., term, term]
        covariance[..., term, term] += np.maximum(departure[..., term] ** 2 - chance, 0)

    found = smoother.pooled(weight) > 0
    return Estimates(
        surface=np.where(found[..., None], surfaces, own.surface),
        covariance=np.where(found[..., None, None], covariance, own.covariance),
        noise_covariance=noise - gained,
        quality=mean(own.quality),
        shear_ratio=np.where(found, mean(own.shear_ratio), own.shear_ratio),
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
        self._line = count_of(locations[:-1])
        self._reach = int(np.ceil(radii[-1]))
        self._held: list[Estimates] = []
        self._first_held = 0  # lines
        self._next = 0  # the first line that has not been given back

    def feed(self, block: Estimates) -> Estimates | None:
        """The next locations whose neighbours have all arrived, if there are any."""
        if not self._is_active:
            return block
        self._held.append(block)
        arrived = self._first_held + sum(len(part.quality) for part in self._held) // self._line
        ready = arrived if arrived == self._locations[-1].n else arrived - self._reach
        if ready <= self._next:
            return None
        held = Estimates(*(np.concatenate(parts) for parts in zip(*self._held, strict=True)))
        axes = (*self._locations[:-1], replace(self._locations[-1], n=arrived - self._first_held))
        result = pooled(self._lines(held, self._first_held, arrived), Smoother(Places(axes), self._smooth))
        result = self._lines(result, self._next, ready)

        first_needed = max(ready - self._reach, self._first_held)
        self._held = [self._lines(held, first_needed, self._locations[-1].n)]
        self._first_held = first_needed
        self._next = ready
        return result

    def _lines(self, held: Estimates, first: int, end: int) -> Estimates:
        span = slice((first - self._first_held) * self._line, (end - self._first_held) * self._line)
        return Estimates(*(values[span] for values in held))
