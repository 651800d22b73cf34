"""Finished tasks, each in a file named by a hash of all that went into it, so that none can be stale."""

import contextlib
import hashlib
import os
import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from azaniso._package import library_digest
from azaniso.data.errors import require, warn
from azaniso.execution.tasks import Outcome

_HASH_BYTES = hashlib.sha256().digest_size
_NAME_LENGTH = 40  # hexadecimal digits of a task's hash, which no two tasks will share

# A function that starts a task, and gives another that waits for its outcome.
Start = Callable[[Any], Callable[[], Outcome]]


def _digest(*parts: Any) -> str:
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update), protocol=5)
    pickler.fast = True  # by value alone, not by which objects happen to be shared
    pickler.dump(parts)
    return digest.hexdigest()


class Checkpoint:
    """A folder of finished tasks. Each file is a hash of its contents, and then the pickled outcome."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = Path(folder)
        self._used: set[Path] = set()
        require(self._folder.is_dir() or not self._folder.exists(), f"checkpoint={folder} is a file; name a folder")

    def _stored(self, path: Path, wait: Callable[[], Outcome]) -> Outcome:
        outcome = wait()
        draft = path.with_suffix(".part")
        packed = pickle.dumps(outcome, protocol=5)
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(draft, "wb") as file:
            file.writelines([hashlib.sha256(packed).digest(), packed])
        draft.replace(path)
        return outcome

    def _loaded(self, path: Path, again: Callable[[], Callable[[], Outcome]]) -> Outcome:
        raw = memoryview(path.read_bytes())
        packed = raw[_HASH_BYTES:]
        if hashlib.sha256(packed).digest() != raw[:_HASH_BYTES]:  # as after a loss of power
            return self._stored(path, again())
        warn("went on from the checkpoint")
        return pickle.loads(packed)

    def remembering(self, work: Any, start: Start) -> Start:
        """`start`, but a task that is in the folder is read, and any other is put there when it is done."""
        job = _digest(library_digest(), work)

        def start_or_recall(item: Any) -> Callable[[], Outcome]:
            path = self._folder / f"{_digest(job, item)[:_NAME_LENGTH]}.task"
            self._used.add(path)
            if path.exists():
                return partial(self._loaded, path, partial(start, item))
            return partial(self._stored, path, start(item))

        return start_or_recall

    def clear(self) -> None:
        """Remove the tasks of this job, and the folder if nothing else is in it."""
        for path in self._used:
            path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            self._folder.rmdir()
