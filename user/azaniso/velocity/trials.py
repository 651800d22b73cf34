"""The trial moveouts of an analysis: the velocities to try, the formula, and the stretch mute."""

from dataclasses import dataclass

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Axis
from azaniso.data.errors import require_choice, require_positive, require_within
from azaniso.data.open_axis import OpenAxis
from azaniso.survey.cmps import CmpLayout

LONG_OFFSET = 1.3  # offset over depth, below which eta is poorly resolved

# In m/s: from below the velocity of water to that of fast rock.
_SLOWEST = 1400
_FASTEST = 6000
_STEP = 25
_LONGEST_OFFSET_IN_KM = 30  # offsets of no stated unit that are all shorter than this are taken to be in km
_STEP_ROUNDING = 0.001  # of a step, so that rounding does not drop the last trial

_NO_MUTE = 1e9  # a ratio t / t0 that no sample reaches, except at t0 = 0


@dataclass(frozen=True)
class VelocityRange:
    """The slowest and the fastest velocity to try."""

    low: float
    high: float


def usual_velocities(layout: CmpLayout) -> VelocityRange:
    """From below water's velocity to that of fast rock, in the unit of the offsets."""
    unit = layout.places.unit
    if not unit:
        unit = "km" if layout.max_offset < _LONGEST_OFFSET_IN_KM else "m"
    factor = units.length_factor("m", unit)
    return VelocityRange(_SLOWEST * factor, _FASTEST * factor)


def trial_velocities(given: OpenAxis, usual: VelocityRange) -> Axis:
    """What is not given covers the `usual` velocities, in steps of 25 m/s."""
    require_positive(**{"velocity.o": given.o, "velocity.d": given.d, "velocity.n": given.n})
    first = given.o or usual.low
    if given.d:
        step = given.d
    elif given.n:
        span = max(usual.high - first, first)  # at least to twice the first velocity
        step = span / max(given.n - 1, 1)
    else:
        step = usual.low / (_SLOWEST / _STEP)
    count_to_fastest = int((usual.high - first) / step + 1 + _STEP_ROUNDING)
    return Axis(given.n or max(count_to_fastest, 2), first, step)


def check_formula_and_stretch(formula: str, stretch: float) -> None:
    require_choice("formula", formula, "generalized", "classic")
    require_within(0, np.inf, stretch=stretch)


def largest_time_ratio(stretch: float) -> float:
    """The t / t0 past which samples are muted. A `stretch` of 0 mutes none."""
    return 1.0 + stretch if stretch else _NO_MUTE
