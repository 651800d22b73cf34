"""One event's time on each trace of a CMP gather, measured against a trial moveout."""

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.picking.events import inner_stack, nearest_events
from azaniso.picking.mesh import trace_mesh
from azaniso.picking.poisson import follow_event
from azaniso.velocity._nmo import cut_along

_NEAR = 0.7  # offset over depth, within which azimuth hardly matters to a stack


def _windows(traces: Array, time: Axis, along: Array, half: int) -> Array:
    windows = np.empty((len(traces), 2 * half + 1), np.float32)
    cut_along(traces, (along - time.o) / time.d, windows)
    return windows


def isotropic_velocity(
    traces: Array, time: Axis, offset: Array, t0: float, limits: tuple[float, float], search: float
) -> float:
    """The velocity in a range that best stacks the nearer traces, at times close to t0."""
    (low, high), order = limits, np.argsort(offset)
    near = order[
        : max(np.count_nonzero(offset <= _NEAR * t0 * np.sqrt(low * high) / 2), len(order) // 3, min(len(order), 12))
    ]
    near = near[:: -(-len(near) // 60)]
    moveout = [np.hypot(t0, offset[near[-1]] / velocity) for velocity in (high, low)]
    trials = np.linspace(high**-2, low**-2, int(np.clip((moveout[1] - moveout[0]) / 0.003, 5, 200)))
    lags = np.arange(-int(search / time.d), int(search / time.d) + 1)
    position = (np.sqrt(t0**2 + trials[:, None] * offset[near] ** 2) - time.o) / time.d
    samples = np.clip(np.rint(position).astype(int)[..., None] + lags, 0, time.n - 1)
    power = traces[near[:, None], samples].sum(axis=1, dtype=float) ** 2 * np.exp(-3 * (lags * time.d / search) ** 2)
    return float(trials[power.sum(axis=1).argmax()] ** -0.5)


def event_times(
    traces: Array, time: Axis, x: Array, y: Array, t0: float, velocity: float, trial: Array, search: float, rough: bool
) -> tuple[Array, Array]:
    """Times and semblance. A `rough` trial may be several periods off at far offsets; otherwise it is close."""
    times, semblance = np.full(len(x), np.nan), np.zeros(len(x))
    angle = np.degrees(np.arctan2(np.hypot(x, y), velocity * t0))
    half = int((search + 0.16 + (0.25 * (trial.max() - t0) if rough else 0)) / time.d)
    windows = _windows(traces, time, trial, half)
    windows /= np.abs(windows).max() or 1.0
    live = np.asarray(windows.any(axis=1))
    stack = inner_stack(windows, angle, live)
    if stack is None or np.isnan(period := stack.wavelength(half, (search + 0.08) / time.d)):
        return times, semblance
    seed = nearest_events(stack, np.array([half]), wavelength=period, search=search / time.d, polarity=0)[0]
    if np.isnan(seed):
        return times, semblance
    mesh = trace_mesh(angle, np.degrees(np.arctan2(y, x)))
    size = 0.08 * t0 / time.d if rough else 0.0
    position, semblance[mesh.order] = follow_event(
        windows,
        mesh,
        live[mesh.order],
        stack,
        seed=float(seed),
        wavelength=period,
        half=max(0.9 * period, 4.0),
        moveout=size,
    )
    times[mesh.order] = trial[mesh.order] + (position - half) * time.d
    return times, semblance
