"""Which columns of a model lie under each gather, and the weight of each."""

from dataclasses import dataclass

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, count_of, shape_of
from azaniso.data.errors import AzanisoError, require, tally, warn
from azaniso.numerics.grids import brackets
from azaniso.survey.locations import describe_location, location_index
from azaniso.survey.places import Places, shared_coordinates, weights_between

_SYNONYMS = {"cdpx": "x", "easting": "x", "cdpy": "y", "northing": "y", "cmp": "cdp", "bin": "cdp"}
_ALONG_A_LINE = ("x", "midpoint", "distance", "lateral", "position")
_NUMBERED = ("cdp", "inline", "crossline", "sector")
_NAMED = (*_ALONG_A_LINE, "y", *_NUMBERED)
# A float32 header moves a coordinate by less than this share of a step; nobody places a gather there on purpose.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Placement:
    """(corner, gather) numbers of the model's columns, and their weights."""

    index: Array
    weight: Array

    def at(self, gathers: slice) -> "Placement":
        return Placement(self.index[:, gathers], self.weight[:, gathers])


def kind_of(label: str) -> str:
    """What an axis or a column measures, however it is spelt; empty if its name does not say."""
    name = columns.canonical(label)
    name = name if name in columns.LOCATION_COLUMNS else name.replace("_", "")
    name = _SYNONYMS.get(name, name)
    return name if name in _NAMED else ""


def is_measured(axis: Axis) -> bool:
    """Whether an axis is a distance, rather than a count."""
    return units.is_length(axis.unit) or kind_of(axis.label) in (*_ALONG_A_LINE, "y")


def _is_list(axis: Axis) -> bool:
    """Whether an axis only numbers its entries."""
    if columns.canonical(axis.label) in ("location", "trace"):
        return True
    return not (kind_of(axis.label) or axis.unit) and (axis.o, axis.d) == (0, 1)


@dataclass(frozen=True)
class _Coordinate:
    kind: str
    values: Array  # one for each gather
    unit: str
    measured: bool


def _coordinates(data: Places) -> list[_Coordinate]:
    """Those on the axes, in order, and then those in columns."""
    found = []
    for k, axis in enumerate(data.axes):
        if not _is_list(axis):
            values = np.broadcast_to(axis.values.reshape([-1] + [1] * k), shape_of(data.axes)).ravel()
            unit = axis.unit if units.is_length(axis.unit) else data.unit
            found.append(_Coordinate(kind_of(axis.label), values, unit, is_measured(axis)))
    for name, values in data.columns.items():
        if kind_of(name) and np.isfinite(values).all():
            found.append(_Coordinate(kind_of(name), values, data.unit, kind_of(name) not in _NUMBERED))
    return found


def _twin(axis: Axis, position: int, model: Places, offered: list[_Coordinate]) -> _Coordinate | None:
    """The coordinate of the data that an axis of the model runs along: by name, or else by its place in the file."""
    kind = kind_of(axis.label)
    if named := [coordinate for coordinate in offered if kind and coordinate.kind == kind]:
        return named[0]
    if _is_list(axis) or position >= len(offered):
        return None
    other = offered[position]
    if other.kind and other.kind in (kind_of(own.label) for own in model.axes):
        return None
    if kind and other.kind:
        is_line = count_of(model.axes) == axis.n
        return other if is_line and kind in _ALONG_A_LINE and other.kind in _ALONG_A_LINE else None
    clash = (kind in _NUMBERED and other.measured) or (other.kind in _NUMBERED and is_measured(axis))
    return None if clash else other


def _is_guess(axis: Axis, twin: _Coordinate) -> bool:
    """Whether two coordinates were paired although their names leave room for doubt."""
    kinds = {kind_of(axis.label), twin.kind}
    # sfazmigrate measures Distance along an oblique line, from its start.
    return len(kinds) > 1 and ("distance" in kinds or not (is_measured(axis) and twin.measured))


def points_on(model: Places, data: Places, what: str) -> list[Array] | None:
    """Where each gather lies along each axis of the model, in that axis's terms; None if the data do not say."""
    offered = _coordinates(data)
    points = []
    for position, axis in enumerate(model.axes):
        if axis.n == 1:
            points.append(np.full(data.count, axis.o))
            continue
        twin = _twin(axis, position, model, offered)
        if twin is None:
            return None
        if _is_guess(axis, twin):
            own = axis.label or f"location axis {position + 1}"
            warn(f"{own} of {what} is taken to be {twin.kind or 'that'} of the data; label both alike if it is")
        own_unit = axis.unit if units.is_length(axis.unit) else model.unit
        is_length = twin.measured or is_measured(axis)
        points.append(twin.values * (units.length_factor(twin.unit, own_unit) if is_length else 1.0))
    return points


def between_nodes(axes: tuple[Axis, ...], points: list[Array]) -> Placement:
    """Linear along each axis, and level beyond its ends."""
    index = np.zeros((1, len(points[0])), dtype=int)
    weight = np.ones(index.shape)
    stride = 1
    for axis, along in zip(axes, points, strict=True):
        below, above, share = brackets(axis, along)
        share = np.where(np.abs(share - np.rint(share)) < _ROUNDING, np.rint(share), share)
        index = np.concatenate([index + stride * below, index + stride * above])
        weight = np.concatenate([weight * (1 - share), weight * share])
        stride *= axis.n
    used = weight.any(axis=1)
    return Placement(index[used], weight[used])


def _extent(axes: tuple[Axis, ...]) -> str:
    spans = [
        f"{axis.label or f'unlabelled axis {k}'} {axis.o:.10g} to {axis.last:.10g} {axis.unit}".strip()
        for k, axis in enumerate(axes, 2)
    ]
    return ", ".join(spans) or "one unnamed location"


def _report_outside(model: Places, data: Places, points: list[Array], what: str, subject: str) -> None:
    """A node stands for its cell, so a gather is outside from half a step past the last."""
    outside = np.zeros(data.count, dtype=bool)
    for axis, along in zip(model.axes, points, strict=True):
        middle = (axis.o + axis.last) / 2
        outside |= np.abs(along - middle) > abs(axis.d) * (axis.n / 2 + _ROUNDING)
    require(
        not outside.all(),
        f"all {subject} lie outside {what}: it covers {_extent(model.axes)}, and they {_extent(data.axes)}; "
        "check o, d and unit of both",
    )
    _name_outside(outside, data, f"{subject} lie outside {what} ({_extent(model.axes)}) and take its edge")


def _name_outside(outside: Array, data: Places, message: str) -> None:
    if outside.any():
        first, last = (describe_location(gather, data.axes) for gather in np.flatnonzero(outside)[[0, -1]])
        which = first if first == last else f" the first{first} and the last{last}"
        tally(outside, f"{message}:{which}")


def _in_order(model: Places, data: Places, what: str) -> Placement:
    """Without coordinates in common, a model must have a column for each gather."""
    own, other = ([axis for axis in places.axes if axis.n > 1] for places in (model, data))
    is_listed = any(map(_is_list, (*own, *other)))
    fits = [axis.n for axis in own] == [axis.n for axis in other] or (is_listed and min(len(own), len(other)) == 1)
    refusal = (
        f"{what} ({_extent(model.axes)}) cannot be placed under the data ({_extent(data.axes)}); "
        "give both the same kind of location axes, with sfput or sfazsegy xy=y"
    )
    require(fits, refusal)
    require(
        not any(columns.canonical(axis.label) == "trace" for axis in own) or all(map(_is_list, other)),
        f"{what} is a list of traces, which does not say where they lie; read it with sfazsegy cube=y",
    )
    try:
        index = location_index(model.axes, data.axes, what)
    except AzanisoError:
        raise AzanisoError(refusal) from None
    if not all(map(_is_list, (*own, *other))):
        warn(f"{what} ({_extent(model.axes)}) and the data ({_extent(data.axes)}) are matched in order, not by place")
    return Placement(index[None], np.ones((1, len(index))))


def placement(model: Places, data: Places, what: str, subject: str = "gathers") -> Placement:
    """The columns of a model under each location of the data."""
    if model.count == 1:
        return Placement(np.zeros((1, data.count), dtype=int), np.ones((1, data.count)))
    for axis in model.axes:
        require(axis.d != 0 or axis.n == 1, f"the {axis.label or 'location'} step of {what} is 0; set it with sfput")
    if (points := points_on(model, data, what)) is not None:
        _report_outside(model, data, points, what, subject)
        return between_nodes(model.axes, points)
    if model.columns and (shared := shared_coordinates(model, data)) is not None:
        index, weight = weights_between(model, data, what)
        known, wanted = shared
        margin = _ROUNDING * np.ptp(known, axis=0).max()
        outside = ((wanted < known.min(axis=0) - margin) | (wanted > known.max(axis=0) + margin)).any(axis=1)
        _name_outside(outside, data, f"{subject} lie outside {what} and take its nearest values")
        return Placement(index.T, weight.T)
    return _in_order(model, data, what)
