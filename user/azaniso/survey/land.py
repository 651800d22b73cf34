"""An orthogonal land survey."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_positive, require_within
from azaniso.data.table import Table
from azaniso.execution.machine import require_memory
from azaniso.survey.bin_grid import with_bins
from azaniso.survey.geometry import completed


def _stations(length: float, width: float, interval: float, lines: float, first: float, first_line: float) -> Array:
    along, across = (
        np.arange(first, length * (1 + 1e-9), interval),
        np.arange(first_line, width * (1 + 1e-9) + 1e-12, lines),
    )
    return (along + 1j * across[:, None]).ravel()


def land_survey(
    size: Sequence[float],
    interval: float,
    line_spacing: float,
    max_offset: float,
    *,
    source_interval: float | None = None,
    source_line_spacing: float | None = None,
    rotation: float = 0.0,
    origin: Sequence[float] = (0.0, 0.0),
    midpoints: Sequence[float] | None = None,
    jitter: float = 0.0,
    seed: int = 1,
    unit: str = "",
) -> Table:
    """The geometry of a survey whose receiver lines run along x and whose source lines run along y, in shot order.

    Parameters
    ----------
    size : the extent along and across the receiver lines.
    interval, line_spacing : of the receivers; those of the sources are the same unless given.
    max_offset : each shot is heard out to this distance.
    rotation, origin : turn the survey by these degrees about its corner, and put the corner here.
    midpoints : keep only traces with midpoints in x from, x to, y from, y to, measured before turning.
    jitter, seed : rms random error in each station's position.

    Returns
    -------
    A row for each trace: `sx,sy,gx,gy`, the offset vector `x,y`, and the natural bins, of half an interval.
    """
    require(len(size) == 2 and len(origin) == 2, "size= and origin= each take x and y")
    require(midpoints is None or len(midpoints) == 4, "midpoints= takes x from, x to, y from, y to")
    shot_step, shot_lines = source_interval or interval, source_line_spacing or line_spacing
    require_positive(
        size=min(size), interval=min(interval, shot_step), lines=min(line_spacing, shot_lines), maxoffset=max_offset
    )
    require_within(0, np.inf, jitter=jitter, seed=seed)
    area = size[0] * size[1]
    require_memory(16 * area / min(interval * line_spacing, shot_step * shot_lines), "the stations")
    receivers = _stations(size[0], size[1], interval, line_spacing, 0.0, 0.0)
    sources = 1j * _stations(size[1], size[0], shot_step, shot_lines, shot_step / 2, interval / 2).conj()
    pairs, total = [], 0
    for number, source in enumerate(sources):
        middle, live = (receivers + source) / 2, np.abs(receivers - source) <= max_offset
        if midpoints is not None:
            live &= (
                (middle.real >= midpoints[0])
                & (middle.real <= midpoints[1])
                & (middle.imag >= midpoints[2])
                & (middle.imag <= midpoints[3])
            )
        pairs.append(np.stack([np.full(live.sum(), number), np.flatnonzero(live)]))
        require_memory(300 * (total := total + live.sum()), "the geometry")
    require(total, "the survey has no traces; check size=, maxoffset= and midpoints=")
    shot, receiver = np.concatenate(pairs, axis=1)
    random, turn, corner = np.random.default_rng(seed), np.exp(1j * np.radians(rotation)), complex(*origin)
    sources, receivers = (
        corner + turn * (p + jitter * random.standard_normal((len(p), 2)) @ [1, 1j]) for p in (sources, receivers)
    )
    ends = {
        "sx": sources.real[shot],
        "sy": sources.imag[shot],
        "gx": receivers.real[receiver],
        "gy": receivers.imag[receiver],
    }
    first = corner + turn * complex(interval / 4, shot_step / 4)
    return with_bins(
        completed(Table(ends, unit=unit)), (interval / 2, shot_step / 2), rotation, (first.real, first.imag)
    )
