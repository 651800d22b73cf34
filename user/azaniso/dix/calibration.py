"""The noise of the picks and the strength of the damping, both found from the data at a sample of locations."""

from dataclasses import replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.dix.functions import ETA, VELOCITY, Functions
from azaniso.dix.layer_problem import LayerProblem, Linearised

# The size of the sample. Each location is inverted several times, so there are fewer where the layers are many.
_LOCATIONS = 100
_LOCATIONS_IF_MANY_LAYERS = 10
_MANY_LAYERS = 20
_ROUNDS = 3  # the noise and the damping each depend on the other, so they are found in turn

_USUAL_NOISE = np.array([0.005, 0.02])  # of ln vnmo and of eta, where the picks are too few to show their own
_USUAL_NOISE_WORTH = 2  # the spare picks that the usual noise counts for, beside the measured one
_LEAST_SPARE_SHARE = 0.1  # of the picks; if the model absorbs more than the rest, the residuals show no noise
_LEAST_NOISE = 0.002  # of the usual noise, so that exact picks do not get infinite weights
_CLIP = 4.5  # median residuals, which is three standard deviations
_GREATEST_CORRELATION = 0.95  # between successive residuals; at 1 the noise would be infinite

_TRIAL_DAMPS = 2.0 ** np.arange(-3, 4.5, 0.5)  # from 1/8 to 16


def calibrated(problem: LayerProblem, functions: Functions, bases: Array, choose_damping: bool) -> LayerProblem:
    """The problem with the noise that the picks show and, if asked, the damping that makes them likeliest."""
    sample = _sample(functions, bases.shape[1])
    functions = functions.at(sample)
    bases = bases[sample]
    problem = replace(problem, noise=_expected_noise(functions))
    for _ in range(_ROUNDS):
        fit, _ = problem.invert(functions, bases)
        problem = replace(problem, noise=_measured_noise(problem, functions, bases, fit))
        if choose_damping:
            fit, _ = problem.invert(functions, bases)
            problem = _likeliest(problem, "velocity", bases, fit)
            if problem.continuous:  # between horizons the etas are not tied to each other
                problem = _likeliest(problem, "eta", bases, fit)
    return problem


def _sample(functions: Functions, layers: int) -> Array:
    """The numbers of some locations that have picks, spread evenly over the survey."""
    live = np.flatnonzero(functions.weight[:, VELOCITY].any(axis=1))
    wanted = _LOCATIONS if layers < _MANY_LAYERS else _LOCATIONS_IF_MANY_LAYERS
    stride = int(np.ceil(len(live) / wanted))
    return live[::stride]


def _expected_noise(functions: Functions) -> Array:
    """For each kind of pick: its errors as they are stated, or else the usual ones."""
    return np.where(functions.has_errors, 1.0, _USUAL_NOISE)


def _measured_noise(problem: LayerProblem, functions: Functions, bases: Array, fit: Linearised) -> Array:
    """For each kind of pick, from its residuals."""
    # The diagonal of the resolution matrix says how many degrees of freedom each entry takes from the picks.
    covariance = problem.covariance(fit.normal + problem.prior(bases).precision)
    absorbed = np.einsum("lij,lji->li", covariance, fit.normal).sum(axis=0)

    noise = _expected_noise(functions)
    for kind, entries in ((VELOCITY, problem.velocity_entries), (ETA, problem.eta_entries)):
        used = fit.precision[:, kind] > 0
        spare = used.sum() - absorbed[entries].sum()
        if spare > max(1, _LEAST_SPARE_SHARE * used.sum()):
            scaled = fit.residual[:, kind] * np.sqrt(functions.weight[:, kind])
            measured = max(_scatter(scaled, used, spare), _LEAST_NOISE * noise[kind])
            trust = spare / (spare + _USUAL_NOISE_WORTH)
            noise[kind] *= (measured / noise[kind]) ** trust
    return noise


def _scatter(residual: Array, used: Array, spare: float) -> float:
    """The standard deviation of (location, pick) residuals with `spare` degrees of freedom.

    Successive picks that err together are worth fewer independent ones, so their correlation raises it.
    """
    limit = _CLIP * np.median(np.abs(residual[used]))
    residual = np.clip(residual, -limit, limit) * used
    power = max((residual**2).sum(), 1e-300)
    correlation = (residual[:, 1:] * residual[:, :-1]).sum() / power
    by_chance = 2 / np.sqrt(used.sum())  # two standard errors of a correlation
    correlation = np.clip(correlation - by_chance, 0, _GREATEST_CORRELATION)
    return np.sqrt(power / spare * (1 + correlation) / (1 - correlation))


def _likeliest(problem: LayerProblem, field: str, bases: Array, fit: Linearised) -> LayerProblem:
    """The problem with the best of the trial values for this field of its damping."""
    trials = [replace(problem, damping=problem.damping._replace(**{field: damp})) for damp in _TRIAL_DAMPS]
    evidence = np.array([_evidence(trial, bases, fit) for trial in trials])
    # A mild preference for 1 decides where a few picks cannot.
    return trials[int(np.argmax(evidence - np.log(_TRIAL_DAMPS) ** 2))]


def _evidence(problem: LayerProblem, bases: Array, fit: Linearised) -> float:
    """The log probability of the picks under the problem's prior, up to a constant, linearised about the fit."""
    prior = problem.prior(bases)
    free = problem.bounds.free
    of_picks = fit.normal[:, free][:, :, free]
    of_prior = prior.precision[:, free][:, :, free]
    posterior = of_picks + of_prior
    away = (fit.models - prior.mean)[:, free, None]
    from_picks = fit.right - (fit.normal @ fit.models[..., None])[..., 0]
    gradient = from_picks[:, free, None] - of_prior @ away

    # The best model under this prior lowers chi-squared by this much, and the determinants charge for its freedom.
    gain = (gradient * np.linalg.solve(posterior, gradient) - away * (of_prior @ away)).sum()
    log_prior = np.linalg.slogdet(of_prior).logabsdet.sum()
    log_posterior = np.linalg.slogdet(posterior).logabsdet.sum()
    return float(gain + log_prior - log_posterior) / 2
