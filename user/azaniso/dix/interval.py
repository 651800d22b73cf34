"""Orthorhombic layers from their local eight parameters."""

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array
from azaniso.data.errors import require, require_within, tally
from azaniso.data.table import Table, rows_of
from azaniso.dix import thin_beds, unknowns
from azaniso.dix.generalized import GOOD, NOT_PHYSICAL, UNMEASURED
from azaniso.dix.velocity_spread import sublayers
from azaniso.execution.machine import thread_map
from azaniso.medium import harmonics
from azaniso.medium.background import Background, layers_at, unit_of
from azaniso.medium.effective import Series, result_table, series_of
from azaniso.medium.fractures import percent_anisotropy
from azaniso.medium.harmonics import FOURTH, POWER, SECOND
from azaniso.medium.layers import Layers
from azaniso.medium.stiffness import USUAL_SHEAR, stiffness
from azaniso.moveout import reliability
from azaniso.survey.locations import at_locations, by_location
from azaniso.survey.places import places_of

_USUAL_ERROR = np.array([0.003] * 3 + [0.1] * 5)  # weights the eight where the table has no errors
_WEAK_PULL = np.array([1e-2] * 5 + [unknowns.RANDOM_AZIMUTH**-2])


def _fit_six(coefficients: Array, covariance: Array, shear: Array) -> tuple[Array, Array, Array, Array]:
    """Unknowns, their covariance, the shear ratio and the rms misfit, for coefficients scaled to vp0 = 1."""
    one = np.ones(len(coefficients))
    current = unknowns.vector(harmonics.layer_of(coefficients, one, shear))
    std = np.sqrt(np.einsum("lii->li", covariance))
    correlation = covariance / (std[:, :, None] * std[:, None, :])
    values, vectors = np.linalg.eigh(correlation)
    whiten = (vectors / np.sqrt(np.maximum(values, 1e-4))[:, None]).transpose(0, 2, 1) / std[:, None]

    def misfit(trial: Array) -> Array:
        medium = stiffness(unknowns.parameters(trial, one, unknowns.bearable_shear(trial, shear)))
        return (whiten @ (coefficients - harmonics.of_stiffness(medium))[..., None])[..., 0]

    residual = misfit(current)
    for _ in range(8):
        jacobian = np.nan_to_num(
            np.stack([(residual - misfit(current + d)) / d.sum() for d in np.diag(unknowns.STEPS)], 1)
        )
        normal = jacobian @ jacobian.transpose(0, 2, 1)
        inverse = np.linalg.inv(normal * (1 + 1e-12 * np.eye(6)) + np.diag(_WEAK_PULL))
        step = (inverse @ jacobian @ np.nan_to_num(residual)[..., None])[..., 0]
        moved = np.zeros(len(one), dtype=bool)
        for fraction in (1.0, 0.3):
            trial = misfit(current + fraction * step)
            better = ~moved & ((trial**2).sum(axis=1) < (residual**2).sum(axis=1))
            current[better] += fraction * step[better]
            residual[better], moved = trial[better], moved | better
        if not moved.any():
            break
    return current, inverse, unknowns.bearable_shear(current, shear), np.sqrt((residual**2).sum(axis=1) / 2)


def _scaled(series: Series, scale: Array, migrated: Array) -> tuple[Array, Array]:
    """Coefficients and covariance for vp0 = 1, given the layer's mean vp0² or vp0⁴ as the `scale` of each.

    A missing fourth order is given the eta of the background, whose coefficients for vp0 = 1 are `migrated`.
    """
    second_only = np.isnan(series.coefficients[..., 3])
    second = (series.coefficients / scale)[..., SECOND]
    eta = harmonics.excess(migrated)[..., :1] / migrated[..., :1] ** 2
    assumed = harmonics.from_excess(second, eta * harmonics.product(second, second))
    coefficients = np.where(second_only[..., None], assumed, series.coefficients / scale)
    covariance = np.eye(8) * (_USUAL_ERROR * coefficients[..., :1] ** POWER)[..., None] ** 2
    if series.covariance is not None:
        given = series.covariance / (scale[..., :, None] * scale[..., None, :])
        covariance = np.where(np.isfinite(given), given + 1e-14 * np.eye(8), covariance)
    covariance[second_only, FOURTH], covariance[second_only, :, FOURTH] = 0, 0
    covariance[second_only, FOURTH, FOURTH] = np.eye(5)
    return coefficients, covariance


def _between(background: Layers, values: Array, top: Array, base: Array) -> Array:
    return np.stack([background.average(values, *times) for times in zip(top.T, base.T, strict=True)], axis=1)


def _bases(table: Table, horizons: int) -> list[int]:
    """Which of so many picked horizons, from 0, lies at the base of each layer."""
    layers = table.axes[0].n
    if "base" not in table:
        require(horizons == layers, f"picks= has {horizons} horizons and the table {layers} layers")
        return list(range(layers))
    bases = rows_of(table, "base")[0]
    require(
        np.isin(bases, np.arange(1, horizons + 1)).all(),
        f"picks= has {horizons} horizons and the table's layers end at horizons up to {bases.max():g}; give its own picks",
    )
    return [int(base) - 1 for base in bases]


def _refine_all(
    result: dict[str, Array], table: Table, picks: Table, background: Background, start_shear: Array, fixed: bool
) -> None:
    """Replace the fitted layers of each location, down to its first flagged one, by those that fit its picks."""
    from azaniso.dix.refinement import SHEAR, TIME, Interval, refine
    from azaniso.moveout.picks import Intercepts, picks_of
    from azaniso.moveout.scatter import smooth_errors

    given = picks_of(picks, background, "picks=")
    count, layers = result["dt"].shape
    bases = _bases(table, given.horizons)
    t0 = rows_of(table, "t0")
    interferes = rows_of(table, "interference", 0.0) > 0

    def interval_of(i: int, k: int, horizons: list[Intercepts]) -> Interval:
        data = horizons[k]
        slowness = max(np.sqrt(deeper.p2.max()) for deeper in horizons[k:])
        here = slice(i, i + 1)
        migrated = given.background.at(here)
        times = migrated.overlap(t0[here, k] - result["dt"][here, k], t0[here, k])
        smooth = smooth_errors(given, data, bases[k], here)
        return Interval(sublayers(migrated.vp0[0], times[0], slowness), data, smooth, bool(interferes[i, k]))

    def refine_location(i: int) -> bool:
        horizons = [given.intercepts(base, slice(i, i + 1)) for base in bases]
        usable = [result["flag"][i, k] == GOOD and horizon.weight.any() for k, horizon in enumerate(horizons)]
        good = slice((usable + [False]).index(False))
        if good.stop:
            six = result["unknowns"][i, good]
            start = np.column_stack([six, unknowns.bearable_shear(six, start_shear[i, good]), result["dt"][i, good]])
            fit = refine(start, [interval_of(i, k, horizons[good]) for k in range(good.stop)], fixed)
            moved = np.abs(np.cumsum(fit.layers[:, TIME] - start[:, TIME])) / np.cumsum(start[:, TIME])
            result["unknowns"][i, good], result["covariance"][i, good] = (
                fit.layers[:, :SHEAR],
                fit.covariance[:, :SHEAR, :SHEAR],
            )
            result["shear"][i, good], result["dt"][i, good] = fit.layers[:, SHEAR], fit.layers[:, TIME]
            result["shear_std"][i, good], result["residual"][i, good] = (
                np.sqrt(fit.covariance[:, SHEAR, SHEAR]),
                fit.residual,
            )
            return bool(moved.max() > 0.03)
        return False

    result["residual"], result["shear_std"] = np.full((2, count, layers), np.nan)
    tally(
        thread_map(refine_location, range(count)), "locations have picks over 3% off the table's t0; are they its own?"
    )


def interval_model(
    local: Table, background: Background, *, picks: Table | None = None, vsvp: float | None = None
) -> Table:
    """Fit an orthorhombic layer to each layer's eight parameters.

    Parameters
    ----------
    local : per-layer values, as `generalized_dix` gives them.
    background : a layer table, a gridded model, a velocity volume or a number. It gives vp0, which moveout cannot.
        Where that varies within a layer, delta and eps are relative to the local vp0, and the column is its mean.
    picks : those that the values came from. The layers are then fitted to them with exact kinematics, location
        by location, so any smoothing by `generalized_dix` only sets the start.
    vsvp : vs0 / vp0, if it is known; 0 is acoustic. By default it is the background's or, with `picks`, is fitted
        too, so that the errors of eps allow for it. P-wave moveout says little about it.

    Returns
    -------
    A layer table with delta2 <= delta1, so `azimuth` is the slow NMO direction and `strike` the fast one. It also
    has `aniso` (percent), `reliability`, standard errors (`aniso_std`, ...), and `misfit`: how far the eight are from
    any one orthorhombic layer, in standard errors. Where `order` is 2 and no picks are given, eta is the background's.
    A layer with a `flag` is NaN.
    """
    require_within(0, 0.8, vsvp=vsvp)
    table = by_location(local, "Layer", "the per-layer table")
    effective = "dt" not in table and ("order" in table or "depth" in table) and table.axes[0].n > 1
    require(not effective, "the table holds effective values; pass it through sfazdix first")
    table = table.to_unit(table.unit or unit_of(background))
    series = series_of(table, "the per-layer table")
    dt = rows_of(table, "dt").copy() if "dt" in table else np.diff(series.t0, axis=1, prepend=0)
    migrated = layers_at(background, "background=", places_of(table), table.unit)
    powers = migrated.vp0[..., None] ** (2 * POWER)
    vp0, own_shear, scale, own_coefficients = (
        _between(migrated, values, series.t0 - dt, series.t0)
        for values in (migrated.vp0, migrated.shear_ratio, powers, migrated.coefficients / powers)
    )
    coefficients, covariance = _scaled(series, scale, own_coefficients)
    known = np.isfinite(coefficients).all(axis=-1) & (dt > 0)
    ratio = float(np.sqrt(np.median(np.abs(coefficients[known, 0])))) if known.any() else 1.0
    require(
        0.4 < ratio < 2.5,
        f'the NMO velocities are {ratio:.3g} times the vp0 of background=; state its unit, as in "vp0 (m/s)"',
    )
    shear = own_shear if vsvp is None else np.full(dt.shape, vsvp**2)

    result = {
        "vp0": vp0,
        "dt": dt,
        "unknowns": np.full((*dt.shape, 6), np.nan),
        "covariance": np.zeros((*dt.shape, 6, 6)),
    }
    result["shear"], misfit = np.zeros(dt.shape), np.full(dt.shape, np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        fitted = _fit_six(coefficients[known], covariance[known], shear[known])
    result["unknowns"][known], result["covariance"][known], result["shear"][known], misfit[known] = fitted
    flag = np.where(
        known, np.where(unknowns.physical(result["unknowns"], result["shear"]), GOOD, NOT_PHYSICAL), UNMEASURED
    )
    result["flag"] = flag = np.maximum(flag, np.nan_to_num(rows_of(table, "flag", 0.0)))
    second_only = np.isnan(series.coefficients[..., 3])
    if picks is not None:
        start = shear if vsvp is not None else np.where(own_shear > 0, own_shear, USUAL_SHEAR)
        _refine_all(result, table, _matching_picks(picks, table), background, start, vsvp is not None)
    tally(flag != GOOD, "layers are flagged as unmeasured or not physical, and are NaN")
    tally(second_only & (flag == GOOD), "layers have the second order alone, so their eps and delta3 are not measured")
    values = _layer_columns(result, series.covariance is not None or picks is not None, second_only & (picks is None))
    if "mixing" in table and "aniso_std" in values:
        values = thin_beds.with_mixing(values, rows_of(table, "mixing"), "azimuth_std")
    values |= {"reliability": np.where(flag == GOOD, _reliability(table, values), 0.0), "flag": flag}
    values |= {"order": np.where(flag == GOOD, np.where(second_only, 2.0, 4.0), 0.0), "t0": series.t0}
    values["misfit"] = np.where(second_only | (flag != GOOD), np.nan, misfit)
    return result_table(values, table, "Layer")


def _reliability(local: Table, values: dict[str, Array]) -> Array:
    """That of the per-layer table. Between events that interfere, it is no more than this fit's own errors allow."""
    given = rows_of(local, "reliability", 1.0)
    if "aniso_std" not in values:
        return given
    interferes = rows_of(local, "interference", 0.0) > 0
    own = reliability.sureness(values["aniso"], values["aniso_std"]) * reliability.sharpness(
        values["aniso_std"], interferes
    )
    return np.where(interferes, np.minimum(given, own), given)


def refined_model(picks: Table, local: Table, background: Background, vsvp: float | None) -> Table:
    """`interval_model` for a block of streamed picks."""
    return interval_model(
        at_locations(local, picks.axes[-1:], "the per-layer table"), background, picks=picks, vsvp=vsvp
    )


def _matching_picks(picks: Table, table: Table) -> Table:
    from azaniso.moveout.picks import gridded_picks, pick_rank

    picks = gridded_picks(picks, "picks=")
    picks = picks.to_unit(table.unit) if units.is_length(table.unit) else picks
    return at_locations(picks, table.axes[1:], "picks=", pick_rank(picks.axes) or 0)


def _aniso_error(six: Array, covariance: Array) -> Array:
    """In points, from the two deltas; it is the same whichever of them is the slow one."""
    first, second = np.moveaxis(np.sqrt(1 + 2 * six[..., :2]), -1, 0)
    slopes = 400 * np.stack([second / first, -first / second], axis=-1) / (first + second)[..., None] ** 2
    return np.sqrt(np.abs(np.einsum("...i,...ij,...j->...", slopes, covariance[..., :2, :2], slopes)))


def _layer_columns(result: dict[str, Array], with_errors: bool, assumed_eta: Array) -> dict[str, Array]:
    with np.errstate(invalid="ignore", divide="ignore"):
        six, std = unknowns.standard_form(result["unknowns"], result["covariance"], result["shear"])
        values = {
            "thickness": result["vp0"] * result["dt"] / 2,
            **unknowns.parameters(six, result["vp0"], result["shear"]),
        }
        aniso = percent_anisotropy(values["delta1"], values["delta2"])
        aniso_std = _aniso_error(result["unknowns"], result["covariance"])
    values |= {"strike": (values["azimuth"] + 90) % 180, "aniso": aniso}
    if with_errors:
        std[assumed_eta, 2:5] = np.nan
        values |= {f"{name}_std": std[..., k] for k, name in enumerate(unknowns.NAMES)}
        values["aniso_std"] = aniso_std
    if "residual" in result:
        upper = np.sqrt(result["shear"] + result["shear_std"]) * result["vp0"]
        values |= {"vs0_std": upper - values["vs0"], "residual": result["residual"]}
    return {name: np.where(result["flag"] == GOOD, column, np.nan) for name, column in values.items()}
