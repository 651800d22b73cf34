"""The eight effective parameters of Korkidi et al., and the table that carries them with their errors.

People read the eight as velocities and azimuths. That form is singular for some angles, and meaningless where a term
vanishes, so the suite computes with the Fourier coefficients of `harmonics`, held in a `Series`. A table carries both:
`series_columns` writes them, and `series_of` reads them back.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.columns import DIRECTIONS
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.units import LONGEST_RECORD
from azaniso.medium import harmonics
from azaniso.medium.fractures import percent_difference
from azaniso.medium.harmonics import FOURTH, NAMES, POWER, SECOND, SIZE, W20, W22C, W22S, W40, W42C, W42S, W44C, W44S
from azaniso.medium.layers import layer_table, layers_of
from azaniso.survey.locations import location_columns

_SECOND_ORDER = ("v2h", "v2l", "psi2l")
_FOURTH_ORDER = ("v4bar", "v4h", "v4l", "psi42", "psi44")
EIGHT = _SECOND_ORDER + _FOURTH_ORDER
# The column that holds the correlation of each pair of coefficients.
_CORRELATIONS = {(i, j): f"corr_{NAMES[i]}_{NAMES[j]}" for i, j in itertools.combinations(range(SIZE), 2)}
# The columns of `fit_vvaz` that stand for the second order.
_ELLIPSE_COLUMNS = {"v2l": "vslow", "v2h": "vfast", "psi2l": "azimuth", "v2h_std": "vfast_std"}

_ROUNDS_TO_PERIOD = 1e-5  # degrees; an azimuth this near its period would round up to it in a file
_RELATIVE_STEP = 1e-7  # of the finite differences that carry errors from the coefficients to the eight
_LEAST_PROJECTION = 0.05  # of a term on the slow axis; to divide by less would magnify the errors of v4h and v4l
_NO_TERM = 1e-6  # of the mean V4⁴; a smaller term is only rounding
_FOURTH_PER_SECOND_ERROR = 20  # the ratio of the two orders' relative errors, where a table gives only the second's
# The eight and the coefficients of one table may differ by this much, which allows for values rounded in text.
_VELOCITY_MISMATCH = 2e-3  # relative
_AZIMUTH_MISMATCH = 0.6  # degrees
_NEARLY_A_CIRCLE = 1e-3  # the 2psi term of V2² over its mean; a rounder ellipse has no azimuth to compare


@dataclass(frozen=True)
class Series:
    """The moveout series of each row, a horizon or a layer, at each location."""

    t0: Array  # (location, row) two-way times of the horizons, or of the layers' bases
    coefficients: Array  # (location, row, 8), in the slots of `harmonics`
    covariance: Array | None = None  # (location, row, 8, 8), if it is known


def _direction(cos: Array, sin: Array, period: float) -> Array:
    """The azimuth, within [0, period) degrees, at which a harmonic with these coefficients is greatest."""
    angle = np.arctan2(sin, cos) / (2 * np.pi) * period % period
    return np.where(angle > period - _ROUNDS_TO_PERIOD, 0.0, angle)


def _least_turn(angle: Array, period: float) -> Array:
    """A difference of azimuths, brought within half a period of zero."""
    return (angle + period / 2) % period - period / 2


def parameters(coefficients: Array) -> dict[str, Array]:
    """The eight, the fast direction `strike` and the percent anisotropy; NaN for a root of a negative number."""
    mean = coefficients[..., W20]
    cos = coefficients[..., W22C]
    sin = coefficients[..., W22S]
    amplitude = np.hypot(cos, sin)
    psi2l = _direction(-cos, -sin, 180)
    with np.errstate(invalid="ignore"):
        v2h = np.sqrt(mean + amplitude)
        v2l = np.sqrt(mean - amplitude)
        _, fourth_along_fast = harmonics.evaluate(coefficients, psi2l + 90)
        _, fourth_along_slow = harmonics.evaluate(coefficients, psi2l)
        return {
            "v2h": v2h,
            "v2l": v2l,
            "psi2l": psi2l,
            "v4bar": coefficients[..., W40] ** 0.25,
            "v4h": fourth_along_fast**0.25,
            "v4l": fourth_along_slow**0.25,
            "psi42": _direction(coefficients[..., W42C], coefficients[..., W42S], 180),
            "psi44": _direction(coefficients[..., W44C], coefficients[..., W44S], 90),
            "strike": _direction(cos, sin, 180),
            "aniso": percent_difference(v2h, v2l),
        }


def _parameter_slopes(coefficients: Array, values: dict[str, Array]) -> dict[str, Array]:
    """The (..., 8) derivatives of each of the `values` of `parameters`, by finite differences."""
    slopes = {name: np.empty(coefficients.shape) for name in values}
    step = _RELATIVE_STEP * np.abs(coefficients[..., W20, None]) ** POWER
    for k, only_this in enumerate(np.eye(SIZE)):
        for name, moved in parameters(coefficients + step * only_this).items():
            change = moved - values[name]
            if name in DIRECTIONS:
                change = _least_turn(change, DIRECTIONS[name])
            slopes[name][..., k] = change / step[..., k]
    return slopes


def _parameter_errors(coefficients: Array, covariance: Array, values: dict[str, Array]) -> dict[str, Array]:
    """Standard errors by linearisation. That of an azimuth stops at the value for a random one."""
    errors = {}
    covariance = np.nan_to_num(covariance)
    for name, slope in _parameter_slopes(coefficients, values).items():
        slope = np.nan_to_num(slope)
        variance = np.einsum("...i,...ij,...j->...", slope, covariance, slope)
        if_random = DIRECTIONS.get(name, np.inf) / np.sqrt(12)
        error = np.minimum(np.sqrt(np.abs(variance)), if_random)
        errors[f"{name}_std"] = np.where(np.isnan(values[name]), np.nan, error)
    return errors


def _covariance_columns(coefficients: Array, covariance: Array) -> dict[str, Array]:
    """The covariance of the coefficients, as their standard errors and correlations."""
    std = np.sqrt(np.einsum("...ii->...i", covariance))
    std = np.where(np.isnan(coefficients), np.nan, std)
    columns = {f"{name}_std": std[..., k] for k, name in enumerate(NAMES)}
    scale = np.maximum(std, 1e-150)
    for (i, j), name in _CORRELATIONS.items():
        columns[name] = covariance[..., i, j] / (scale[..., i] * scale[..., j])
    return columns


def series_columns(series: Series, **extra: Array) -> dict[str, Array]:
    """The columns of an effective or a per-layer table: first what people read, then what programs do."""
    values = parameters(series.coefficients)
    columns = {"t0": series.t0, **values, **extra}
    if series.covariance is not None:
        columns |= _parameter_errors(series.coefficients, series.covariance, values)
    columns |= {name: series.coefficients[..., k] for k, name in enumerate(NAMES)}
    if series.covariance is not None:
        columns |= _covariance_columns(series.coefficients, series.covariance)
    return columns


def _fourth_order_pair(order: int, peak: Array, along_slow: Array, slow: Array, mean: Array) -> list[Array]:
    """The cosine and sine coefficients of the 2psi or 4psi term of V4⁴, whose mean over azimuth is `mean`.

    The term is greatest at the azimuth `peak`, and has the value `along_slow` at the azimuth `slow`, both in radians.
    """
    projection = np.cos(order * (peak - slow))
    # Where the term passes through zero on the slow axis, v4h and v4l say nothing about its size.
    amplitude = along_slow / np.where(np.abs(projection) < _LEAST_PROJECTION, np.nan, projection)
    amplitude = np.where(np.abs(along_slow) < _NO_TERM * mean, 0.0, amplitude)
    return [amplitude * np.cos(order * peak), amplitude * np.sin(order * peak)]


def _from_eight(table: Table, what: str) -> Array:
    """The (location, row, 8) coefficients of a table that has only velocities and azimuths."""
    v2h = rows_of(table, "v2h")
    v2l = rows_of(table, "v2l")
    require(not (v2l > v2h).any() and not (v2l <= 0).any(), f"{what} needs 0 < v2l <= v2h; correct it")
    slow = np.radians(rows_of(table, "psi2l"))
    along_slow = (v2l**2 - v2h**2) / 2
    second = [(v2h**2 + v2l**2) / 2, along_slow * np.cos(2 * slow), along_slow * np.sin(2 * slow)]

    # From the slow axis to the fast one the 2psi term changes its sign, and the 4psi term does not.
    mean = rows_of(table, "v4bar") ** 4
    on_slow_axis = rows_of(table, "v4l") ** 4
    on_fast_axis = rows_of(table, "v4h") ** 4
    psi42 = np.radians(rows_of(table, "psi42"))
    psi44 = np.radians(rows_of(table, "psi44"))
    two_psi = _fourth_order_pair(2, psi42, (on_slow_axis - on_fast_axis) / 2, slow, mean)
    four_psi = _fourth_order_pair(4, psi44, (on_slow_axis + on_fast_axis) / 2 - mean, slow, mean)
    return np.stack([*second, mean, *two_psi, *four_psi], axis=-1)


def _require_agreement(table: Table, coefficients: Array, what: str) -> None:
    """Someone who edits v2h in a table must not find that the coefficients beside it were used."""
    values = parameters(coefficients)
    amplitude = np.hypot(coefficients[..., W22C], coefficients[..., W22S])
    has_axes = amplitude > _NEARLY_A_CIRCLE * coefficients[..., W20]
    for name in ("v2h", "v2l", "psi2l", "v4bar", "v4h", "v4l"):
        if name not in table:
            continue
        gap = np.abs(rows_of(table, name) - values[name])
        allowed: Array | float = _VELOCITY_MISMATCH * values[name]
        if name == "psi2l":
            gap = np.abs(_least_turn(gap, 180))
            allowed = _AZIMUTH_MISMATCH
        differs = gap > allowed
        if name in ("psi2l", "v4h", "v4l"):  # these are measured from the axes of the ellipse
            differs &= has_axes
        require(
            not differs.any(),
            f"{name} in {what} disagrees with the coefficients w20 to w44s; remove those columns to use {name}",
        )


def _errors_from_velocities(table: Table, coefficients: Array) -> Array:
    """Rough (location, row, 8) errors of the coefficients, from those of v2h and v4bar."""
    second = np.sqrt(2) * rows_of(table, "v2h") * rows_of(table, "v2h_std")
    fourth = 4 * rows_of(table, "v4bar") ** 3 * rows_of(table, "v4bar_std")
    assumed = _FOURTH_PER_SECOND_ERROR * second * coefficients[..., W20]
    fourth = np.where(np.isnan(fourth), assumed, fourth)
    return np.stack([second] * harmonics.SECOND_TERMS + [fourth] * harmonics.FOURTH_TERMS, axis=-1)


def _covariance(table: Table, coefficients: Array) -> Array | None:
    """The (location, row, 8, 8) covariance of the coefficients; None if the table has no errors."""
    if "w20_std" in table:
        std = np.stack([rows_of(table, f"{name}_std") for name in NAMES], axis=-1)
    elif "v2h_std" in table:
        std = _errors_from_velocities(table, coefficients)
    else:
        return None
    correlation = np.zeros((*coefficients.shape, SIZE)) + np.eye(SIZE)
    for (i, j), name in _CORRELATIONS.items():
        correlation[..., i, j] = correlation[..., j, i] = np.nan_to_num(rows_of(table, name))
    return correlation * std[..., :, None] * std[..., None, :]


def _ellipses_as_second_order(table: Table, what: str) -> Table:
    """A table of NMO ellipses, with its columns also under the names of the eight."""
    need_columns(table, what, "vfast", "azimuth")
    table = table.assign(**{new: table[old] for new, old in _ELLIPSE_COLUMNS.items() if old in table})
    is_circle = table["v2l"] == table["v2h"]  # its azimuth may be NaN
    return table.assign(psi2l=np.where(is_circle, 0.0, table["psi2l"]))


def series_of(table: Table, what: str) -> Series:
    """Read a table that is grouped by location: its coefficients if it has them, else its eight parameters.

    The fourth order may be missing, and is then NaN in all five of its coefficients.
    """
    if "vslow" in table and "v2l" not in table:
        table = _ellipses_as_second_order(table, what)
    if all(name in table for name in NAMES[SECOND]):
        need_columns(table, what, "t0")
        coefficients = np.stack([rows_of(table, name) for name in NAMES], axis=-1)
        _require_agreement(table, coefficients, what)
    else:
        has_fourth_order = any(name in table for name in _FOURTH_ORDER)
        need_columns(table, what, "t0", *(EIGHT if has_fourth_order else _SECOND_ORDER))
        coefficients = _from_eight(table, what)
    is_incomplete = ~np.isfinite(coefficients[..., FOURTH]).all(axis=-1)
    coefficients[is_incomplete, FOURTH] = np.nan
    t0 = rows_of(table, "t0")
    require(
        not (t0 > LONGEST_RECORD).any(),
        f'{what} has t0 up to {np.nanmax(t0, initial=0):g} s; if that is ms, name it "t0 (ms)"',
    )
    return Series(t0, coefficients, _covariance(table, coefficients))


def exact_effective(layers: Table) -> Table:
    r"""The true effective parameters at the base of each layer, from the Christoffel equation.

    Use them to check what `fit_effective` measures, or as noise-free input for `generalized_dix`.

    Parameters
    ----------
    layers : Table
        A layer table, elastic or acoustic, with any number of locations.

    Returns
    -------
    Table
        A row for each horizon, with lengths in the unit of `layers` and azimuths in degrees counter-clockwise from x.

        - `t0` and `depth`: the two-way vertical time, in seconds, and the depth.
        - `v2h`, `v2l` and `psi2l`: the largest and the smallest NMO velocity V2, and the azimuth of the smallest.
        - `v4bar`, `v4h` and `v4l`: the fourth root of the mean of V4⁴, and V4 along `v2h` and along `v2l`.
        - `psi42` and `psi44`: the azimuths at which the 2ψ and the 4ψ term of V4⁴ are greatest.
        - `strike` and `aniso`: the azimuth of `v2h`, and the percent by which it exceeds `v2l`, over their mean.
        - `w20` to `w44s`: the three Fourier coefficients of V2² and the five of V4⁴.

    Notes
    -----
    The velocities are defined by the series of the intercept time at horizontal slowness :math:`p` and
    azimuth :math:`\psi`,

    .. math:: \tau / t_0 = 1 - \tfrac{1}{2} V_2^2(\psi) p^2 - \tfrac{1}{8} V_4^4(\psi) p^4 - \dots

    Intercept times add over flat layers. So each coefficient at a horizon is the mean of those of the layers above
    it, weighted by their two-way times.

    References
    ----------
    Korkidi, Litvak, Ayache, Levy and Koren, "Azimuthally anisotropic effective parameters from full-azimuth
    reflection angle gathers".

    Examples
    --------
    The second-order columns of Table 2 in the paper, in km/s and degrees:

    >>> effective = az.exact_effective(az.preset("table1"))
    >>> print(effective["v2h"].round(2), effective["v2l"].round(2), effective["psi2l"].round())
    [3.2  3.27 3.2 ] [2.85 2.65 2.85] [20. 47. 54.]
    """
    table = layer_table(layers, "the layer table")
    earth = layers_of(table, "the layer table", flagged_ok=True)
    t0 = np.cumsum(earth.interval_times, axis=1)
    with np.errstate(invalid="ignore"):
        moments = np.cumsum(earth.interval_times[..., None] * earth.coefficients, axis=1)
        coefficients = moments / t0[..., None]
    columns = series_columns(Series(t0, coefficients), depth=np.cumsum(earth.thickness, axis=1))
    return result_table(columns, table, "Horizon")


def result_table(values: dict[str, Array], source: Table, label: str, rank: int = 1) -> Table:
    """(location, row) columns on the locations of `source`, whose first `rank` axes are rows."""
    shape = np.broadcast_shapes(*(np.shape(column) for column in values.values()))
    merged = {**location_columns(source, rank), **values}
    axes = (Axis(shape[1], 1.0, label=label), *source.axes[rank:])
    return Table({name: np.broadcast_to(column, shape) for name, column in merged.items()}, axes, source.unit)
