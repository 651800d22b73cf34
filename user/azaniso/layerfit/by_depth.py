"""What a gather's fit says of each depth: a running mean of the slowness surface, with its errors.

The medium is that of the fit's blocks, plus a part that varies smoothly from cell to cell. It is solved for once more
from the same measurements.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.estimates import (
    Estimates,
    covariance_of_averages,
    excess_crossing,
    quality_below,
    time_shares,
    with_shared_errors,
)
from azaniso.layerfit.gather import GatherFit
from azaniso.layerfit.priors import azimuthal_prior, isotropic_prior
from azaniso.layerfit.regression import BlockFit, Prior
from azaniso.medium import surface
from azaniso.medium.surface import ELLIPSE, ISOTROPIC

# A volume keeps only the means of S and E, and the ellipse. They are the first terms of a surface, and the first two
# unknowns of the isotropic and of the azimuthal blocks.
VOLUME_TERMS = ELLIPSE.stop
_KEPT_UNKNOWNS = slice(2)

# Within a block the medium may vary by this share of its prior spread, and is correlated over so many periods. A larger
# share follows gradual changes more closely, and lets in more noise.
_VARIATION_SHARE = 0.125
_VARIATION_PERIODS = 4.0


@dataclass(frozen=True)
class _RunningMean:
    """Of the kept unknowns of the isotropic or of the azimuthal blocks."""

    update: Array  # (row, unknown)
    covariance: Array  # (row, unknown, unknown)
    noise_covariance: Array


def depth_estimates(fit: GatherFit, times: Array, reach: Array) -> Estimates:
    """Running means about these times, under triangles that fall to zero so many seconds away."""
    reach = np.maximum(reach, np.diff(fit.cell_edges).max())  # Every triangle must cover the centre of a cell.
    windows = _windows(fit.cell_edges, times, reach)
    slab_shares = windows @ time_shares(fit.cell_edges, fit.slabs.edges)
    surfaces = slab_shares @ fit.slabs.surfaces[:, :VOLUME_TERMS]
    covariance = np.zeros((len(times), VOLUME_TERMS, VOLUME_TERMS))
    noise = np.zeros(covariance.shape)

    isotropic = _running_mean(fit, fit.final.isotropic, isotropic_prior, windows)
    ellipse = _running_mean(fit, fit.final.azimuthal, azimuthal_prior, windows)
    for terms, mean in ((ISOTROPIC, isotropic), (ELLIPSE, ellipse)):
        surfaces[:, terms] += mean.update
        covariance[:, terms, terms] = mean.covariance
        noise[:, terms, terms] = mean.noise_covariance

    crossing = excess_crossing(fit, times - reach, times + reach)
    return Estimates(
        surface=surface.bounded(surfaces),
        covariance=with_shared_errors(surfaces, covariance, crossing),
        noise_covariance=noise,
        quality=quality_below(fit, times, covariance),
        shear_ratio=slab_shares @ fit.slabs.model_shear_ratio,
    )


def _centres(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2


def _windows(cell_edges: Array, times: Array, reach: Array) -> Array:
    """The (row, cell) weights of the running means. Each row sums to 1."""
    distance = np.abs(times[:, None] - _centres(cell_edges))
    triangles = np.maximum(1 - distance / reach[:, None], 0)
    windows = triangles * np.diff(cell_edges)
    return windows / windows.sum(axis=1, keepdims=True)


def _cell_prior(fit: GatherFit, part: BlockFit, prior: Prior) -> Array:
    """The (cell, unknown, cell, unknown) covariance before any data: that of the blocks, plus the smooth variation."""
    block = part.block_of_cell
    is_same_block = block[:, None] == block
    of_blocks = np.einsum("cd,cij->cidj", is_same_block, part.prior[block])

    centres = _centres(fit.cell_edges)
    correlation = np.exp(-np.abs(centres[:, None] - centres) / (_VARIATION_PERIODS * fit.period))
    variation = _VARIATION_SHARE**2 * prior(1, None)[0]
    return of_blocks + np.einsum("cd,ij->cidj", correlation, variation)


def _running_mean(fit: GatherFit, part: BlockFit, prior: Prior, windows: Array) -> _RunningMean:
    """The Gaussian estimate of the averages under (row, cell) windows, from their covariance with the measurements."""
    data = part.measurements
    cell_prior = _cell_prior(fit, part, prior)
    data_with_cells = np.tensordot(data.design, cell_prior, 2)  # (measurement, cell, unknown)
    among_data = np.tensordot(data_with_cells, data.design, ((1, 2), (1, 2))) + np.diag(data.variance)
    means_with_data = np.einsum("rc,mci->rim", windows, data_with_cells[..., _KEPT_UNKNOWNS])
    response = means_with_data @ np.linalg.inv(among_data)  # (row, unknown, measurement)

    before_data = covariance_of_averages(cell_prior[:, _KEPT_UNKNOWNS, :, _KEPT_UNKNOWNS], windows)
    return _RunningMean(
        update=response @ data.value,
        covariance=before_data - response @ means_with_data.swapaxes(1, 2),
        noise_covariance=(response * data.noise) @ response.swapaxes(1, 2),
    )
