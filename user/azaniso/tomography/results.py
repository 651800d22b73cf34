"""The tables that tomography hands back: the model, the report of moveout, the coverage and the misties."""

from collections.abc import Mapping, Sequence

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import tally
from azaniso.data.table import Table
from azaniso.rays.ends import offset_lengths
from azaniso.tomography._paths import FACET_DEPTH, FACET_X, FACET_Y
from azaniso.tomography.equations import Traced
from azaniso.tomography.iteration import Inversion, State
from azaniso.tomography.observations import Observations, Sectors
from azaniso.tomography.unknowns import ORTHORHOMBIC

_HALF_RESOLVED = 0.5  # below this share, a parameter owes more to the prior than to the data


def model_columns(values: Mapping[str, Array]) -> dict[str, Array]:
    """The columns of an orthorhombic model, and those of its other parameters that are not zero everywhere."""
    kept = {name: column for name, column in values.items() if name in ("vp0", *ORTHORHOMBIC) or column.any()}
    return kept | {"azimuth": values["azimuth"] % 180}


def sector_models(
    start: Mapping[str, Array], states: Sequence[State], sectors: Sectors, axes: tuple[Axis, ...], unit: str
) -> Table:
    """The TTI model of each sector, along a further axis. Its `azimuth` is that of the sector."""
    columns = {name: column for name, column in model_columns(start).items() if name not in (*ORTHORHOMBIC, "azimuth")}
    columns["delta"] = np.array([state.values["delta1"] for state in states])
    columns["eps"] = np.array([state.values["eps1"] for state in states])
    columns["azimuth"] = sectors.azimuth[:, None, None, None]
    return Table(columns, (*axes, sectors.axis), unit)


def _rms_by_sector(values: Array, weight: Array, sectors: Sectors) -> Array:
    sums = np.bincount(sectors.of_ray, weight * values**2, sectors.count)
    totals = np.bincount(sectors.of_ray, weight, sectors.count)
    with np.errstate(invalid="ignore"):  # a sector with no picks is NaN
        return np.sqrt(sums / totals)


def moveout_report(
    rays: Observations, sectors: Sectors, groups: Sequence[Array], states: Sequence[State], unit: str
) -> Table:
    """The rms moveout in depth of each sector, before and after. Each state is the fit to one group of the rays."""
    time_left = np.zeros(len(rays.times))
    weight = np.zeros(len(rays.times))
    for group, state in zip(groups, states, strict=True):
        time_left[group], weight[group] = state.moveout()
    tally(weight == 0, "picks have no ray in the new model")
    # Along straight legs, the depth of a reflection changes with its time at the rate leg² / (time * depth).
    leg_length = np.hypot(offset_lengths(rays.ends) / 2, rays.depth)
    depth_left = time_left * leg_length**2 / (rays.times * rays.depth)
    columns = {
        "azimuth": sectors.azimuth,
        "residual": _rms_by_sector(rays.about_events(rays.depth, rays.weight), rays.weight, sectors),
        "moveout": _rms_by_sector(rays.about_events(rays.smooth_depth, rays.weight), rays.weight, sectors),
        "predicted": _rms_by_sector(depth_left, weight, sectors),
    }
    return Table(columns, (sectors.axis,), unit)


def coverage_table(inversion: Inversion, state: State, unit: str) -> Table:
    """The number of rays and the resolved share of each parameter, on the grid of the model."""
    unknowns = inversion.unknowns
    problem, _, counts = inversion.linearised(state)
    tally(counts == 0, "nodes of the update have no ray, and follow their neighbours or keep their starting values")
    columns = {"rays": unknowns.on_grid(counts, inversion.axes)}
    for name, share in unknowns.by_name(problem.resolved()).items():
        tally(share[counts > 0] < _HALF_RESOLVED, f"nodes that have rays leave {name} less than half resolved")
        columns[f"{name}_resolved"] = unknowns.on_grid(share, inversion.axes)
    return Table(columns, inversion.axes, unit)


def mistie_table(checkshots: Traced, unit: str) -> Table:
    """Each checkshot, with its observed less its traced one-way time."""
    receivers = checkshots.rays.facets[checkshots.rays.facet]
    columns = {
        "x": receivers[:, FACET_X],
        "y": receivers[:, FACET_Y],
        "depth": receivers[:, FACET_DEPTH],
        "owt": checkshots.rays.times,
        "mistie": checkshots.residual,
    }
    return Table(columns, unit=unit)
