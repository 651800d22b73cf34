"""The one way that work is split: tasks run in order, on threads or on a cluster, and may be kept for a rerun."""

import contextlib
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from azaniso.data import errors
from azaniso.execution import machine
from azaniso.execution.progress import with_progress

if TYPE_CHECKING:
    from azaniso.execution.checkpoint import Checkpoint
    from azaniso.execution.cluster import Cluster

Item = TypeVar("Item")
Result = TypeVar("Result")
Outcome = tuple[Any, errors.Remarks]


@dataclass(frozen=True)
class _Setting:
    cluster: "Cluster | None" = None
    checkpoint: "Checkpoint | None" = None


_setting: ContextVar[_Setting | None] = ContextVar("tasks", default=None)


@contextlib.contextmanager
def running_on(scheduler: Any = None, checkpoint: str | os.PathLike[str] | None = None) -> Iterator[None]:
    """Inside this block, spread the tasks of migration, one-way modelling and WEMVA over a Dask cluster.

    Parameters
    ----------
    scheduler : its address, its scheduler file, or a cluster or client; None is this machine's threads.
    checkpoint : a folder that keeps finished tasks, so that the same work goes on from there after a kill.
        They are removed when the block ends without an error.
    """
    with contextlib.ExitStack() as stack:
        cluster = kept = None
        if checkpoint is not None:
            from azaniso.execution.checkpoint import Checkpoint

            kept = Checkpoint(checkpoint)
        if scheduler not in (None, "threads"):
            from azaniso.execution.cluster import connected

            cluster = stack.enter_context(connected(scheduler))
        stack.callback(_setting.reset, _setting.set(_Setting(cluster, kept)))
        yield
        if kept:
            kept.clear()


def leaves_process() -> bool:
    """Whether tasks are pickled, and so cannot lean on an open file."""
    return (_setting.get() or _Setting()) != _Setting()


def attempt(work: Callable[[Any], Any], item: Any) -> Outcome:
    with errors.collecting() as remarks:
        return work(item), remarks


@contextlib.contextmanager
def _starter(
    work: Callable[[Any], Any], cluster: "Cluster | None", threads: bool
) -> Iterator[tuple[Callable[[Any], Callable[[], Outcome]], int]]:
    """What starts a task and gives what waits for it, and how many may be under way."""
    if cluster:
        with cluster.starter(work) as start:
            yield start, 2 * cluster.size
    elif threads and machine.thread_count() > 1:
        with machine.thread_pool() as pool:
            yield (lambda item: pool.submit(attempt, work, item).result), 2 * machine.thread_count()
    else:
        yield (lambda item: partial(attempt, work, item)), 1


def task_map(
    work: Callable[[Item], Result], items: Iterable[Item], count: int, unit: str = "", threads: bool = True
) -> Iterator[Result]:
    """`work` on each of `count` items, in order. Without `threads` it is trusted to use all cores by itself.

    A `unit` names the tasks on a progress bar.
    """
    setting = _setting.get() or _Setting()

    def outcomes() -> Iterator[Outcome]:
        with _starter(work, setting.cluster, threads and count > 1) as (start, window):
            if setting.checkpoint:
                start = setting.checkpoint.remembering(work, start)
            pending: deque[Callable[[], Outcome]] = deque()
            for item in items:
                pending.append(start(item))
                del item
                if len(pending) >= window:
                    yield pending.popleft()()
            while pending:
                yield pending.popleft()()

    for result, remarks in with_progress(outcomes(), count if unit else 0, unit):
        errors.relay(remarks)
        yield result
        del result  # so that one block is freed before the next is made
