"""One-way modelling and the slant stack as PyLops operators, for least-squares solvers and dot tests."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from azaniso.data.axis import Array, Axis, shape_of
from azaniso.numerics.grids import Field
from azaniso.wemva import defaults
from azaniso.wemva.angles import slant_stack
from azaniso.wemva.line import image_axes_of
from azaniso.wemva.planning import Settings, VtiFields, plan_migration


def _operator(
    *,
    forward: Callable[[Array], Array],
    adjoint: Callable[[Array], Array],
    model_shape: tuple[int, ...],
    data_shape: tuple[int, ...],
    dtype: Any,
) -> Any:
    """A pair of functions on shaped arrays, as an operator on vectors."""
    import pylops  # late, because it is slow to import

    class Operator(pylops.LinearOperator):
        def _matvec(self, x: Array) -> Array:
            return forward(x.reshape(model_shape)).ravel().astype(dtype, copy=False)

        def _rmatvec(self, y: Array) -> Array:
            return adjoint(y.reshape(data_shape)).ravel().astype(dtype, copy=False)

    return Operator(dtype=np.dtype(dtype), dims=model_shape, dimsd=data_shape)


def oneway_operator(
    data_axes: Sequence[Axis],
    vp0: Field,
    eta: Field = 0.0,
    delta: Field = 0.0,
    *,
    depth: Axis | None = None,
    lags: int = defaults.LAGS,
    dtype: Any = "float32",
    band: tuple[float | None, float | None] = (None, None),
    frequency: float | None = None,
    references: int = defaults.REFERENCES,
    pad: float | None = None,
    periodic: bool = False,
    mirror: bool = False,
    taper: float = 0.0,
) -> Any:
    r"""One-way modelling as a linear operator, whose adjoint is migration.

    Parameters
    ----------
    data_axes : sequence of Axis
        The time, full offset and midpoint of the data.
    vp0 : float, Volume or Table
        The vertical velocity, in units of length per second: a number, a grid on axes of depth and x, or a gridded
        model with a column of that name. A grid is interpolated linearly onto the image's.
    eta, delta : float, Volume or Table, default 0.0
        The anellipticity and Thomsen's delta, in any of the same forms.
    depth : Axis, optional
        The depths of the image, which must start at 0. By default they are those of a gridded `vp0`.
    lags : int, default 1
        The number of subsurface half-offsets. They lie about 0, at half the step of the data's offsets.
    dtype : str or numpy.dtype, default "float32"
        The type of the results. With "float64" the wavefields are in double precision too.
    band : tuple of two floats or None, default (None, None)
        The lowest and the highest frequency, in Hz. `migrate_oneway` says more of this and of the next six.
    frequency : float, optional
        Filter with a Ricker wavelet of this peak frequency, in Hz.
    references : int, default 8
        The most reference media for each parameter that varies along a depth.
    pad : float, optional
        The width of the absorbing edges, in the unit of length.
    periodic : bool, default False
        Let the line wrap round instead of absorbing at its ends.
    mirror : bool, default False
        Add each trace at the opposite offset too, for one-sided data.
    taper : float, default 0.0
        The outer fraction of the offsets to fade.

    Returns
    -------
    pylops.LinearOperator
        It takes an extended image of shape (x, subsurface half-offset, depth) to data of shape (midpoint, offset,
        time).

    Notes
    -----
    The operator :math:`L` is that of `model_oneway`, and :math:`L^T` is that of `migrate_oneway`. Minimising
    :math:`\| L m - d \|^2` over the image :math:`m` is least-squares migration.

    Examples
    --------
    >>> from pylops.utils import dottest
    >>> axes = (az.Axis(90, 0, 0.008), az.Axis(9, -160, 40.0), az.Axis(12, 0, 40.0))
    >>> operator = az.oneway_operator(axes, 2000, eta=0.1, depth=az.Axis(24, 0, 20.0), lags=5, dtype="float64")
    >>> print(operator.dims, operator.dimsd, dottest(operator, rtol=1e-8))
    (12, 5, 24) (12, 9, 90) True
    """
    settings = Settings(
        band=band,
        frequency=frequency,
        references=references,
        pad=pad,
        periodic=periodic,
        mirror=mirror,
        taper=taper,
        double=np.dtype(dtype) == np.float64,
    )
    propagator = plan_migration(data_axes, VtiFields(vp0, eta, delta), depth, lags, settings)
    return _operator(
        forward=propagator.model_data,
        adjoint=lambda data: propagator.migrate(propagator.spectra(data)),
        model_shape=shape_of(propagator.image_axes),
        data_shape=shape_of(propagator.data_axes),
        dtype=dtype,
    )


def angle_operator(axes: Sequence[Axis], angle: Axis, dtype: Any = "float32") -> Any:
    r"""The slant stack from subsurface offsets to angles, as a linear operator.

    Parameters
    ----------
    axes : sequence of Axis
        The depth, subsurface half-offset and x of the extended image.
    angle : Axis
        The reflection angles, in degrees, within 80 of the vertical.
    dtype : str or numpy.dtype, default "float32"
        The type of the results.

    Returns
    -------
    pylops.LinearOperator
        It takes an extended image of shape (x, subsurface half-offset, depth) to angle gathers of shape (x, angle,
        depth).

    Notes
    -----
    This is the sum of `offset_to_angle`, along the lines :math:`z + h \tan\theta`. Its adjoint spreads each sample of
    an angle gather along its line.

    Examples
    --------
    >>> from pylops.utils import dottest
    >>> axes = (az.Axis(24, 0, 20.0), az.Axis(9, -80, 20.0), az.Axis(12, 0, 40.0))
    >>> operator = az.angle_operator(axes, az.Axis(11, -50, 10.0), "float64")
    >>> print(operator.dims, operator.dimsd, dottest(operator, rtol=1e-8))
    (12, 9, 24) (12, 11, 24) True
    """
    depth, lags, midpoint = image_axes_of(axes)
    stack = partial(slant_stack, depth=depth, lags=lags, angle=angle)
    return _operator(
        forward=stack,
        adjoint=partial(stack, adjoint=True),
        model_shape=(midpoint.n, lags.n, depth.n),
        data_shape=(midpoint.n, angle.n, depth.n),
        dtype=dtype,
    )
