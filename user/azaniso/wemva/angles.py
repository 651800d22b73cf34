"""Subsurface-offset gathers turned into angle gathers, by slant stack."""

from functools import partial

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require
from azaniso.data.streams import Sink, Source, Written
from azaniso.data.volume import Volume
from azaniso.execution.blocks import map_blocks, stays_in_memory
from azaniso.survey.streaming import collected, gather_survey
from azaniso.wemva import defaults
from azaniso.wemva.line import image_axes_of, samples_of

_WRAP_GUARD = 8  # samples of padding beyond the largest shift, for the tails of the interpolation
_WORKING_COPIES = 16  # room, in angle gathers, for one gather's padded spectra and their transforms


def slant_stack(samples: Array, depth: Axis, lags: Axis, angle: Axis, adjoint: bool = False) -> Array:
    """Sum (x, half-offset, depth) samples along z + h tan(angle), to (x, angle, depth). The adjoint goes back."""
    require(
        angle.n > 0 and np.abs(angle.values).max() <= defaults.STEEPEST_ANGLE,
        f"the angles must lie within {defaults.STEEPEST_ANGLE} degrees of the vertical",
    )
    slope = np.tan(np.radians(angle.values))[:, None]
    shift = slope * lags.values  # (angle, half-offset), in depth
    largest_shift = int(np.abs(shift).max() / depth.d)
    length = fft.next_fast_len(depth.n + largest_shift + _WRAP_GUARD, real=True)
    below_nyquist = 2 * np.pi * fft.rfftfreq(length, depth.d)[: (length + 1) // 2]

    spectra = fft.rfft(samples, length)
    trace_count = lags.n if adjoint else angle.n
    stacked = np.zeros((len(samples), trace_count, spectra.shape[-1]), spectra.dtype)
    for j, kz in enumerate(below_nyquist):
        # Steeper dips than the offset step can carry would come back as other angles.
        is_unaliased = kz * np.abs(slope) * lags.d < np.pi
        phases = np.exp(1j * kz * shift) * is_unaliased
        stacked[..., j] = spectra[..., j] @ (phases.conj() if adjoint else phases.T)
    return fft.irfft(stacked, length)[..., : depth.n]


def offset_to_angle(
    image: Volume | Source, angle: Axis | None = None, *, output: Sink | None = None
) -> Volume | Written:
    r"""Turn the subsurface-offset gathers of an extended image into angle gathers.

    Parameters
    ----------
    image : Volume or file from `open_file`
        An extended image, on axes of depth, subsurface half-offset and locations. It needs three or more offsets.
    angle : Axis, optional
        The reflection angles, in degrees, within 80 of the vertical. By default they run from -60 to 60 in steps of 2.
    output : file from `create_file`, optional
        Write the result there, block by block, and return None.

    Returns
    -------
    Volume
        Angle gathers, on axes of depth, angle and the same locations; the x of a line in memory is named
        Midpoint, in the unit of depth. Events are flat if the model was right.

    Notes
    -----
    Each gather is summed along straight lines,

    .. math::

        A(z, \theta) = \sum_h I(z + h \tan\theta, h),

    so that :math:`\tan\theta = -k_h / k_z`. At a flat reflector :math:`\theta` is the phase angle, and it is positive
    for positive offsets. Wavenumbers that the offset step would alias are left out.

    Examples
    --------
    An event that dips at 30 degrees across the subsurface offsets stacks at that angle.

    >>> depth, lags = az.Axis(100, 0, 5.0), az.Axis(21, -100, 10.0)
    >>> distance = depth.values - 250 - lags.values[:, None] * np.tan(np.radians(30))
    >>> gathers = az.offset_to_angle(az.Volume(np.exp(-((distance / 15) ** 2)), (depth, lags)))
    >>> print(gathers.axes[1].values[gathers.data[0].max(axis=-1).argmax()])
    30.0
    """
    survey = gather_survey(image, rank=2, name="image")
    is_one_line = isinstance(image, Volume) and len(image.axes) <= survey.rank + 1
    depth, lags, midpoint = image_axes_of(survey.axes if is_one_line else survey.gather_axes)
    require(lags.n > 2, "the image has no subsurface offsets; migrate with a larger lags=")
    if angle is None:
        count = round(2 * defaults.MAX_ANGLE / defaults.ANGLE_STEP) + 1
        angle = Axis(count, -defaults.MAX_ANGLE, defaults.ANGLE_STEP)
    work = partial(_angle_block, depth=depth, lags=lags, angle=Axis(angle.n, angle.o, angle.d, "Angle", "deg"))
    # Each block computes the phase shifts anew, so one is quickest.
    whole = stays_in_memory(survey.source, output)
    blocks = map_blocks(work, survey, cost=_WORKING_COPIES * angle.n * depth.n, whole=whole)
    return collected(blocks, [midpoint] if is_one_line else survey.locations, output)


def _angle_block(image: Volume, *, depth: Axis, lags: Axis, angle: Axis) -> Volume:
    gathers = slant_stack(samples_of(image), depth, lags, angle)
    return Volume(gathers, (depth, angle, image.axes[-1]))
