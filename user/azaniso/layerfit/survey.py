"""Orthorhombic layers under every gather of a survey."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import collecting, tally, warn
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.layerfit.bases import given_bases, same_everywhere
from azaniso.layerfit.blocks import BlockResult, Options, fit_block, soundings
from azaniso.layerfit.choice import Sounding, chosen_bases, sample_of
from azaniso.layerfit.pooling import Pool
from azaniso.layerfit.tables import fracture_columns, layer_columns
from azaniso.medium.background import Background
from azaniso.survey.angle_gathers import AngleLayout, angle_layout, gather_rank, traces_of


class LayerFit(NamedTuple):
    """The results of `fit_layers`.

    Attributes
    ----------
    layers : a layer table, with a row for each base at each location.
    flat : the flattened gathers, if they were asked for.
    volume : a table of `strike`, `aniso`, their errors and `reliability` on the gathers' depths, if it was asked for.
    """

    layers: Table
    flat: Volume | None = None
    volume: Table | None = None


@dataclass(frozen=True)
class Finished:
    """The next locations of each result, along one axis. Pooling holds the tables back until their neighbours come."""

    layers: Table | None
    flat: Volume | None
    volume: Table | None


def announced_bases(found: Sequence[Sounding], layout: AngleLayout) -> Array:
    """(location, base) depths chosen from some gathers, and named on stderr."""
    depths = chosen_bases(found)
    listed = ", ".join(f"{depth:.4g}" for depth in depths)
    warn(f"chose layers with bases at {listed} {layout.unit}".strip() + "; depths= or horizons= gives your own")
    return same_everywhere(depths, layout)


def _listed(columns: dict[str, Array], rows: Axis, unit: str) -> Table:
    return Table(columns, (rows, Axis(len(columns["reliability"]), label="Location")), unit)


def finished_blocks(
    results: Iterable[BlockResult], layout: AngleLayout, smooth: float | Sequence[float], options: Options
) -> Iterator[Finished]:
    """The tables of a survey whose blocks are fitted in order."""
    layer_pool = Pool(layout.locations, smooth)
    depth_pool = Pool(layout.locations, smooth if options.volume else 0)
    waiting: dict[str, Array] = {}
    for result in results:
        waiting = {
            name: np.concatenate([waiting.get(name, values[:0]), values]) for name, values in result.extent.items()
        }
        layers = volume = None
        if estimates := layer_pool.feed(result.layers):
            count, rows = estimates.quality.shape
            extent = {name: values[:count] for name, values in waiting.items()}
            waiting = {name: values[count:] for name, values in waiting.items()}
            columns = layer_columns(estimates, extent, shear_is_known=options.vsvp is not None)
            tally(
                columns["flag"], "layers have no thickness or no reflections to measure them; they are NaN with flag 1"
            )
            layers = _listed(columns, Axis(rows, 1.0, label="Layer"), result.unit)
        if result.depths and (estimates := depth_pool.feed(result.depths)):
            depth = replace(layout.depth, label="Depth", unit=result.unit)
            volume = _listed(fracture_columns(estimates), depth, result.unit)
        yield Finished(layers, result.flat, volume)


def _sample_soundings(gathers: Volume, background: Background, layout: AngleLayout, options: Options) -> list[Sounding]:
    """Each sampled gather goes as a survey of one, so that it keeps its place over the background."""
    found = []
    for number in sample_of(count_of(layout.locations)):
        place = np.unravel_index(number, [axis.n for axis in layout.locations], order="F")
        axes = [replace(axis, n=1, o=axis.values[k]) for axis, k in zip(layout.locations, place, strict=True)]
        gather = Volume(
            gathers.data[place[::-1]], (*gathers.axes[: gather_rank(options.geometry)], *axes), gathers.header
        )
        found += soundings(gather, background, options)
    return found


def fit_layers(
    gathers: Volume,
    background: Background,
    *,
    depths: Sequence[float] | None = None,
    horizons: Table | Volume | None = None,
    geometry: Table | None = None,
    smooth: float | Sequence[float] = 0.0,
    max_angle: float = 60.0,
    vsvp: float | None = None,
    flatten: bool = False,
    volume: bool = False,
    resolution: float | None = None,
    skip_nan: bool = False,
) -> LayerFit:
    """Fit orthorhombic layers to angle gathers, from all the reflections inside and below each layer.

    Parameters
    ----------
    gathers : Volume
        On depth, angle, azimuth and locations; or on depth, trace and locations, with `geometry`.
    background : Table, Volume or float
        What the gathers were migrated with: a layer table, a gridded model, a velocity volume or a number.
    depths : sequence of float, optional
        The bases of the layers, in the gathers' unit. They need not reflect.
    horizons : Table or Volume, optional
        Bases that vary over the survey. With neither `depths` nor `horizons`, the layers are chosen from the data.
    geometry : Table, optional
        The `angle` and `azimuth` of each trace of a gather, in degrees.
    smooth : float or sequence of float
        The radius, in locations, over which neighbouring gathers are pooled: one for all axes, or one for each.
    max_angle : float
        Traces beyond this angle, in degrees, are not fitted.
    vsvp : float, optional
        vs0 / vp0, if it is known; 0 is acoustic. By default it is the background's, or else 0.45.
    flatten : bool
        Also return each gather as its own fit flattens it.
    volume : bool
        Also return strike, anisotropy and reliability at every depth sample.
    resolution : float, optional
        The distance in depth at which the volume's running mean falls to zero. By default it is two wavelengths.
    skip_nan : bool
        Treat traces with NaN samples as dead, rather than refusing them.

    Returns
    -------
    LayerFit
        Its `layers` have the `depth` and two-way time `t0` of each base; `thickness`, `vp0`, `vs0`, `delta1`,
        `delta2`, `delta3`, `eps1`, `eps2` and the slow direction `azimuth`; the fast direction `strike`, percent
        anisotropy `aniso` and `reliability`; and standard errors such as `aniso_std`. Delta and eps are relative to
        the background's vp0. A layer that could not be measured is NaN, with `flag` 1 and reliability 0.

    Notes
    -----
    An event images where the background's intercept time equals the true one. The gather is flattened by that rule
    with a trial model, and the moveout left in each event gives the next Gauss-Newton step. The errors come from
    the noise about each event and from the scatter between events. The layers are taken as flat at each gather.

    Examples
    --------
    >>> import azaniso as az
    >>> gathers = az.model_angle_gathers(az.preset("table1"), 3.0)
    >>> az.fit_layers(gathers, 3.0, depths=[1, 2, 3]).layers["strike"].round()
    array([110., 145.,  20.])
    """
    options = Options(
        geometry,
        max_angle,
        vsvp,
        skip_nan,
        flatten,
        volume,
        resolution,
        bases_are_known=depths is not None or horizons is not None,
    )
    traces_of(gathers, gather_rank(geometry), skip_nan)  # names a bad gather by its place in the whole survey
    layout = angle_layout(gathers.axes, geometry)
    bases = given_bases(depths, horizons, layout)
    if bases is None:
        with collecting():  # the fit makes the same remarks again
            found = _sample_soundings(gathers, background, layout, options)
        bases = announced_bases(found, layout)
    (whole,) = finished_blocks([fit_block(gathers, background, bases, options)], layout, smooth, options)

    def on_survey(table: Table) -> Table:
        return Table(table.columns, (table.axes[0], *layout.locations), table.unit)

    assert whole.layers is not None  # one block holds all neighbours
    return LayerFit(on_survey(whole.layers), whole.flat, whole.volume and on_survey(whole.volume))
