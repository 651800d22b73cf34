"""Interval velocity as a function of two-way time, from a table of layers."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.units import LONGEST_RECORD

THINNEST = 1e-4  # seconds; a thinner layer has pinched out, and times this close are the same

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)  # on [-1, 1]; exact for the fourth power of a linear velocity


@dataclass(frozen=True)
class Profiles:
    """(location, layer) arrays. The velocity, and its derivatives by two-way time, are at the middle of a layer."""

    bases: Array  # two-way times
    velocity: Array
    gradient: Array
    curvature: Array
    eta: Array

    @staticmethod
    def of(table: Table) -> "Profiles":
        """From the layers of `constrained_dix`, grouped by location."""
        need_columns(table, "the table of layers", "t0", "vnmo")
        bases = rows_of(table, "t0")
        falls = (np.diff(bases, axis=1, prepend=0) < 0).any()
        require(not falls and not (bases > LONGEST_RECORD).any(), "t0 must rise from layer to layer, in seconds")
        return Profiles(
            bases=bases,
            velocity=rows_of(table, "vnmo"),
            gradient=rows_of(table, "gradient", 0.0),
            curvature=rows_of(table, "curvature", 0.0),
            eta=rows_of(table, "eta", 0.0),
        )

    @property
    def dt(self) -> Array:
        return np.diff(self.bases, axis=1, prepend=0)

    def velocity_at(self, layer: int, times: Array) -> Array:
        """One layer's velocity at (location, time) times."""
        own = np.s_[:, layer, None]
        from_middle = times - (self.bases[own] - self.dt[own] / 2)
        return self.velocity[own] + self.gradient[own] * from_middle + self.curvature[own] * from_middle**2 / 2

    def layer_integral(self, layer: int, times: Array, power: int) -> Array:
        """The integral of the velocity to a power, over the part of one layer that lies above (location, time) times."""
        dt = self.dt[:, layer, None]
        top = self.bases[:, layer, None] - dt
        span = np.clip(times - top, 0, dt)
        mean = np.zeros(span.shape)
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            mean += weight / 2 * self.velocity_at(layer, top + span * (1 + node) / 2) ** power
        return np.where(span <= THINNEST, 0, span * mean)  # a layer that has pinched out has a velocity of NaN

    def integral(self, times: Array, power: int, factor: Array | None = None) -> Array:
        """The same from the surface, with each layer's part times its (location, layer) `factor`; NaN below the last."""
        total = np.where(times <= self.bases[:, -1:] + THINNEST, 0.0, np.nan)
        for layer in range(self.bases.shape[1]):
            part = self.layer_integral(layer, times, power)
            if factor is not None:
                part = np.where(part == 0, 0, part * factor[:, layer, None])
            total += part
        return total
