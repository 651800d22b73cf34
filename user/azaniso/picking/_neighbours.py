"""This module finds the four neighbours of each trace of a gather, whose directions need not form a grid."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel

# The sides on which a trace has neighbours: at a smaller and a larger angle, and at a smaller and a larger azimuth.
INWARD = 0
OUTWARD = 1
BEFORE = 2
AFTER = 3
SIDES = 4
NO_NEIGHBOUR = -1

_AZIMUTH_PER_ANGLE = 8.0  # degrees of azimuth over which moveout changes as much as over one of angle
_FARTHEST = 12.0  # degrees of angle: traces farther apart than this are not compared


@inline_kernel
def opposite(side: int) -> int:
    """The side on which a neighbour sees the trace. Opposite sides differ in their last bit."""
    return side ^ 1


@kernel
def fill_neighbours(angle: Array, azimuth: Array, period: float, neighbours: Array) -> None:
    """Fill (trace, side) `neighbours` with the nearest trace on each side, and leave it alone where there is none.

    `angle` and `azimuth` are (trace,), in degrees, and sorted by angle. The azimuth wraps round after `period`.
    """
    nearest = np.empty(SIDES)  # squared distances
    for i in range(len(angle)):
        nearest[:] = _FARTHEST**2
        for direction in (-1, 1):
            radial_side = INWARD if direction < 0 else OUTWARD
            j = i + direction
            while 0 <= j < len(angle):
                along = abs(angle[j] - angle[i])
                if along**2 > max(nearest[radial_side], nearest[BEFORE], nearest[AFTER]):
                    break  # the angles are sorted, so no later trace can be nearer
                turn = azimuth[j] - azimuth[i]
                across = (turn - period * np.rint(turn / period)) / _AZIMUTH_PER_ANGLE
                if along >= abs(across):
                    side = radial_side
                elif across < 0:
                    side = BEFORE
                else:
                    side = AFTER
                squared_distance = along**2 + across**2
                if squared_distance < nearest[side]:
                    nearest[side] = squared_distance
                    neighbours[i, side] = j
                j += direction
