"""The one progress bar."""

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")

_QUIET_SECONDS = 1  # a job that ends sooner needs no bar


@contextlib.contextmanager
def progress_bar(total: int, unit: str) -> Iterator[Callable[[], object]]:
    """Give a function to call after each of `total` steps. The bar shows only if stderr is a terminal."""
    if total < 2 or not sys.stderr.isatty():
        yield lambda: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=f" {unit}", delay=_QUIET_SECONDS, leave=False) as bar:
        yield bar.update


def with_progress(items: Iterable[Item], total: int, unit: str) -> Iterator[Item]:
    """The items, each of which is one step of a progress bar."""
    with progress_bar(total, unit) as advance:
        for item in items:
            yield item
            del item  # so that one block is freed before the next is made
            advance()
