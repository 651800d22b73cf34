"""This module reports V2 and V4 as measured in each azimuth sector, as in Figure 3 of Korkidi et al."""

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require_within, tally
from azaniso.data.table import Table
from azaniso.execution.machine import thread_map
from azaniso.medium import harmonics
from azaniso.medium.background import Background
from azaniso.moveout import defaults
from azaniso.moveout.fourier import SectorFit, fit_sectors, pick_leverage
from azaniso.moveout.horizon_fit import FOURTH_ORDER_ANGLE, LOOSEST_FOURTH, background_coefficients, supported_order
from azaniso.moveout.noise import sums_by
from azaniso.moveout.picks import Picks, batches_of, picks_of, usable_picks
from azaniso.moveout.rational import T0
from azaniso.moveout.scatter import smooth_errors
from azaniso.numerics.gauss_newton import report_unconverged
from azaniso.survey.locations import location_columns

_FEWEST_PICKS = 3  # in a sector: one more than its unknowns
_LOOSEST_SECOND = 0.2  # the greatest relative error of a V2² that is reported, so 10% in V2
_MOST_SECTORS = 180  # of one degree each


def sector_velocities(
    picks: Table, background: Background, *, max_angle: float = defaults.MAX_ANGLE, sectors: int = defaults.SECTORS
) -> Table:
    r"""Measure V2 and V4, and their residuals from the background, in each azimuth sector.

    Parameters
    ----------
    picks : Table
        `depth`, `angle`, `azimuth` and optionally `semblance`, as `pick_moveout` gives them. Angles are in degrees.
    background : Table, Volume, float or file from `open_file`
        The earth that the gathers were migrated with: a layer table, a gridded model, a velocity volume or one
        velocity.
    max_angle : float, default 90.0
        Picks beyond this angle, in degrees, are not used.
    sectors : int, default 36
        How many sectors to put in 180 degrees. The first is centred on azimuth 0.

    Returns
    -------
    Table
        On the axes azimuth, horizon and locations. Values are NaN in a sector with too few picks, and the fourth
        order also needs picks to 25 degrees.

        `azimuth`
            The mean of the sector's picks, in degrees.
        `v2`, `v4`
            The second- and fourth-order velocities, in the picks' unit of length per second.
        `alpha2`, `alpha4`
            Their residuals from the background, as fractions.
        `v2_std`, `v4_std`, `alpha2_std`, `alpha4_std`
            Standard errors.

    See Also
    --------
    fit_effective : Its `sector_output` writes this table for a survey that is larger than memory.

    Notes
    -----
    As in Eq. 3 of Korkidi et al.,

    .. math:: \alpha_2 = V_2 / V_2^{bg} - 1, \qquad \alpha_4 = V_4 / V_4^{bg} - 1.

    The sectors share :math:`t_0`, and each has a VTI moveout. The errors leave out the bias of that formula, which is
    some 2% in :math:`V_4`.

    References
    ----------
    Korkidi, L., Litvak, R., Ayache, C., Levy, R. and Koren, Z., "Azimuthally anisotropic effective parameters from
    full-azimuth reflection angle gathers".

    Examples
    --------
    The top layer is slowest along 20 degrees, and fastest across that.

    >>> background = az.preset("table1-background")
    >>> picks = az.pick_moveout(az.model_angle_gathers(az.preset("table1"), background))
    >>> by_sector = az.sector_velocities(picks, background)
    >>> azimuth, v2 = by_sector["azimuth"][0], by_sector["v2"][0]
    >>> for sector in (v2.argmin(), v2.argmax()):
    ...     print(f"{v2[sector]:.1f} km/s at {azimuth[sector]:.0f} degrees")
    2.8 km/s at 20 degrees
    3.2 km/s at 110 degrees
    """
    check_coverage(max_angle, sectors)
    return sector_table(usable_picks(picks_of(picks, background), max_angle), sectors)


def check_coverage(max_angle: float, sectors: int) -> None:
    """Refuse a range of angles, or a number of sectors, that could give no ellipse."""
    require_within(harmonics.SECOND_TERMS, _MOST_SECTORS, sectors=sectors)
    require_within(1, 90, max_angle=max_angle)


def sector_table(picks: Picks, sectors: int) -> Table:
    """`sector_velocities`, for picks that have been checked and whose background has been found."""
    azimuths = Axis(sectors, 0.0, 180 / sectors, "Azimuth", "deg")

    def fit_batch(locations: slice) -> dict[str, Array]:
        horizons = [_horizon_values(picks, horizon, locations, azimuths) for horizon in range(picks.horizons)]
        return {name: np.stack([horizon[name] for horizon in horizons], axis=1) for name in horizons[0]}

    batches = thread_map(fit_batch, batches_of(picks))
    values = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
    report_unconverged(values.pop("converged"), "fits of a horizon's sectors", "check their picks")
    tally(np.isnan(values["v2"]), "sectors have too few picks, and are NaN; a smaller sectors= makes them wider")
    coordinates = {
        name: np.broadcast_to(column[..., None], values["v2"].shape)
        for name, column in location_columns(picks.table, picks.rank).items()
    }
    horizon_axis = picks.table.axes[picks.rank - 1]
    return Table({**coordinates, **values}, (azimuths, horizon_axis, *picks.locations), picks.table.unit)


def _horizon_values(picks: Picks, horizon: int, locations: slice, azimuths: Axis) -> dict[str, Array]:
    """One horizon's (location, sector) columns, and whether the fit at each location converged."""
    intercepts = picks.intercepts(horizon, locations)
    background = picks.background.at(locations)
    order = supported_order(intercepts)
    smooth = smooth_errors(picks, intercepts, horizon, locations)
    by_sector = fit_sectors(intercepts, background, order, azimuths.n, smooth)
    values = _velocities(by_sector, order, azimuths.n)

    azimuth = _mean_azimuths(by_sector, azimuths)
    t0 = np.where(order > 0, by_sector.fit.parameters[:, T0], np.nan) * by_sector.scale.time
    background_second, background_fourth = harmonics.evaluate(background_coefficients(background, t0)[:, None], azimuth)
    background_v2 = background_second**0.5
    background_v4 = np.where(background_fourth > 0, background_fourth, np.nan) ** 0.25
    return {
        "azimuth": azimuth,
        "v2": values["v2"],
        "v4": values["v4"],
        "alpha2": values["v2"] / background_v2 - 1,
        "alpha4": values["v4"] / background_v4 - 1,
        "v2_std": values["v2_std"],
        "v4_std": values["v4_std"],
        "alpha2_std": values["v2_std"] / background_v2,
        "alpha4_std": values["v4_std"] / background_v4,
        "converged": by_sector.fit.converged | (order == 0),
    }


def _velocities(by_sector: SectorFit, order: Array, sectors: int) -> dict[str, Array]:
    """(location, sector) V2 and V4 and their standard errors; NaN where the picks of a sector do not fix them."""
    second, fourth = np.split(by_sector.values, 2, axis=1)
    std = np.sqrt(np.einsum("lii->li", by_sector.covariance))
    second_std, fourth_std = np.split(std, 2, axis=1)

    angle = by_sector.fit.picks.angle
    is_used = (by_sector.fit.precision > 0) & (angle > 0)
    used_count = sums_by(by_sector.sector, is_used, sectors)
    wide_count = sums_by(by_sector.sector, is_used & (angle >= FOURTH_ORDER_ANGLE), sectors)
    has_second = (order > 0)[:, None] & (used_count >= _FEWEST_PICKS)
    has_second &= second_std < _LOOSEST_SECOND * second
    has_fourth = has_second & (order == 4)[:, None] & (wide_count > 0)
    has_fourth &= (fourth > 0) & (fourth_std < LOOSEST_FOURTH * second**2)

    speed = np.sqrt(by_sector.scale.square)[:, None]
    v2 = speed * np.where(has_second, second, np.nan) ** 0.5
    v4 = speed * np.where(has_fourth, fourth, np.nan) ** 0.25
    return {"v2": v2, "v4": v4, "v2_std": v2 * second_std / (2 * second), "v4_std": v4 * fourth_std / (4 * fourth)}


def _mean_azimuths(by_sector: SectorFit, azimuths: Axis) -> Array:
    """Where each sector's picks lie, the far ones counting most; the centre of a sector that has none."""
    picks = by_sector.fit.picks
    sector = by_sector.sector
    leverage = pick_leverage(by_sector.fit.precision, picks)
    off_centre = (picks.azimuth - azimuths.values[sector] + 90) % 180 - 90
    sector_leverage = np.maximum(sums_by(sector, leverage, azimuths.n), 1e-300)
    return azimuths.values + sums_by(sector, leverage * off_centre, azimuths.n) / sector_leverage
