"""Intercept times for gathers that were binned by ray, as Kirchhoff migration makes them.

Such a trace keeps the offset x of the background's ray, and not its slowness p. The true time at that offset is the
greatest tau(p') + p' x over all slownesses p'. The background's p misses that peak, and the loss is added back.
Tables are (azimuth, slowness, interface).
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit._warp import fill_peak_gain
from azaniso.layerfit.column import CellMedia, Slabs
from azaniso.medium import surface

_LEAST_OFFSET = 1e-3  # of the hyperbolic offset: past a critical angle the table is level
_PASSES = 3  # the loss moves the image point, which changes the background's offset a little
_RAY_STEPS = 5
_RAY_DAMPING = 0.5  # offset grows about as the square of slowness at 45 degrees


def _azimuth_slope(slabs: Slabs, surfaces: Array, media: surface.Profile, azimuths: Array, slowness: Array) -> Array:
    """The derivative by azimuth of the model's tau less the background's, at every interface but the first."""
    x = (slowness[:, None] * slabs.vp0) ** 2
    _, by_second, by_fourth = surface.slopes(media.second[:, None], media.fourth[:, None], x)
    second_slope, fourth_slope = surface.azimuth_slopes(surfaces - slabs.surfaces, azimuths)
    return np.cumsum(slabs.times * (by_second * second_slope[:, None] + by_fourth * fourth_slope[:, None]), axis=2)


def at_background_offsets(
    table: Array,
    background: Array,
    *,
    slabs: Slabs,
    surfaces: Array,
    media: surface.Profile,
    azimuths: Array,
    slownesses: Array,
) -> Array:
    """The model's `table` of intercept times, raised so that tau + p x is its time at the background's offset.

    `surfaces` are the model's in each slab, and `media` their profile at the table's `azimuths`.
    """

    def by_slowness(values: Array) -> Array:
        return np.gradient(values, slownesses, axis=1, edge_order=2)

    # Across the azimuth the miss is small, and its loss is half its square over the curvature of tau.
    inner = np.s_[:, 1:, 1:]  # there is no loss at zero slowness or at the surface
    p = slownesses[1:, None]
    least_offset = _LEAST_OFFSET * p * np.cumsum(slabs.times * slabs.vp0**2)
    curvature = np.maximum(-by_slowness(table)[inner], least_offset) / p
    miss = _azimuth_slope(slabs, surfaces, media, azimuths, slownesses[1:]) / p
    across_loss = np.zeros(table.shape)
    across_loss[inner] = miss**2 / (2 * curvature)

    rate = np.gradient(background, slabs.edges, axis=2)
    offset_at_reflector = -by_slowness(background)
    offset_per_second = -by_slowness(rate)
    # Only a ray near the critical angle would ask for more than the first-order moveout itself.
    largest = np.abs(table - background).max(axis=0)
    raised = table
    along_loss = np.empty(table.shape)
    for _ in range(_PASSES):
        image_below_reflector = (raised - background) / rate
        fill_peak_gain(table, slownesses, offset_at_reflector + image_below_reflector * offset_per_second, along_loss)
        raised = table + np.minimum(along_loss + across_loss, largest)
    return raised


def slowness_at_same_offset(slowness2: Array, background: CellMedia, model: CellMedia, crossed: Array) -> Array:
    """Roughly, the model's squared slownesses whose rays have the offsets that these have in the background.

    `crossed` is the (..., cell) two-way time that each ray spends in each cell.
    """

    def offset2(media: CellMedia, square: Array) -> Array:
        vertical = media.slopes(square)[0]
        return square * (crossed * media.vp0_squared * media.second / vertical).sum(axis=-1) ** 2 + 1e-300

    wanted = offset2(background, slowness2)
    for _ in range(_RAY_STEPS):
        slowness2 = slowness2 * (wanted / offset2(model, slowness2)) ** _RAY_DAMPING
    return slowness2
