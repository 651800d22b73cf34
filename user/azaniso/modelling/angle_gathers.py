"""Angle gathers as a migration with the wrong model would give them."""

import numpy as np
from numpy.typing import ArrayLike

from azaniso.core.angle_gathers import angle_layout
from azaniso.core.axis import Axis, count_of
from azaniso.core.machine import require_memory, thread_map
from azaniso.core.report import require, require_positive, tally
from azaniso.core.table import Table, need_columns, rows_of
from azaniso.core.volume import Volume
from azaniso.medium.background import layers_at
from azaniso.medium.beds import beds_of
from azaniso.medium.kinematics import image_depths
from azaniso.medium.layers import Layers, layer_table, layers_of
from azaniso.modelling.plane_waves import plane_wave_gather
from azaniso.modelling.recording import Recording, location_seeds, round_step

_ANGLES = Axis(41, 0.0, 1.0, "Angle", "deg")
_AZIMUTHS = Axis(36, 0.0, 5.0, "Azimuth", "deg")


def _media(layers: Table, background: Table) -> tuple[Table, Layers, Layers]:
    table = layer_table(layers, "the layer table")
    table = table.to_unit(table.unit or layer_table(background, "background=").unit)
    earth = layers_of(table, "the layer table")
    deepest = float(earth.thickness.sum(axis=1).max())
    require(deepest > 0, "the layers have no thickness; give some")
    return table, earth, layers_at(background, "background=", table.axes[1:], table.unit, deepest)


def default_depth_axis(
    layers: Table, background: Table, frequency: float, n: int | None = None, o: float = 0.0, d: float | None = None
) -> Axis:
    """About twelve samples to the shortest wavelength, to well below the deepest event."""
    require_positive(frequency=frequency, nz=n, dz=d)
    table, earth, migrated = _media(layers, background)
    t0 = earth.interval_times.sum(axis=1)
    deepest = (migrated.average(migrated.vp0, np.zeros_like(t0), t0) * t0 / 2).max()
    d = d or round_step(migrated.vp0.min() / (2 * frequency) / 12)
    base = 1.15 * deepest + 2 * migrated.vp0.max() / (2 * frequency)
    return Axis(n or max(int((base - o) / d) + 1, 1), o, d, "Depth", table.unit)


def model_angle_gathers(
    layers: Table,
    background: Table,
    *,
    response: str = "kinematic",
    depth: Axis | None = None,
    angle: Axis = _ANGLES,
    azimuth: Axis = _AZIMUTHS,
    geometry: Table | None = None,
    frequency: float = 25.0,
    stretch: bool = True,
    avo: float = 0.0,
    avaz: float = 0.0,
    noise: float = 0.0,
    missing: float = 0.0,
    seed: int | ArrayLike = 1,
) -> Volume:
    """Model angle gathers of flat layers, migrated with a background model, from exact kinematics.

    Parameters
    ----------
    layers : the true earth, elastic or acoustic. Each layer's base reflects, with the layer's `amplitude`
        (default 1). A table with several locations gives a gather at each.
    background : the layer table that the migration used.
    depth, angle, azimuth : the axes of a gather, with angles in degrees. `depth` is chosen from the model by default.
    geometry : a table `angle,azimuth`, for spiral or irregular gathers in place of those two axes.
    frequency : of the Ricker wavelet's peak, in Hz.
    stretch : lengthen the wavelet with angle, as migration does.
    avo, avaz : the amplitude is multiplied by 1 + (avo + avaz cos 2(psi - azimuth)) sin²(angle).
    noise : rms of band-limited noise, as a fraction of the largest amplitude at normal incidence.
    missing : the fraction of traces that are dead.
    seed : of the noise and the dead traces.

    Returns
    -------
    Axes depth, angle, azimuth, locations; or depth, trace, locations. Past a critical angle an event is absent.

    Notes
    -----
    The angle is the phase angle in the background at the image point, and an event lies at the depth z
    where tau_background(p, psi; z) = tau_true(p, psi).
    """
    recording = Recording(frequency, noise, missing)
    table, earth, migrated = _media(layers, background)
    depth = depth or default_depth_axis(layers, background, frequency)
    if depth.unit and table.unit != depth.unit:
        table, earth, migrated = _media(table.to_unit(depth.unit), background)
    if geometry is not None:
        need_columns(geometry, "geometry=", "angle", "azimuth")
    trace_axes = (angle, azimuth) if geometry is None else (Axis(geometry["angle"].size),)
    require_memory(4 * count_of([depth, *trace_axes, *table.axes[1:]]), "the gathers")
    layout = angle_layout((Axis(depth.n, depth.o, depth.d, "Depth", table.unit), *trace_axes), geometry)
    samples = migrated.vp0.min() / (2 * frequency * depth.d)
    require(samples >= 4, f"dz={depth.d:g} gives {samples:.2g} samples to a wavelength; lower dz or frequency")

    gathers = np.zeros((count_of(table.axes[1:]), len(layout.angle), depth.n), dtype=np.float32)
    seeds = location_seeds(seed, len(gathers))
    strength, axis = rows_of(table, "amplitude", 1.0), rows_of(table, "azimuth", 0.0)
    require(np.isfinite(strength).all(), "a layer's amplitude is missing; give it, or remove the column")
    sine2 = np.sin(np.radians(layout.angle))[:, None] ** 2

    def fill(i: int) -> np.ndarray:
        z, rate = image_depths(earth, migrated, i, layout.angle, layout.azimuth)
        vertical = image_depths(earth, migrated, i, np.zeros(1), np.zeros(1))[1]
        with np.errstate(divide="ignore"):
            period = 1 / (frequency * depth.d * (rate if stretch else vertical))
        amplitude = strength[i] * (1 + (avo + avaz * np.cos(2 * np.radians(layout.azimuth[:, None] - axis[i]))) * sine2)
        amplitude *= earth.thickness[i] > 0  # a layer that has pinched out does not reflect
        noise_period = 1 / (frequency * depth.d * vertical.mean())
        recording.record(
            gathers[i], (z - depth.o) / depth.d, period, amplitude, np.abs(strength[i]).max(), noise_period, seeds[i]
        )
        return ~((z >= depth.o) & (z <= depth.last))

    if response == "kinematic":
        tally(thread_map(fill, range(len(gathers))), "arrivals are past a critical angle or off the depth axis")
    else:
        for i, beds in enumerate(beds_of(table)):
            under = migrated.at(slice(i, i + 1))
            gathers[i] = plane_wave_gather(beds, under, layout, frequency, response == "fullwave")[0]
            recording.spoil(gathers[i], gathers[i].std(), under.vp0.mean() / (2 * frequency * depth.d), seeds[i])
    axes = (layout.depth, *layout.trace_axes, *table.axes[1:])
    return Volume(gathers.reshape([a.n for a in reversed(axes)]), axes)
