"""Wave-equation migration velocity analysis (WEMVA): the gradient of an image penalty, and its minimisation."""

import os
from collections.abc import Sequence
from functools import partial

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require_positive, require_within, warn
from azaniso.data.volume import Volume
from azaniso.execution.progress import progress_bar
from azaniso.numerics.grids import Field
from azaniso.wemva import defaults
from azaniso.wemva.journal import Journal, job_digest
from azaniso.wemva.misfit import Misfit, misfit_of
from azaniso.wemva.planning import Settings, VtiFields
from azaniso.wemva.splines import Bounds, SplineUpdate, spline_update

_MOST_LINE_SEARCH_STEPS = 6  # Each costs a migration and a gradient.
_PENALTY_TOLERANCE = 1e-7  # A smaller relative gain is lost in the rounding of single precision.
_GRADIENT_TOLERANCE = 1e-4  # The search ends when the gradient has fallen to this share of the first.


def wemva_gradient(
    data: Volume,
    vp0: Field,
    eta: Field = 0.0,
    delta: Field = 0.0,
    *,
    parameters: Sequence[str] = (defaults.PARAMETER,),
    kind: str | None = None,
    reference: Volume | None = None,
    normalize: bool = defaults.NORMALIZE,
    depth: Axis | None = None,
    lags: int | None = None,
    band: tuple[float | None, float | None] = (None, None),
    frequency: float | None = None,
    references: int = defaults.REFERENCES,
    pad: float | None = None,
    periodic: bool = False,
    mirror: bool = False,
    taper: float = 0.0,
    double: bool = False,
) -> Volume:
    r"""The gradient of an image penalty by the migration model.

    Parameters
    ----------
    data : Volume
        One line, on axes of time, full offset and midpoint.
    vp0 : float, Volume or Table
        The vertical velocity, in units of length per second: a number, a grid on axes of depth and x, or a gridded
        model with a column of that name. A grid is interpolated linearly onto the image's.
    eta, delta : float, Volume or Table, default 0.0
        The anellipticity and Thomsen's delta, in any of the same forms.
    parameters : sequence of str, default ("eta",)
        Which of "vp0", "eta" and "delta" to differentiate by. The others are held fixed.
    kind : {"dso", "image", "match"}, optional
        The penalty, as in `image_penalty`. By default it is "match" with a `reference`, and "dso" without.
    reference : Volume, optional
        The extended image at the other azimuth. Migrate it with the same vp0 and the same settings.
    normalize : bool, default True
        Divide the "dso" and "image" penalties by the energy of the image.
    depth : Axis, optional
        The depths of the image, from 0. By default they are those of `reference`, or else of a gridded `vp0`.
    lags : int, optional
        The number of subsurface half-offsets. By default it is that of `reference`, or else 33.
    band : tuple of two floats or None, default (None, None)
        The lowest and the highest frequency, in Hz. `migrate_oneway` says more of this and of the next six.
    frequency : float, optional
        Filter with a Ricker wavelet of this peak frequency, in Hz.
    references : int, default 8
        The most reference media for each parameter that varies along a depth. It must be 2 or more.
    pad : float, optional
        The width of the absorbing edges, in the unit of length.
    periodic : bool, default False
        Let the line wrap round instead of absorbing at its ends.
    mirror : bool, default False
        Add each trace at the opposite offset too, for one-sided data.
    taper : float, default 0.0
        The outer fraction of the offsets to fade.
    double : bool, default False
        Keep the wavefields in double precision, as a comparison with finite differences needs.

    Returns
    -------
    Volume
        The derivative of the penalty by each parameter at each node, on axes of depth and x. Several parameters lie
        along a third axis. An update goes against it. The penalty itself is ``header["objective"]``.

    See Also
    --------
    wemva_invert : Follow the gradient to a new model.

    Notes
    -----
    With :math:`I(m)` the extended image in the model :math:`m`, and :math:`R` the residual image of `image_penalty`,

    .. math::

        \nabla_m J = 2 \left( \frac{\partial I}{\partial m} \right)^T R.

    It is computed by the adjoint state: the residual is continued upward, and correlated at each depth with the
    wavefield that went down. It is exact for the discrete operator.

    References
    ----------
    Li, Y., "Image-guided WEMVA for azimuthal anisotropy".

    Examples
    --------
    Eta is 0.1 along one line and 0.3 across it. Starting from 0.1, the gradient is negative, so eta must rise.

    >>> depth = az.Axis(40, 0, 12.5)
    >>> reflector = az.Volume(1.0 * (depth.values == 400), (depth,))
    >>> time, offset = az.Axis(250, 0, 0.004), az.Axis(41, -1000, 50.0)
    >>> along = az.model_oneway(reflector, 2000, eta=0.1, time=time, offset=offset, frequency=15)
    >>> across = az.model_oneway(reflector, 2000, eta=0.3, time=time, offset=offset, frequency=15)
    >>> reference = az.migrate_oneway(along, 2000, eta=0.1, depth=depth, lags=17, taper=0.3)
    >>> gradient = az.wemva_gradient(across, 2000, eta=0.1, reference=reference, taper=0.3)
    >>> print(np.sign(gradient.data.sum()))
    -1.0
    """
    settings = Settings(
        band=band,
        frequency=frequency,
        references=references,
        pad=pad,
        periodic=periodic,
        mirror=mirror,
        taper=taper,
        double=double,
    )
    misfit = misfit_of(
        data,
        VtiFields(vp0, eta, delta),
        parameters=parameters,
        kind=kind,
        reference=reference,
        normalize=normalize,
        depth=depth,
        lags=lags,
        settings=settings,
    )
    objective, gradient = misfit.with_gradient(misfit.starting_model)
    return misfit.as_volume(gradient, objective)


def wemva_invert(
    data: Volume,
    vp0: Field,
    eta: Field = 0.0,
    delta: Field = 0.0,
    *,
    iterations: int = defaults.ITERATIONS,
    smooth: tuple[float | None, float | None] = (None, None),
    bounds: Bounds | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    parameters: Sequence[str] = (defaults.PARAMETER,),
    kind: str | None = None,
    reference: Volume | None = None,
    normalize: bool = defaults.NORMALIZE,
    depth: Axis | None = None,
    lags: int | None = None,
    band: tuple[float | None, float | None] = (None, None),
    frequency: float | None = None,
    references: int = defaults.REFERENCES,
    pad: float | None = None,
    periodic: bool = False,
    mirror: bool = False,
    taper: float = 0.0,
    double: bool = False,
) -> Volume:
    r"""Update a migration model so as to lower an image penalty.

    Parameters
    ----------
    data : Volume
        One line, on axes of time, full offset and midpoint.
    vp0 : float, Volume or Table
        The starting velocity, in units of length per second: a number, a grid on axes of depth and x, or a gridded
        model with a column of that name. A grid is interpolated linearly onto the image's.
    eta, delta : float, Volume or Table, default 0.0
        The anellipticity and Thomsen's delta, in any of the same forms.
    iterations : int, default 10
        The most iterations of L-BFGS.
    smooth : tuple of two floats or None, default (None, None)
        The spacing in depth and in x of the splines that make up the update, in the unit of length. None is a third
        of the depth, or a sixth of the line. Twice an axis's length or more keeps the update constant along it.
    bounds : mapping from str to (float or None, float or None), optional
        The least and the greatest value of a parameter, by its name. By default eta lies between -0.2 and 1, delta
        between -0.2 and 0.5, and vp0 within a factor of 1.4 of its starting range.
    checkpoint : str or path, optional
        A file that keeps the progress. A run that is killed, or is given more iterations, goes on from it.
    parameters : sequence of str, default ("eta",)
        Which of "vp0", "eta" and "delta" to update. The others are held fixed.
    kind : {"dso", "image", "match"}, optional
        The penalty, as in `image_penalty`. By default it is "match" with a `reference`, and "dso" without.
    reference : Volume, optional
        The extended image at the other azimuth. Migrate it with the same vp0 and the same settings.
    normalize : bool, default True
        Divide the "dso" and "image" penalties by the energy of the image.
    depth : Axis, optional
        The depths of the image, from 0. By default they are those of `reference`, or else of a gridded `vp0`.
    lags : int, optional
        The number of subsurface half-offsets. By default it is that of `reference`, or else 33.
    band : tuple of two floats or None, default (None, None)
        The lowest and the highest frequency, in Hz. `migrate_oneway` says more of this and of the next six.
    frequency : float, optional
        Filter with a Ricker wavelet of this peak frequency, in Hz.
    references : int, default 8
        The most reference media for each parameter that varies along a depth. It must be 2 or more.
    pad : float, optional
        The width of the absorbing edges, in the unit of length.
    periodic : bool, default False
        Let the line wrap round instead of absorbing at its ends.
    mirror : bool, default False
        Add each trace at the opposite offset too, for one-sided data.
    taper : float, default 0.0
        The outer fraction of the offsets to fade.
    double : bool, default False
        Keep the wavefields in double precision, as a comparison with finite differences needs.

    Returns
    -------
    Volume
        The updated parameter, on axes of depth and x. Several lie along a third axis, in the order of `parameters`.
        The final penalty is ``header["objective"]``. If no update lowers it, a warning says so.

    Notes
    -----
    The model is the starting one plus cubic B-splines in depth and x,

    .. math::

        m(z, x) = m_0(z, x) + \sum_{i, j} c_{ij} B_i(z) B_j(x).

    L-BFGS-B finds the coefficients :math:`c_{ij}` within the bounds, with the gradients of `wemva_gradient`.

    References
    ----------
    Li, Y., "Image-guided WEMVA for azimuthal anisotropy".

    Examples
    --------
    Eta is 0.1 along one line and 0.3 across it. The image along the first guides a constant update of the second.

    >>> depth = az.Axis(40, 0, 12.5)
    >>> reflector = az.Volume(1.0 * (depth.values == 400), (depth,))
    >>> time, offset = az.Axis(250, 0, 0.004), az.Axis(41, -1000, 50.0)
    >>> along = az.model_oneway(reflector, 2000, eta=0.1, time=time, offset=offset, frequency=15)
    >>> across = az.model_oneway(reflector, 2000, eta=0.3, time=time, offset=offset, frequency=15)
    >>> reference = az.migrate_oneway(along, 2000, eta=0.1, depth=depth, lags=17, taper=0.3)
    >>> eta = az.wemva_invert(across, 2000, eta=0.1, reference=reference, taper=0.3, smooth=(1e9, 1e9))
    >>> print(f"{eta.data.mean():.1f}")
    0.3
    """
    depth_spacing, x_spacing = smooth
    require_positive(iterations=iterations)
    require_within(0, np.inf, **{"smooth[0]": depth_spacing, "smooth[1]": x_spacing})
    settings = Settings(
        band=band,
        frequency=frequency,
        references=references,
        pad=pad,
        periodic=periodic,
        mirror=mirror,
        taper=taper,
        double=double,
    )
    misfit = misfit_of(
        data,
        VtiFields(vp0, eta, delta),
        parameters=parameters,
        kind=kind,
        reference=reference,
        normalize=normalize,
        depth=depth,
        lags=lags,
        settings=settings,
    )
    update = spline_update(misfit, depth_spacing, x_spacing, bounds or {})
    journal = Journal(partial(_evaluate, misfit, update), checkpoint, job_digest(misfit, update))

    starting_objective, _ = journal.evaluate(np.zeros(update.size))
    coefficients = _minimise(journal, update, iterations)
    objective, _ = journal.evaluate(coefficients)
    if not objective < starting_objective:
        warn("no update lowers the penalty, so the model is the starting one")
    return misfit.as_volume(update.bounded_values(coefficients), objective)


def _evaluate(misfit: Misfit, update: SplineUpdate, coefficients: Array) -> tuple[float, Array]:
    """The penalty of the model that has these spline coefficients, and its gradient by them."""
    model = misfit.starting_model.copy()
    model[misfit.wanted] = update.bounded_values(coefficients)
    objective, gradient = misfit.with_gradient(model)
    return objective, update.gradient_by_coefficients(coefficients, gradient)


def _minimise(journal: Journal, update: SplineUpdate, iterations: int) -> Array:
    """The spline coefficients that L-BFGS-B reaches from zero."""
    from scipy.optimize import minimize

    # The first trial of L-BFGS-B is the gradient itself. This scale makes its largest term 1, which is one first step.
    start = np.zeros(update.size)
    _, first_gradient = journal.evaluate(start)
    scale = float(np.abs(first_gradient).max()) or 1.0

    def scaled(coefficients: Array) -> tuple[float, Array]:
        objective, gradient = journal.evaluate(coefficients)
        return objective / scale, gradient / scale

    options = {
        "maxiter": iterations,
        "maxls": _MOST_LINE_SEARCH_STEPS,
        "ftol": _PENALTY_TOLERANCE,
        "gtol": _GRADIENT_TOLERANCE,
    }
    with progress_bar(iterations, "iterations") as advance:
        result = minimize(
            scaled,
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=update.coefficient_bounds(),
            callback=lambda _: advance(),
            options=options,
        )
    return result.x
