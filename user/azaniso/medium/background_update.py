"""Layers that were measured under the gathers, put back onto the grid of the background."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, tally
from azaniso.data.table import Table, rows_of
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory
from azaniso.medium.background import column_spans, layers_at, placed
from azaniso.medium.background_blend import blended_media
from azaniso.medium.background_model import Model, model_of
from azaniso.medium.gridded import checked_parameters, is_gridded, tilted_parameters, upright
from azaniso.medium.layers import layer_table, refuse_faults
from azaniso.medium.stiffness import faults
from azaniso.numerics.grids import along
from azaniso.numerics.interpolation import Weights, between_points, copies_of
from azaniso.survey.matching import match_model
from azaniso.survey.places import Places, places_of

_ALWAYS = ("vp0", "delta1", "delta2", "delta3", "eps1", "eps2", "azimuth")
_COMPANIONS = {"tilt_azimuth": "tilt"}  # written only with that column
# A layer whose vp0 is this far from the background's average has a delta that is off by about as much.
_OTHER_SPEED = 0.02
_BYTES_PER_NODE = 200.0  # twelve parameters in double precision, twice over
_OTHER_UNIT = 2  # a velocity that is off by this factor is in another unit: ft/s is 3.3 times m/s
_FEWEST_STEPS = 3  # in a layer, since the splines of ray tracing reach over three nodes


@dataclass(frozen=True)
class _Measured:
    """(location, layer) values, with vs0 as a share of vp0. `known` says which layers have any."""

    values: Mapping[str, Array]
    bases: Array
    known: Array


def _from_neighbours(places: Places, usable: Array) -> Weights:
    """Each location from the usable ones about it, or from itself."""
    coordinates = places.coordinates()
    groups = (("x", "y"), ("crossline", "inline"), tuple(places.columns), tuple(coordinates))
    names = next(group for group in groups if group and set(group) <= set(coordinates))
    points = np.stack([np.nan_to_num(coordinates[name]) for name in names[:2]], axis=-1)
    usable_numbers = np.flatnonzero(usable)
    among_usable, weight = between_points(points[usable], points)
    neighbours = usable_numbers[among_usable]
    # Each usable location keeps its own values, even where another lies at the same place.
    neighbours[usable, 0] = usable_numbers
    weight[usable] = 0
    weight[usable, 0] = 1
    return Weights(neighbours, weight)


def _own_bases(table: Table, background: float | Volume | Table) -> Array:
    """From the thicknesses or, from a flagged layer down, from `depth` or `t0`; NaN where none of them says."""
    thickness = rows_of(table, "thickness")
    require(not (thickness < 0).any(), "a thickness in model= is negative; correct it")
    bases = rows_of(table, "depth").copy()
    t0 = rows_of(table, "t0")
    if (np.isnan(thickness) & np.isnan(bases) & np.isfinite(t0)).any():
        under = layers_at(background, "background=", places_of(table), table.unit)
        by_time = np.stack([under.average(under.vp0, 0 * time, time) * time / 2 for time in t0.T], axis=1)
        bases = np.where(np.isnan(bases), by_time, bases)
    top = np.zeros(len(bases))
    for layer in range(bases.shape[1]):
        top = top + thickness[:, layer]
        top = bases[:, layer] = np.where(np.isfinite(top), top, bases[:, layer])
    return bases


def _measured(table: Table, background: float | Volume | Table) -> _Measured:
    """The layers, with the flagged ones filled from their neighbours."""
    values = tilted_parameters(table, "model=")
    usable = np.isfinite(list(values.values())).all(axis=0) & ~(rows_of(table, "flag", 0.0) > 0)
    refuse_faults(faults(values), "model=", table.axes, ignored=~usable)
    values = {name: np.where(usable, column, 1.0 if name == "vp0" else 0.0) for name, column in values.items()}
    values["vs0"] = values["vs0"] / values["vp0"]
    bases = _own_bases(table, background)
    places = places_of(table)
    for layer in range(bases.shape[1]):
        if usable[:, layer].any() and not usable[:, layer].all():
            near = _from_neighbours(places, usable[:, layer])
            neighbours = {name: column[near.known.T, layer] for name, column in values.items()}
            filled = blended_media(neighbours, near.weight.T)
            for name, column in values.items():
                column[:, layer] = filled[name]
        has_base = np.isfinite(bases[:, layer])
        if has_base.any() and not has_base.all():
            near = _from_neighbours(places, has_base)
            bases[:, layer] = (near.weight * bases[near.known, layer]).sum(axis=1)
    has_ends = np.isfinite(np.diff(bases, axis=1, prepend=0))
    known = usable.any(axis=0) & has_ends
    tally(known & ~usable, "layers of model= are flagged or NaN, and were filled from their neighbours")
    tally(~known, "layers of model= have no values or no depth at any location, and keep the background's values")
    return _Measured(values, np.fmax.accumulate(np.nan_to_num(bases), axis=1), known[0])


def _shares(bases: Array, depth: Axis) -> Array:
    """(layer, column, node): how much of each node's cell a layer fills. So a base keeps its depth between nodes."""
    cell_tops = np.maximum(depth.values - depth.d / 2, 0)
    cell_bases = np.maximum(depth.values + depth.d / 2, 1e-6 * depth.d)  # a cell in the air is one at the surface
    above = np.clip((bases.T[..., None] - cell_tops) / (cell_bases - cell_tops), 0, 1)
    return np.diff(above, axis=0, prepend=0)


def _background_at(grid: Table, depth: Axis) -> dict[str, Array]:
    """(column, node) parameters of a sampled background at these depths."""
    values = checked_parameters(grid, "background=")
    if is_gridded(grid):
        scale = units.length_factor(depth.unit, grid.axes[0].unit)
        position = along(np.arange(grid.axes[0].n, dtype=float), grid.axes[0], scale * depth.values, -1)
        node = np.floor(position).astype(int)
        if (position == node).all():
            return {name: column[:, node] for name, column in values.items()}
        pair = np.stack([node, np.ceil(position).astype(int)])
        corners = {name: column[:, pair].swapaxes(0, 1) for name, column in values.items()}
        return blended_media(corners, np.stack([1 - position + node, position - node])[:, None])
    bases = np.cumsum(np.nan_to_num(rows_of(grid, "thickness")), axis=1)
    bases[:, -1] = np.inf
    shares = _shares(bases, depth)
    layered = {name: np.broadcast_to(column.T[..., None], shares.shape) for name, column in values.items()}
    return blended_media(layered, shares) | {"vp0": 1 / (shares / layered["vp0"]).sum(axis=0)}


def _laid_over(
    background: dict[str, Array], measured: _Measured, place: Weights, depth: Axis, kept: list[str]
) -> tuple[dict[str, Array], Array]:
    """(column, node) parameters, and for each (column, layer) its vp0 over the background's average, less 1."""
    weight = place.weight.T[..., None]
    layers = blended_media({name: column[place.known.T] for name, column in measured.values.items()}, weight)
    shares = _shares((weight * measured.bases[place.known.T]).sum(axis=0), depth) * measured.known[:, None, None]
    values = {name: column.copy() for name, column in background.items()}
    values["vs0"] /= background["vp0"]
    for layer, share in enumerate(shares):
        column, node = np.nonzero(share)
        filled = shares[:layer, column, node].sum(axis=0)
        rest = np.maximum(1 - shares[:, column, node].sum(axis=0), 0)  # the background's part of the cell
        own = share[column, node] / (share[column, node] + filled + rest)
        pairs = {name: np.stack([layers[name][column, layer], values[name][column, node]]) for name in values}
        for name, mixed in blended_media(pairs, np.stack([own, 1 - own])).items():
            if name not in kept:
                values[name][column, node] = mixed
    with np.errstate(invalid="ignore", divide="ignore"):
        slowness = (shares / background["vp0"]).sum(axis=-1) / shares.sum(axis=-1)
    return values | {"vs0": values["vs0"] * background["vp0"]}, layers["vp0"] * slowness.T - 1


def _kept_from_background(layers: Table) -> list[str]:
    """The parameters that the layers do not replace."""
    kept = ["vp0"]
    if "tilt" not in layers:
        kept += ["tilt", "tilt_azimuth"]
    if "vs0" not in layers:
        kept.append("vs0")
    return kept


def _grid_axes(table: Table, model: Model, axes: tuple[Axis, ...]) -> tuple[Axis, ...]:
    """Those given or, where there are none, the background's; under one column, the locations of the layers."""
    own = model.first.axes[0]
    require(axes or is_gridded(model.first), "background= is not a grid; give its depths in axes=")
    depth = replace(axes[0] if axes else own, label="Depth")
    depth = replace(depth, unit=depth.unit or model.unit or table.unit)
    require(
        depth.n > 0 and 0 < depth.d < np.inf,
        f"the grid has {depth.n} depths in steps of {depth.d:g}; both must be positive",
    )
    for locations in (axes[1:], model.places.axes, table.axes[1:]):
        if count_of(locations) > 1:
            return (depth, *locations)
    return (depth, *(axes[1:] or model.places.axes))


def layers_on_background(layers: Table, background: float | Volume | Table, axes: tuple[Axis, ...]) -> Table:
    """The gridded model that has the background's vp0 at each node, and the anisotropy of the layer that holds it."""
    require(
        isinstance(layers, Table) and "thickness" in layers,
        "background= needs a layer table as model=, whose anisotropy it takes; give one, or give vp0= instead",
    )
    model = model_of(background, "background=")
    table = layer_table(layers, "model=")
    axes = _grid_axes(table, model, axes)
    require_memory(_BYTES_PER_NODE * count_of(axes), "the model")
    depth = axes[0]
    table = table.to_unit(depth.unit)
    measured = _measured(table, background)
    units.require_same_scale(depth.last, float(np.mean(model.first.to_unit(depth.unit)["vp0"])), "the grid and vp0")

    is_own = axes[1:] == table.axes[1:]
    if is_own:
        nodes = places_of(table)
        over = copies_of(np.arange(nodes.count))
    else:
        nodes = Places(axes[1:], unit=depth.unit)
        over = match_model(places_of(table), nodes, "model=", "columns of the grid").model_weights()
    under = placed(model, nodes, subject="columns of the grid")
    result = {name: np.empty((nodes.count, depth.n)) for name in measured.values}
    misfit = np.empty((nodes.count, table.axes[0].n))
    kept = _kept_from_background(table)
    for span in column_spans(nodes.count, depth.n):
        part = slice(span.start, span.stop)
        own = _background_at(under.table_for(span).to_unit(depth.unit), depth)
        values, misfit[part] = _laid_over(own, measured, over.at(part), depth, kept)
        for name, column in values.items():
            result[name][part] = column
    _report_misfit(misfit, measured, depth)
    names = [name for name in result if name in _ALWAYS or result[_COMPANIONS.get(name, name)].any()]
    grid = nodes.table({name: result[name] for name in names}, depth)
    return upright(grid)


def _report_misfit(misfit: Array, measured: _Measured, depth: Axis) -> None:
    """Say where the layers do not suit this background or its grid."""
    if np.isfinite(misfit).any():
        ratio = 1 + float(np.nanmedian(misfit))
        require(
            1 / _OTHER_UNIT < ratio < _OTHER_UNIT,
            f"the vp0 of model= is {ratio:.3g} times that of background=; state the unit of both",
        )
    steps = np.diff(measured.bases, axis=1, prepend=0) / depth.d
    tally(
        ((steps > 0) & (steps < _FEWEST_STEPS))[:, measured.known],
        f"layers of model= are thinner than {_FEWEST_STEPS} steps of the grid, and are blurred; give finer depths in axes=",
    )
    judged = np.isfinite(misfit) & (np.median(steps, axis=0) >= _FEWEST_STEPS)
    tally(
        np.abs(misfit[judged]) > _OTHER_SPEED,
        f"layers, over all columns, have a vp0 more than {_OTHER_SPEED:.0%} from the average of background=, which "
        "is kept; were they measured with another background?",
    )
    tally(measured.bases[:, -1] > depth.last + depth.d, "locations of model= reach below the grid, and are cut there")
