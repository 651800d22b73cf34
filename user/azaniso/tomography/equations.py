"""Travel-time residuals in a model, and the sparse linear problem about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from azaniso.data.axis import Array, Axis
from azaniso.execution.machine import require_memory, slices, thread_map
from azaniso.medium.tensor import nodes_of
from azaniso.rays._shooting import Surface, connect
from azaniso.rays._tracing import Medium
from azaniso.rays.earth import Earth, with_ghosts
from azaniso.tomography._paths import derivatives, move_facets
from azaniso.tomography.observations import Observations
from azaniso.tomography.unknowns import Unknowns, moved_by

_PARTS = 4  # of the matrix; fixed, so that sums do not depend on the number of cores


def _plane(facet: Array) -> Surface:
    steps = np.arange(-1.0, 2.0)
    return (facet[2] + facet[3] * steps + facet[4] * steps[:, None]).ravel(), np.array(
        [[facet[0], 1, 0, 1], [facet[1], 1, 0, 3]]
    )


@dataclass(frozen=True)
class Traced:
    """Observations with their facets and aims as they are in a model, and the time observed less the time traced."""

    rays: Observations
    residual: Array


def medium_of(values: Mapping[str, Array], axes: tuple[Axis, Axis, Axis], bottom: float, longest: float) -> Medium:
    return Earth(nodes_of(values), axes).medium(bottom, longest)


def traced(rays: Observations, migrated: Medium, medium: Medium) -> Traced:
    """`rays` have their facets where the `migrated` model put them."""
    facets, aims, times = rays.facets.copy(), rays.aims.copy(), np.empty(len(rays.times))
    if not rays.direct:
        thread_map(
            lambda part: move_facets(migrated, medium, rays.facets[part], facets[part]), slices(len(facets), 256)
        )
        aims[:, :2] = facets[rays.facet, :2]
    thread_map(
        lambda run: connect(
            medium, _plane(facets[run[0]]), rays.direct, rays.ends[run[1]], times[run[1]], aims[run[1]]
        ),
        rays.runs,
    )
    return Traced(replace(rays, facets=facets, aims=aims), rays.times - times)


def jacobian(
    rays: Observations, values: Mapping[str, Array], axes: tuple[Axis, ...], medium: Medium, unknowns: Unknowns
) -> tuple[Any, Array]:
    """The sparse derivatives of the times by the unknowns, and those by the depth of each ray's facet."""
    kinds, total, rates = len(unknowns.names), int(np.prod(unknowns.shape[:3])), np.ones(len(rays.times))
    require_memory(
        len(rates) * kinds * 24.0 * min(total, 8 * max(unknowns.shape[:3])) + 3.0 * kinds * medium[0].nbytes,
        "the derivatives",
    )
    changes = np.array([with_ghosts(nodes_of(values, moved_by(name)), axes[::-1])[0] for name in unknowns.names])
    runs, cells = rays.runs, unknowns.cells

    def rows(part: slice) -> list[tuple[Array, Array, Array]]:
        place = np.full(total, -1)
        return [
            derivatives(medium, changes, cells, _plane(rays.facets[k]), rays.direct, rays.aims[run], place, rates[run])
            for k, run in runs[part]
        ]

    found = [row for part in thread_map(rows, slices(len(runs), 32)) for row in part]
    counts, nodes, entries = (np.concatenate(column) for column in zip(*found, strict=True))
    shape = (len(rates), total * kinds)
    return sparse.bsr_array((entries[:, None], nodes, np.append(0, np.cumsum(counts))), shape=shape).tocsr(), rates


class LinearProblem:
    """Weighted rows, of which each event's mean is taken out: a reflector is free to move."""

    def __init__(self, matrix: Any, scale: Array, event: Array, rate: Array, unknowns: Unknowns) -> None:
        """Rows whose `event` is negative belong to none."""
        self._scale, self._unknowns, self.size = scale[:, None], unknowns, matrix.shape[1]
        edges = np.linspace(0, matrix.shape[0], _PARTS + 1).astype(int)
        self._parts = [(slice(a, b), matrix[a:b]) for a, b in zip(edges[:-1], edges[1:], strict=True)]
        shift, event = np.where(event >= 0, scale * rate, 0), np.maximum(event, 0)
        shift = shift / np.sqrt(np.maximum(np.bincount(event, shift**2), 1e-300))[event]
        self._shifts = sparse.csr_array((shift, (np.arange(len(event)), event)))

    def _free(self, rows: Array) -> Array:
        return rows - self._shifts @ (self._shifts.T @ rows)

    def forward(self, white: Array) -> Array:
        update = self._unknowns.coloured(white).astype(np.float32)
        return self._free(self._scale * np.concatenate(thread_map(lambda part: part[1] @ update, self._parts)))

    def _adjoint(self, rows: Array) -> Array:
        rows = (self._scale * self._free(rows)).astype(np.float32)
        parts = thread_map(lambda part: part[1].T @ rows[part[0]], self._parts)
        return self._unknowns.coloured(np.sum(parts, axis=0, dtype=float), transposed=True)

    def solve(self, rows: Array, start: Array, iterations: int) -> Array:
        """The (unknown, column) u that minimises |A (u - start) - rows|² + |u|², by conjugate gradients."""

        def normal(flat: Array) -> Array:
            return self._adjoint(self.forward(flat.reshape(start.shape))).ravel() + flat

        operator = LinearOperator((start.size, start.size), normal, dtype=float)
        return start + cg(operator, (self._adjoint(rows) - start).ravel(), rtol=1e-4, maxiter=iterations)[0].reshape(
            start.shape
        )

    def resolved(self, iterations: int, draws: int = 8) -> Array:
        """1 - posterior variance / prior variance of each unknown, from seeded draws of both."""
        from scipy.ndimage import uniform_filter

        random = np.random.default_rng(0)
        prior = random.standard_normal((self.size, draws))
        noise = random.standard_normal((len(self._scale), draws)) * (self._scale > 0)
        missed = prior - self.solve(self.forward(prior) + noise, 0 * prior, iterations)
        after, before = (
            uniform_filter(
                np.mean(self._unknowns.coloured(part) ** 2, axis=1).reshape(self._unknowns.shape), (3, 3, 1, 1)
            )
            for part in (missed, prior)
        )
        return np.clip(1 - after / before, 0, 1)


def ray_counts(matrices: Sequence[Any], unknowns: Unknowns) -> Array:
    """(y, x, depth) numbers of rays that come within a cell of each node."""
    counts = [np.bincount(matrix.indices[:: len(unknowns.names)], minlength=matrix.shape[1]) for matrix in matrices]
    return np.sum(counts, axis=0).reshape(unknowns.shape)[..., 0]
