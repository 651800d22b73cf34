"""A regularly sampled axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_UNEVEN = 1e-3  # of a step: coordinates that were rounded for a text file stray by less


@dataclass(frozen=True)
class Axis:
    """A regularly sampled axis, as in an RSF header.

    Parameters
    ----------
    n : int
        The number of samples.
    o : float, default 0.0
        The coordinate of the first sample, in `unit`.
    d : float, default 1.0
        The step from one sample to the next.
    label : str, default ""
        What the axis measures, such as "Depth", "Angle" or "X". The suite tells layouts apart by their labels.
    unit : str, default ""
        Such as "m", "s" or "deg"; empty where it is not stated.

    Examples
    --------
    >>> depth = az.Axis(4, 100.0, 25.0, "Depth", "m")
    >>> print(depth.values, depth.last)
    [100. 125. 150. 175.] 175.0
    """

    n: int
    o: float = 0.0
    d: float = 1.0
    label: str = ""
    unit: str = ""

    @property
    def values(self) -> Array:
        """The coordinate of each sample."""
        return self.o + self.d * np.arange(self.n)

    @property
    def last(self) -> float:
        """The coordinate of the last sample."""
        return self.o + self.d * (self.n - 1)


def shape_of(axes: Sequence[Axis]) -> tuple[int, ...]:
    """The NumPy shape of axes given in RSF order, fastest first."""
    return tuple(axis.n for axis in reversed(axes))


def count_of(axes: Sequence[Axis]) -> int:
    """The number of samples on these axes together."""
    return math.prod(axis.n for axis in axes)


def padded(axes: Sequence[Axis], rank: int) -> tuple[Axis, ...]:
    """At least `rank` axes: RSF does not tell a missing axis from one of length 1."""
    return (*axes, *[Axis(1)] * (rank - len(axes)))


def regular_axis(values: Array, label: str = "", unit: str = "") -> Axis | None:
    """The axis that has these values, or None where they are uneven."""
    step = (values[-1] - values[0]) / (len(values) - 1) if len(values) > 1 else 1.0
    axis = Axis(len(values), float(values[0]), float(step), label, unit)
    return axis if step and np.allclose(axis.values, values, rtol=0, atol=_UNEVEN * abs(step)) else None


def block_axis(numbers: range | Array) -> Axis:
    """The one location axis of a block that holds the locations of a survey with these numbers."""
    return Axis(len(numbers), float(numbers[0]) if len(numbers) else 0.0, label="Location")
