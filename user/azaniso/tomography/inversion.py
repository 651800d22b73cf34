"""Gauss-Newton tomography on picks of residual moveout, for all azimuths together or sector by sector."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from azaniso.data import units
from azaniso.data.axis import Array, Axis, shape_of
from azaniso.data.errors import require, require_positive, require_within, tally, warn
from azaniso.data.table import Table
from azaniso.execution.progress import with_progress
from azaniso.medium.gridded import as_grid, checked_parameters, length_axis, map_axes
from azaniso.medium.stiffness import is_physical
from azaniso.moveout.picks import gridded_picks
from azaniso.numerics.grids import Field
from azaniso.numerics.robust import robust_weight
from azaniso.rays._tracing import Medium
from azaniso.rays.earth import earth_of, model_table, require_over
from azaniso.tomography import equations
from azaniso.tomography.equations import LinearProblem, Traced
from azaniso.tomography.observations import Observations, direct_rays, reflections, sectors_of
from azaniso.tomography.unknowns import Unknowns, checked_names, coarse_axis

ORTHORHOMBIC = ("eps1", "eps2", "delta1", "delta2", "delta3")
_INDEPENDENT = 16  # the picks of an event err together, and count as this many at most
_LEAST_ERROR = 5e-4  # seconds
_SOLVER_STEPS = 120


@dataclass(frozen=True)
class Tomogram:
    """`report` has a row for each sector, `coverage` is on the grid of the model, and `misties` are the checkshots."""

    model: Table
    report: Table
    coverage: Table | None
    misties: Table | None


@dataclass(frozen=True)
class _State:
    white: Array
    values: dict[str, Array]
    medium: Medium
    traced: list[Traced]

    def moveout(self) -> tuple[Array, Array]:
        """The residual of each pick about its event, and its weight."""
        rays, residual = self.traced[0].rays, self.traced[0].residual
        weight = np.where(np.isfinite(residual), rays.weight, 0)
        return np.nan_to_num(rays.about_events(residual, weight)), weight


@dataclass(frozen=True)
class _Inversion:
    observed: list[Observations]  # the reflections, and any checkshots
    migrated: Medium
    start: Mapping[str, Array]
    axes: tuple[Axis, Axis, Axis]
    unknowns: Unknowns
    checkshot_error: float

    def state(self, white: Array) -> _State | None:
        values = self.unknowns.applied(self.start, self.unknowns.coloured(white), self.axes)
        if not is_physical(values).all():
            return None
        medium = equations.medium_of(values, self.axes, self.migrated[2][-1], self.unknowns.axes[0].d / 2)
        return _State(white, values, medium, [equations.traced(rays, self.migrated, medium) for rays in self.observed])

    def _scales(self, state: _State) -> Array:
        """One over the error of each row. That of the picks is what is left of their moveout, so damping eases."""
        (moveout, weight), rays = state.moveout(), self.observed[0]
        require(weight.any(), "no pick has a ray in the starting model; check it")
        size = np.abs(moveout) * np.sqrt(weight / weight[weight > 0].mean())
        error = max(float(np.median(size[weight > 0])) / 0.6745, _LEAST_ERROR)
        weight = weight / weight[weight > 0].mean() * robust_weight((size / error) ** 2, False) ** 2
        scales = [np.sqrt(weight * np.minimum(1, _INDEPENDENT / np.bincount(rays.facet)[rays.facet])) / error]
        return np.concatenate(scales + [np.isfinite(part.residual) / self.checkshot_error for part in state.traced[1:]])

    def _rows(self, state: _State, scales: Array) -> Array:
        rays, residual = self.observed[0], state.traced[0].residual
        moveout = rays.about_events(residual, np.where(np.isfinite(residual), scales[: len(residual)] ** 2, 0))
        return scales * np.concatenate([moveout, *(part.residual for part in state.traced[1:])])

    def linearised(self, state: _State) -> tuple[LinearProblem, Array, Array]:
        """With the scales of its rows, and the count of rays."""
        matrices, rates = zip(
            *(
                equations.jacobian(part.rays, state.values, self.axes, state.medium, self.unknowns)
                for part in state.traced
            ),
            strict=True,
        )
        event, scales = (
            np.concatenate([rays.facet * 0 - 1 if rays.direct else rays.facet for rays in self.observed]),
            self._scales(state),
        )
        problem = LinearProblem(
            sparse.vstack(matrices, format="csr"), scales, event, np.nan_to_num(np.concatenate(rates)), self.unknowns
        )
        return problem, scales, equations.ray_counts(matrices, self.unknowns)

    def run(self, iterations: int) -> _State:
        state = self.state(np.zeros((int(np.prod(self.unknowns.shape)), 1)))
        assert state is not None
        for _ in with_progress(range(iterations), iterations, "iterations"):
            problem, scales, _ = self.linearised(state)
            rows = np.nan_to_num(self._rows(state, scales))
            step = problem.solve(rows[:, None], state.white, _SOLVER_STEPS) - state.white
            for share in (1.0, 0.5, 0.2):
                if trial := self.state(state.white + share * step):
                    after = self._rows(trial, scales)
                    # A ray that is lost counts as no better than it was.
                    if np.sum(np.where(np.isnan(after), rows, after) ** 2) + np.sum(
                        trial.white**2
                    ) < rows @ rows + np.sum(state.white**2):
                        state = trial
                        break
            else:
                if not state.white.any():
                    warn("no update lowers the moveout, so the model is the starting one")
                break
        return state


def _rms_by(sector: Array, values: Array, weight: Array, count: int) -> Array:
    with np.errstate(invalid="ignore"):
        return np.sqrt(np.bincount(sector, weight * values**2, count) / np.bincount(sector, weight, count))


def _columns(values: Mapping[str, Array]) -> dict[str, Array]:
    kept = {name: column for name, column in values.items() if name in ("vp0", *ORTHORHOMBIC) or column.any()}
    return kept | {"azimuth": values["azimuth"] % 180}


def ray_tomography(
    picks: Table,
    model: Field,
    *,
    start: Table | None = None,
    update: Sequence[str] | None = None,
    iterations: int = 3,
    by_sector: bool = False,
    sectors: int = 6,
    geometry: Table | None = None,
    checkshots: Table | None = None,
    checkshot_error: float = 0.001,
    cell: tuple[float | None, float | None] = (None, None),
    smooth: tuple[float | None, float | None] = (None, None),
    smooth_vp0: float | None = None,
    damp: float = 1.0,
    coverage: bool = False,
) -> Tomogram:
    """Update a gridded model so that the picked events become flat.

    Parameters
    ----------
    picks, model : from `pick_moveout` on the angle gathers of `migrate_kirchhoff`, and the gridded model used there.
    start : the model to update, if it is another.
    update : from eps1, eps2, delta1, delta2 and delta3 (the default), vp0 and azimuth; eps and delta move both planes.
    iterations : of Gauss-Newton, each with new rays. With 0 the moveout is only reported.
    by_sector : fit eps and delta of a TTI model in each sector, for `combine_sectors`. The default cells are then
        twice as large, and the damping four times as strong.
    sectors, geometry : how many sectors of azimuth; they have equal fold in this survey, or else equally many picks.
    checkshots, checkshot_error : a table `x,y,depth` with `owt` or `t0`, and `sx,sy` if the source is offset; and the
        error of its one-way times in seconds.
    cell : the spacing of the unknowns in depth and across; by default an eighth and a fifth of the deepest pick.
    smooth, smooth_vp0 : the correlation lengths of the update in depth and across, by default three cells; and that of
        vp0 across, by default five times as long, since only checkshots tell vp0 from delta.
    damp : divides the expected size of the update: 0.05, and 3% for vp0 and 15 degrees for azimuth.
    coverage : also count `rays` at each node, and give each parameter's `_resolved`: the share of its variance that
        the data remove.

    Returns
    -------
    The report has each sector's `azimuth`, the weighted rms `residual` of its picks about their events' depths,
    the same without the picks' scatter as `moveout`, and the residual that is `predicted` to be left.
    """
    require_within(0, 100, niter=iterations)
    require_positive(
        cellz=cell[0],
        cellx=cell[1],
        smoothz=smooth[0],
        smoothx=smooth[1],
        smoothv=smooth_vp0,
        damp=damp,
        checkerror=checkshot_error,
    )
    picks = gridded_picks(picks, "the table of picks")
    old = model_table(model, picks.unit)
    grid, picks = as_grid(start or old, "start=" if start else "model=").to_unit(old.unit), picks.to_unit(old.unit)
    require(np.isfinite(picks["depth"]).any(), "all picks are NaN")
    deepest = float(np.nanmax(picks["depth"]))
    axes = (
        length_axis(grid.axes[0], "Depth", grid.unit, "the model"),
        *map_axes(grid.axes[1:], grid.unit, "the model"),
    )
    values = {name: column.reshape(shape_of(axes)) for name, column in checked_parameters(grid, "the model").items()}
    units.require_same_scale(deepest, float(values["vp0"].mean()), "the picks and the model")
    wells = [direct_rays(checkshots, grid.unit)] if checkshots is not None else []
    bottom = 1.2 * max([deepest, *(float(rays.depth.max()) for rays in wells)])
    migrated = earth_of(old, bottom).medium(bottom)
    rays = reflections(picks, migrated)
    for part, what in zip((rays, *wells), ("the model", "the model, for checkshots=,"), strict=False):
        require_over(axes[1:], part.facets[part.facet, 0], part.facets[part.facet, 1], what)

    names = checked_names(update or (("eps", "delta") if by_sector else ORTHORHOMBIC))
    # No TTI model fits a whole sector, and what it misses must not turn into detail that later steps cannot see.
    coarse, damp = (2, 4 * damp) if by_sector else (1, damp)
    steps = (cell[0] or coarse * deepest / 8, *[cell[1] or coarse * deepest / 5] * 2)
    down, across = smooth[0] or 3 * steps[0], smooth[1] or 3 * steps[1]
    lengths = np.array([(down, *[(smooth_vp0 or 5 * across) if name == "vp0" else across] * 2) for name in names])
    unknowns = Unknowns(names, tuple(map(coarse_axis, axes, steps)), lengths, damp)
    if "vp0" in names and not wells and {"delta", "delta1", "delta2"} & set(names):
        warn("without checkshots= the data cannot tell vp0 from delta, so depths are not to be trusted")
    if by_sector:
        require(
            names in (("eps", "delta"), ("delta", "eps"), ("delta",)),
            "the sectors can update only delta and eps; remove update=",
        )
        require(
            not coverage and not wells,
            "coverage= and checkshots= are for all sectors together; remove them, or bysector=y",
        )
        require(
            all(np.allclose(values[name + "1"], values[name + "2"]) for name in ("eps", "delta")),
            "the sectors start from a TTI model, and this one is orthorhombic",
        )

    if len(np.unique(np.round(picks["azimuth"][np.isfinite(picks["depth"])] % 180))) < 3:
        require(not by_sector, "the picks have under three azimuths, so there are no sectors; remove bysector=y")
        sectors = 1
    sector, sector_axis, azimuth = sectors_of(rays, sectors, geometry)
    groups = [sector == k for k in range(sectors)] if by_sector else [np.ones(len(sector), dtype=bool)]
    require(all(group.any() for group in groups), "a sector has no picks; give a smaller nsector=")
    inversions = [
        _Inversion([rays.where(group), *wells], migrated, values, axes, unknowns, checkshot_error) for group in groups
    ]
    states, left, weight = (
        [inversion.run(iterations) for inversion in inversions],
        np.zeros(len(sector)),
        np.zeros(len(sector)),
    )
    for group, state in zip(groups, states, strict=True):
        left[group], weight[group] = state.moveout()
    tally(weight == 0, "picks have no ray in the new model")
    # Time to depth at the rate of each pick, which is near enough its depth over the time that it spends vertically.
    slant = np.hypot(np.hypot(*(rays.ends[:, 2:] - rays.ends[:, :2]).T) / 2, rays.depth)
    report = {"azimuth": azimuth}
    for name, depths in (("residual", rays.depth), ("moveout", rays.smooth)):
        report[name] = _rms_by(sector, rays.about_events(depths, rays.weight), rays.weight, sectors)
    report["predicted"] = _rms_by(sector, left * slant**2 / (rays.times * rays.depth), weight, sectors)
    summary = Table(report, (sector_axis,), grid.unit)

    if by_sector:
        shared = {name: column for name, column in _columns(values).items() if name not in (*ORTHORHOMBIC, "azimuth")}
        own = {name: np.array([state.values[name + "1"] for state in states]) for name in ("delta", "eps")}
        return Tomogram(
            Table(shared | own | {"azimuth": azimuth[:, None, None, None]}, (*axes, sector_axis), grid.unit),
            summary,
            None,
            None,
        )
    (state,), covered, misties = states, None, None
    if coverage:
        problem, _, counts = inversions[0].linearised(state)
        shares = dict(zip(names, np.moveaxis(problem.resolved(_SOLVER_STEPS // 2), -1, 0), strict=True))
        covered = Table(
            {"rays": unknowns.on_grid(counts, axes)}
            | {f"{name}_resolved": unknowns.on_grid(share, axes) for name, share in shares.items()},
            axes,
            grid.unit,
        )
        tally(counts == 0, "nodes of the update have no ray, and follow their neighbours or keep their starting values")
        for name, share in shares.items():
            tally(share[counts > 0] < 0.5, f"nodes that have rays leave {name} less than half resolved")
    if wells:
        listed = dict(zip(("x", "y", "depth"), wells[0].facets[wells[0].facet, :3].T, strict=True))
        misties = Table(listed | {"owt": wells[0].times, "mistie": state.traced[1].residual}, unit=grid.unit)
    return Tomogram(Table(_columns(state.values), axes, grid.unit), summary, covered, misties)
