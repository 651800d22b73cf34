"""Events are first found on the stack of a gather's innermost traces, where there is next to no moveout.

The stack also gives their wavelength and the noise. Positions and wavelengths are in samples.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from azaniso.data.axis import Array

OWN_WAVELET = 0.9  # wavelengths each way; beyond them a Ricker wavelet is under 1% of its peak
SEARCH_WAVELENGTHS = 1.5  # how far from where it is expected an event is sought, unless the user says

# The stack takes the traces within so many degrees of the innermost, up to a quarter of all. In a sparse gather it
# takes a fixed number instead, up to a third of all. More traces would lower its noise, and smear it by moveout.
_INNER_DEGREES = 6.0
_FEWEST_INNER = 12
_FEWEST_LIVE = 3
_NOISE_TRACES = 16  # differences that are kept for the spectrum of the noise; each costs a Fourier transform
_DAMPING = 0.03  # of the noise spectrum, as a fraction of its peak

_RICKER_ZERO = 0.236  # a Ricker wavelet's autocorrelation first crosses zero at this share of its period
_SHORTEST_WAVELENGTH = 3.0
# A local wavelength is measured within so many overall ones of the event, and kept within a factor of the overall.
_LOCAL_REACH = 2
_LOCAL_FACTOR = 3

# An event must top all else within so many wavelengths, which covers its side lobes. If only one polarity counts,
# the side lobes of that sign lie farther out.
_SIDE_LOBE_REACH = 0.55
_SAME_SIGN_LOBE_REACH = 0.9
_NOISE_REACH = 4  # the noise at a peak is averaged over this many times that reach, each way
_FAINTEST_PEAK = 1e-3  # of the highest; in a gather without noise, any ripple would otherwise stand above it
_LIKELY = 4.0  # standard deviations of the stack's noise that make a peak near a given depth an event
_DISTANCE_PENALTY = 3  # an event at the limit of the search has exp(-3) of the merit of one at the given depth


@dataclass(frozen=True)
class InnerStack:
    """The stack of the innermost live traces, scaled so that their largest sample is 1."""

    mean: Array  # (sample,)
    variance: Array  # (sample,): of the noise that is left in the mean
    even_half: Array  # (sample,): the mean of every other trace
    odd_half: Array  # (sample,): that of the rest, which has the same signal and other noise
    noise: Array  # (trace, sample): differences between some neighbouring traces

    def wavelength(self, centre: float | None = None, reach: float = 0.0) -> float:
        """The dominant wavelength, of the whole stack or within `reach` of `centre`; NaN if there is no signal.

        It comes from the first zero of the correlation of the two halves, to which their noise adds nothing.
        """
        even = self.even_half
        odd = self.odd_half
        if centre is not None:
            distance = np.abs(np.arange(len(even)) - centre)
            taper = np.clip(2 - 2 * distance / reach, 0, 1)  # level over the inner half of the reach
            even = (even * taper)[taper > 0]
            odd = (odd * taper)[taper > 0]
        padded_length = 2 * len(even)
        cross_spectrum = np.fft.rfft(even, padded_length) * np.fft.rfft(odd, padded_length).conj()
        correlation = np.fft.irfft(cross_spectrum.real)
        past_zero = int(np.argmax(correlation[: len(even)] <= 0))
        if past_zero == 0:
            return np.nan
        overshoot = correlation[past_zero] / (correlation[past_zero] - correlation[past_zero - 1])
        return max((past_zero - overshoot) / _RICKER_ZERO, _SHORTEST_WAVELENGTH)

    def local_wavelength(self, centre: float, overall: float) -> float:
        """The wavelength about one sample, given the `overall` one of the whole stack."""
        local = np.nan_to_num(self.wavelength(centre, _LOCAL_REACH * overall), nan=overall)
        return float(np.clip(local, overall / _LOCAL_FACTOR, overall * _LOCAL_FACTOR))

    def peaks(self, wavelength: float, polarity: int, significance: float) -> tuple[Array, Array]:
        """The samples and heights of the extremes that top their side lobes and stand above the noise.

        `polarity` is 1 for peaks, -1 for troughs and 0 for either. `significance` is in standard deviations.
        """
        if polarity == 0:
            height = np.abs(self.mean)
            lobe_reach = _SIDE_LOBE_REACH
        else:
            height = np.maximum(polarity * self.mean, 0)
            lobe_reach = _SAME_SIGN_LOBE_REACH
        reach = max(1, round(wavelength * lobe_reach))
        is_peak = height >= _surroundings(height, reach).max(axis=1)
        is_peak[1:] &= height[1:] != height[:-1]  # a level top counts once
        is_peak[[0, -1]] = False
        noise = np.sqrt(_surroundings(self.variance, _NOISE_REACH * reach).mean(axis=1))
        is_peak &= height > significance * noise
        is_peak &= height > _FAINTEST_PEAK * height.max()
        samples = np.flatnonzero(is_peak)
        return samples, height[samples]

    def whitening(self, taper: Array) -> Array:
        """The (lag, lag) inverse covariance of the noise in a window, damped most at the window's ends."""
        padded_length = 2 * max(self.noise.shape[1], len(taper))
        power = (np.abs(np.fft.rfft(self.noise, padded_length)) ** 2).sum(axis=0)
        autocorrelation = np.fft.irfft(power)
        lags = np.arange(len(taper))
        covariance = autocorrelation[np.abs(lags - lags[:, None])] / (autocorrelation[0] or 1.0)
        spectral_peak = np.linalg.eigvalsh(covariance)[-1]
        damping = _DAMPING * max(spectral_peak, 1.0)
        return np.linalg.inv(covariance + np.diag(damping / taper))


def _surroundings(values: Array, reach: int) -> Array:
    """(sample, 2 reach + 1): the values within `reach` of each."""
    return sliding_window_view(np.pad(values, reach, mode="edge"), 2 * reach + 1)


def inner_stack(gather: Array, angle: Array, live: Array) -> InnerStack | None:
    """The stack of a (trace, sample) gather, whose angles are in degrees; None if too few traces are `live`."""
    traces = np.flatnonzero(live)
    if len(traces) < _FEWEST_LIVE:
        return None
    traces = traces[np.argsort(angle[traces], kind="stable")]
    inner = gather[traces[: _inner_count(angle[traces])]]
    inner = inner - inner.mean(axis=1, keepdims=True)
    inner /= np.abs(inner).max() or 1.0
    # The noise is measured between neighbours, so that moveout and trends of amplitude do not count as noise.
    differences = np.diff(inner, axis=0)
    return InnerStack(
        mean=inner.mean(axis=0).astype(float),
        variance=np.mean(differences**2, axis=0) / (2 * len(inner)),
        even_half=inner[::2].mean(axis=0).astype(float),
        odd_half=inner[1::2].mean(axis=0).astype(float),
        noise=differences[:_NOISE_TRACES],
    )


def _inner_count(sorted_angle: Array) -> int:
    """How many of the live traces are stacked. Each half of the stack needs one."""
    near_axis = int(np.count_nonzero(sorted_angle <= sorted_angle[0] + _INNER_DEGREES))
    if_dense = min(near_axis, len(sorted_angle) // 4)
    if_sparse = min(_FEWEST_INNER, len(sorted_angle) // 3)
    return max(if_dense, if_sparse, 2)


def nearest_events(stack: InnerStack, wanted: Array, wavelength: float, search: float, polarity: int) -> Array:
    """For each `wanted` sample, that of a strong event within `search` of it; NaN where there is none.

    The best pairs are matched first, and no event serves twice.
    """
    samples, height = stack.peaks(wavelength, polarity, _LIKELY)
    distance = np.abs(samples - wanted[:, None]) / search
    # With the square root, even a much stronger event does not draw a horizon off the one that it sits on.
    merit = np.sqrt(height) * np.exp(-_DISTANCE_PENALTY * distance)
    merit = np.where(distance <= 1, merit, 0.0)
    found = np.full(len(wanted), np.nan)
    while merit.any():
        horizon, event = np.unravel_index(np.argmax(merit), merit.shape)
        found[horizon] = samples[event]
        merit[horizon, :] = 0
        merit[:, event] = 0
    return found
