"""Interval velocity as a function of time, from a table of layers."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns, rows_of

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True)
class Profiles:
    """(location, layer) arrays; `velocity`, `gradient` and `curvature` are at the middle of a layer."""

    bases: Array
    velocity: Array
    gradient: Array
    curvature: Array
    eta: Array

    @staticmethod
    def of(table: Table, velocity: str = "vnmo") -> "Profiles":
        need_columns(table, "the table of layers", "t0", velocity)
        bases = rows_of(table, "t0")
        require(
            not (np.diff(bases, axis=1, prepend=0) < 0).any() and not (bases > 60).any(),
            "t0 must rise from layer to layer, in seconds",
        )
        return Profiles(
            bases, rows_of(table, velocity), *(rows_of(table, name, 0.0) for name in ("gradient", "curvature", "eta"))
        )

    @property
    def dt(self) -> Array:
        return np.diff(self.bases, axis=1, prepend=0)

    def in_layer(self, k: int, times: Array) -> Array:
        """Layer k's velocity at (location, ...) times."""
        own = (slice(None), k, *[None] * (times.ndim - 1))
        away = times - (self.bases - self.dt / 2)[own]
        return self.velocity[own] + self.gradient[own] * away + self.curvature[own] * away**2 / 2

    def layer_integral(self, k: int, times: Array, power: int) -> Array:
        """Of v to a power over the part of layer k above (location, time) times."""
        top, dt = (self.bases - self.dt)[:, k, None], self.dt[:, k, None]
        span = np.clip(times - top, 0, dt)
        mean = sum(
            w / 2 * self.in_layer(k, top + span * (1 + x) / 2) ** power for x, w in zip(_NODES, _WEIGHTS, strict=True)
        )
        return np.where(span <= 1e-4, 0, span * mean)

    def integral(self, times: Array, power: int, factor: Array | None = None) -> Array:
        """From the surface, each layer times its `factor`; NaN below the last layer."""
        total = np.where(times <= self.bases[:, -1:] + 1e-4, 0.0, np.nan)
        for k in range(self.bases.shape[1]):
            part = self.layer_integral(k, times, power)
            total += part if factor is None else np.where(part == 0, 0, part * factor[:, k, None])
        return total
