"""What the caller of `plot` asked for, as each figure reads it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import AzanisoError, require
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.survey.locations import by_location, take_locations

_CLIP_PERCENTILE = 99.7  # a few spikes then do not fade the rest


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `plot`, which describes them."""

    content: Volume | Table
    geometry: Table | None
    picks: Table | None
    predicted: Table | None
    truth: Table | None
    other: Volume | Table | None
    more: Sequence[Volume]
    location: int | None
    row: int | None
    columns: Sequence[str] | None
    names: Sequence[str] | None
    window: tuple[float | None, float | None]
    clip: float | None
    compass: bool

    @property
    def table(self) -> Table:
        if not isinstance(self.content, Table):
            raise AzanisoError("this kind of plot needs a table, and the input is a volume")
        return self.content

    @property
    def volumes(self) -> list[Volume]:
        given = [part for part in (self.content, self.other, *self.more) if part is not None]
        volumes = [part for part in given if isinstance(part, Volume)]
        require(len(volumes) == len(given), "this kind of plot needs volumes, not tables")
        return volumes

    def name(self, number: int, default: str = "") -> str:
        """Of a panel or a curve, from 0."""
        names = self.names or ()
        return names[number] if number < len(names) else default

    def gather_title(self, number: int) -> str:
        """Two gathers side by side are usually one before and after a correction."""
        defaults = dict(enumerate(("Before", "After"))) if len(self.volumes) > 1 else {}
        return self.name(number, defaults.get(number, ""))

    def index_among(self, locations: Sequence[Axis]) -> int:
        """The location to show."""
        total = count_of(locations)
        if total == 1:
            return 0
        index = self.location or 0
        require(0 <= index < total, f"location={index} is not among the {total} locations, from 0")
        return index

    def at_location(self, table: Table, rank: int = 1) -> Table:
        """The rows of the location to show, from a table that is grouped by location."""
        index = self.index_among(table.axes[rank:])
        return take_locations(table, slice(index, index + 1), (), rank)

    def rows_shown(self, table: Table, what: str, ragged: bool = False) -> Table:
        """The same from a table of any form, in the unit of the content if that is a table too."""
        rows = self.at_location(by_location(table, "Row", what, ragged))
        return rows.to_unit(self.content.unit) if isinstance(self.content, Table) else rows

    def depth_limits(self, axis: Axis) -> tuple[float, float]:
        """Bottom, then top."""
        top, bottom = self.window
        return (axis.last if bottom is None else bottom, axis.o if top is None else top)

    def clip_of(self, samples: Array) -> float:
        """The size that is shown at full colour."""
        if self.clip:
            return self.clip
        sizes = np.abs(samples[np.isfinite(samples)])
        if not sizes.any():
            return 1.0
        # The percentile is 0 where nearly all samples are.
        return float(np.percentile(sizes, _CLIP_PERCENTILE)) or float(sizes.max())


def row_index(row: int | None, table: Table) -> int:
    """From 0, the row that the user counted from 1; by default the last."""
    count = table.axes[0].n
    if row is None:
        return count - 1
    require(1 <= row <= count, f"row={row} is not among the table's {count} rows, from 1")
    return row - 1
