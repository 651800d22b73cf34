"""Which kind of figure fits a volume or a table."""

from collections.abc import Sequence

from azaniso.data.axis import Axis, count_of, padded
from azaniso.data.table import Table
from azaniso.survey.locations import by_location


def volume_kind(axes: Sequence[Axis], geometry: Table | None) -> str:
    """By the labels of its axes."""
    if geometry is not None:
        return "gather" if "angle" in geometry else "cmp"
    first, second, third, *_ = (axis.label.lower() for axis in padded(axes, 3))
    if (first, second) == ("offset", "azimuth"):
        return "rose"
    if (first, second, third) == ("time", "velocity", "eta"):
        return "semblance"
    if (first, second, third) == ("time", "x", "y"):
        return "cmp"
    if "angle" in second and "azimuth" in third:
        return "gather"
    return "image"


def is_geometry(table: Table) -> bool:
    """Whether a table has a row for each trace."""
    return "fold" not in table and ("sx" in table or "offset" in table)


def table_kind(table: Table, one_location: bool) -> str:
    """By its columns. A table with many locations is mapped, unless the user names one."""

    def has(*names: str) -> bool:
        return all(name in table for name in names)

    if has("depth", "angle", "azimuth"):
        return "picks"
    if has("alpha2", "v2"):
        return "sectors"
    if [axis.label for axis in table.axes] == ["Angle", "Azimuth"]:
        return "directions"
    if has("fold"):
        return "values"
    if is_geometry(table):
        return "values" if has("cdpx") else "rose"
    if table.axes[0].label == "Depth":
        return "section"
    if not one_location and count_of(by_location(table, "Row", "the table", ragged=True).axes[1:]) > 1:
        if has("strike", "aniso") or has("delta1", "delta2", "azimuth"):
            return "map"
        if has("gradient") or has("thickness"):
            return "section"
    if has("thickness", "vp0"):
        return "layers"
    if has("v2h") or has("vslow"):
        return "velocities"
    return "columns"
