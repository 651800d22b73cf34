import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel

INWARD, OUTWARD, BEFORE, AFTER = range(4)
_AZIMUTH_PER_ANGLE = 8.0  # degrees of azimuth over which moveout changes as much as over one of angle
_FARTHEST = 12.0


@kernel
def fill_neighbours(angle: Array, azimuth: Array, period: float, neighbours: Array) -> None:
    """The nearest trace in each of four directions, for traces sorted by angle; azimuth wraps round."""
    nearest = np.empty(4)
    for i in range(len(angle)):
        nearest[:] = _FARTHEST**2
        for direction in (-1, 1):
            radial = INWARD if direction < 0 else OUTWARD
            j = i + direction
            while 0 <= j < len(angle):
                along = abs(angle[j] - angle[i])
                if along**2 > max(nearest[radial], nearest[BEFORE], nearest[AFTER]):
                    break
                turn = azimuth[j] - azimuth[i]
                across = (turn - period * np.rint(turn / period)) / _AZIMUTH_PER_ANGLE
                side = radial if along >= abs(across) else BEFORE if across < 0 else AFTER
                if along**2 + across**2 < nearest[side]:
                    nearest[side], neighbours[i, side] = along**2 + across**2, j
                j += direction
