"""The traces of a survey in blocks: as CMP gathers of any layout for `map_blocks`, or just as they come."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from azaniso.data.axis import Array, Axis
from azaniso.data.streams import Source
from azaniso.data.volume import Volume
from azaniso.execution.blocks import even_spans
from azaniso.execution.progress import with_progress
from azaniso.survey.cmps import CmpLayout, Cmps, with_traces
from azaniso.survey.streaming import Survey


@dataclass(frozen=True)
class CmpSurvey:
    """The traces of a source, in the gathers that `layout` finds among them. Each block is a `Cmps`."""

    source: Source
    layout: CmpLayout
    skip_nan: bool
    multiple: int = 0  # of locations in a block; by default, the number of cores

    @property
    def locations(self) -> tuple[Axis, ...]:
        return self.layout.places.axes

    def spans(self, cost: int = 0) -> list[range]:
        if not self.layout.is_sorted:
            self.source.allow_any_order()
        largest_gather = self.layout.most_traces * self.layout.time.n
        return even_spans(self.layout.places.count, max(cost, largest_gather), self.multiple)

    def reader(self, span: range) -> Callable[[], Cmps]:
        numbers = self.layout.trace_numbers(span)
        read_traces = self.source.reader(numbers, rank=1)
        return partial(_read_block, self.layout.frame(span), numbers, self.skip_nan, read_traces)


def _read_block(frame: Cmps, numbers: Array, skip_nan: bool, read_traces: Callable[[], Volume]) -> Cmps:
    return with_traces(frame, numbers, skip_nan, read_traces().data)


def trace_blocks(survey: Survey) -> Iterator[Array]:
    """The (trace, sample) blocks of a survey whose gathers are single traces, with a progress bar."""
    for block in with_progress(survey.blocks(), len(survey.spans()), "blocks"):
        yield block.data
