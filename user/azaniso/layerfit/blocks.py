"""A block of gathers, fitted one by one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_positive, require_within, tally
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import thread_map
from azaniso.layerfit.choice import Sounding, sounding_of
from azaniso.layerfit.column import Column
from azaniso.layerfit.estimates import (
    UNSETTLED,
    Estimates,
    block_shares,
    depth_estimates,
    excess_crossing,
    layer_estimates,
    no_estimates,
    stacked,
)
from azaniso.layerfit.flattening import Setting
from azaniso.layerfit.gather import fit_gather, flattened_gather
from azaniso.layerfit.rings import rings_of
from azaniso.medium.background import Background, layers_at, unit_of
from azaniso.survey.angle_gathers import angle_layout, gather_rank, traces_of

_FEWEST_SAMPLES = 16  # below the surface: two wavelengths
_VOLUME_PERIODS = 2.0  # the default reach of a volume's running mean


@dataclass(frozen=True)
class Options:
    """The arguments of `fit_layers` that apply to each gather."""

    geometry: Table | None
    max_angle: float
    vsvp: float | None
    skip_nan: bool
    flatten: bool
    volume: bool
    resolution: float | None
    bases_are_known: bool

    def __post_init__(self) -> None:
        require_within(5, 75, maxangle=self.max_angle)
        require_within(0, 0.8, vsvp=self.vsvp)
        require_positive(resolution=self.resolution)
        require(self.volume or self.resolution is None, "resolution= applies to the volume; ask for volume= too")


@dataclass(frozen=True)
class BlockResult:
    layers: Estimates
    extent: dict[str, Array]  # (location, layer) columns that need no fit: thickness, depth, t0 and vp0
    depths: Estimates | None
    flat: Volume | None
    unit: str


class _GatherResult(NamedTuple):
    layers: Estimates
    depths: Estimates | None
    flat: Array | None
    is_live: bool
    is_settled: bool
    is_split: Array  # (layer)
    is_crossed: Array


class _Block:
    def __init__(self, gathers: Volume, background: Background, options: Options) -> None:
        self.samples = traces_of(gathers, gather_rank(options.geometry), options.skip_nan)
        layout = angle_layout(gathers.axes, options.geometry)
        below_surface = np.count_nonzero(layout.depth.values >= 0)
        require(below_surface >= _FEWEST_SAMPLES, f"the gathers have {below_surface} depth samples; give longer traces")
        rings = rings_of(layout.angle, layout.azimuth, options.max_angle)
        self.setting = Setting(layout, rings, bool(gathers.header.get("byray")), options.vsvp, options.bases_are_known)
        self.unit = layout.unit or unit_of(background)
        self._background = layers_at(background, "background=", layout.locations, self.unit, layout.depth.last)

    def column(self, location: int) -> Column:
        return Column(self._background.at(slice(location, location + 1)), self.setting.layout.depth.last)


def soundings(gathers: Volume, background: Background, options: Options) -> list[Sounding]:
    """Of those gathers that have any signal, flattened without bases."""
    block = _Block(gathers, background, options)

    def sound(location: int) -> Sounding | None:
        column = block.column(location)
        fit = fit_gather(block.samples[location], column, np.zeros(0), block.setting)
        return None if fit is None else sounding_of(fit, column)

    return [found for found in thread_map(sound, range(len(block.samples))) if found]


def _gather_result(gather: Array, column: Column, bases: Array, setting: Setting, options: Options) -> _GatherResult:
    depth = setting.layout.depth
    fit = fit_gather(gather, column, bases, setting)
    if fit is None:
        return _GatherResult(
            layers=no_estimates(len(bases)),
            depths=no_estimates(depth.n, for_volume=True) if options.volume else None,
            flat=gather if options.flatten else None,
            is_live=False,
            is_settled=True,
            is_split=np.zeros(len(bases), dtype=bool),
            is_crossed=np.zeros(len(bases), dtype=bool),
        )
    layer_edges = column.time_at(np.append(0, bases))
    blocks_in_layer = np.count_nonzero(block_shares(fit, fit.final.azimuthal, layer_edges), axis=1)
    depths = None
    if options.volume:
        times = column.time_at(depth.values)
        reach = np.full(depth.n, _VOLUME_PERIODS * fit.period)
        if options.resolution:
            reach = 2 * options.resolution / column.velocity_at(times)
        depths = depth_estimates(fit, times, reach)
    return _GatherResult(
        layers=layer_estimates(fit, layer_edges),
        depths=depths,
        flat=flattened_gather(gather, column, fit, setting) if options.flatten else None,
        is_live=True,
        is_settled=fit.final.change < UNSETTLED,
        is_split=(blocks_in_layer > 1) & setting.bases_are_known,
        is_crossed=excess_crossing(fit, layer_edges[:-1], layer_edges[1:]) > 0,
    )


def _extent(column: Column, bases: Array) -> dict[str, Array]:
    t0 = column.time_at(bases)
    thickness = np.diff(bases, prepend=0)
    times = np.diff(t0, prepend=0)
    vp0 = np.where(times > 0, 2 * thickness / np.maximum(times, 1e-30), column.velocity_at(t0))
    return {"depth": bases, "t0": t0, "thickness": thickness, "vp0": vp0}


def fit_block(gathers: Volume, background: Background, bases: Array, options: Options) -> BlockResult:
    """`bases` are (location, base) depths."""
    block = _Block(gathers, background, options)

    def fit(location: int) -> tuple[_GatherResult, dict[str, Array]]:
        column = block.column(location)
        result = _gather_result(block.samples[location], column, bases[location], block.setting, options)
        return result, _extent(column, bases[location])

    results, extents = zip(*thread_map(fit, range(len(block.samples))), strict=True)
    tally([not result.is_live for result in results], "gathers are dead, or have no event above the noise")
    tally([not result.is_settled for result in results], "gathers could not be flattened; their reliability is lowered")
    tally(
        [result.is_split for result in results],
        "layers have fractures that change inside them; their values are averages, so add a base or see volume=",
    )
    tally(
        [result.is_crossed for result in results],
        "layers are crossed by strong events that are not flat, so their errors are raised; attenuate multiples first",
    )
    flat = None
    if options.flatten:
        flat = Volume(np.stack([result.flat for result in results]).reshape(gathers.data.shape), gathers.axes)
    return BlockResult(
        layers=stacked([result.layers for result in results]),
        extent={name: np.stack([extent[name] for extent in extents]) for name in extents[0]},
        depths=stacked([result.depths for result in results]) if options.volume else None,
        flat=flat,
        unit=block.unit,
    )
