"""The prior says what is expected of the parameters of a fit before the picks are seen.

How much damping is right depends on the earth, so a prior offers several alternatives, each a Gaussian. The fit is
solved under each, and the solutions are averaged by how well each alternative explains the picks.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array

_RELATIVE_RIDGE = 1e-13  # keeps a normal matrix regular where the picks outweigh the prior by more than rounding


@dataclass(frozen=True)
class Prior:
    """The alternatives for a batch of locations."""

    mean: Array  # (location, parameter)
    std: Array  # (alternative, location, parameter)
    odds: tuple[float, ...] = (1.0,)  # of each alternative
    shift: Array | float = 0.0  # like `std`: how far the mean of each alternative lies from `mean`


def averaged_posterior(normal: Array, gradient: Array, prior: Prior) -> tuple[Array, Array]:
    """The solution of a linear fit, as its (location, parameter) departure from the prior's mean, and its covariance.

    With the Jacobian J, the precision W of the data, and their residual r from the prior's mean, `normal` is J'WJ and
    `gradient` is J'Wr.
    """
    # Solve under each alternative, in units of its standard deviations, in which the prior adds the identity.
    std = prior.std
    shift = np.broadcast_to(prior.shift, std.shape)
    scaled = normal * std[..., :, None] * std[..., None, :]
    diagonal = np.einsum("...ii->...i", scaled)
    scaled += np.eye(normal.shape[-1]) * (1 + _RELATIVE_RIDGE * diagonal[..., None])
    covariance = np.linalg.inv(scaled) * std[..., :, None] * std[..., None, :]
    from_own_mean = (covariance @ (gradient[..., None] - normal @ shift[..., None]))[..., 0]
    solution = shift + from_own_mean

    # The evidence for an alternative falls with its misfit, and with the freedom that the data have had to take away.
    misfit = _relative_misfit(normal, solution, from_own_mean, std)
    _, log_determinant = np.linalg.slogdet(scaled)
    log_evidence = np.log(prior.odds)[:, None] - (misfit + log_determinant) / 2
    share = np.exp(log_evidence - log_evidence.max(axis=0))
    share /= share.sum(axis=0)

    # The disagreement between the alternatives adds to the covariance.
    average = np.einsum("al,ali->li", share, solution)
    apart = solution - average
    disagreement = apart[..., :, None] * apart[..., None, :]
    return average, np.einsum("al,alij->lij", share, covariance + disagreement)


def _relative_misfit(normal: Array, solution: Array, from_own_mean: Array, std: Array) -> Array:
    """(alternative, location) misfits to the data and to the prior, less that of the first alternative to the data.

    The misfits themselves can be larger than their differences by twelve orders of magnitude.
    """
    from_first = solution - solution[0]
    # At the first solution, the pull of the data balances that of its prior.
    twice_pull = 2 * from_own_mean[0] / std[0] ** 2
    to_data = from_first * ((normal @ from_first[..., None])[..., 0] - twice_pull)
    to_prior = (from_own_mean / std) ** 2
    return (to_data + to_prior).sum(axis=-1)
