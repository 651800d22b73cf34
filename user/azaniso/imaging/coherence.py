"""Eigenstructure coherence along the dip, and the strike of the faults that it shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter, uniform_filter, white_tophat

from azaniso.data import units
from azaniso.data.axis import Array, Axis, count_of, padded
from azaniso.data.errors import require, require_positive, tally
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory, slices, thread_map
from azaniso.imaging._eigen import fill_coherence, plane_wave_terms
from azaniso.survey.angle_gathers import traces_of

_TOLERANCES = (10.0, 1.0, 0.3)  # of the steps that measure the dips
_CLEAR_FAULT = 0.005  # the loss of coherence per trace, rms over the window, that earns half the weight


@dataclass(frozen=True)
class Coherence:
    """`dips` has those along axes 2 and 3 on a fourth axis, in samples per trace, as `sfdip` writes them."""

    coherence: Volume
    dips: Volume
    window: tuple[int, ...]

    def strike(self, radius: int = 8) -> Table:
        """The `strike` of the faults within `radius` traces, in degrees from axis 2 toward axis 3, and its `weight`.

        The weight is near 1 where coherence is lost along clear parallel lines, and near 0 where there are none.
        """
        require_positive(radius=radius)
        down, x, y = self.coherence.axes
        require(x.n > 2 and y.n > 2, "the input is a line, and a strike needs a volume; sfazsegy cube=y makes one")
        steps = np.array(
            [
                y.d
                * (units.length_factor(y.unit, x.unit) if units.is_length(x.unit) and units.is_length(y.unit) else 1),
                x.d,
            ]
        )
        steps = steps / np.abs(steps).min()
        # A fault is thin and steep. Weak beds lose coherence too, but in broad bands that move with depth.
        loss = white_tophat(np.nan_to_num(1 - self.coherence.data), (*(2 * half + 3 for half in self.window[:0:-1]), 1))
        loss[..., : self.window[0]] = loss[..., down.n - self.window[0] :] = 0  # there the window is cut
        loss = gaussian_filter(loss, (*(1.5 / np.abs(steps)), radius))
        by_y, by_x = (np.gradient(loss, steps[k], axis=k) for k in (0, 1))
        size = (*(radius / 2 / np.abs(steps)), radius / 2)
        cosine, sine, total = thread_map(
            lambda part: gaussian_filter(part, size), (by_y**2 - by_x**2, -2 * by_x * by_y, by_x**2 + by_y**2)
        )
        weight = np.hypot(cosine, sine) / (total + _CLEAR_FAULT**2)
        is_depth = units.is_length(down.unit) or down.label.lower() == "depth"
        axes = (replace(down, label="Depth") if is_depth else down, x, y)
        return Table(
            {"strike": np.degrees(np.arctan2(sine, cosine)) / 2 % 180, "weight": weight},
            axes,
            down.unit if units.is_length(down.unit) else "",
        )


def _dips(traces: Array, dimension: int, size: Sequence[int]) -> Array:
    """Local plane waves between neighbouring traces, by least squares in a window."""
    shape = [traces.shape[0], traces.shape[1], traces.shape[2] - 5]
    if shape[dimension] < 2:
        return np.zeros(shape, np.float32)
    shape[dimension] -= 1
    dip, terms = np.zeros(shape, np.float32), np.empty((2, *shape), np.float32)
    for tolerance in _TOLERANCES:
        plane_wave_terms(traces, dip, 1 - dimension, dimension, tolerance, terms)
        uniform_filter(terms, (1, *size), output=terms)
        dip = np.clip(terms[1] / (np.abs(terms[0]) + np.float32(1e-5) * terms[0].mean() + np.float32(1e-30)), -8, 8)
    ends = np.pad(dip, [(int(k == dimension),) * 2 for k in range(3)], mode="edge")
    return (np.delete(ends, 0, dimension) + np.delete(ends, -1, dimension)) / 2


def eigen_coherence(
    volume: Volume, window: Sequence[int] = (5, 1, 1), smooth: Sequence[int] = (10, 4, 4), steer: bool = True
) -> Coherence:
    """Gersztenkorn and Marfurt's coherence of a stacked line or volume: 1 along unbroken events, and less at faults.

    Parameters
    ----------
    window : half its length in samples, and in traces along axes 2 and 3.
    smooth : likewise, of the window in which dips are measured. It must be the wider, or the dips follow the faults.
    steer : let the window follow the dips. Where the window holds only zeros, coherence is NaN.
    """
    require(count_of(volume.axes[3:]) == 1, f"the input has {len(volume.axes)} axes, and must be a line or a volume")
    require(
        len(window) == len(smooth) == 3 and min(*window, *smooth) >= 0,
        "the half windows must be three numbers, none negative",
    )
    axes = padded(volume.axes, 3)[:3]
    halves = np.array([min(half, axis.n - 1) for half, axis in zip(window, axes, strict=True)])
    require(halves[0] > 0 and halves[1:].any(), "the window must span several samples and several traces")
    require_memory(60.0 * count_of(axes) + 16.0 * np.prod(2.0 * halves[1:] + 1) ** 2, "the volume")
    samples = traces_of(Volume(volume.data, axes), 2)
    require(samples.any(), "the input is all zero")
    traces = np.pad(samples / np.abs(samples).max(), ((0, 0), (0, 0), (2, 3)), mode="edge")
    size = [2 * half + 1 for half in smooth[::-1]]
    dips = (
        np.array(thread_map(lambda k: _dips(traces, k, size), (1, 0)))
        if steer
        else np.zeros((2, *samples.shape), np.float32)
    )
    found = np.empty_like(samples)
    thread_map(
        lambda rows: fill_coherence(traces, dips[0], dips[1], halves, rows.start, found[rows]), slices(len(found), 8)
    )
    tally(np.isnan(found), "samples have no signal about them, and are NaN")
    return Coherence(Volume(found, axes), Volume(dips, (*axes, Axis(2, label="Direction"))), tuple(map(int, halves)))
