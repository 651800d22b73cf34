"""What Dix's formula can make of events that interfere. Arrays are (location, horizon or layer).

In thin beds each wiggle is several reflections, whose mix changes with angle and azimuth. Its moveout is then smooth
and wrong, and a thin layer between two such events magnifies that error. This module merges or flags such layers,
and widens the errors of the rest.

All of it rests on the columns that `pick_moveout` hands on. Without them, or between isolated events, nothing changes.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import warn
from azaniso.data.table import Table, rows_of
from azaniso.dix.differences import above
from azaniso.dix.unknowns import RANDOM_AZIMUTH
from azaniso.medium import harmonics
from azaniso.medium.effective import Series
from azaniso.medium.harmonics import ELLIPSE, MEAN, W20, W22C, W22S, W40
from azaniso.numerics.robust import masked_median

# In wavelengths. Closer events share their windows; a thicker layer is worth having even if it is poorly measured.
_THINNEST = 2.0
_THICK_ENOUGH = 5.0
# Layers are merged over the whole survey and flagged at each location. The lower limit for a flag keeps a layer that
# only just escaped merging from flickering on the map.
_THINNEST_AT_A_LOCATION = 0.75 * _THINNEST
# A layer so well measured needs no thickening.
_WANTED_ANISO = 0.5  # percentage points
_WANTED_SECOND = 0.1  # relative, in V2²; so 0.05 in delta
# Beyond these errors a value says less than is known of rocks in general.
_LOOSEST_ANISO = 4.0  # percentage points
_LOOSEST_SECOND = 0.2  # relative, in V2²; so 0.1 in delta
_LOOSEST_FOURTH = 0.8  # of V2⁴, in V4⁴; so 0.1 in eta
# A layer whose eta is outside this range owes its fourth order to a multiple or a skipped cycle.
_LEAST_ETA = -0.15
_MOST_ETA = 0.6
_MIXING_PER_BIAS = 0.6  # a bias is no random error: two standard errors need only just hold it
_LEAST_OWN_SHARE = 0.25  # of a layer's time, so that one that is nearly all its neighbours' still gets an error


def layer_interference(effective: Table) -> Array:
    """The greater of the interference at each layer's top and base."""
    interference = np.nan_to_num(rows_of(effective, "interference", 0.0))
    return np.maximum(interference, above(interference))


def _aniso_error(series: Series) -> Array:
    """The standard error of the anisotropy, in percentage points, taken as alike for all strikes."""
    assert series.covariance is not None
    variance = (series.covariance[..., W22C, W22C] + series.covariance[..., W22S, W22S]) / 2
    return 100 * np.sqrt(variance) / np.abs(series.coefficients[..., W20])


def _second_error(series: Series) -> Array:
    """The standard error of the mean of V2², as a fraction of it."""
    assert series.covariance is not None
    return np.sqrt(series.covariance[..., W20, W20]) / np.abs(series.coefficients[..., W20])


def _vertical_velocity(effective: Table) -> Array:
    """The background's vp0 in the layer above each horizon; or down to the horizon, where that layer has no top."""
    depth = rows_of(effective, "depth")
    t0 = rows_of(effective, "t0")
    with np.errstate(invalid="ignore", divide="ignore"):
        in_layer = 2 * (depth - above(depth)) / (t0 - above(t0))
        return np.where(in_layer > 0, in_layer, 2 * depth / t0)


def _periods(effective: Table) -> Array:
    """The two-way time of a wavelength at each horizon."""
    return 2 * rows_of(effective, "wavelength") / _vertical_velocity(effective)


@dataclass(frozen=True)
class _TypicalHorizons:
    """Medians over the survey for each horizon, with the surface as horizon 0."""

    t0: Array
    period: Array
    moment_error: Array  # t0 times the error, in units of the error that is wanted of a layer
    interferes: Array


def _typical_horizons(effective: Table, series: Series) -> _TypicalHorizons:
    def typical(values: Array) -> Array:
        is_known = np.isfinite(values + series.t0)
        return np.append(0.0, masked_median(values.T, is_known.T))

    looseness = np.maximum(_aniso_error(series) / _WANTED_ANISO, _second_error(series) / _WANTED_SECOND)
    return _TypicalHorizons(
        t0=typical(series.t0),
        period=typical(_periods(effective)),
        moment_error=typical(series.t0 * looseness),
        interferes=typical(rows_of(effective, "interference")) > 0,
    )


def _kept_horizons(horizons: _TypicalHorizons) -> Array:
    """The numbers, from 1, of those that stay when the worst of the thin layers is merged until none is left."""
    kept = np.flatnonzero(np.isfinite(horizons.t0))
    while len(kept) > 2:  # the surface and one horizon always stay
        top = kept[:-1]
        base = kept[1:]
        dt = np.maximum(horizons.t0[base] - horizons.t0[top], 1e-9)
        wavelengths = dt / horizons.period[base]
        error = np.hypot(horizons.moment_error[top], horizons.moment_error[base]) / dt
        needs_thickening = (wavelengths < _THICK_ENOUGH) & (error > 1)
        is_thin = (wavelengths < _THINNEST) | needs_thickening
        is_thin &= horizons.interferes[top] | horizons.interferes[base]
        if not is_thin.any():
            break
        worst = np.where(is_thin, error, -1).argmax()
        top_is_worse = horizons.moment_error[top[worst]] > horizons.moment_error[base[worst]]
        dropped = top[worst] if top_is_worse else base[worst]
        kept = kept[kept != dropped]
    return kept[1:]


def resolving_horizons(effective: Table, series: Series) -> Table:
    """The table without the worse horizon of each layer that is too thin to resolve, the same at all locations.

    If any is left out, a column `base` numbers those that stay.
    """
    if series.covariance is None or not layer_interference(effective).any():
        return effective
    kept = _kept_horizons(_typical_horizons(effective, series))
    count = series.t0.shape[1]
    if len(kept) in (0, count):
        return effective
    warn(
        f"the events interfere, and lie too close to resolve every layer; the layers end at horizons "
        f"{', '.join(map(str, kept))} of {count}, and merge=False keeps them all"
    )
    columns = {name: effective[name][..., kept - 1] for name in effective}
    axes = (Axis(len(kept), 1.0, label="Horizon"), *effective.axes[1:])
    return Table({**columns, "base": kept}, axes, effective.unit)


def is_unresolved(effective: Table, local: Series, dt: Array) -> Array:
    """Layers between interfering events that are too thin, or whose errors are too large, to be given a value."""
    if local.covariance is None:
        return np.zeros(dt.shape, dtype=bool)
    # A V2 that came out too fast must not make its own errors look small.
    inflation = np.fmax(local.coefficients[..., W20] / _vertical_velocity(effective) ** 2, 1.0)
    has_loose_aniso = inflation * _aniso_error(local) > _LOOSEST_ANISO
    has_loose_velocity = inflation * _second_error(local) > _LOOSEST_SECOND
    is_thin = dt < _THINNEST_AT_A_LOCATION * _periods(effective)
    return (layer_interference(effective) > 0) & (has_loose_aniso | has_loose_velocity | is_thin)


def has_loose_fourth_order(effective: Table, local: Series) -> Array:
    """Layers between interfering events whose fourth order has too large an error, or is that of no rock."""
    if local.covariance is None:
        return np.zeros(local.t0.shape, dtype=bool)
    v2_fourth = local.coefficients[..., W20] ** 2
    eta = harmonics.excess(local.coefficients)[..., MEAN] / (2 * v2_fourth)
    is_loose = np.sqrt(local.covariance[..., W40, W40]) > _LOOSEST_FOURTH * v2_fourth
    is_no_rock = (eta < _LEAST_ETA) | (eta > _MOST_ETA)
    return (layer_interference(effective) > 0) & (is_loose | is_no_rock)


def mixing(effective: Table, local: Series, dt: Array) -> Array:
    """The standard error, in points, of each layer's anisotropy as that of the interval between the given depths.

    In thin beds the given depth is the boundary, and the event only a wiggle near it. A layer whose events lie beyond
    its boundaries takes in that much of the layers beside it.
    """
    # The two-way time by which each event lies below its given depth.
    shift = np.nan_to_num(rows_of(effective, "moved", 0.0) * _periods(effective))
    shift *= rows_of(effective, "interference", 0.0) > 0
    time_in_upper = np.maximum(-above(shift), 0)
    time_in_lower = np.maximum(shift, 0)

    # As a complex number, an ellipse has its percent anisotropy for its size and twice its strike for its phase.
    mean = local.coefficients[..., W20]
    percent = np.nan_to_num(100 * local.coefficients[..., ELLIPSE] / mean[..., None])
    ellipse = percent[..., 0] + 1j * percent[..., 1]
    upper = above(ellipse)
    lower = above(ellipse[:, ::-1])[:, ::-1]  # below the last horizon nothing is known, and no fractures are assumed

    taken_in = time_in_upper * np.abs(upper - ellipse) + time_in_lower * np.abs(lower - ellipse)
    own_time = np.maximum(dt - time_in_upper - time_in_lower, _LEAST_OWN_SHARE * dt)
    return _MIXING_PER_BIAS * taken_in / np.where(np.isnan(mean), np.nan, own_time)


def with_mixing(values: dict[str, Array], points: Array, *directions: str) -> dict[str, Array]:
    """The columns, with `aniso_std` and the named errors of directions widened by that many points of anisotropy."""
    turn = np.degrees(points / np.maximum(2 * values["aniso"], 1e-30))
    widened = {name: np.minimum(np.hypot(values[name], turn), RANDOM_AZIMUTH) for name in directions}
    widened["aniso_std"] = np.hypot(values["aniso_std"], points)
    return values | widened
