"""Rays, traced by fourth-order Runge-Kutta steps in depth.

With G the P-wave's eigenvalue of the Christoffel matrix, a ray obeys dx/dt = (dG/dp) / 2 and dp/dt = -(dG/dx) / 2.
Dividing by dz/dt makes depth the variable. So a ray that turns back or comes near the horizontal is lost, and is NaN.
Lengths are in the model's unit and times in seconds. `scratch` is always an array from `new_scratch`.
"""

import math
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._christoffel import Vector, half_change, p_wave
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.rays._splines import BY_X, BY_Y, BY_Z, interpolate_node

# The tangent of the widest angle from the vertical, which is 3 degrees short of the horizontal. The derivatives by
# depth grow without bound there.
_WIDEST_TANGENT = 20.0
# Each step starts by moving pz back onto the slowness surface, until it moves by less than this share of itself.
_PZ_TOLERANCE = 1e-5
_MOST_PZ_CORRECTIONS = 4
# The classical method after its first stage: where in the step each further stage lies, and its weight.
_FIRST_STAGE_DIVISOR = 6
_LATER_STAGES = ((0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6))

# The columns of a path, which has a row for each point of a ray.
PATH_X, PATH_Y, PATH_Z, PATH_PX, PATH_PY, PATH_PZ, PATH_TIME = range(7)
_PATH_SIZE = 7


class Medium(NamedTuple):
    """A model as the kernels take it."""

    nodes: Array  # the flat grid of `with_ghosts`
    frame: Array
    levels: Array  # the depths at which steps end, rising from 0


class Ray(NamedTuple):
    """The position, slowness and travel time of a ray at some depth. It also holds their derivatives by depth."""

    x: float
    y: float
    px: float
    py: float
    pz: float
    time: float


@inline_kernel
def ray_from(x: float, y: float, slowness: Vector, time: float) -> Ray:
    """A ray at its start."""
    return Ray(x, y, slowness.x, slowness.y, slowness.z, time)


@inline_kernel
def slowness_of(ray: Ray) -> Vector:
    """The slowness of a ray, as a vector."""
    return Vector(ray.px, ray.py, ray.pz)


@kernel
def _derivatives(scratch: Array, ray: Ray, sign: float) -> tuple[Ray, float]:
    """The ray's derivatives by depth, and Newton's correction to pz toward the slowness surface.

    `scratch` holds the node at the ray and its gradient. `sign` is 1 for a ray that must go down, and -1 for up.
    """
    wave = p_wave(scratch, slowness_of(ray))
    v = wave.group_velocity
    is_on_course = sign * v.z > 0 and v.x * v.x + v.y * v.y < _WIDEST_TANGENT**2 * v.z * v.z
    time_per_depth = 1 / v.z if is_on_course else math.nan
    derivatives = Ray(
        x=v.x * time_per_depth,
        y=v.y * time_per_depth,
        px=-half_change(wave, scratch, BY_X) * time_per_depth,
        py=-half_change(wave, scratch, BY_Y) * time_per_depth,
        pz=-half_change(wave, scratch, BY_Z) * time_per_depth,
        time=wave.eigenvalue * time_per_depth,
    )
    return derivatives, (1 - wave.eigenvalue) * time_per_depth / 2


@inline_kernel
def _advanced(ray: Ray, derivatives: Ray, dz: float) -> Ray:
    """The ray after a change in depth with constant derivatives."""
    return Ray(
        ray.x + dz * derivatives.x,
        ray.y + dz * derivatives.y,
        ray.px + dz * derivatives.px,
        ray.py + dz * derivatives.py,
        ray.pz + dz * derivatives.pz,
        ray.time + dz * derivatives.time,
    )


@kernel
def _step(nodes: Array, frame: Array, ray: Ray, z: float, dz: float, scratch: Array) -> Ray:
    """The ray at depth z + dz, by one Runge-Kutta step from depth z."""
    sign = 1.0 if dz > 0 else -1.0
    interpolate_node(nodes, frame, ray.x, ray.y, z, scratch)
    for _ in range(_MOST_PZ_CORRECTIONS):
        derivatives, correction = _derivatives(scratch, ray, sign)
        ray = Ray(ray.x, ray.y, ray.px, ray.py, ray.pz + correction, ray.time)
        if not abs(correction) > _PZ_TOLERANCE * abs(ray.pz):
            break
    result = _advanced(ray, derivatives, dz / _FIRST_STAGE_DIVISOR)
    for share, weight in _LATER_STAGES:
        stage = _advanced(ray, derivatives, share * dz)
        interpolate_node(nodes, frame, stage.x, stage.y, z + share * dz, scratch)
        derivatives, _correction = _derivatives(scratch, stage, sign)
        result = _advanced(result, derivatives, weight * dz)
    return result


@kernel
def _first_level(levels: Array, z: float, downward: bool) -> int:
    """The index of the first level past depth z, which lies outside `levels` if there is none."""
    if downward:
        return int(np.searchsorted(levels, z, side="right"))
    return int(np.searchsorted(levels, z)) - 1


@kernel
def _end_of_step(levels: Array, level: int, end: float, downward: bool) -> float:
    """The depth of a level, or the end of the ray if that comes first."""
    # The array is read before any branch, so that Numba need not count a reference to it at every step.
    existing = min(max(level, 0), len(levels) - 1)
    depth = levels[existing]
    if level != existing:
        return end
    return min(depth, end) if downward else max(depth, end)


@kernel
def trace(medium: Medium, ray: Ray, z: float, end: float, scratch: Array) -> Ray:
    """The ray that is given at depth `z`, when it reaches depth `end`. Its time is NaN if it is lost on the way."""
    nodes, frame, levels = medium
    downward = end > z
    level = _first_level(levels, z, downward)
    while z != end and ray.time >= 0:
        next_z = _end_of_step(levels, level, end, downward)
        ray = _step(nodes, frame, ray, z, next_z - z, scratch)
        z = next_z
        level += 1 if downward else -1
    return ray


@inline_kernel
def new_path(medium: Medium) -> Array:
    """Room for `path_to_surface`: a row for each level, and one for each end."""
    return np.empty((len(medium.levels) + 2, _PATH_SIZE))


@kernel
def path_to_surface(medium: Medium, ray: Ray, z: float, scratch: Array, path: Array) -> int:
    """Trace a ray from depth `z` to depth 0, with a row of `path` for its start and for each step.

    The result is the number of rows, or 0 if the ray is lost.
    """
    nodes, frame, levels = medium
    downward = z < 0
    level = _first_level(levels, z, downward)
    for point in range(len(path)):
        if not ray.time >= 0:
            break
        path[point, PATH_X] = ray.x
        path[point, PATH_Y] = ray.y
        path[point, PATH_Z] = z
        path[point, PATH_PX] = ray.px
        path[point, PATH_PY] = ray.py
        path[point, PATH_PZ] = ray.pz
        path[point, PATH_TIME] = ray.time
        if z == 0:
            return point + 1
        next_z = _end_of_step(levels, level, 0.0, downward)
        ray = _step(nodes, frame, ray, z, next_z - z, scratch)
        z = next_z
        level += 1 if downward else -1
    return 0
