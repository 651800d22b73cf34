"""Where no horizons are given, events are found on the first gather that has any, and followed through the survey.

Positions and wavelengths are in samples.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError
from azaniso.picking.events import SEARCH_WAVELENGTHS, inner_stack, nearest_events
from azaniso.picking.follow import AngleGather, pick_event
from azaniso.picking.mesh import trace_mesh
from azaniso.survey.angle_gathers import AngleLayout

# In standard deviations of the stack's noise. A search of the whole trace needs more than one near a given depth.
_SURE = 5.5
# A wiggle this many wavelengths from a stronger event shares its window, and has no moveout of its own.
_SAME_EVENT = 1.5
# Out to so many wavelengths, one this much weaker is its ringing, or the echo of a migration's aperture.
_RINGING_REACH = 2.5
_RINGING_AMPLITUDE = 0.3
# Of the range of angles: beyond the inner traces, which in a Kirchhoff gather share their noise, and short of mutes.
_FIRST_MIDDLE_ANGLE = 0.25
_LAST_MIDDLE_ANGLE = 0.7
# The mean semblance that picks on noise alone stay under, and the number of traces beyond which it falls.
_CHANCE_SEMBLANCE = 0.4
_FEW_TRACES = 100


@dataclass(frozen=True)
class EventChoice:
    """Which events to keep: the `count` strongest, or else those above a `threshold` share of the strongest."""

    count: int | None
    threshold: float
    polarity: int


def find_horizons(blocks: Iterable[Array], layout: AngleLayout, choice: EventChoice, search: float | None) -> Array:
    """(location, horizon) depths of the events in the (location, trace, sample) blocks of the layout's survey.

    `search` is how far an event may move from one gather to the next, in the unit of depth.
    """
    line_length = layout.locations[0].n if layout.locations else 1
    course: list[Array | None] = []  # the events of each gather so far; None until the first are found
    for block in blocks:
        for traces in block:
            expected = _expected_events(course, line_length)
            course.append(_events_of(traces, expected, layout, choice, search))

    first = next((events for events in course if events is not None), None)
    if first is None:
        raise AzanisoError("no event stands above the noise; give depths= or horizons=")
    samples = np.array([first if events is None else events for events in course])
    return layout.depth.o + layout.depth.d * samples


def _expected_events(course: list[Array | None], line_length: int) -> Array | None:
    """The events of the gather beside the next one. A new line starts beside the start of the last."""
    if not course:
        return None
    starts_a_line = len(course) % line_length == 0
    if starts_a_line and course[-line_length] is not None:
        return course[-line_length]
    return course[-1]


def _events_of(
    traces: Array, expected: Array | None, layout: AngleLayout, choice: EventChoice, search: float | None
) -> Array | None:
    """The samples of one gather's events. Those that it lacks stay where they were expected."""
    live = np.asarray(traces.any(axis=1))
    stack = inner_stack(traces, layout.angle, live)
    if stack is None or np.isnan(wavelength := stack.wavelength()):
        return expected
    if expected is None:
        mesh = trace_mesh(layout.angle, layout.azimuth)
        gather = AngleGather(traces / np.abs(traces).max(), live, layout.depth, mesh, stack)
        return _first_events(gather, layout.angle, wavelength, choice)
    reach = search / layout.depth.d if search else SEARCH_WAVELENGTHS * wavelength
    found = nearest_events(stack, expected, wavelength, reach, choice.polarity)
    return np.where(np.isnan(found), expected, found)


def _first_events(gather: AngleGather, angle: Array, overall_wavelength: float, choice: EventChoice) -> Array | None:
    """The samples of the strongest wiggles that are neither noise nor part of a stronger event; None if none is."""
    samples, height = gather.stack.peaks(overall_wavelength, choice.polarity, _SURE)
    wavelength = np.empty(len(samples))
    strength = np.empty(len(samples))
    for k, sample in enumerate(samples):
        wavelength[k] = gather.stack.local_wavelength(sample, overall_wavelength)
        strength[k] = _lasting_strength(gather, angle, int(sample), float(wavelength[k]))

    is_event = _stand_alone(samples, height, wavelength, strength)
    if not is_event.any():
        return None
    samples = samples[is_event]
    height = height[is_event]
    if choice.count:
        strongest = np.argsort(-height)[: choice.count]
        return np.sort(samples[strongest]).astype(float)
    return samples[height >= choice.threshold * height.max()].astype(float)


def _stand_alone(samples: Array, height: Array, wavelength: Array, strength: Array) -> Array:
    """Which wiggles have some strength, and are not the side lobe or the ringing of a stronger event."""
    is_event = strength > 0
    for k in np.argsort(-strength):
        if not is_event[k]:
            continue
        distance = np.abs(samples - samples[k]) / wavelength[k]
        is_faint = np.minimum(height / height[k], strength / strength[k]) < _RINGING_AMPLITUDE
        is_near = distance < np.where(is_faint, _RINGING_REACH, _SAME_EVENT)
        is_weaker = strength < strength[k]
        is_event &= ~(is_near & is_weaker)
    return is_event


def _lasting_strength(gather: AngleGather, angle: Array, seed: int, wavelength: float) -> float:
    """The coherent amplitude of an inner wiggle at the middle angles; 0 if it cannot be followed through them."""
    position, semblance = pick_event(gather, seed, wavelength)
    just_above = gather.traces[:, max(seed - round(wavelength), 0) : seed + 1]
    unmuted = np.flatnonzero(just_above.any(axis=1))
    if not len(unmuted):
        return 0.0
    middle = unmuted[_are_middle(angle[unmuted])]
    chance = _CHANCE_SEMBLANCE * min(_FEW_TRACES / len(middle), 1) ** (1 / 3)
    if semblance[middle].mean() <= chance:
        return 0.0
    nearest_sample = np.rint(np.nan_to_num(position[middle])).astype(int)
    amplitude = np.abs(gather.traces[middle, nearest_sample])
    return float(np.mean(amplitude * semblance[middle]))


def _are_middle(angle: Array) -> Array:
    """Which of these angles lie in the middle of their range; all of them, if none does."""
    low = angle.min() + np.ptp(angle) * _FIRST_MIDDLE_ANGLE
    high = angle.min() + np.ptp(angle) * _LAST_MIDDLE_ANGLE
    is_middle = (angle >= low) & (angle <= high)
    return is_middle if is_middle.any() else np.ones_like(is_middle)
