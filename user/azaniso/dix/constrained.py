"""Interval velocity and eta by constrained least squares (Cibin et al.)."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, require_choice, require_positive, require_within, tally, warn
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.volume import Volume
from azaniso.dix.functions import Functions, as_table, functions_of, layer_bases, plain_dix
from azaniso.dix.layer_problem import SHAPES, LayerProblem
from azaniso.execution.machine import require_memory, slices, thread_map
from azaniso.survey.lateral import Smoother
from azaniso.survey.locations import by_location

_CALIBRATION = 100  # locations, spread over the survey
_ENTRIES_AT_ONCE = 500_000
_FREE_TREND = 1.0  # the spread of ln v about the picks' own level, where no trend is given
_THINNEST = 1e-4  # seconds


def _trend(trend: Table | Sequence[float] | None, functions: Functions, unit: str) -> tuple[Array, Array]:
    live = functions.weight[:, 0] > 0
    level = float(np.exp(np.median(functions.values[:, 0][live])))
    if isinstance(trend, Table):
        need_columns(trend, "trend=", "t0", "vnmo")
        order = np.argsort(trend["t0"].ravel())
        times, speeds = (trend.to_unit(unit)[name].ravel()[order] for name in ("t0", "vnmo"))
    else:
        require(
            trend is None or len(trend) in (1, 2), "trend= takes a velocity and its gradient per second, or a table"
        )
        first, gradient = (level, 0.0) if trend is None else (*trend, 0.0)[:2]
        times = np.array([0, np.nanmax(functions.t0) + 1])
        speeds = first + gradient * times
    require(
        (speeds > 0).all() and 0.3 < np.median(speeds) / level < 3 and times[-1] < 61,
        "trend= must be positive, in seconds, and in the unit of the picks",
    )
    return times, speeds


def _bounds(
    layers: int,
    controls: int,
    velocity: Sequence[float | None],
    eta: Sequence[float],
    zero: Sequence[int],
    level: float,
) -> tuple[Array, Array]:
    low, high = velocity[0] or level / 10, velocity[1] or level * 10
    require_positive(vmin=velocity[0], vmax=velocity[1])
    require(
        low < high and low < 3 * level and high > level / 3,
        "vmin= and vmax= must rise, and be in the unit of the picks",
    )
    require(-0.5 < eta[0] <= eta[1], "etamin= must be above -0.5 and not above etamax=")
    require(all(1 <= k <= layers for k in zero), f"zeroeta= counts layers from 1, and there are {layers}")
    bounds = np.repeat([[np.log(low), eta[0]], [np.log(high), eta[1]]], [layers * controls, layers], axis=1)
    bounds[:, [layers * controls + k - 1 for k in zero]] = 0
    return bounds[0], bounds[1]


def _layer_values(problem: LayerProblem, models: Array, covariance: Array, dt: Array) -> dict[str, Array]:
    """Each layer's velocity, gradient and curvature at its middle, with errors."""
    (count, layers), controls = dt.shape, problem.controls
    logs, size = models[:, : layers * controls].reshape(count, layers, controls), layers * controls
    blocks = np.einsum("lkakb->lkab", covariance[:, :size, :size].reshape(count, layers, controls, layers, controls))
    middle, slope, bend = {
        1: ([1], [0], [0]),
        2: ([0.5, 0.5], [-1, 1], [0, 0]),
        3: ([0.25, 0.5, 0.25], [-1, 0, 1], [2, -4, 2]),
    }[controls]
    speeds, span = np.exp(logs), np.maximum(dt, _THINNEST)
    if problem.shape == "exponential":
        speeds = np.exp(logs.mean(axis=-1, keepdims=True)) * np.ones(2)
    values = {"vnmo": speeds @ middle, "gradient": speeds @ slope / span, "eta": models[:, size:]}
    if problem.shape == "exponential":
        values["gradient"] = values["vnmo"] * (logs @ slope) / span
    if problem.shape in ("exponential", "quadratic"):
        values["curvature"] = speeds @ bend / span**2 if controls == 3 else values["gradient"] ** 2 / values["vnmo"]
    for name, slopes in (("vnmo", speeds * middle), ("gradient", speeds * slope / span[..., None])):
        values[f"{name}_std"] = np.sqrt(np.abs(np.einsum("lka,lkab,lkb->lk", slopes, blocks, slopes)))
    return values | {"eta_std": np.sqrt(np.abs(np.einsum("lii->li", covariance[:, size:, size:])))}


def _invert_survey(problem: LayerProblem, functions: Functions, bases: Array, smoother: Smoother) -> dict[str, Array]:
    count, size, dt = len(bases), len(problem.low), np.diff(bases, axis=1, prepend=0)
    parts = slices(count, _ENTRIES_AT_ONCE // (size * max(size, 2 * functions.t0.shape[1])))
    kept = count * smoother.is_active
    require_memory(32.0 * kept * size**2, "smoothing these layers")
    models, normal, right = np.empty((count, size)), np.empty((kept, size, size)), np.empty((kept, size))
    deepest = np.where(functions.weight > 0, functions.t0[:, None], 0).max(axis=2)
    seen = (
        smoother.pooled((deepest[..., None] > (bases - dt + np.minimum(0.1 * dt, 0.02))[:, None]).astype(float)) > 1e-9
    )

    def alone(part: slice) -> dict[str, Array]:
        fit = problem.invert(functions.at(part), bases[part])
        models[part] = fit.models
        outliers = {"outliers": (fit.precision[:, 0] == 0) & (fit.residual[:, 0] != 0)}
        if smoother.is_active:
            normal[part], right[part] = fit.normal, fit.right
            return outliers
        return outliers | _layer_values(
            problem, fit.models, problem.covariance(fit.normal + problem.prior(bases[part])[0]), dt[part]
        )

    results = thread_map(alone, parts)
    tally(
        np.concatenate([result.pop("outliers") for result in results])[functions.weight[:, 0] > 0],
        "velocity picks were left out as outliers",
    )
    if smoother.is_active:
        squared, normal, right = smoother.pooled(normal, 2), smoother.pooled(normal), smoother.pooled(right)

        def together(part: slice) -> dict[str, Array]:
            prior = problem.prior(bases[part])
            inverse = problem.covariance(normal[part] + prior[0])
            model = problem.solved(normal[part], right[part], prior, models[part])
            return _layer_values(problem, model, inverse @ (squared[part] + prior[0]) @ inverse, dt[part])

        results = thread_map(together, parts)
    values = {name: np.concatenate([result[name] for result in results]) for name in results[0]}
    absent = ~seen[:, 0] | (dt < _THINNEST)
    tally(absent, "layers have pinched out or lie below the picks, and are NaN with flag 1")
    return {
        "t0": bases,
        **{name: np.where(absent, np.nan, column) for name, column in values.items()},
        "dt": dt,
        "flag": absent * 1.0,
    }


def constrained_dix(
    picks: Table | Volume,
    *,
    times: Sequence[float] | None = None,
    horizons: Table | Volume | None = None,
    method: str = "constrained",
    shape: str = "linear",
    step: float = 0.05,
    damp: float | None = None,
    smooth: float | Sequence[float] = 0.0,
    trend: Table | Sequence[float] | None = None,
    trend_spread: float = 0.15,
    velocity_bounds: tuple[float | None, float | None] = (None, None),
    eta_bounds: tuple[float, float] = (-0.2, 1.0),
    zero_eta: Sequence[int] = (),
    robust: bool = True,
) -> Table:
    """Invert effective velocity and eta for those of each layer.

    Parameters
    ----------
    picks : `t0,vnmo`, and optionally `eta`, `weight`, `eta_weight`, `vnmo_std`, `eta_std`. Locations may differ in
        their times and their number of picks.
    times, horizons : the bases of the layers: the same everywhere, or a table or grid that is interpolated between
        its picks. With neither, the result is a smooth function in slices of `step` seconds.
    method : "plain" gives Dix's differences instead, between the horizons or else between the picks.
    shape : of the velocity in a layer: "linear", "constant", "exponential" or "quadratic" in time.
    damp : how firmly gradients are held to the trend's; by default the value that makes the picks likeliest.
    smooth : the radius of lateral smoothing, in locations.
    trend, trend_spread : interval velocity to lean on, as (velocity, gradient) or a table `t0,vnmo`; and the
        fraction by which the truth may differ from it.
    velocity_bounds, eta_bounds, zero_eta : limits, and the layers, from 1, whose eta is held at 0.
    robust : leave out picks that are far from the fit.

    Returns
    -------
    For each layer `t0` (its base), `dt`, `vnmo` at its middle, `gradient` (per second of two-way time), `eta`, and
    errors. A layer that has pinched out, or that no pick reaches, is NaN with `flag` 1.

    Notes
    -----
    The forward integrals t0 V² = ∫ v² dτ and t0 V⁴ (1 + 8 eta_eff) = ∫ v⁴ (1 + 8 eta) dτ are fitted by conjugate
    gradients within Gauss-Newton steps. The noise of the picks is measured from their residuals.
    """
    require_choice("method", method, "constrained", "plain")
    require_choice("shape", shape, *SHAPES)
    require_positive(damp=damp, trendstd=trend_spread)
    require_within(0.002, 10, dt=step)
    functions, places = functions_of(as_table(picks))
    bases, smoother, has_eta = (
        layer_bases(times, horizons, places),
        Smoother(places, smooth),
        functions.weight[:, 1].any(),
    )
    if method == "plain":
        values = plain_dix(functions, bases)
        return places.table(values, Axis(values["t0"].shape[1], 1.0, label="Layer"))
    continuous = bases is None
    if bases is None:
        require(not len(zero_eta), "zeroeta= needs layers; give times= or horizons=")
        slices_down = step * np.arange(1, np.ceil(np.nanmax(functions.t0) / step - 1e-4) + 1)
        bases, shape = np.broadcast_to(slices_down, (places.count, len(slices_down))), "constant"
    if not has_eta:
        warn("the picks have no eta with a weight, so each layer's is given as 0")
    layers, guide = bases.shape[1], _trend(trend, functions, places.unit)
    require(layers <= 400, f"there would be {layers} layers, and the limit is 400; give a larger dt=")
    bounds = _bounds(
        layers, SHAPES[shape], velocity_bounds, eta_bounds if has_eta else (0, 0), zero_eta, float(np.median(guide[1]))
    )
    spread = _FREE_TREND if trend is None else trend_spread
    problem = LayerProblem(shape, continuous, *bounds, guide, spread, robust, (damp or 1.0, damp or 1.0), np.ones(2))
    live = np.flatnonzero(functions.weight[:, 0].any(axis=1))
    sample = live[:: -(-len(live) // (_CALIBRATION if layers < 20 else 10))]
    values = _invert_survey(
        problem.calibrated(functions.at(sample), bases[sample], damp is None), functions, bases, smoother
    )
    if continuous and layers > 1:
        values["gradient"] = np.nan_to_num(np.gradient(values["vnmo"], step, axis=1)) + 0 * values["vnmo"]
        del values["gradient_std"]
    if not has_eta:
        values["eta_std"][:] = np.nan
    return places.table(values, Axis(layers, 1.0, label="Layer"))


def effective_curves(layers: Table, picks: Table | Volume) -> Table:
    """The picks with `vnmo` and `eta` replaced by those that the layers of `constrained_dix` give at the same times."""
    from azaniso.dix.profiles import Profiles

    table = as_table(picks)
    profiles, t0 = Profiles.of(by_location(layers, "Layer", "the layers").to_unit(table.unit)), rows_of(table, "t0")
    require(len(profiles.bases) == len(t0), "the layers and the picks differ in their locations")
    second, fourth = profiles.integral(t0, 2), profiles.integral(t0, 4, 1 + 8 * profiles.eta)
    with np.errstate(invalid="ignore", divide="ignore"):
        fitted = {"t0": t0, "vnmo": np.sqrt(second / t0), "eta": (fourth * t0 / second**2 - 1) / 8}
    kept = [name for name in table if name not in fitted and not name.endswith(("_std", "weight"))]
    return Table({**{name: table[name] for name in kept}, **fitted}, table.axes, table.unit)
