"""TTI models of azimuth sectors, combined into one orthorhombic model (He et al., Eqs. 2 and 3)."""

import numpy as np

from azaniso.data.axis import Array, Axis, count_of, padded
from azaniso.data.errors import require, require_within, tally
from azaniso.data.table import Table, need_columns
from azaniso.data.volume import Volume
from azaniso.numerics.grids import resampled
from azaniso.survey.locations import by_location
from azaniso.tomography.unknowns import SPREADS

_EPS_NOISE = 3.0  # times that of delta


def _by_sector(table: Table) -> tuple[dict[str, Array], tuple[Axis, ...]]:
    """(point, sector) columns, and the axes of the points."""
    if table.axes[-1].label == "Sector" and len(table.axes) > 1:
        return {name: table[name].reshape(table.axes[-1].n, -1).T for name in table}, table.axes[:-1]
    require(
        table.axes[0].label != "Depth",
        "the input is one gridded model, and has no sectors; sfaztomo bysector=y makes them",
    )
    # A layer is here one more coordinate of a point.
    key = next((name for name in ("layer", "horizon") if name in table), None)
    listed = {name: table[name] for name in table if name not in ("sector", key)}
    layers = [table[key] == value for value in np.unique(table[key])] if key else [slice(None)]
    parts = [
        by_location(
            Table({name: listed[name][rows] for name in listed}, () if key else table.axes, table.unit),
            "Sector",
            "the input",
            ragged=True,
        )
        for rows in layers
    ]
    require(
        len({part.axes for part in parts}) == 1, "the layers differ in their sectors or locations; give each the same"
    )
    columns = {
        name: np.stack([part[name] for part in parts], axis=-2).reshape(-1, parts[0].axes[0].n) for name in parts[0]
    }
    return columns, (Axis(len(parts), 1.0, label="Layer"), *parts[0].axes[1:])


def _fitted(terms: list[Array], values: Array, weight: Array, ridge: tuple[float | Array, ...]) -> Array:
    design = np.stack(np.broadcast_arrays(*terms), axis=-1)
    weighted = (design * weight[..., None]).transpose(0, 2, 1)
    return np.linalg.solve(
        weighted @ design + np.stack(np.broadcast_arrays(*ridge), axis=-1)[..., None] * np.eye(len(ridge)),
        weighted @ values[..., None],
    )[..., 0].T


def _prior(strike: float | Table, axes: tuple[Axis, ...]) -> Array:
    """Its weight, at twice the fast direction."""
    if not isinstance(strike, Table):
        return np.exp(2j * np.radians([strike]))
    need_columns(strike, "strike=", "strike")
    vector = np.nan_to_num(np.exp(2j * np.radians(strike["strike"])) * strike.columns.get("weight", 1.0))
    if vector.size == count_of(axes) and strike.axes[0].label != "Depth":
        return vector.ravel()
    require(
        axes[0].label == "Depth" == strike.axes[0].label,
        "strike= must be a number, have a row for each result, or be in depth like the input",
    )
    real, imaginary = (
        resampled(Volume(part, strike.axes), "strike", padded(axes, 3)) for part in (vector.real, vector.imag)
    )
    return (real + 1j * imaginary).ravel()


def combine_sectors(sectors: Table, strike: float | Table | None = None, trust: float = 0.01) -> Table:
    """Fit `azimuth,delta1,delta2,delta3,eps1,eps2` to each point's `azimuth,delta,eps` in three sectors or more.

    Parameters
    ----------
    sectors : from `ray_tomography`, or a row for each sector, with any `layer` and location columns, and `weight`.
    strike, trust : a prior for the fast direction, in degrees or as from `eigen_coherence`. At full weight it counts as
        much as sectors whose delta varies by ±`trust`.

    Notes
    -----
    With c and s the squared cosine and sine of the angle from `azimuth`, the slow direction,
    delta = delta1 s + delta2 c, and eps = eps1 s² + eps2 c² + (2 eps2 + delta3) s c. Both hold for weak anisotropy.
    """
    need_columns(sectors, "the input", "azimuth", "delta", "eps")
    require_within(0, 1, trust=trust)
    columns, axes = _by_sector(sectors)
    known = np.isfinite(columns["azimuth"]) & np.isfinite(columns["delta"]) & np.isfinite(columns["eps"])
    tally(~known, "sectors lack a number, and were left out")
    weight = np.where(known, np.nan_to_num(columns.get("weight", 1.0)), 0)
    require((weight >= 0).all(), "a weight is negative; correct it")
    weight = weight / np.maximum(weight.max(axis=1, keepdims=True), 1e-300)
    turn, delta, eps = (np.where(known, columns[name], 0) for name in ("azimuth", "delta", "eps"))
    require(
        np.abs([delta, eps]).max() < 2, "delta and eps are fractions, and these are over 2; divide percentages by 100"
    )
    turn = np.radians(turn)
    terms = np.stack([1 + 0 * turn, np.cos(2 * turn), np.sin(2 * turn)], axis=-1)
    enough = np.linalg.eigvalsh((terms * weight[..., None]).transpose(0, 2, 1) @ terms)[:, 0] > 1e-3
    require(enough.any(), "the sectors need three distinct azimuths or more, modulo 180")
    tally(~enough, "points have under three distinct azimuths, and are NaN")

    _, cosine, sine = _fitted(list(np.moveaxis(terms, -1, 0)), delta, weight, (1e-12,) * 3)
    fast = cosine + 1j * sine + (0 if strike is None else trust * _prior(strike, axes))
    # Where delta is the same in all sectors, eps says which way is fast.
    fast = np.where(
        np.abs(fast) > 1e-7, fast, [0, 1, 1j] @ _fitted(list(np.moveaxis(terms, -1, 0)), eps, weight, (1e-12,) * 3)
    )
    azimuth = np.angle(-fast) / 2
    c = np.cos(turn - azimuth[:, None]) ** 2
    delta1, delta2 = _fitted([1 - c, c], delta, weight, (1e-12,) * 2)
    # delta3 is eight times a small fourth harmonic of eps. As far as the sectors disagree, it leans to an ellipse.
    misfit = (weight * (delta - delta1[:, None] * (1 - c) - delta2[:, None] * c) ** 2).sum(axis=1)
    doubt = misfit / np.maximum((weight > 0).sum(axis=1) - 3, 1) * (_EPS_NOISE / SPREADS["delta3"]) ** 2
    doubt = doubt[enough].mean() if axes[0].label == "Depth" else doubt  # one for a grid, which then stays smooth
    eps1, eps2, excess = _fitted([1 - c, c, c * (1 - c)], eps, weight, (1e-12, 1e-12, 1e-6 + doubt))
    delta3 = eps1 - eps2 + excess
    found = {
        "azimuth": np.degrees(azimuth) % 180,
        "delta1": delta1,
        "delta2": delta2,
        "delta3": delta3,
        "eps1": eps1,
        "eps2": eps2,
    }
    shared = {
        name: np.fmax.reduce(column, axis=1)
        for name, column in columns.items()
        if name not in ("azimuth", "delta", "eps", "weight", "sector")
        and not (np.fmax.reduce(column, axis=1) > np.fmin.reduce(column, axis=1)).any()
    }
    return Table(
        shared | {name: np.where(enough, column, np.nan) for name, column in found.items()}, axes, sectors.unit
    )
