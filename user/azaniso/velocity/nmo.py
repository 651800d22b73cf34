"""Normal moveout correction, its inverse, and stacking."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_choice, require_within
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import slices, thread_map
from azaniso.medium.offset_moveout import offset_powers
from azaniso.survey.cmps import Cmps, cmp_layout
from azaniso.velocity import _nmo
from azaniso.velocity.field import MoveoutField, Velocity, is_azimuthal, moveout_field

FORMULAS = ("generalized", "classic")


def corrected(block: Cmps, field: MoveoutField, inverse: bool, stretch: float, formula: str) -> Array:
    require_choice("formula", formula, *FORMULAS)
    require_within(0, np.inf, stretch=stretch)
    require(block.time.n > 1, "the traces have one sample; NMO needs more")
    result, t0 = np.empty_like(block.traces), block.time.values
    ratio, shared = (
        1.0 + stretch if stretch else 1e9,
        offset_powers(block.x[block.gather(0)], block.y[block.gather(0)]),
    )

    def correct(part: slice) -> None:
        terms = np.ascontiguousarray(
            field.for_span(range(part.start, part.stop)).terms(t0).transpose(0, 2, 1), np.float32
        )
        for k, traces in enumerate(map(block.gather, range(part.start, part.stop))):
            powers = shared if block.alike else offset_powers(block.x[traces], block.y[traces])
            _nmo.correct(
                block.traces[traces],
                powers,
                t0.astype(np.float32),
                terms[k % len(terms)],
                ratio,
                formula == "classic" and field.kind == "vti",
                inverse,
                result[traces],
            )

    thread_map(correct, slices(block.places.count, 64))
    return result


def stacked(block: Cmps, traces: Array) -> Volume:
    result = np.empty((block.places.count, block.time.n), np.float32)
    for i, trace in enumerate(result):
        _nmo.stack(traces[block.gather(i)], trace)
    return Volume(
        result.reshape(*[axis.n for axis in reversed(block.places.axes)], -1), (block.time, *block.places.axes)
    )


def correct_and_stack(
    block: Cmps, field: MoveoutField, stack: bool, inverse: bool, stretch: float, formula: str
) -> tuple[Array, Volume | None]:
    traces = corrected(block, field, inverse, stretch, formula)
    return traces, stacked(block, traces) if stack else None


def nmo_correct(
    gathers: Volume,
    velocity: Velocity,
    *,
    geometry: Table | None = None,
    eta: float | None = None,
    inverse: bool = False,
    stretch: float = 1.0,
    formula: str = "classic",
    half: bool = False,
    skip_nan: bool = False,
) -> Volume:
    """Remove normal moveout from CMP gathers, or with `inverse` put it back. The traces keep their order.

    Parameters
    ----------
    velocity : a number; a table `t0,vnmo[,eta]`, `t0,vslow,vfast,azimuth`, or of the eight parameters; or a grid
        (time, CMP) of velocities or (time, 3, CMP) of the squared slownesses that sfnmo3 reads. Tables are
        interpolated in time and between their locations.
    eta : one eta for all times, in place of the table's.
    stretch : mute where t / t0 - 1, the stretch of the wavelet, is above this; 0 mutes nothing.
    formula : "classic" (Alkhalifah and Tsvankin) or "generalized" (Fomel and Stovas), as in the scan that gave
        eta. The eight parameters always take the second.
    half : the offsets are half offsets.
    """
    layout = cmp_layout(gathers.axes, geometry, half, is_azimuthal(velocity))
    field, (runs, location) = moveout_field(velocity, layout, eta), layout.in_file_order()
    result = corrected(runs.whole(gathers, skip_nan), field.at(location), inverse, stretch, formula)
    return Volume(result.reshape(gathers.data.shape), gathers.axes)


def stack_gathers(gathers: Volume, *, geometry: Table | None = None) -> Volume:
    """The mean trace of each CMP gather, over the samples that are not muted. An empty bin is zero."""
    block = cmp_layout(gathers.axes, geometry).whole(gathers)
    return stacked(block, block.traces)
