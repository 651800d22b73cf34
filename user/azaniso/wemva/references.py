"""The reference media of one depth step, and the weights that interpolate between them.

A phase shift is exact only in a medium that is the same all along the line. Where the medium varies, the step is taken
in several uniform reference media, and each position takes a weighted mean of the results. The weights are linear in
each parameter, which keeps the step from amplifying.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._dispersion import VP0

# The widest spacing between references: of vp0 as a fraction, of eta, and of delta. Closer ones are more accurate
# for steep waves, and each costs a pair of Fourier transforms.
_SPACING = np.array([0.05, 0.06, 0.06])
_NO_RANGE = 1e-7  # A parameter that varies by less than this, which is the rounding of a float32, is constant.
_COUNT_ROUNDING = 1e-9  # keeps a range of a whole number of spacings from gaining a reference by rounding

# The ends of a range are rounded outward to a grain, so that a small change in the model leaves the references where
# they are. Both numbers are odd on purpose, so that the round values in a user's model do not fall on a threshold.
_GRAINS_IN_RANGE = 7.3  # at least
_GRAIN_OFFSET = 0.37


@dataclass(frozen=True)
class Row:
    """The medium of one depth step, and its references. The parameters are vp0, eta and delta."""

    medium: Array  # (parameter, position)
    references: Array  # (reference, parameter)
    weight: Array  # (reference, position)
    slopes: Array  # (parameter, reference, position): the derivatives of the weights by the medium
    varies: Array  # (parameter): whether it has more than one reference value

    @property
    def is_uniform(self) -> bool:
        return bool((self.medium == self.medium[:, :1]).all())


@dataclass(frozen=True)
class _Interpolation:
    """Linear interpolation in one parameter."""

    nodes: Array  # (node) its reference values
    weight: Array  # (node, position)
    slope: Array  # (node, position): the derivative of the weight by the parameter


def _rounded_range(medium: Array) -> tuple[Array, Array]:
    """The least and the greatest reference value of each parameter."""
    least = medium.min(axis=1)
    greatest = medium.max(axis=1)
    extent = np.maximum(greatest - least, 1e-30)
    grain = 2.0 ** np.floor(np.log2(extent / _GRAINS_IN_RANGE))
    low = (np.floor(least / grain + _GRAIN_OFFSET) - _GRAIN_OFFSET) * grain
    high = (np.ceil(greatest / grain + _GRAIN_OFFSET) - _GRAIN_OFFSET) * grain
    return low, high


def _node_counts(low: Array, high: Array, most: int) -> Array:
    """How many reference values each parameter needs."""
    ranges = high - low
    ranges[VP0] /= low[VP0]
    needed = np.ceil(ranges / _SPACING - _COUNT_ROUNDING) + 1
    return np.where(ranges > _NO_RANGE, np.minimum(needed, most), 1).astype(int)


def _interpolation(values: Array, low: float, high: float, count: int) -> _Interpolation:
    """Of one parameter's (position) values, between `count` even nodes. A single node is their mean."""
    if count == 1:
        shape = (1, len(values))
        return _Interpolation(values.mean(keepdims=True), weight=np.ones(shape), slope=np.zeros(shape))
    nodes = np.linspace(low, high, count)
    spacing = nodes[1] - nodes[0]
    place = (values - low) / spacing
    below = np.clip(place.astype(int), 0, count - 2)
    is_node_below = np.eye(count)[below].T
    is_node_above = np.eye(count)[below + 1].T
    change = is_node_above - is_node_below
    return _Interpolation(nodes, weight=is_node_below + change * (place - below), slope=change / spacing)


def _combinations(factors: list[Array]) -> Array:
    """The (reference, position) products of one row from each parameter's (node, position) factor."""
    product = factors[0]
    for factor in factors[1:]:
        product = (product[:, None] * factor).reshape(-1, factor.shape[1])
    return product


def row_of(medium: Array, most: int) -> Row:
    """The references of a (parameter, position) medium, with at `most` so many values of each parameter."""
    low, high = _rounded_range(medium)
    counts = _node_counts(low, high, most)
    parameters = [_interpolation(medium[p], low[p], high[p], counts[p]) for p in range(len(medium))]

    # Every combination of nodes is a reference, whose weight is the product of theirs.
    grids = np.meshgrid(*[parameter.nodes for parameter in parameters], indexing="ij")
    references = np.column_stack([grid.ravel() for grid in grids])
    weight = _combinations([parameter.weight for parameter in parameters])
    slopes = np.empty((len(parameters), *weight.shape))
    for p, moved in enumerate(parameters):
        slopes[p] = _combinations([each.slope if each is moved else each.weight for each in parameters])

    is_used = weight.any(axis=1) | slopes.any(axis=(0, 2))
    return Row(
        medium=medium,
        references=references[is_used],
        weight=weight[is_used],
        slopes=slopes[:, is_used],
        varies=counts > 1,
    )
