"""Two-point rays, shot upward from the reflector so that none has to find it.

The `aim` is x and y on the reflector, and two numbers like the tangents of the angle. The `ends` are x and y of
source and receiver; for a `direct` ray, the source is the point on the reflector itself.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._christoffel import Vector, leaving, p_wave
from azaniso.numerics.jit import kernel
from azaniso.rays._blend import SCRATCH, sample, surface_at
from azaniso.rays._tracing import Medium, trace

Surface = tuple[Array, Array]
_MISS = 3e-3  # of the depth; the time is corrected for it to first order, which leaves about 1e-5 of itself
# A shot: its ends, the horizontal slowness at them, its time, and the depth of its start.
_SLOWNESS, TIME, DEPTH, SHOT = 4, 8, 9, 10


@kernel
def tangents(by_x: float, by_y: float) -> tuple[Vector, Vector, Vector]:
    """Two unit vectors in a surface with these slopes, and its upward normal."""
    a, b = 1 / math.sqrt(1 + by_x * by_x), 1 / math.sqrt(1 + by_x * by_x + by_y * by_y)
    return (a, 0.0, a * by_x), (-a * b * by_x * by_y, b / a, a * b * by_y), (b * by_x, b * by_y, -b)


@kernel
def legs(earth: Medium, surface: Surface, aim: Array, c: Array) -> tuple[float, Vector, Vector]:
    """The depth of the reflection, and the slownesses that leave it toward source and receiver."""
    z, by_x, by_y = surface_at(surface[0], surface[1], aim[0], aim[1])
    first, second, normal = tangents(by_x, by_y)
    sample(earth[0], earth[1], aim[0], aim[1], z, c)
    x, y, w = aim[2] * first[0] + aim[3] * second[0], aim[3] * second[1], aim[2] * first[2] + aim[3] * second[2]
    square = aim[2] ** 2 + aim[3] ** 2
    scale = math.sqrt(square / (1 + square) / p_wave(c, x, y, w)[0]) if square > 1e-20 else 0.0
    x, y, w = x * scale, y * scale, w * scale
    return z if z > 0 else math.nan, leaving(c, (-x, -y, -w), normal), leaving(c, (x, y, w), normal)


@kernel
def _shoot(earth: Medium, surface: Surface, direct: bool, aim: Array, c: Array, no_path: Array, shot: Array) -> None:
    z, toward_source, toward_receiver = legs(earth, surface, aim, c)
    shot[TIME], shot[DEPTH] = 0.0, z
    for side, p in enumerate((toward_source, toward_receiver)):
        ray = (aim[0], aim[1], p[0], p[1], p[2], 0 * (z + p[2]))
        if side or not direct:
            ray = trace(earth, ray, z, 0.0, c, no_path)[0]
        shot[2 * side], shot[2 * side + 1], shot[_SLOWNESS + 2 * side], shot[_SLOWNESS + 2 * side + 1] = ray[:4]
        shot[TIME] += ray[5]


@kernel
def _solve(matrix: Array, right: Array, work: Array) -> None:
    """Four equations, in place; LAPACK's call would cost more than the work."""
    for i in range(4):
        for j in range(4):
            work[i, j] = matrix[i, j]
    for k in range(4):
        pivot = k
        for i in range(k + 1, 4):
            pivot = i if abs(work[i, k]) > abs(work[pivot, k]) else pivot
        for j in range(4):
            work[k, j], work[pivot, j] = work[pivot, j], work[k, j]
        right[k], right[pivot] = right[pivot], right[k]
        for i in range(4):
            factor = work[i, k] / work[k, k] * (i != k)
            right[i] -= factor * right[k]
            for j in range(4):
                work[i, j] -= factor * work[k, j]
    for k in range(4):
        right[k] /= work[k, k]


@kernel
def _miss(shot: Array, ends: Array) -> float:
    return (
        math.sqrt(
            (shot[0] - ends[0]) ** 2 + (shot[1] - ends[1]) ** 2 + (shot[2] - ends[2]) ** 2 + (shot[3] - ends[3]) ** 2
        )
        + 0 * shot[TIME]
    )


@kernel
def _converge(
    earth: Medium, surface: Surface, direct: bool, ends: Array, aim: Array, shot: Array, slopes: Array, c: Array
) -> bool:
    """Broyden's method from a shot that has been made. `slopes` is NaN if not known, and is left for the next."""
    work, trial, no_path = np.empty((6, 4)), np.empty(SHOT), np.empty((0, 7))
    move, new_aim = work[4], work[5]
    for _ in range(30):
        miss, depth = _miss(shot, ends), shot[DEPTH]
        if not miss > _MISS * depth:
            return miss >= 0
        fresh = math.isnan(slopes[0, 0])
        for j in range(4 if fresh else 0):
            nudge = -2e-3 * (depth if j < 2 else 1 if aim[j] > 0 else -1)
            for i in range(4):
                new_aim[i] = aim[i] + nudge * (i == j)
            _shoot(earth, surface, direct, new_aim, c, no_path, trial)
            for i in range(4):
                slopes[i, j] = (trial[i] - shot[i]) / nudge
        for i in range(4):
            move[i] = ends[i] - shot[i]
        _solve(slopes, move, work)
        for attempt in range(7 if fresh else 2):
            for i in range(4):
                move[i] *= 0.5 if attempt else 1.0
                new_aim[i] = aim[i] + move[i]
            _shoot(earth, surface, direct, new_aim, c, no_path, trial)
            if _miss(trial, ends) < miss:
                break
        else:
            slopes[0, 0] = math.nan
            if fresh:
                return False
            continue
        length = (move[0] ** 2 + move[1] ** 2) / depth**2 + move[2] ** 2 + move[3] ** 2
        for i in range(4):
            error = (
                trial[i]
                - shot[i]
                - (slopes[i, 0] * move[0] + slopes[i, 1] * move[1] + slopes[i, 2] * move[2] + slopes[i, 3] * move[3])
            )
            for j in range(4):
                slopes[i, j] += error * move[j] / (length * (depth**2 if j < 2 else 1))
            aim[i] = new_aim[i]
        for i in range(SHOT):
            shot[i] = trial[i]
        if _miss(shot, ends) > 0.7 * miss:
            slopes[0, 0] = math.nan
    return False


@kernel
def connect(earth: Medium, surface: Surface, direct: bool, ends: Array, times: Array, aims: Array) -> None:
    """The time and aim of each (ray, 4) pair of ends. A ray starts from its aim if that is not NaN, or else from the
    ray before, or else from under its midpoint."""
    c, no_path = np.empty(SCRATCH, np.float32), np.empty((0, 7))
    aim, shot, slopes = np.zeros(4), np.full(SHOT, np.nan), np.full((4, 4), np.nan)
    for n in range(len(ends)):
        found = False
        if not math.isnan(aims[n, 0]):
            for i in range(4):
                aim[i] = aims[n, i]
            _shoot(earth, surface, direct, aim, c, no_path, shot)
        if not math.isnan(shot[TIME]):
            found = _converge(earth, surface, direct, ends[n], aim, shot, slopes, c)
        if not found:
            share = 0.0 if direct else 0.5
            for i in range(2):
                aim[i], aim[2 + i] = ends[n, i] + share * (ends[n, 2 + i] - ends[n, i]), 0.0
            _shoot(earth, surface, direct, aim, c, no_path, shot)
            slopes[0, 0] = math.nan
            found = _converge(earth, surface, direct, ends[n], aim, shot, slopes, c)
        shot[TIME] = times[n] = shot[TIME] if found else math.nan
        for i in range(4):
            times[n] += shot[_SLOWNESS + i] * (ends[n, i] - shot[i])
            aims[n, i] = aim[i] if found else math.nan
