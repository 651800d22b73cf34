"""Blocks of constant medium fitted to the events' moveout, with errors from the scatter between events.

In thin beds a wiggle is several reflections whose mix changes with angle and azimuth. Its moveout is smooth and
wrong, which its own residuals do not show. So each measurement has two errors: its noise, and a scatter that all
events share. Both are scaled to the misfit, and Student's t distribution lets a few events be far out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.residuals import Equations

_DEGREES_OF_FREEDOM = 8.0  # of Student's t: tails for a few spoilt events, at little cost where there are none
_USELESS = 1.0  # periods: a measurement with a larger error is dropped
# Candidates for the factor on the noise variance, and for the scatter in periods.
_NOISE_FACTORS = 2.0 ** np.arange(0, 7)
_SCATTERS = 0.0005 * 2.0 ** np.arange(0, 9, 0.75)
# Where events are too few to show their scatter it is taken as that of thin beds, give or take a factor of three.
_USUAL_SCATTER = 0.01
_SCATTER_SPREAD = np.log(3.0)
_ISOLATED_SCATTER = 0.1  # of that: about what the weak neighbours of an isolated reflection can do


@dataclass(frozen=True)
class Measurements:
    """Independent amounts of moveout, in periods, relative to the background. Arrays are over the measurements."""

    value: Array
    design: Array  # (measurement, cell, unknown)
    noise: Array  # variance
    event: Array
    mixing: Array  # the share of the scatter's variance that applies
    variance: Array  # with the scatter, and raised for outliers

    def over_blocks(self, starts: Array) -> Array:
        """The (measurement, block x unknown) design of blocks that begin at these cells."""
        return np.add.reduceat(self.design, starts, axis=1).reshape(len(self.value), len(starts) * self.design.shape[2])


@dataclass(frozen=True)
class BlockFit:
    starts: Array  # the first cell of each block
    mean: Array  # (block, unknown)
    covariance: Array  # (block, unknown, block, unknown)
    prior: Array  # (block, unknown, unknown)
    noise_covariance: Array  # the part of the covariance that the noise of the traces makes
    measurements: Measurements

    @property
    def block_of_cell(self) -> Array:
        return np.repeat(np.arange(len(self.starts)), np.diff(self.starts, append=self.measurements.design.shape[1]))

    @property
    def cell_values(self) -> Array:
        return self.mean[self.block_of_cell]

    def moveout_from(self, before: Array) -> float:
        """The weighted rms moveout, in periods, between this fit and a (cell, unknown) model."""
        data = self.measurements
        if not len(data.value):
            return 0.0
        moved = np.einsum("mcu,cu->m", data.design, self.cell_values - before)
        return float(np.sqrt(np.average(moved**2, weights=1 / data.variance)))


# The (block, unknown, unknown) covariance of so many blocks before any data, given an earlier fit of them or None.
Prior = Callable[[int, BlockFit | None], Array]


def measurements_of(equations: Equations, update: Array, period: float, is_isolated: Array) -> Measurements:
    """Turn each event's shapes into mixes with independent errors. `update` is the (cell, unknown) trial model."""
    information, mixes = np.linalg.eigh(equations.normal)
    event, mix = np.nonzero(information * period**2 > _USELESS**-2)
    unmix = mixes[event, :, mix] / (information[event, mix, None] * period)
    design = np.einsum("ms,mscu->mcu", unmix, equations.design[event])
    residual = np.einsum("ms,ms->m", unmix, equations.moments[event])
    noise = 1 / (information[event, mix] * period**2)
    mixing = np.where(is_isolated[event], _ISOLATED_SCATTER**2, 1.0)
    return Measurements(
        value=residual + np.einsum("mcu,cu->m", design, update),
        design=design,
        noise=noise,
        event=event,
        mixing=mixing,
        variance=noise + mixing * _USUAL_SCATTER**2,
    )


def _rescaled(data: Measurements, residual: Array, leverage: Array) -> Measurements:
    """New variances from the residuals of a fit. `leverage` is the share of each value that the fit follows."""
    freedom = np.clip(1 - leverage, 1e-3, 1)
    square = residual**2 / freedom
    trials = _NOISE_FACTORS[:, None, None] * data.noise + _SCATTERS[:, None] ** 2 * data.mixing
    misfit = np.log(trials) / 2 + (_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(square / (_DEGREES_OF_FREEDOM * trials))
    cost = misfit @ freedom + 0.5 * (np.log(_SCATTERS / _USUAL_SCATTER) / _SCATTER_SPREAD) ** 2
    cost += np.log(_NOISE_FACTORS)[:, None]  # without evidence, the noise is as it was measured
    odds = np.exp(cost.min() - cost)
    variance = np.einsum("fs,fsm->m", odds / odds.sum(), trials)

    # An event that is spoilt is spoilt in all of its shapes.
    surprise = np.bincount(data.event, freedom * square / variance)
    count = np.bincount(data.event, freedom)
    inflation = (_DEGREES_OF_FREEDOM + surprise) / (_DEGREES_OF_FREEDOM + count)
    return replace(data, variance=variance * np.maximum(inflation, 1)[data.event])


def _solved(data: Measurements, starts: Array, prior: Array) -> BlockFit:
    """Weighted least squares about a prior of mean zero, whose (block, unknown, unknown) covariance is given."""
    design = data.over_blocks(starts)
    weighted = design.T / data.variance
    pull = np.einsum("ab,aij->aibj", np.eye(len(starts)), np.linalg.inv(prior))
    covariance = np.linalg.inv(weighted @ design + pull.reshape(design.shape[1], -1))
    response = covariance @ weighted
    shape = prior.shape[:2]
    return BlockFit(
        starts=starts,
        mean=(response @ data.value).reshape(shape),
        covariance=covariance.reshape(*shape, *shape),
        prior=prior,
        noise_covariance=((response * data.noise) @ response.T).reshape(*shape, *shape),
        measurements=data,
    )


def _rescaled_to(fit: BlockFit) -> Measurements:
    """The fit's measurements, with the variances that its residuals suggest."""
    data = fit.measurements
    if not len(data.value):
        return data
    design = data.over_blocks(fit.starts)
    covariance = fit.covariance.reshape(design.shape[1], -1)
    leverage = ((design @ covariance) * design).sum(axis=1) / data.variance
    return _rescaled(data, data.value - design @ fit.mean.ravel(), leverage)


def fit_blocks(data: Measurements, starts: Array, prior_of: Prior, rounds: int) -> BlockFit:
    """Fit blocks that begin at these cells, and fit again so many times with errors and a prior to suit."""
    fit = _solved(data, starts, prior_of(len(starts), None))
    for _ in range(rounds):
        fit = _solved(_rescaled_to(fit), starts, prior_of(len(starts), fit))
    return fit
