"""Semblance over NMO velocity and eta."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, require_choice, require_positive, require_within, tally
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory, thread_map
from azaniso.medium.offset_moveout import ETA_RANGE
from azaniso.survey.cmps import CmpLayout, Cmps, cmp_layout, require_offsets_fit
from azaniso.velocity import _scan
from azaniso.velocity._lanes import LANES
from azaniso.velocity.field import usual_velocities
from azaniso.velocity.nmo import FORMULAS

_FEWEST = 8  # a few traces always look alike, so semblance is taken as if there were at least this many
_FLOOR = 0.003  # of the gather's mean energy: the faint tails of a clean wavelet are no event
_WORTH_LANES = 4


@dataclass(frozen=True)
class Scan:
    velocity: Axis
    eta: Axis
    window: float
    stretch: float
    formula: str
    header: dict[str, float]

    def size(self, layout: CmpLayout) -> int:
        """Samples of semblance for each gather."""
        return layout.time.n * self.velocity.n * self.eta.n

    def gathers_at_once(self, layout: CmpLayout) -> int:
        """Regular gathers go sixteen at a time, unless their semblance would pass 500 MB."""
        return max(1, min(LANES, 125_000_000 // self.size(layout))) if layout.location is None else 1

    def _lanes(self, block: Cmps, gathers: range, lanes: int) -> tuple[Array, Array, Array]:
        """Samples of unit rms as (offset, time, lane), the offsets, and the running count of live traces."""
        part = block.gather(gathers[0])
        offsets = np.hypot(block.x[part], block.y[part])
        order = np.argsort(offsets)
        # One row more, aligned to a cache line: a vector that straddles two costs double.
        raw = np.zeros(len(order) * block.time.n * lanes + LANES, np.float32)
        data = raw[-raw.ctypes.data // 4 % LANES :][: len(raw) - LANES].reshape(len(order), block.time.n, lanes)
        for lane, i in enumerate(gathers):
            traces = block.traces[block.gather(i)][order]
            if traces.any():
                data[..., lane] = traces / np.sqrt(np.mean(np.square(traces, dtype=float)))
        live = np.concatenate([np.zeros((1, lanes)), np.cumsum(data.any(axis=1), axis=0)])
        return data, offsets[order], np.maximum(live, np.minimum(live[-1], _FEWEST)).astype(np.float32)

    def __call__(self, block: Cmps) -> Volume:
        count, time = block.places.count, block.time
        require_memory(4.0 * count * self.eta.n * self.velocity.n * time.n, "the semblance")
        result = np.empty((count, self.eta.n, self.velocity.n, time.n), np.float32)
        lanes = LANES if block.alike and count >= _WORTH_LANES else 1
        t0, speeds, etas = time.values.astype(np.float32), self.velocity.values, self.eta.values.astype(float)
        options = (
            self.formula == "classic",
            1 + self.stretch if self.stretch else 1e9,
            round(self.window / time.d / 2),
            _FLOOR,
        )
        dead = np.zeros(count, dtype=bool)
        for first in range(0, count, lanes):
            gathers = range(first, min(first + lanes, count))
            data, offsets, live = self._lanes(block, gathers, lanes)
            dead[gathers.start : gathers.stop] = live[-1, : len(gathers)] == 0

            def scan(
                k: int, given: tuple[Array, ...] = (data, offsets, live), out: Array = result[first : gathers.stop]
            ) -> None:
                _scan.scan_velocity(given[0], given[1], given[2], t0, float(speeds[k]), etas, *options, out, k)

            thread_map(scan, range(self.velocity.n))
        tally(dead, "gathers are empty, and have semblance 0")
        axes = (time, self.velocity, self.eta, *block.places.axes)
        return Volume(result.reshape([axis.n for axis in reversed(axes)]), axes, self.header)


def velocity_axis(layout: CmpLayout, first: float | None, step: float | None, count: int | None) -> Axis:
    """What is not given covers water to fast rock in steps of 25 m/s."""
    require_positive(v0=first, dv=step, nv=count)
    low, high = usual_velocities(layout)
    first = first or low
    step = step or (max(high - first, first) / max(count - 1, 1) if count else low / 56)
    return Axis(count or max(int((high - first) / step + 1.001), 2), first, step)


def plan_scan(layout: CmpLayout, velocity: Axis, eta: Axis, window: float, stretch: float, formula: str) -> Scan:
    require_choice("formula", formula, *FORMULAS)
    require_positive(v0=velocity.o, dv=velocity.d, neta=eta.n, deta=eta.d if eta.n > 1 else None)
    require_within(*ETA_RANGE, eta0=eta.o, eta=eta.last)
    require_within(0, 1, window=window)
    require_within(0, np.inf, stretch=stretch)
    require(layout.time.n > 1, "the traces have one sample; a scan needs more")
    require_offsets_fit(layout, (velocity.o + velocity.last) / 2, "the trial velocities")
    unit = layout.places.unit
    axes = Axis(velocity.n, velocity.o, velocity.d, "Velocity", unit and f"{unit}/s"), Axis(eta.n, eta.o, eta.d, "Eta")
    fold = layout.most_traces if layout.location is None else len(layout.x) / len(np.unique(layout.location))
    return Scan(
        *axes,
        window,
        stretch,
        formula,
        {
            "maxoffset": layout.max_offset,
            "fold": float(fold),
            "stretch": stretch,
            "classic": float(formula == "classic"),
        },
    )


def semblance_scan(
    gathers: Volume,
    *,
    velocity: Axis | None = None,
    eta: Axis | None = None,
    geometry: Table | None = None,
    window: float = 0.024,
    stretch: float = 1.0,
    formula: str = "classic",
    half: bool = False,
    skip_nan: bool = False,
) -> Volume:
    """Semblance of CMP gathers along trial moveouts, on the axes time, velocity, eta, locations.

    Parameters
    ----------
    velocity, eta : the trials; by default 1400 to 6000 m/s, and eta from 0 to 0.3 in steps of 0.02.
    window : the length of the semblance window, in seconds.
    stretch : leave out samples with t / t0 - 1 above this; 0 leaves out none.
    formula, half : as in `nmo_correct`.
    """
    layout = cmp_layout(gathers.axes, geometry, half)
    scan = plan_scan(
        layout,
        velocity or velocity_axis(layout, None, None, None),
        eta or Axis(16, 0.0, 0.02),
        window,
        stretch,
        formula,
    )
    return scan(layout.whole(gathers, skip_nan))
