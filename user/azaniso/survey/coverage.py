"""How well a survey covers its bins, offsets and azimuths."""

import numpy as np

from azaniso.data.axis import Axis
from azaniso.data.errors import require, require_within
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.survey.geometry import completed, gathers_in, offset_vectors


def fold_map(geometry: Table) -> Table:
    """For each bin, empty ones too, the number of traces `fold` and the largest `offset`."""
    table = completed(geometry)
    location, places = gathers_in(table)
    farthest = np.full(places.count, np.nan)
    np.fmax.at(farthest, location, np.abs(table["offset"]))
    values = {"fold": np.bincount(location, minlength=places.count), "offset": farthest}
    return places.table({name: column[:, None] for name, column in values.items()}, Axis(1, 1.0, label="Row"))


def offset_rose(geometry: Table, offsets: int = 12, azimuths: int = 36) -> Volume:
    """The number of traces in cells of offset and of source-to-receiver azimuth, over the full circle."""
    require_within(1, 1000, offsets=offsets, azimuths=azimuths)
    table = completed(geometry)
    x, y = offset_vectors(table)
    farthest, step = float(np.hypot(x, y).max()), 360 / azimuths
    require(farthest > 0, "all offsets are 0, so there is no rose")
    turn = (np.degrees(np.arctan2(y, x)) + step / 2) % 360
    counts = np.histogram2d(turn, np.hypot(x, y), (azimuths, offsets), ((0, 360), (0, farthest)))[0]
    axes = (
        Axis(offsets, farthest / offsets / 2, farthest / offsets, "Offset", table.unit),
        Axis(azimuths, 0, step, "Azimuth", "deg"),
    )
    return Volume(counts, axes)
