"""The effective parameters of each event in a block of 3-D CMP gathers.

The events are taken from the top down, so that each is fitted under the layers that those above it have revealed.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import tally
from azaniso.data.table import Table
from azaniso.execution.machine import slices, thread_map
from azaniso.medium import harmonics
from azaniso.moveout.extraction import effective_columns, horizon_values
from azaniso.moveout.overburden import Overburden
from azaniso.survey.cmps import Cmps
from azaniso.velocity.field import MoveoutField
from azaniso.velocity.residual_times import Gather, event_times, isotropic_velocity
from azaniso.velocity.time_fit import TimePicks, fit_times, no_layers, predicted_times
from azaniso.velocity.trials import LONG_OFFSET, VelocityRange

_GUESS_WITHIN = 1.25  # how far, as a factor, the isotropic guess may be off
_FEWEST_TRACES = 3  # the picker can stack no fewer
_FITS_PER_PICKING = 2  # the second has better slownesses, from the moveout of the first
_TRACES_AT_ONCE = 12_000  # that one core fits together: enough to spread NumPy's overhead, in small working arrays


@dataclass(frozen=True)
class _Start:
    """What the isotropic scan finds of one event on a batch of gathers."""

    t0: Array  # (location,); a harmless number where the event has no time
    velocity: Array  # (location,)
    traces: list[Array]  # for each location, the numbers in the block of the traces to pick; none if it cannot be


@dataclass(frozen=True)
class EventFitter:
    """The settings of one analysis; calling it fits a block of gathers. `fit_vvaz` explains the settings."""

    velocities: VelocityRange  # to scan where there is no guess
    search: float
    max_ratio: float
    moveout: str

    def __call__(self, block: Cmps, times: Array, guess: MoveoutField | None = None) -> Table:
        """The effective table for the events at (location, event) `times`, still without its reliability."""
        batches = slices(block.places.count, max(1, _TRACES_AT_ONCE // max(int(np.diff(block.starts).max()), 1)))
        columns = effective_columns(thread_map(partial(self._fit_batch, block, times, guess), batches))
        columns["residual_time"] = columns.pop("residual")
        tally(
            columns["order"] == 0,
            "events could not be measured: the bin is empty, the event is faint, or azimuths are too few",
        )
        tally(
            (columns["order"] == 2) & (self.moveout != "hyperbolic"),
            f"events give the ellipse alone: the eight parameters need clean data to offset/depth {LONG_OFFSET}",
        )
        return block.places.table(columns, Axis(times.shape[1], 1.0, label="Horizon"))

    def _fit_batch(self, block: Cmps, times: Array, guess: MoveoutField | None, batch: slice) -> list[dict[str, Array]]:
        """The `horizon_values` of each event, on the gathers of one batch."""
        numbers = range(batch.start, batch.stop)
        overburden = no_layers(len(numbers))
        most_traces = int(np.diff(block.starts)[batch].max())
        results = []
        for wanted in times[batch].T:
            start = self._isotropic_start(block, numbers, wanted, guess)
            picks = _without_times(block, start.traces, max(most_traces, 1))
            results.append(self._fit_event(block, start, picks, overburden))
        return results

    def _isotropic_start(self, block: Cmps, numbers: range, wanted: Array, guess: MoveoutField | None) -> _Start:
        t0 = np.nan_to_num(wanted, nan=1.0)
        velocity = np.full(len(numbers), self.velocities.low)
        traces = [np.zeros(0, dtype=int)] * len(numbers)
        for k, number in enumerate(numbers):
            gather = block.gather(number)
            offset = block.offsets(number)
            if len(offset) < _FEWEST_TRACES or not block.time.o < wanted[k] < block.time.last:
                continue
            limits = self._velocity_limits(guess, number, t0[k])
            velocity[k] = isotropic_velocity(_gather_of(block, gather), t0[k], limits, self.search)
            longest_offset = self.max_ratio * velocity[k] * t0[k] / 2
            traces[k] = gather.start + np.flatnonzero(offset <= longest_offset)
        return _Start(t0, velocity, traces)

    def _velocity_limits(self, guess: MoveoutField | None, gather: int, t0: float) -> VelocityRange:
        velocity = np.nan if guess is None else guess.mean_velocity(gather, t0)
        if np.isnan(velocity):
            return self.velocities
        return VelocityRange(velocity / _GUESS_WITHIN, velocity * _GUESS_WITHIN)

    def _fit_event(self, block: Cmps, start: _Start, picks: TimePicks, overburden: Overburden) -> dict[str, Array]:
        """Pick against the isotropic moveout and fit; then pick against the fitted moveout, and fit again.

        The event's layer is then added to the `overburden`.
        """
        t0 = start.t0
        coefficients = harmonics.ISOTROPIC * start.velocity[:, None] ** (2 * harmonics.POWER)
        for rough in (True, False):
            trial = predicted_times(overburden, t0, coefficients, picks.x, picks.y)
            for k, traces in enumerate(start.traces):
                if len(traces):
                    row = (k, slice(len(traces)))
                    picks.times[row], picks.semblance[row] = event_times(
                        _gather_of(block, traces), t0[k], start.velocity[k], trial[row], self.search, rough
                    )
            for _ in range(_FITS_PER_PICKING):
                fit = fit_times(picks, t0, coefficients, overburden, self.moveout)
                is_measured = fit.order > 0
                t0 = np.where(is_measured, fit.t0, t0)
                coefficients = np.where(is_measured[:, None], fit.coefficients, coefficients)
        # The plain ellipse is fitted from the surface, with no layers stripped off.
        overburden.add(fit.t0, fit.coefficients, is_measured & (self.moveout != "hyperbolic"))
        return horizon_values(fit, picks.semblance)


def _gather_of(block: Cmps, traces: slice | Array) -> Gather:
    return Gather(block.traces[traces], block.time, block.x[traces], block.y[traces])


def _without_times(block: Cmps, traces: list[Array], width: int) -> TimePicks:
    """Room for the picks on these traces of each location, with their offsets. Rows are padded with zeros."""
    shape = (len(traces), width)
    picks = TimePicks(x=np.zeros(shape), y=np.zeros(shape), times=np.zeros(shape), semblance=np.zeros(shape))
    for k, numbers in enumerate(traces):
        picks.x[k, : len(numbers)] = block.x[numbers]
        picks.y[k, : len(numbers)] = block.y[numbers]
    return picks
