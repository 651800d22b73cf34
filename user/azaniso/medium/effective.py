"""The eight effective parameters of Korkidi et al., and the table that carries them with their errors."""

import itertools
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.columns import DIRECTIONS
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.medium import harmonics
from azaniso.medium.fractures import percent_difference
from azaniso.medium.harmonics import FOURTH, NAMES, POWER
from azaniso.medium.layers import layer_table, layers_of
from azaniso.survey.locations import location_columns

EIGHT = ("v2h", "v2l", "psi2l", "v4bar", "v4h", "v4l", "psi42", "psi44")
_PAIRS = list(itertools.combinations(range(8), 2))

# A fit of moveout holds one row of a `Series` as a vector: t0, the coefficients of V2², and those of the excess
# E = (V4⁴ - V2⁴) / 4 in place of V4⁴. Any further unknowns of the fit follow from `FIT_SERIES.stop`.
FIT_T0 = 0
FIT_SECOND = slice(1, 1 + harmonics.SECOND_TERMS)
FIT_EXCESS = slice(FIT_SECOND.stop, FIT_SECOND.stop + harmonics.FOURTH_TERMS)
FIT_SERIES = slice(FIT_SECOND.start, FIT_EXCESS.stop)


@dataclass(frozen=True)
class Series:
    """`t0` (location, row), `coefficients` (location, row, 8) and, if known, their `covariance` (..., 8, 8)."""

    t0: Array
    coefficients: Array
    covariance: Array | None = None


def _direction(cos: Array, sin: Array, period: float) -> Array:
    angle = np.arctan2(sin, cos) / (2 * np.pi) * period % period
    return np.where(angle > period - 1e-5, 0.0, angle)  # it would round up to the period in a file


def parameters(coefficients: Array) -> dict[str, Array]:
    """The eight, the fast direction `strike` and the percent anisotropy; NaN for a root of a negative number."""
    w20, w22c, w22s, w40, w42c, w42s, w44c, w44s = np.moveaxis(coefficients, -1, 0)
    psi2l = _direction(-w22c, -w22s, 180)
    with np.errstate(invalid="ignore"):
        v2h, v2l = np.sqrt(w20 + np.hypot(w22c, w22s)), np.sqrt(w20 - np.hypot(w22c, w22s))
        return {
            "v2h": v2h,
            "v2l": v2l,
            "psi2l": psi2l,
            "v4bar": w40**0.25,
            "v4h": harmonics.evaluate(coefficients, psi2l + 90)[1] ** 0.25,
            "v4l": harmonics.evaluate(coefficients, psi2l)[1] ** 0.25,
            "psi42": _direction(w42c, w42s, 180),
            "psi44": _direction(w44c, w44s, 90),
            "strike": _direction(w22c, w22s, 180),
            "aniso": percent_difference(v2h, v2l),
        }


def _errors(coefficients: Array, covariance: Array, values: dict[str, Array]) -> dict[str, Array]:
    """Standard errors by linearisation. That of an azimuth stops at the value for a random one."""
    slopes = {name: np.empty(coefficients.shape) for name in values}
    step = 1e-7 * np.abs(coefficients[..., :1]) ** POWER
    for k in range(8):
        for name, moved in parameters(coefficients + step * np.eye(8)[k]).items():
            change, period = moved - values[name], DIRECTIONS.get(name)
            slopes[name][..., k] = ((change + period / 2) % period - period / 2 if period else change) / step[..., k]
    errors, known = {}, np.nan_to_num(covariance)
    for name, slope in slopes.items():
        slope = np.nan_to_num(slope)
        error = np.sqrt(np.abs(np.einsum("...i,...ij,...j->...", slope, known, slope)))
        error = np.minimum(error, DIRECTIONS.get(name, np.inf) / np.sqrt(12))
        errors[f"{name}_std"] = np.where(np.isnan(values[name]), np.nan, error)
    return errors


def series_columns(series: Series, **extra: Array) -> dict[str, Array]:
    """The columns of an effective or a per-layer table: first what people read, then what programs do."""
    values = parameters(series.coefficients)
    result = {"t0": series.t0, **values, **extra}
    if series.covariance is not None:
        result |= _errors(series.coefficients, series.covariance, values)
    result |= {name: series.coefficients[..., k] for k, name in enumerate(NAMES)}
    if series.covariance is not None:
        std = np.sqrt(np.einsum("...ii->...i", series.covariance))
        std = np.where(np.isnan(series.coefficients), np.nan, std)
        result |= {f"{name}_std": std[..., k] for k, name in enumerate(NAMES)}
        scale = np.maximum(std, 1e-150)
        for i, j in _PAIRS:
            result[f"corr_{NAMES[i]}_{NAMES[j]}"] = series.covariance[..., i, j] / (scale[..., i] * scale[..., j])
    return result


def _from_eight(table: Table, what: str) -> Array:
    v2h, v2l, psi2l, v4bar, v4h, v4l, psi42, psi44 = (rows_of(table, name) for name in EIGHT)
    require(not (v2l > v2h).any() and not (v2l <= 0).any(), f"{what} needs 0 < v2l <= v2h; correct it")
    slow = np.radians(psi2l)
    terms = [(v2h**2 + v2l**2) / 2, *((v2l**2 - v2h**2) / 2 * f(2 * slow) for f in (np.cos, np.sin)), v4bar**4]
    for order, psi, along in ((2, psi42, (v4l**4 - v4h**4) / 2), (4, psi44, (v4l**4 + v4h**4) / 2 - v4bar**4)):
        projection = np.cos(order * (np.radians(psi) - slow))
        # Across the term's own axis, v4h and v4l say nothing about its size.
        size = along / np.where(np.abs(projection) < 0.05, np.nan, projection)
        size = np.where(np.abs(along) < 1e-6 * v4bar**4, 0.0, size)
        terms += [size * np.cos(order * np.radians(psi)), size * np.sin(order * np.radians(psi))]
    return np.stack(terms, axis=-1)


def _require_agreement(table: Table, coefficients: Array, what: str) -> None:
    """Someone who edits v2h in a table must not find that the coefficients beside it were used."""
    values = parameters(coefficients)
    defined = np.hypot(coefficients[..., 1], coefficients[..., 2]) > 1e-3 * coefficients[..., 0]
    for name in (name for name in ("v2h", "v2l", "psi2l", "v4bar", "v4h", "v4l") if name in table):
        gap = np.abs(rows_of(table, name) - values[name])
        off = np.abs((gap + 90) % 180 - 90) > 0.6 if name == "psi2l" else gap > 2e-3 * values[name]
        require(
            not (off & (defined | (name in ("v2h", "v2l", "v4bar")))).any(),
            f"{name} in {what} disagrees with the coefficients w20 to w44s; remove those columns to use {name}",
        )


def _covariance(table: Table, coefficients: Array) -> Array | None:
    if "w20_std" in table:
        std = np.stack([rows_of(table, f"{name}_std") for name in NAMES], axis=-1)
    elif "v2h_std" in table:
        second = np.sqrt(2) * rows_of(table, "v2h") * rows_of(table, "v2h_std")
        fourth = 4 * rows_of(table, "v4bar") ** 3 * rows_of(table, "v4bar_std")
        fourth = np.where(np.isnan(fourth), 20 * second * coefficients[..., 0], fourth)
        std = np.stack([second] * 3 + [fourth] * 5, axis=-1)
    else:
        return None
    covariance = np.zeros((*coefficients.shape, 8)) + np.eye(8)
    for i, j in _PAIRS:
        covariance[..., i, j] = covariance[..., j, i] = np.nan_to_num(rows_of(table, f"corr_{NAMES[i]}_{NAMES[j]}"))
    return covariance * std[..., :, None] * std[..., None, :]


def series_of(table: Table, what: str) -> Series:
    """Read a table that is grouped by location: its coefficients if it has them, else its eight parameters."""
    if "vslow" in table and "v2l" not in table:
        need_columns(table, what, "vfast", "azimuth")
        names = {"v2l": "vslow", "v2h": "vfast", "psi2l": "azimuth", "v2h_std": "vfast_std"}
        table = table.assign(**{new: table[old] for new, old in names.items() if old in table})
        table = table.assign(psi2l=np.where(table["v2l"] == table["v2h"], 0.0, table["psi2l"]))
    if all(name in table for name in NAMES[:3]):
        need_columns(table, what, "t0")
        coefficients = np.stack([rows_of(table, name) for name in NAMES], axis=-1)
        _require_agreement(table, coefficients, what)
    else:
        need_columns(table, what, "t0", *(EIGHT if any(name in table for name in EIGHT[3:]) else EIGHT[:3]))
        coefficients = _from_eight(table, what)
    coefficients[~np.isfinite(coefficients[..., FOURTH]).all(axis=-1), FOURTH] = np.nan
    t0 = rows_of(table, "t0")
    require(
        not (t0 > 60).any(), f'{what} has t0 up to {np.nanmax(t0, initial=0):g} s; if that is ms, name it "t0 (ms)"'
    )
    return Series(t0, coefficients, _covariance(table, coefficients))


def exact_effective(layers: Table) -> Table:
    """The true effective parameters at the base of each layer, from the Christoffel equation.

    Parameters
    ----------
    layers : a layer table, elastic or acoustic, with any number of locations.

    Returns
    -------
    For each horizon `t0` (two-way, s), `depth`, the eight parameters, and their Fourier coefficients.
    """
    table = layer_table(layers, "the layer table")
    earth = layers_of(table, "the layer table", flagged_ok=True)
    t0 = np.cumsum(earth.interval_times, axis=1)
    with np.errstate(invalid="ignore"):
        coefficients = np.cumsum(earth.interval_times[..., None] * earth.coefficients, axis=1) / t0[..., None]
    result = series_columns(Series(t0, coefficients), depth=np.cumsum(earth.thickness, axis=1))
    return result_table(result, table, "Horizon")


def result_table(values: dict[str, Array], source: Table, label: str, rank: int = 1) -> Table:
    """(location, row) columns on the locations of `source`, whose first `rank` axes are rows."""
    shape = np.broadcast_shapes(*(np.shape(column) for column in values.values()))
    merged = {**location_columns(source, rank), **values}
    axes = (Axis(shape[1], 1.0, label=label), *source.axes[rank:])
    return Table({name: np.broadcast_to(column, shape) for name, column in merged.items()}, axes, source.unit)
