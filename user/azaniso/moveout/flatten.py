"""Angle gathers remapped from the background to a new model."""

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
from azaniso.medium.background_layers import draped, sharp_bases, speed_ratios
from azaniso.medium.kinematics import image_depths
from azaniso.medium.layers import Layers
from azaniso.moveout import _remap
from azaniso.survey.angle_gathers import AngleLayout, angle_layout, gather_rank, traces_of
from azaniso.survey.streaming import collected, gather_survey

# Layers that were fitted over a background have its average vp0 to well within this share.
_SAME_SPEED = 0.01


def _wavelength(gather: Array) -> int:
    """Roughly, in samples."""
    some = gather[:: max(1, len(gather) // 32)].astype(float)
    return round(7 * np.sqrt((some**2).sum() / max((np.diff(some) ** 2).sum(), 1e-300)))


def _drapes(old: Layers, new: Layers, drape: bool | None) -> Array:
    """At which gathers the layers of the model take the detail of the background's vp0."""
    if drape is not None:
        require(not (drape and new.from_grid), "drape=True needs a layer table as model=; a grid has its own vp0")
        return np.full(len(old.thickness), drape)
    if new.from_grid or not old.from_grid:
        return np.zeros(len(old.thickness), dtype=bool)
    ratios = [speed_ratios(new.at(slice(i, i + 1)), old.at(slice(i, i + 1))) for i in range(len(old.thickness))]
    found = (np.abs(np.array(ratios) - 1) < _SAME_SPEED).all(axis=1) & (new.thickness.sum(axis=1) > 0)
    tally(
        found,
        "gathers keep the vp0 of background= within and below the layers of model=, which has its averages; "
        "drape=False makes the layers uniform",
    )
    return found


def _horizons(layers: Layers, guard: float) -> tuple[Array, Array]:
    """The layers of one location whose bases are horizons, and how far the guard reaches about each."""
    thickness = layers.thickness[0]
    if layers.is_fine:
        return (sharp := sharp_bases(layers, 2 * guard)), np.full(len(sharp), guard)
    below = np.append(thickness[1:-1], [np.inf, np.inf])[: len(thickness)]  # the last layer continues downward
    return np.arange(len(thickness)), np.minimum(guard, np.minimum(thickness, below) / 2)


def _fill_map(old: Layers, new: Layers, layout: AngleLayout, guard: float, source: Array, turned: Array) -> None:
    """The old depth and the new angle of each (trace, depth) sample, from the layers of one location."""
    depths = layout.depth.values
    turned[:] = np.nan
    media = (old.thickness[0], old.stiffness[0], new.thickness[0], new.stiffness[0])
    _remap.fill_depth_map(*media, layout.angle, layout.azimuth, depths, source, turned)
    jumps = sharp_bases(old, 0.0) if old.is_fine else slice(-1)
    interfaces = np.cumsum(old.thickness[0])[jumps]
    if len(interfaces) and guard:
        bases, reach = _horizons(new, guard)
        imaged = np.ascontiguousarray(image_depths(new, old, 0, layout.angle, layout.azimuth)[0][:, bases])
        _remap.keep_wavelets_whole(interfaces, np.cumsum(new.thickness[0])[bases], reach, imaged, depths, source)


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
    """Remap angle gathers to the depths that a migration with `model` would give.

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
    A sample moves from z to the z' where tau_model(p, psi; z') = tau_background(p, psi; z), which is exact for
    flat layers. Samples past the new model's critical angle are zero.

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
    axis, angles = layout.depth, layout.trace_axes[0]
    regular = geometry is None and angles.n > 1 and angles.o >= 0 and angles.d > 0
    require(regular or not reangle, "reangle=True needs regular gathers whose angles rise from 0 or more")
    unit = layout.unit or unit_of(background) or unit_of(model)
    old = layers_at(background, "background=", layout.locations, unit, axis.last)
    new = layers_at(model, "model=", layout.locations, unit, axis.last, flagged_ok=True)
    flagged = np.isnan(new.thickness.sum(axis=1))
    tally(flagged, "gathers are left as they were: their model has a flagged layer")
    result = np.empty_like(samples)

    drapes = _drapes(old, new, drape) & ~flagged

    def remap(locations: slice) -> None:
        source = np.empty(samples.shape[1:])
        turned = np.empty(samples.shape[1:], np.float32)
        mapped: tuple[Array, ...] = ()
        for i in range(locations.start, locations.stop):
            if flagged[i]:
                result[i] = samples[i]
                continue
            is_layered = old.thickness.shape[1] > 1
            reach = float(guard if guard is not None else _wavelength(samples[i]) * axis.d if is_layered else 0)
            media = (old.thickness[i], old.stiffness[i], new.thickness[i], new.stiffness[i], np.array(reach))
            if not mapped or not all(map(np.array_equal, media, mapped)):
                mapped = media
                before = old.at(slice(i, i + 1))
                after = new.at(slice(i, i + 1))
                _fill_map(before, draped(after, before) if drapes[i] else after, layout, reach, source, turned)
            _remap.resample(samples[i], source, float(axis.o), float(axis.d), result[i])
            if reangle:
                cubes = [cube.reshape(-1, angles.n, axis.n) for cube in (result[i].copy(), turned, result[i])]
                _remap.regrid_angles(cubes[0], cubes[1], angles.values, cubes[2])

    thread_map(remap, slices(len(samples), len(samples)))
    return Volume(result.reshape(gathers.data.shape), gathers.axes)
