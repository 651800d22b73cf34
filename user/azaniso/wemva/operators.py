"""The linear operators, for PyLops."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from azaniso.data.axis import Array, Axis, shape_of
from azaniso.numerics.grids import Field
from azaniso.wemva.angles import slant_stack
from azaniso.wemva.oneway import Settings, image_axes, line_axes, migration_of


def _operator(
    forward: Callable[[Array], Array],
    adjoint: Callable[[Array], Array],
    model: tuple[int, ...],
    data: tuple[int, ...],
    dtype: Any,
) -> Any:
    import pylops

    class Operator(pylops.LinearOperator):
        def _matvec(self, x: Array) -> Array:
            return forward(x.reshape(model)).ravel().astype(dtype, copy=False)

        def _rmatvec(self, y: Array) -> Array:
            return adjoint(y.reshape(data)).ravel().astype(dtype, copy=False)

    return Operator(dtype=np.dtype(dtype), dims=model, dimsd=data)


def oneway_operator(
    data_axes: Sequence[Axis],
    vp0: Field,
    eta: Field = 0.0,
    delta: Field = 0.0,
    *,
    depth: Axis | None = None,
    lags: int = 1,
    dtype: Any = "float32",
    **settings: Any,
) -> Any:
    """A `pylops.LinearOperator` that models data on these axes from an extended image; its adjoint migrates.

    Images are (x, half-offset, depth) and data (midpoint, offset, time). The other keywords are those of
    `migrate_oneway`.
    """
    engine = migration_of(
        data_axes, (vp0, eta, delta), depth, lags, Settings(**settings, double=np.dtype(dtype) == np.float64)
    )
    data = (engine.mesh.midpoint.n, engine.offset.n, engine.time.n)
    return _operator(
        engine.model_data,
        lambda samples: engine.migrate(engine.spectra(samples)),
        shape_of(image_axes(engine)),
        data,
        dtype,
    )


def angle_operator(axes: Sequence[Axis], angle: Axis, dtype: Any = "float32") -> Any:
    """`offset_to_angle` as a `pylops.LinearOperator` on extended images with these axes."""
    depth, lags, midpoint = line_axes(axes, ("Depth", "Subsurface half-offset", "Midpoint"))
    return _operator(
        lambda image: slant_stack(image, depth, lags, angle),
        lambda gathers: slant_stack(gathers, depth, lags, angle, adjoint=True),
        (midpoint.n, lags.n, depth.n),
        (midpoint.n, angle.n, depth.n),
        dtype,
    )
