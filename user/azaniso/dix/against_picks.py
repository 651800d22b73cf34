"""The refinement of a block of locations: which layers can be fitted to which picks, and what came of it."""

from dataclasses import dataclass

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array
from azaniso.data.errors import require, tally
from azaniso.data.table import Table, rows_of
from azaniso.dix import unknowns
from azaniso.dix.flags import GOOD
from azaniso.dix.layer_columns import Refinement
from azaniso.dix.refinement import SHEAR, SIX, TIME, Interval, Refined, refine
from azaniso.dix.unknowns import FittedLayers
from azaniso.dix.velocity_spread import sublayers
from azaniso.execution.machine import thread_map
from azaniso.medium.background import Background
from azaniso.moveout.picks import Intercepts, Picks, picks_of
from azaniso.moveout.scatter import smooth_errors
from azaniso.numerics.gauss_newton import report_unconverged

# The picks and the table that came from them share their t0. If refinement moves it by this fraction, they may not.
_SUSPECT_SHIFT = 0.03


def in_unit(picks: Table, unit: str) -> Table:
    """The picks in the unit of the per-layer table, if that states one."""
    return picks.to_unit(unit) if units.is_length(unit) else picks


def refine_layers(
    layers: FittedLayers, local: Table, picks: Table, background: Background, shear_ratio: Array, fixed_shear: bool
) -> Refinement:
    """Overwrite the `layers` of each location, down to its first flagged one, with those that fit its picks.

    `local` is the per-layer table that they were fitted to. `shear_ratio` is where that of each layer starts.
    """
    picked = picks_of(in_unit(picks, local.unit), background, "picks=")
    block = _Block(
        layers=layers,
        picks=picked,
        bases=_base_horizons(local, picked.horizons),
        t0=rows_of(local, "t0"),
        interferes=rows_of(local, "interference", 0.0) > 0,
        shear_ratio=shear_ratio,
        fixed_shear=fixed_shear,
    )
    count = len(layers.dt)
    fits = thread_map(block.refined, range(count))

    refinement = Refinement(shear_std=np.full(layers.dt.shape, np.nan), residual=np.full(layers.dt.shape, np.nan))
    is_shifted = np.zeros(count, dtype=bool)
    for location, fit in enumerate(fits):
        if fit is not None:
            is_shifted[location] = _shift_of_t0(fit, layers.dt[location]) > _SUSPECT_SHIFT
            _store(fit, location, layers, refinement)
    tally(is_shifted, f"locations have picks over {_SUSPECT_SHIFT:.0%} off the table's t0; are they its own?")
    converged = [fit is None or fit.converged for fit in fits]
    report_unconverged(converged, "fits of a location's layers to its picks", "check their residual and their picks")
    return refinement


def _base_horizons(local: Table, horizons: int) -> list[int]:
    """Which of so many picked horizons, from 0, lies at the base of each layer."""
    layers = local.axes[0].n
    if "base" not in local:
        require(horizons == layers, f"picks= has {horizons} horizons and the table {layers} layers")
        return list(range(layers))
    bases = rows_of(local, "base")[0]
    require(
        np.isin(bases, np.arange(1, horizons + 1)).all(),
        f"picks= has {horizons} horizons and the table's layers end at horizons up to {bases.max():g}; give its own picks",
    )
    return [int(base) - 1 for base in bases]


@dataclass(frozen=True)
class _Block:
    """What the refinement of each location starts from. Arrays are (location, layer)."""

    layers: FittedLayers
    picks: Picks
    bases: list[int]
    t0: Array
    interferes: Array
    shear_ratio: Array
    fixed_shear: bool

    def refined(self, location: int) -> Refined | None:
        """None if not even the first layer can be refined."""
        horizons = self._usable_horizons(location)
        if not horizons:
            return None
        usable = (location, slice(len(horizons)))
        six = self.layers.unknowns[usable]
        shear_ratio = unknowns.bearable_shear(six, self.shear_ratio[usable])
        start = np.column_stack([six, shear_ratio, self.layers.dt[usable]])
        intervals = [self._interval(location, layer, horizons) for layer in range(len(horizons))]
        return refine(start, intervals, self.fixed_shear)

    def _usable_horizons(self, location: int) -> list[Intercepts]:
        """The picks at the base of each layer, down to the first layer that is flagged or has none."""
        horizons = []
        for base, flag in zip(self.bases, self.layers.flag[location], strict=True):
            picks = self.picks.intercepts(base, slice(location, location + 1))
            if flag != GOOD or not picks.weight.any():
                break
            horizons.append(picks)
        return horizons

    def _interval(self, location: int, layer: int, horizons: list[Intercepts]) -> Interval:
        here = slice(location, location + 1)
        base = self.t0[here, layer]
        top = base - self.layers.dt[here, layer]
        background = self.picks.background.at(here)
        times = background.overlap(top, base)
        # The rays to every deeper horizon cross this layer too.
        slowness = max(np.sqrt(deeper.p2.max()) for deeper in horizons[layer:])
        return Interval(
            sublayers=sublayers(background.vp0[0], times[0], slowness),
            picks=horizons[layer],
            smooth=smooth_errors(self.picks, horizons[layer], self.bases[layer], here),
            interferes=bool(self.interferes[location, layer]),
        )


def _shift_of_t0(fit: Refined, dt: Array) -> float:
    """The largest fraction by which the fit moved the time of a horizon, from layers with these two-way times."""
    before = dt[: len(fit.layers)]
    shift = np.cumsum(fit.layers[:, TIME] - before)
    return float((np.abs(shift) / np.cumsum(before)).max())


def _store(fit: Refined, location: int, layers: FittedLayers, refinement: Refinement) -> None:
    refined = (location, slice(len(fit.layers)))
    layers.unknowns[refined] = fit.layers[:, SIX]
    layers.covariance[refined] = fit.covariance[:, SIX, SIX]
    layers.shear_ratio[refined] = fit.layers[:, SHEAR]
    layers.dt[refined] = fit.layers[:, TIME]
    layers.converged[refined] = True  # the fit to the eight was only the start of this one
    refinement.shear_std[refined] = np.sqrt(fit.covariance[:, SHEAR, SHEAR])
    refinement.residual[refined] = fit.residual
