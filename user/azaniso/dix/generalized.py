"""Generalized Dix inversion: the eight parameters of each layer, from the effective ones at its top and base.

Arrays are (location, horizon) or (location, layer), where layer k has horizon k for its base.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_choice, require_within, tally
from azaniso.data.table import Table, rows_of
from azaniso.dix import thin_beds
from azaniso.dix.damped import damped_layers
from azaniso.dix.differences import above, is_rising, plain_layers
from azaniso.dix.flags import GOOD, NOT_PHYSICAL, UNMEASURED, UNRESOLVED, flags_of, orders_of
from azaniso.medium import harmonics
from azaniso.medium.effective import Series, result_table, series_columns, series_of
from azaniso.medium.harmonics import FOURTH, SECOND, W20, W22C, W22S
from azaniso.moveout import reliability
from azaniso.survey.lateral import Smoother
from azaniso.survey.locations import by_location
from azaniso.survey.places import places_of

_EFFECTIVE = "the effective table"
_CHECKED_AZIMUTHS = range(0, 180, 10)  # degrees: nine to each period of the 4psi term
_SURE_ENOUGH = 0.5  # the sureness from which a layer's anisotropy may set the scale of the survey's R2


def generalized_dix(
    effective: Table,
    *,
    method: str | None = None,
    damp: float | None = None,
    smooth: float | Sequence[float] = 0.0,
    merge: bool | None = None,
) -> Table:
    r"""Turn effective parameters at horizons into the same parameters for each layer.

    Parameters
    ----------
    effective : Table
        As `fit_effective` gives it: `t0`, in seconds, and the eight parameters or their Fourier coefficients, with
        a row for each horizon. The second order alone serves too, as do the ellipses of `fit_vvaz`.
    method : {"plain", "constrained"}, optional
        Plain differences, or least squares that is weighted by the errors and damped. The default is plain unless
        `damp` or `smooth` is given.
    damp : float, optional
        The strength of the constraint. By default it is 1, which suits layers as varied as real ones; 0 is none.
    smooth : float or sequence of float, default 0.0
        The radius of the lateral smoothing, in locations: one for all axes, or one for each.
    merge : bool, optional
        Leave out horizons that interfere and lie too close to resolve the layers between them. By default that is
        done for events that `pick_moveout` found by itself, and not for those at given depths.

    Returns
    -------
    Table
        A row for each layer, with the columns of `exact_effective` in the units of `effective`, and their standard
        errors where those are known. It also has these columns.

        - `t0` and `dt`: the two-way time of the layer's base and of the layer itself, in seconds.
        - `flag`: 1 where the top or the base was not measured, 2 where the layer is not physical, and 3 where its
          events interfere and cannot resolve it. Its values are then NaN.
        - `reliability`: from 0 to 1, and 0 for a flagged layer.
        - `order`: 4, or 2 where only the second order is known, or 0 for a flagged layer.
        - `base`, if horizons were left out: the number of the horizon at which the layer ends, from 1.
        - `interference` and `mixing`, if `effective` has the first: the second is the part of `aniso_std`, in
          percentage points, that is due to events away from their given depths.

    See Also
    --------
    interval_model : Fit an orthorhombic layer to each row of the result.

    Notes
    -----
    Let :math:`W` be any of the three Fourier coefficients of :math:`V_2^2` or the five of :math:`V_4^4`. The
    products :math:`t_0 W` add from layer to layer, as :math:`t_0 V^2` does in Dix's formula. So the layer between
    horizons :math:`k-1` and :math:`k` has

    .. math:: w_k = \frac{t_{0,k} W_k - t_{0,k-1} W_{k-1}}{t_{0,k} - t_{0,k-1}}.

    A thin layer magnifies the errors of its top and base. The constrained method solves the same relation by least
    squares, and draws the azimuthal terms toward zero and the means toward those of the adjacent layers.

    References
    ----------
    Korkidi, Litvak, Ayache, Levy and Koren, "Azimuthally anisotropic effective parameters from full-azimuth
    reflection angle gathers".

    Examples
    --------
    The slow direction at a horizon mixes those of all layers above it. The inversion gives each layer's own.

    >>> earth = az.preset("table1")
    >>> effective = az.exact_effective(earth)
    >>> print(effective["psi2l"].round())
    [20. 47. 54.]
    >>> print(az.generalized_dix(effective)["psi2l"].round())
    [ 20.  55. 110.]
    """
    table = by_location(effective, "Horizon", _EFFECTIVE)
    require("dt" not in table, "the table already holds values for each layer (it has dt); give effective ones")
    smoother = Smoother(places_of(table), smooth)
    method = _chosen_method(method, damp, smooth)
    table, series = _horizons_to_use(table, merge)

    local = plain_layers(series)
    if method == "constrained":
        damped = damped_layers(series, damp, smoother, rows_of(table, "scatter_share", 0.0))
        # The constraint gives a value even to a layer that has no data. Such a layer stays unmeasured.
        local = replace(damped, coefficients=np.where(np.isnan(local.coefficients), np.nan, damped.coefficients))

    dt = series.t0 - above(series.t0)
    is_loose = thin_beds.has_loose_fourth_order(table, local)
    local.coefficients[is_loose, FOURTH] = np.nan
    flag = _flags(table, series, local, dt)
    local.coefficients[flag != GOOD] = np.nan
    _report(flag, is_loose)
    return result_table(_columns(table, local, dt, flag), table, "Layer")


def _chosen_method(method: str | None, damp: float | None, smooth: float | Sequence[float]) -> str:
    has_constraints = damp is not None or np.any(smooth)
    if not method:
        method = "constrained" if has_constraints else "plain"
    require_choice("method", method, "plain", "constrained")
    require(method != "plain" or not has_constraints, "damp= and smooth= do not apply to method=plain; remove one")
    require_within(0, 1e6, damp=damp)
    return method


def _horizons_to_use(table: Table, merge: bool | None) -> tuple[Table, Series]:
    """The table and its series, without any horizons that are merged away."""
    series = series_of(table, _EFFECTIVE)
    if merge is None:
        merge = "moved" not in table  # the picker writes that column only for events at given depths
    if merge:
        table = thin_beds.resolving_horizons(table, series)
        if "base" in table:
            series = series_of(table, _EFFECTIVE)
    return table, series


def _is_physical(coefficients: Array) -> Array:
    """V2² is positive all round, and so is the squared horizontal velocity V2² (1 + 2 eta)."""
    physical = np.hypot(coefficients[..., W22C], coefficients[..., W22S]) < coefficients[..., W20]
    for azimuth in _CHECKED_AZIMUTHS:
        second, fourth = harmonics.evaluate(coefficients, azimuth)
        # V4⁴ = V2⁴ (1 + 8 eta), so this is eta <= -1/2. A missing fourth order passes.
        physical &= ~(fourth <= -3 * second**2)
    return physical


def _flags(table: Table, effective: Series, local: Series, dt: Array) -> Array:
    has_base = np.isfinite(effective.t0 + effective.coefficients[..., SECOND].sum(axis=-1))
    has_top = above(has_base, surface=True)
    is_measured = has_base & has_top
    flag = flags_of(is_measured, _is_physical(local.coefficients))
    flag[is_measured & is_rising(effective.t0) & thin_beds.is_unresolved(table, local, dt)] = UNRESOLVED
    return flag


def _report(flag: Array, is_loose: Array) -> None:
    tally(flag == UNMEASURED, "layers lack a top or a base, and are NaN with flag 1")
    tally(flag == NOT_PHYSICAL, "layers are not physical, and are NaN with flag 2; check their horizons, or use damp=1")
    tally(
        flag == UNRESOLVED,
        "layers are too thin for events that interfere, and are NaN with flag 3; "
        "give fewer horizons, or use fit_layers (sfazlayers)",
    )
    tally(
        is_loose & (flag == GOOD), "layers keep the second order alone: their events interfere too much for the fourth"
    )


def _columns(table: Table, local: Series, dt: Array, flag: Array) -> dict[str, Array]:
    second_only = np.asarray(np.isnan(local.coefficients[..., FOURTH]).any(axis=-1))
    # The reliability needs the other columns. Zeros hold its place among them until then.
    values = series_columns(local, reliability=np.zeros(dt.shape), dt=dt, flag=flag, order=orders_of(flag, second_only))
    if "interference" in table and "aniso_std" in values:
        values["interference"] = thin_beds.layer_interference(table)
        values["mixing"] = thin_beds.mixing(table, local, dt)
        values = thin_beds.with_mixing(values, values["mixing"], "psi2l_std", "strike_std")
    if "base" in table:
        values["base"] = rows_of(table, "base")
    values["reliability"] = _reliability(table, values)
    return values


def _reliability(table: Table, values: dict[str, Array]) -> Array:
    """The semblance of the layer's top and base, times its own R2, times how surely and sharply it is measured."""
    at_base = rows_of(table, "r1", 1.0)
    semblance = np.minimum(at_base, above(at_base, surface=1.0))

    aniso = values["aniso"]
    error = values.get("aniso_std", np.zeros(aniso.shape))
    sureness = reliability.sureness(aniso, error)
    strongest = reliability.robust_maximum(np.where(sureness > _SURE_ENOUGH, aniso, 0))
    strength = reliability.strength(aniso, error, np.maximum(strongest, reliability.WEAKEST_MAXIMUM))
    sharpness = reliability.sharpness(error, thin_beds.layer_interference(table) > 0)
    return np.nan_to_num(semblance * strength * sureness * sharpness)
