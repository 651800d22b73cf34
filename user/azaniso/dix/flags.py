"""The values of the columns `flag` and `order` in a table of layers."""

import numpy as np

from azaniso.data.axis import Array

GOOD = 0
UNMEASURED = 1  # the layer lacks a top or a base
NOT_PHYSICAL = 2  # no rock has its values
UNRESOLVED = 3  # it is too thin for events that interfere


def flags_of(is_measured: Array, is_physical: Array) -> Array:
    """The flag of each layer. One that was not measured is not judged further."""
    if_measured = np.where(is_physical, GOOD, NOT_PHYSICAL)
    return np.where(is_measured, if_measured, UNMEASURED)


def orders_of(flag: Array, second_only: Array) -> Array:
    """The highest order of moveout that is known in each layer: 4 or 2, or 0 if the layer is flagged."""
    if_good = np.where(second_only, 2.0, 4.0)
    return np.where(flag == GOOD, if_good, 0.0)
