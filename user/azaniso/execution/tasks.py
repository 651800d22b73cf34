"""The one way that work is split: tasks run in order, on threads or on a cluster, and may be kept for a rerun."""

import contextlib
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from azaniso.data import errors
from azaniso.execution import machine
from azaniso.execution.progress import with_progress

if TYPE_CHECKING:
    from azaniso.execution.checkpoint import Checkpoint
    from azaniso.execution.cluster import Cluster

Item = TypeVar("Item")
Result = TypeVar("Result")

_TASKS_PER_THREAD = 2  # under way at once: one runs while the next is read, and memory stays bounded


class Outcome(NamedTuple):
    """What a task returned, and the warnings that it raised."""

    result: Any
    remarks: errors.Remarks


class _Runner(NamedTuple):
    start: Callable[[Any], Callable[[], Outcome]]  # starts a task, and gives the function that waits for it
    most_under_way: int


@dataclass(frozen=True)
class _Setting:
    cluster: "Cluster | None" = None
    checkpoint: "Checkpoint | None" = None


_setting: ContextVar[_Setting | None] = ContextVar("tasks", default=None)


@contextlib.contextmanager
def running_on(scheduler: Any = None, checkpoint: str | os.PathLike[str] | None = None) -> Iterator[None]:
    """Run the work inside a `with` block on a Dask cluster, or so that it can be resumed.

    This applies to every function that works in blocks of locations, and to migration, one-way modelling and WEMVA.
    The results are those of a run on one machine.

    Parameters
    ----------
    scheduler : str, path, Dask cluster or client, optional
        The address of a scheduler, or its scheduler file. By default the work runs on this machine's threads.
    checkpoint : str or path, optional
        A folder that keeps finished tasks, so that the same work goes on from there after it has been killed. They
        are removed when the block ends without an error.

    Returns
    -------
    context manager
        It gives no value.

    Examples
    --------
    >>> import os
    >>> earth, background = az.preset("table1"), az.preset("table1-background")
    >>> gathers = az.model_angle_gathers(earth, background)
    >>> with az.running_on(checkpoint="tasks"):
    ...     flat = az.flatten_gathers(gathers, background, earth)
    ...     print(len(os.listdir("tasks")), "finished task")
    1 finished task
    >>> os.path.exists("tasks")
    False
    """
    with contextlib.ExitStack() as stack:
        cluster = kept = None
        if checkpoint is not None:
            from azaniso.execution.checkpoint import Checkpoint

            kept = Checkpoint(checkpoint)
        if scheduler not in (None, "threads"):
            from azaniso.execution.cluster import connected

            cluster = stack.enter_context(connected(scheduler))
        token = _setting.set(_Setting(cluster, kept))
        stack.callback(_setting.reset, token)
        yield
        if kept:
            kept.clear()


def leaves_process() -> bool:
    """Whether tasks are pickled, and so cannot lean on an open file."""
    return (_setting.get() or _Setting()) != _Setting()


def attempt(work: Callable[[Any], Any], item: Any) -> Outcome:
    """Run one task, in whichever thread or process this is."""
    with errors.collecting() as remarks:
        return Outcome(work(item), remarks)


@contextlib.contextmanager
def _runner(work: Callable[[Any], Any], cluster: "Cluster | None", threads: bool) -> Iterator[_Runner]:
    if cluster:
        with cluster.starter(work) as start:
            yield _Runner(start, _TASKS_PER_THREAD * cluster.size)
    elif threads and machine.thread_count() > 1:
        with machine.thread_pool() as pool:
            yield _Runner(
                lambda item: pool.submit(attempt, work, item).result, _TASKS_PER_THREAD * machine.thread_count()
            )
    else:  # a task runs when it is waited for
        yield _Runner(lambda item: partial(attempt, work, item), 1)


def task_map(
    work: Callable[[Item], Result], items: Iterable[Item], count: int, unit: str = "", threads: bool = True
) -> Iterator[Result]:
    """`work` on each of `count` items, in order. Without `threads` it is trusted to use all cores by itself.

    A `unit` names the tasks on a progress bar.
    """
    setting = _setting.get() or _Setting()

    def outcomes() -> Iterator[Outcome]:
        with _runner(work, setting.cluster, threads and count > 1) as (start, most_under_way):
            if setting.checkpoint:
                start = setting.checkpoint.remembering(work, start)
            pending: deque[Callable[[], Outcome]] = deque()
            for item in items:
                pending.append(start(item))
                del item
                if len(pending) >= most_under_way:
                    yield pending.popleft()()
            while pending:
                yield pending.popleft()()

    for result, remarks in with_progress(outcomes(), count if unit else 0, unit):
        errors.relay(remarks)
        yield result
        del result  # so that one block is freed before the next is made
