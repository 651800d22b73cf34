"""The table of beds that a log, or a coarser table, and some fractured intervals make."""

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, require_positive
from azaniso.data.table import Table
from azaniso.medium.fractures import fracture_strike, percent_anisotropy
from azaniso.medium.layers import layer_parameters, layer_table, layers_of
from azaniso.medium.stiffness import PARAMETERS
from azaniso.modelling.fracture_intervals import intervals_of, overlaid
from azaniso.modelling.log_blocking import blocked_log
from azaniso.modelling.log_repair import repaired_log

_DERIVED = ("depth", "strike", "aniso")


def is_log(table: Table) -> bool:
    return "depth" in table and "thickness" not in table


def _columns_of_layers(table: Table) -> dict[str, Array]:
    require(count_of(table.axes[1:]) == 1, "fractures= needs a layer table with one location; put them in its columns")
    layers = layers_of(table, "the layer table", open_ended=True)
    parameters = layer_parameters(table, "the layer table")
    kept = {name: table[name].ravel() for name in table if name not in ("delta", "eps", "gamma", *_DERIVED)}
    known = {name: column[0] for name, column in parameters.items() if name != "vs0" or name in table}
    return kept | known | {"thickness": layers.thickness[0]}


def bed_table(
    earth: Table,
    fractures: Table | None = None,
    *,
    block: float | None = None,
    frequency: float = 25.0,
    top: float | None = None,
    base: float | None = None,
    datum: float = 0.0,
) -> Table:
    """Block a well log into beds, and lay fractured intervals over them. Whatever is filled or assumed is a warning.

    Parameters
    ----------
    earth : a log `depth,vp0`, with `vs0` and `rho` where they were measured, such as `read_log` gives.
        A layer table with one location serves too, and is not blocked.
    fractures : a row for each interval: `top`, `base`, `strike` in degrees counter-clockwise from x, and either
        `aniso` in percent or any of `delta1 delta2 delta3 eps1 eps2 gamma1 gamma2`, where index 1 is along the strike.
        `delta`, `eps` and `gamma` set the unfractured rock. What is not given stays as the beds have it.
    block : the thickness of the beds; by default about a thirtieth of the wavelength at `frequency`, in Hz.
    top, base : use the log only between these depths.
    datum : the log's depth of the seismic datum, which becomes depth 0. The depths above are all the log's own.

    Returns
    -------
    A layer table in the unit of `earth`, for `model_angle_gathers` and `model_cmp_gathers`, with each bed's truth:
    the `depth` of its base, its `strike` and its `aniso`. From a log, `rho` is in kg/m3.

    Examples
    --------
    >>> fractures = Table({"top": 500, "base": 800, "strike": 30, "aniso": 6}, unit="m")
    >>> beds = bed_table(read_log("well.las"), fractures)  # doctest: +SKIP
    """
    require(isinstance(earth, Table), f"the earth must be a Table, not {type(earth).__name__}")
    require_positive(block=block, frequency=frequency)
    require(np.isfinite(datum), f"datum={datum} must be a depth")
    if is_log(earth):
        beds = blocked_log(repaired_log(earth, top, base), earth.unit, datum, block, frequency)
        beds |= {name: np.zeros_like(beds["vp0"]) for name in PARAMETERS if name not in beds}
    else:
        require(
            block is None and top is None and base is None and not datum,
            "block=, logtop=, logbase= and datum= are for a log, and this is a layer table; remove them",
        )
        beds = _columns_of_layers(layer_table(earth, "the layer table"))
    unit = earth.unit or getattr(fractures, "unit", "")
    if fractures is not None:
        require("vs0" in beds, "fractures= needs elastic layers; add a column vs0")
        beds = overlaid(beds, intervals_of(fractures, unit, datum))
    truth = {
        "depth": np.cumsum(beds["thickness"]),
        "strike": fracture_strike(beds["delta1"], beds["delta2"], beds["azimuth"]),
        "aniso": percent_anisotropy(beds["delta1"], beds["delta2"]),
    }
    usual = [name for name in ("thickness", "vp0", "vs0", "rho", *PARAMETERS) if name in beds]
    ordered = {name: beds[name] for name in (*usual, *beds)}
    return Table(ordered | truth, [Axis(len(beds["vp0"]), 1.0, label="Layer")], unit)
