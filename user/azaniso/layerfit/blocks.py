"""The work on one block of a survey: its gathers are fitted one by one, on all cores."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_positive, require_within, tally
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import thread_map
from azaniso.layerfit.by_depth import VOLUME_TERMS, depth_estimates
from azaniso.layerfit.by_layer import block_shares, layer_estimates
from azaniso.layerfit.choice import Sounding, sounding_of
from azaniso.layerfit.column import Column
from azaniso.layerfit.estimates import Estimates, excess_crossing, no_estimates, stacked
from azaniso.layerfit.flattening import Setting
from azaniso.layerfit.gather import GatherFit, fit_gather, flattened_gather
from azaniso.layerfit.rings import rings_of
from azaniso.medium import surface
from azaniso.medium.background import Background, layers_at, unit_of
from azaniso.numerics.gauss_newton import report_unconverged
from azaniso.survey.angle_gathers import angle_layout, gather_rank, traces_of

_FEWEST_SAMPLES = 16  # below the surface: two wavelengths
_VOLUME_PERIODS = 2.0  # the default reach of a volume's running mean
_MAX_ANGLE_RANGE = (5, 75)  # degrees: smaller angles show no moveout, and the slowness surface is held level from 80
_LARGEST_VSVP = 0.8  # A larger ratio is a mistake, such as vp0 / vs0.


@dataclass(frozen=True, kw_only=True)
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
        require_within(*_MAX_ANGLE_RANGE, max_angle=self.max_angle)
        require_within(0, _LARGEST_VSVP, vsvp=self.vsvp)
        require_positive(resolution=self.resolution)
        require(self.volume or self.resolution is None, "resolution= applies to the volume; ask for volume= too")


@dataclass(frozen=True)
class BlockResult:
    """The fits of a block of gathers, before any pooling."""

    layers: Estimates  # over (location, layer)
    extent: dict[str, Array]  # (location, layer) columns that need no fit: depth, t0, thickness and vp0
    depths: Estimates | None  # over (location, depth), for the volume
    flat: Volume | None
    unit: str


@dataclass(frozen=True)
class _GatherResult:
    layers: Estimates
    extent: dict[str, Array]
    depths: Estimates | None
    flat: Array | None
    is_live: bool
    converged: bool
    is_split: Array  # (layer) whether its fractures change inside it
    is_crossed: Array  # (layer) whether strong events that are not flat cross it


class _Block:
    """The samples of some gathers, what they share, and the background under each."""

    def __init__(self, gathers: Volume, background: Background, options: Options) -> None:
        self.samples = traces_of(gathers, gather_rank(options.geometry), options.skip_nan)
        layout = angle_layout(gathers.axes, options.geometry)
        below_surface = np.count_nonzero(layout.depth.values >= 0)
        require(below_surface >= _FEWEST_SAMPLES, f"the gathers have {below_surface} depth samples; give longer traces")
        self.setting = Setting(
            layout=layout,
            rings=rings_of(layout.angle, layout.azimuth, options.max_angle),
            by_ray=bool(gathers.header.get("byray")),
            vsvp=options.vsvp,
            bases_are_known=options.bases_are_known,
        )
        self.unit = layout.unit or unit_of(background)
        self._background = layers_at(background, "background=", layout.locations, self.unit, layout.depth.last)

    def column(self, location: int) -> Column:
        layers = self._background.at(slice(location, location + 1))
        return Column(layers, self.setting.layout.depth.last)


def soundings(gathers: Volume, background: Background, options: Options) -> list[Sounding]:
    """Flatten each gather without bases, to see where the medium changes. Those without signal are left out."""
    block = _Block(gathers, background, options)
    no_bases = np.zeros(0)

    def sound(location: int) -> Sounding | None:
        column = block.column(location)
        fit = fit_gather(block.samples[location], column, no_bases, block.setting)
        return None if fit is None else sounding_of(fit, column)

    found = thread_map(sound, range(len(block.samples)))
    return [sounding for sounding in found if sounding is not None]


def fit_block(gathers: Volume, background: Background, bases: Array, options: Options) -> BlockResult:
    """Fit the layers whose `bases` are at these (location, base) depths."""
    block = _Block(gathers, background, options)

    def fit(location: int) -> _GatherResult:
        return _gather_result(block.samples[location], block.column(location), bases[location], block.setting, options)

    results = thread_map(fit, range(len(block.samples)))
    _report(results)
    extent = {name: np.stack([result.extent[name] for result in results]) for name in results[0].extent}
    depths = [result.depths for result in results if result.depths is not None]
    flat = [result.flat for result in results if result.flat is not None]
    return BlockResult(
        layers=stacked([result.layers for result in results]),
        extent=extent,
        depths=stacked(depths) if options.volume else None,
        flat=Volume(np.stack(flat).reshape(gathers.data.shape), gathers.axes) if options.flatten else None,
        unit=block.unit,
    )


def _gather_result(gather: Array, column: Column, bases: Array, setting: Setting, options: Options) -> _GatherResult:
    """Fit one (trace, depth) gather, and keep of the fit only what was asked for."""
    depth = setting.layout.depth
    fit = fit_gather(gather, column, bases, setting)
    if fit is None:
        return _GatherResult(
            layers=no_estimates(len(bases), surface.SIZE),
            extent=_extent(column, bases),
            depths=no_estimates(depth.n, VOLUME_TERMS) if options.volume else None,
            flat=gather if options.flatten else None,
            is_live=False,
            converged=True,
            is_split=np.zeros(len(bases), dtype=bool),
            is_crossed=np.zeros(len(bases), dtype=bool),
        )
    layer_edges = column.time_at(np.append(0, bases))
    blocks_in_layer = np.count_nonzero(block_shares(fit, fit.final.azimuthal, layer_edges), axis=1)
    return _GatherResult(
        layers=layer_estimates(fit, layer_edges),
        extent=_extent(column, bases),
        depths=_running_means(fit, column, depth.values, options.resolution) if options.volume else None,
        flat=flattened_gather(gather, column, fit, setting) if options.flatten else None,
        is_live=True,
        converged=fit.converged,
        is_split=(blocks_in_layer > 1) & setting.bases_are_known,
        is_crossed=excess_crossing(fit, layer_edges[:-1], layer_edges[1:]) > 0,
    )


def _running_means(fit: GatherFit, column: Column, depths: Array, resolution: float | None) -> Estimates:
    times = column.time_at(depths)
    reach = np.full(len(times), _VOLUME_PERIODS * fit.period)
    if resolution:
        reach = 2 * resolution / column.velocity_at(times)
    return depth_estimates(fit, times, reach)


def _extent(column: Column, bases: Array) -> dict[str, Array]:
    """The columns that the bases and the background give. A layer that has pinched out takes the vp0 at its depth."""
    t0 = column.time_at(bases)
    thickness = np.diff(bases, prepend=0)
    times = np.diff(t0, prepend=0)
    average_vp0 = 2 * thickness / np.maximum(times, 1e-30)
    vp0 = np.where(times > 0, average_vp0, column.velocity_at(t0))
    return {"depth": bases, "t0": t0, "thickness": thickness, "vp0": vp0}


def _report(results: Sequence[_GatherResult]) -> None:
    tally([not result.is_live for result in results], "gathers are dead, or have no event above the noise")
    report_unconverged(
        [result.converged for result in results],
        "fits",
        "their gathers could not be flattened, and their reliability is lowered",
    )
    tally(
        [result.is_split for result in results],
        "layers have fractures that change inside them; their values are averages, so add a base or see volume=",
    )
    tally(
        [result.is_crossed for result in results],
        "layers are crossed by strong events that are not flat, so their errors are raised; attenuate multiples first",
    )
