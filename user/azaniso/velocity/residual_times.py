"""One event's time on each trace of a CMP gather, measured against a trial moveout.

The gather is flattened along the trial, and the picker of the angle gathers then follows what moveout is left. For
that picker each trace is given the angle of a straight ray.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.picking.events import inner_stack, nearest_events
from azaniso.picking.follow import follow_event
from azaniso.picking.mesh import trace_mesh
from azaniso.velocity._nmo import cut_along
from azaniso.velocity.trials import VelocityRange

# The isotropic scan takes the near traces: those within this offset over depth, where azimuth hardly matters to a
# stack; but at least a third of the gather, and at least a dozen.
_NEAR = 0.7
_LEAST_NEAR_PART = 3
_FEWEST_NEAR = 12
_MOST_NEAR = 60  # more are thinned out, to bound the cost
_TRIAL_SPACING = 0.003  # seconds between the trial moveouts on the farthest of them, a small part of a period
_TRIAL_COUNT_RANGE = (5, 200)
_NEARNESS_DECAY = 3  # stack power at the edge of the search counts exp(-3) of that at its centre

# The window that is cut from each trace reaches past the search by this many seconds, to hold whole wavelets.
_WINDOW_MARGIN = 0.16
_PERIOD_MARGIN = 0.08  # the same for the part of it in which the period is measured
_ROUGH_ERROR = 0.25  # the share of its moveout by which a rough trial may be wrong; the window is longer by that
_ROUGH_RESIDUAL = 0.08  # the likely size of the moveout that a rough trial leaves, as a share of t0
_CORRELATION_PERIODS = 0.9  # the half-length of the picker's correlation window
_SHORTEST_CORRELATION = 4.0  # in samples
_ANY_POLARITY = 0


@dataclass(frozen=True)
class Gather:
    """Some traces of one CMP gather."""

    traces: Array  # (trace, time)
    time: Axis
    x: Array  # (trace,) the full offset vector
    y: Array


def straight_ray_angle(x: Array, y: Array, velocity: Array | float, t0: Array | float) -> Array:
    """In degrees from the vertical: the tangent is the half offset over the depth."""
    return np.degrees(np.arctan2(np.hypot(x, y), velocity * t0))


def isotropic_velocity(gather: Gather, t0: float, limits: VelocityRange, search: float) -> float:
    """The velocity within `limits` that best stacks the near traces, at times within `search` seconds of t0."""
    time = gather.time
    offset = np.hypot(gather.x, gather.y)
    near = _near_traces(offset, t0, limits)

    farthest = offset[near[-1]]
    moveout_range = np.hypot(t0, farthest / limits.low) - np.hypot(t0, farthest / limits.high)
    trial_count = int(np.clip(moveout_range / _TRIAL_SPACING, *_TRIAL_COUNT_RANGE))
    squared_slowness = np.linspace(limits.high**-2, limits.low**-2, trial_count)

    arrival = np.sqrt(t0**2 + squared_slowness[:, None] * offset[near] ** 2)
    nearest_sample = np.rint((arrival - time.o) / time.d).astype(int)
    reach = int(search / time.d)
    lags = np.arange(-reach, reach + 1)
    samples = np.clip(nearest_sample[..., None] + lags, 0, time.n - 1)  # (trial, trace, lag)
    stack = gather.traces[near[:, None], samples].sum(axis=1, dtype=float)
    nearness = np.exp(-_NEARNESS_DECAY * (lags * time.d / search) ** 2)
    power = (stack**2 * nearness).sum(axis=1)
    return float(squared_slowness[power.argmax()] ** -0.5)


def _near_traces(offset: Array, t0: float, limits: VelocityRange) -> Array:
    """Their numbers, in order of offset."""
    middle_velocity = np.sqrt(limits.low * limits.high)
    within_reach = np.count_nonzero(offset <= _NEAR * t0 * middle_velocity / 2)
    count = max(within_reach, len(offset) // _LEAST_NEAR_PART, _FEWEST_NEAR)
    near = np.argsort(offset)[:count]
    stride = int(np.ceil(len(near) / _MOST_NEAR))
    return near[::stride]


def event_times(
    gather: Gather, t0: float, velocity: float, trial: Array, search: float, rough: bool
) -> tuple[Array, Array]:
    """The event's time in seconds on each trace, and its semblance there; NaN and 0 if it is not found.

    `trial` is its predicted time on each trace. A `rough` one may be several periods off at far offsets.
    """
    step = gather.time.d
    times = np.full(len(trial), np.nan)
    semblance = np.zeros(len(trial))

    trial_error = _ROUGH_ERROR * (trial.max() - t0) if rough else 0
    centre = int((search + _WINDOW_MARGIN + trial_error) / step)
    windows = _flattened(gather, trial, centre)
    is_live = np.asarray(windows.any(axis=1))
    angle = straight_ray_angle(gather.x, gather.y, velocity, t0)

    # The stack of the near traces shows the event's period, and where to start following it.
    stack = inner_stack(windows, angle, is_live)
    if stack is None:
        return times, semblance
    period = stack.wavelength(centre, (search + _PERIOD_MARGIN) / step)
    if np.isnan(period):
        return times, semblance
    (seed,) = nearest_events(stack, np.array([centre]), wavelength=period, search=search / step, polarity=_ANY_POLARITY)
    if np.isnan(seed):
        return times, semblance

    mesh = trace_mesh(angle, np.degrees(np.arctan2(gather.y, gather.x)))
    position, semblance_in_order = follow_event(
        windows,
        mesh,
        is_live[mesh.order],
        stack,
        seed=float(seed),
        wavelength=period,
        half=max(_CORRELATION_PERIODS * period, _SHORTEST_CORRELATION),
        moveout=_ROUGH_RESIDUAL * t0 / step if rough else 0.0,
    )
    times[mesh.order] = trial[mesh.order] + (position - centre) * step
    semblance[mesh.order] = semblance_in_order
    return times, semblance


def _flattened(gather: Gather, trial: Array, half_length: int) -> Array:
    """(trace, lag) windows centred on the `trial` times, with a largest value of 1."""
    windows = np.empty((len(gather.traces), 2 * half_length + 1), np.float32)
    cut_along(gather.traces, (trial - gather.time.o) / gather.time.d, windows)
    windows /= np.abs(windows).max() or 1.0
    return windows
