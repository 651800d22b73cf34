"""Penalties that say how far an extended image is from focused, or from the image at another azimuth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import AzanisoError, require, require_choice
from azaniso.data.volume import Volume
from azaniso.wemva import defaults
from azaniso.wemva.line import ImageAxes, image_axes_of, samples_of

KINDS = ("dso", "image", "match")
_LEAST_ENVELOPE = 1e-12  # of the largest. The envelope has no derivative where it is zero.


@dataclass(frozen=True)
class Penalty:
    """The result of `image_penalty`.

    Attributes
    ----------
    objective : float
        The value of the penalty, J.
    residual : Volume
        Half the derivative of J by the image, on the image's axes. For a weight W, and without normalisation, it is
        W² times the image. Its header holds J as ``objective``.
    weight : Volume
        The weight W, from 0 to 1, on the same axes. For "match" it is the envelope of the reference.

    Examples
    --------
    Differential semblance weights each trace by the size of its subsurface offset.

    >>> image = az.Volume(np.ones((5, 20)), (az.Axis(20, 0, 10.0), az.Axis(5, -50, 25.0)))
    >>> penalty = az.image_penalty(image, "dso")
    >>> print(penalty.objective, penalty.weight.data[0, :, 0])
    0.5 [1.  0.5 0.  0.5 1. ]
    """

    objective: float
    residual: Volume
    weight: Volume


def _hilbert(samples: Array) -> Array:
    """The Hilbert transform along depth, padded against wrap-around. It is minus its own adjoint."""
    count = samples.shape[-1]
    length = 2 * fft.next_fast_len(count, real=True)
    spectra = -1j * fft.rfft(samples, length)
    spectra[..., [0, -1]] = 0  # The mean and the Nyquist frequency have no quadrature.
    return fft.irfft(spectra, length)[..., :count]


def _envelope_mismatch(image: Array, guide: Array) -> tuple[float, Array]:
    """One minus the correlation of the image's envelope with the `guide`, and half its derivative by the image."""
    quadrature = _hilbert(image)
    envelope = np.hypot(image, quadrature)
    envelope_norm = np.linalg.norm(envelope)
    guide_norm = np.linalg.norm(guide)
    correlation = float(np.vdot(envelope, guide) / (envelope_norm * guide_norm))

    # The derivative by the envelope is this excess over the envelope's norm. The envelope in turn changes by
    # (image d(image) + quadrature d(quadrature)) / envelope.
    excess = correlation * envelope / envelope_norm - guide / guide_norm
    floored = np.maximum(envelope, _LEAST_ENVELOPE * envelope.max())
    factor = excess / (2 * envelope_norm * floored)
    return 1 - correlation, factor * image - _hilbert(factor * quadrature)


@dataclass(frozen=True)
class Criterion:
    """One of the penalties, ready to be applied to (x, half-offset, depth) images."""

    kind: str
    guide: Array  # the weight of "dso" and "image", or the reference's envelope for "match"; at most 1
    normalize: bool

    def objective_and_residual(self, image: Array) -> tuple[float, Array]:
        """The penalty, and half its derivative by the image."""
        image = image.astype(float)
        energy = float(np.vdot(image, image))
        require(energy > 0, "the image is all zero")
        if self.kind == "match":
            return _envelope_mismatch(image, self.guide)
        residual = self.guide**2 * image
        weighted_energy = float(np.vdot(image, residual))
        if not self.normalize:
            return weighted_energy, residual
        share = weighted_energy / energy
        return share, (residual - share * image) / energy


def _has_same_samples(axis: Axis, other: Axis) -> bool:
    return axis.n == other.n and np.allclose(axis.values, other.values, atol=1e-3 * other.d)


def _described(axes: Sequence[Axis]) -> str:
    return " x ".join(f"{axis.n} at {axis.d:g}" for axis in axes)


def _reference_samples(reference: Volume, image: ImageAxes) -> Array:
    """The samples of a reference that fits the image. It is of another line, so its x may differ but for their number."""
    own = image_axes_of(reference.axes)
    fits = (
        _has_same_samples(own.depth, image.depth)
        and _has_same_samples(own.lags, image.lags)
        and own.midpoint.n == image.midpoint.n
    )
    require(fits, f"reference= is {_described(own)} and the image {_described(image)}; migrate both onto the same axes")
    return samples_of(reference, keep_precision=True)


def _offset_weight(lags: Axis) -> Array:
    """The (half-offset, 1) weight of differential semblance."""
    require(lags.n > 1, "the image has one subsurface offset, so DSO sees nothing; migrate with a larger lags=")
    distance = np.abs(lags.values)
    return (distance / distance.max())[:, None]


def _relative_envelope(reference: Array) -> Array:
    envelope = np.hypot(reference, _hilbert(reference)).astype(float)
    require(envelope.any(), "reference= is all zero")
    return envelope / envelope.max()


def criterion_of(kind: str, reference: Volume | None, axes: ImageAxes, normalize: bool) -> Criterion:
    """The penalty of that kind for images on these axes."""
    samples = None if reference is None else _reference_samples(reference, axes)
    require_choice("kind", kind, *KINDS)
    if kind == "dso":
        guide = _offset_weight(axes.lags)
    elif samples is None:
        raise AzanisoError(f"kind={kind} needs reference=, the image at the other azimuth")
    elif kind == "image":
        guide = 1 - _relative_envelope(samples)
    else:
        guide = _relative_envelope(samples)
    return Criterion(kind, guide, normalize)


def image_penalty(
    image: Volume, kind: str = defaults.KIND, *, reference: Volume | None = None, normalize: bool = defaults.NORMALIZE
) -> Penalty:
    r"""Measure how far an extended image is from focused, or from the image at another azimuth.

    Parameters
    ----------
    image : Volume
        An extended image, on axes of depth, subsurface half-offset and x.
    kind : {"dso", "image", "match"}, default "dso"
        Differential semblance optimisation (DSO), Li's image-guided penalty, or the match of the two envelopes.
    reference : Volume, optional
        The extended image at the other azimuth, on the same axes. "image" and "match" need it.
    normalize : bool, default True
        Divide "dso" and "image" by the energy of the image, so that a model cannot gain by losing energy.

    Returns
    -------
    Penalty
        Its `objective`, the `residual` image and the `weight`.

    Notes
    -----
    Let :math:`I` be the image, :math:`I_0` the reference, :math:`h` the subsurface half-offset, and :math:`E` the
    envelope along depth. "dso" and "image" are :math:`J = \| W I \|^2 / \| I \|^2`, with the weights

    .. math::

        W_\mathrm{dso} = \frac{|h|}{h_\mathrm{max}}, \qquad W_\mathrm{image} = 1 - \frac{E(I_0)}{\max E(I_0)}.

    "match" is

    .. math::

        J = 1 - \frac{\langle E(I), E(I_0) \rangle}{\| E(I) \| \, \| E(I_0) \|}.

    DSO takes an error in vp0 for one in eta. The other two compare the image with one that has the same error in vp0.

    References
    ----------
    Li, Y., "Image-guided WEMVA for azimuthal anisotropy".

    Examples
    --------
    Of three migration velocities, the true one, 2000 m/s, has the least penalty.

    >>> depth = az.Axis(40, 0, 12.5)
    >>> reflector = az.Volume(1.0 * (depth.values == 400), (depth,))
    >>> time, offset = az.Axis(250, 0, 0.004), az.Axis(41, -1000, 50.0)
    >>> data = az.model_oneway(reflector, 2000, time=time, offset=offset, frequency=15)
    >>> images = {vp0: az.migrate_oneway(data, vp0, depth=depth, lags=17) for vp0 in (1800, 2000, 2200)}
    >>> min(images, key=lambda vp0: az.image_penalty(images[vp0]).objective)
    2000
    """
    axes = image_axes_of(image.axes)
    samples = samples_of(image, keep_precision=True)
    criterion = criterion_of(kind, reference, axes, normalize)
    objective, residual = criterion.objective_and_residual(samples)
    return Penalty(
        objective=objective,
        residual=Volume(residual, axes, {"objective": objective}),
        weight=Volume(np.broadcast_to(criterion.guide, samples.shape), axes),
    )
