"""This module measures how far an event is from isolated, and the smooth error that this puts into its moveout.

In thin beds a wiggle is several reflections, whose mix changes from trace to trace. The part of that change that
looks like a shift goes into the picks unseen. The wiggles above and below are made in the same way, so once the
gather is flattened along the picks, their apparent shifts are samples of the event's own error.
Positions and wavelengths are in samples.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import harmonics
from azaniso.moveout.scatter import second_order_shape
from azaniso.moveout.surfaces import robust_fit
from azaniso.picking._event import cut_windows
from azaniso.picking.events import OWN_WAVELET, InnerStack
from azaniso.picking.follow import cosine_taper

_NEIGHBOURHOOD = 2.5  # wavelengths each way: some ten independent wiggles, with much the same overburden
_NOISE_PEAKS = 4.0  # standard deviations that noise alone hardly reaches in one neighbourhood
_FAINTEST_NEIGHBOUR = 0.05  # of the event's amplitude; the tails of a wavelet that is not zero phase stay below it
_FEWEST_PICKS = 18  # twice the terms of the smooth surface
_FINEST_PICK = 1e-3  # wavelengths: a pick this near to the smooth surface is never an outlier
_SHORTEST_HALF_WAVELET = 2  # samples
_UNSEEN_SHARE = 0.15  # of the noise's variance: a scatter smaller than this cannot be told from none
_MEAN_TERM = 1  # of the smooth surface: the second order, alike at all azimuths
_ELLIPSE_TERMS = slice(3, 5)  # the second order, by cos and sin of twice the azimuth


@dataclass(frozen=True)
class Scatter:
    """Standard errors of the second-order moveout, in samples where `second_order_shape` is 1."""

    mean: float  # of the part that is alike at all azimuths
    azimuthal: float  # of each of its two harmonics


NO_SCATTER = Scatter(mean=0.0, azimuthal=0.0)


def neighbour_amplitude(stack: InnerStack, seed: int, wavelength: float) -> float:
    """The strongest wiggle near an event, less the noise, over the event's own amplitude; 0 for an isolated event."""
    distance = np.abs(np.arange(len(stack.mean)) - seed) / wavelength
    beside = (distance > OWN_WAVELET) & (distance <= _NEIGHBOURHOOD)
    if not beside.any():
        return 0.0
    noise = np.sqrt(stack.variance[beside].mean())
    strongest = np.abs(stack.mean[beside]).max() - _NOISE_PEAKS * noise
    ratio = float(strongest / abs(stack.mean[seed]))
    return ratio if ratio >= _FAINTEST_NEIGHBOUR else 0.0


def moveout_scatter(
    gather: Array, angle: Array, azimuth: Array, position: Array, semblance: Array, wavelength: float
) -> Scatter:
    """The scatter of the wiggles about the event that was picked at `position` on each trace of the gather."""
    picked = np.flatnonzero(np.isfinite(position))
    shape = second_order_shape(angle[picked])
    widest = shape.max(initial=0.0)
    if widest == 0:
        return NO_SCATTER
    if len(picked) < _FEWEST_PICKS:  # it cannot be measured, and may be as much as a wavelength at the widest angle
        return Scatter(mean=wavelength / widest, azimuthal=wavelength / widest)

    # Flatten the event and its neighbourhood along a smooth surface through the picks.
    terms = _surface_terms(shape / widest, azimuth[picked])
    fit = robust_fit(terms[None], position[None, picked], semblance[None, picked], _FINEST_PICK * wavelength)
    surface = (terms @ fit.coefficients[0])[:, 0]
    half_wavelet = max(int(OWN_WAVELET * wavelength), _SHORTEST_HALF_WAVELET)
    windows = _flattened(gather, picked, surface, half_wavelet, int(_NEIGHBOURHOOD * wavelength))

    pilot = shape @ windows / shape.sum()  # the far traces decide the moveout
    variance, noise_variance = _apparent_moveout(windows, pilot, terms, half_wavelet)

    def beyond_noise(which: int | slice) -> float:
        noise = np.mean(noise_variance[which])
        excess = np.mean(variance[which]) - noise
        return float(np.sqrt(max(excess, _UNSEEN_SHARE * noise)) / widest)

    return Scatter(mean=beyond_noise(_MEAN_TERM), azimuthal=beyond_noise(_ELLIPSE_TERMS))


def _surface_terms(shape: Array, azimuth: Array) -> Array:
    """(trace, 9): a constant, then the terms that the eight parameters give a moveout."""
    waves = harmonics.basis(azimuth)[:, 1:]  # cos and sin of twice the azimuth, and then of four times
    second = shape[:, None]
    fourth = second**2
    return np.hstack([np.ones_like(second), second, fourth, second * waves[:, :2], fourth * waves])


def _flattened(gather: Array, traces: Array, surface: Array, half_wavelet: int, neighbourhood: int) -> Array:
    """(trace, sample) windows about the surface, in one polarity, that hold whole wavelets out to `neighbourhood`."""
    reach = half_wavelet + neighbourhood
    windows = np.empty((len(traces), 2 * reach + 1), np.float32)
    cut_windows(gather, traces, np.ones(len(traces), dtype=bool), surface.copy(), windows)
    own = windows[:, reach - half_wavelet : reach + half_wavelet + 1]
    polarity = np.sign(own @ own.sum(axis=0))  # it may reverse with angle
    windows *= polarity[:, None]
    return windows


def _apparent_moveout(windows: Array, pilot: Array, terms: Array, half_wavelet: int) -> tuple[Array, Array]:
    """For each of the (trace, term) `terms`, its variance among the wiggles of flattened windows, and that of noise."""
    meter = _shift_meter(pilot, half_wavelet)
    shifts = windows @ meter  # (trace, lag)
    estimator = np.linalg.pinv(terms.T @ terms, hermitian=True) @ terms.T
    moveout = estimator @ shifts  # (term, lag)

    lag = np.arange(meter.shape[1]) - meter.shape[1] // 2
    nearness = np.cos(np.pi / 2 * lag / (lag[-1] + 1))
    nearness /= nearness.sum()
    trace_noise = (shifts - terms @ moveout) ** 2 @ nearness
    noise_variance = estimator**2 @ trace_noise

    harmless = _harmless_changes(pilot) @ meter
    moveout -= moveout @ np.linalg.pinv(harmless) @ harmless
    return moveout**2 @ nearness, noise_variance


def _shift_meter(pilot: Array, half_wavelet: int) -> Array:
    """(sample, lag): turns a small change of the pilot into the shift that it would fake, were it `lag` away."""
    centre = len(pilot) // 2
    slope = np.gradient(pilot)[centre - half_wavelet : centre + half_wavelet + 1]
    template = slope * cosine_taper(half_wavelet)
    template /= max(template @ slope, 1e-300)
    lags = np.arange(len(pilot) - 2 * half_wavelet)
    samples = lags + np.arange(len(template))[:, None]
    meter = np.zeros((len(pilot), len(lags)))
    meter[samples, lags] = template[:, None]
    return meter


def _harmless_changes(pilot: Array) -> Array:
    """(change, sample): the ways in which a trace may differ from the pilot without any error in the picks."""
    slope = np.gradient(pilot)
    below = np.arange(len(pilot)) - len(pilot) // 2
    changes = [
        pilot,  # another amplitude
        slope,  # a shift of the whole window
        below * slope,  # a moveout that grows with depth
        np.abs(below) * slope,  # and at another rate below the event, which is often a layer's base
    ]
    return np.stack(changes)
