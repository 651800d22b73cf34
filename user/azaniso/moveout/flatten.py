"""Angle gathers remapped from the background to a new model."""

import numpy as np

from azaniso.core.angle_gathers import angle_layout, gather_rank, traces_of
from azaniso.core.axis import Array
from azaniso.core.machine import slices, thread_map
from azaniso.core.report import require, require_within, tally, warn
from azaniso.core.table import Table
from azaniso.core.volume import Volume
from azaniso.medium.background import Background, layers_at, unit_of
from azaniso.medium.kinematics import image_depths
from azaniso.moveout import _remap


def _wavelength(gather: Array) -> int:
    """Roughly, in samples."""
    some = gather[:: max(1, len(gather) // 32)].astype(float)
    return round(7 * np.sqrt((some**2).sum() / max((np.diff(some) ** 2).sum(), 1e-300)))


def flatten_gathers(
    gathers: Volume,
    background: Background,
    model: Background,
    *,
    geometry: Table | None = None,
    reangle: bool = False,
    guard: float | None = None,
    skip_nan: bool = False,
) -> Volume:
    """Remap angle gathers to the depths that a migration with `model` would give.

    Parameters
    ----------
    gathers : migrated with `background`; with `geometry` if they are spiral or irregular.
    background, model : layer tables, whose last layers continue downward. A gather whose model has a flagged
        layer is left as it is.
    reangle : also move samples to the new model's phase angles, for regular gathers. Without it each trace keeps
        its slowness, and the angle axis stays the background's. Use it before picking with `model` as background.
    guard : the map jumps at the background's interfaces, as the slowness of an angle does. Within this distance
        of a horizon of the model it is a plain shift, so that the wavelet stays whole. By default one
        wavelength; 0 maps every sample by its own layer.
    skip_nan : treat traces with NaN samples as dead, rather than refusing them.

    Notes
    -----
    A sample moves from z to the z' where tau_model(p, psi; z') = tau_background(p, psi; z), which is exact for
    flat layers. Samples past the new model's critical angle are zero.
    """
    if isinstance(gathers, Volume) and gathers.header.get("byray"):
        warn("the gathers were binned by ray, so this remap is right to first order only; migrate them again")
    require_within(0, np.inf, guard=guard)
    samples = traces_of(gathers, gather_rank(geometry), skip_nan)
    layout = angle_layout(gathers.axes, geometry)
    axis, angles = layout.depth, layout.trace_axes[0]
    regular = geometry is None and angles.n > 1 and angles.o >= 0 and angles.d > 0
    require(regular or not reangle, "reangle=y needs regular gathers whose angles rise from 0 or more")
    unit = layout.unit or unit_of(background) or unit_of(model)
    old = layers_at(background, "background=", layout.locations, unit, axis.last)
    new = layers_at(model, "model=", layout.locations, unit, axis.last, flagged_ok=True)
    flagged = np.isnan(new.thickness.sum(axis=1))
    tally(flagged, "gathers are left as they were: their model has a flagged layer")
    result = np.empty_like(samples)

    def remap(locations: slice) -> None:
        source, turned = np.empty(samples.shape[1:]), np.empty(samples.shape[1:], np.float32)
        mapped: tuple[Array, ...] = ()
        for i in range(locations.start, locations.stop):
            if flagged[i]:
                result[i] = samples[i]
                continue
            media = (old.thickness[i], old.stiffness[i], new.thickness[i], new.stiffness[i])
            layered = old.thickness.shape[1] > 1
            reach = float(guard if guard is not None else _wavelength(samples[i]) * axis.d if layered else 0)
            if not mapped or not all(map(np.array_equal, (*media, reach), mapped)):
                turned[:], mapped = np.nan, (*media, np.array(reach))
                _remap.fill_depth_map(*media, layout.angle, layout.azimuth, axis.values, source, turned)
                imaged = image_depths(new, old, i, layout.angle, layout.azimuth)[0]
                _remap.keep_wavelets_whole(old.thickness[i], new.thickness[i], imaged, axis.values, reach, source)
            _remap.resample(samples[i], source, float(axis.o), float(axis.d), result[i])
            if reangle:
                cubes = [cube.reshape(-1, angles.n, axis.n) for cube in (result[i].copy(), turned, result[i])]
                _remap.regrid_angles(cubes[0], cubes[1], angles.values, cubes[2])

    thread_map(remap, slices(len(samples), len(samples)))
    return Volume(result.reshape(gathers.data.shape), gathers.axes)
