"""Where the locations of a survey are, and values carried from some places to others."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, block_axis, count_of, shape_of
from azaniso.data.errors import AzanisoError, require
from azaniso.data.table import Table
from azaniso.survey.locations import axis_names, location_columns, location_index

_ALONG_A_LINE = ("bin", "cdp", "cmp", "location")


@dataclass(frozen=True)
class Places:
    """Location axes, and any coordinates that the axes do not give, with one entry for each location."""

    axes: tuple[Axis, ...] = ()
    columns: Mapping[str, Array] = field(default_factory=dict)
    unit: str = ""

    @property
    def count(self) -> int:
        return count_of(self.axes)

    def coordinates(self) -> dict[str, Array]:
        """By name, with map coordinates as x and y whichever way they came."""
        found = {}
        for k, (name, axis) in enumerate(
            zip(axis_names((Axis(1, label="Row"), *self.axes))[1:], self.axes, strict=True)
        ):
            scale = units.length_factor(axis.unit, self.unit) if units.is_length(axis.unit) else 1.0
            found[name] = np.broadcast_to(scale * axis.values.reshape([-1] + [1] * k), shape_of(self.axes)).ravel()
        found |= self.columns
        return {{"cdpx": "x", "cdpy": "y"}.get(name, name): values for name, values in found.items()}

    def span(self, span: range) -> "Places":
        part = {name: values[span.start : span.stop] for name, values in self.columns.items()}
        return Places((block_axis(span),), part, self.unit)

    def table(self, values: Mapping[str, Array], rows: Axis) -> Table:
        """(location, row) columns at these places."""
        merged = {**{name: column[:, None] for name, column in self.columns.items()}, **values}
        shape = (self.count, rows.n)
        return Table(
            {name: np.broadcast_to(column, shape) for name, column in merged.items()}, (rows, *self.axes), self.unit
        )


def places_of(table: Table) -> Places:
    """Of a table that is grouped by location."""
    return Places(table.axes[1:], {name: values[:, 0] for name, values in location_columns(table).items()}, table.unit)


def shared_coordinates(source: Places, target: Places) -> tuple[Array, Array] | None:
    """(location, 1 or 2) coordinates of both in the same terms, or None if they have none."""
    have, want = source.coordinates(), target.coordinates()
    scale = units.length_factor(source.unit, target.unit)
    for group in (("crossline", "inline"), ("bin",), ("cdp",), ("cmp",), ("x", "y"), ("midpoint",), ("distance",)):
        names = [name for name in group if name in have and name in want]
        if names and np.isfinite([want[name] for name in names]).any():
            factor = scale ** columns.dimension(names[0]).length
            return np.stack([have[name] * factor for name in names], -1), np.stack([want[name] for name in names], -1)
    own, other = ([values for name, values in found.items() if name in _ALONG_A_LINE] for found in (have, want))
    if (
        own
        and other
        and len(source.axes) == len(target.axes) == 1
        and "location" not in set(have) - set(source.columns) - set(want)
    ):
        return own[-1][:, None], other[-1][:, None]
    return None


def blend_weights(known: Array, wanted: Array) -> tuple[Array, Array]:
    """(point, 3) indices into `known` and weights: linear between points, and level beyond them."""
    index, weight = np.zeros((len(wanted), 3), dtype=int), np.zeros((len(wanted), 3))
    centre = known.mean(axis=0)
    known, wanted = known - centre, np.nan_to_num(wanted - centre)
    _, sizes, directions = np.linalg.svd(known[:: max(1, len(known) // 5000)], full_matrices=False)
    if len(known) < 3 or len(sizes) == 1 or sizes[1] < 1e-3 * sizes[0]:
        order = np.argsort(known @ directions[0])
        position = np.interp(wanted @ directions[0], known[order] @ directions[0], np.arange(len(known)))
        below = position.astype(int)
        index[:, 0], index[:, 1] = order[below], order[np.minimum(below + 1, len(known) - 1)]
        weight[:, 0], weight[:, 1] = 1 - (position - below), position - below
    else:
        from scipy.spatial import Delaunay, KDTree

        distance, index[:, 0] = KDTree(known).query(wanted)
        weight[:, 0] = 1
        between = np.flatnonzero(distance > 1e-9 * np.ptp(known))
        if len(between):
            mesh = Delaunay(known)
            cell = mesh.find_simplex(wanted[between])
            between, cell = between[cell >= 0], cell[cell >= 0]
            first_two = np.einsum("nij,nj->ni", mesh.transform[cell, :2], wanted[between] - mesh.transform[cell, 2])
            index[between], weight[between] = (
                mesh.simplices[cell],
                np.column_stack([first_two, 1 - first_two.sum(axis=1)]),
            )
    return index, np.where(weight > 1e-9, weight, 0.0)


def weights_between(source: Places, target: Places, what: str, usable: Array | None = None) -> tuple[Array, Array]:
    """`blend_weights` from the `usable` ones of some places to others, which need not be the same."""
    kept = np.arange(source.count) if usable is None else np.flatnonzero(usable)
    require(len(kept), f"{what} has no values; give some")
    shared = shared_coordinates(source, target) if source.count > 1 else None
    if shared is None:
        # Without coordinates in common, each place must have its own twin; the gaps are then filled in order.
        shared = (
            np.arange(source.count, dtype=float)[:, None],
            location_index(source.axes, target.axes, what)[:, None] * 1.0,
        )
    known, wanted = shared
    kept = kept[np.isfinite(known[kept]).all(axis=1)]
    low, high = np.nanmin(wanted, axis=0), np.nanmax(wanted, axis=0)
    margin = np.maximum(np.nanmax(known, axis=0) - np.nanmin(known, axis=0), high - low) + 1e-9
    if (
        source.count > 1
        and ((np.nanmin(known, axis=0) > high + margin) | (np.nanmax(known, axis=0) < low - margin)).any()
    ):
        raise AzanisoError(
            f"{what} lies at {np.nanmin(known, axis=0)} to {np.nanmax(known, axis=0)}, far from the data at {low} to {high}; check its coordinates"
        )
    index, weight = blend_weights(known[kept], wanted)
    return kept[index], weight


def blended(values: Array, index: Array, weight: Array) -> Array:
    """(location, ...) values under `blend_weights`."""
    weight = weight.reshape(weight.shape + (1,) * (values.ndim - 1))
    return sum(
        np.where(weight[:, k] > 0, weight[:, k] * values[index[:, k]], 0)
        for k in range(3)
        if k == 0 or weight[:, k].any()
    )  # type: ignore[return-value]
