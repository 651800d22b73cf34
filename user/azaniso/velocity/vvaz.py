"""Velocity variation with azimuth: NMO ellipses, and the eight parameters, from CMP gathers in time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import AzanisoError, require, require_choice, require_positive, tally
from azaniso.data.table import Table, rows_of
from azaniso.data.volume import Volume
from azaniso.execution.machine import slices, thread_map
from azaniso.medium import harmonics
from azaniso.moveout import reliability
from azaniso.moveout.extraction import effective_columns, horizon_values
from azaniso.moveout.overburden import Overburden
from azaniso.moveout.routes import HorizonFit
from azaniso.survey.cmps import CmpLayout, Cmps, cmp_layout
from azaniso.survey.horizons import horizon_times
from azaniso.survey.places import places_of
from azaniso.velocity.field import MoveoutField, Velocity, moveout_field, usual_velocities
from azaniso.velocity.residual_times import event_times, isotropic_velocity
from azaniso.velocity.time_fit import fit_times, no_layers, predicted_times
from azaniso.velocity.vpick import LONG_OFFSET

_GUESS_WITHIN = 1.25  # how far, as a factor, the isotropic guess may be off
_SURE = 3.0  # standard errors of anisotropy that make a direction
_WEAKEST = 0.05  # percent


@dataclass(frozen=True)
class Vvaz:
    """The settings of one analysis; calling it fits a block of gathers."""

    velocities: tuple[float, float]
    search: float
    max_ratio: float
    moveout: str

    def _fit_event(
        self, block: Cmps, part: slice, wanted: Array, guess: Array, overburden: Overburden
    ) -> tuple[HorizonFit, Array]:
        gathers = [block.gather(i) for i in range(part.start, part.stop)]
        x, y, times, semblance = np.zeros((4, len(gathers), max(1, *(g.stop - g.start for g in gathers))))
        t0, speed, kept = np.nan_to_num(wanted, nan=1.0), np.full(len(gathers), self.velocities[0]), {}
        for k, gather in enumerate(gathers):
            offset = np.hypot(block.x[gather], block.y[gather])
            if len(offset) >= 3 and block.time.o < wanted[k] < block.time.last:
                limits = self.velocities if np.isnan(guess[k]) else (guess[k] / _GUESS_WITHIN, guess[k] * _GUESS_WITHIN)
                speed[k] = isotropic_velocity(block.traces[gather], block.time, offset, t0[k], limits, self.search)
                if len(used := gather.start + np.flatnonzero(offset <= self.max_ratio * speed[k] * t0[k] / 2)):
                    kept[k], x[k, : len(used)], y[k, : len(used)] = used, block.x[used], block.y[used]
        coefficients = np.array([1, 0, 0, 1, 0, 0, 0, 0]) * speed[:, None] ** (2 * harmonics.POWER)
        # Pick against the isotropic moveout, then against the fitted one. The passes between improve the slownesses.
        for stage in ("rough", "again", "close", "again"):
            if stage != "again":
                trial = predicted_times(overburden, t0, coefficients, x, y)
                for k, used in kept.items():
                    n, rough = len(used), stage == "rough"
                    near = (block.traces[used], block.time, x[k, :n], y[k, :n])
                    times[k, :n], semblance[k, :n] = event_times(
                        *near, t0[k], speed[k], trial[k, :n], self.search, rough
                    )
            fit = fit_times(x, y, times, semblance, t0, coefficients, overburden, self.moveout)
            good = fit.order > 0
            t0, coefficients = np.where(good, fit.t0, t0), np.where(good[:, None], fit.coefficients, coefficients)
        return fit, semblance

    def __call__(self, block: Cmps, times: Array, field: MoveoutField | None) -> Table:
        """`times` is (location, event), from the top down."""

        def fit_batch(part: slice) -> list[dict[str, Array]]:
            overburden, results = no_layers(part.stop - part.start), []
            for wanted in times[part].T:
                guess = np.full(len(wanted), np.nan)
                if field is not None:
                    guess[:] = [
                        field.at(np.array([i])).terms(np.nan_to_num(wanted[k : k + 1]))[0, 0, 0] ** -0.5
                        for k, i in enumerate(range(part.start, part.stop))
                    ]
                fit, semblance = self._fit_event(block, part, wanted, guess, overburden)
                overburden.add(fit.t0, fit.coefficients, (fit.order > 0) & (self.moveout != "hyperbolic"))
                results.append(horizon_values(fit, semblance))
            return results

        most = max(1, 12_000 // max(int(np.diff(block.starts).max()), 1))
        values = effective_columns(thread_map(fit_batch, slices(block.places.count, most)))
        values["residual_time"] = values.pop("residual")
        tally(
            values["order"] == 0,
            "events could not be measured: the bin is empty, the event is faint, or azimuths are too few",
        )
        tally(
            (values["order"] == 2) & (self.moveout != "hyperbolic"),
            f"events give the ellipse alone: the eight parameters need clean data to offset/depth {LONG_OFFSET}",
        )
        return block.places.table(values, Axis(times.shape[1], 1.0, label="Horizon"))


def _require_azimuths(layout: CmpLayout) -> None:
    offset = np.hypot(layout.x, layout.y)
    far = offset > 0.2 * offset.max()
    basis = harmonics.basis(np.degrees(np.arctan2(layout.y[far], layout.x[far])))[:, :3]
    directions = (
        np.count_nonzero(np.linalg.eigvalsh(basis.T @ basis / max(len(basis), 1)) > 2e-3) if layout.has_azimuths else 1
    )
    if directions < 3:
        count = "two azimuths" if directions == 2 else "one azimuth"
        raise AzanisoError(
            f"the data have only {count}, and an ellipse needs three; use sfazscan and sfazvpick for them"
        )


def event_t0(layout: CmpLayout, times: Sequence[float] | None, horizons: Table | Volume | None) -> Array:
    """(location, event) times; horizons are interpolated between their picks."""
    require((times is None) != (horizons is None), "give times= or horizons=, the events to analyse, and not both")
    if horizons is None:
        wanted = np.broadcast_to(
            np.sort(np.atleast_1d(np.asarray(times, dtype=float))), (layout.places.count, np.size(np.asarray(times)))
        )
    else:
        wanted = horizon_times(horizons, layout.places)
    inside = ((wanted > max(layout.time.o, 0)) & (wanted < layout.time.last)).any(axis=0)
    require(
        inside.all(),
        f"an event at {wanted[0, inside.argmin()]:g} s is outside the traces' {layout.time.o:g} to {layout.time.last:g} s; times are in seconds",
    )
    return wanted


def plan_vvaz(
    layout: CmpLayout, velocity: Velocity | None, search: float, max_ratio: float, moveout: str
) -> tuple[Vvaz, MoveoutField | None]:
    require_positive(search=search, maxratio=max_ratio)
    require(search <= 1, f"search={search} is in seconds, and must be at most 1")
    require_choice("moveout", moveout, "any", "hyperbolic", "full")
    _require_azimuths(layout)
    return Vvaz(usual_velocities(layout), search, max_ratio, moveout), None if velocity is None else moveout_field(
        velocity, layout
    )


def as_ellipses(table: Table) -> Table:
    """Lead with the ellipse under its usual names. A direction that the errors leave in doubt is NaN."""
    sure = table["aniso"] > np.maximum(_SURE * table["aniso_std"], _WEAKEST)
    tally(~sure & np.isfinite(table["aniso"]), "ellipses cannot be told from circles; their azimuth is NaN")
    names = {"vslow": "v2l", "vfast": "v2h", "azimuth": "psi2l"}
    lead = {name: table[name] for name in (*places_of(table).columns, "t0")}
    lead |= {new: table[old] for new, old in names.items()} | {
        name: table[name] for name in ("aniso", "strike", "reliability")
    }
    lead |= {name: np.where(sure, lead[name], np.nan) for name in ("azimuth", "strike")} | {
        "reliability": table["reliability"] * sure
    }
    lead |= {f"{new}_std": table[f"{old}_std"] for new, old in names.items()}
    return Table({**lead, **{name: table[name] for name in table if name not in lead}}, table.axes, table.unit)


def finished(table: Table, strongest: Array, max_aniso: float | None) -> Table:
    return as_ellipses(reliability.with_reliability(table, strongest, max_aniso))


def interval_ellipses(table: Table) -> Table:
    from azaniso.dix.generalized import generalized_dix

    return as_ellipses(generalized_dix(table))


def nmo3_slownesses(table: Table, time: Axis) -> Volume:
    """(time, 3, locations) Wx, Wy and Wxy, as sfnmo3 reads them with half=n. A gather with no ellipse gets zeros."""
    t0, coefficients = rows_of(table, "t0"), np.stack([rows_of(table, name) for name in harmonics.NAMES[:3]], axis=-1)
    own = np.arange(len(t0))[:, None] * [1, 1, 1]
    values = np.concatenate([coefficients, np.zeros((*t0.shape, 5))], axis=-1)
    terms = np.nan_to_num(MoveoutField("series", t0, values, own, np.array([[1.0, 0, 0]] * len(t0))).terms(time.values))
    data = np.stack([terms[..., 0] + terms[..., 1], terms[..., 0] - terms[..., 1], terms[..., 2]], axis=1)
    axes = (time, Axis(3, label="Wx Wy Wxy"), *table.axes[1:])
    return Volume(data.reshape([axis.n for axis in reversed(axes)]), axes)


def fit_vvaz(
    gathers: Volume,
    *,
    times: Sequence[float] | None = None,
    horizons: Table | Volume | None = None,
    velocity: Velocity | None = None,
    geometry: Table | None = None,
    interval: bool = False,
    moveout: str = "any",
    search: float = 0.04,
    max_ratio: float = 2.5,
    max_aniso: float | None = None,
    half: bool = False,
    skip_nan: bool = False,
) -> Table:
    """Fit NMO ellipses to events on 3-D CMP gathers (Al Dulaijan et al.).

    Parameters
    ----------
    gathers : time, x, y, locations; or time, trace with `geometry`. They must not be NMO-corrected.
    times, horizons : the zero-offset times of the events, in seconds; everywhere, or as a table or grid of `t0`.
    velocity : an isotropic guess, good to 25%, in any form that `nmo_correct` takes. By default it is scanned for.
    interval : give the ellipse of each layer between the events, by the generalized Dix formula.
    moveout : "hyperbolic" is the plain ellipse of the paper. "full" always fits the fourth order, which is unbiased
        but noisier. "any" lets the data choose, so an eta too weak to show in the noise can bias the velocities.
    search : how far from its given time an event may lie, in seconds.
    max_ratio : leave out offsets beyond this many times the depth.
    max_aniso : as in `fit_effective`.

    Returns
    -------
    `t0`, `vslow`, `vfast`, `azimuth` (slow), `strike` (fast), `aniso` (percent), `reliability` and standard
    errors; then the columns of `fit_effective`, whose fourth order needs offsets of 1.3 times the depth.

    Notes
    -----
    Residual times after isotropic NMO are picked and fitted robustly, with t² = t0² + W11 x² + 2 W12 x y + W22 y²
    at short offsets.
    """
    layout = cmp_layout(gathers.axes, geometry, half, azimuthal=True, by_sector=False)
    analysis, field = plan_vvaz(layout, velocity, search, max_ratio, moveout)
    table = analysis(layout.whole(gathers, skip_nan), event_t0(layout, times, horizons), field)
    table = finished(table, reliability.survey_maximum([table]), max_aniso)
    return interval_ellipses(table) if interval else table
