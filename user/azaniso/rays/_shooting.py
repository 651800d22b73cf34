"""Two-point rays, shot upward from the reflector so that none has to find it.

An *aim* is four numbers that fix both legs of a reflection: where it is, and how wide it opens. A *shot* is where
those legs reach the surface. Broyden's method changes the aim until the shot hits the source and the receiver.
Lengths are in the model's unit and times in seconds.
"""

import math
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._christoffel import Vector, p_wave, plus, scaled, slowness_leaving
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.rays._splines import Surface, interpolate_node, new_scratch, surface_at
from azaniso.rays._tracing import Medium, Ray, ray_from, trace
from azaniso.rays.ends import ENDS_SIZE, RECEIVER_X, RECEIVER_Y, SOURCE_X, SOURCE_Y

# The entries of an aim: x and y on the reflector, and the opening along each of the reflector's two tangents. In an
# isotropic medium the length of the opening is the tangent of the reflection angle.
AIM_X, AIM_Y, AIM_FIRST_OPENING, AIM_SECOND_OPENING = range(4)
AIM_SIZE = 4

# A shot starts with its four ends, in the order of `rays.ends`. Then come the horizontal slowness at each of those,
# the travel time, and the depth of the reflection.
_SLOWNESS = ENDS_SIZE
_TIME = 2 * ENDS_SIZE
_DEPTH = _TIME + 1
_SHOT_SIZE = _DEPTH + 1

# A shot may miss by this share of its depth. Its time is corrected to first order, which leaves about 1e-5 of it.
_ALLOWED_MISS = 3e-3
_MOST_STEPS = 30
# The finite difference that measures the Jacobian, as a share of the depth or as an opening. It trades the curvature
# of the problem against the rounding of a model in single precision.
_NUDGE = 2e-3
# How often a step is tried, at half the length each time. An old Jacobian is sooner measured again than followed.
_TRIES_WITH_NEW_JACOBIAN = 7
_TRIES_WITH_OLD_JACOBIAN = 2
_SLOW_PROGRESS = 0.7  # a step that leaves more than this share of the miss has the Jacobian measured again
_NORMAL_INCIDENCE = 1e-20  # a squared opening below this has no direction


class RayProblem(NamedTuple):
    """What rays are to be found in."""

    medium: Medium
    reflector: Surface
    direct: bool  # the ray has one leg, as for a checkshot, and its source is the point on the reflector itself


class ReflectorAxes(NamedTuple):
    """Three unit vectors at right angles, at a point of a reflector."""

    first: Vector  # the tangent in the plane of x and z
    second: Vector  # the other tangent
    normal: Vector  # upward


class Legs(NamedTuple):
    """The depth of a reflection, and the slownesses with which its two legs leave it."""

    depth: float
    toward_source: Vector
    toward_receiver: Vector


class _Search(NamedTuple):
    """The arrays of Broyden's method. One ray leaves them for the next, which is usually much like it."""

    aim: Array
    shot: Array
    jacobian: Array  # (end, aim): the derivatives of the shot's ends; its first entry is NaN if it must be measured
    move: Array  # of the aim, in the present step
    trial_aim: Array
    trial_shot: Array
    elimination: Array  # (4, 4), for `_solve`
    scratch: Array


@kernel
def reflector_axes(slope_x: float, slope_y: float) -> ReflectorAxes:
    """The axes of a reflector whose depth has these derivatives by x and y."""
    cos_x = 1 / math.sqrt(1 + slope_x * slope_x)  # of the apparent dip along x
    cos_dip = 1 / math.sqrt(1 + slope_x * slope_x + slope_y * slope_y)
    return ReflectorAxes(
        first=Vector(cos_x, 0.0, cos_x * slope_x),
        second=Vector(-cos_x * cos_dip * slope_x * slope_y, cos_dip / cos_x, cos_x * cos_dip * slope_y),
        normal=Vector(cos_dip * slope_x, cos_dip * slope_y, -cos_dip),
    )


@kernel
def legs_of(medium: Medium, reflector: Surface, aim: Array, scratch: Array) -> Legs:
    """The reflection that an aim stands for. Its depth is NaN where the reflector is above the surface."""
    point = surface_at(reflector.depths, reflector.frame, aim[AIM_X], aim[AIM_Y])
    axes = reflector_axes(point.slope_x, point.slope_y)
    interpolate_node(medium.nodes, medium.frame, aim[AIM_X], aim[AIM_Y], point.depth, scratch)
    opening = plus(scaled(axes.first, aim[AIM_FIRST_OPENING]), scaled(axes.second, aim[AIM_SECOND_OPENING]))
    # The tangential slowness nears that of a grazing wave as the opening grows, and so no aim is evanescent.
    tangent_squared = aim[AIM_FIRST_OPENING] ** 2 + aim[AIM_SECOND_OPENING] ** 2
    scale = 0.0
    if tangent_squared > _NORMAL_INCIDENCE:
        sine_squared = tangent_squared / (1 + tangent_squared)
        scale = math.sqrt(sine_squared / p_wave(scratch, opening).eigenvalue)
    tangential = scaled(opening, scale)
    return Legs(
        depth=point.depth if point.depth > 0 else math.nan,
        toward_source=slowness_leaving(scratch, scaled(tangential, -1.0), axes.normal),
        toward_receiver=slowness_leaving(scratch, tangential, axes.normal),
    )


@inline_kernel
def _start_of_leg(x: float, y: float, depth: float, slowness: Vector) -> Ray:
    """A leg at the reflector. One that has no depth or no slowness is lost from the start."""
    exists = math.isfinite(depth + slowness.z)
    return ray_from(x, y, slowness, 0.0 if exists else math.nan)


@kernel
def _shoot(problem: RayProblem, aim: Array, scratch: Array, shot: Array) -> None:
    """Trace the legs of an aim to the surface, and fill `shot`."""
    medium, reflector, direct = problem
    legs = legs_of(medium, reflector, aim, scratch)
    source = _start_of_leg(aim[AIM_X], aim[AIM_Y], legs.depth, legs.toward_source)
    if not direct:
        source = trace(medium, source, legs.depth, 0.0, scratch)
    receiver = _start_of_leg(aim[AIM_X], aim[AIM_Y], legs.depth, legs.toward_receiver)
    receiver = trace(medium, receiver, legs.depth, 0.0, scratch)
    shot[SOURCE_X] = source.x
    shot[SOURCE_Y] = source.y
    shot[RECEIVER_X] = receiver.x
    shot[RECEIVER_Y] = receiver.y
    shot[_SLOWNESS + SOURCE_X] = source.px
    shot[_SLOWNESS + SOURCE_Y] = source.py
    shot[_SLOWNESS + RECEIVER_X] = receiver.px
    shot[_SLOWNESS + RECEIVER_Y] = receiver.py
    shot[_TIME] = source.time + receiver.time
    shot[_DEPTH] = legs.depth


@kernel
def _miss(shot: Array, ends: Array) -> float:
    """The distance from the four ends of a shot to those that are wanted; NaN if a leg was lost."""
    squared = 0.0
    for i in range(ENDS_SIZE):
        squared += (shot[i] - ends[i]) ** 2
    return math.sqrt(squared) if math.isfinite(shot[_TIME]) else math.nan


@kernel
def _solve(matrix: Array, right: Array, work: Array) -> None:
    """Replace `right` by the solution of four equations, by Gauss-Jordan elimination in the (4, 4) array `work`.

    A call to LAPACK would cost more than the arithmetic.
    """
    for i in range(AIM_SIZE):
        for j in range(AIM_SIZE):
            work[i, j] = matrix[i, j]
    for k in range(AIM_SIZE):
        pivot = k
        for i in range(k + 1, AIM_SIZE):
            if abs(work[i, k]) > abs(work[pivot, k]):
                pivot = i
        for j in range(AIM_SIZE):
            work[k, j], work[pivot, j] = work[pivot, j], work[k, j]
        right[k], right[pivot] = right[pivot], right[k]
        for i in range(AIM_SIZE):
            if i == k:
                continue
            factor = work[i, k] / work[k, k]
            right[i] -= factor * right[k]
            for j in range(AIM_SIZE):
                work[i, j] -= factor * work[k, j]
    for k in range(AIM_SIZE):
        right[k] /= work[k, k]


@inline_kernel
def _is_position(entry: int) -> bool:
    """Whether this entry of an aim is a length, and not an opening."""
    return entry <= AIM_Y


@kernel
def _measure_jacobian(problem: RayProblem, search: _Search) -> None:
    """Fill the Jacobian by finite differences, with one shot for each entry of the aim."""
    for j in range(AIM_SIZE):
        # An opening is nudged toward normal incidence, away from the angles at which rays are lost.
        if _is_position(j):
            nudge = -_NUDGE * search.shot[_DEPTH]
        elif search.aim[j] > 0:
            nudge = -_NUDGE
        else:
            nudge = _NUDGE
        for i in range(AIM_SIZE):
            search.trial_aim[i] = search.aim[i]
        search.trial_aim[j] += nudge
        _shoot(problem, search.trial_aim, search.scratch, search.trial_shot)
        for i in range(ENDS_SIZE):
            search.jacobian[i, j] = (search.trial_shot[i] - search.shot[i]) / nudge


@kernel
def _plan_step(search: _Search, ends: Array) -> None:
    """Make Newton's step the move of the search."""
    for i in range(ENDS_SIZE):
        search.move[i] = ends[i] - search.shot[i]
    _solve(search.jacobian, search.move, search.elimination)


@kernel
def _aim_trial(search: _Search, share: float) -> None:
    """Shorten the move to this share of itself, and aim the trial at its end."""
    for i in range(AIM_SIZE):
        search.move[i] *= share
        search.trial_aim[i] = search.aim[i] + search.move[i]


@kernel
def _accept_step(search: _Search) -> None:
    """Make the trial the present shot, after Broyden's update: the least change in the Jacobian that explains it."""
    move = search.move
    jacobian = search.jacobian
    # Positions are measured in depths, so that they and the openings have one scale.
    depth_squared = search.shot[_DEPTH] ** 2
    length_squared = (move[AIM_X] ** 2 + move[AIM_Y] ** 2) / depth_squared
    length_squared = length_squared + move[AIM_FIRST_OPENING] ** 2 + move[AIM_SECOND_OPENING] ** 2
    for i in range(ENDS_SIZE):
        predicted = 0.0
        for j in range(AIM_SIZE):
            predicted += jacobian[i, j] * move[j]
        unexplained = search.trial_shot[i] - search.shot[i] - predicted
        for j in range(AIM_SIZE):
            scale_squared = depth_squared if _is_position(j) else 1.0
            jacobian[i, j] += unexplained * move[j] / (length_squared * scale_squared)
    for i in range(AIM_SIZE):
        search.aim[i] = search.trial_aim[i]
    for i in range(_SHOT_SIZE):
        search.shot[i] = search.trial_shot[i]


@inline_kernel
def _forget(jacobian: Array) -> None:
    """Have the Jacobian measured again at the next step."""
    jacobian[0, 0] = math.nan


@kernel
def _converge(problem: RayProblem, ends: Array, search: _Search) -> bool:
    """Broyden's method, from a shot that has been made. Say whether the shot now hits the four `ends`."""
    shot = search.shot
    jacobian = search.jacobian
    trial_aim = search.trial_aim
    trial_shot = search.trial_shot
    scratch = search.scratch
    for _ in range(_MOST_STEPS):
        miss = _miss(shot, ends)
        if not miss > _ALLOWED_MISS * shot[_DEPTH]:
            return not math.isnan(miss)
        jacobian_is_new = math.isnan(jacobian[0, 0])
        if jacobian_is_new:
            _measure_jacobian(problem, search)

        _plan_step(search, ends)
        new_miss = math.nan
        for attempt in range(_TRIES_WITH_NEW_JACOBIAN if jacobian_is_new else _TRIES_WITH_OLD_JACOBIAN):
            _aim_trial(search, 0.5 if attempt else 1.0)
            _shoot(problem, trial_aim, scratch, trial_shot)
            new_miss = _miss(trial_shot, ends)
            if new_miss < miss:
                _accept_step(search)
                break

        if not new_miss <= _SLOW_PROGRESS * miss:
            _forget(jacobian)
        if jacobian_is_new and not new_miss < miss:
            return False
    return False


@kernel
def _start_afresh(problem: RayProblem, ends: Array, search: _Search) -> None:
    """Shoot at normal incidence from under the midpoint or, for a direct ray, from its source."""
    share = 0.0 if problem.direct else 0.5
    search.aim[AIM_X] = ends[SOURCE_X] + share * (ends[RECEIVER_X] - ends[SOURCE_X])
    search.aim[AIM_Y] = ends[SOURCE_Y] + share * (ends[RECEIVER_Y] - ends[SOURCE_Y])
    search.aim[AIM_FIRST_OPENING] = 0.0
    search.aim[AIM_SECOND_OPENING] = 0.0
    _shoot(problem, search.aim, search.scratch, search.shot)
    _forget(search.jacobian)


@kernel
def _time_at(shot: Array, ends: Array) -> float:
    """The time of a shot, corrected for its miss. The slowness at each end is the derivative of the time."""
    time = shot[_TIME]
    for i in range(ENDS_SIZE):
        time += shot[_SLOWNESS + i] * (ends[i] - shot[i])
    return time


@kernel
def connect(problem: RayProblem, ends: Array, times: Array, aims: Array) -> None:
    """Find the ray for each row of (ray, 4) `ends`, and fill its `times` and (ray, 4) `aims`; NaN where there is none.

    The search starts from the aim that is given, if that is not NaN, and else from the ray before. If that fails, it
    starts afresh.
    """
    aim = np.zeros(AIM_SIZE)
    shot = np.full(_SHOT_SIZE, np.nan)
    search = _Search(
        aim=aim,
        shot=shot,
        jacobian=np.full((ENDS_SIZE, AIM_SIZE), np.nan),
        move=np.empty(AIM_SIZE),
        trial_aim=np.empty(AIM_SIZE),
        trial_shot=np.empty(_SHOT_SIZE),
        elimination=np.empty((ENDS_SIZE, AIM_SIZE)),
        scratch=new_scratch(),
    )
    for n in range(len(ends)):
        wanted = ends[n]
        if not math.isnan(aims[n, AIM_X]):
            for i in range(AIM_SIZE):
                aim[i] = aims[n, i]
            _shoot(problem, aim, search.scratch, shot)
        found = not math.isnan(shot[_TIME]) and _converge(problem, wanted, search)
        if not found:
            _start_afresh(problem, wanted, search)
            found = _converge(problem, wanted, search)
        if not found:
            shot[_TIME] = math.nan  # so the next ray does not start from this one
        times[n] = _time_at(shot, wanted)
        for i in range(AIM_SIZE):
            aims[n, i] = aim[i] if found else math.nan
