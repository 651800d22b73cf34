"""Which figure fits which file."""

from collections.abc import Callable, Sequence

import matplotlib
from matplotlib.figure import Figure

from azaniso.data import columns as names_of
from azaniso.data.axis import Axis, count_of, padded
from azaniso.data.errors import require, require_choice, require_positive
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.plots import gathers, images, maps, profiles, sections, style, surveys, velocities
from azaniso.survey.locations import by_location

_FIGURES: dict[str, Callable[[style.Request], Figure]] = {
    "gather": gathers.gather_figure,
    "picks": gathers.picks_figure,
    "velocities": velocities.velocity_figure,
    "sectors": velocities.sectors_figure,
    "reliability": gathers.reliability_figure,
    "harmonics": velocities.harmonics_figure,
    "map": maps.map_figure,
    "layers": profiles.layers_figure,
    "cmp": surveys.cmp_figure,
    "semblance": surveys.semblance_figure,
    "values": surveys.value_map_figure,
    "rose": surveys.rose_figure,
    "section": sections.section_figure,
    "columns": profiles.columns_figure,
    "image": images.image_figure,
    "slice": images.slice_figure,
    "directions": images.directions_figure,
}


def _volume_kind(axes: Sequence[Axis], geometry: Table | None) -> str:
    if geometry is not None:
        return "gather" if "angle" in geometry else "cmp"
    labels = [axis.label.lower() for axis in padded(axes, 3)]
    named = {("time", "velocity", "eta"): "semblance", ("time", "x", "y"): "cmp"}
    if labels[:2] == ["offset", "azimuth"]:
        return "rose"
    if tuple(labels[:3]) in named:
        return named[labels[0], labels[1], labels[2]]
    return "gather" if "angle" in labels[1] and "azimuth" in labels[2] else "image"


def _table_kind(table: Table, one_location: bool) -> str:
    if all(name in table for name in ("depth", "angle", "azimuth")):
        return "picks"
    if "alpha2" in table and "v2" in table:
        return "sectors"
    if [axis.label for axis in table.axes] == ["Angle", "Azimuth"]:
        return "directions"
    if "fold" in table or surveys.is_geometry(table):
        return "values" if "fold" in table or "cdpx" in table else "rose"
    if table.axes[0].label == "Depth":
        return "section"
    many = not one_location and count_of(by_location(table, "Row", "the table", ragged=True).axes[1:]) > 1
    if many and (
        ("strike" in table and "aniso" in table) or all(name in table for name in ("delta1", "delta2", "azimuth"))
    ):
        return "map"
    if many and ("gradient" in table or "thickness" in table):
        return "section"
    if "thickness" in table and "vp0" in table:
        return "layers"
    return "velocities" if "v2h" in table or "vslow" in table else "columns"


def rank_to_show(kind: str | None, geometry: Table | None) -> Callable[[Sequence[Axis], bool], int | None]:
    """How many axes of a file one figure shows, so that the rest need not be read; None for all."""

    def rank(axes: Sequence[Axis], is_table: bool) -> int | None:
        if is_table:
            labels = [names_of.canonical(axis.label) for axis in axes]
            return labels.index("horizon") + 1 if "horizon" in labels[1:3] and labels[0] in ("angle", "trace") else None
        shown = kind or _volume_kind(axes, geometry)
        if shown == "slice":
            return None
        if shown == "cmp":
            return None if geometry is not None else 3 if _volume_kind(axes, None) == "cmp" else 2
        return 3 if shown in ("gather", "reliability", "semblance") and geometry is None else 2

    return rank


def plot(
    content: Volume | Table,
    *,
    kind: str | None = None,
    geometry: Table | None = None,
    picks: Table | None = None,
    predicted: Table | None = None,
    truth: Table | None = None,
    other: Volume | Table | None = None,
    more: Sequence[Volume] = (),
    location: int | None = None,
    row: int | None = None,
    columns: Sequence[str] | None = None,
    title: str | None = None,
    names: Sequence[str] | None = None,
    window: tuple[float | None, float | None] = (None, None),
    clip: float | None = None,
    compass: bool = False,
) -> Figure:
    """A Matplotlib figure of any volume or table of the suite.

    Parameters
    ----------
    kind : one of those that `sfazplot` lists; by default the one that fits.
    geometry, picks, predicted : the geometry of irregular gathers, and picks to draw over them.
    truth : true values, or true layers, to draw beside a table.
    other, more : a second volume or table to compare, and further volumes. "reliability" ranks by the table `other`.
    location, row : which location to show, from 0, and which layer, horizon or depth sample to map, from 1.
    columns : which to show of a table.
    title, names : of the figure, and of its panels or curves.
    window, clip : the range of depth or time shown, and the value at full colour.
    compass : label directions on maps clockwise from north.
    """
    require(
        isinstance(content, Volume | Table), f"only a Volume or a Table can be plotted, not {type(content).__name__}"
    )
    require_positive(clip=clip)
    if kind is None:
        kind = (
            _volume_kind(content.axes, geometry)
            if isinstance(content, Volume)
            else _table_kind(content, location is not None)
        )
    require_choice("kind", kind, *_FIGURES)
    request = style.Request(
        content, geometry, picks, predicted, truth, other, location, row, columns, names, window, clip, compass, more
    )
    with matplotlib.rc_context(style.SETTINGS):
        figure = _FIGURES[kind](request)
        if title:
            figure.suptitle(title)
    return figure
