"""Bins from coordinates."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_positive, warn
from azaniso.data.table import Table, need_columns

_MOST_SAMPLED = 200_000


def _steps_to_nearest(x: Array, y: Array) -> Array:
    """From each distinct point to its nearest neighbour, as complex numbers."""
    from scipy.spatial import KDTree

    points = np.unique(x[:_MOST_SAMPLED] + 1j * y[:_MOST_SAMPLED])
    if len(points) < 2:
        return np.zeros(0, dtype=complex)
    pairs = np.stack([points.real, points.imag], axis=-1)
    return points[KDTree(pairs).query(pairs, k=2)[1][:, 1]] - points


def _direction(steps: Array, fold: int) -> float:
    """The mean direction in radians, modulo a turn over `fold`."""
    return float(np.angle(np.sum((steps / np.abs(steps)) ** fold)) / fold) if len(steps) else 0.0


def _tuned(position: Array, step: float) -> float:
    """The spacing within 15% of `step` at which the midpoints cluster best; `step` itself if they do not."""
    sample = position[:: max(1, len(position) // 4000)]
    span = np.ptp(sample) / step
    if span < 2:
        return step
    trials = step * (1 + np.linspace(-0.15, 0.15, int(min(6 * span, 2000)) * 2 + 301))
    strength = np.abs(np.exp(2j * np.pi * sample / trials[:, None]).mean(axis=1))
    return float(f"{trials[strength.argmax()] if strength.max() > 0.5 else step:.6g}")


def _natural_grid(geometry: Table, x: Array, y: Array) -> tuple[float, float, float]:
    """Half the receiver interval along the receiver lines, and half the source interval across them."""
    prestack = "gx" in geometry and "sx" in geometry and geometry["offset"].any()
    receivers, sources = (
        (_steps_to_nearest(geometry[e + "x"], geometry[e + "y"]) / 2 for e in "gs") if prestack else (np.zeros(0),) * 2
    )
    if len(receivers) < 2 or len(sources) < 2:
        receivers = sources = _steps_to_nearest(x, y)
    if not len(receivers):
        return 1.0, 1.0, 0.0
    turn = _direction(receivers, 4)
    along, across = float(np.median(np.abs(receivers))), float(np.median(np.abs(sources)))
    if abs(np.sin(_direction(sources, 2) - _direction(receivers, 2))) < 0.5:  # shots along the lines
        across = along
    return (along, across, turn) if abs(np.cos(_direction(receivers, 2) - turn)) > 0.7 else (across, along, turn)


def _sharpest_turn(points: Array, turn: float, step: float) -> float:
    """Station-to-station directions are rough, and over a long line a small error would cross many bins."""
    sample = points[:: max(1, len(points) // 4000)]
    trials = turn + np.linspace(-0.03, 0.03, 601)
    strength = np.abs(np.exp(2j * np.pi * (sample * np.exp(-1j * trials[:, None])).real / step).mean(axis=1))
    return float(trials[strength.argmax()]) if strength.max() > max(0.5, 1.02 * strength[300]) else turn


def with_bins(
    geometry: Table,
    size: Sequence[float] | None = None,
    rotation: float | None = None,
    origin: Sequence[float] | None = None,
) -> Table:
    """With `crossline`, `inline`, `bin`, and the bin's centre as `cdpx,cdpy`. Crossline numbers grow along `rotation`."""
    need_columns(geometry, "geometry=, to be binned,", "cdpx", "cdpy")
    require(size is None or len(size) in (1, 2), "binsize= takes one or two lengths")
    require(origin is None or len(origin) == 2, "origin= takes x and y")
    has_ends = all(name in geometry for name in ("sx", "sy", "gx", "gy"))
    x, y = ((geometry["s" + k] + geometry["g" + k]) / 2 if has_ends else geometry["cdp" + k] for k in "xy")
    anchor = complex(*origin) if origin else complex(x[0], y[0])
    points = x + 1j * y - anchor
    if size is None:
        along, across, turn = _natural_grid(geometry, x, y)
        along = _tuned((points * np.exp(-1j * turn)).real, along)
        turn = _sharpest_turn(points, turn, along) if rotation is None else np.radians(rotation)
        along, across = (
            _tuned((points * np.exp(-1j * turn)).real, along),
            _tuned((points * np.exp(-1j * turn)).imag, across),
        )
        warn(
            f"bins of {along:.4g} by {across:.4g} at {np.degrees(turn):.2f} degrees, from the coordinates; binsize= sets them"
        )
    else:
        along, across, turn = size[0], size[-1], np.radians(rotation or 0.0)
        require_positive(binsize=min(along, across))
    local, numbers, centres = points * np.exp(-1j * turn), [], []
    for position, step in ((local.real, along), (local.imag, across)):
        # Without an origin, the centres go where the midpoints crowd.
        phase = 0.0 if origin else np.angle(np.exp(2j * np.pi * position / step).sum()) / (2 * np.pi)
        cell = np.floor(position / step - phase + 0.5 + 1e-9)
        centres.append((cell + phase) * step)
        numbers.append(cell + 1 - (0 if origin else cell.min()))
    centre = anchor + (centres[0] + 1j * centres[1]) * np.exp(1j * turn)
    table = geometry.assign(crossline=numbers[0], inline=numbers[1], cdpx=centre.real, cdpy=centre.imag)
    return table.assign(bin=bin_numbers(numbers[1], numbers[0]))


def bin_numbers(inline: Array, crossline: Array) -> Array:
    """From 1, crossline fastest."""
    return (inline - inline.min()) * (np.ptp(crossline) + 1) + crossline - crossline.min() + 1
