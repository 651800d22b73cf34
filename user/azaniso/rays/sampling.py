"""A regular axis in a form that Numba's kernels can take."""

from typing import NamedTuple

from azaniso.data.axis import Axis
from azaniso.numerics.jit import inline_kernel


class Sampling(NamedTuple):
    """`size` samples from `first`, `step` apart."""

    first: float
    step: float
    size: int


def sampling_of(axis: Axis) -> Sampling:
    """The types are fixed, so that one compiled kernel serves every axis."""
    return Sampling(float(axis.o), float(axis.d), int(axis.n))


@inline_kernel
def position_on(axis: Sampling, point: float) -> float:
    """The fractional index of a point. Beyond an end of the axis it is that of the end."""
    return min(max((point - axis.first) / axis.step, 0.0), axis.size - 1.0)
