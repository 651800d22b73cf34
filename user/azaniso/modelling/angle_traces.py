"""The angle gathers of one block of locations.

A kinematic gather has a wavelet at the depth where the background images each base. An exact gather is the migrated
plane-wave response of the beds. Both then get their noise and their dead traces.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, shape_of
from azaniso.data.errors import require, tally
from azaniso.data.table import Table, rows_of
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory, thread_map
from azaniso.medium.background import Background, layers_at
from azaniso.medium.beds import beds_of
from azaniso.medium.kinematics import image_depths
from azaniso.medium.layers import Layers
from azaniso.modelling.depth_axis import Extent, extent_of, mean_velocity
from azaniso.modelling.plane_waves import plane_wave_gather
from azaniso.modelling.recording import LEAST_SAMPLES_PER_PERIOD, Recording
from azaniso.modelling.responses import FULLWAVE, KINEMATIC, first_alike, kinematic_amplitudes, reflecting_layers
from azaniso.survey.angle_gathers import AngleLayout
from azaniso.survey.places import places_of


@dataclass(frozen=True)
class AngleModelling:
    """What all the gathers of a survey share. The fields are the arguments of `model_angle_gathers`."""

    response: str
    layout: AngleLayout
    recording: Recording
    stretch: bool
    avo: float
    avaz: float


@dataclass(frozen=True)
class _Media:
    """The true earth, as a table and as layers, and the background at each of its locations, all in one unit."""

    table: Table
    earth: Layers
    background: Layers


def _media(table: Table, background: Background, response: str) -> _Media:
    earth = reflecting_layers(table, response)
    deepest = float(earth.thickness.sum(axis=1).max())
    background_layers = layers_at(background, "background=", places_of(table), table.unit, deepest)
    return _Media(table, earth, background_layers)


def block_extent(table: Table, background: Background, *, response: str) -> Extent:
    """What a depth axis must hold for the gathers of a block of the layer table."""
    media = _media(table, background, response)
    return extent_of(media.earth, media.background)


def model_block(table: Table, background: Background, seeds: Array, *, modelling: AngleModelling) -> Volume:
    """The gathers of a block of the layer table. `seeds` is (location, 2), from `location_seeds`."""
    layout = modelling.layout
    media = _media(table, background, modelling.response)
    _require_fine_depths(media.background, modelling)

    require_memory(4 * len(seeds) * len(layout.angle) * layout.depth.n, "the gathers")
    gathers = np.zeros((len(seeds), len(layout.angle), layout.depth.n), dtype=np.float32)
    if modelling.response == KINEMATIC:
        _fill_kinematic(gathers, media, modelling, seeds)
    else:
        _fill_exact(gathers, media, modelling)
        _degrade_exact(gathers, media, modelling, seeds)

    axes = (layout.depth, *layout.trace_axes, *table.axes[1:])
    return Volume(gathers.reshape(shape_of(axes)), axes)


def _require_fine_depths(background: Layers, modelling: AngleModelling) -> None:
    step = modelling.layout.depth.d
    samples = background.vp0.min() / (2 * modelling.recording.frequency * step)
    require(
        samples >= LEAST_SAMPLES_PER_PERIOD,
        f"depth.d={step:g} gives {samples:.2g} samples to a wavelength; lower depth.d or frequency",
    )


def _fill_kinematic(gathers: Array, media: _Media, modelling: AngleModelling, seeds: Array) -> None:
    """Record a wavelet for each base on the zeroed (location, trace, depth) gathers."""
    layout = modelling.layout
    depth = layout.depth
    recording = modelling.recording
    normal_amplitude = kinematic_amplitudes(media.table)
    layer_azimuth = rows_of(media.table, "azimuth", 0.0)
    squared_sine = np.sin(np.radians(layout.angle))[:, None] ** 2

    def amplitudes(i: int) -> Array:
        """(trace, base)."""
        from_layer_axis = np.radians(layout.azimuth[:, None] - layer_azimuth[i])
        gradient = modelling.avo + modelling.avaz * np.cos(2 * from_layer_axis)
        is_present = media.earth.thickness[i] > 0  # a layer that has pinched out does not reflect
        return normal_amplitude[i] * (1 + gradient * squared_sine) * is_present

    def fill(i: int) -> Array:
        """Fill one gather, and return which of its (trace, base) arrivals are not on the depth axis."""
        # The rate d tau / d depth turns the wavelet's period in time into one in depth.
        image_depth, rate = image_depths(media.earth, media.background, i, layout.angle, layout.azimuth)
        _, vertical_rate = image_depths(media.earth, media.background, i, np.zeros(1), np.zeros(1))
        wavelet_rate = rate if modelling.stretch else vertical_rate
        with np.errstate(divide="ignore"):
            period = 1 / (recording.frequency * depth.d * wavelet_rate)
        recording.record(
            gathers[i],
            centre=(image_depth - depth.o) / depth.d,
            period=period,
            amplitude=amplitudes(i),
            peak=np.abs(normal_amplitude[i]).max(),
            noise_period=1 / (recording.frequency * depth.d * vertical_rate.mean()),
            seed=seeds[i],
        )
        is_on_axis = (image_depth >= depth.o) & (image_depth <= depth.last)
        return ~is_on_axis

    is_lost = thread_map(fill, range(len(gathers)))
    tally(is_lost, "arrivals are past a critical angle or off the depth axis")


def _fill_exact(gathers: Array, media: _Media, modelling: AngleModelling) -> None:
    """Fill the (location, trace, depth) gathers with the response of the beds, without noise."""
    beds = beds_of(media.table)
    background = media.background
    fullwave = modelling.response == FULLWAVE
    original = first_alike(
        [(*beds[i].arrays, background.thickness[i], background.stiffness[i]) for i in range(len(beds))]
    )
    is_cut = np.zeros(gathers.shape[:2], bool)

    def fill(i: int) -> None:
        """Model one gather, and copy it to every location with the same beds and background."""
        own_background = background.at(slice(i, i + 1))
        gather, is_unreached = plane_wave_gather(
            beds[i], own_background, modelling.layout, modelling.recording.frequency, fullwave
        )
        gathers[original == i] = gather
        is_cut[original == i] = is_unreached.any(axis=1)

    thread_map(fill, np.unique(original).tolist())
    tally(is_cut, "traces are zero in part, where a faster layer of the background above turns their angle back")


def _degrade_exact(gathers: Array, media: _Media, modelling: AngleModelling, seeds: Array) -> None:
    """Add noise relative to each gather's rms, with the wavelet's mean wavelength above the last interface."""
    recording = modelling.recording
    t0 = np.maximum(media.earth.interval_times.sum(axis=1), 1 / recording.frequency)
    wavelength = mean_velocity(media.background, t0) / (2 * recording.frequency)
    noise_period = wavelength / modelling.layout.depth.d
    for i, gather in enumerate(gathers):
        rms = float(np.sqrt(np.mean(gather**2)))
        recording.degrade(gather, rms, noise_period[i], seeds[i])
