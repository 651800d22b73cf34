"""Maps and diagrams of how well a survey covers its bins, offsets and azimuths."""

import numpy as np

from azaniso.data.axis import Axis
from azaniso.data.errors import require, require_within
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.survey import defaults
from azaniso.survey.geometry import completed, gathers_in, offset_vectors

_MOST_CELLS = 1000  # along either axis of a rose


def fold_map(geometry: Table) -> Table:
    """Count the traces in each bin of a survey.

    Parameters
    ----------
    geometry : Table
        A row for each trace, with its offset (`x,y`, or `offset`, or `sx,sy,gx,gy`) and its bin (`bin`, `cdp`, or
        `inline,crossline`). With a `sector` column each sector of a bin is counted apart.

    Returns
    -------
    Table
        One row at each bin, empty ones too: `fold`, the number of traces, and `offset`, the longest among them, in
        the unit of the geometry. An empty bin has fold 0 and offset NaN. The bins' centres `cdpx,cdpy` come with
        them if the geometry has coordinates.

    See Also
    --------
    offset_rose : The coverage of offsets and azimuths.

    Examples
    --------
    >>> geometry = az.Table({"bin": [1, 1, 1, 2, 4], "offset": [100, 200, 300, 150, 250]}, unit="m")
    >>> coverage = az.fold_map(geometry)
    >>> print(coverage["fold"].ravel(), coverage["offset"].ravel())
    [3. 1. 0. 1.] [300. 150.  nan 250.]
    """
    table = completed(geometry)
    location, places = gathers_in(table)
    fold = np.bincount(location, minlength=places.count)
    longest = np.full(places.count, np.nan)
    np.fmax.at(longest, location, np.abs(table["offset"]))
    return places.table({"fold": fold[:, None], "offset": longest[:, None]}, Axis(1, 1.0, label="Row"))


def offset_rose(
    geometry: Table, offsets: int = defaults.ROSE_OFFSETS, azimuths: int = defaults.ROSE_AZIMUTHS
) -> Volume:
    """Count the traces of a survey by offset and by source-to-receiver azimuth.

    Parameters
    ----------
    geometry : Table
        A row for each trace, with its offset vector `x,y`, or `offset,azimuth`, or `sx,sy,gx,gy`.
    offsets : int, default 12
        The number of cells from zero offset to the longest.
    azimuths : int, default 36
        The number of cells round the full circle. The first is centred on the x axis.

    Returns
    -------
    Volume
        The number of traces in each cell. The axes are offset, in the unit of the geometry, and azimuth, in degrees
        counter-clockwise from x. They hold the centres of the cells.

    See Also
    --------
    fold_map : The number of traces in each bin.

    Examples
    --------
    Two traces point east and one north.

    >>> geometry = az.Table({"x": [100, 300, 0], "y": [0, 20, 200]}, unit="m")
    >>> rose = az.offset_rose(geometry, offsets=1, azimuths=4)
    >>> print(rose.axes[1].values, rose.data.ravel())
    [  0.  90. 180. 270.] [2. 1. 0. 0.]
    """
    require_within(1, _MOST_CELLS, offsets=offsets, azimuths=azimuths)
    table = completed(geometry)
    x, y = offset_vectors(table)
    offset = np.hypot(x, y)
    longest = float(offset.max())
    require(longest > 0, "all offsets are 0, so there is no rose")

    offset_step = longest / offsets
    azimuth_step = 360 / azimuths
    from_first_edge = (np.degrees(np.arctan2(y, x)) + azimuth_step / 2) % 360
    counts, *_ = np.histogram2d(from_first_edge, offset, bins=(azimuths, offsets), range=((0, 360), (0, longest)))
    offset_axis = Axis(offsets, offset_step / 2, offset_step, "Offset", table.unit)
    azimuth_axis = Axis(azimuths, 0, azimuth_step, "Azimuth", "deg")
    return Volume(counts, (offset_axis, azimuth_axis))
