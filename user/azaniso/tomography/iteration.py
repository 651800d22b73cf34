"""The Gauss-Newton iteration of tomography: weigh the picks, linearise, solve, and accept a step that helps."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, warn
from azaniso.execution.progress import with_progress
from azaniso.medium.stiffness import is_physical
from azaniso.numerics.robust import robust_std, robust_weight
from azaniso.rays._tracing import Medium
from azaniso.tomography import equations
from azaniso.tomography.equations import Jacobian, Traced
from azaniso.tomography.linear_problem import NO_EVENT, LinearProblem
from azaniso.tomography.observations import Observations
from azaniso.tomography.unknowns import Unknowns

_INDEPENDENT_PICKS = 16  # the picks of an event err together, and count as this many at most
_LEAST_PICK_ERROR = 5e-4  # seconds; without a floor, flat gathers would leave the update undamped
_STEP_SHARES = (1.0, 0.5, 0.2)  # of the Gauss-Newton step, tried in turn; each costs a tracing of all rays
_RAY_STEPS_PER_CELL = 2  # in depth, so that a ray's derivatives have points in every cell that it crosses


@dataclass(frozen=True)
class State:
    """A model, and the observations in it."""

    white: Array  # (unknown, 1): its departure from the start, in units of the prior
    values: dict[str, Array]
    medium: Medium
    picks: Traced
    checkshots: Traced | None

    def moveout(self) -> tuple[Array, Array]:
        """The residual time of each pick about its event, and its weight, which is 0 if its ray is lost."""
        rays = self.picks.rays
        weight = np.where(np.isfinite(self.picks.residual), rays.weight, 0)
        return np.nan_to_num(rays.about_events(self.picks.residual, weight)), weight


class Linearised(NamedTuple):
    """The problem about one state. Its rows are the picks, and then any checkshots."""

    problem: LinearProblem
    scales: Array  # one over the error of each row
    ray_counts: Array  # (y, x, depth), at the coarse nodes


@dataclass(frozen=True)
class Inversion:
    """One fit of a model to picks and checkshots."""

    picks: Observations
    checkshots: Observations | None
    checkshot_error: float
    migrated: Medium  # the model in which the picks were made
    start: Mapping[str, Array]  # the (y, x, depth) parameters of the model that is updated
    axes: tuple[Axis, Axis, Axis]
    unknowns: Unknowns

    def run(self, iterations: int) -> State:
        """The state after so many steps, or after the last one that lowered the misfit."""
        state = self._state(np.zeros((self.unknowns.size, 1)))
        assert state is not None  # the starting model has been checked
        for _ in with_progress(range(iterations), iterations, "iterations"):
            better = self._improved(state)
            if better is None:
                if not state.white.any():
                    warn("no update lowers the moveout, so the model is the starting one")
                break
            state = better
        return state

    def linearised(self, state: State) -> Linearised:
        traced = [part for part in (state.picks, state.checkshots) if part is not None]
        parts = [equations.jacobian(part.rays, state.values, self.axes, state.medium, self.unknowns) for part in traced]
        jacobian = Jacobian(
            by_unknowns=sparse.vstack([part.by_unknowns for part in parts], format="csr"),
            by_facet_depth=np.nan_to_num(np.concatenate([part.by_facet_depth for part in parts])),
        )
        scales = self._pick_scales(state)
        event = self.picks.facet
        if state.checkshots is not None:
            has_ray = np.isfinite(state.checkshots.residual)
            scales = np.concatenate([scales, has_ray / self.checkshot_error])
            event = np.concatenate([event, np.full(len(has_ray), NO_EVENT)])
        problem = LinearProblem(jacobian, scales, event, self.unknowns)
        return Linearised(problem, scales, equations.ray_counts(parts, self.unknowns))

    def _state(self, white: Array) -> State | None:
        """Trace all rays in the model that these unknowns stand for; None if no such medium can exist."""
        values = self.unknowns.applied(self.start, self.unknowns.coloured(white), self.axes)
        if not is_physical(values).all():
            return None
        bottom = self.migrated.levels[-1]
        cell_depth = self.unknowns.axes[0].d
        medium = equations.medium_of(values, self.axes, bottom, cell_depth / _RAY_STEPS_PER_CELL)
        picks = equations.traced(self.picks, self.migrated, medium)
        checkshots = None if self.checkshots is None else equations.traced(self.checkshots, self.migrated, medium)
        return State(white, values, medium, picks, checkshots)

    def _improved(self, state: State) -> State | None:
        """The state after the longest share of a Gauss-Newton step that lowers the misfit; None if none does."""
        problem, scales, _ = self.linearised(state)
        rows = np.nan_to_num(self._scaled_residuals(state, scales))
        misfit = rows @ rows + np.sum(state.white**2)
        step = problem.solve(rows[:, None], state.white) - state.white
        for share in _STEP_SHARES:
            trial = self._state(state.white + share * step)
            if trial is None:
                continue
            trial_rows = self._scaled_residuals(trial, scales)
            trial_rows = np.where(np.isnan(trial_rows), rows, trial_rows)  # a lost ray is no better than it was
            if np.sum(trial_rows**2) + np.sum(trial.white**2) < misfit:
                return trial
        return None

    def _pick_scales(self, state: State) -> Array:
        """One over the error of each pick. The error is the moveout that is left, so the damping eases as that falls."""
        moveout, weight = state.moveout()
        require(weight.any(), "no pick has a ray in the starting model; check it")
        is_live = weight > 0
        weight = weight / weight[is_live].mean()
        size = np.abs(moveout) * np.sqrt(weight)
        error = max(float(robust_std(size, is_live)), _LEAST_PICK_ERROR)
        weight = weight * robust_weight((size / error) ** 2, settled=False) ** 2
        picks_in_event = np.bincount(self.picks.facet)[self.picks.facet]
        return np.sqrt(weight * np.minimum(1, _INDEPENDENT_PICKS / picks_in_event)) / error

    def _scaled_residuals(self, state: State, scales: Array) -> Array:
        """The residual of each row over its error; NaN where a ray is lost. That of a pick is about its event."""
        residual = state.picks.residual
        pick_weight = np.where(np.isfinite(residual), scales[: len(residual)] ** 2, 0)
        residuals = [self.picks.about_events(residual, pick_weight)]
        if state.checkshots is not None:
            residuals.append(state.checkshots.residual)
        return scales * np.concatenate(residuals)
