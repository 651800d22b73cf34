"""The checkpoint of an inversion: every evaluation of the penalty, kept in a file.

The optimiser is deterministic, so a run that starts again asks for the same points, and finds them here until it has
caught up. The file is a NumPy archive of `version`, `job` (a digest of the inputs), `points` (evaluation, coefficient),
and `results`, each row of which is the penalty followed by its gradient.
"""

import hashlib
import os
from collections.abc import Callable

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import AzanisoError, require
from azaniso.wemva.mesh import Mesh
from azaniso.wemva.misfit import Misfit
from azaniso.wemva.splines import SplineUpdate

VERSION = 1
_SAME_POINT = 1e-12  # Coefficients are of order 1, so points that are this close differ only by rounding.

# From spline coefficients to the penalty and its gradient.
Evaluation = Callable[[Array], tuple[float, Array]]


def _axis_text(axis: Axis) -> str:
    return f"Axis(n={axis.n!r}, o={axis.o!r}, d={axis.d!r}, label={axis.label!r}, unit={axis.unit!r})"


def mesh_text(mesh: Mesh) -> str:
    """The mesh as version 1 words it. This is spelt out so that the classes can change while the digest does not."""
    reach = (mesh.first_offset, mesh.last_offset)
    return (
        f"Mesh(midpoint={_axis_text(mesh.midpoint)}, step={mesh.step!r}, reach={reach!r}, pad={mesh.pad!r}, "
        f"periodic={mesh.periodic!r}, largest_k={mesh.largest_k!r})"
    )


def job_digest(misfit: Misfit, update: SplineUpdate) -> str:
    """A hash of all that the evaluations depend on.

    Its parts, their order and their wording belong to the file format. Change any, and stored checkpoints are refused.
    """
    propagator = misfit.propagator
    arrays = [
        misfit.spectra,
        misfit.criterion.guide,
        misfit.starting_model,
        update.in_depth,
        update.in_x,
        update.lower,
        update.upper,
    ]
    texts = [
        repr(misfit.criterion.kind),
        repr(misfit.criterion.normalize),
        repr(misfit.wanted_names),
        mesh_text(propagator.mesh),
        _axis_text(propagator.image_axes.depth),
        repr(propagator.references),
        repr(propagator.spread.mirror),
        repr(propagator.spread.taper),
    ]
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    for text in texts:
        digest.update(text.encode())
    return digest.hexdigest()


class Journal:
    """Remembers evaluations, and with a `path` keeps them there for the `job` with that digest."""

    def __init__(self, compute: Evaluation, path: str | os.PathLike[str] | None, job: str) -> None:
        self._compute = compute
        self._path = path
        self._job = job
        self._points: list[Array] = []
        self._results: list[Array] = []
        if path is not None and os.path.exists(path):
            self._load(path)

    def evaluate(self, point: Array) -> tuple[float, Array]:
        """The penalty and its gradient, which are computed only if the point is new."""
        for earlier, result in zip(self._points, self._results, strict=True):
            if np.allclose(earlier, point, rtol=0, atol=_SAME_POINT):
                return float(result[0]), result[1:]
        objective, gradient = self._compute(point)
        self._points.append(point.copy())
        self._results.append(np.append(objective, gradient))
        if self._path is not None:
            self._save(self._path)
        return objective, gradient

    def _load(self, path: str | os.PathLike[str]) -> None:
        try:
            with np.load(path) as stored:
                version = int(stored["version"])
                job = str(stored["job"])
                self._points = list(stored["points"])
                self._results = list(stored["results"])
        except Exception:  # Any file at all may have been named.
            raise AzanisoError(f"checkpoint={path} is not a checkpoint; name another file") from None
        require(
            version == VERSION and job == self._job,
            f"checkpoint={path} is of another job; remove it, or name another file",
        )

    def _save(self, path: str | os.PathLike[str]) -> None:
        """Write under another name first, so that a kill cannot leave half a file."""
        draft = f"{path}.part"
        with open(draft, "wb") as file:
            np.savez(file, version=VERSION, job=self._job, points=self._points, results=self._results)
        os.replace(draft, path)
