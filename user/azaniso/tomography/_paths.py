"""The rays of tomography: from picks up to the surface, down again to moved reflectors, and their derivatives."""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._christoffel import Vector, half_change, leaving, p_wave, slowness_along
from azaniso.medium.tensor import WIDTH
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.rays._blend import SCRATCH, sample
from azaniso.rays._shooting import Surface, legs, tangents
from azaniso.rays._tracing import Medium, trace


@inline_kernel
def _unit(x: float, y: float, z: float) -> Vector:
    scale = 1 / math.sqrt(x * x + y * y + z * z)
    return x * scale, y * scale, z * scale


@kernel
def demigrate(earth: Medium, facet: Array, picks: Array, ends: Array, times: Array, aims: Array) -> None:
    """The stations and time of each pick (depth, angle, azimuth) under a facet (x, y, z and two slopes)."""
    c, no_path = np.empty(SCRATCH, np.float32), np.empty((0, 7))
    first, second, normal = tangents(facet[3], facet[4])
    for n in range(len(picks)):
        z, cosine, sine = picks[n, 0], math.cos(picks[n, 1]), math.sin(picks[n, 1])
        east, north, b = math.cos(picks[n, 2]), math.sin(picks[n, 2]), normal
        sample(earth[0], earth[1], facet[0], facet[1], z, c)
        for _ in range(6):  # the slownesses sum along the normal, which in anisotropy is not their bisector b
            d = _unit(east, north, -(b[0] * east + b[1] * north) / b[2])
            s = slowness_along(c, b[0] * cosine - d[0] * sine, b[1] * cosine - d[1] * sine, b[2] * cosine - d[2] * sine)
            r = slowness_along(c, b[0] * cosine + d[0] * sine, b[1] * cosine + d[1] * sine, b[2] * cosine + d[2] * sine)
            total = _unit(s[0] + r[0], s[1] + r[1], s[2] + r[2])
            b = _unit(b[0] + normal[0] - total[0], b[1] + normal[1] - total[1], b[2] + normal[2] - total[2])
        times[n] = 0.0 if z > 0 else math.nan
        for side, p in enumerate((s, r)):
            ray = trace(earth, (facet[0], facet[1], p[0], p[1], p[2], times[n]), z, 0.0, c, no_path)[0]
            ends[n, 2 * side], ends[n, 2 * side + 1], times[n] = ray[0], ray[1], ray[5]
        aims[n, 0], aims[n, 1] = facet[0], facet[1]
        for k, way in enumerate((first, second)):
            aims[n, 2 + k] = (d[0] * way[0] + d[1] * way[1] + d[2] * way[2]) * sine / cosine


@kernel
def move_facets(before: Medium, after: Medium, facets: Array, moved: Array) -> None:
    """Map migration: the normal ray of each facet keeps its surface point, slowness and time."""
    c, no_path = np.empty(SCRATCH, np.float32), np.empty((0, 7))
    for n in range(len(facets)):
        x, y, z = facets[n, 0], facets[n, 1], facets[n, 2]
        sample(before[0], before[1], x, y, z, c)
        p = slowness_along(c, facets[n, 3], facets[n, 4], -1.0)
        up = trace(before, (x, y, p[0], p[1], p[2], 0.0), z, 0.0, c, no_path)[0]
        sample(after[0], after[1], up[0], up[1], 0.0, c)
        p = leaving(c, (-up[2], -up[3], 0.0), (0.0, 0.0, 1.0))
        ray, depth = (up[0], up[1], p[0], p[1], p[2], 0.0), 0.0
        for _ in range(4):
            ray, depth = trace(after, ray, depth, z, c, no_path)[0], z
            sample(after[0], after[1], ray[0], ray[1], depth, c)
            z = depth + (up[5] - ray[5]) * p_wave(c, ray[2], ray[3], ray[4])[1][2]
            if not z > depth:  # a ray cannot be traced back, so begin again
                ray, depth = (up[0], up[1], p[0], p[1], p[2], 0.0), 0.0
        ray = trace(after, ray, depth, z, c, no_path)[0]
        moved[n, 0], moved[n, 1], moved[n, 2], moved[n, 3], moved[n, 4] = (
            ray[0],
            ray[1],
            z,
            -ray[2] / ray[4],
            -ray[3] / ray[4],
        )


@kernel
def derivatives(
    earth: Medium, changes: Array, cells: Array, surface: Surface, direct: bool, aims: Array, place: Array, rates: Array
) -> tuple[Array, Array, Array]:
    """Sparse rows of d time / d parameter: the count of nodes for each ray, the nodes, and (node, parameter) values.

    `changes` is (parameter, flat nodes), and `cells` the first, step and count of the unknowns' x, y and z. `place`
    has -1 for each of their nodes, and is left so. `rates` gets d time / d depth of the reflector.
    """
    c, change, path = np.empty(SCRATCH, np.float32), np.empty(SCRATCH, np.float32), np.empty((len(earth[2]) + 2, 7))
    kinds, nx, ny, nz = len(changes), int(cells[0, 2]), int(cells[1, 2]), int(cells[2, 2])
    room = min(16 * len(path), len(place))
    counts, nodes, values = (
        np.zeros(len(aims), np.int32),
        np.empty(len(aims) * room, np.int32),
        np.empty((len(aims) * room, kinds), np.float32),
    )
    own, used = np.empty(kinds), 0
    for n in range(len(aims)):
        if math.isnan(aims[n, 0]):
            continue
        start, (z, s, r) = used, legs(earth, surface, aims[n], c)
        rates[n] = -s[2] - r[2]
        for p in (r, s):
            points = trace(earth, (aims[n, 0], aims[n, 1], p[0], p[1], p[2], 0.0), z, 0.0, c, path)[1]
            for m in range(points if path[points - 1, 5] >= 0 else 0):
                x, y, depth = path[m, 0], path[m, 1], path[m, 6]
                sample(earth[0], earth[1], x, y, depth, c)
                value, _, strain = p_wave(c, path[m, 2], path[m, 3], path[m, 4])
                for kind in range(kinds):
                    sample(changes[kind], earth[1], x, y, depth, change)
                    for entry in range(WIDTH):
                        c[WIDTH + entry] = change[entry]
                    own[kind] = (
                        -half_change(c, WIDTH, value, strain)
                        * (path[min(m + 1, points - 1), 5] - path[max(m - 1, 0), 5])
                        / 2
                    )
                u = min(max((x - cells[0, 0]) / cells[0, 1], 0.0), nx - 1.0)
                v = min(max((y - cells[1, 0]) / cells[1, 1], 0.0), ny - 1.0)
                w = min(max((depth - cells[2, 0]) / cells[2, 1], 0.0), nz - 1.0)
                for corner in range(8):
                    i, j, k = int(u) + (corner & 1), int(v) + (corner >> 1 & 1), int(w) + (corner >> 2)
                    share = (1 - abs(u - i)) * (1 - abs(v - j)) * (1 - abs(w - k))
                    if share > 0:
                        node = (j * nx + i) * nz + k
                        if place[node] < 0:
                            place[node], nodes[used], values[used] = used, node, 0
                            used += 1
                        for kind in range(kinds):
                            values[place[node], kind] += share * own[kind]
            if direct:
                break
        for entry in range(start, used):
            place[nodes[entry]] = -1
        counts[n] = used - start
    return counts, nodes[:used].copy(), values[:used].copy()
