"""Interval velocity and eta from picked effective ones, by constrained least squares (Cibin et al.)."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, require_choice, require_positive, require_within, warn
from azaniso.data.table import Table, rows_of
from azaniso.data.volume import Volume
from azaniso.dix import defaults
from azaniso.dix.calibration import calibrated
from azaniso.dix.constraints import bounds_of, trend_of, velocity_limits
from azaniso.dix.functions import ETA, KINDS, Functions, as_table, functions_of, layer_bases
from azaniso.dix.layer_problem import SHAPES, Damping, LayerProblem
from azaniso.dix.plain import plain_dix
from azaniso.dix.profiles import Profiles
from azaniso.dix.whole_survey import invert_survey
from azaniso.survey.lateral import Smoother
from azaniso.survey.locations import by_location
from azaniso.survey.places import Places, places_of

# Seconds: from about a seismic sample to a whole record.
_LEAST_STEP = 0.002
_GREATEST_STEP = 10
_MOST_LAYERS = 400  # each location's equations are dense, so their cost grows as the cube of this


def constrained_dix(
    picks: Table | Volume,
    *,
    times: Sequence[float] | None = None,
    horizons: Table | Volume | None = None,
    method: str = defaults.METHOD,
    shape: str = defaults.SHAPE,
    step: float = defaults.STEP,
    damp: float | None = None,
    smooth: float | Sequence[float] = 0.0,
    trend: Table | Sequence[float] | None = None,
    trend_spread: float = defaults.TREND_SPREAD,
    velocity_bounds: tuple[float | None, float | None] = (None, None),
    eta_bounds: tuple[float, float] = (defaults.ETA_MIN, defaults.ETA_MAX),
    zero_eta: Sequence[int] = (),
    robust: bool = defaults.ROBUST,
) -> Table:
    r"""Invert effective NMO velocity and eta for those of each layer.

    Parameters
    ----------
    picks : Table or Volume
        The columns `t0`, in seconds, and `vnmo`; and optionally `eta`, `weight`, `eta_weight`, `vnmo_std` and
        `eta_std`. Locations may differ in their times and in their number of picks. A volume of velocities, with time
        for its first axis, serves as a pick at every sample.
    times : sequence of float, optional
        The two-way times of the layers' bases, in seconds, the same at every location.
    horizons : Table or Volume, optional
        The bases at each location, as a table or a grid of times, which is interpolated between its picks. With
        neither `times` nor `horizons`, the result is a smooth function in thin slices.
    method : {"constrained", "plain"}, default "constrained"
        Least squares, or Dix's plain differences between the horizons or else between the picks.
    shape : {"linear", "constant", "exponential", "quadratic"}, default "linear"
        How the velocity varies with time within a layer.
    step : float, default 0.05
        The two-way time of each slice of a smooth function, in seconds.
    damp : float, optional
        How firmly the gradients are held to the trend's; 1 suits usual gradients. By default it is the value that
        makes the picks likeliest.
    smooth : float or sequence of float, default 0.0
        The radius of the lateral smoothing, in locations: one for all axes, or one for each.
    trend : Table or sequence of float, optional
        An interval velocity to lean on: a table `t0,vnmo`, or the velocity at time 0 and its gradient per second.
    trend_spread : float, default 0.15
        The fraction by which the true velocity may differ from `trend`.
    velocity_bounds : tuple of float or None, default (None, None)
        The least and the greatest interval velocity, in the unit of the picks.
    eta_bounds : tuple of float, default (-0.2, 1.0)
        The least and the greatest interval eta.
    zero_eta : sequence of int, optional
        The layers, counted from 1, whose eta is held at 0, such as water.
    robust : bool, default True
        Leave out picks that are far from the fit.

    Returns
    -------
    Table
        A row for each layer, with velocities in the unit of the picks.

        - `t0` and `dt`: the two-way time of the layer's base and of the layer itself, in seconds.
        - `vnmo` and `gradient`: the NMO velocity at the layer's middle, and its change per second of two-way time.
          The exponential and quadratic shapes also have its second derivative, `curvature`.
        - `eta`, and the standard errors `vnmo_std`, `gradient_std` and `eta_std`. The plain method has no errors,
          and a smooth function has none for its gradient.
        - `flag`: 1 for a layer that has pinched out or that no pick reaches, and 2 where plain differences give a
          negative squared velocity. Its values are then NaN.

    See Also
    --------
    effective_curves : Compare the result with the picks.
    thomsen_model : Tie it to wells, for vp0, delta and epsilon in depth.

    Notes
    -----
    The effective velocity :math:`V` and :math:`\eta_\mathrm{eff}` of each pick are fitted through the integrals over
    two-way time

    .. math::

        t_0 V^2 &= \int_0^{t_0} v^2 \, d\tau, \\
        t_0 V^4 (1 + 8 \eta_\mathrm{eff}) &= \int_0^{t_0} v^4 (1 + 8 \eta) \, d\tau,

    where the interval velocity :math:`v` has the given shape in each layer, and :math:`\eta` is constant. Each
    Gauss-Newton step is solved by conjugate gradients within the bounds, and a warning counts the locations that do
    not converge. The noise of the picks is measured from their residuals.

    References
    ----------
    Cibin, Ferla and Spadavecchia, "Interval anisotropic parameters estimation in a least squares sense – Case
    histories from West Africa".

    Examples
    --------
    Picks over one second at 2 km/s, and another at 3 km/s:

    >>> t0 = np.linspace(0.1, 2, 20)
    >>> vnmo = np.sqrt((2**2 * np.minimum(t0, 1) + 3**2 * np.maximum(t0 - 1, 0)) / t0)
    >>> layers = az.constrained_dix(az.Table({"t0": t0, "vnmo": vnmo, "eta": 0.05}), times=[1, 2])
    >>> print(layers["vnmo"].round(2))
    [2. 3.]
    """
    require_choice("method", method, "constrained", "plain")
    require_choice("shape", shape, *SHAPES)
    require_positive(damp=damp, trend_spread=trend_spread)
    require_within(_LEAST_STEP, _GREATEST_STEP, step=step)
    table = as_table(picks)
    functions = functions_of(table)
    places = places_of(table)
    bases = layer_bases(times, horizons, places)
    smoother = Smoother(places, smooth)
    if method == "plain":
        return _layer_table(plain_dix(functions, bases), places)

    # Without horizons, thin slices of constant velocity stand for a smooth function.
    continuous = bases is None
    if bases is None:
        require(not len(zero_eta), "zero_eta= needs layers; give times= or horizons=")
        bases = _thin_slices(functions, step)
        shape = "constant"
    layers = bases.shape[1]
    require(
        layers <= _MOST_LAYERS, f"there would be {layers} layers, and the limit is {_MOST_LAYERS}; give a larger step="
    )
    has_eta = functions.weight[:, ETA].any()
    if not has_eta:
        warn("the picks have no eta with a weight, so each layer's is given as 0")
        eta_bounds = (0, 0)

    guide = trend_of(trend, trend_spread, functions, places.unit)
    problem = LayerProblem(
        shape=shape,
        continuous=continuous,
        bounds=bounds_of(layers, SHAPES[shape], velocity_limits(velocity_bounds, guide), eta_bounds, zero_eta),
        trend=guide,
        robust=robust,
        damping=Damping(velocity=damp or 1.0, eta=damp or 1.0),
        noise=np.ones(len(KINDS)),
    )
    problem = calibrated(problem, functions, bases, choose_damping=damp is None)
    columns = invert_survey(problem, functions, bases, smoother)

    if continuous and layers > 1:
        columns["gradient"] = _gradient_across_slices(columns["vnmo"], step)
        del columns["gradient_std"]
    if not has_eta:
        columns["eta_std"][:] = np.nan
    return _layer_table(columns, places)


def _thin_slices(functions: Functions, step: float) -> Array:
    """The (location, slice) bases of slices down to the last pick of the survey."""
    count = np.ceil(np.nanmax(functions.t0) / step - 1e-4)  # a pick on a base must not round into one slice more
    bases = step * np.arange(1, count + 1)
    return np.broadcast_to(bases, (len(functions.t0), len(bases)))


def _gradient_across_slices(vnmo: Array, step: float) -> Array:
    """NaN where the slice itself is, and 0 where only its neighbour is."""
    gradient = np.nan_to_num(np.gradient(vnmo, step, axis=1))
    return np.where(np.isnan(vnmo), np.nan, gradient)


def _layer_table(columns: dict[str, Array], places: Places) -> Table:
    return places.table(columns, Axis(columns["t0"].shape[1], 1.0, label="Layer"))


def effective_curves(layers: Table, picks: Table | Volume) -> Table:
    r"""The effective velocity and eta that the layers of `constrained_dix` give at the times of the picks.

    Parameters
    ----------
    layers : Table
        The result of `constrained_dix`.
    picks : Table or Volume
        Picks at the same locations, in any form that `constrained_dix` takes. Their times `t0` are in seconds.

    Returns
    -------
    Table
        The picks, with `vnmo` and `eta` replaced by the layers' and without their weights and errors. Velocities are
        in the unit of the picks. Below the last layer the values are NaN.

    Notes
    -----
    These are the integrals that `constrained_dix` fits: :math:`t_0 V^2 = \int v^2 \, d\tau` and
    :math:`t_0 V^4 (1 + 8 \eta_\mathrm{eff}) = \int v^4 (1 + 8 \eta) \, d\tau`.

    Examples
    --------
    Isotropic layers of 2 and 3 km/s have an effective eta at their base, because their velocities differ.

    >>> layers = az.Table({"t0": [1, 2], "vnmo": [2, 3]})
    >>> curves = az.effective_curves(layers, az.Table({"t0": [1.5, 2], "vnmo": 2.5}))
    >>> print(curves["vnmo"].round(2), curves["eta"].round(3))
    [2.38 2.55] [0.022 0.018]
    """
    table = as_table(picks)
    t0 = rows_of(table, "t0")
    profiles = Profiles.of(by_location(layers, "Layer", "the layers").to_unit(table.unit))
    require(len(profiles.bases) == len(t0), "the layers and the picks differ in their locations")
    second = profiles.integral(t0, power=2)
    fourth = profiles.integral(t0, power=4, factor=1 + 8 * profiles.eta)
    with np.errstate(invalid="ignore", divide="ignore"):
        fitted = {"t0": t0, "vnmo": np.sqrt(second / t0), "eta": (fourth * t0 / second**2 - 1) / 8}
    kept = {name: table[name] for name in table if name not in fitted and not name.endswith(("_std", "weight"))}
    return Table(kept | fitted, table.axes, table.unit)
