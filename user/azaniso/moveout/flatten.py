"""`flatten_gathers` remaps angle gathers from the background to a new model, block by block through a survey."""

from functools import partial

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_within, tally, warn
from azaniso.data.streams import Sink, Source, Written
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.blocks import map_blocks
from azaniso.execution.machine import slices, thread_map
from azaniso.medium.background import Background, layers_at, under_survey, unit_of
from azaniso.medium.background_layers import speed_ratios
from azaniso.medium.layers import Layers
from azaniso.moveout.depth_map import DepthMap, ModelChange
from azaniso.survey.angle_gathers import angle_layout, gather_rank, traces_of
from azaniso.survey.streaming import collected, gather_survey

# Layers that were fitted over a background have its average vp0 to well within this share.
_SAME_SPEED = 0.01
_SAMPLED_TRACES = 32  # enough for a rough wavelength
# A sine's wavelength is 2 pi times its rms over that of its slope. A wavelet's slope leans on its shorter wavelengths.
_WAVELENGTH_FACTOR = 7


def flatten_gathers(
    gathers: Volume | Source,
    background: Background,
    model: Background,
    *,
    geometry: Table | None = None,
    reangle: bool = False,
    guard: float | None = None,
    skip_nan: bool = False,
    drape: bool | None = None,
    output: Sink | None = None,
) -> Volume | Written:
    r"""Remap angle gathers to the depths that a migration with `model` would give.

    Parameters
    ----------
    gathers : Volume or file from `open_file`
        Angle gathers that were migrated with `background`, on axes of depth, angle, azimuth and locations.
    background, model : Table, Volume, float or file from `open_file`
        The earth that the gathers were migrated with, and the one to remap them to. Each is a layer table, a
        gridded model, a velocity volume or one velocity, and its last values continue downward.
    geometry : Table, optional
        For spiral or irregular gathers, on axes of depth, trace and locations: the `angle` and `azimuth` of each
        trace, in degrees.
    reangle : bool, default False
        Also move the samples of regular gathers to the new model's phase angles. Without it each trace keeps its
        slowness, and the angle axis stays the background's. Use it before picking with `model` as the background.
    guard : float, optional
        The map jumps at the background's interfaces, as the slowness of an angle does. Within this distance of a
        horizon of the model, in the unit of depth, it is a plain shift, so that the wavelet stays whole. By default
        it is one wavelength; 0 maps every sample by its own layer.
    skip_nan : bool, default False
        Treat traces with NaN samples as dead, rather than refusing them.
    drape : bool, optional
        Let vp0 vary within each layer of `model` as it does in the background, and keep the background below the
        last base. By default that is done where the background is a grid and each layer has its average vp0.
    output : file from `create_file`, optional
        Write the result there, block by block, and return None.

    Returns
    -------
    Volume
        The gathers, on the same axes. A gather whose model has a flagged layer is left as it is.

    Notes
    -----
    A sample moves from the depth :math:`z` to the depth :math:`z'` that has the same intercept time at the same
    horizontal slowness :math:`p` and azimuth :math:`\psi`:

    .. math:: \tau_{model}(p, \psi; z') = \tau_{background}(p, \psi; z).

    That is exact for flat layers. Samples past the new model's critical angle are zero.

    Examples
    --------
    In the true model, the first reflection lies at 1 km on every trace.

    >>> earth, background = az.preset("table1"), az.preset("table1-background")
    >>> gathers = az.model_angle_gathers(earth, background)
    >>> flat = az.flatten_gathers(gathers, background, earth)
    >>> depth = flat.axes[0].values
    >>> peaks = depth[flat.data[..., depth < 1.5].argmax(axis=-1)]
    >>> print(f"{peaks.min():.2f} to {peaks.max():.2f} km")
    1.00 to 1.00 km
    """
    require_within(0, np.inf, guard=guard)
    survey = gather_survey(gathers, gather_rank(geometry))
    if survey.source.header.get("byray"):
        warn("the gathers were binned by ray, so this remap is right to first order only; migrate them again")
    earths = {
        "background": under_survey(background, "background=", survey.places()),
        "model": under_survey(model, "model=", survey.places(), flagged_ok=True),
    }
    work = partial(_flatten_block, geometry=geometry, reangle=reangle, guard=guard, skip_nan=skip_nan, drape=drape)
    return collected(map_blocks(work, survey, earths), survey.locations, output)


def _flatten_block(
    gathers: Volume,
    background: Background,
    model: Background,
    *,
    geometry: Table | None,
    reangle: bool,
    guard: float | None,
    skip_nan: bool,
    drape: bool | None,
) -> Volume:
    samples = traces_of(gathers, gather_rank(geometry), skip_nan)
    layout = angle_layout(gathers.axes, geometry)
    depth = layout.depth
    angles = layout.trace_axes[0]
    is_regular = geometry is None and angles.n > 1 and angles.o >= 0 and angles.d > 0
    require(is_regular or not reangle, "reangle=True needs regular gathers whose angles rise from 0 or more")

    unit = layout.unit or unit_of(background) or unit_of(model)
    old = layers_at(background, "background=", layout.locations, unit, depth.last)
    new = layers_at(model, "model=", layout.locations, unit, depth.last, flagged_ok=True)
    is_flagged = np.isnan(new.thickness.sum(axis=1))
    tally(is_flagged, "gathers are left as they were: their model has a flagged layer")
    is_draped = _where_draped(old, new, drape)
    result = np.empty_like(samples)

    def remap(locations: slice) -> None:
        depth_map = DepthMap(layout)
        for i in range(locations.start, locations.stop):
            if is_flagged[i]:
                result[i] = samples[i]
                continue
            here = slice(i, i + 1)
            reach = _default_guard(samples[i], depth.d, old) if guard is None else float(guard)
            depth_map.prepare(ModelChange(old.at(here), new.at(here), guard=reach, drape=bool(is_draped[i])))
            depth_map.resample(samples[i], out=result[i])
            if reangle:
                depth_map.reangle(result[i])

    thread_map(remap, slices(len(samples), len(samples)))  # one run of gathers for each core
    return Volume(result.reshape(gathers.data.shape), gathers.axes)


def _default_guard(gather: Array, step: float, background: Layers) -> float:
    """Roughly one wavelength of a (trace, sample) gather; 0 if the background has no interface to guard against."""
    if background.thickness.shape[1] == 1:
        return 0.0
    traces = gather[:: max(1, len(gather) // _SAMPLED_TRACES)].astype(float)
    energy = (traces**2).sum()
    slope_energy = max((np.diff(traces) ** 2).sum(), 1e-300)
    wavelength = round(_WAVELENGTH_FACTOR * np.sqrt(energy / slope_energy))  # whole samples, so that maps are reused
    return float(wavelength * step)


def _where_draped(old: Layers, new: Layers, drape: bool | None) -> Array:
    """At which gathers the layers of the model take the detail of the background's vp0."""
    count = len(old.thickness)
    if drape is not None:
        require(not (drape and new.from_grid), "drape=True needs a layer table as model=; a grid has its own vp0")
        return np.full(count, drape)
    if new.from_grid or not old.from_grid:
        return np.zeros(count, dtype=bool)
    ratios = np.array([speed_ratios(new.at(slice(i, i + 1)), old.at(slice(i, i + 1))) for i in range(count)])
    has_same_speeds = (np.abs(ratios - 1) < _SAME_SPEED).all(axis=1)
    is_draped = has_same_speeds & (new.thickness.sum(axis=1) > 0)
    tally(
        is_draped,
        "gathers keep the vp0 of background= within and below the layers of model=, which has its averages; "
        "drape=False makes the layers uniform",
    )
    return is_draped
