"""Angle gathers as a migration with the wrong model would give them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, tally
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory, thread_map
from azaniso.medium.background import Background, layers_at, unit_of
from azaniso.medium.beds import beds_of
from azaniso.medium.kinematics import image_depths
from azaniso.medium.layers import Layers, layer_table
from azaniso.modelling.depth_axis import Extent, depth_axis, extent_of
from azaniso.modelling.plane_waves import plane_wave_gather
from azaniso.modelling.recording import Recording, location_seeds
from azaniso.modelling.responses import FULLWAVE, KINEMATIC, first_alike, kinematic_amplitudes, reflecting_layers
from azaniso.survey.angle_gathers import AngleLayout, angle_layout
from azaniso.survey.places import places_of

_ANGLES = Axis(41, 0.0, 1.0, "Angle", "deg")
_AZIMUTHS = Axis(36, 0.0, 5.0, "Azimuth", "deg")


@dataclass(frozen=True)
class _Media:
    """The true earth, as a table and as layers, and the background at each of its locations, all in one unit."""

    table: Table
    earth: Layers
    background: Layers


def _media(layers: Table, background: Background, response: str, unit: str = "") -> _Media:
    table = layer_table(layers, "the layer table")
    table = table.to_unit(table.unit or unit_of(background)).to_unit(unit)
    earth = reflecting_layers(table, response)
    deepest = float(earth.thickness.sum(axis=1).max())
    return _Media(table, earth, layers_at(background, "background=", places_of(table), table.unit, deepest))


def gathers_extent(layers: Table, background: Background, response: str) -> Extent:
    """What a depth axis for these gathers must hold."""
    media = _media(layers, background, response)
    return extent_of(media.earth, media.background, media.table.unit)


def _fill_kinematic(
    gathers: Array,
    media: _Media,
    layout: AngleLayout,
    recording: Recording,
    seeds: Array,
    *,
    stretch: bool,
    avo: float,
    avaz: float,
) -> None:
    depth = layout.depth
    strength = kinematic_amplitudes(media.table)
    axis = rows_of(media.table, "azimuth", 0.0)
    sine2 = np.sin(np.radians(layout.angle))[:, None] ** 2

    def fill(i: int) -> Array:
        z, rate = image_depths(media.earth, media.background, i, layout.angle, layout.azimuth)
        vertical = image_depths(media.earth, media.background, i, np.zeros(1), np.zeros(1))[1]
        with np.errstate(divide="ignore"):
            period = 1 / (recording.frequency * depth.d * (rate if stretch else vertical))
        amplitude = strength[i] * (1 + (avo + avaz * np.cos(2 * np.radians(layout.azimuth[:, None] - axis[i]))) * sine2)
        amplitude *= media.earth.thickness[i] > 0  # a layer that has pinched out does not reflect
        noise_period = 1 / (recording.frequency * depth.d * vertical.mean())
        recording.record(
            gathers[i], (z - depth.o) / depth.d, period, amplitude, np.abs(strength[i]).max(), noise_period, seeds[i]
        )
        return ~((z >= depth.o) & (z <= depth.last))

    tally(thread_map(fill, range(len(gathers))), "arrivals are past a critical angle or off the depth axis")


def _fill_exact(
    gathers: Array, media: _Media, layout: AngleLayout, recording: Recording, seeds: Array, fullwave: bool
) -> None:
    beds = beds_of(media.table)
    background = media.background
    twin = first_alike([(*own.arrays, background.thickness[i], background.stiffness[i]) for i, own in enumerate(beds)])
    is_cut = np.zeros(gathers.shape[:2], bool)

    def fill(i: int) -> None:
        under = background.at(slice(i, i + 1))
        gathers[twin == i], unreached = plane_wave_gather(beds[i], under, layout, recording.frequency, fullwave)
        is_cut[twin == i] = unreached.any(axis=1)

    thread_map(fill, np.unique(twin).tolist())
    tally(is_cut, "traces are zero in part, where a faster layer of the background above turns their angle back")
    t0 = np.maximum(media.earth.interval_times.sum(axis=1), 1 / recording.frequency)
    wavelength = background.average(background.vp0, np.zeros_like(t0), t0) / (2 * recording.frequency)
    for i, gather in enumerate(gathers):
        recording.degrade(gather, float(np.sqrt(np.mean(gather**2))), wavelength[i] / layout.depth.d, seeds[i])


def model_angle_gathers(
    layers: Table,
    background: Background,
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
    """Model angle gathers of flat layers, migrated with a background model.

    Parameters
    ----------
    layers : the true earth, as a layer table. A table with several locations gives a gather at each.
    background : what the migration used: a layer table, a gridded model, a velocity volume or a number.
        Each gather takes the model under it.
    response : "kinematic" puts a wavelet at the exact depth of each layer's base, with the layer's `amplitude`
        (default 1); the layers may be acoustic. "primaries" has exact P-to-P reflection coefficients, and no
        transmission loss. "fullwave" adds that loss, and every internal multiple and conversion. These two need the
        columns `vs0` and `rho`, and the last layer is a half-space. Their samples are reflection coefficients.
    depth, angle, azimuth : the axes of a gather, with angles in degrees. `depth` is chosen from the model by default.
    geometry : a table `angle,azimuth`, for spiral or irregular gathers in place of those two axes.
    frequency : of the Ricker wavelet's peak, in Hz.
    stretch : lengthen the wavelet with angle, as migration does. Only kinematic gathers can do without.
    avo, avaz : kinematic only: the amplitude is multiplied by 1 + (avo + avaz cos 2(psi - azimuth)) sin²(angle).
    noise : rms of band-limited noise. For kinematic gathers it is a fraction of the largest amplitude at normal
        incidence. For the others it is a fraction of the gather's rms, so 0.5 is half the rms signal.
    missing : the fraction of traces that are dead.
    seed : of the noise and the dead traces.

    Returns
    -------
    Axes depth, angle, azimuth, locations; or depth, trace, locations. Past a critical angle a kinematic event is absent.

    Notes
    -----
    The angle is the phase angle in the background at the image point, and an event lies at the depth z
    where tau_background(p, psi; z) = tau_true(p, psi). There is no free surface.

    Examples
    --------
    >>> beds = Table({"thickness": [500, 0], "vp0": [2500, 3000], "vs0": [1200, 1600], "rho": [2.2, 2.3]}, unit="m")
    >>> gather = model_angle_gathers(beds, 2500, response="fullwave")
    >>> round(float(gather.data[0, 0].max()), 3)
    0.113
    """
    recording = Recording(frequency, noise, missing)
    media = _media(layers, background, response, depth.unit if depth else "")
    if response != KINEMATIC:
        require(not (avo or avaz), f"response={response} takes its amplitudes from the beds; remove avo= and avaz=")
        require(stretch, f"response={response} always stretches the wavelet, as migration does; remove stretch=")
    unit = media.table.unit
    locations = media.table.axes[1:]
    depth = depth or depth_axis([extent_of(media.earth, media.background, unit)], frequency)
    if geometry is not None:
        need_columns(geometry, "geometry=", "angle", "azimuth")
    trace_axes = (angle, azimuth) if geometry is None else (Axis(geometry["angle"].size),)
    require_memory(4 * count_of([depth, *trace_axes, *locations]), "the gathers")
    layout = angle_layout((Axis(depth.n, depth.o, depth.d, "Depth", unit), *trace_axes), geometry)
    samples = media.background.vp0.min() / (2 * frequency * depth.d)
    require(samples >= 4, f"dz={depth.d:g} gives {samples:.2g} samples to a wavelength; lower dz or frequency")

    gathers = np.zeros((count_of(locations), len(layout.angle), depth.n), dtype=np.float32)
    seeds = location_seeds(seed, len(gathers))
    if response == KINEMATIC:
        _fill_kinematic(gathers, media, layout, recording, seeds, stretch=stretch, avo=avo, avaz=avaz)
    else:
        _fill_exact(gathers, media, layout, recording, seeds, response == FULLWAVE)
    axes = (layout.depth, *layout.trace_axes, *locations)
    return Volume(gathers.reshape([a.n for a in reversed(axes)]), axes)
