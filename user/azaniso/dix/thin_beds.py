"""What Dix's formula can make of events that interfere. Arrays are (location, horizon or layer).

All of it rests on the columns that `pick_moveout` hands on. Without them, or between isolated events, nothing changes.
"""

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import warn
from azaniso.data.table import Table, rows_of
from azaniso.dix.unknowns import RANDOM_AZIMUTH
from azaniso.medium import harmonics
from azaniso.medium.effective import Series
from azaniso.numerics.robust import masked_median

# In wavelengths. Closer events share their windows; a thicker layer is worth having even if it is poorly measured.
_THINNEST = 2.0
_THICK_ENOUGH = 5.0
# A layer so well measured needs no thickening.
_WANTED_ANISO = 0.5  # points
_WANTED_SECOND = 0.1  # relative, in V2²; so 0.05 in delta
# Beyond these errors a value says less than is known of rocks in general.
_LOOSEST_ANISO = 4.0  # points
_LOOSEST_SECOND = 0.2  # relative, in V2²; so 0.1 in delta
_LOOSEST_FOURTH = 0.8  # of V2⁴, in V4⁴; so 0.1 in eta
_ETA_OF_ROCKS = (-0.15, 0.6)  # a layer outside it owes its fourth order to a multiple or a skipped cycle
_MIXING_PER_BIAS = 0.6  # a bias is no random error: two standard errors need only just hold it


def above(values: Array, surface: float = 0.0) -> Array:
    """The value at each layer's top, from those at the bases."""
    return np.concatenate([np.full_like(values[:, :1], surface), values[:, :-1]], axis=1)


def layer_interference(effective: Table) -> Array:
    """The greater of the interference at each layer's top and base."""
    interference = np.nan_to_num(rows_of(effective, "interference", 0.0))
    return np.maximum(interference, above(interference))


def _aniso_error(series: Series) -> Array:
    """In points, and alike for all strikes."""
    assert series.covariance is not None
    variance = (series.covariance[..., 1, 1] + series.covariance[..., 2, 2]) / 2
    return 100 * np.sqrt(variance) / np.abs(series.coefficients[..., 0])


def _second_error(series: Series) -> Array:
    """That of the mean of V2², as a fraction of it."""
    assert series.covariance is not None
    return np.sqrt(series.covariance[..., 0, 0]) / np.abs(series.coefficients[..., 0])


def _vertical_velocity(effective: Table) -> Array:
    """The background's, in the layer above each horizon; or down to the horizon, where that layer has no top."""
    depth = rows_of(effective, "depth")
    t0 = rows_of(effective, "t0")
    with np.errstate(invalid="ignore", divide="ignore"):
        in_layer = 2 * (depth - above(depth)) / (t0 - above(t0))
        return np.where(in_layer > 0, in_layer, 2 * depth / t0)


def _periods(effective: Table) -> Array:
    """The two-way time of a wavelength at each horizon."""
    return 2 * rows_of(effective, "wavelength") / _vertical_velocity(effective)


def resolving_horizons(effective: Table, series: Series) -> Table:
    """The table without the worse horizon of each layer that is too thin to resolve, the same at all locations.

    If any is left out, a column `base` numbers those that stay.
    """
    if series.covariance is None or not layer_interference(effective).any():
        return effective

    def usual(values: Array) -> Array:
        """Over the survey, with the surface as horizon 0."""
        return np.append(0.0, masked_median(values.T, np.isfinite(values.T + series.t0.T)))

    t0 = usual(series.t0)
    period = usual(_periods(effective))
    # Times t0, errors add from top and base; they are counted in units of what is wanted of a layer.
    looseness = np.maximum(_aniso_error(series) / _WANTED_ANISO, _second_error(series) / _WANTED_SECOND)
    moment_error = usual(series.t0 * looseness)
    interferes = usual(rows_of(effective, "interference")) > 0
    kept = np.flatnonzero(np.isfinite(t0))
    while len(kept) > 2:
        top, base = kept[:-1], kept[1:]
        dt = np.maximum(t0[base] - t0[top], 1e-9)
        wavelengths = dt / period[base]
        error = np.hypot(moment_error[top], moment_error[base]) / dt
        is_thin = (wavelengths < _THINNEST) | ((wavelengths < _THICK_ENOUGH) & (error > 1))
        is_thin &= interferes[top] | interferes[base]
        if not is_thin.any():
            break
        worst = np.where(is_thin, error, -1).argmax()
        kept = kept[kept != (top if moment_error[top[worst]] > moment_error[base[worst]] else base)[worst]]

    kept = kept[1:]
    if len(kept) in (0, series.t0.shape[1]):
        return effective
    warn(
        f"the events interfere, and lie too close to resolve every layer; the layers end at horizons "
        f"{', '.join(map(str, kept))} of {series.t0.shape[1]}, and merge=n keeps them all"
    )
    columns = {name: effective[name][..., kept - 1] for name in effective}
    axes = (Axis(len(kept), 1.0, label="Horizon"), *effective.axes[1:])
    return Table({**columns, "base": kept}, axes, effective.unit)


def is_unresolved(effective: Table, local: Series, dt: Array) -> Array:
    """Layers between interfering events that are too thin, or whose errors are too large, to be given a value."""
    if local.covariance is None:
        return np.zeros(dt.shape, dtype=bool)
    # A V2 that came out too fast must not make its own errors look small.
    inflation = np.fmax(local.coefficients[..., 0] / _vertical_velocity(effective) ** 2, 1.0)
    is_loose = (inflation * _aniso_error(local) > _LOOSEST_ANISO) | (inflation * _second_error(local) > _LOOSEST_SECOND)
    # Less than _THINNEST, which is judged over the survey: a layer kept there should not flicker on the map.
    is_thin = dt < 0.75 * _THINNEST * _periods(effective)
    return (layer_interference(effective) > 0) & (is_loose | is_thin)


def has_loose_fourth_order(effective: Table, local: Series) -> Array:
    """Layers between interfering events whose fourth order has too large an error, or is that of no rock."""
    if local.covariance is None:
        return np.zeros(local.t0.shape, dtype=bool)
    square = local.coefficients[..., 0] ** 2
    eta = harmonics.excess(local.coefficients)[..., 0] / (2 * square)
    is_loose = np.sqrt(local.covariance[..., 3, 3]) > _LOOSEST_FOURTH * square
    is_loose |= (eta < _ETA_OF_ROCKS[0]) | (eta > _ETA_OF_ROCKS[1])
    return (layer_interference(effective) > 0) & is_loose


def mixing(effective: Table, local: Series, dt: Array) -> Array:
    """The standard error, in points, of each layer's anisotropy as that of the interval between the given depths.

    In thin beds the given depth is the boundary, and the event only a wiggle near it. A layer whose events lie beyond
    its boundaries takes in that much of the layers beside it.
    """
    shift = np.nan_to_num(rows_of(effective, "moved", 0.0) * _periods(effective))
    shift *= rows_of(effective, "interference", 0.0) > 0
    percent = np.nan_to_num(100 * local.coefficients[..., 1:3] / local.coefficients[..., :1])
    ellipse = percent[..., 0] + 1j * percent[..., 1]
    upper = above(ellipse)
    lower = above(ellipse[:, ::-1])[:, ::-1]  # below the last horizon nothing is known, and no fractures are assumed
    in_upper = np.maximum(-above(shift), 0)
    in_lower = np.maximum(shift, 0)
    foreign = in_upper * np.abs(upper - ellipse) + in_lower * np.abs(lower - ellipse)
    own_time = np.maximum(dt - in_upper - in_lower, dt / 4)  # a layer that is nearly all foreign still gets a number
    return _MIXING_PER_BIAS * foreign / np.where(np.isnan(local.coefficients[..., 0]), np.nan, own_time)


def with_mixing(values: dict[str, Array], points: Array, *directions: str) -> dict[str, Array]:
    """The columns, with `aniso_std` and the named errors of directions widened by that many points of anisotropy."""
    turn = np.degrees(points / np.maximum(2 * values["aniso"], 1e-30))
    widened = {name: np.minimum(np.hypot(values[name], turn), RANDOM_AZIMUTH) for name in directions}
    return values | widened | {"aniso_std": np.hypot(values["aniso_std"], points)}
