"""From interval NMO velocity and eta to vp0, delta and epsilon, in depth."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, require_positive, require_within, tally
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.dix.profiles import Profiles
from azaniso.execution.machine import require_memory
from azaniso.survey.lateral import scattered_points
from azaniso.survey.locations import by_location
from azaniso.survey.places import Places, blended, places_of, shared_coordinates, weights_between
from azaniso.wells import tie as well_tie

_NEIGHBOURS = {1: 5, 2: 9}


def _points(places: Places) -> Array:
    listed = scattered_points(places)
    return (
        listed
        if listed is not None
        else np.indices([axis.n for axis in reversed(places.axes)] or [1]).reshape(-1, places.count).T
    )


def _without_outliers(values: Array, points: Array, least: Array | float, name: str) -> Array:
    """(location, layer) values, with those far from the median of their neighbours on the horizon replaced by it."""
    count = _NEIGHBOURS[min(points.shape[1], 2)]
    if len(points) < count:
        return values
    from scipy.spatial import KDTree

    from azaniso.numerics.robust import masked_median

    near = values.T[:, KDTree(points).query(points, k=count)[1]]
    usual = masked_median(near, np.isfinite(near))
    away = np.abs(values.T - usual)
    spread = np.nan_to_num(masked_median(away, np.isfinite(away)))[:, None] / 0.6745
    wild = np.maximum(5 * spread.T, least) < away.T
    tally(wild, f"values of {name} are outliers along their horizon, and were replaced by their neighbours'")
    return np.where(wild, usual.T, values)


def _single_wells(wells: Sequence[Table], at: Sequence[float] | None, places: Places) -> list[tuple[Table, Places]]:
    """Each well with its place. A table with location columns may hold several."""
    found, own = [], places.coordinates()
    names = [
        name
        for name in (("x", "y") if "x" in own and "y" in own and len(places.axes) > 1 else own)
        if name != "location" or len(own) == 1
    ][: max(len(places.axes), 1)]
    for number, well in enumerate(wells):
        table = by_location(well, "Row", "well=", ragged=True).to_unit(places.unit)
        where = places_of(table).coordinates()
        if at is not None:
            require(
                len(at) == len(wells) * len(names),
                f"at= needs {' and '.join(names) or 'nothing'} for each of the {len(wells)} well(s)",
            )
            where = {name: np.array([at[number * len(names) + k]]) for k, name in enumerate(names)}
        require(where or places.count == 1, f"say where the well is: give at=, its {' and '.join(names)}")
        for i in range(places_of(table).count):
            single = Table({name: rows_of(table, name)[i] for name in table})
            found.append(
                (
                    single,
                    Places(
                        (Axis(1, label="Location"),),
                        {name: values[i : i + 1] for name, values in where.items()},
                        places.unit,
                    ),
                )
            )
    return found


def _tied_delta(
    profiles: Profiles,
    error: Array,
    places: Places,
    wells: list[tuple[Table, Places]],
    assumed: Array,
    top_time: float | None,
) -> tuple[Array, Array]:
    """(location, layer) delta and its error: that of the wells, spread by inverse squared distance."""
    ties, nearness = [], []
    for well, place in wells:
        index, weight = weights_between(places, place, "the layers", np.isfinite(profiles.velocity).sum(axis=1) > 0)
        local = Profiles(*(blended(values, index, weight) for values in vars(profiles).values()))
        found = well_tie.tie(well, local, assumed, top_time)
        ties.append(replace(found, std=np.hypot(found.std, (1 + 2 * found.delta) * blended(error, index, weight)[0])))
        shared = shared_coordinates(places, place) if places.count > 1 else None
        distance = np.ones(places.count) if shared is None else ((shared[0] - shared[1]) ** 2).sum(axis=1)
        nearness.append(1 / (np.nan_to_num(distance, nan=np.inf) + 1e-12))
    delta, std = np.array([tie.delta for tie in ties]), np.array([tie.std for tie in ties])
    kept = (delta > well_tie.DELTA_RANGE[0]) & (delta < well_tie.DELTA_RANGE[1])
    for k in np.flatnonzero(kept.sum(axis=0) >= 3):
        away = np.abs(delta[:, k] - np.median(delta[kept[:, k], k]))
        kept[:, k] &= away < max(6 * np.median(away[kept[:, k]]), 0.04)
    tally((~kept)[np.isfinite(delta)], "values of delta at wells are outliers, and were left out")
    tally(~kept.any(axis=0), "layers are not measured by a well, and take delta= (0 unless given), with no error")
    share = np.array(nearness).T[..., None] * kept
    share /= np.maximum(share.sum(axis=1, keepdims=True), 1e-300)
    spread = (share * np.nan_to_num(delta)).sum(axis=1), np.sqrt(((share * np.nan_to_num(std)) ** 2).sum(axis=1))
    return np.where(kept.any(axis=0), spread[0], assumed), np.where(kept.any(axis=0), spread[1], np.nan)


def thomsen_model(
    layers: Table,
    *,
    wells: Table | Sequence[Table] = (),
    at: Sequence[float] | None = None,
    delta: float | Sequence[float] | None = None,
    well_time: float | None = None,
    reject: bool = True,
) -> Table:
    """Thomsen's parameters and thicknesses for the layers of `constrained_dix`.

    Parameters
    ----------
    wells : checkshots `depth,t0` (or `owt`, one-way), or velocity logs `depth,vp0` such as `read_sonic` gives.
        Depths are vertical, from the seismic datum.
    at : where each well is, in the layers' own coordinates, if the tables do not say: a CDP, or x and y.
    delta : one value, or one for each layer, for what no well measures.
    well_time : the two-way time of a log's first sample; by default it is taken from the seismic velocities.
    reject : replace a velocity or an eta that is far from its neighbours' along the horizon.

    Returns
    -------
    A layer table: `thickness`, `vp0` (the layer's mean), `delta`, `eps`, with `depth` and `t0` at the base,
    `gradient` of vp0 per second, `vnmo`, `eta` and errors. A layer that has pinched out has no thickness.

    Notes
    -----
    vnmo = vp0 sqrt(1 + 2 delta) and eps = eta (1 + 2 delta) + delta. Delta makes the layer as thick as in the well.
    """
    wells = [wells] if isinstance(wells, Table) else list(wells)
    require(wells or delta is not None, "give well=, a sonic log or checkshots, or else delta=")
    require("dt" in layers or "weight" not in layers, "the table holds effective picks; pass it through sfazcdix first")
    require_within(0, 60, welltime=well_time)
    table = by_location(layers, "Layer", "the table of layers")
    table = table.to_unit(
        table.unit
        or (wells[0].unit if wells and np.nanmax(table["vnmo"], initial=0) > 100 and wells[0].unit == "m" else "")
    )
    profiles, places, count = Profiles.of(table), places_of(table), table.axes[0].n
    given = np.atleast_1d(0.0 if delta is None else delta).astype(float)
    require(
        len(given) in (1, count) and (given > -0.5).all() and (given < 1).all(),
        f"delta= takes one value or {count}, each between -0.5 and 1",
    )
    if reject:
        velocity = _without_outliers(profiles.velocity, _points(places), 0.08 * profiles.velocity, "vnmo")
        profiles = replace(
            profiles, velocity=velocity, eta=_without_outliers(profiles.eta, _points(places), 0.08, "eta")
        )
    error = rows_of(table, "vnmo_std", 0.0) / profiles.velocity
    found, found_std = np.broadcast_to(given, profiles.bases.shape), np.full(profiles.bases.shape, np.nan)
    if wells:
        found, found_std = _tied_delta(
            profiles, error, places, _single_wells(wells, at, places), np.broadcast_to(given, count), well_time
        )

    scale, dt = (1 + 2 * found) ** -0.5, profiles.dt
    mean, gone = profiles.velocity + profiles.curvature * dt**2 / 24, dt < 1e-4
    if gone.any():  # a layer table needs a medium even where the layer is absent
        typical = np.nan_to_num(np.fmax.reduce(mean, axis=0), nan=float(np.nanmean(mean)))
        mean = np.where(gone, typical, mean)
    eta, thickness = np.where(gone, 0, profiles.eta), np.where(gone, 0, scale * mean * dt / 2)
    values = {"thickness": thickness, "vp0": scale * mean, "delta": found, "eps": eta * (1 + 2 * found) + found}
    values |= {
        "depth": np.cumsum(thickness, axis=1),
        "t0": profiles.bases,
        "gradient": np.where(gone, 0, scale * profiles.gradient),
    }
    values |= {"vnmo": mean, "eta": eta, "flag": np.isnan(thickness + eta) * 1.0, "delta_std": found_std}
    values["eps_std"] = np.hypot((1 + 2 * found) * rows_of(table, "eta_std"), (1 + 2 * eta) * np.nan_to_num(found_std))
    return places.table(values, table.axes[0])


def depth_grid(layers: Table, depth: Axis | None = None) -> Table:
    """A layer table sampled in depth: a table whose first axis is depth, and whose last layer continues downward.

    A `gradient` of vp0 per second of two-way time is followed within each layer. By default there are 500 samples.
    """
    table = by_location(layers, "Layer", "the layer table")
    need_columns(table, "the layer table", "thickness", "vp0")
    thickness, vp0, gradient = rows_of(table, "thickness"), rows_of(table, "vp0"), rows_of(table, "gradient", 0.0)
    bases = np.cumsum(thickness, axis=1)
    depth = depth or Axis(500, 0.0, float(f"{np.nanmax(bases, initial=0) / 475:.2g}"))
    require_positive(nz=depth.n, dz=depth.d)
    require_memory(100.0 * depth.n * len(bases), "the grid")
    z, last = (
        depth.values,
        np.maximum(np.where(thickness == 0, 0, np.arange(bases.shape[1])).max(axis=1, keepdims=True), 0),
    )
    layer = np.minimum(sum(z > column[:, None] for column in bases.T), last)

    def sampled(values: Array) -> Array:
        return np.take_along_axis(values, layer, axis=1)

    # With v linear in two-way time, v² is linear in depth.
    top = vp0 - gradient * thickness / vp0
    into = np.clip(z - sampled(bases - thickness), 0, sampled(thickness))
    values = {"vp0": np.sqrt(np.maximum(sampled(top) ** 2 + 4 * sampled(gradient) * into, 0.01 * sampled(vp0) ** 2))}
    medium = (
        "vs0",
        "delta",
        "eps",
        "eta",
        "delta1",
        "delta2",
        "delta3",
        "eps1",
        "eps2",
        "gamma1",
        "gamma2",
        "azimuth",
        "tilt",
        "tilt_azimuth",
    )
    values |= {name: sampled(rows_of(table, name)) for name in medium if name in table}
    return places_of(table).table(values, Axis(depth.n, depth.o, depth.d, "Depth", table.unit))
