"""The rays that tie picks to reflectors: from a pick up to the surface, and down again into a new model.

A *facet* is a plane piece of a reflector, and stands for one event of one gather. Lengths are in the model's unit,
times in seconds, and angles in radians.
"""

import math

from azaniso.data.axis import Array
from azaniso.medium._christoffel import (
    Vector,
    dot,
    minus,
    p_wave,
    plus,
    scaled,
    slowness_along,
    slowness_leaving,
    unit,
)
from azaniso.numerics.jit import kernel
from azaniso.rays._shooting import AIM_FIRST_OPENING, AIM_SECOND_OPENING, AIM_X, AIM_Y, reflector_axes
from azaniso.rays._splines import interpolate_node, new_scratch
from azaniso.rays._tracing import Medium, ray_from, slowness_of, trace
from azaniso.rays.ends import RECEIVER_X, RECEIVER_Y, SOURCE_X, SOURCE_Y

# The entries of a facet: a point on it, and the derivatives of its depth by x and y.
FACET_X, FACET_Y, FACET_DEPTH, FACET_SLOPE_X, FACET_SLOPE_Y = range(5)
FACET_SIZE = 5
# The entries of a pick.
PICK_DEPTH, PICK_ANGLE, PICK_AZIMUTH = range(3)

# Each of these loops starts near its answer, and runs a fixed number of times. More would trade time for accuracy.
_BISECTOR_STEPS = 6
_DEPTH_STEPS = 4


@kernel
def _reflection_of_pick(node: Array, normal: Vector, angle: float, azimuth: float) -> tuple[Vector, Vector, Vector]:
    """The upward slownesses toward the source and the receiver, and the unit vector along which they part.

    They open by twice `angle` about their bisector. By Snell's law their sum lies along the facet's `normal`, which in
    an anisotropic medium is not the bisector. So the bisector is turned until the sum does.
    """
    cosine = math.cos(angle)
    sine = math.sin(angle)
    x = math.cos(azimuth)
    y = math.sin(azimuth)
    bisector = normal
    for _ in range(_BISECTOR_STEPS):
        across = unit(Vector(x, y, -(bisector.x * x + bisector.y * y) / bisector.z))
        toward_source = slowness_along(node, minus(scaled(bisector, cosine), scaled(across, sine)))
        toward_receiver = slowness_along(node, plus(scaled(bisector, cosine), scaled(across, sine)))
        direction_of_sum = unit(plus(toward_source, toward_receiver))
        bisector = unit(minus(plus(bisector, normal), direction_of_sum))
    return toward_source, toward_receiver, across


@kernel
def demigrate(medium: Medium, facet: Array, picks: Array, ends: Array, times: Array, aims: Array) -> None:
    """Trace the (pick, 3) picks of one facet to the surface, each from its own depth.

    It fills their (pick, 4) `ends`, their two-way `times`, which are NaN where a ray is lost, and (pick, 4) `aims` from
    which `connect` can find these rays again.
    """
    scratch = new_scratch()
    x = facet[FACET_X]
    y = facet[FACET_Y]
    axes = reflector_axes(facet[FACET_SLOPE_X], facet[FACET_SLOPE_Y])
    for n in range(len(picks)):
        z = picks[n, PICK_DEPTH]
        angle = picks[n, PICK_ANGLE]
        interpolate_node(medium.nodes, medium.frame, x, y, z, scratch)
        toward_source, toward_receiver, across = _reflection_of_pick(
            scratch, axes.normal, angle, picks[n, PICK_AZIMUTH]
        )
        start_time = 0.0 if z > 0 else math.nan
        source = trace(medium, ray_from(x, y, toward_source, start_time), z, 0.0, scratch)
        receiver = trace(medium, ray_from(x, y, toward_receiver, source.time), z, 0.0, scratch)
        times[n] = receiver.time
        ends[n, SOURCE_X] = source.x
        ends[n, SOURCE_Y] = source.y
        ends[n, RECEIVER_X] = receiver.x
        ends[n, RECEIVER_Y] = receiver.y
        aims[n, AIM_X] = x
        aims[n, AIM_Y] = y
        aims[n, AIM_FIRST_OPENING] = dot(across, axes.first) * math.sin(angle) / math.cos(angle)
        aims[n, AIM_SECOND_OPENING] = dot(across, axes.second) * math.sin(angle) / math.cos(angle)


@kernel
def move_facets(before: Medium, after: Medium, facets: Array, moved: Array) -> None:
    """Map migration: fill (facet, FACET_SIZE) `moved` with where the `facets` of one model lie in another.

    The normal ray of each facet keeps its point on the surface, its horizontal slowness there, and its time.
    """
    scratch = new_scratch()
    downward = Vector(0.0, 0.0, 1.0)
    for n in range(len(facets)):
        x = facets[n, FACET_X]
        y = facets[n, FACET_Y]
        depth = facets[n, FACET_DEPTH]
        interpolate_node(before.nodes, before.frame, x, y, depth, scratch)
        normal = Vector(facets[n, FACET_SLOPE_X], facets[n, FACET_SLOPE_Y], -1.0)
        emerging = trace(before, ray_from(x, y, slowness_along(scratch, normal), 0.0), depth, 0.0, scratch)

        interpolate_node(after.nodes, after.frame, emerging.x, emerging.y, 0.0, scratch)
        reversed_slowness = slowness_leaving(scratch, Vector(-emerging.px, -emerging.py, 0.0), downward)
        start = ray_from(emerging.x, emerging.y, reversed_slowness, 0.0)
        # Newton's method finds the depth at which the ray has used the same time.
        ray = start
        ray_depth = 0.0
        for _ in range(_DEPTH_STEPS):
            ray = trace(after, ray, ray_depth, depth, scratch)
            ray_depth = depth
            interpolate_node(after.nodes, after.frame, ray.x, ray.y, ray_depth, scratch)
            depth += (emerging.time - ray.time) * p_wave(scratch, slowness_of(ray)).group_velocity.z
            if not depth > ray_depth:  # a ray cannot be traced back, so it begins again
                ray = start
                ray_depth = 0.0
        ray = trace(after, ray, ray_depth, depth, scratch)

        moved[n, FACET_X] = ray.x
        moved[n, FACET_Y] = ray.y
        moved[n, FACET_DEPTH] = depth
        moved[n, FACET_SLOPE_X] = -ray.px / ray.pz
        moved[n, FACET_SLOPE_Y] = -ray.py / ray.pz
