"""Blocks of constant medium fitted to the events' moveout, with errors from the scatter between events.

In thin beds a wiggle is several reflections whose mix changes with angle and azimuth. Its moveout is smooth and
wrong, which its own residuals do not show. So each measurement has two errors: its noise, and a scatter that all
events share. Both are scaled to the misfit, and Student's t distribution lets a few events be outliers.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.residuals import Equations

_DEGREES_OF_FREEDOM = 8.0  # of Student's t: tails for a few spoilt events, at little cost where there are none
_LARGEST_ERROR = 1.0  # periods: a measurement with a larger error is dropped
_LEAST_FREEDOM = 1e-3  # A measurement that the fit follows wholly says nothing of its error, and must not divide by 0.
# The candidates for the factor on the noise variance, from 1 to 64, and for the scatter, from 0.0005 to 0.15 periods.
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
    design: Array  # (measurement, cell, unknown): the derivatives of the value by the model
    noise: Array  # variance
    event: Array  # the one that it was measured on
    scatter_share: Array  # the share of the scatter's variance that applies
    variance: Array  # with the scatter, and raised for outliers

    def over_blocks(self, starts: Array) -> Array:
        """The (measurement, block x unknown) design of blocks that begin at these cells."""
        measurement_count, _, unknown_count = self.design.shape
        by_block = np.add.reduceat(self.design, starts, axis=1)
        return by_block.reshape(measurement_count, len(starts) * unknown_count)


@dataclass(frozen=True)
class BlockFit:
    """The update of the isotropic or of the azimuthal terms in each block, and the measurements that it fits."""

    starts: Array  # the first cell of each block
    mean: Array  # (block, unknown)
    covariance: Array  # (block, unknown, block, unknown)
    prior: Array  # (block, unknown, unknown)
    noise_covariance: Array  # the part of the covariance that the noise of the traces makes
    measurements: Measurements

    @property
    def block_of_cell(self) -> Array:
        cell_count = self.measurements.design.shape[1]
        cells_in_block = np.diff(self.starts, append=cell_count)
        return np.repeat(np.arange(len(self.starts)), cells_in_block)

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
    """Turn each event's equations into measurements. `update` is the (cell, unknown) model that flattened the gather.

    The amounts of an event's shapes have correlated errors. Along the eigenvectors of its normal matrix they do not,
    so each eigenvector that is well enough measured makes one measurement.
    """
    eigenvalues, eigenvectors = np.linalg.eigh(equations.normal)
    event, vector = np.nonzero(eigenvalues * period**2 > _LARGEST_ERROR**-2)
    information = eigenvalues[event, vector]  # per second squared
    from_moments = eigenvectors[event, :, vector] / (information[:, None] * period)  # (measurement, shape)

    design = np.einsum("ms,mscu->mcu", from_moments, equations.design[event])
    left_over = np.einsum("ms,ms->m", from_moments, equations.moments[event])
    already_removed = np.einsum("mcu,cu->m", design, update)
    noise = 1 / (information * period**2)
    scatter_share = np.where(is_isolated[event], _ISOLATED_SCATTER**2, 1.0)
    return Measurements(
        value=left_over + already_removed,
        design=design,
        noise=noise,
        event=event,
        scatter_share=scatter_share,
        variance=noise + scatter_share * _USUAL_SCATTER**2,
    )


def fit_blocks(data: Measurements, starts: Array, prior_of: Prior, rescalings: int) -> BlockFit:
    """Fit blocks that begin at these cells, and fit again so many times with errors and a prior to suit."""
    fit = _solved(data, starts, prior_of(len(starts), None))
    for _ in range(rescalings):
        fit = _solved(_rescaled(fit), starts, prior_of(len(starts), fit))
    return fit


def _solved(data: Measurements, starts: Array, prior: Array) -> BlockFit:
    """Weighted least squares about a prior of mean zero, whose (block, unknown, unknown) covariance is given."""
    design = data.over_blocks(starts)
    weighted = design.T / data.variance
    block_diagonal = np.einsum("ab,aij->aibj", np.eye(len(starts)), np.linalg.inv(prior))
    prior_precision = block_diagonal.reshape(design.shape[1], -1)
    covariance = np.linalg.inv(weighted @ design + prior_precision)
    response = covariance @ weighted  # from the values to the unknowns
    noise_covariance = (response * data.noise) @ response.T
    shape = prior.shape[:2]
    return BlockFit(
        starts=starts,
        mean=(response @ data.value).reshape(shape),
        covariance=covariance.reshape(*shape, *shape),
        prior=prior,
        noise_covariance=noise_covariance.reshape(*shape, *shape),
        measurements=data,
    )


def _rescaled(fit: BlockFit) -> Measurements:
    """The fit's measurements, with the variances that its residuals suggest."""
    data = fit.measurements
    if not len(data.value):
        return data
    design = data.over_blocks(fit.starts)
    residual = data.value - design @ fit.mean.ravel()

    # The fit follows a share of each value, its leverage, and so makes the residual smaller than the error.
    covariance = fit.covariance.reshape(design.shape[1], -1)
    leverage = ((design @ covariance) * design).sum(axis=1) / data.variance
    freedom = np.clip(1 - leverage, _LEAST_FREEDOM, 1)
    squared_error = residual**2 / freedom

    variance = _likely_variance(data, squared_error, freedom)
    inflation = _outlier_inflation(data.event, squared_error, variance, freedom)
    return replace(data, variance=variance * inflation)


def _likely_variance(data: Measurements, squared_error: Array, freedom: Array) -> Array:
    """Each measurement's variance, averaged over the candidates for noise and scatter by their probabilities."""
    # These two are (noise factor, scatter, measurement). The misfit is minus the log likelihood of Student's t.
    trials = _NOISE_FACTORS[:, None, None] * data.noise + _SCATTERS[:, None] ** 2 * data.scatter_share
    tail = np.log1p(squared_error / (_DEGREES_OF_FREEDOM * trials))
    misfit = np.log(trials) / 2 + (_DEGREES_OF_FREEDOM + 1) / 2 * tail

    scatter_cost = 0.5 * (np.log(_SCATTERS / _USUAL_SCATTER) / _SCATTER_SPREAD) ** 2
    noise_cost = np.log(_NOISE_FACTORS)[:, None]  # Without evidence, the noise is as it was measured.
    cost = misfit @ freedom + scatter_cost + noise_cost
    odds = np.exp(cost.min() - cost)
    return np.einsum("fs,fsm->m", odds / odds.sum(), trials)


def _outlier_inflation(event: Array, squared_error: Array, variance: Array, freedom: Array) -> Array:
    """The factor on each measurement's variance. An event that is spoilt is spoilt in all of its measurements."""
    chi_squared = np.bincount(event, freedom * squared_error / variance)
    count = np.bincount(event, freedom)
    inflation = (_DEGREES_OF_FREEDOM + chi_squared) / (_DEGREES_OF_FREEDOM + count)
    return np.maximum(inflation, 1)[event]
