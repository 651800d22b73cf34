"""Kernels for the forward Dix integrals over two-way time, and for their derivatives.

    t0 V² = integral of v²        t0 V⁴ (1 + 8 eta_eff) = integral of v⁴ (1 + 8 eta)

A model holds, for each layer, the logarithms of `controls` velocities, and then each layer's eta. The velocity in a
layer is the Bernstein polynomial of its controls or, if `exponential`, the exponential of that of their logarithms.
"""

import math
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel

VELOCITY, ETA = range(2)  # the two kinds of pick: ln V and eta_eff
_SECOND, _FOURTH = range(2)  # the two integrals: of v², and of v⁴ (1 + 8 eta)
_MOST_CONTROLS = 3

# Three-point Gauss-Legendre quadrature on [0, 1]. It is exact for the fourth power of a linear velocity.
_POINTS = 3
_NODES = 0.5 + 0.5 * math.sqrt(0.6) * np.array([-1.0, 0.0, 1.0])
_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18

# The last layer's velocity is extrapolated to this multiple of its time. For a deeper pick the layer is stretched,
# since a falling velocity would otherwise reach zero.
_LONGEST_EXTRAPOLATION = 1.2


class _Piece(NamedTuple):
    """The upper part of a layer."""

    layer: int
    dt: float  # the two-way time of the whole layer, in seconds
    fraction: float


@kernel
def _velocity_at(logs: Array, speeds: Array, exponential: bool, s: float, slopes: Array) -> float:
    """The velocity at a fraction s of the way down a layer.

    `speeds` are the layer's (control,) velocities and `logs` their logarithms. `slopes` receives the derivative of
    ln v by each of the `logs`.
    """
    # First the Bernstein basis of degree 0, 1 or 2.
    if len(logs) == 1:
        slopes[0] = 1.0
    elif len(logs) == 2:
        slopes[0] = 1 - s
        slopes[1] = s
    else:
        slopes[0] = (1 - s) ** 2
        slopes[1] = 2 * s * (1 - s)
        slopes[2] = s * s
    total = 0.0
    for c in range(len(logs)):
        total += slopes[c] * (logs[c] if exponential else speeds[c])
    if exponential:
        return math.exp(total)
    for c in range(len(logs)):
        slopes[c] *= speeds[c] / total
    return total


@kernel
def _add_piece(
    model: Array, speeds: Array, controls: int, exponential: bool, piece: _Piece, slopes: Array, sums: Array
) -> None:
    """Add a piece of a layer to the two integrals and to their derivatives.

    `model` is (entry,), `speeds` is its exponential, and `slopes` is working space. Each row of the (2, entry + 1)
    `sums` holds the derivatives of one integral by every entry, and last the integral itself.
    """
    layers = len(model) // (controls + 1)
    first = piece.layer * controls
    eta_entry = layers * controls + piece.layer
    own_logs = model[first : first + controls]
    own_speeds = speeds[first : first + controls]
    for node in range(_POINTS):
        square = _velocity_at(own_logs, own_speeds, exponential, piece.fraction * _NODES[node], slopes) ** 2
        second = _WEIGHTS[node] * piece.fraction * piece.dt * square
        fourth = second * square * (1 + 8 * model[eta_entry])
        sums[_SECOND, -1] += second
        sums[_FOURTH, -1] += fourth
        sums[_FOURTH, eta_entry] += 8 * second * square
        for c in range(controls):
            sums[_SECOND, first + c] += 2 * second * slopes[c]
            sums[_FOURTH, first + c] += 4 * fourth * slopes[c]


@kernel
def fill_effective(
    models: Array, bases: Array, t0: Array, controls: int, exponential: bool, values: Array, jacobian: Array
) -> None:
    """The effective ln V and eta that each location's model gives at the times of its picks.

    `models` is (location, entry). `bases` is (location, layer) and `t0` is (location, pick), both in seconds and
    rising; the last layer continues downward. `values` is (location, 2, pick), and `jacobian`, its derivatives, is
    (location, 2, pick, entry). Both are filled with zeros where t0 is NaN.
    """
    size = models.shape[1]
    last_layer = bases.shape[1] - 1
    whole_layers = np.empty((2, size + 1))  # the sums of `_add_piece` over the layers above a pick
    sums = np.empty((2, size + 1))  # and those down to the pick itself
    slopes = np.empty(_MOST_CONTROLS)
    for i in range(len(models)):
        model = models[i]
        speeds = np.exp(model)
        whole_layers[:] = 0.0
        layer = 0
        top = 0.0
        for j in range(t0.shape[1]):
            values[i, :, j] = 0.0
            jacobian[i, :, j] = 0.0
            time = t0[i, j]
            if not time > 0:
                continue
            while layer < last_layer and time > bases[i, layer]:
                whole = _Piece(layer, bases[i, layer] - top, 1.0)
                _add_piece(model, speeds, controls, exponential, whole, slopes, whole_layers)
                top = bases[i, layer]
                layer += 1
            for m in range(size + 1):
                sums[_SECOND, m] = whole_layers[_SECOND, m]
                sums[_FOURTH, m] = whole_layers[_FOURTH, m]
            dt = max(bases[i, layer] - top, (time - top) / _LONGEST_EXTRAPOLATION, 1e-9)
            _add_piece(model, speeds, controls, exponential, _Piece(layer, dt, (time - top) / dt), slopes, sums)

            second = sums[_SECOND, size]
            fourth = sums[_FOURTH, size]
            values[i, VELOCITY, j] = math.log(second / time) / 2
            values[i, ETA, j] = (fourth * time / second**2 - 1) / 8
            for m in range(size):
                jacobian[i, VELOCITY, j, m] = sums[_SECOND, m] / (2 * second)
                excess_slope = sums[_FOURTH, m] - 2 * fourth * sums[_SECOND, m] / second
                jacobian[i, ETA, j, m] = t0[i, j] * excess_slope / (8 * second**2)
