"""Subsurface-offset gathers to angle gathers, by slant stack."""

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require
from azaniso.data.volume import Volume
from azaniso.wemva.oneway import line_axes, samples_of


def slant_stack(samples: Array, depth: Axis, lags: Axis, angle: Axis, adjoint: bool = False) -> Array:
    """(x, angle, depth) sums along z + h tan(angle) or, for the adjoint, (x, half-offset, depth)."""
    require(angle.n > 0 and np.abs(angle.values).max() <= 80, "the angles must lie within 80 degrees of the vertical")
    shift = np.tan(np.radians(angle.values))[:, None] * lags.values
    length = fft.next_fast_len(depth.n + int(np.abs(shift).max() / depth.d) + 8, real=True)
    spectra = fft.rfft(samples, length)
    result = np.zeros((len(samples), lags.n if adjoint else angle.n, spectra.shape[-1]), spectra.dtype)
    for j, kz in enumerate(2 * np.pi * fft.rfftfreq(length, depth.d)[: (length + 1) // 2]):
        # Steeper dips than the offset step can carry would come back as other angles.
        kernel = np.exp(1j * kz * shift) * (kz * np.abs(np.tan(np.radians(angle.values))) * lags.d < np.pi)[:, None]
        result[..., j] = spectra[..., j] @ (kernel.conj() if adjoint else kernel.T)
    return fft.irfft(result, length)[..., : depth.n]


def offset_to_angle(image: Volume, angle: Axis | None = None) -> Volume:
    """Turn an extended image (depth, subsurface half-offset, x) into angle gathers (depth, angle, x).

    `angle` is in degrees, by default -60 to 60. It is the phase angle at a flat reflector: tan(angle) = -kh / kz,
    positive for positive offsets.
    """
    depth, lags, midpoint = line_axes(image.axes, ("Depth", "Subsurface half-offset", "Midpoint"))
    require(lags.n > 2, "the image has no subsurface offsets; migrate with a larger nh=")
    angle = angle or Axis(61, -60.0, 2.0)
    return Volume(
        slant_stack(samples_of(image, False), depth, lags, angle),
        (depth, Axis(angle.n, angle.o, angle.d, "Angle", "deg"), midpoint),
    )


def angle_block(block: Volume, angle: Axis) -> Volume:
    """For a block of a survey, whose third axis only counts its gathers."""
    return offset_to_angle(Volume(block.data, (*block.axes[:2], Axis(block.axes[2].n))), angle)
