"""Events on the stack of a gather's innermost traces, and their course from one location to the next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, require_positive, require_within

_INNER_DEGREES = 6.0
_FEWEST_INNER = 12
_DAMPING = 0.03  # of the noise spectrum, as a fraction of its peak
# In standard deviations of the stack's noise: a search of the whole trace needs more than one near a given depth.
_SURE, _LIKELY = 5.5, 4.0
# A wiggle this many wavelengths from a stronger event shares its window, and has no moveout of its own.
_SAME_EVENT = 1.5
# Out to so many wavelengths, one this much weaker is its ringing, or the echo of a migration's aperture.
_RINGING_REACH = 2.5
_RINGING_AMPLITUDE = 0.3


@dataclass(frozen=True)
class InnerStack:
    """The mean of the innermost live traces, the noise left in it, and two half stacks with independent noise."""

    mean: Array
    variance: Array
    halves: tuple[Array, Array]
    noise: Array  # differences between some neighbouring traces

    def whitening(self, taper: Array) -> Array:
        """The inverse covariance of the noise in a window, damped most at its ends: it weights by signal to noise."""
        power = (np.abs(np.fft.rfft(self.noise, 2 * max(self.noise.shape[1], len(taper)))) ** 2).sum(axis=0)
        lags, index = np.fft.irfft(power), np.arange(len(taper))
        covariance = lags[np.abs(index - index[:, None])] / (lags[0] or 1.0)
        damping = _DAMPING * max(np.linalg.eigvalsh(covariance)[-1], 1.0)
        return np.linalg.inv(covariance + np.diag(damping / taper))

    def wavelength(self, centre: float | None = None, reach: float = 0.0) -> float:
        """The dominant wavelength in samples, from the first zero of the halves' correlation; NaN without one."""
        first, second = self.halves
        if centre is not None:
            taper = np.clip(2 - 2 * np.abs(np.arange(len(first)) - centre) / reach, 0, 1)
            first, second = (first * taper)[taper > 0], (second * taper)[taper > 0]
        lags = np.fft.irfft((np.fft.rfft(first, 2 * len(first)) * np.fft.rfft(second, 2 * len(first)).conj()).real)
        zero = int(np.argmax(lags[: len(first)] <= 0))
        if zero == 0:
            return np.nan
        # A Ricker wavelet's autocorrelation first crosses zero at 0.236 of its period.
        return max((zero - lags[zero] / (lags[zero] - lags[zero - 1])) / 0.236, 3.0)

    def local_wavelength(self, centre: float, overall: float) -> float:
        """The wavelength about one sample, kept within a factor of three of the whole trace's."""
        local = np.nan_to_num(self.wavelength(centre, 2 * overall), nan=overall)
        return float(np.clip(local, overall / 3, overall * 3))

    def peaks(self, wavelength: float, polarity: int, significance: float) -> tuple[Array, Array]:
        """Samples and heights of the extremes that top their side lobes and stand above the noise."""
        height = np.abs(self.mean) if polarity == 0 else np.maximum(polarity * self.mean, 0)
        half = max(1, round(wavelength * (0.55 if polarity == 0 else 0.9)))
        dominant = height >= sliding_window_view(np.pad(height, half, mode="edge"), 2 * half + 1).max(axis=1)
        dominant[1:] &= height[1:] != height[:-1]
        dominant[[0, -1]] = False
        noise = np.sqrt(sliding_window_view(np.pad(self.variance, 4 * half, mode="edge"), 8 * half + 1).mean(axis=1))
        at = np.flatnonzero(dominant & (height > significance * noise) & (height > 1e-3 * height.max()))
        return at, height[at]


def inner_stack(gather: Array, angle: Array, live: Array) -> InnerStack | None:
    """None for a gather with fewer than three live traces."""
    order = np.flatnonzero(live)
    order = order[np.argsort(angle[order], kind="stable")]
    if len(order) < 3:
        return None
    within = np.count_nonzero(angle[order] <= angle[order[0]] + _INNER_DEGREES)
    inner = gather[order[: max(min(within, len(order) // 4), min(_FEWEST_INNER, len(order) // 3), 2)]]
    inner = inner - inner.mean(axis=1, keepdims=True)
    inner /= np.abs(inner).max() or 1.0
    halves = (inner[::2].mean(axis=0).astype(float), inner[1::2].mean(axis=0).astype(float))
    # From differences between neighbours, so that moveout and amplitude trends do not count as noise.
    noise = np.diff(inner, axis=0)
    variance = np.mean(noise**2, axis=0) / (2 * len(inner))
    return InnerStack(inner.mean(axis=0).astype(float), variance, halves, noise[:16])


def nearest_events(stack: InnerStack, wanted: Array, wavelength: float, search: float, polarity: int) -> Array:
    """The sample of the event that best serves each wanted one, strong and near; NaN where there is none."""
    at, height = stack.peaks(wavelength, polarity, _LIKELY)
    distance = np.abs(at - wanted[:, None]) / search
    # Even a much stronger event does not draw a horizon off the one that it sits on.
    merit = np.where(distance <= 1, np.sqrt(height) * np.exp(-3 * distance), 0.0)
    found = np.full(len(wanted), np.nan)
    while merit.any():
        horizon, event = np.unravel_index(np.argmax(merit), merit.shape)
        found[horizon] = at[event]
        merit[horizon], merit[:, event] = 0, 0
    return found


class EventTracker:
    """Finds events on the first gather that has any, and follows them through the gathers fed to it in order."""

    def __init__(
        self,
        locations: Sequence[Axis],
        count: int | None,
        threshold: float,
        search: float | None,
        polarity: int,
        strength: Callable[[Array, InnerStack, int, float], float],
    ) -> None:
        """`strength(gather, stack, sample, wavelength)` is that of a wiggle at wider angles, and 0 for noise."""
        require_positive(nevent=count, search=search)
        require_within(0, 1, threshold=threshold)
        self._row_length = locations[0].n if locations else 1
        self._count, self._threshold, self._search, self._polarity = count, threshold, search, polarity
        self._strength = strength
        self._course: list[Array | None] = []

    def _first_events(self, gather: Array, stack: InnerStack, overall: float) -> Array | None:
        """The strongest wiggles that are neither side lobes of a stronger event nor noise."""
        at, height = stack.peaks(overall, self._polarity, _SURE)
        wavelength = [stack.local_wavelength(sample, overall) for sample in at]
        strength = np.array([self._strength(gather, stack, int(at[k]), wavelength[k]) for k in range(len(at))])
        is_event = strength > 0
        for k in np.argsort(-strength):
            if is_event[k]:
                distance = np.abs(at - at[k]) / wavelength[k]
                is_faint = np.minimum(height / height[k], strength / strength[k]) < _RINGING_AMPLITUDE
                is_near = distance < np.where(is_faint, _RINGING_REACH, _SAME_EVENT)
                is_event &= ~(is_near & (strength < strength[k]))
        at, height = at[is_event], height[is_event]
        strongest = [k for k in np.argsort(-height) if self._count or height[k] >= self._threshold * height.max()]
        return np.sort(at[strongest[: self._count]]).astype(float) if strongest else None

    def feed(self, gather: Array, angle: Array) -> None:
        here = len(self._course)
        before = self._course[-1] if here else None
        if here and here % self._row_length == 0 and self._course[here - self._row_length] is not None:
            before = self._course[here - self._row_length]  # a new line starts beside the start of the last
        stack = inner_stack(gather, angle, np.asarray(gather.any(axis=1)))
        if stack is None or np.isnan(wavelength := stack.wavelength()):
            self._course.append(before)
        elif before is None:
            self._course.append(self._first_events(gather, stack, wavelength))
        else:
            found = nearest_events(stack, before, wavelength, self._search or 1.5 * wavelength, self._polarity)
            self._course.append(np.where(np.isnan(found), before, found))

    def samples(self) -> Array:
        """(location, event) positions in samples."""
        first = next((events for events in self._course if events is not None), None)
        require(first is not None, "no event stands above the noise; give depths= or horizons=")
        return np.array([first if events is None else events for events in self._course])
