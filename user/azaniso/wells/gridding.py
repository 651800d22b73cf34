"""A layer table sampled on a regular axis of depth."""

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require_positive
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.execution.machine import require_memory
from azaniso.survey.locations import by_location
from azaniso.survey.places import places_of

# The default axis has these samples, with the deepest base near this one, so that a little of what lies below shows.
_SAMPLES = 500
_SAMPLE_OF_DEEPEST_BASE = 475
_BYTES_PER_NODE = 100.0  # about a dozen arrays in double precision
_LEAST_SQUARE = 0.01  # of the layer's mean vp0², so that a steep gradient cannot take the velocity through zero
# The columns that are constant within a layer.
_CONSTANT = (
    *("vs0", "delta", "eps", "eta"),
    *("delta1", "delta2", "delta3", "eps1", "eps2", "gamma1", "gamma2"),
    *("azimuth", "tilt", "tilt_azimuth"),
)


def depth_grid(layers: Table, depth: Axis | None = None) -> Table:
    r"""Sample a layer table in depth.

    Parameters
    ----------
    layers : Table
        A layer table, with `thickness` and `vp0`, at any number of locations. If it has a `gradient` of vp0 per
        second of two-way time, as `thomsen_model` gives, that is followed within each layer.
    depth : Axis, optional
        The depths, in the unit of the layers. By default there are 500, from 0 to a little below the deepest base.

    Returns
    -------
    Table
        A table whose first axis is depth, with `vp0` and whichever of the other parameters of the medium the layers
        have. The last layer continues downward, with the velocity of its base.

    Notes
    -----
    A velocity that is linear in two-way time, with gradient :math:`g`, has a square that is linear in depth:

    .. math:: v^2(z) = v_\mathrm{top}^2 + 4 g (z - z_\mathrm{top}).

    Examples
    --------
    >>> layers = az.Table({"thickness": [0.5, 1.0], "vp0": [2.0, 3.0]})
    >>> print(az.depth_grid(layers, az.Axis(6, 0.0, 0.4))["vp0"])
    [2. 2. 3. 3. 3. 3.]
    """
    table = by_location(layers, "Layer", "the layer table")
    need_columns(table, "the layer table", "thickness", "vp0")
    thickness = rows_of(table, "thickness")
    bases = np.cumsum(thickness, axis=1)
    depth = depth or _default_axis(bases)
    require_positive(**{"depth.n": depth.n, "depth.d": depth.d})
    require_memory(_BYTES_PER_NODE * depth.n * len(bases), "the grid")
    layer = _layer_at(depth.values, bases, thickness)

    def sampled(values: Array) -> Array:
        return np.take_along_axis(values, layer, axis=1)

    # The table's vp0 is at the middle of the layer's two-way time, which is thickness / vp0 below its top.
    vp0 = rows_of(table, "vp0")
    gradient = rows_of(table, "gradient", 0.0)
    at_top = vp0 - gradient * thickness / vp0
    below_top = np.clip(depth.values - sampled(bases - thickness), 0, sampled(thickness))
    square = sampled(at_top) ** 2 + 4 * sampled(gradient) * below_top
    values = {"vp0": np.sqrt(np.maximum(square, _LEAST_SQUARE * sampled(vp0) ** 2))}
    values |= {name: sampled(rows_of(table, name)) for name in _CONSTANT if name in table}
    return places_of(table).table(values, Axis(depth.n, depth.o, depth.d, "Depth", table.unit))


def _default_axis(bases: Array) -> Axis:
    step = np.nanmax(bases, initial=0) / _SAMPLE_OF_DEEPEST_BASE
    rounded = float(f"{step:.2g}")
    return Axis(_SAMPLES, 0.0, rounded)


def _layer_at(depths: Array, bases: Array, thickness: Array) -> Array:
    """The (location, depth) number of the layer. Below the last base it is the last that has not pinched out."""
    numbers = np.arange(bases.shape[1])
    last = np.where(thickness == 0, 0, numbers).max(axis=1, keepdims=True)
    bases_above = sum(depths > base[:, None] for base in bases.T)
    return np.minimum(bases_above, last)
