"""The evaluations of an inversion, kept in a file. The optimiser is deterministic, so replaying them resumes it."""

import hashlib
import os
from collections.abc import Callable

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError, require

VERSION = 1
Evaluation = Callable[[Array], tuple[float, Array]]


def fingerprint(*parts: object) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(np.ascontiguousarray(part).data if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()


def journalled(evaluate: Evaluation, path: str | os.PathLike[str] | None, job: str) -> Evaluation:
    """`evaluate`, which looks in the file first, and adds to it what it has to compute."""
    points: list[Array] = []
    results: list[Array] = []
    if path is not None and os.path.exists(path):
        try:
            with np.load(path) as stored:
                version, theirs, points, results = (
                    int(stored["version"]),
                    str(stored["job"]),
                    list(stored["points"]),
                    list(stored["results"]),
                )
        except Exception:  # any file at all may have been named
            raise AzanisoError(f"checkpoint={path} is not a checkpoint; name another file") from None
        require(
            version == VERSION and theirs == job,
            f"checkpoint={path} is of another job; remove it, or name another file",
        )

    def remembering(point: Array) -> tuple[float, Array]:
        for earlier, result in zip(points, results, strict=True):
            if np.allclose(earlier, point, rtol=0, atol=1e-12):
                return float(result[0]), result[1:]
        objective, gradient = evaluate(point)
        points.append(point.copy())
        results.append(np.append(objective, gradient))
        if path is not None:
            with open(f"{path}.part", "wb") as file:
                np.savez(file, version=VERSION, job=job, points=points, results=results)
            os.replace(f"{path}.part", path)
        return objective, gradient

    return remembering
