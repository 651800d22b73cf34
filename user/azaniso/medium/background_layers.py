"""The many thin layers of a grid: made from its nodes, lumped into a few, or given a layer table's anisotropy."""

from collections.abc import Mapping, Sequence

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.medium import harmonics
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import MODULI, stiffness

# The slowness of an angle jumps from layer to layer. Steps of this share of vp0 move a remapped sample by under a
# hundredth of its moveout.
_LARGEST_STEP = 0.002
_MOST_PARTS = 32  # of one cell; more than 6% from node to node is no gradient
_SAME = 1e-10  # relative, and absolute for ratios: interpolation rounds equal nodes apart by less
# A change of velocity by this share from one thin layer to the next is an interface, and no step of the sampling.
_SHARP = 0.01
_LUMPS = 12  # with these, velocity varies by a few percent inside each, which the sixth order does not feel


def _limited_slopes(velocity: Array) -> Array:
    """The change across each cell: the lesser of those to its neighbours, so that a step stays sharp."""
    if velocity.shape[1] < 3:
        return np.broadcast_to(velocity[:, -1:] - velocity[:, :1], velocity.shape)
    change = np.diff(velocity, axis=1)
    above = change[:, :-1]
    below = change[:, 1:]
    inner = np.where(above * below > 0, np.where(np.abs(above) < np.abs(below), above, below), 0)
    return np.pad(inner, ((0, 0), (1, 1)), mode="edge")


def _padded(location: Array, thickness: Array, medium: Array) -> Layers:
    """Layers listed location after location. Those with fewer end in copies of their last, with no thickness."""
    counts = np.bincount(location)[:, None]
    layer = np.arange(counts.max())
    entry = np.cumsum(counts, axis=0) - counts + np.minimum(layer, counts - 1)
    return Layers(np.where(layer < counts, thickness[entry], 0), medium[entry], from_grid=True)


def layers_of_nodes(values: Mapping[str, Array], depth: Axis) -> Layers:
    """Layers from (location, node) parameters. Equal nodes become one layer.

    A node is the centre of its cell, as in ray tracing, so a step lies half way between two nodes. A cell in a
    gradient is cut into thinner layers that follow it. The end nodes hold up to the surface and on downward.
    """
    vp0 = values["vp0"]
    cell_tops = np.concatenate([[-np.inf, depth.o], depth.values[1:] - depth.d / 2, [depth.last]])
    cell_tops = np.maximum(cell_tops, 0)
    cell_heights = np.diff(cell_tops, append=cell_tops[-1])
    node_of_cell = np.clip(np.arange(depth.n + 2) - 1, 0, depth.n - 1)
    slopes = np.nan_to_num(np.pad(_limited_slopes(vp0) / vp0, ((0, 0), (1, 1))))  # relative, per step
    parts = np.clip(np.ceil(np.abs(slopes) / _LARGEST_STEP), 1, _MOST_PARTS).astype(int)
    parts[:, :-1] *= cell_heights[:-1] > 0

    counts = parts.ravel()
    location, cell = np.divmod(np.repeat(np.arange(parts.size), counts), parts.shape[1])
    part = np.arange(len(cell)) - np.repeat(np.cumsum(counts) - counts, counts)
    node = node_of_cell[cell]
    thickness = cell_heights[cell] / parts[location, cell]
    middle = cell_tops[cell] + (part + 0.5) * thickness
    factor = 1 + slopes[location, cell] * (middle - depth.values[node]) / (depth.d or 1.0)
    own = {name: column[location, node] * (factor if name in ("vp0", "vs0") else 1) for name, column in values.items()}

    begins = np.diff(location, prepend=-1) > 0
    for column in own.values():
        begins[1:] |= ~np.isclose(column[1:], column[:-1], rtol=_SAME, atol=_SAME, equal_nan=True)
    medium = stiffness({name: column[begins] for name, column in own.items()})
    merged = np.add.reduceat(thickness, np.flatnonzero(begins))
    return _padded(location[begins], np.where(np.isnan(medium).any(axis=-1), np.nan, merged), medium)


def joined_layers(blocks: Sequence[Layers]) -> Layers:
    """Blocks of locations as one, whatever their numbers of layers."""
    most = max(block.thickness.shape[1] for block in blocks)
    spare = [((0, 0), (0, most - block.thickness.shape[1])) for block in blocks]
    thickness = [np.pad(block.thickness, pad) for block, pad in zip(blocks, spare, strict=True)]
    medium = [np.pad(block.stiffness, (*pad, (0, 0)), mode="edge") for block, pad in zip(blocks, spare, strict=True)]
    return Layers(np.concatenate(thickness), np.concatenate(medium), blocks[0].from_grid)


def _contrasts(layers: Layers) -> Array:
    """(location, layer) relative change at each base, of vp0 or of the NMO ellipse, whichever is more."""
    ellipse = layers.coefficients[..., harmonics.SECOND]
    by_ellipse = np.abs(np.diff(ellipse, axis=1)).sum(axis=-1) / (2 * ellipse[:, 1:, 0])
    return np.pad(np.maximum(np.abs(np.diff(np.log(layers.vp0), axis=1)), by_ellipse), ((0, 0), (0, 1)))


def sharp_bases(layers: Layers, apart: float) -> Array:
    """The layers of one location at whose base the medium jumps. Of two jumps less than `apart`, the larger."""
    contrast = _contrasts(layers)[0]
    bases = np.cumsum(layers.thickness[0])
    found: list[int] = []
    for layer in np.argsort(-contrast, kind="stable")[: np.count_nonzero(contrast > _SHARP)]:
        if not found or np.abs(bases[found] - bases[layer]).min() >= apart:
            found.append(layer)
    return np.sort(np.array(found, dtype=int))


def lumped(layers: Layers) -> Layers:
    """A few layers with the same depths, times and eight coefficients at their bases, cut where the medium changes."""
    if layers.thickness.shape[1] <= _LUMPS:
        return layers
    contrast = _contrasts(layers)
    change = np.cumsum(contrast, axis=1) - contrast
    lump = np.minimum(_LUMPS * change / np.maximum(change[:, -1:], _SAME), _LUMPS - 1).astype(int)
    member = (lump[:, None] == np.arange(_LUMPS)[:, None]) * layers.interval_times[:, None]
    times = member.sum(axis=-1)
    member[..., -1] += times == 0  # an empty lump has no thickness; if it is the last, it continues downward
    share = member / member.sum(axis=-1, keepdims=True)
    vp0, shear_ratio = ((share @ column[..., None])[..., 0] for column in (layers.vp0, layers.shear_ratio))
    return Layers(times * vp0 / 2, stiffness(harmonics.layer_of(share @ layers.coefficients, vp0, shear_ratio)))


def _times_to(layers: Layers, depths: Array) -> Array:
    """Vertical two-way times at one location."""
    bases = np.cumsum(np.append(0, layers.thickness[0]))
    times = np.cumsum(np.append(0, layers.interval_times[0]))
    return np.interp(depths, bases, times) + 2 * np.maximum(depths - bases[-1], 0) / layers.vp0[0, -1]


def speed_ratios(model: Layers, background: Layers) -> Array:
    """At one location, each layer's vp0 over the background's average between the same depths."""
    times = np.diff(_times_to(background, np.cumsum(np.append(0, model.thickness[0]))))
    return np.divide(times, model.interval_times[0], out=np.ones(len(times)), where=model.thickness[0] != 0)


def draped(model: Layers, background: Layers) -> Layers:
    """At one location, the model's layers with a vp0 that varies as the background's does. Each keeps its time.

    Below the last base the background holds. A last layer with no thickness continues downward.
    """
    model_bases = np.cumsum(model.thickness[0])
    background_bases = np.cumsum(background.thickness[0])
    tops = np.unique(np.concatenate([[0], model_bases, background_bases]))
    under = np.minimum(np.searchsorted(background_bases, tops, side="right"), len(background_bases) - 1)
    layer = np.searchsorted(model_bases, tops, side="right")
    is_inside = (layer < len(model_bases)) | (model.thickness[0, -1] == 0)
    layer = np.minimum(layer, len(model_bases) - 1)
    vp0 = background.vp0[0, under] * speed_ratios(model, background)[layer]
    medium = model.stiffness[0, layer]
    medium[:, MODULI] *= (vp0 / model.vp0[0, layer])[:, None] ** 2
    medium = np.where(is_inside[:, None], medium, background.stiffness[0, under])
    return Layers(np.diff(tops, append=tops[-1])[None], medium[None], from_grid=True)
