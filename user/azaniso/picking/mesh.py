"""The mesh says how the traces of a gather hang together: in rings of like angle, and as neighbours.

It is made from the angles and azimuths alone, so regular, spiral and scattered gathers are all picked in one way.
"""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.picking._neighbours import NO_NEIGHBOUR, SIDES, fill_neighbours

_RING_DEGREES = 0.999  # just under one, so that angles a whole degree apart fall in different rings despite rounding
# What a ring has learnt of the event fades by 1/e over this many degrees, but lasts for some rings even across a gap.
_REMEMBERED_DEGREES = 6.0
_FEWEST_REMEMBERED_RINGS = 3
_WIDEST_ANGLE = 80  # degrees: the moveout shapes level off here, since the tangent has no bound


class Mesh(NamedTuple):
    """The traces of a gather, numbered in order of angle."""

    order: Array  # (trace,): the place of each in the gather
    ring_start: Array  # (ring + 1,): the first trace of each ring, and then the number of traces
    ring_memory: Array  # (ring,): the share of the earlier rings that is kept on stepping to this one
    neighbours: Array  # (trace, side): see `_neighbours`
    shapes: Array  # (trace, 16): the moveout terms whose sum predicts an event


def trace_mesh(angle: Array, azimuth: Array) -> Mesh:
    """The mesh of traces with these angles and azimuths, in degrees."""
    order = np.argsort(angle, kind="stable")
    angle = angle[order]
    azimuth = azimuth[order]

    ring_start = _ring_starts(angle)
    ring_steps = np.diff(angle[ring_start[:-1]], prepend=angle[0])
    fading = np.minimum(ring_steps / _REMEMBERED_DEGREES, 1 / _FEWEST_REMEMBERED_RINGS)

    # By reciprocity, a gather that covers half the circle joins up with itself.
    period = 180.0 if np.ptp(azimuth) < 180 else 360.0
    neighbours = np.full((len(angle), SIDES), NO_NEIGHBOUR)
    fill_neighbours(angle, azimuth, period, neighbours)
    return Mesh(
        order=order,
        ring_start=ring_start,
        ring_memory=np.exp(-fading),
        neighbours=neighbours,
        shapes=moveout_shapes(angle, azimuth),
    )


def _ring_starts(sorted_angle: Array) -> Array:
    starts = [0]
    while starts[-1] < len(sorted_angle):
        next_angle = sorted_angle[starts[-1]] + _RING_DEGREES
        starts.append(int(np.searchsorted(sorted_angle, next_angle)))
    return np.array(starts)


def moveout_shapes(angle: Array, azimuth: Array) -> Array:
    """Sixteen terms on a new last axis, of which a smooth moveout is a sum. Angles and azimuths are in degrees.

    They are 1, and then tan², tan⁴ and tan⁶ of the angle, each times the 3, 5 or 7 harmonics that it can carry.
    """
    tan2 = np.tan(np.radians(np.minimum(angle, _WIDEST_ANGLE))) ** 2
    terms = [np.ones_like(tan2)]
    waves = []
    for power in (1, 2, 3):
        phase = 2 * power * np.radians(azimuth)
        waves += [np.cos(phase), np.sin(phase)]
        radial = tan2**power
        terms.append(radial)
        terms += [radial * wave for wave in waves]
    return np.stack(terms, axis=-1)
