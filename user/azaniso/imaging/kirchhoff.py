"""Kirchhoff prestack depth migration, to a stack and to gathers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import fft

from azaniso.data.axis import Array, Axis, count_of, shape_of
from azaniso.data.errors import require, require_positive, require_within, tally
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory
from azaniso.execution.tasks import task_map
from azaniso.imaging import _summation as kernel
from azaniso.imaging.tables import Tables, time_tables
from azaniso.imaging.target import target_of, trace_ends, trace_spacing
from azaniso.medium.gridded import is_gridded, length_axis
from azaniso.numerics.grids import Field
from azaniso.rays.earth import earth_of, model_table, require_over
from azaniso.survey.angle_gathers import traces_of
from azaniso.survey.binning import sector_numbers
from azaniso.survey.cmps import time_axis

Range = tuple[int | None, float | None, float | None]
_OVERSAMPLING, _TRACES_AT_ONCE, _TILE, _LEAST_TILES = 4, 64, 16, 4


@dataclass(frozen=True)
class Images:
    """`stack` is depth, x, y. `offsets` is depth, offset, sector, x, y, and `angles` depth, angle, azimuth, x, y."""

    stack: Volume
    offsets: Volume | None
    angles: Volume | None


@dataclass(frozen=True)
class Options:
    """The keywords of `migrate_kirchhoff`, which explains them."""

    offset: Axis | None = None
    sectors: int = 1
    equal_fold: bool = False
    angle: Axis | None = None
    azimuths: int = 12
    every: int = 1
    aperture: float | None = None
    max_dip: float = 50.0
    max_angle: float = 60.0
    antialias: float = 1.0
    spacing: float | None = None
    table_step: float | None = None
    half: bool = False
    cdp_step: float | None = None
    skip_nan: bool = False


def _within_aperture(ends: Array, columns: Array, aperture: float) -> Array:
    """Which traces have their midpoint that near the box about the columns."""
    middle = (ends[:, :2] + ends[:, 2:]) / 2
    return np.hypot(*(middle - np.clip(middle, columns.min(axis=0), columns.max(axis=0))).T) < aperture


@dataclass(frozen=True)
class _Job:
    """What every tile needs. `read` gives traces by number."""

    read: Callable[[Array], Array]
    time: Axis
    ends: Array
    classes: Array
    tables: Tables
    limits: Array
    sizes: tuple[int, int, int]  # offset classes, azimuths, angles
    skip_nan: bool

    def _filtered(self, traces: Array) -> Array:
        """Oversampled, twice integrated, padded for the triangles, and rid of the integration that summing does."""
        length = fft.next_fast_len(int(1.15 * self.time.n) + kernel.WIDEST_TRIANGLE, real=True)
        omega = 2 * np.pi * fft.rfftfreq(length) / _OVERSAMPLING
        shape = (-1j * omega) ** (1 - self.limits[kernel.IS_LINE] / 2) / np.maximum(omega, 0.003) ** 2
        shape *= _OVERSAMPLING * np.exp(
            1j * omega * (self.limits[kernel.FIRST_SAMPLE] - self.time.o * self.limits[kernel.PER_SECOND])
        )
        return fft.irfft(fft.rfft(traces, length) * shape.astype(np.complex64), _OVERSAMPLING * length)

    def __call__(self, tile: tuple[Array, Array]) -> tuple[Array, Array, Array, Array]:
        (columns, kept), nodes, stride = tile, self.tables.values.shape[-1], self.tables.stride
        samples, slots, (classes, azimuths, angles) = (nodes - 1) * stride, int(kept.sum()), self.sizes
        shapes = (
            (len(columns), samples),
            (slots, classes, samples),
            (slots, azimuths, angles + 2, samples),
            (slots, azimuths, angles + 2, nodes),
        )
        stack, by_offset, by_angle, hits = (np.zeros(shape, np.float32) for shape in shapes)
        near = np.flatnonzero(_within_aperture(self.ends, columns, self.limits[kernel.APERTURE]))
        slot_of = np.where(kept, np.cumsum(kept) - 1, -1)
        for numbers in (near[first : first + _TRACES_AT_ONCE] for first in range(0, len(near), _TRACES_AT_ONCE)):
            traces = traces_of(Volume(self.read(numbers), (self.time, Axis(len(numbers)))), 2, self.skip_nan, numbers)[
                0
            ]
            live = traces.any(axis=1)
            kernel.sum_traces(
                self._filtered(traces[live]), self.ends[numbers[live]], self.classes[numbers[live]], self.tables.values.ravel(),
                self.tables.frame, stride, self.limits, columns, slot_of, stack, by_offset, by_angle, hits,
            )  # fmt: skip
        return stack, by_offset, by_angle[:, :, 1:-1], hits[:, :, 1:-1]


def _evened(gather: Array, hits: Array, angle: Axis, level: Array, stride: int) -> Array:
    """An (azimuth, angle, depth) gather as if all angles had equally many traces; zero where coverage ends.

    `level` is the gain at each node for a unit weight of traces.
    """
    from scipy.ndimage import uniform_filter1d

    # Near normal incidence the azimuths crowd together, so they are pooled over an arc of about an angle step.
    turn = (np.arange(len(gather)) - np.arange(len(gather))[:, None]) / len(gather)
    pool = np.exp(-2 * (np.sin(np.pi * turn) * angle.values[:, None, None] / angle.d) ** 2)
    pool = (pool / pool.sum(axis=-1, keepdims=True)).astype(np.float32)
    gather, hits = ((pool @ part.transpose(1, 0, 2)).transpose(1, 0, 2) for part in (gather, hits))
    hits, tangent = uniform_filter1d(hits, 3), np.tan(np.radians(np.maximum(angle.values, angle.d / 3)))
    # Evenly spread offsets bring more traces to wide angles.
    expected = (1 + tangent**2) * (tangent if len(gather) > 1 else 1) * np.where(angle.values == 0, 0.5, 1)
    density = hits / expected[:, None]
    usual = np.quantile(density, 0.8, axis=(0, 1)) + 0.002 * density.max(axis=(0, 1))
    gain, before = np.zeros(hits.shape), usual
    for k in range(angle.n):  # outward: coverage may thin slowly, but a sudden drop is its edge
        kept = density[:, k] > np.maximum(np.minimum(0.2 * usual, 0.4 * before), 0.02 * usual)
        gain[:, k], before = (
            np.where(kept, level / np.maximum(hits[:, k], 1e-30), 0),
            np.where(kept, density[:, k], before),
        )
    node, share = np.divmod(np.arange(gather.shape[-1]), stride)
    return gather * (gain[..., node] + share / stride * (gain[..., node + 1] - gain[..., node]))


def _offset_classes(ends: Array, options: Options) -> Array:
    if options.offset is None:
        return np.full(len(ends), -1)
    x, y = (ends[:, 2:] - ends[:, :2]).T
    number = np.floor((np.hypot(x, y) - options.offset.o) / options.offset.d + 0.5).astype(int)
    sector = sector_numbers(x, y, options.sectors, options.equal_fold)
    return np.where((number >= 0) & (number < options.offset.n), sector * options.offset.n + number, -1)


def _tiles(shape: tuple[int, ...]) -> list[tuple[slice, slice]]:
    side = _TILE if shape[0] > 1 else _TILE**2
    counts = [-(-shape[0] // _TILE), -(-shape[1] // side)]
    while counts[0] * counts[1] < min(_LEAST_TILES, shape[0] * shape[1]):
        counts[int(shape[1] / counts[1] > shape[0] / counts[0])] += 1
    rows, across = (
        [slice(n * k // count, n * (k + 1) // count) for k in range(count)]
        for n, count in zip(shape, counts, strict=False)
    )
    return [(j, i) for j in rows for i in across]


def _check(options: Options) -> None:
    require_positive(
        every=options.every,
        aperture=options.aperture,
        spacing=options.spacing,
        tablestep=options.table_step,
        dcdp=options.cdp_step,
        nazimuth=options.azimuths,
    )
    require_within(1, 89, maxdip=options.max_dip, maxangle=options.max_angle)
    require_within(0, 10, antialias=options.antialias)
    if options.offset:
        require_positive(noffset=options.offset.n, doffset=options.offset.d)
    if options.angle:
        require_positive(nangle=options.angle.n, dangle=options.angle.d)
        require(options.angle.o >= 0 and options.angle.last < 80, "the angles must lie between 0 and 80 degrees")


def migrate_traces(
    read: Callable[[Array], Array],
    axes: tuple[Axis, ...],
    model: Field,
    geometry: Table | None,
    depth: Axis | None,
    x: Range,
    y: Range,
    options: Options,
) -> Images:
    """`migrate_kirchhoff` for traces that are read by number."""
    _check(options)
    time, (ends, unit) = time_axis(axes[0]), trace_ends(axes, geometry, options.half, options.cdp_step)
    table = model_table(model, unit)
    require(
        depth or (is_gridded(table) and table.axes[0].n > 1), "nz= and dz= are missing; give them, or a gridded model"
    )
    depth = length_axis(replace(depth or table.axes[0], label="Depth"), "Depth", table.unit, "the image")
    require_positive(nz=depth.n, dz=depth.d, depth=depth.last)
    spacing = options.spacing or trace_spacing(ends)
    target = target_of(ends, x, y, spacing, table.unit)
    columns, shape = target.columns.reshape(-1, 2), target.columns.shape[:2]
    kept = np.zeros(shape, dtype=bool)
    kept[:: options.every, :: options.every] = bool(options.offset or options.angle)
    places = tuple(Axis(-(-a.n // options.every), a.o, a.d * options.every, a.label, a.unit) for a in target.axes)
    azimuth = (
        Axis(options.azimuths, 0.0, 180 / options.azimuths, "Azimuth", "deg")
        if target.heading is None
        else Axis(1, target.heading, 180.0, "Azimuth", "deg")
    )
    angle = replace(options.angle or Axis(0), label="Angle", unit="deg")
    sizes = (options.offset.n * options.sectors if options.offset else 0, azimuth.n * (angle.n > 0), angle.n)
    require_memory(
        12.0 * depth.n * (len(columns) + count_of(places) * (sizes[0] + 2 * sizes[1] * sizes[2])),
        "the image and its gathers",
    )

    earth = earth_of(table, depth.last + 16 * depth.d, options.cdp_step)
    require_over(earth.axes[1:], ends[:, 0::2], ends[:, 1::2], "model=")
    aperture = options.aperture or depth.last * np.tan(np.radians(min(options.max_dip + 5, 70)))
    near, offsets = _within_aperture(ends, columns, aperture), np.hypot(*(ends[:, 2:] - ends[:, :2]).T)
    require(near.any(), "no trace lies within the aperture of the image; check ox=, oy= and the coordinates")
    stations = ends[near].reshape(-1, 2)
    farthest = np.hypot(*np.maximum(columns.max(axis=0) - stations, stations - columns.min(axis=0)).T).max()
    tables = time_tables(
        earth, depth, stations, columns, min(aperture + offsets[near].max() / 2, farthest), options.table_step
    )
    rate = _OVERSAMPLING / time.d
    limits = np.array([
        rate, time.o * rate - kernel.WIDEST_TRIANGLE - 2, tables.stride * depth.d, aperture, *np.radians([options.max_dip, options.max_angle]),
        options.antialias * spacing, target.heading is not None, *np.radians([angle.o, angle.d, azimuth.o]),
    ])  # fmt: skip
    job = _Job(read, time, ends, _offset_classes(ends, options), tables, limits, sizes, options.skip_nan)

    stack, slot = np.zeros((*shape, depth.n), np.float32), (np.cumsum(kept) - 1).reshape(shape)
    by_offset, by_angle = (np.zeros((int(kept.sum()), *part, depth.n), np.float32) for part in (sizes[:1], sizes[1:]))
    # An event is summed over its Fresnel zone, and the weights over all of the aperture.
    z = np.maximum(depth.o + tables.stride * depth.d * np.arange(tables.values.shape[-1]), 0.05 * depth.last)
    level = (np.minimum(z * np.tan(np.radians(options.max_dip)), aperture) ** 2 / (z * depth.last)) ** (
        1 if target.heading is None else 0.5
    )
    tiles = _tiles(shape)
    for tile, found in zip(
        tiles,
        task_map(job, [(target.columns[t].reshape(-1, 2), kept[t].ravel()) for t in tiles], len(tiles), "tiles"),
        strict=True,
    ):
        stack[tile] = found[0][:, : depth.n].reshape(stack[tile].shape)
        for k, number in enumerate(slot[tile][kept[tile]]):
            by_offset[number] = found[1][k, :, : depth.n]
            if angle.n:
                by_angle[number] = _evened(found[2][k], found[3][k], angle, level, tables.stride)[..., : depth.n]
    tally(~stack.any(axis=-1), "columns of the image got no trace, and are zero")
    offset_gathers = None
    if options.offset:
        classes = (replace(options.offset, label="Offset", unit=table.unit), Axis(options.sectors, 1.0, label="Sector"))
        layout = (depth, *classes, *places)
        offset_gathers = Volume(by_offset.reshape(shape_of(layout)), layout)
    layout = (depth, angle, azimuth, *places)
    angles = Volume(by_angle.reshape(shape_of(layout)), layout, {"byray": 1.0}) if angle.n else None
    return Images(Volume(stack, (depth, *target.axes)), offset_gathers, angles)


def migrate_kirchhoff(
    traces: Volume,
    model: Field,
    *,
    geometry: Table | None = None,
    depth: Axis | None = None,
    x: Axis | None = None,
    y: Axis | None = None,
    offset: Axis | None = None,
    sectors: int = 1,
    equal_fold: bool = False,
    angle: Axis | None = None,
    azimuths: int = 12,
    every: int = 1,
    aperture: float | None = None,
    max_dip: float = 50.0,
    max_angle: float = 60.0,
    antialias: float = 1.0,
    spacing: float | None = None,
    table_step: float | None = None,
    half: bool = False,
    cdp_step: float | None = None,
    skip_nan: bool = False,
) -> Images:
    """Migrate a line or an area of prestack traces to depth, with first-arrival times.

    Parameters
    ----------
    traces, geometry : time and trace, with a row for each; or regular CMP gathers with midpoints in x, or x and y.
    model : as in `ray_times`.
    depth, x, y : the image; by default the depths of a gridded model, under all midpoints.
    offset, sectors, equal_fold : make offset gathers on this axis, in sectors of azimuth.
    angle, azimuths : make angle gathers on this axis, with this many azimuths in 180 degrees. The angle is half that
        between the two slownesses, and the azimuth is that of their difference.
    every : make gathers at every so many columns.
    aperture : the farthest that a midpoint may lie from a column; by default enough for `max_dip`.
    max_dip, max_angle : in degrees. The outer third of the dips and sixth of the angles are faded.
    antialias, spacing : each sample is smoothed over the time by which its curve moves in `antialias` times the
        `spacing` of the traces; by default the natural bin.
    table_step : the distance between the surface points that have tables; by default from the model's smoothness.
    half, cdp_step : offsets are half-offsets; the distance per CDP number, where axes count CDPs.
    skip_nan : treat traces with NaN samples as dead, rather than refusing them.
    """
    require(isinstance(traces, Volume), f"the traces must be a Volume, not {type(traces).__name__}")
    options = Options(
        offset,
        sectors,
        equal_fold,
        angle,
        azimuths,
        every,
        aperture,
        max_dip,
        max_angle,
        antialias,
        spacing,
        table_step,
        half,
        cdp_step,
        skip_nan,
    )
    across, along = ((axis.n, axis.o, axis.d) if axis else (None, None, None) for axis in (x, y))
    return migrate_traces(
        partial(np.take, traces.data.reshape(-1, traces.axes[0].n), axis=0),
        traces.axes,
        model,
        geometry,
        depth,
        across,
        along,
        options,
    )
