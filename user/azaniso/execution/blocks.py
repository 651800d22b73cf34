"""Work on a survey in blocks of locations, so that memory does not grow with its size."""

import pickle
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, Self

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.streams import InMemory, Sink, Source
from azaniso.execution.machine import thread_count
from azaniso.execution.tasks import leaves_process, task_map

_BLOCK_SAMPLES = 1 << 23  # 32 MB of floats: long enough to pay for a task, and small enough for one on each core
_BLOCK_LOCATIONS = 1 << 12  # of tiny gathers, whose working arrays are far larger than they are


class Blocks(Protocol):
    """Whatever can be read in blocks. A span is the numbers of the locations in one block."""

    def spans(self, cost: int = 0) -> list[range]:
        """`cost` is the number of samples that the work holds for one location, if that is more than its gather."""

    def reader(self, span: range) -> Callable[[], Any]:
        """A function that gives the block. Spans are asked for in order."""


class PerLocation(Protocol):
    """An argument of the work that differs from place to place, such as horizons or a velocity model."""

    def for_span(self, span: range) -> Any:
        """Its part for one block."""


def even_spans(total: int, cost: int, multiple: int = 0) -> list[range]:
    """Blocks that fit in memory, each of a `multiple` of locations: by default, one for each core."""
    multiple = multiple or thread_count()
    most = min(_BLOCK_SAMPLES // cost, _BLOCK_LOCATIONS)
    size = max(1, most // multiple) * multiple
    return [range(first, min(first + size, total)) for first in range(0, total, size)]


def stays_in_memory(source: Source, output: Sink | None) -> bool:
    """Whether a survey is in memory, and is worked here into a result that stays there.

    Small blocks then save memory only if the work needs much of its own, and joining their results costs a copy.
    """
    return isinstance(source, InMemory) and output is None and not leaves_process()


@dataclass(frozen=True)
class _Task:
    read_block: Callable[[], Any]
    arguments: dict[str, Any]


def _run_task(work: Callable[..., Any], task: _Task) -> Any:
    return work(task.read_block(), **task.arguments)


def _part_of(argument: PerLocation | Array, span: range) -> Any:
    if isinstance(argument, np.ndarray):
        return argument[span.start : span.stop]
    return argument.for_span(span)


def map_blocks(
    work: Callable[..., Any],
    survey: Blocks,
    per_location: Mapping[str, PerLocation | Array] | None = None,
    *,
    cost: int = 0,
    threads: bool = False,
    whole: bool = False,
) -> Iterator[Any]:
    """The result of `work(block, **arguments)` for each block in turn, here or on the cluster of `running_on`.

    Parameters
    ----------
    work : callable
        It must be possible to pickle it: a function of a module, or a `partial` of one.
    survey : Blocks
        What is read in blocks.
    per_location : mapping, optional
        The arguments of which each block gets its own part. An array has one entry for each location.
        An argument that takes much memory says so in an attribute `cost`.
    cost : int
        The number of samples that the work holds for one location, if that is more than its gather.
    threads : bool
        Give each core a block of its own. Without it the work is trusted to use all cores by itself.
    whole : bool
        Make one block of the whole survey: see `stays_in_memory`.
    """
    arguments = per_location or {}
    costs = [getattr(argument, "cost", 0) for argument in arguments.values()]
    spans = survey.spans(max([cost, *costs]))
    if whole:
        spans = [range(spans[-1].stop)]
    tasks = (
        _Task(survey.reader(span), {name: _part_of(argument, span) for name, argument in arguments.items()})
        for span in spans
    )
    return task_map(partial(_run_task, work), tasks, len(spans), "blocks", threads)


class Spool:
    """Results that wait until all are known, and can then be read any number of times.

    They wait on disk if they are bound for a file, and in memory if not.
    """

    def __init__(self, destination: Sink) -> None:
        self._file = destination.scratch_file()
        self._count = 0

    def append(self, result: Any) -> None:
        pickle.dump(result, self._file)
        self._count += 1

    def __iter__(self) -> Iterator[Any]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()
