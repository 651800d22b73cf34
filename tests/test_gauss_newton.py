"""The batched Gauss-Newton driver, on decaying exponentials whose rates are known."""

import numpy as np
import pytest
from azaniso.data.errors import AzanisoWarning, collecting
from azaniso.numerics.gauss_newton import Trial, backtrack, gauss_newton, in_standard_errors, report_unconverged

TIMES = np.linspace(0, 2, 20)


def decay(rates):
    return np.exp(-rates[:, None] * TIMES)


def step_towards(data):
    """The Gauss-Newton step for the rate of each row of the data."""

    def step(rates, iteration):
        slope = -TIMES * decay(rates)
        update = (slope * (data - decay(rates))).sum(axis=1) / (slope**2).sum(axis=1)
        return rates + update, np.abs(update)

    return step


def test_a_batch_converges_and_nothing_is_said():
    rates = np.array([0.5, 1.0, 2.0])
    fit = gauss_newton(step_towards(decay(rates)), np.ones(3), max_steps=8, tolerance=1e-6)
    np.testing.assert_allclose(fit.state, rates, atol=1e-10)
    assert fit.converged.all()
    assert fit.steps == 8
    with collecting() as remarks:
        report_unconverged(fit.converged, "decays", "check them")
    assert remarks.lines() == []


def test_problems_that_run_away_or_turn_nan_are_counted():
    data = decay(np.ones(3))
    data[1] = 0  # no finite rate fits this
    data[2, 5] = np.nan
    fit = gauss_newton(step_towards(data), np.full(3, 0.5), max_steps=8, tolerance=1e-6, stop_at=1e-6)
    assert fit.converged.tolist() == [True, False, False]
    with pytest.warns(AzanisoWarning, match="^2 of 3 decays did not converge; check them$"):
        report_unconverged(fit.converged, "decays", "check them")


@pytest.mark.parametrize(("min_steps", "expected"), [(1, 3), (5, 5)])
def test_a_batch_of_one_stops_early_but_not_before_its_fewest_steps(min_steps, expected):
    def step(seen, iteration):
        return [*seen, iteration], 0.1**iteration

    fit = gauss_newton(step, [], max_steps=9, tolerance=0.5, stop_at=0.05, min_steps=min_steps)
    assert fit.state == list(range(expected))
    assert fit.steps == expected
    assert fit.converged.tolist() == [True]


def test_each_problem_takes_the_first_fraction_that_lowers_its_cost():
    def evaluate(model):
        return Trial(model, -model, model[:, 0] ** 2)

    start = evaluate(np.ones((4, 1)))
    update = np.array([[-1.5], [-3.0], [1.0], [np.nan]])  # good, too long, uphill, undefined
    moved = backtrack(start, update, evaluate, (1.0, 0.5))
    assert moved.model[:, 0].tolist() == [-0.5, -0.5, 1.0, 1.0]
    assert moved.residual[:, 0].tolist() == [0.5, 0.5, -1.0, -1.0]
    assert moved.cost.tolist() == [0.25, 0.25, 1.0, 1.0]
    assert (start.model == 1).all()


def test_an_update_is_measured_in_standard_errors():
    std = np.array([0.1, 10.0])
    length = in_standard_errors(np.array([[0.3, 40.0]]), np.diag(std**-2)[None])
    assert length == pytest.approx([5.0])
