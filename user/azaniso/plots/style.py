"""What all figures share."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from azaniso.data import columns
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.survey.locations import take_locations

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
)
COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "legend.frameon": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "text.parse_math": False,  # labels come from headers, where a dollar sign is just that
    "pdf.fonttype": 42,
    "svg.hashsalt": "azaniso",
}


@dataclass(frozen=True)
class Request:
    """The arguments of `plot`."""

    content: Volume | Table
    geometry: Table | None
    picks: Table | None
    predicted: Table | None
    truth: Table | None
    other: Volume | Table | None
    location: int | None
    row: int | None
    columns: Sequence[str] | None
    names: Sequence[str] | None
    window: tuple[float | None, float | None]
    clip: float | None
    compass: bool
    more: Sequence[Volume] = ()

    @property
    def table(self) -> Table:
        require(isinstance(self.content, Table), "this kind of plot needs a table, and the input is a volume")
        assert isinstance(self.content, Table)
        return self.content

    @property
    def volumes(self) -> list[Volume]:
        given = [part for part in (self.content, self.other, *self.more) if part is not None]
        require(all(isinstance(part, Volume) for part in given), "this kind of plot needs volumes, not tables")
        return [part for part in given if isinstance(part, Volume)]

    def name(self, number: int, *defaults: str) -> str:
        given = [*(self.names or ()), *defaults[len(self.names or ()) :]]
        return given[number] if number < len(given) else ""

    def index_among(self, locations: Sequence[Axis]) -> int:
        total, index = count_of(locations), self.location or 0
        require(total == 1 or 0 <= index < total, f"location={index} is not among the {total} locations, from 0")
        return index if total > 1 else 0

    def row_among(self, table: Table) -> int:
        """From 0."""
        row = table.axes[0].n if self.row is None else self.row
        require(1 <= row <= table.axes[0].n, f"row={row} is not among the table's {table.axes[0].n} rows, from 1")
        return row - 1

    def at_location(self, table: Table, rank: int = 1) -> Table:
        index = self.index_among(table.axes[rank:])
        return take_locations(table, slice(index, index + 1), (), rank)

    def depth_limits(self, axis: Axis) -> tuple[float, float]:
        """Bottom, then top."""
        low, high = self.window
        return axis.last if high is None else high, axis.o if low is None else low

    def clip_of(self, samples: Array) -> float:
        finite = np.abs(samples[np.isfinite(samples)])
        return self.clip or (float(np.percentile(finite, 99.7)) or float(finite.max()) if finite.size else 0) or 1.0


class ShownFigure(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", 90)


def panels(rows: int, across: int, width: float, height: float, **options: Any) -> tuple[Figure, Any]:
    figure = ShownFigure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, across, squeeze=False, **options)


def labelled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def axis_label(axis: Axis) -> str:
    return labelled(axis.label, axis.unit)


def column_label(name: str, table: Table, label: str | None = None) -> str:
    return labelled(label or name, columns.dimension(name).unit(table.unit).translate(str.maketrans("24", "²⁴")))


def edges(axis: Axis) -> tuple[float, float]:
    step = axis.d or 1.0
    return axis.o - step / 2, axis.last + step / 2


def legend_below(figure: Figure, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=len(handles))


def rendered(figure: Figure, form: str, dpi: int) -> bytes:
    """Without a date, so that the same figure is the same file."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(SETTINGS):
        figure.savefig(
            buffer, format=form, dpi=dpi, metadata={"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(form)
        )
    return buffer.getvalue()
