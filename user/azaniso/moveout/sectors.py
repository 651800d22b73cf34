"""V2 and V4 measured in each azimuth sector: Figure 3 of Korkidi et al."""

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require_within, tally
from azaniso.data.table import Table
from azaniso.execution.machine import thread_map
from azaniso.medium import harmonics
from azaniso.medium.background import Background
from azaniso.moveout.extraction import LOOSEST_FOURTH, batches_of, usable_picks
from azaniso.moveout.noise import sums_by
from azaniso.moveout.picks import Picks
from azaniso.moveout.routes import FOURTH_ORDER_ANGLE, SectorFit, fit_sectors, supported_order
from azaniso.moveout.scatter import smooth_errors
from azaniso.survey.locations import location_columns

_FEWEST_PICKS = 3  # in a sector: one more than its unknowns
_LOOSEST_SECOND = 0.2  # relative error of V2², so 10% in V2


def _mean_azimuths(by_sector: SectorFit, azimuths: Axis) -> Array:
    """Where each sector's picks lie, the far ones counting most; the centre of a sector that has none."""
    picks = by_sector.fit.picks
    leverage = by_sector.fit.precision * picks.p2**2
    off_centre = (picks.azimuth - azimuths.values[by_sector.sector] + 90) % 180 - 90
    total = sums_by(by_sector.sector, leverage, azimuths.n)
    return azimuths.values + sums_by(by_sector.sector, leverage * off_centre, azimuths.n) / np.maximum(total, 1e-300)


def _horizon_columns(given: Picks, horizon: int, locations: slice, azimuths: Axis) -> dict[str, Array]:
    """One horizon's (location, sector) columns."""
    picks = given.intercepts(horizon, locations)
    background = given.background.at(locations)
    order = supported_order(picks)
    by_sector = fit_sectors(picks, background, order, azimuths.n, smooth_errors(given, picks, horizon, locations))
    second, fourth = np.split(by_sector.values, 2, axis=1)
    second_std, fourth_std = np.split(np.sqrt(np.einsum("lii->li", by_sector.covariance)), 2, axis=1)

    used = (by_sector.fit.precision > 0) & (picks.angle > 0)
    has_second = (order > 0)[:, None] & (sums_by(by_sector.sector, used, azimuths.n) >= _FEWEST_PICKS)
    has_second &= second_std < _LOOSEST_SECOND * second
    is_wide = sums_by(by_sector.sector, used & (picks.angle >= FOURTH_ORDER_ANGLE), azimuths.n) > 0
    has_fourth = has_second & is_wide & (order == 4)[:, None]
    has_fourth &= (fourth > 0) & (fourth_std < LOOSEST_FOURTH * second**2)

    speed = np.sqrt(by_sector.prior.square)[:, None]
    v2 = speed * np.where(has_second, second, np.nan) ** 0.5
    v4 = speed * np.where(has_fourth, fourth, np.nan) ** 0.25
    v2_std = v2 * second_std / (2 * second)
    v4_std = v4 * fourth_std / (4 * fourth)

    azimuth = _mean_azimuths(by_sector, azimuths)
    t0 = np.where(order > 0, by_sector.fit.parameters[:, 0], np.nan) * by_sector.prior.time
    migrated = background.average(background.coefficients, np.zeros_like(t0), t0)
    background_second, background_fourth = harmonics.evaluate(migrated[:, None], azimuth)
    background_v2 = background_second**0.5
    background_v4 = np.where(background_fourth > 0, background_fourth, np.nan) ** 0.25
    return {
        "azimuth": azimuth,
        "v2": v2,
        "v4": v4,
        "alpha2": v2 / background_v2 - 1,
        "alpha4": v4 / background_v4 - 1,
        "v2_std": v2_std,
        "v4_std": v4_std,
        "alpha2_std": v2_std / background_v2,
        "alpha4_std": v4_std / background_v4,
    }


def sector_velocities(picks: Table, background: Background, *, max_angle: float = 90.0, sectors: int = 36) -> Table:
    """Measure V2 and V4, and their residuals from the background, in each azimuth sector.

    Parameters
    ----------
    picks : `depth`, `angle`, `azimuth` and optionally `semblance`, as `pick_moveout` gives them.
    background : the model that the gathers were migrated with, as in `fit_effective`.
    max_angle : picks beyond it, in degrees, are not used.
    sectors : how many to put in 180 degrees. The first is centred on azimuth 0.

    Returns
    -------
    On the axes azimuth, horizon, locations: `azimuth` (the mean of the sector's picks, in degrees), `v2` and `v4`
    (in the picks' unit of length per second), `alpha2` and `alpha4` (fractions), and the standard errors of the
    last four. They are NaN in a sector with too few picks; the fourth order also needs picks to 25 degrees.

    Notes
    -----
    alpha2 = V2 / V2_bg - 1 and alpha4 = V4 / V4_bg - 1, as in Eq. 3 of Korkidi et al. The sectors share t0, and
    each has a VTI moveout. The errors leave out the bias of that formula, which is some 2% in V4.

    Examples
    --------
    >>> import azaniso as az
    >>> background = az.preset("table1-background")
    >>> picks = az.pick_moveout(az.model_angle_gathers(az.preset("table1"), background))
    >>> az.sector_velocities(picks, background)["v2"].shape
    (3, 36)
    """
    require_within(3, 180, nsector=sectors)
    given = usable_picks(picks, background, max_angle)
    azimuths = Axis(sectors, 0.0, 180 / sectors, "Azimuth", "deg")

    def fit_batch(locations: slice) -> dict[str, Array]:
        horizons = [_horizon_columns(given, k, locations, azimuths) for k in range(given.horizons)]
        return {name: np.stack([horizon[name] for horizon in horizons], axis=1) for name in horizons[0]}

    batches = thread_map(fit_batch, batches_of(given))
    values = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
    tally(np.isnan(values["v2"]), "sectors have too few picks, and are NaN; a smaller nsector= makes them wider")
    places = {
        name: np.broadcast_to(column[..., None], values["v2"].shape)
        for name, column in location_columns(given.table, given.rank).items()
    }
    return Table({**places, **values}, (azimuths, *given.table.axes[given.rank - 1 :]), given.table.unit)
