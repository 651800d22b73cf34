"""A few gathers of a survey, read ahead of the pass over all of them."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from azaniso.data.axis import Array
from azaniso.io.rsf.input import Input
from azaniso.io.survey import Content, Survey, same


@dataclass(frozen=True)
class _Sample(Survey):
    numbers: Array

    def spans(self, cost: int = 0) -> list[range]:
        return [range(number, number + 1) for number in self.numbers]

    def reader(self, span: range) -> Callable[[], Content]:
        self.skip_to(span.start)
        return partial(same, self.read(span))


@contextlib.contextmanager
def sampled(gathers: Survey, numbers: Array) -> Iterator[Survey]:
    """For `map_blocks`: the gathers at these rising locations, each a block. A pipe is copied to a scratch file."""
    assert isinstance(gathers.source, Input)
    gathers.source._keep()
    yield _Sample(gathers.source, gathers.rank, numbers)
    gathers.source._rewind()
