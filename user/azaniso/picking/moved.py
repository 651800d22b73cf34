"""Events that were taken far from the depths that the user gave."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import warn
from azaniso.data.table import Table
from azaniso.survey.locations import describe_location

_FAR = 0.5  # wavelengths: farther than that, the event is another wiggle than the one at the given depth


def innermost_pick(picks: Array, angle: Array) -> Array:
    """Over the last axis, the pick at the smallest angle that has one; NaN where there is none."""
    nearest = np.where(np.isfinite(picks), angle, np.inf).argmin(axis=-1)
    return np.take_along_axis(picks, nearest[..., None], axis=-1)[..., 0]


@dataclass(frozen=True)
class _Move:
    distance: float
    given: float
    taken: float
    location: int


class MovedEvents:
    """Watches the blocks of a survey's picks in order, and then says which horizons were moved, once for each."""

    def __init__(self, locations: tuple[Axis, ...], unit: str) -> None:
        self._locations = locations
        self._unit = f" {unit}" if unit else ""
        self._seen = 0
        self._counts: dict[int, int] = {}
        self._farthest: dict[int, _Move] = {}

    def watch(self, picks: Table) -> Table:
        if "moved" not in picks:
            return picks
        rank = [axis.label for axis in picks.axes].index("Horizon")
        shape = (-1, picks.axes[rank].n, np.prod(picks.shape[-rank:]))
        moved = picks["moved"].reshape(shape)[..., 0]
        distance = moved * picks["wavelength"].reshape(shape)[..., 0]
        far = np.abs(moved) > _FAR
        for horizon in np.flatnonzero(far.any(axis=0)).tolist():
            where = int(np.where(far[:, horizon], np.abs(distance[:, horizon]), 0).argmax())
            depth, angle = (picks[name].reshape(shape)[where, horizon] for name in ("depth", "angle"))
            taken = float(innermost_pick(depth, angle))
            move = _Move(abs(distance[where, horizon]), taken - distance[where, horizon], taken, self._seen + where)
            if move.distance >= self._farthest.get(horizon, move).distance:
                self._farthest[horizon] = move
            self._counts[horizon] = self._counts.get(horizon, 0) + int(far[:, horizon].sum())
        self._seen += len(moved)
        return picks

    def report(self) -> None:
        for horizon, move in sorted(self._farthest.items()):
            how_often = f"at {self._counts[horizon]} of {self._seen} locations, most " if self._seen > 1 else ""
            place = describe_location(move.location, self._locations)
            warn(
                f"horizon {horizon + 1} was moved {how_often}from {move.given:.5g} to {move.taken:.5g}{self._unit}{place}, "
                "where there is an event; search= limits that, and sfazlayers needs no event at a base"
            )
