"""This module models the smooth errors of picks on an event that is not isolated, for least squares to allow for.

The picker measures their size. Their shape over angle is that seen on random earths of thin beds, with and without
multiples: what a wiggle gains in the second order it mostly gives back in the fourth.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.harmonics import FOUR_PSI, TWO_PSI
from azaniso.moveout.intercepts import Intercepts
from azaniso.moveout.picks import Picks

# The picker sees some ten wiggles, so its measure has long tails; widened so, two standard errors cover them.
_WIDENING = 1.4
# Each row is an independent error, as the factors of x, x² and x³, where x is the second-order shape over its largest
# value. They are for the part that is alike at all azimuths, for each 2psi harmonic, and for each 4psi harmonic.
_MEAN_SHAPES = np.array([[1.0, -0.7, 0.0], [0.0, 0.9, 0.0], [0.2, -0.7, 0.55]])
_ELLIPSE_SHAPES = np.array([[1.0, -1.35, 0.0], [0.0, 0.5, 0.0], [0.4, -1.4, 1.1]])
_FOURFOLD_SHAPES = np.array([[0.0, 0.3, 0.0], [0.3, -0.4, 0.0]])
# Rougher errors, of any shape, as a fraction of the scatter at the widest angle. Without them a fit would tell the
# earth from the shapes above by their last digits.
_ROUGH_AZIMUTHAL = 0.05
_ROUGH_MEAN = 0.003


def second_order_shape(angle: Array) -> Array:
    """How the depth of an event changes with the angle, in degrees, when V2 is wrong."""
    radians = np.radians(angle)
    return np.sin(radians) ** 2 / np.cos(radians)


@dataclass(frozen=True)
class SmoothErrors:
    """The errors that the picks of one horizon share."""

    shapes: Array  # (location, pick, error): the change of depth for one standard deviation of each error
    rough_variance: Array  # (location, 1): what each pick has besides

    def unexplained(self, values: Array, precision: Array) -> Array:
        """(location, pick, column) values, less what these errors are likely to have put into them."""
        weighted = self.shapes.transpose(0, 2, 1) * precision[:, None]
        normal = weighted @ self.shapes + np.eye(self.shapes.shape[-1])
        likely_errors = np.linalg.solve(normal, weighted @ values)
        return values - self.shapes @ likely_errors

    def weighted(self, values: Array, precision: Array) -> Array:
        """The values times the inverse of the picks' whole covariance, given the `precision` of their noise."""
        precision = precision / (1 + precision * self.rough_variance)
        return precision[..., None] * self.unexplained(values, precision)


def smooth_errors(picks: Picks, data: Intercepts, horizon: int, locations: slice) -> SmoothErrors | None:
    """Those of one horizon, whose picks are `data`; None if the picks have no `scatter`."""
    live = data.weight > 0
    scatter = np.nan_to_num(picks.column("scatter", 0.0)[locations, horizon])
    mean_error = _WIDENING * np.where(live, scatter, 0)
    if not mean_error.any():
        return None
    azimuthal_share = np.nan_to_num(picks.column("azimuthal", 1.0)[locations, horizon], nan=1.0)
    azimuthal_error = mean_error * azimuthal_share

    x = np.where(live, second_order_shape(data.angle), 0)
    x /= np.maximum(x.max(axis=1, keepdims=True), 1e-300)
    powers = x[..., None] ** np.array([0, 1, 2])  # the scatter itself holds one more power of x
    shapes = [mean_error[..., None] * (powers @ _MEAN_SHAPES.T)]
    for pair, factors in ((TWO_PSI, _ELLIPSE_SHAPES), (FOUR_PSI, _FOURFOLD_SHAPES)):
        over_angle = powers @ factors.T
        for harmonic in range(pair.start, pair.stop):
            shapes.append((azimuthal_error * data.basis[..., harmonic])[..., None] * over_angle)

    # The rough errors do not average away over the picks, so each is given their variance times the number of picks.
    rough = np.hypot(_ROUGH_AZIMUTHAL * azimuthal_error, _ROUGH_MEAN * mean_error).max(axis=1, keepdims=True)
    rough_variance = rough**2 * live.sum(axis=1, keepdims=True)
    return SmoothErrors(np.concatenate(shapes, axis=-1), rough_variance)
