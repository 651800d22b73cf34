"""A well log blocked into beds that reach from the surface to a half-space."""

import math

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array
from azaniso.data.errors import require, warn
from azaniso.medium.backus import backus_average
from azaniso.modelling.log_repair import ElasticLog
from azaniso.modelling.recording import round_step

# Beds of a thirtieth of the wavelength weaken reflections at the peak frequency by 1.5%: sinc²(2 / 30).
_BEDS_PER_WAVELENGTH = 30
_COARSE = 10  # beds to a wavelength; with fewer, the loss is over 12%
_SPARSE = 4  # rows to a wavelength; fewer cannot sample the reflections
_SLOW_PERCENTILE = 5  # of vp0, for the wavelength; the very least may be a spike
_OVERBURDEN_FROM = 50.0  # m at the top of the log, whose median is not swayed by a casing shoe


def _bed_thickness(log: ElasticLog, block: float | None, frequency: float) -> float:
    wavelength = float(np.percentile(log.vp, _SLOW_PERCENTILE)) / frequency
    step = float(np.median(np.diff(log.depth)))
    require(
        step <= wavelength / _SPARSE,
        f"depths {step:g} apart are too sparse for a log; if the rows are layers, give their thickness instead",
    )
    if block is None:
        return max(round_step(wavelength / _BEDS_PER_WAVELENGTH), step)
    require(block >= 0.99 * step, f"block={block:g} is finer than the log's step of {step:g}; raise it")
    if block > wavelength / _COARSE:
        warn(
            f"block={block:g} is over a tenth of the wavelength of {wavelength:.3g}, so the beds reflect unlike the log"
        )
    return block


def blocked_log(log: ElasticLog, unit: str, datum: float, block: float | None, frequency: float) -> dict[str, Array]:
    """The columns of a layer table whose depth 0 is the log's depth `datum`."""
    depth = log.depth - datum
    require(
        depth[-1] > 0, f"the log ends at {log.depth[-1]:g}, above datum={datum:g}; its depths must increase downward"
    )
    thickness = _bed_thickness(log, block, frequency)
    top = max(depth[0], 0.0)
    # Boundaries are multiples of the thickness, so that the beds do not depend on where the log happens to start.
    inner = thickness * np.arange(math.floor(top / thickness + 0.5) + 1, math.ceil(depth[-1] / thickness - 0.5))
    bounds = np.concatenate([[top], inner, depth[-1:]])
    cells = np.concatenate([depth[:1], (depth[1:] + depth[:-1]) / 2, depth[-1:]])

    def mean(values: Array) -> Array:
        integral = np.append(0.0, np.cumsum(values * np.diff(cells)))
        return np.diff(np.interp(bounds, cells, integral)) / np.diff(bounds)

    beds = {"thickness": np.diff(bounds), **backus_average(log.vp, log.vs, log.rho, mean)}
    warn(
        f"the log from {top + datum:.5g} to {log.depth[-1]:.5g} {unit} is taken as vertical, and blocked into "
        f"{len(bounds) - 1} beds of {thickness:.3g} {unit} by Backus averaging; the last continues downward"
    )
    if top == 0:
        return beds
    near = depth <= top + _OVERBURDEN_FROM * units.length_factor("m", unit)
    overburden = {
        "thickness": top,
        "vp0": np.median(log.vp[near]),
        "vs0": np.median(log.vs[near]),
        "rho": np.median(log.rho[near]),
    }
    warn(
        f"the {top:.5g} {unit} above the log are one isotropic bed, like the log's top {_OVERBURDEN_FROM:g} m: "
        f"vp0 {overburden['vp0']:.4g}, vs0 {overburden['vs0']:.4g}, rho {overburden['rho']:.4g}"
    )
    return {name: np.append(overburden.get(name, 0.0), column) for name, column in beds.items()}
