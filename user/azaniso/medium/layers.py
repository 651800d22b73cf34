"""A stack of flat layers at each location, checked and ready for the kernels."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis
from azaniso.data.errors import AzanisoError, require, warn
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.medium import harmonics
from azaniso.medium.stiffness import C33, C55, PARAMETERS, faults, stiffness
from azaniso.survey.locations import by_location, describe_location

BOTH_PLANES = ("delta", "eps", "gamma")
_MOST_NAMED_LAYERS = 32  # nobody picks more horizons than this


@dataclass(frozen=True)
class Layers:
    """`thickness` is (location, layer) and `stiffness` (location, layer, 11). Both are NaN in a flagged layer."""

    thickness: Array
    stiffness: Array
    from_grid: bool = False  # then most interfaces are only steps of the sampling

    def at(self, index: Array | slice) -> "Layers":
        return Layers(self.thickness[index], self.stiffness[index], self.from_grid)

    @cached_property
    def vp0(self) -> Array:
        return np.sqrt(self.stiffness[..., C33])

    @cached_property
    def shear_ratio(self) -> Array:
        """(vs0 / vp0)²."""
        return self.stiffness[..., C55] / self.stiffness[..., C33]

    @cached_property
    def coefficients(self) -> Array:
        return harmonics.of_stiffness(self.stiffness)

    @cached_property
    def interval_times(self) -> Array:
        return 2 * self.thickness / self.vp0

    @property
    def is_fine(self) -> bool:
        """Whether the layers sample a medium, rather than stand for its geology one by one."""
        return self.from_grid or self.thickness.shape[1] > _MOST_NAMED_LAYERS

    def overlap(self, top: Array, base: Array) -> Array:
        """The two-way time that each layer spends between two times; the last layer continues downward."""
        ends = np.cumsum(self.interval_times, axis=-1)
        starts = ends - self.interval_times
        ends[:, -1] = np.inf
        return np.maximum(np.minimum(ends, base[:, None]) - np.maximum(starts, top[:, None]), 0)

    def average(self, values: Array, top: Array, base: Array) -> Array:
        """The time average of (location, layer, ...) values between two times."""
        share = self.overlap(top, base)
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.einsum("il,il...->i...", share / share.sum(axis=1, keepdims=True), values)


def layer_parameters(table: Table, what: str) -> dict[str, Array]:
    """Every one of Tsvankin's parameters as (location, layer), with the defaults filled in."""
    values = {name: rows_of(table, name, 0.0) for name in PARAMETERS}
    for both in (name for name in BOTH_PLANES if name in table):
        for plane in (both + "1", both + "2"):
            require(plane not in table, f"{what} has both {both} and {plane}; keep one")
            values[plane] = rows_of(table, both)
    return values


def check_names(table: Table, what: str) -> None:
    for name in table:
        if name in ("eta", "eta1", "eta2"):
            require({"eps", "eps1", "eps2"} & set(table), f"{what} gives {name}; give eps = eta (1 + 2 delta) + delta")
        if columns.is_known(name):
            continue
        absent = [known for known in ("thickness", *PARAMETERS, *BOTH_PLANES) if known not in table]
        if similar := difflib.get_close_matches(name, absent, n=1, cutoff=0.75):
            raise AzanisoError(f"{what} has a column {name}; did you mean {similar[0]}?")
    if unused := [name for name in table if not columns.is_known(name)]:
        warn(f"{what}: ignored {', '.join(unused)}, which a layer does not have")


def layer_table(table: Table, what: str) -> Table:
    table = by_location(table, "Layer", what)
    check_names(table, what)
    need_columns(table, what, "thickness", "vp0")
    return table


def missing_values(values: Mapping[str, Array]) -> list[tuple[Array, str]]:
    """Where each parameter has no value, in the form of `faults`."""
    return [(~np.isfinite(column), f"{name} is missing or NaN") for name, column in values.items()]


def refuse_faults(
    found: Iterable[tuple[Array, str]],
    what: str,
    axes: Sequence[Axis],
    ignored: Array | bool = False,
    numbers: Array | None = None,
) -> None:
    """Refuse the first of some (location, row) faults. The first of the `axes` is the layer or the depth.

    `numbers` are those of the locations on the other axes, where only some of them were checked.
    """
    for bad, cause in found:
        if len(places := np.argwhere(bad & np.logical_not(ignored))):
            location, row = places[0]
            level = f"depth {axes[0].values[row]:g}" if axes[0].label == "Depth" else f"layer {row + 1}"
            place = describe_location(location if numbers is None else numbers[location], axes[1:])
            raise AzanisoError(f"{level} of {what}{place} is impossible: {cause}; correct it")


def layers_of(table: Table, what: str, open_ended: bool = False, flagged_ok: bool = False) -> Layers:
    """Check a table from `layer_table`. The last layer of an `open_ended` one needs no thickness."""
    values = layer_parameters(table, what)
    require(
        not rows_of(table, "tilt", 0.0).any(),
        f"{what} has a tilt, and flat layers have none; use sfazrays or sfazmigrate",
    )
    if np.nan_to_num(rows_of(table, "gradient", 0.0)).any():
        warn(f"{what}: each layer is taken as uniform, without its gradient; sfazgrid makes a grid that follows it")
    thickness = rows_of(table, "thickness").copy()
    if open_ended:
        thickness[:, -1] = np.where((thickness[:, -1] > 0) & np.isfinite(thickness[:, -1]), thickness[:, -1], 0.0)
    flagged = (rows_of(table, "flag", 0.0) > 0) & flagged_ok
    missing = missing_values({"thickness": thickness, **values})
    refuse_faults([*missing, (thickness < 0, "thickness is negative"), *faults(values)], what, table.axes, flagged)
    layers = Layers(np.where(flagged, np.nan, thickness), np.where(flagged[..., None], np.nan, stiffness(values)))
    closed = slice(None, -1 if open_ended else None)
    total = np.nansum(layers.thickness[:, closed], axis=1).max()
    if total > 0:
        speed = float(np.nanmean(layers.vp0))
        # The known part of a background may be one thin layer; only the deep end can be judged there.
        units.require_same_scale(max(total, speed / 2) if open_ended else total, speed, f"thickness and vp0 of {what}")
    return layers
