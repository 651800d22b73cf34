"""The user's layer bases, checked and placed under each gather."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, tally
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.survey.angle_gathers import AngleLayout
from azaniso.survey.horizons import horizon_depths
from azaniso.survey.places import Places

_PINCHED = 0.01  # samples: horizons this close are one, but for rounding
_FEWEST_SAMPLES = 2  # above the deepest base; with fewer, the bases must be in km and the gathers in m or ft


def same_everywhere(depths: Array, layout: AngleLayout) -> Array:
    """One list of depths as (location, base)."""
    return np.broadcast_to(depths, (count_of(layout.locations), len(depths)))


def given_bases(depths: Sequence[float] | None, horizons: Table | Volume | None, layout: AngleLayout) -> Array | None:
    """The (location, base) depths in the gathers' unit, from the top down; None if the user gives none."""
    require(depths is None or horizons is None, "depths= and horizons= are both given; keep one")
    if horizons is not None:
        bases = _from_horizons(horizons, layout)
        _check_against_gathers(bases, layout.depth, "horizons=")
        return bases
    if depths is not None:
        bases = same_everywhere(_sorted_depths(depths), layout)
        _check_against_gathers(bases, layout.depth, "depths=")
        return bases
    return None


def _from_horizons(horizons: Table | Volume, layout: AngleLayout) -> Array:
    """Where a layer pinches out, its base is put exactly on the one above."""
    bases = horizon_depths(horizons, Places(layout.locations, unit=layout.unit))
    thickness = np.diff(bases, axis=1, prepend=0)
    is_pinched = thickness < _PINCHED * layout.depth.d
    return np.maximum.accumulate(np.where(is_pinched, 0, bases), axis=1)


def _sorted_depths(depths: Sequence[float]) -> Array:
    listed = np.sort(np.atleast_1d(np.asarray(depths, dtype=float)))
    is_valid = len(listed) and listed[0] > 0 and np.isfinite(listed).all()
    require(is_valid, "depths= are the bases of the layers, and must be positive; the first layer begins at 0")
    require(np.all(np.diff(listed) > 0), "depths= lists a depth twice; remove one")
    return listed


def _check_against_gathers(bases: Array, depth: Axis, what: str) -> None:
    """Refuse bases that cannot be in the gathers' unit."""
    extent = f"the gathers' {depth.o:g} to {depth.last:g} {depth.unit}".strip()
    deepest = bases[:, -1].max()
    require(
        deepest > max(depth.o, _FEWEST_SAMPLES * depth.d),
        f"{what} ends at {deepest:g}, at the top of {extent}; check its unit",
    )
    # A base may lie a little below the data, but a layer that is mostly below them is a mistake.
    middles = bases - np.diff(bases, axis=1, prepend=0) / 2
    for layer in range(bases.shape[1]):
        require(
            middles[:, layer].min() < depth.last,
            f"base {layer + 1} of {what}, at {bases[:, layer].min():g}, is far outside {extent}; check its unit",
        )
    tally(bases > depth.last + depth.d, "bases lie below the gathers; those layers are measured from their upper part")
