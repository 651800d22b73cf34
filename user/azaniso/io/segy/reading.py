"""Reading SEG-Y and SU as traces and a geometry table."""

import os
from collections.abc import Mapping, Sequence

import numpy as np

from azaniso.data.axis import count_of
from azaniso.data.errors import require
from azaniso.data.streams import Sink, Written
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory
from azaniso.io.segy import defaults
from azaniso.io.segy.cube import as_cube
from azaniso.io.segy.file import SegyFile
from azaniso.io.segy.headers import geometry_of
from azaniso.survey.arrangement import Arrangement, in_sequence
from azaniso.survey.streaming import collected_traces

_BYTES_PER_SAMPLE = 8  # a float, and as much again for working with the traces


def read_segy(
    path: str | os.PathLike[str],
    *,
    header_bytes: Mapping[str, int | str] | None = None,
    table: Table | None = None,
    cube: bool | None = None,
    depth: bool = False,
    unit: str | None = None,
    bin_size: Sequence[float] | None = None,
    rotation: float | None = None,
    angle_scale: float = defaults.ANGLE_SCALE,
    depth_step: float | None = None,
    map_axes: bool = False,
    output: Sink | None = None,
) -> tuple[Volume | Written, Table]:
    """Read a SEG-Y or SU file, in either byte order, as traces and their geometry.

    Parameters
    ----------
    path : str or path
        The file. Its kind and its byte order are found from its contents.
    header_bytes : mapping, optional
        Where fields are if not in their standard place, as ``{"inline": 9, "azimuth": "233:f4"}``. Bytes count
        from 1; add ``:i2``, ``:i4`` or ``:f4`` unless a standard field starts there. The names are `inline`,
        `crossline`, `cdp`, `offset`, `scalar`, `counit`, `sx`, `sy`, `gx`, `gy`, `cdpx`, `cdpy`, `angle` and
        `azimuth`. Naming the last two reads angle gathers.
    table : Table, optional
        A row for each trace, whose columns take the place of those from the headers.
    cube : bool, optional
        Put the traces on regular axes: offset, or angle and azimuth, if they vary; then crossline and inline. By
        default that is done for angle gathers, and for volumes that `write_segy` wrote.
    depth : bool, default False
        The samples are in depth rather than in time.
    unit : str, optional
        The unit of length, "m", "km" or "ft", where the file does not state it or is wrong.
    bin_size : sequence of one or two floats, optional
        Bin the traces by their coordinates, into bins of this size. If the headers state no bins that is done in
        any case, with a size found from the survey.
    rotation : float, optional
        The direction in which the crossline numbers of those bins grow, in degrees counter-clockwise from x.
    angle_scale : float, default 1.0
        The degrees in each unit of the angle and azimuth fields.
    depth_step : float, optional
        The depth step, in the unit of length. By default it is the header's interval over 1000, which cannot exceed
        65.535.
    map_axes : bool, default False
        Make a cube whose location axes are x and y, from the CDP coordinates. Its lines must run along them.
    output : file from `create_file`, optional
        Write the traces there, block by block, and return None in their place.

    Returns
    -------
    traces : Volume
        On the axes time (in seconds) or depth, and trace; or on those of the cube.
    geometry : Table
        A row for each trace of the file: `bin`, `offset` and, as far as the headers give them, the offset vector
        `x,y`, `sx,sy,gx,gy`, `cdpx,cdpy`, `inline` and `crossline`. For spiral angle gathers it is the `angle` and
        `azimuth`, in degrees, of the traces of one gather.

    See Also
    --------
    write_segy : The way back.

    Notes
    -----
    Each trace's coordinate scalar and time scalar are applied. Traces with different delays are put on one axis, and
    those marked dead are zero. Coordinates in degrees are left out.

    Examples
    --------
    >>> traces = az.Volume(np.ones((2, 50)), (az.Axis(50, 0, 0.004, "Time", "s"), az.Axis(2)))
    >>> stations = az.Table({"sx": [100, 50], "sy": 0, "gx": [400, 450], "gy": [400, 0]}, unit="m")
    >>> az.write_segy("two.sgy", traces, stations.assign(bin=7))
    >>> traces, geometry = az.read_segy("two.sgy")
    >>> print(traces.axes[0].d, geometry["offset"], geometry.unit)
    0.004 [500. 400.] m
    """
    with SegyFile(path, depth, unit, depth_step) as file:
        fields = file.geometry_fields(header_bytes or {}, angle_scale)
        geometry = geometry_of(fields, file.unit, table, bin_size, rotation)
        arrangement, geometry = _arranged(file, geometry, cube, map_axes)
        axes = (file.axis, *arrangement.axes)
        if output is None:
            require_memory(_BYTES_PER_SAMPLE * count_of(axes), f"reading {path}")
        return collected_traces(arrangement.blocks(file.traces, file.axis.n), axes, output), geometry


def _arranged(file: SegyFile, geometry: Table, cube: bool | None, map_axes: bool) -> tuple[Arrangement, Table]:
    """The traces as they are, or on regular axes; and the geometry that goes with that."""
    if map_axes:
        require(cube is not False, "map_axes=True puts the traces on regular axes; leave out cube=False")
        return as_cube(geometry, map_axes=True)
    numbers = np.arange(file.trace_count)
    stored_axes = file.stored_axes[1:]
    if cube is not False and stored_axes and count_of(stored_axes) == file.trace_count:
        return in_sequence(numbers, stored_axes), geometry
    if cube or (cube is None and "angle" in geometry):
        return as_cube(geometry, map_axes=False)
    return in_sequence(numbers, geometry.axes), geometry
