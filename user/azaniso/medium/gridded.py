"""Gridded models: tables whose first axis is depth, and whose others are x and y."""

from dataclasses import replace

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, count_of, padded, regular_axis, shape_of
from azaniso.data.errors import require, require_choice, require_positive
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory
from azaniso.medium.background_volume import depth_first, is_depth, velocity_table
from azaniso.medium.layers import check_names, layer_parameters, missing_values, refuse_faults
from azaniso.medium.stiffness import faults
from azaniso.medium.tensor import TILTED
from azaniso.numerics.grids import Field, resampled
from azaniso.survey.locations import by_location

_COUNTED = ("cdp", "cmp", "bin", "location", "inline", "crossline", "trace")


def is_gridded(table: Table) -> bool:
    return table.axes[0].label == "Depth"


def from_rows(table: Table, what: str) -> Table:
    """A gridded model that came as text, with a row for each node, or transposed, on its axes. Any other as it is."""
    if not is_gridded(table) and "thickness" not in table and any(map(is_depth, table.axes)):
        turned = {name: depth_first(Volume(table[name], table.axes), what) for name in table}
        return Table({name: part.data for name, part in turned.items()}, next(iter(turned.values())).axes, table.unit)
    if is_gridded(table) or "thickness" in table or "depth" not in table:
        return table
    depths, number = np.unique(table["depth"], return_inverse=True)
    depth = regular_axis(depths, "Depth", table.unit)
    require(depth, f"the depths of {what} are uneven; give a regular grid, or layers with a thickness")
    assert depth is not None
    grid = by_location(table.assign(layer=number), "Depth", what)
    return Table({name: grid[name] for name in grid if name != "depth"}, (depth, *grid.axes[1:]), table.unit)


def length_axis(axis: Axis, label: str, unit: str, what: str, cdp_step: float | None = None) -> Axis:
    """An axis in `unit`. One that counts CDPs puts each at its number times `cdp_step`."""
    if columns.canonical(axis.label) in _COUNTED and not units.is_length(axis.unit):
        require(cdp_step or axis.n == 1, f"{what} counts {axis.label}s; give their spacing as dcdp=, or axes in length")
        factor = cdp_step or 0.0
    else:
        require(
            not axis.unit or units.is_length(axis.unit),
            f'the {label} axis of {what} is in "{axis.unit}", and must be a length',
        )
        factor = units.length_factor(axis.unit, unit)
    require(axis.d > 0 or axis.n == 1, f"the {label} axis of {what} must increase; reverse it")
    return Axis(axis.n, axis.o * factor, axis.d * factor or 1.0, label, unit)


def map_axes(axes: tuple[Axis, ...], unit: str, what: str, cdp_step: float | None = None) -> tuple[Axis, Axis]:
    """Location axes as x and y."""
    require(count_of(axes[2:]) == 1, f"{what} has {len(axes)} location axes, and may have x and y")
    first, second = padded(axes, 2)[:2]
    if first.label.lower() in ("y", "cdpy"):
        require(second.n == 1, f"{what} has y before x; transpose it")
        first, second = second, first
    return length_axis(first, "X", unit, what, cdp_step), length_axis(second, "Y", unit, what, cdp_step)


def tilted_parameters(table: Table, what: str) -> dict[str, Array]:
    """Every parameter of a tilted medium as (location, row), with the defaults filled in."""
    need_columns(table, what, "vp0")
    return layer_parameters(table, what) | {name: rows_of(table, name, 0.0) for name in ("tilt", "tilt_azimuth")}


def checked_parameters(table: Table, what: str) -> dict[str, Array]:
    """`tilted_parameters` of a medium that can exist."""
    values = tilted_parameters(table, what)
    refuse_faults([*missing_values(values), *faults(values)], what, table.axes)
    return values


def upright(grid: Table) -> Table:
    """The same nodes, with every axis increasing and x before y."""
    values = dict(grid.columns)
    axes = list(grid.axes)
    for k, axis in enumerate(grid.axes):
        if axis.d < 0:
            values = {name: np.flip(column, -1 - k) for name, column in values.items()}
            axes[k] = replace(axis, o=axis.last, d=-axis.d)
    if len(axes) == 3 and axes[1].label.lower() in ("y", "cdpy"):
        values = {name: column.swapaxes(0, 1) for name, column in values.items()}
        axes[1:] = axes[:0:-1]
    return Table(values, axes, grid.unit)


def as_grid(model: Field, what: str) -> Table:
    """A number or a volume is the velocity of an isotropic model."""
    if isinstance(model, Table):
        model = from_rows(model, what)
        require(is_gridded(model), f"{what} must be a gridded model, with depth as its first axis; sfazgrid makes one")
        check_names(model, what)
        return upright(model)
    if not isinstance(model, Volume):
        return Table({"vp0": model}, (Axis(1, label="Depth"),))
    return upright(velocity_table(model, what, strict=False))


def _own_grid(name: str, volume: Volume) -> Table:
    """The volume of one parameter as a gridded model."""
    if name in ("vp0", "vs0"):
        grid = velocity_table(volume, f"{name}=", strict=False)
        return upright(Table({name: grid["vp0"]}, grid.axes, grid.unit))
    volume = depth_first(volume, f"{name}=")
    unit = next((axis.unit for axis in volume.axes if units.is_length(axis.unit)), "")
    return upright(Table({name: volume.data}, volume.axes, unit))


def _regridded(model: Table, name: str, axes: tuple[Axis, ...]) -> Array:
    """A direction is interpolated as one, since 179 and 1 degrees are neighbours."""
    if name not in columns.DIRECTIONS:
        return resampled(model, name, axes)
    scale = 2 * np.pi / columns.DIRECTIONS[name]
    sine, cosine = (resampled(Volume(f(model[name] * scale), model.axes), name, axes) for f in (np.sin, np.cos))
    return np.arctan2(sine, cosine) / scale % columns.DIRECTIONS[name]


def gridded_model(
    model: Table | None = None, *, axes: tuple[Axis, ...] = (), background: Field | None = None, **parameters: Field
) -> Table:
    """A gridded model from numbers and (depth, x, y) volumes, which add to or replace the columns of `model`.

    Parameters
    ----------
    model : a gridded model or, with `background`, a layer table at any locations.
    axes : depth, x and y; by default those of the background, of the model, or of the first volume.
    background : what the layers were measured over: a gridded model, a velocity volume, a layer table or a number.
        The result has its vp0 at each node, and the anisotropy and vs0 / vp0 of the layer there. Flagged layers are
        filled from their neighbours. Below the last base the background's own values hold.
    parameters : those of a layer table, and `tilt` and `tilt_azimuth`: the layering dips by `tilt` toward
        `tilt_azimuth`, in degrees. `delta`, `eps` and `gamma` set both planes.
    """
    if background is not None:
        from azaniso.medium.background_update import layers_on_background

        require(model is not None, "background= needs model=, the layer table to put on its grid; give it")
        assert model is not None
        model = layers_on_background(model, background, axes)
        if not parameters:
            checked_parameters(model, "the model")
            return model
        axes = ()
    model = model and as_grid(model, "model=")
    grids = [
        as_grid(field, f"{name}=") if isinstance(field, Table) else _own_grid(name, field)
        for name, field in {"model": model, **parameters}.items()
        if isinstance(field, Volume | Table)
    ]
    require(axes or grids, "no parameter is a grid; give nz= and dz=")
    unit = next(
        (found for found in (*(grid.unit for grid in grids), *(axis.unit for axis in axes)) if units.is_length(found)),
        "",
    )
    axes = (length_axis((axes or grids[0].axes)[0], "Depth", unit, "the grid"), *(axes or grids[0].axes)[1:])
    for axis in axes:
        require_positive(n=axis.n, d=axis.d if axis.n > 1 else None)
    require_memory(200.0 * count_of(axes), "the model")
    values = (
        {name: _regridded(model, name, axes) for name in model if name in (*TILTED, "delta", "eps", "gamma")}
        if model
        else {}
    )
    for name, field in parameters.items():
        require_choice("a parameter", name, *TILTED, "delta", "eps", "gamma")
        both = name.rstrip("12")
        if both != name and both in values:
            values[both + "1"] = values[both + "2"] = values.pop(both)
        for plane in ("1", "2", "3") * (both == name):
            values.pop(name + plane, None)
        own = _own_grid(name, field) if isinstance(field, Volume) else field
        values[name] = _regridded(own, name, axes) if isinstance(own, Table) else np.full(shape_of(axes), own)
    need_columns(table := Table(values or {"none": np.zeros(1)}, axes, unit), "the model", "vp0")
    checked_parameters(table, "the model")
    return table
