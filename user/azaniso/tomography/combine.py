"""The TTI models of azimuth sectors are combined into one orthorhombic model, by Equations 2 and 3 of He et al."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis, count_of, padded
from azaniso.data.errors import require, require_within, tally
from azaniso.data.table import Table, need_columns
from azaniso.data.volume import Volume
from azaniso.numerics.grids import resampled
from azaniso.survey.locations import by_location
from azaniso.tomography import defaults
from azaniso.tomography.unknowns import SPREADS

_MEASURED = ("azimuth", "delta", "eps")
_LARGEST_ANISOTROPY = 2  # larger values must be percentages

_ELLIPSE_TERMS = 3  # a mean, and the cosine and sine of twice the azimuth
_LEAST_EIGENVALUE = 1e-3  # of their normal matrix; below it the azimuths are too few or too alike to fix an ellipse
_RIDGE = 1e-12  # keeps the equations of such points solvable; their results are then discarded
_LEAST_DELTA3_RIDGE = 1e-6  # where the sectors cannot tell delta3 from the two eps, it is that of an ellipse
_NO_DIRECTION = 1e-7  # a smaller variation of delta is only the rounding of single precision
_EPS_NOISE = 3.0  # the error of a sector's eps over that of its delta, since eps needs wider angles


@dataclass(frozen=True)
class _Sectors:
    """(point, sector) arrays. A sector that lacks a number has zeros, and no weight."""

    azimuth: Array  # in radians
    delta: Array
    eps: Array
    weight: Array  # the largest at each point is 1

    @property
    def ellipse_terms(self) -> Array:
        """The (point, sector, term) design of a mean and a second harmonic in azimuth."""
        return _design(np.ones_like(self.azimuth), np.cos(2 * self.azimuth), np.sin(2 * self.azimuth))

    def fitted(self, design: Array, values: Array, ridge: Sequence[float | Array] | None = None) -> Array:
        """The (term, point) coefficients of a weighted least-squares fit, with a `ridge` for each term."""
        term_count = design.shape[-1]
        diagonal = np.stack(np.broadcast_arrays(*(ridge or [_RIDGE] * term_count)), axis=-1)
        weighted = self.weighted_transpose(design)
        normal = weighted @ design + diagonal[..., None] * np.eye(term_count)
        return np.linalg.solve(normal, weighted @ values[..., None])[..., 0].T

    def weighted_transpose(self, design: Array) -> Array:
        return (design * self.weight[..., None]).transpose(0, 2, 1)


def _design(*terms: Array) -> Array:
    return np.stack(terms, axis=-1)


def _layers_of(table: Table) -> list[Table]:
    """The rows of each layer or horizon, without the columns that number them. A table with neither is one layer."""
    key = next((name for name in ("layer", "horizon") if name in table), None)
    columns = {name: table[name] for name in table if name not in ("sector", key)}
    if key is None:
        return [Table(columns, table.axes, table.unit)]
    layers = []
    for number in np.unique(table[key]):
        rows = table[key] == number
        layers.append(Table({name: column[rows] for name, column in columns.items()}, unit=table.unit))
    return layers


def _by_point(table: Table) -> tuple[dict[str, Array], tuple[Axis, ...]]:
    """Each column as (point, sector), and the axes of the points. A point is a node of a grid, or a layer at a location."""
    *point_axes, last_axis = table.axes
    if point_axes and last_axis.label == "Sector":
        return {name: table[name].reshape(last_axis.n, -1).T for name in table}, tuple(point_axes)
    require(
        table.axes[0].label != "Depth",
        "the input is one gridded model, and has no sectors; ray_tomography (sfaztomo bysector=y) makes them by sector",
    )
    layers = [by_location(layer, "Sector", "the input", ragged=True) for layer in _layers_of(table)]
    require(
        len({layer.axes for layer in layers}) == 1,
        "the layers differ in their sectors or locations; give each the same",
    )
    sector_axis, *locations = layers[0].axes
    columns = {
        name: np.stack([layer[name] for layer in layers], axis=-2).reshape(-1, sector_axis.n) for name in layers[0]
    }
    return columns, (Axis(len(layers), 1.0, label="Layer"), *locations)


def _checked_sectors(columns: Mapping[str, Array]) -> _Sectors:
    known = np.isfinite(columns["azimuth"]) & np.isfinite(columns["delta"]) & np.isfinite(columns["eps"])
    tally(~known, "sectors lack a number, and were left out")
    weight = np.where(known, np.nan_to_num(columns.get("weight", 1.0)), 0)
    require((weight >= 0).all(), "a weight is negative; correct it")
    sectors = _Sectors(
        azimuth=np.radians(np.where(known, columns["azimuth"], 0)),
        delta=np.where(known, columns["delta"], 0),
        eps=np.where(known, columns["eps"], 0),
        weight=weight / np.maximum(weight.max(axis=1, keepdims=True), 1e-300),
    )
    require(
        np.abs([sectors.delta, sectors.eps]).max() < _LARGEST_ANISOTROPY,
        f"delta and eps are fractions, and these are over {_LARGEST_ANISOTROPY}; divide percentages by 100",
    )
    return sectors


def _has_enough_azimuths(sectors: _Sectors) -> Array:
    terms = sectors.ellipse_terms
    eigenvalues = np.linalg.eigvalsh(sectors.weighted_transpose(terms) @ terms)
    enough = eigenvalues.min(axis=1) > _LEAST_EIGENVALUE
    require(enough.any(), "the sectors need three distinct azimuths or more, modulo 180")
    tally(~enough, "points have under three distinct azimuths, and are NaN")
    return enough


def _strike_prior(strike: float | Table, axes: tuple[Axis, ...]) -> Array:
    """For each point, a complex number whose size is the prior's weight and whose angle is twice the fast direction."""
    if not isinstance(strike, Table):
        return np.exp(2j * np.radians([strike]))
    need_columns(strike, "strike=", "strike")
    prior = np.nan_to_num(np.exp(2j * np.radians(strike["strike"])) * strike.columns.get("weight", 1.0))
    is_in_depth = strike.axes[0].label == "Depth"
    if prior.size == count_of(axes) and not is_in_depth:
        return prior.ravel()
    require(
        is_in_depth and axes[0].label == "Depth",
        "strike= must be a number, have a row for each result, or be in depth like the input",
    )
    real = resampled(Volume(prior.real, strike.axes), "strike", padded(axes, 3))
    imaginary = resampled(Volume(prior.imag, strike.axes), "strike", padded(axes, 3))
    return (real + 1j * imaginary).ravel()


def _slow_azimuth(sectors: _Sectors, prior: Array | float) -> Array:
    """The slow direction in radians. The second harmonic of delta points along twice the fast one."""
    terms = sectors.ellipse_terms

    def second_harmonic(values: Array) -> Array:
        _, cosine, sine = sectors.fitted(terms, values)
        return cosine + 1j * sine

    fast = second_harmonic(sectors.delta) + prior
    # Where delta is the same in all sectors, eps says which way is fast.
    fast = np.where(np.abs(fast) > _NO_DIRECTION, fast, second_harmonic(sectors.eps))
    return np.angle(-fast) / 2


def _orthorhombic(sectors: _Sectors, azimuth: Array, pooled: Array | None) -> dict[str, Array]:
    """Tsvankin's parameters about a slow `azimuth` in radians. The `pooled` points share one estimate of the noise."""
    c = np.cos(sectors.azimuth - azimuth[:, None]) ** 2
    s = 1 - c
    delta1, delta2 = sectors.fitted(_design(s, c), sectors.delta)

    # delta3 is eight times a small fourth harmonic of eps. As far as the sectors disagree, it leans to an ellipse.
    misfit = sectors.delta - delta1[:, None] * s - delta2[:, None] * c
    degrees_of_freedom = np.maximum((sectors.weight > 0).sum(axis=1) - _ELLIPSE_TERMS, 1)
    delta_variance = (sectors.weight * misfit**2).sum(axis=1) / degrees_of_freedom
    ridge = delta_variance * (_EPS_NOISE / SPREADS["delta3"]) ** 2
    if pooled is not None:
        ridge = ridge[pooled].mean()
    ridges = (_RIDGE, _RIDGE, _LEAST_DELTA3_RIDGE + ridge)
    eps1, eps2, beyond_ellipse = sectors.fitted(_design(s, c, c * s), sectors.eps, ridges)
    return {
        "azimuth": np.degrees(azimuth) % 180,
        "delta1": delta1,
        "delta2": delta2,
        "delta3": eps1 - eps2 + beyond_ellipse,
        "eps1": eps1,
        "eps2": eps2,
    }


def _shared_columns(columns: Mapping[str, Array]) -> dict[str, Array]:
    """The other columns, such as vp0, that are the same in all sectors of each point."""
    shared = {}
    for name, column in columns.items():
        if name in (*_MEASURED, "weight", "sector"):
            continue
        largest = np.fmax.reduce(column, axis=1)
        if not (largest > np.fmin.reduce(column, axis=1)).any():
            shared[name] = largest
    return shared


def combine_sectors(sectors: Table, strike: float | Table | None = None, trust: float = defaults.TRUST) -> Table:
    r"""Fit an orthorhombic medium to the delta and eps of three azimuth sectors or more, at each point.

    Parameters
    ----------
    sectors : Table
        The `model` of `ray_tomography` with `by_sector`. Or a row for each sector, with its `azimuth` in degrees, its
        `delta` and `eps`, and perhaps a `weight`, a `layer` and location columns.
    strike : float or Table, optional
        A prior for the fast direction, in degrees. A table has `strike` and perhaps `weight`, as from
        `Coherence.strike`.
    trust : float, default 0.01
        At full weight, that prior counts as much as sectors whose delta varies by this much either way.

    Returns
    -------
    Table
        For each node of the grid, or each layer and location: `azimuth`, the slow direction in degrees, and `delta1`,
        `delta2`, `delta3`, `eps1` and `eps2`. They are NaN where there are under three distinct azimuths. Columns that
        are the same in all sectors, such as `vp0`, are kept.

    Notes
    -----
    Let :math:`c` and :math:`s` be the squared cosine and sine of a sector's angle from the slow direction. For weak
    anisotropy,

    .. math:: \delta = \delta_1 s + \delta_2 c, \qquad
              \epsilon = \epsilon_1 s^2 + \epsilon_2 c^2 + (2 \epsilon_2 + \delta_3) \, s c .

    The second harmonic of :math:`\delta` gives the direction, and the five parameters are then linear. The more the
    sectors disagree with the first equation, the more :math:`\delta_3` leans to :math:`\epsilon_1 - \epsilon_2`,
    which makes :math:`\epsilon` an ellipse.

    References
    ----------
    He, Gersztenkorn, Yang, Wang and Xiao, *Orthorhombic Imaging for Orthogonal Wide Azimuth Surveys in Mississippi
    Canyon, Gulf of Mexico*, Equations 2 and 3.

    Examples
    --------
    >>> sectors = az.Table({"azimuth": [30, 75, 120, 165], "delta": [0.02, 0.06, 0.10, 0.06], "eps": 0.15})
    >>> found = az.combine_sectors(sectors)
    >>> for name in ("azimuth", "delta1", "delta2"):
    ...     print(f"{name} {found[name].item():.2f}")
    azimuth 30.00
    delta1 0.10
    delta2 0.02
    """
    need_columns(sectors, "the input", *_MEASURED)
    require(not isinstance(strike, Volume), "strike= must be a number or a table with a column strike")
    require_within(0, 1, trust=trust)
    columns, axes = _by_point(sectors)
    measured = _checked_sectors(columns)
    enough = _has_enough_azimuths(measured)

    prior = 0.0 if strike is None else trust * _strike_prior(strike, axes)
    azimuth = _slow_azimuth(measured, prior)
    is_grid = axes[0].label == "Depth"  # one estimate of the noise keeps a grid smooth
    parameters = _orthorhombic(measured, azimuth, pooled=enough if is_grid else None)
    known = {name: np.where(enough, column, np.nan) for name, column in parameters.items()}
    return Table(_shared_columns(columns) | known, axes, sectors.unit)
