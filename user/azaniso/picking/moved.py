"""This module tells the user of events that were picked far from the depths given for them."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import warn
from azaniso.data.table import Table
from azaniso.survey.locations import describe_location

_FAR = 0.5  # wavelengths: farther than that, the event is another wiggle than the one at the given depth


def innermost_pick(picks: Array, angle: Array) -> Array:
    """Over the last axis, the pick at the smallest angle that has one; NaN where there is none."""
    innermost = np.where(np.isfinite(picks), angle, np.inf).argmin(axis=-1)
    return np.take_along_axis(picks, innermost[..., None], axis=-1)[..., 0]


@dataclass(frozen=True)
class _Move:
    """One event that was taken at another depth than the given one. Lengths are in the unit of depth."""

    distance: float
    given: float
    taken: float
    location: int


class MovedEvents:
    """Watches the blocks of a survey's picks in order, and then says which horizons were moved, once for each."""

    def __init__(self, locations: tuple[Axis, ...], unit: str) -> None:
        self._locations = locations
        self._unit = f" {unit}" if unit else ""
        self._locations_seen = 0
        self._counts: dict[int, int] = {}  # by horizon
        self._farthest: dict[int, _Move] = {}

    def watch(self, picks: Table) -> Table:
        """Take note of the next block, whose axes are those of the traces, horizon and location, and hand it on."""
        if "moved" not in picks:
            return picks
        *trace_axes, horizons, locations = picks.axes
        shape = (locations.n, horizons.n, count_of(trace_axes))
        depth = picks["depth"].reshape(shape)
        angle = picks["angle"].reshape(shape)
        # These two are the same on all traces of an event.
        moved = picks["moved"].reshape(shape)[..., 0]
        deeper_by = moved * picks["wavelength"].reshape(shape)[..., 0]

        is_far = np.abs(moved) > _FAR
        far_distance = np.where(is_far, np.abs(deeper_by), 0)
        for horizon in np.flatnonzero(is_far.any(axis=0)).tolist():
            worst = int(far_distance[:, horizon].argmax())
            taken = float(innermost_pick(depth[worst, horizon], angle[worst, horizon]))
            move = _Move(
                distance=far_distance[worst, horizon],
                given=taken - deeper_by[worst, horizon],
                taken=taken,
                location=self._locations_seen + worst,
            )
            if horizon not in self._farthest or move.distance >= self._farthest[horizon].distance:
                self._farthest[horizon] = move
            self._counts[horizon] = self._counts.get(horizon, 0) + int(is_far[:, horizon].sum())
        self._locations_seen += locations.n
        return picks

    def report(self) -> None:
        """Warn of each horizon that was moved, and name the location where it moved most."""
        for horizon, move in sorted(self._farthest.items()):
            how_often = ""
            if self._locations_seen > 1:
                how_often = f"at {self._counts[horizon]} of {self._locations_seen} locations, most "
            place = describe_location(move.location, self._locations)
            warn(
                f"horizon {horizon + 1} was moved {how_often}from {move.given:.5g} to {move.taken:.5g}{self._unit}{place}, "
                "where there is an event; search= limits that, and fit_layers (sfazlayers) needs no event at a base"
            )
