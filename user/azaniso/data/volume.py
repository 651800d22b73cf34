"""Samples on regular axes: gathers, images and gridded models."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from azaniso.data.axis import Array, Axis, shape_of
from azaniso.data.content import Content
from azaniso.data.errors import require


@dataclass(frozen=True, eq=False, repr=False)
class Volume(Content):
    """An array with its axes.

    `axes` are in RSF order, fastest first, so `axes[0]` describes the last dimension of `data`.
    `header` holds the few numbers that travel with it, such as a scan's `maxoffset`.
    """

    data: Array
    axes: tuple[Axis, ...]
    header: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        data, shape = np.asarray(self.data), shape_of(self.axes)
        require(
            [n for n in data.shape if n != 1] == [n for n in shape if n != 1],
            f"data of shape {data.shape} do not fit axes of shape {shape}; list the fastest axis first",
        )
        object.__setattr__(self, "data", data.reshape(shape))
        object.__setattr__(self, "axes", tuple(self.axes))

    def __repr__(self) -> str:
        axes = ", ".join(f"{a.label or 'axis'} {a.o:g}..{a.last:g} {a.unit}".strip() + f" ({a.n})" for a in self.axes)
        return f"Volume({axes})"

    def _repr_png_(self) -> bytes:
        return bytes(self.plot()._repr_png_())
