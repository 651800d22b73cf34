"""The residual times of the observations in a model, and their derivatives by the unknowns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from azaniso.data.axis import Array, Axis
from azaniso.execution.machine import require_memory, slices, thread_map
from azaniso.medium.tensor import node_derivatives, nodes_of
from azaniso.rays._shooting import AIM_X, AIM_Y, RayProblem, connect
from azaniso.rays._splines import plane_surface, with_ghosts
from azaniso.rays._tracing import Medium
from azaniso.rays.earth import Earth
from azaniso.rays.sampling import sampling_of
from azaniso.tomography._derivatives import NOT_IN_ROW, CoarseGrid, SparseRows, time_derivatives
from azaniso.tomography._paths import FACET_X, FACET_Y, move_facets
from azaniso.tomography.observations import Observations, Run
from azaniso.tomography.unknowns import Unknowns, moved_by

# The facets of one thread's task. Fewer would share the work more evenly, and cost more calls.
_FACETS_MOVED_AT_ONCE = 256
_FACETS_DIFFERENTIATED_AT_ONCE = 32

# An estimate of memory: a ray comes near about this many nodes for each one along the grid's longest axis.
_ENTRIES_PER_CELL_CROSSED = 8
_BYTES_PER_ENTRY = 24.0  # a value and its index, in each of three copies of the matrix
_COPIES_OF_CHANGES = 3.0


@dataclass(frozen=True)
class Traced:
    """Observations in a model."""

    rays: Observations  # with their facets and aims as they are in that model
    residual: Array  # the time observed less the time traced; NaN where the ray is lost


class Jacobian(NamedTuple):
    """The derivatives of the rays' times."""

    by_unknowns: Any  # a sparse (ray, unknown) matrix
    by_facet_depth: Array  # for each ray, by the depth of its own facet


def medium_of(values: Mapping[str, Array], axes: tuple[Axis, Axis, Axis], bottom: float, longest_step: float) -> Medium:
    """The (y, x, depth) parameters of a model, as the ray kernels take them."""
    return Earth(nodes_of(values), axes).medium(bottom, longest_step)


def _ray_problem(rays: Observations, facet: int, medium: Medium) -> RayProblem:
    x, y, depth, slope_x, slope_y = rays.facets[facet]
    return RayProblem(medium, plane_surface(x, y, depth, slope_x, slope_y), rays.direct)


def _with_facets_moved(rays: Observations, migrated: Medium, medium: Medium) -> Observations:
    """The facets as `medium` would image them, with each ray aimed at the new place of its own."""
    facets = np.empty_like(rays.facets)

    def move(part: slice) -> None:
        move_facets(migrated, medium, rays.facets[part], facets[part])

    thread_map(move, slices(len(facets), _FACETS_MOVED_AT_ONCE))
    aims = rays.aims.copy()
    aims[:, AIM_X] = facets[rays.facet, FACET_X]
    aims[:, AIM_Y] = facets[rays.facet, FACET_Y]
    return replace(rays, facets=facets, aims=aims)


def traced(observed: Observations, migrated: Medium, medium: Medium) -> Traced:
    """Trace in `medium` the rays whose facets are where the `migrated` model put them. Those in wells do not move."""
    rays = observed if observed.direct else _with_facets_moved(observed, migrated, medium)
    aims = rays.aims.copy()
    times = np.empty(len(rays.times))

    def find(run: Run) -> None:
        connect(_ray_problem(rays, run.facet, medium), rays.ends[run.rays], times[run.rays], aims[run.rays])

    thread_map(find, rays.runs)
    return Traced(replace(rays, aims=aims), observed.times - times)


def _require_room(ray_count: int, medium: Medium, unknowns: Unknowns) -> None:
    longest_axis = max(axis.n for axis in unknowns.axes)
    entries_per_ray = min(unknowns.node_count, _ENTRIES_PER_CELL_CROSSED * longest_axis)
    per_parameter = _BYTES_PER_ENTRY * ray_count * entries_per_ray + _COPIES_OF_CHANGES * medium.nodes.nbytes
    require_memory(len(unknowns.names) * per_parameter, "the derivatives")


def _node_changes(values: Mapping[str, Array], axes: tuple[Axis, ...], name: str) -> Array:
    """The derivative of the medium's flat nodes by one parameter of the unknowns."""
    flat, _ = with_ghosts(node_derivatives(values, moved_by(name)), axes[::-1])
    return flat


def jacobian(
    rays: Observations, values: Mapping[str, Array], axes: tuple[Axis, ...], medium: Medium, unknowns: Unknowns
) -> Jacobian:
    """The derivatives for rays that were traced in `medium`, whose parameters are `values` on these axes."""
    ray_count = len(rays.times)
    _require_room(ray_count, medium, unknowns)
    changes = np.array([_node_changes(values, axes, name) for name in unknowns.names])
    depth, x, y = unknowns.axes
    grid = CoarseGrid(sampling_of(x), sampling_of(y), sampling_of(depth))
    by_facet_depth = np.ones(ray_count)
    runs = rays.runs

    def rows_of_runs(part: slice) -> list[SparseRows]:
        entry_of = np.full(unknowns.node_count, NOT_IN_ROW)
        rows = []
        for run in runs[part]:
            problem = _ray_problem(rays, run.facet, medium)
            rows.append(
                time_derivatives(problem, changes, grid, rays.aims[run.rays], entry_of, by_facet_depth[run.rays])
            )
        return rows

    parts = thread_map(rows_of_runs, slices(len(runs), _FACETS_DIFFERENTIATED_AT_ONCE))
    by_run = [rows for part in parts for rows in part]
    row_starts = np.append(0, np.cumsum(np.concatenate([rows.counts for rows in by_run])))
    nodes = np.concatenate([rows.nodes for rows in by_run])
    # The parameters of one node lie side by side, as a block of one row.
    blocks = np.concatenate([rows.values for rows in by_run])[:, None]
    matrix = sparse.bsr_array((blocks, nodes, row_starts), shape=(ray_count, unknowns.size))
    return Jacobian(matrix.tocsr(), by_facet_depth)


def ray_counts(jacobians: Sequence[Jacobian], unknowns: Unknowns) -> Array:
    """The (y, x, depth) numbers of rays that come within a cell of each coarse node."""
    counts = np.zeros(unknowns.size, dtype=int)
    for matrix, _ in jacobians:
        # A ray has an entry for every parameter of a node that it comes near, so the first parameter is counted.
        counts += np.bincount(matrix.indices[:: len(unknowns.names)], minlength=unknowns.size)
    return counts.reshape(unknowns.shape)[..., 0]
