"""The cores and the memory that a job may use."""

import contextlib
import functools
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from azaniso.data.errors import require

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count() -> int:
    """As NUMBA_NUM_THREADS or OMP_NUM_THREADS says, or else the cores that this process may run on."""
    for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        value = os.environ.get(variable, "").split(",")[0]
        if value.isdigit() and int(value) > 0:
            return int(value)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


_thread = threading.local()


@contextlib.contextmanager
def thread_pool() -> Iterator[Any]:
    """A thread for each core. Kernels release the GIL, so Python's threads suffice."""
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(thread_count(), initializer=lambda: setattr(_thread, "pooled", True))
    try:
        with _blas().limit(limits=1, user_api="blas"):
            yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def thread_map(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`work` on each item, on all cores unless the caller is already one of a pool."""
    items = list(items)
    if hasattr(_thread, "pooled"):
        return [work(item) for item in items]
    if len(items) < 2 or thread_count() == 1:
        with _blas().limit(limits=1, user_api="blas"):
            return [work(item) for item in items]
    with thread_pool() as pool:
        return list(pool.map(work, items))


def slices(count: int, most: int) -> list[slice]:
    """`count` items in runs of at most `most`, and in at least one run for each core."""
    per_core = math.ceil(count / thread_count())
    size = max(1, min(most, per_core))
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


def memory_limit() -> int:
    """The size in bytes past which a request is refused: the machine's memory, or a lower `ulimit -v`."""
    import resource

    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    return physical if cap == resource.RLIM_INFINITY else min(physical, cap)


def require_memory(size: float, what: str) -> None:
    """Refuse a request for `size` bytes that cannot be met, before the system kills the process for it."""
    limit = memory_limit()
    require(
        size <= limit, f"{what} would take {size / 1e9:.3g} GB, over the limit of {limit / 1e9:.3g} GB; ask for less"
    )
