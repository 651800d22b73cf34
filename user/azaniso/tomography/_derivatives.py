"""The derivatives of each ray's time by the unknowns, as sparse rows.

By Fermat's principle the path may be held still. A small change in the medium then changes the time by minus half the
change in the eigenvalue G, integrated over the time along the ray.
"""

import math
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._christoffel import Vector, half_change, p_wave
from azaniso.numerics.jit import kernel
from azaniso.rays._shooting import AIM_X, AIM_Y, RayProblem, legs_of
from azaniso.rays._splines import NODE, interpolate_node, new_scratch
from azaniso.rays._tracing import (
    PATH_PX,
    PATH_PY,
    PATH_PZ,
    PATH_TIME,
    PATH_X,
    PATH_Y,
    PATH_Z,
    Medium,
    new_path,
    path_to_surface,
    ray_from,
)
from azaniso.rays.sampling import Sampling, position_on

NOT_IN_ROW = -1
_CORNERS = 8  # of a cell


class CoarseGrid(NamedTuple):
    """The nodes of the unknowns. They are numbered with depth fastest, and then x."""

    x: Sampling
    y: Sampling
    depth: Sampling


class SparseRows(NamedTuple):
    """A row for each ray, with an entry for each coarse node that it comes within a cell of."""

    counts: Array  # the number of entries in each row
    nodes: Array  # the coarse node of each entry
    values: Array  # (entry, parameter), in seconds for a unit change


@kernel
def _fill_point_derivatives(medium: Medium, changes: Array, path: Array, scratch: Array, out: Array) -> None:
    """Fill (point, parameter) `out` with the share that each point of a path has in the derivatives of its time."""
    nodes, frame, _ = medium
    last = len(path) - 1
    for m in range(len(path)):
        x = path[m, PATH_X]
        y = path[m, PATH_Y]
        z = path[m, PATH_Z]
        interpolate_node(nodes, frame, x, y, z, scratch)
        wave = p_wave(scratch, Vector(path[m, PATH_PX], path[m, PATH_PY], path[m, PATH_PZ]))
        between_neighbours = path[min(m + 1, last), PATH_TIME] - path[max(m - 1, 0), PATH_TIME]
        for parameter in range(len(changes)):
            interpolate_node(changes[parameter], frame, x, y, z, scratch)
            out[m, parameter] = -half_change(wave, scratch, NODE) * between_neighbours / 2  # the trapezoidal rule


@kernel
def _add_to_row(path: Array, at_points: Array, grid: CoarseGrid, rows: SparseRows, entry_of: Array, used: int) -> int:
    """Share the (point, parameter) derivatives of a path among the corners of the cells that its points are in.

    `entry_of` gives the entry of each coarse node in the present row. A node that has none gets the next free one.
    `used` is the number of entries so far, and the result is that number afterward.
    """
    _, nodes, values = rows
    for m in range(len(path)):
        u = position_on(grid.x, path[m, PATH_X])
        v = position_on(grid.y, path[m, PATH_Y])
        w = position_on(grid.depth, path[m, PATH_Z])
        for corner in range(_CORNERS):
            i = int(u) + (corner & 1)
            j = int(v) + (corner >> 1 & 1)
            k = int(w) + (corner >> 2)
            share = (1 - abs(u - i)) * (1 - abs(v - j)) * (1 - abs(w - k))
            if not share > 0:
                continue
            node = (j * grid.x.size + i) * grid.depth.size + k
            if entry_of[node] == NOT_IN_ROW:
                entry_of[node] = used
                nodes[used] = node
                values[used] = 0
                used += 1
            for parameter in range(values.shape[1]):
                values[entry_of[node], parameter] += share * at_points[m, parameter]
    return used


@kernel
def time_derivatives(
    problem: RayProblem, changes: Array, grid: CoarseGrid, aims: Array, entry_of: Array, by_depth: Array
) -> SparseRows:
    """The derivatives of time for the rays with these (ray, 4) aims. A ray whose aim is NaN has an empty row.

    `changes` is (parameter, flat nodes): the derivative of the medium's nodes by each parameter. `entry_of` is work
    space, which holds NOT_IN_ROW for each coarse node and is left so. `by_depth` gets the derivative of each time by
    the depth of the reflector.
    """
    medium = problem.medium
    scratch = new_scratch()
    path = new_path(medium)
    at_points = np.empty((len(path), len(changes)))
    most_entries = len(aims) * min(2 * _CORNERS * len(path), len(entry_of))  # two legs, or else every node
    rows = SparseRows(
        counts=np.zeros(len(aims), np.int32),
        nodes=np.empty(most_entries, np.int32),
        values=np.empty((most_entries, len(changes)), np.float32),
    )
    used = 0
    for n in range(len(aims)):
        if math.isnan(aims[n, AIM_X]):
            continue
        legs = legs_of(medium, problem.reflector, aims[n], scratch)
        by_depth[n] = -legs.toward_source.z - legs.toward_receiver.z
        row_start = used
        for slowness in (legs.toward_receiver, legs.toward_source):
            start = ray_from(aims[n, AIM_X], aims[n, AIM_Y], slowness, 0.0)
            leg = path[: path_to_surface(medium, start, legs.depth, scratch, path)]
            _fill_point_derivatives(medium, changes, leg, scratch, at_points)
            used = _add_to_row(leg, at_points, grid, rows, entry_of, used)
            if problem.direct:
                break
        for entry in range(row_start, used):
            entry_of[rows.nodes[entry]] = NOT_IN_ROW
        rows.counts[n] = used - row_start
    return SparseRows(rows.counts, rows.nodes[:used].copy(), rows.values[:used].copy())
