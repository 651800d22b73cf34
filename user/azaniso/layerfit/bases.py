"""The user's layer bases, checked and placed under each gather."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array, count_of
from azaniso.data.errors import require, tally
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.survey.angle_gathers import AngleLayout
from azaniso.survey.horizons import horizon_depths
from azaniso.survey.places import Places

_PINCHED = 0.01  # samples: horizons this close are one, but for rounding
_FEWEST_SAMPLES = 2  # above the deepest base; with fewer, the bases must be in km and the gathers in m or ft


def same_everywhere(depths: Array, layout: AngleLayout) -> Array:
    return np.broadcast_to(depths, (count_of(layout.locations), len(depths)))


def given_bases(depths: Sequence[float] | None, horizons: Table | Volume | None, layout: AngleLayout) -> Array | None:
    """(location, base) depths in the gathers' unit, from the top down; None if the user gives none."""
    require(depths is None or horizons is None, "depths= and horizons= are both given; keep one")
    if horizons is not None:
        what = "horizons="
        bases = horizon_depths(horizons, Places(layout.locations, unit=layout.unit))
        is_pinched = np.diff(bases, axis=1, prepend=0) < _PINCHED * layout.depth.d
        bases = np.maximum.accumulate(np.where(is_pinched, 0, bases), axis=1)
    elif depths is not None:
        what = "depths="
        listed = np.sort(np.atleast_1d(np.asarray(depths, dtype=float)))
        is_valid = len(listed) and listed[0] > 0 and np.isfinite(listed).all()
        require(is_valid, "depths= are the bases of the layers, and must be positive; the first layer begins at 0")
        require(np.all(np.diff(listed) > 0), "depths= lists a depth twice; remove one")
        bases = same_everywhere(listed, layout)
    else:
        return None

    axis = layout.depth
    extent = f"the gathers' {axis.o:g} to {axis.last:g} {axis.unit}".strip()
    deepest = bases[:, -1].max()
    require(
        deepest > max(axis.o, _FEWEST_SAMPLES * axis.d),
        f"{what} ends at {deepest:g}, at the top of {extent}; check its unit",
    )
    # A base may lie a little below the data, but a layer that is mostly below them is a mistake.
    middles = bases - np.diff(bases, axis=1, prepend=0) / 2
    for number, (base, middle) in enumerate(zip(bases.min(axis=0), middles.min(axis=0), strict=True), 1):
        require(middle < axis.last, f"base {number} of {what}, at {base:g}, is far outside {extent}; check its unit")
    tally(bases > axis.last + axis.d, "bases lie below the gathers; those layers are measured from their upper part")
    return bases
