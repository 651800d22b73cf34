"""The flat layers under each gather, from a background of any form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, block_axis
from azaniso.data.errors import collecting, relay, require, tally, warn
from azaniso.data.streams import Source
from azaniso.data.table import Table, rows_of
from azaniso.data.volume import Volume
from azaniso.medium import background_limits as limits
from azaniso.medium.background_blend import blended_media
from azaniso.medium.background_layers import joined_layers, layers_of_nodes
from azaniso.medium.background_model import Model, model_of
from azaniso.medium.gridded import is_gridded, tilted_parameters
from azaniso.medium.layers import Layers, layers_of, missing_values, refuse_faults
from azaniso.medium.stiffness import faults
from azaniso.numerics.interpolation import Weights
from azaniso.survey.locations import location_index
from azaniso.survey.matching import match_model
from azaniso.survey.places import Places

_FASTEST_ROCK = 8500.0  # m/s, that of the upper mantle
# Four corners of twelve parameters in double precision, and their mean, stiffness and working layers.
_SAMPLES_PER_NODE = 100
_NODES_AT_ONCE = 1 << 16  # about 100 MB of corners and their parameters


@dataclass(frozen=True)
class Sampled:
    """A background under a block of gathers."""

    table: Table  # on (depth or layer, gather)
    uneven_from: Array  # for each gather, the depth from which the model changes too much within the spread

    @property
    def unit(self) -> str:
        return self.table.unit


# A number, a velocity volume, a gridded model or a layer table; or what `map_blocks` hands a block of one.
Background = float | Volume | Table | Source | Sampled


def unit_of(background: Background) -> str:
    """The unit of length that a background states, if any."""
    if isinstance(background, Volume | Source):
        return model_of(background, "background=").unit
    return getattr(background, "unit", "")


@dataclass(frozen=True)
class Placed:
    """A model under the gathers of a survey. `points` are their coordinates on its axes, where they have any."""

    model: Model
    weights: Weights
    points: list[Array] | None
    flagged_ok: bool

    def table_for(self, span: range) -> Table:
        """The model under these gathers, on (depth or layer, gather)."""
        weights = self.weights.at(slice(span.start, span.stop))
        # A corner without weight must not bring in a column that no gather needs, for it may hold no values.
        corners = np.where(weights.weight > 0, weights.known, weights.heaviest()[:, None]).T
        numbers, position = np.unique(corners, return_inverse=True)
        position = position.reshape(corners.shape)  # (corner, gather), among the columns that are read
        columns = self.model.columns(numbers)
        values = self._checked(columns, numbers)
        if len(position) == 1:
            values = {name: column[position[0]] for name, column in values.items()}
        else:
            at_corners = {name: column[position] for name, column in values.items()}
            values = _blended(at_corners, weights.weight.T[..., None])
        axes = (columns.axes[0], block_axis(span))
        return Table(values, axes, columns.unit)

    def for_span(self, span: range) -> Sampled:
        table = self.table_for(span)
        uneven = np.full(len(span), np.inf)
        if self.points and self.model.places.count > 1 and is_gridded(table):
            uneven = limits.uneven_from(self.model, [along[span.start : span.stop] for along in self.points])
        return Sampled(table, uneven)

    def _checked(self, columns: Table, numbers: Array) -> dict[str, Array]:
        """The parameters that the model has or implies, as (column, row)."""
        what = self.model.what
        values = tilted_parameters(columns, what) if set(columns) != {"vp0"} else {"vp0": columns["vp0"]}
        flagged = (rows_of(columns, "flag", 0.0) > 0) & self.flagged_ok
        if not is_gridded(columns):  # `layers_of` checks layers
            kept = {name: columns[name] for name in ("thickness", "flag", "gradient") if name in columns}
            return values | kept
        impossible = faults(values) if len(values) > 1 else [(values["vp0"] <= 0, "vp0 is not positive")]
        axes = (columns.axes[0], *self.model.places.axes)
        refuse_faults([*missing_values(values), *impossible], what, axes, flagged, numbers)
        return values | {"vp0": np.where(flagged, np.nan, values["vp0"])}


def _blended(corners: Mapping[str, Array], weight: Array) -> dict[str, Array]:
    """(corner, gather, row) values, weighted."""
    if "azimuth" in corners:
        return blended_media(corners, weight)
    return {name: (weight * column).sum(axis=0) for name, column in corners.items()}


def placed(model: Model, data: Places, flagged_ok: bool = False, subject: str = "gathers") -> Placed:
    """Find the model's columns under the data, and say which gathers lie outside it."""
    match = match_model(model.places, data, model.what, subject)
    return Placed(model, match.model_weights(), match.points_on_grid(), flagged_ok)


@dataclass(frozen=True)
class UnderSurvey:
    """A background for `per_location` of `map_blocks`. The work on a block receives what `layers_at` takes."""

    everywhere: Background | None  # one stack of layers, which serves every block as it is
    placed: Placed | None  # or else the model under each gather
    cost: int

    def for_span(self, span: range) -> Background | None:
        return self.placed.for_span(span) if self.placed else self.everywhere


def under_survey(background: Background, what: str, places: Places, flagged_ok: bool = False) -> UnderSurvey:
    """Place the background that a caller gave as `what` under the gathers of a survey."""
    assert not isinstance(background, Sampled)
    model = model_of(background, what)
    cost = _SAMPLES_PER_NODE * model.first.axes[0].n
    if model.places.count == 1 and not is_gridded(model.first):
        return UnderSurvey(background.read() if isinstance(background, Source) else background, None, cost)
    return UnderSurvey(None, placed(model, places, flagged_ok), cost)


def _grid_layers(sampled: Sampled, what: str, unit: str, reach: float | None) -> Layers:
    scale = units.length_factor(sampled.unit, unit)
    grid = sampled.table.to_unit(unit)
    depth = replace(grid.axes[0], o=scale * grid.axes[0].o, d=scale * grid.axes[0].d)
    values = tilted_parameters(grid, what)
    if depth.n > 1 and np.isfinite(values["vp0"]).any():
        require(
            depth.last > 0, f"{what} lies above the surface, at depths {depth.o:g} to {depth.last:g}; check o and d"
        )
        units.require_same_scale(depth.last, float(np.nanmean(values["vp0"])), f"the depths and velocities of {what}")
        _report_extent(depth, what, reach)
        if grid.unit and np.nanmax(values["vp0"]) * units.length_factor(grid.unit, "m") > _FASTEST_ROCK:
            warn(f"{what} is faster in places than any rock, in {grid.unit}/s; if it is in ft/s, state unit=ft/s")
    if reach:
        tally(
            scale * sampled.uneven_from <= reach,
            f"gathers lie where {what} changes by over {limits.LATERAL_CHANGE:.0%} within the spread, which flat "
            "layers do not follow; check them by migrating again, or use sfaztomo",
        )
        tally(
            limits.tilted_from(values, depth) <= reach,
            f"gathers lie where the tilt of {what} changes the NMO velocity, which flat layers leave out; "
            "check them by migrating again, or use sfaztomo",
        )
    return layers_of_nodes({name: column for name, column in values.items() if not name.startswith("tilt")}, depth)


def _report_extent(depth: Axis, what: str, reach: float | None) -> None:
    if depth.o > depth.d:
        warn(f"{what} begins at depth {depth.o:g}; its first values hold from the surface, at depth 0")
    if depth.o <= -depth.d:
        warn(f"{what} begins at depth {depth.o:g}; the surface is at depth 0, and what lies above is left out")
    if reach and reach > depth.last + depth.d:
        warn(f"{what} ends at depth {depth.last:g}, above the end of the data; its last values continue downward")


def _sampled_layers(sampled: Sampled, what: str, unit: str, reach: float | None, flagged_ok: bool) -> Layers:
    if is_gridded(sampled.table):
        layers = _grid_layers(sampled, what, unit, reach)
    else:
        layers = layers_of(sampled.table.to_unit(unit), what, open_ended=True, flagged_ok=flagged_ok)
    if reach and np.isfinite(layers.vp0).any():
        units.require_same_scale(reach, float(np.nanmean(layers.vp0)), f"the data and {what}")
    return layers


def column_spans(count: int, rows: int) -> list[range]:
    """Runs of columns that are short enough to be blended at once."""
    size = max(_NODES_AT_ONCE // rows, 1)
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def layers_at(
    background: Background,
    what: str,
    locations: Sequence[Axis] | Places,
    unit: str,
    depth: float | None = None,
    flagged_ok: bool = False,
) -> Layers:
    """A background or a migration model at each location of data whose lengths are in `unit` and reach `depth`.

    A grid may give hundreds of layers, some with no thickness. The last layer continues downward.
    """
    data = locations if isinstance(locations, Places) else Places(tuple(locations), unit=unit)
    if isinstance(background, Sampled):
        index = location_index(background.table.axes[1:], data.axes, what)
        return _sampled_layers(background, what, unit, depth, flagged_ok).at(index)
    model = model_of(background, what)
    with collecting() as remarks:
        match = match_model(model.places, data, what)
        if not is_gridded(model.first) and match.twins is not None:
            # A table whose layers are used as they are is checked whole, so that a fault is named by its own place.
            whole = model.columns(np.arange(model.places.count))
            table = Table(whole.columns, (whole.axes[0], *model.places.axes), whole.unit)
            blocks = [_sampled_layers(Sampled(table, np.zeros(0)), what, unit, depth, flagged_ok)]
            index = match.twins
        else:
            count = data.count if model.places.count > 1 else 1
            under = Placed(model, match.model_weights(), match.points_on_grid(), flagged_ok)
            blocks = [
                _sampled_layers(under.for_span(span), what, unit, depth, flagged_ok)
                for span in column_spans(count, model.first.axes[0].n)
            ]
            index = np.arange(data.count) % count
            if count < data.count:  # one column has spoken for all
                remarks.multiply(data.count)
    relay(remarks)
    return joined_layers(blocks).at(index)
