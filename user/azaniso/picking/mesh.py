"""How the traces of a gather hang together: rings of similar angle, neighbours, and smooth moveout shapes."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.picking._neighbours import fill_neighbours

_RING_DEGREES = 0.999


@dataclass(frozen=True)
class Mesh:
    """All arrays but `order` are over traces sorted by angle."""

    order: Array
    ring_start: Array
    ring_memory: Array  # what is left of earlier rings on stepping to each one
    neighbours: Array  # (trace, 4): inward, outward, and either way in azimuth; -1 for none
    shapes: Array  # (trace, 16): the moveout terms whose sum predicts an event


def moveout_shapes(angle: Array, azimuth: Array) -> Array:
    """1, then tan², tan⁴ and tan⁶ of the angle, each times the azimuthal harmonics that it can carry."""
    tan2 = np.tan(np.radians(np.minimum(angle, 80))) ** 2
    terms = [np.ones_like(tan2)]
    for power in (1, 2, 3):
        waves = [f(2 * k * np.radians(azimuth)) for k in range(1, power + 1) for f in (np.cos, np.sin)]
        terms += [tan2**power * wave for wave in (1.0, *waves)]
    return np.stack(terms, axis=-1)


def trace_mesh(angle: Array, azimuth: Array) -> Mesh:
    order = np.argsort(angle, kind="stable")
    angle, azimuth = angle[order], azimuth[order]
    starts = [0]
    while starts[-1] < len(angle):
        starts.append(int(np.searchsorted(angle, angle[starts[-1]] + _RING_DEGREES)))
    steps = np.diff(angle[starts[:-1]], prepend=angle[0])
    # Six degrees are remembered, and at least three rings, also across a gap.
    memory = np.exp(-np.minimum(steps / 6.0, 1 / 3))
    neighbours = np.full((len(angle), 4), -1)
    fill_neighbours(angle, azimuth, 180.0 if np.ptp(azimuth) < 180 else 360.0, neighbours)
    return Mesh(order, np.array(starts), memory, neighbours, moveout_shapes(angle, azimuth))
