"""Wave-equation migration velocity analysis: gradients of an image penalty, and its minimisation."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require, require_choice, require_positive, require_within, warn
from azaniso.data.volume import Volume
from azaniso.numerics.grids import Field
from azaniso.wemva import journal, penalty
from azaniso.wemva.oneway import NAMES, Settings, image_axes, line_axes, migration_of, samples_of
from azaniso.wemva.propagator import Propagator

_FIRST_STEP = {"vp0": 0.03, "eta": 0.05, "delta": 0.03}  # the largest change in the first trial; a fraction for vp0
_BOUNDS = {"eta": (-0.2, 1.0), "delta": (-0.2, 0.5)}
_VELOCITY_WITHIN = 1.4


@dataclass(frozen=True)
class Misfit:
    """A penalty on the image of some data, as a function of the model."""

    engine: Propagator
    spectra: Array
    kind: str
    guide: Array
    normalize: bool
    wanted: list[int]

    def value(self, model: Array) -> float:
        return penalty.objective_and_residual(
            replace(self.engine, model=model).migrate(self.spectra), self.kind, self.guide, self.normalize
        )[0]

    def with_gradient(self, model: Array) -> tuple[float, Array]:
        engine = replace(self.engine, model=model)
        objective, residual = penalty.objective_and_residual(
            engine.migrate(self.spectra), self.kind, self.guide, self.normalize
        )
        size = float(np.abs(residual).max()) or 1.0  # a float32 field could not hold it at its own scale
        return objective, 2 * size * engine.gradient(self.spectra, residual / size, self.wanted)

    def volume(self, values: Array, objective: float) -> Volume:
        axes = (
            self.engine.depth,
            self.engine.mesh.midpoint,
            *([Axis(len(values), label="Parameter")] if len(values) > 1 else []),
        )
        return Volume(values, axes, {"objective": objective})


def misfit_of(
    data: Volume,
    fields: Sequence[Field],
    parameters: Sequence[str] = ("eta",),
    kind: str | None = None,
    reference: Volume | None = None,
    normalize: bool = True,
    depth: Axis | None = None,
    lags: int | None = None,
    **settings: Any,
) -> Misfit:
    names = [parameters] if isinstance(parameters, str) else list(parameters)
    for name in names:
        require_choice("update", name, *NAMES)
    require(len(set(names)) == len(names) > 0, "update= must name each parameter once")
    require(settings.get("references", 2) > 1, "a gradient needs nref=2 or more")
    if reference is not None:
        own = line_axes(reference.axes, ("Depth", "Subsurface half-offset", "Midpoint"))
        depth, lags = depth or own[0], lags or own[1].n
    engine = migration_of(data.axes, fields, depth, lags or 33, Settings(**settings))
    kind = kind or ("dso" if reference is None else "match")
    guide = penalty.guide_of(kind, penalty.reference_samples(reference, image_axes(engine)), engine.lags)
    return Misfit(
        engine,
        engine.spectra(samples_of(data, settings.get("double", False))),
        kind,
        guide,
        normalize,
        [NAMES.index(name) for name in names],
    )


def wemva_gradient(
    data: Volume,
    vp0: Field,
    eta: Field = 0.0,
    delta: Field = 0.0,
    *,
    parameters: Sequence[str] = ("eta",),
    kind: str | None = None,
    reference: Volume | None = None,
    normalize: bool = True,
    depth: Axis | None = None,
    lags: int | None = None,
    **settings: Any,
) -> Volume:
    """The adjoint-state gradient of an image penalty on the (depth, x) grid, with the penalty as `header["objective"]`.

    Parameters
    ----------
    data, vp0, eta, delta, depth, lags, settings : as in `migrate_oneway`. The image takes the axes of `reference`.
    parameters : any of "vp0", "eta" and "delta"; several go on a third axis. The others are held fixed.
    kind, reference, normalize : as in `image_penalty`; by default "match" with a reference and "dso" without.
        The reference should be migrated with the same vp0 and settings. An update goes against the gradient.
    """
    misfit = misfit_of(data, (vp0, eta, delta), parameters, kind, reference, normalize, depth, lags, **settings)
    objective, gradient = misfit.with_gradient(misfit.engine.model)
    return misfit.volume(gradient, objective)


def _splines(axis: Axis, spacing: float) -> Array:
    """(sample, node) cubic B-splines. They sum to 1, so bounds on the nodes bound the model."""
    from scipy.interpolate import BSpline

    length = axis.last - axis.o
    if spacing >= 2 * length:
        return np.ones((axis.n, 1))
    if spacing <= axis.d:
        return np.eye(axis.n)
    cells = max(round(length / spacing), 1)
    return BSpline.design_matrix(np.linspace(0, cells, axis.n), np.arange(-3.0, cells + 4), 3).toarray()


def wemva_invert(
    data: Volume,
    vp0: Field,
    eta: Field = 0.0,
    delta: Field = 0.0,
    *,
    iterations: int = 10,
    smooth: tuple[float | None, float | None] = (None, None),
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Volume:
    """Update the model by L-BFGS on an image penalty. The result is like that of `wemva_gradient`, but is the model.

    Parameters
    ----------
    smooth : the spacing in depth and in x of the splines that make up the update; by default a third of the depth
        and a sixth of the line. Twice an axis's length or more keeps the update constant along it.
    bounds : by parameter; by default eta in -0.2..1, delta in -0.2..0.5, and vp0 within a factor 1.4 of its start.
    checkpoint : a file that keeps the progress. A run that is killed, or is given more iterations, goes on from it.
    options : those of `wemva_gradient`.
    """
    from scipy.optimize import minimize
    from tqdm import tqdm

    require_positive(niter=iterations)
    require_within(0, np.inf, smoothz=smooth[0], smoothx=smooth[1])
    misfit = misfit_of(data, (vp0, eta, delta), **options)
    engine, names, start = misfit.engine, [NAMES[p] for p in misfit.wanted], misfit.engine.model[misfit.wanted]
    down, along = (
        _splines(axis, (axis.last - axis.o) / parts if spacing is None else spacing)
        for axis, spacing, parts in zip((engine.depth, engine.mesh.midpoint), smooth, (3, 6), strict=True)
    )
    limits, unit = np.empty((2, len(names), 1, 1)), np.empty((len(names), 1, 1))
    for k, name in enumerate(names):
        usual = _BOUNDS.get(name, (start[k].min() / _VELOCITY_WITHIN, start[k].max() * _VELOCITY_WITHIN))
        limits[:, k, 0, 0] = [
            default if given is None else given
            for given, default in zip((bounds or {}).get(name, (None, None)), usual, strict=True)
        ]
        require(
            (0 if name == "vp0" else -0.5) < limits[0, k] <= start[k].min() and start[k].max() <= limits[1, k],
            f"the starting {name} must lie within its bounds",
        )
        unit[k] = _FIRST_STEP[name] * (start[k].mean() if name == "vp0" else 1)
    shape = (len(names), along.shape[1], down.shape[1])
    room = [
        np.broadcast_to(limit / unit, shape).ravel()
        for limit in (
            limits[0] - start.max(axis=(1, 2), keepdims=True),
            limits[1] - start.min(axis=(1, 2), keepdims=True),
        )
    ]

    def updated(nodes: Array) -> Array:
        return start + unit * (along @ nodes.reshape(shape) @ down.T)

    def evaluate(nodes: Array) -> tuple[float, Array]:
        model, wished = engine.model.copy(), updated(nodes)
        model[misfit.wanted] = np.clip(wished, *limits)
        objective, gradient = misfit.with_gradient(model)
        return objective, (
            unit * (along.T @ (gradient * np.isclose(model[misfit.wanted], wished, rtol=1e-9)) @ down)
        ).ravel()

    job = journal.fingerprint(
        misfit.spectra,
        misfit.guide,
        engine.model,
        down,
        along,
        limits,
        misfit.kind,
        misfit.normalize,
        names,
        engine.mesh,
        engine.depth,
        engine.references,
        engine.mirror,
        engine.taper,
    )
    remembered = journal.journalled(evaluate, checkpoint, job)
    first, slope = remembered(np.zeros(np.prod(shape)))
    scale = float(np.abs(slope).max()) or 1.0
    with tqdm(total=iterations, unit=" iterations", disable=not sys.stderr.isatty(), leave=False) as bar:
        result = minimize(
            lambda nodes: tuple(part / scale for part in remembered(nodes)),
            np.zeros(len(slope)),
            jac=True,
            method="L-BFGS-B",
            bounds=list(zip(*room, strict=True)),
            callback=lambda _: bar.update(),
            options={"maxiter": iterations, "maxls": 6, "ftol": 1e-7, "gtol": 1e-4},
        )
    objective = remembered(result.x)[0]
    if not objective < first:
        warn("no update lowers the penalty, so the model is the starting one")
    return misfit.volume(np.clip(updated(result.x), *limits), objective)
