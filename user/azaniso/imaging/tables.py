"""Travel times from any station to any image point, by offset from a coarse grid of surface points."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.execution.machine import require_memory, thread_map
from azaniso.imaging._fans import FIELDS, fill_table
from azaniso.rays.earth import Earth

_BYTES = 6e8  # the default spacing of offsets is widened, within limits, to keep to this


@dataclass(frozen=True)
class Tables:
    """`values` is (surface y, surface x, offset y, offset x, field, depth), at every `stride`-th depth of the image.

    `frame` holds the first, the step and the count along surface x, surface y, offset x and offset y. The first field
    is t² less the others times their coordinates, so that plain linear interpolation of all fields gives third order.
    """

    values: Array
    frame: Array
    stride: int


def _covering(low: float, high: float, step: float) -> Axis:
    count = int(np.ceil((high - low) / step - 1e-6)) + 1
    return Axis(count, low, (high - low) / (count - 1) if count > 1 else 1.0)


def time_tables(earth: Earth, depth: Axis, stations: Array, columns: Array, reach: float, step: float | None) -> Tables:
    """For (point, 2) stations and image columns that are at most `reach` apart. `step` spaces the surface points."""
    used = earth.axes[0].values <= max(depth.last, earth.axes[0].o) + earth.axes[0].d
    lengths = earth.smooth_lengths[:, used].min(axis=1)
    stride = int(np.clip(min(lengths[0], depth.last / 32) / depth.d, 1, 16))
    depths = depth.o + stride * depth.d * np.arange((depth.n - 1) // stride + 2)
    surface, spans = [], []
    for k in range(2):
        near = np.clip(stations[:, k], columns[:, k].min() - reach, columns[:, k].max() + reach)
        # A ray averages the model, so its time is smoother along the surface than the model is.
        wanted = step or max(2.5 * lengths[1 + k], depth.last / 8)
        surface.append(
            _covering(near.min(), near.max(), wanted) if np.isfinite(lengths[1 + k]) else Axis(1, near.min())
        )
        spans.append((max(columns[:, k].min() - near.max(), -reach), min(columns[:, k].max() - near.min(), reach)))
    each = 4.0 * FIELDS * len(depths) * surface[0].n * surface[1].n
    for parts in (30, 24, 20, 16, 13, 10):
        offsets = [_covering(*span, depth.last / parts) for span in spans]
        if each * offsets[0].n * offsets[1].n < _BYTES:
            break
    require_memory(1.5 * each * offsets[0].n * offsets[1].n, "the travel-time tables")
    values = np.empty((surface[1].n, surface[0].n, offsets[1].n, offsets[0].n, FIELDS, len(depths)), np.float32)
    frame = np.array([(axis.o, axis.d, axis.n) for axis in (*surface, *offsets)])
    medium = earth.medium(depths[-1])

    def fill(index: tuple[int, ...]) -> None:
        table, (j, i) = values[index], index
        fill_table(
            medium,
            surface[0].values[i],
            surface[1].values[j],
            depths,
            reach + np.hypot(*frame[2:, 1] * (frame[2:, 2] > 1)),
            frame[2:],
            table,
        )
        table[:, :, 0] -= (
            table[:, :, 1] * offsets[0].values[:, None] + table[:, :, 2] * offsets[1].values[:, None, None]
            + table[:, :, 4] * i * surface[0].d + table[:, :, 5] * j * surface[1].d
        )  # fmt: skip

    thread_map(fill, np.ndindex(values.shape[:2]))
    return Tables(values, frame, stride)
