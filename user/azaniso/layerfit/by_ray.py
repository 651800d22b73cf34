"""Intercept times for gathers that were binned by ray, as Kirchhoff migration makes them.

Such a trace keeps the offset x of the background's ray, and not its slowness p. The true time at that offset is the
greatest tau(p') + p' x over all slownesses p'. The background's p misses that peak, both along its azimuth and across
it, and the two losses are added back. Tables are (azimuth, slowness, interface).
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit._warp import fill_peak_gain
from azaniso.layerfit.column import CellMedia, Slabs
from azaniso.medium import surface

_LEAST_OFFSET = 1e-3  # of the hyperbolic offset: past a critical angle the table is level
_PASSES = 3  # The loss moves the image point, which changes the background's offset a little.
_RAY_STEPS = 5  # of the search for a slowness, which only scales the Gauss-Newton step and need not be exact
_RAY_DAMPING = 0.5  # Offset grows about as the square of slowness at 45 degrees.


def _offsets(table: Array, slownesses: Array) -> Array:
    """The offset x = -d tau / dp at each node of a table."""
    return -np.gradient(table, slownesses, axis=1, edge_order=2)


def _azimuth_slope(slabs: Slabs, surfaces: Array, media: surface.Profile, azimuths: Array, slowness: Array) -> Array:
    """The derivative by azimuth of the model's tau less the background's, at every interface but the first."""
    x = (slowness[:, None] * slabs.vp0) ** 2
    slopes = surface.slopes(media.second[:, None], media.fourth[:, None], x)
    second_slope, fourth_slope = surface.azimuth_slopes(surfaces - slabs.surfaces, azimuths)
    vertical_slope = slopes.by_second * second_slope[:, None] + slopes.by_fourth * fourth_slope[:, None]
    return np.cumsum(slabs.times * vertical_slope, axis=2)


def _loss_across(table: Array, azimuth_slope: Array, slabs: Slabs, slownesses: Array) -> Array:
    """Across the azimuth the miss in offset is small, and its loss is half its square over the curvature of tau."""
    inner = np.s_[:, 1:, 1:]  # There is no loss at zero slowness or at the surface.
    p = slownesses[1:, None]
    least_offset = _LEAST_OFFSET * p * np.cumsum(slabs.times * slabs.vp0**2)
    curvature = np.maximum(_offsets(table, slownesses)[inner], least_offset) / p
    miss = azimuth_slope / p
    loss = np.zeros(table.shape)
    loss[inner] = miss**2 / (2 * curvature)
    return loss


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
    azimuth_slope = _azimuth_slope(slabs, surfaces, media, azimuths, slownesses[1:])
    loss_across = _loss_across(table, azimuth_slope, slabs, slownesses)
    # Only a ray near the critical angle would ask for more than the first-order moveout itself.
    largest_loss = np.abs(table - background).max(axis=0)

    # These rates are by the vertical time of the image point.
    tau_rate = np.gradient(background, slabs.edges, axis=2)
    offset_rate = _offsets(tau_rate, slownesses)
    offset_at_reflector = _offsets(background, slownesses)
    raised = table
    loss_along = np.empty(table.shape)
    for _ in range(_PASSES):
        image_below_reflector = (raised - background) / tau_rate
        offset_at_image = offset_at_reflector + image_below_reflector * offset_rate
        fill_peak_gain(table, slownesses, offset_at_image, loss_along)
        raised = table + np.minimum(loss_along + loss_across, largest_loss)
    return raised


def slowness_at_same_offset(slowness2: Array, background: CellMedia, model: CellMedia, time_in_cell: Array) -> Array:
    """Roughly, the model's squared slownesses whose rays have the offsets that these have in the background.

    `time_in_cell` is the (..., cell) two-way vertical time over which each ray crosses each cell.
    """

    def squared_offset(media: CellMedia, p2: Array) -> Array:
        offset_over_p = (time_in_cell * media.vp0_squared * media.second / media.slopes(p2).vertical).sum(axis=-1)
        return p2 * offset_over_p**2 + 1e-300

    wanted = squared_offset(background, slowness2)
    for _ in range(_RAY_STEPS):
        slowness2 = slowness2 * (wanted / squared_offset(model, slowness2)) ** _RAY_DAMPING
    return slowness2
