"""Orthorhombic layers from each layer's own eight parameters, refined against the picks if they are given.

`interval_model` cuts the survey into blocks of locations, and `_layers_of_block` is the method.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from azaniso.data.errors import require, require_within, tally
from azaniso.data.streams import InMemory, Sink, Source, Written
from azaniso.data.table import Table, rows_of
from azaniso.dix.flags import GOOD
from azaniso.dix.layer_columns import layer_columns
from azaniso.dix.layer_fit import background_in_layers, fit_to_eight
from azaniso.dix.unknowns import FittedLayers
from azaniso.execution.blocks import PerLocation, map_blocks
from azaniso.medium.background import Background, layers_at, under_survey, unit_of
from azaniso.medium.effective import result_table, series_of
from azaniso.medium.stiffness import USUAL_SHEAR
from azaniso.numerics.gauss_newton import report_unconverged
from azaniso.survey.locations import at_locations, by_location
from azaniso.survey.places import places_of
from azaniso.survey.streaming import ByLocation, Survey, collected, table_survey

_LOCAL = "the per-layer table"
_MOST_VSVP = 0.8  # an isotropic solid is unstable from 0.87
_SAMPLES_PER_PICK = 60  # the working memory that a block of picks is allowed, which sets its size


def interval_model(
    local: Table | Source,
    background: Background,
    *,
    picks: Table | Source | None = None,
    vsvp: float | None = None,
    output: Sink | None = None,
) -> Table | Written:
    r"""Fit an orthorhombic layer to each layer's eight parameters.

    Parameters
    ----------
    local : Table or file from `open_file`
        The values of each layer, as `generalized_dix` gives them. A file is read whole.
    background : Table, Volume, float or file from `open_file`
        The earth that the gathers were migrated with: a layer table, a gridded model, a velocity volume or one
        velocity. It gives vp0, which moveout cannot. Where vp0 varies within a layer, delta and eps are relative
        to its local value.
    picks : Table or file from `open_file`, optional
        The picks that the values came from. The layers are then fitted to them with exact kinematics, location by
        location, so that any smoothing by `generalized_dix` only sets the start. A table must cover the locations
        of `local`. A file is read in blocks, and its own locations, which `local` must cover, are those of the result.
    vsvp : float, optional
        vs0 / vp0, if it is known; 0 is acoustic. By default it is the background's or, with `picks`, is fitted too,
        so that the errors of eps allow for it. P-wave moveout says little about it.
    output : file from `create_file`, optional
        Write the result there, block by block, and return None.

    Returns
    -------
    Table
        A layer table, with lengths in the unit of `local` and azimuths in degrees counter-clockwise from x.

        - `thickness`, `vp0` (the layer's mean), `vs0`, `delta1`, `delta2`, `delta3`, `eps1`, `eps2` and `azimuth`.
          Layers have delta2 <= delta1, so `azimuth` is the slow NMO direction.
        - `strike` and `aniso`: the fast NMO direction, and the anisotropy of the NMO velocity in percent.
        - `aniso_std` and the other standard errors, if `local` has errors or `picks` is given.
        - `misfit`: how far the eight are from those of any one orthorhombic layer, in standard errors.
        - `residual`, with `picks`: the rms misfit of the picks at the layer's base, in depth.
        - `t0`, `reliability`, `flag` and `order`, as from `generalized_dix`. A flagged layer is NaN. Where `order`
          is 2 and no picks are given, eta is the background's.

    Notes
    -----
    With :math:`c = \cos^2(\psi - \mathrm{azimuth})` and :math:`s = 1 - c`, an acoustic layer has

    .. math::

        V_2^2 &= V_{n2}^2 c + V_{n1}^2 s, \\
        V_4^4 &= V_2^4 + 8 (\eta_2 V_{n2}^4 c^2 + \eta_1 V_{n1}^4 s^2 + \eta_{xy} V_{n1}^2 V_{n2}^2 c s),

    where :math:`V_{ni}^2 = V_{p0}^2 (1 + 2 \delta_i)` and :math:`\eta_i = (\epsilon_i - \delta_i) / (1 + 2 \delta_i)`.
    The six unknowns are fitted to the eight Fourier coefficients of the elastic form of these, by weighted least
    squares. Where the NMO ellipse is a circle, the azimuth comes from the fourth order.

    With `picks`, those layers are the start of a fit to the intercept time of every pick,

    .. math:: \tau(p, \psi) = \sum_k 2 h_k q_k(p, \psi),

    where :math:`h` is a layer's thickness and :math:`q` its exact vertical slowness. That removes the error of
    cutting the series off at the fourth order. A warning counts the fits that do not converge.

    References
    ----------
    Korkidi, Litvak, Ayache, Levy and Koren, "Azimuthally anisotropic effective parameters from full-azimuth
    reflection angle gathers".

    Examples
    --------
    Exact effective parameters give back the layers that they came from.

    >>> earth = az.Table({"thickness": [1, 1], "vp0": 3, "delta1": [0.1, 0.05], "eps1": 0.2, "azimuth": [20, 60]})
    >>> local = az.generalized_dix(az.exact_effective(earth))
    >>> model = az.interval_model(local, 3.0)
    >>> print(model["delta1"].round(3), model["eps1"].round(3), model["azimuth"].round())
    [0.1  0.05] [0.2 0.2] [20. 60.]
    """
    require_within(0, _MOST_VSVP, vsvp=vsvp)
    table = _per_layer_table(local, background)
    per_location: dict[str, PerLocation] = {}
    if picks is None:
        survey = Survey(InMemory(table, "local"), rank=1)
        work = partial(_layers_of_block, picks=None, vsvp=vsvp)
        cost = 0
    else:
        survey = _survey_of_picks(picks, table)
        per_location["local"] = ByLocation(table, survey.locations, _LOCAL)
        work = partial(_layers_of_picks, vsvp=vsvp)
        cost = _SAMPLES_PER_PICK * survey.gather_size
    per_location["background"] = under_survey(background, "background=", survey.places())
    return collected(map_blocks(work, survey, per_location, cost=cost), survey.locations, output)


def _layers_of_block(local: Table, background: Background, picks: Table | None, vsvp: float | None) -> Table:
    """The layer table of one block of locations."""
    series = series_of(local, _LOCAL)
    dt = rows_of(local, "dt").copy() if "dt" in local else np.diff(series.t0, axis=1, prepend=0)

    # Moveout cannot give vp0, and says little of vs0, so both come from the background.
    migration = layers_at(background, "background=", places_of(local), local.unit)
    averaged = background_in_layers(migration, series.t0, dt)
    shear_ratio = averaged.shear_ratio if vsvp is None else np.full(dt.shape, vsvp**2)

    # Fit the six unknowns of each layer to its eight parameters. A flag from the Dix inversion stays.
    layers = fit_to_eight(series, dt, averaged, shear_ratio)
    earlier_flag = np.nan_to_num(rows_of(local, "flag", 0.0))
    layers = replace(layers, flag=np.maximum(layers.flag, earlier_flag))

    # Go on from those layers to the ones that fit the picks themselves.
    refinement = None
    if picks is not None:
        from azaniso.dix.against_picks import refine_layers

        if vsvp is None:  # the background may be acoustic, but the earth is not
            shear_ratio = np.where(shear_ratio > 0, shear_ratio, USUAL_SHEAR)
        refinement = refine_layers(layers, local, picks, background, shear_ratio, fixed_shear=vsvp is not None)

    _report(layers)
    return result_table(layer_columns(layers, local, series.covariance is not None, refinement), local, "Layer")


def _layers_of_picks(picks: Table, local: Table, background: Background, vsvp: float | None) -> Table:
    """The same, for `map_blocks` when it is the picks that come in blocks."""
    return _layers_of_block(local, background, picks, vsvp)


def _per_layer_table(local: Table | Source, background: Background) -> Table:
    """The table grouped by location, in the unit of the background if it states none."""
    table = by_location(local.read_table() if isinstance(local, Source) else local, "Layer", _LOCAL)
    is_of_horizons = "dt" not in table and ("order" in table or "depth" in table)
    has_one_layer = table.axes[0].n == 1  # its effective values are its own
    require(
        has_one_layer or not is_of_horizons,
        "the table holds effective values; pass it through generalized_dix (sfazdix) first",
    )
    return table.to_unit(table.unit or unit_of(background))


def _survey_of_picks(picks: Table | Source, local: Table) -> Survey:
    """The picks in blocks. A file is taken in its own order, and a table is put in that of the layers."""
    # These load the kernels, which the fit without picks does not need.
    from azaniso.dix.against_picks import in_unit
    from azaniso.moveout.picks import gridded_picks, pick_rank

    if not isinstance(picks, Source):
        gridded = in_unit(gridded_picks(picks, "picks="), local.unit)
        picks = at_locations(gridded, local.axes[1:], "picks=", pick_rank(gridded.axes) or 0)
    return table_survey(picks, "picks", pick_rank, partial(gridded_picks, what="picks="))


def _report(layers: FittedLayers) -> None:
    is_good = layers.flag == GOOD
    tally(~is_good, "layers are flagged as unmeasured or not physical, and are NaN")
    tally(layers.second_only & is_good, "layers have the second order alone, so their eps and delta3 are not measured")
    report_unconverged(
        layers.converged | ~is_good, "fits of a layer to its eight parameters", "check their misfit, or give picks="
    )
