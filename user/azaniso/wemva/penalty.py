"""How far an extended image is from focused, or from the image at another azimuth."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, require_choice
from azaniso.data.volume import Volume
from azaniso.wemva.oneway import line_axes, samples_of

KINDS = ("dso", "image", "match")


@dataclass(frozen=True)
class Penalty:
    """`residual` is half the derivative of `objective` by the image: W² I for a weight W that is not normalised."""

    objective: float
    residual: Volume
    weight: Volume


def _hilbert(samples: Array) -> Array:
    """Along depth, padded against wrap-around. It is minus its own adjoint."""
    length = 2 * fft.next_fast_len(samples.shape[-1], real=True)
    spectra = -1j * fft.rfft(samples, length)
    spectra[..., [0, -1]] = 0
    return fft.irfft(spectra, length)[..., : samples.shape[-1]]


def guide_of(kind: str, reference: Array | None, lags: Axis) -> Array:
    """The weight of "dso" and "image", or the reference's envelope for "match", scaled to a largest value of 1."""
    require_choice("type", kind, *KINDS)
    if kind == "dso":
        require(lags.n > 1, "the image has one subsurface offset, so DSO sees nothing; migrate with a larger nh=")
        return (np.abs(lags.values) / np.abs(lags.values).max())[:, None]
    require(reference is not None, f"type={kind} needs reference=, the image at the other azimuth")
    assert reference is not None
    envelope = np.hypot(reference, _hilbert(reference)).astype(float)
    require(envelope.any(), "reference= is all zero")
    return envelope / envelope.max() if kind == "match" else 1 - envelope / envelope.max()


def objective_and_residual(image: Array, kind: str, guide: Array, normalize: bool) -> tuple[float, Array]:
    image = image.astype(float)
    energy = float(np.vdot(image, image))
    require(energy > 0, "the image is all zero")
    if kind == "match":
        quadrature = _hilbert(image)
        envelope = np.hypot(image, quadrature)
        norms = np.linalg.norm(envelope), np.linalg.norm(guide)
        likeness = float(np.vdot(envelope, guide) / (norms[0] * norms[1]))
        slope = (likeness * envelope / norms[0] - guide / norms[1]) / (
            2 * norms[0] * np.maximum(envelope, 1e-12 * envelope.max())
        )
        return 1 - likeness, slope * image - _hilbert(slope * quadrature)
    residual = guide**2 * image
    objective = float(np.vdot(image, residual))
    return (
        (objective / energy, (residual - objective / energy * image) / energy) if normalize else (objective, residual)
    )


def reference_samples(reference: Volume | None, axes: tuple[Axis, ...]) -> Array | None:
    if reference is None:
        return None
    own = line_axes(reference.axes, [axis.label for axis in axes])
    same = all(
        a.n == b.n and np.allclose(a.values, b.values, atol=1e-3 * b.d) for a, b in zip(own[:2], axes, strict=False)
    )
    shapes = [" x ".join(f"{axis.n} at {axis.d:g}" for axis in part) for part in (own, axes)]
    require(
        same and own[2].n == axes[2].n,
        f"reference= is {shapes[0]} and the image {shapes[1]}; migrate both onto the same axes",
    )
    return samples_of(reference, True)


def image_penalty(
    image: Volume, kind: str = "dso", *, reference: Volume | None = None, normalize: bool = True
) -> Penalty:
    """The objective of an extended image (depth, subsurface half-offset, x), with its residual image and weight.

    Parameters
    ----------
    kind : with E the envelope along depth and I0 the `reference`, the image at the other azimuth:
        "dso" is J = ‖W I‖² with W = |h| / hmax; "image" is that with Li's W = 1 - E(I0) / max E(I0);
        "match" is J = 1 - <E(I), E(I0)> / (‖E(I)‖ ‖E(I0)‖), whose weight is E(I0) / max E(I0).
    normalize : divide ‖W I‖² by ‖I‖², so that a model cannot gain by losing energy.
    """
    axes = line_axes(image.axes, ("Depth", "Subsurface half-offset", "Midpoint"))
    samples, guide = samples_of(image, True), guide_of(kind, reference_samples(reference, axes), axes[1])
    objective, residual = objective_and_residual(samples, kind, guide, normalize)
    return Penalty(
        objective, Volume(residual, axes, {"objective": objective}), Volume(np.broadcast_to(guide, samples.shape), axes)
    )
