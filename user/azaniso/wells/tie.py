"""Delta at a well, from its depth against time and the interval NMO velocities there.

Since vp0 = vnmo / sqrt(1 + 2 delta), the depth at two-way time t is

    z(t) = sum over layers of scale * (integral of vnmo / 2 over the layer's part above t)

with scale = (1 + 2 delta)^(-1/2). That is linear in the scales, which are fitted robustly to the well's depths.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require
from azaniso.dix.profiles import THINNEST, Profiles
from azaniso.numerics.robust import MEDIAN_OF_ABSOLUTE_NORMAL, robust_weight
from azaniso.wells.time_depth import TimeDepth

# The prior's standard deviation of each scale about the assumed one. The scale changes about as much as delta does.
_DELTA_SPREAD = 0.1
_MEASURED_ERROR = 0.3 * _DELTA_SPREAD  # a delta with a larger error owes too much to the prior
_LEAST_LOGGED_SHARE = 0.2  # of a layer's time, for a log whose top was timed by the seismic velocities

# vnmo / vp0 lies between these for any delta from about -0.2 to 0.5. Near a half, one-way times were taken for two-way.
_LEAST_RATIO = 0.75
_GREATEST_RATIO = 1.45
_NEAR_A_HALF = (0.4, 0.7)

# The fit is linear, and is only repeated to reweight its points.
_REWEIGHTINGS = 6
_DAMPING_PASSES = 3  # the first ones only damp outliers, since a poor start must not cut off good points
_SPARE_POINTS = 2  # with no more than these beyond the unknowns, the misfits show neither noise nor outliers
# The noise of the depths, as a share of the deepest: what is assumed at first, and the least that is believed.
_FIRST_NOISE = 1e-3
_LEAST_NOISE = 1e-4


@dataclass(frozen=True)
class Tie:
    """Delta and its standard error for each layer; NaN where the well does not measure it."""

    delta: Array
    std: Array


def tie(well: TimeDepth, seismic: Profiles, assumed_delta: Array) -> Tie:
    """`seismic` holds the layers at the well, as one location."""
    bases = seismic.bases[0]
    # (point, layer): how much of each point's depth each layer would make up, were its delta 0.
    parts = [seismic.layer_integral(layer, well.times[None], power=1)[0] / 2 for layer in range(len(bases))]
    design = np.stack(parts, axis=-1)
    usable = np.isfinite(design).all(axis=1) & (well.times <= bases[-1] + THINNEST)
    require(usable.any(), "the well has no points within the layers; check its times")
    design = design[usable]
    depths = well.depths[usable]
    _require_similar_depths(design.sum(axis=1), depths)

    scale, scale_std = _fitted_scales(design, depths, (1 + 2 * assumed_delta) ** -0.5)
    delta = (scale**-2 - 1) / 2
    std = scale_std / scale**3
    is_measured = std < _MEASURED_ERROR
    if well.is_floating:  # above the log the fit only gives back what was assumed
        first_time = well.times[usable][0]
        is_measured &= bases - first_time > _LEAST_LOGGED_SHARE * seismic.dt[0]
    return Tie(np.where(is_measured, delta, np.nan), np.where(is_measured, std, np.nan))


def _require_similar_depths(seismic: Array, in_well: Array) -> None:
    ratio = float(np.median(seismic / np.maximum(in_well, 1e-30)))
    low, high = _NEAR_A_HALF
    hint = "if its times are one-way, name them owt" if low < ratio < high else "state its units"
    require(
        _LEAST_RATIO < ratio < _GREATEST_RATIO,
        f"the seismic velocities are {ratio:.3g} times those of the well; {hint}",
    )


def _fitted_scales(design: Array, depths: Array, assumed: Array) -> tuple[Array, Array]:
    """The (layer,) scales for which design @ scales fits the depths, and their standard errors."""
    points, layers = design.shape
    prior = np.eye(layers) / _DELTA_SPREAD**2
    weight = np.ones(points)
    noise = _FIRST_NOISE * depths.max()
    for iteration in range(_REWEIGHTINGS):
        weighted = design.T * weight
        covariance = np.linalg.inv(weighted @ design / noise**2 + prior)
        scale = assumed + covariance @ weighted @ (depths - design @ assumed) / noise**2
        if points > layers + _SPARE_POINTS:
            misfit = depths - design @ scale
            scatter = np.median(np.abs(misfit)) / MEDIAN_OF_ABSOLUTE_NORMAL
            absorbed = np.sqrt(points / (points - layers))  # the fit takes up part of the noise
            noise = max(scatter * absorbed, _LEAST_NOISE * depths.max())
            weight = robust_weight((misfit / noise) ** 2, settled=iteration >= _DAMPING_PASSES)
    return scale, np.sqrt(np.diag(covariance))
