"""How far an event is from isolated, and the smooth error that its neighbours put into its moveout.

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
from azaniso.picking import _surface
from azaniso.picking.events import InnerStack

_OWN_WAVELET = 0.9  # wavelengths each way; beyond them a Ricker wavelet is under 1% of its peak
_NEIGHBOURHOOD = 2.5  # wavelengths each way: some ten independent wiggles, with much the same overburden
_NOISE_PEAKS = 4.0  # standard deviations that noise alone hardly reaches in one neighbourhood
_FAINTEST_NEIGHBOUR = 0.05  # of the event's amplitude; the tails of a wavelet that is not zero phase stay below it
_FEWEST_PICKS = 18  # twice the terms of the smooth surface
_UNSEEN_SHARE = 0.15  # of the noise's variance: a scatter smaller than this cannot be told from none
_MEAN_TERM = 1  # of the smooth surface: the second order, alike at all azimuths
_ELLIPSE_TERMS = slice(3, 5)  # the second order, by cos and sin of twice the azimuth


@dataclass(frozen=True)
class Scatter:
    """Standard errors of the second-order moveout, in samples where `second_order_shape` is 1."""

    mean: float  # of the part that is alike at all azimuths
    azimuthal: float  # of each of its two harmonics


def neighbour_amplitude(stack: InnerStack, seed: int, wavelength: float) -> float:
    """The strongest wiggle near an event, less the noise, over the event's own amplitude; 0 for an isolated event."""
    distance = np.abs(np.arange(len(stack.mean)) - seed) / wavelength
    beside = (distance > _OWN_WAVELET) & (distance <= _NEIGHBOURHOOD)
    if not beside.any():
        return 0.0
    excess = np.abs(stack.mean[beside]).max() - _NOISE_PEAKS * np.sqrt(stack.variance[beside].mean())
    ratio = float(excess / abs(stack.mean[seed]))
    return ratio if ratio >= _FAINTEST_NEIGHBOUR else 0.0


def _surface_terms(shape: Array, azimuth: Array) -> Array:
    """(trace, 9): a constant, then the terms that the eight parameters give a moveout."""
    waves = harmonics.basis(azimuth)
    shape = shape[:, None]
    return np.hstack([np.ones_like(shape), shape, shape**2, shape * waves[:, 1:3], shape**2 * waves[:, 1:]])


def _shift_meter(pilot: Array, half: int) -> Array:
    """(sample, lag): turns a small change of the pilot into the shift that it would fake, were it `lag` away."""
    centre = len(pilot) // 2
    slope = np.gradient(pilot)[centre - half : centre + half + 1]
    template = slope * np.cos(np.pi / 2 * np.arange(-half, half + 1) / (half + 0.5))
    template /= max(template @ slope, 1e-300)
    lags = np.arange(len(pilot) - 2 * half)
    meter = np.zeros((len(pilot), len(lags)))
    meter[lags + np.arange(len(template))[:, None], lags] = template[:, None]
    return meter


def moveout_scatter(
    gather: Array, angle: Array, azimuth: Array, position: Array, semblance: Array, wavelength: float
) -> Scatter:
    """The scatter of the wiggles about the event that was picked at `position` on each trace."""
    picked = np.flatnonzero(np.isfinite(position))
    shape = second_order_shape(angle[picked])
    widest = shape.max(initial=0.0)
    if widest == 0:
        return Scatter(0.0, 0.0)
    if len(picked) < _FEWEST_PICKS:
        return Scatter(wavelength / widest, wavelength / widest)
    terms = _surface_terms(shape / widest, azimuth[picked])
    surface = terms @ robust_fit(terms[None], position[None, picked], semblance[None, picked], 1e-3 * wavelength)[0][0]

    half = max(int(_OWN_WAVELET * wavelength), 2)
    reach = half + int(_NEIGHBOURHOOD * wavelength)
    windows = np.empty((len(picked), 2 * reach + 1), np.float32)
    _surface.cut_windows(gather, picked, np.ones(len(picked), dtype=bool), surface[:, 0].copy(), windows)
    own = windows[:, reach - half : reach + half + 1]
    windows *= np.sign(own @ own.sum(axis=0))[:, None]  # the polarity may reverse with angle
    pilot = shape @ windows / shape.sum()  # the far traces decide the moveout
    meter = _shift_meter(pilot, half)
    shifts = windows @ meter

    estimator = np.linalg.pinv(terms.T @ terms, hermitian=True) @ terms.T
    by_term = estimator @ shifts
    lag = np.arange(meter.shape[1]) - meter.shape[1] // 2
    nearness = np.cos(np.pi / 2 * lag / (lag[-1] + 1))
    nearness /= nearness.sum()
    of_noise = estimator**2 @ ((shifts - terms @ by_term) ** 2 @ nearness)

    # A change of amplitude, a shift of the whole window and a moveout that grows with depth are no errors.
    # It may grow at another rate below the event, which is often a layer's base.
    slope = np.gradient(pilot)
    below = np.arange(-reach, reach + 1)
    harmless = np.stack([pilot, slope, below * slope, np.abs(below) * slope]) @ meter
    by_term -= by_term @ np.linalg.pinv(harmless) @ harmless
    variance = by_term**2 @ nearness

    def beyond_noise(which: int | slice) -> float:
        noise = np.mean(of_noise[which])
        return float(np.sqrt(max(np.mean(variance[which]) - noise, _UNSEEN_SHARE * noise)) / widest)

    return Scatter(mean=beyond_noise(_MEAN_TERM), azimuthal=beyond_noise(_ELLIPSE_TERMS))
