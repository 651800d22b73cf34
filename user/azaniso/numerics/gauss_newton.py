"""The one driver of Gauss-Newton fits, which reports those that do not converge.

It works on a batch of independent problems, such as the locations of a survey; a batch of one will do. The fits of
the suite differ in how they solve for a step and how they weight their data, so each brings its own `step` function.
The driver counts the steps, decides when to stop, and judges each problem by the size of its last step::

    def step(model, iteration):
        residual, jacobian = linearised(model)
        update = ...  # solve the normal equations
        return model + update, np.abs(update).max(axis=1)

    fit = gauss_newton(step, start, max_steps=8, tolerance=1e-3)
    report_unconverged(fit.converged, "fits of moveout", "check their picks")
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from azaniso.data.axis import Array
from azaniso.data.errors import tally

State = TypeVar("State")


@dataclass(frozen=True)
class Solution(Generic[State]):
    """Where a batch of fits ended."""

    state: State  # what the last step returned
    converged: Array  # (problem,) booleans
    change: Array  # (problem,) size of the last step, in the caller's measure
    steps: int  # how many were taken


def gauss_newton(
    step: Callable[[State, int], tuple[State, ArrayLike]],
    start: State,
    *,
    max_steps: int,
    tolerance: float,
    stop_at: float | None = None,
    min_steps: int = 1,
) -> Solution[State]:
    """Take Gauss-Newton steps from `start`, on all problems of a batch together.

    Parameters
    ----------
    step : callable
        `step(state, iteration)`, with iterations counted from 0, linearises, reweights and solves once. It returns the
        new state and the size of the change: one number for each problem, and 0 for a problem that has no data.
    start : object
        The first state: the model, and whatever else one step hands to the next.
    max_steps : int
        The most steps to take, at least 1.
    tolerance : float
        A problem has converged if its last change was no larger than this. A change of NaN has not. Choose it so that
        a larger change would matter to the user, who is warned of it.
    stop_at : float, optional
        Stop once no problem changes by more than this. Without it all `max_steps` are taken, so that the answer to one
        problem does not depend on the others in its batch.
    min_steps : int, default 1
        Do not stop before this many steps, as when the first ones use provisional weights.
    """
    state = start
    for iteration in range(max_steps):
        state, size = step(state, iteration)
        change = np.atleast_1d(size)
        steps = iteration + 1
        if stop_at is not None and steps >= min_steps and (change <= stop_at).all():
            break
    return Solution(state, change <= tolerance, change, steps)


def report_unconverged(converged: ArrayLike, fits: str, advice: str) -> None:
    """Warn "3 of 100 <fits> did not converge; <advice>", if any did not.

    This is apart from `gauss_newton` so that the caller can leave out trial fits, and can gather the flags of its
    threads first: warnings are added up only in the thread that started the job.
    """
    tally(np.logical_not(converged), f"{fits} did not converge; {advice}")


def in_standard_errors(update: Array, normal: Array) -> Array:
    """The length of each (problem, unknown) update in standard errors, from the (problem, unknown, unknown) normal matrix.

    It is a measure of change that has no unit: no combination of the unknowns moves by more of its own errors.
    """
    square = (update * (normal @ update[..., None])[..., 0]).sum(axis=-1)
    return np.sqrt(np.maximum(square, 0))


@dataclass(frozen=True)
class Trial:
    """A model for each problem of a batch, and how well it fits."""

    model: Array  # (problem, ...)
    residual: Array  # (problem, ...)
    cost: Array  # (problem,); infinite or NaN where the model is not allowed


def backtrack(current: Trial, update: Array, evaluate: Callable[[Array], Trial], fractions: Sequence[float]) -> Trial:
    """Move each problem by the first of these `fractions` of its `update` that lowers its cost, or leave it as it is.

    `evaluate(model)` may adjust the model that it is given, to keep it within bounds.
    """
    model = current.model.copy()
    residual = current.residual.copy()
    cost = current.cost.copy()
    waiting = np.ones(len(cost), dtype=bool)
    for fraction in fractions:
        trial = evaluate(current.model + fraction * update)
        accepted = waiting & (trial.cost < current.cost)
        model[accepted] = trial.model[accepted]
        residual[accepted] = trial.residual[accepted]
        cost[accepted] = trial.cost[accepted]
        waiting &= ~accepted
        if not waiting.any():
            break
    return Trial(model, residual, cost)
