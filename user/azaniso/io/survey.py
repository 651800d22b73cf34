"""A survey worked through in blocks of locations, so that memory does not grow with its size."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from azaniso.data import columns, units
from azaniso.data.axis import Array, Axis, block_axis, count_of, padded, shape_of
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import thread_count
from azaniso.execution.tasks import task_map
from azaniso.io import files
from azaniso.io.rsf import datapath, table_format
from azaniso.io.rsf.input import Input
from azaniso.io.rsf.output import Output
from azaniso.survey.locations import location_columns, location_index, take_locations
from azaniso.survey.places import Places

_BLOCK_SAMPLES = 1 << 23
_BLOCK_LOCATIONS = 1 << 12

Content = Volume | Table
RankOf = Callable[[Sequence[Axis], bool], int | None]


class Blocks(Protocol):
    """Whatever can be read in blocks of locations."""

    @property
    def locations(self) -> tuple[Axis, ...]: ...
    def spans(self, cost: int = 0) -> list[range]: ...
    def reader(self, span: range) -> Callable[[], Any]: ...


def even_spans(total: int, cost: int, multiple: int = 0) -> list[range]:
    """Blocks that fit in memory, of a `multiple` of locations: by default, one for each core."""
    multiple = multiple or thread_count()
    size = max(1, min(_BLOCK_SAMPLES // cost, _BLOCK_LOCATIONS) // multiple) * multiple
    return [range(first, min(first + size, total)) for first in range(0, total, size)]


@dataclass(frozen=True)
class Survey:
    """A file or a table whose first `rank` axes make one gather, and whose other axes are locations."""

    source: Input | Table
    rank: int

    @property
    def _axes(self) -> tuple[Axis, ...]:
        if isinstance(self.source, Table):
            return self.source.axes
        return padded(files.all_axes(self.source)[int(table_format.is_table(self.source)) :], self.rank)

    @property
    def gather_axes(self) -> tuple[Axis, ...]:
        return self._axes[: self.rank]

    @property
    def locations(self) -> tuple[Axis, ...]:
        return self._axes[self.rank :]

    @property
    def gather_size(self) -> int:
        return count_of(self.gather_axes)

    def preview(self) -> Iterator[Any]:
        """All blocks, leaving the source to be read again."""
        assert isinstance(self.source, Input)
        self.source._keep()
        yield from map(self.read, self.spans())
        self.source._rewind()

    def places(self) -> Places:
        """Where the gathers are. A table that lists its locations has their coordinates in columns."""
        if isinstance(self.source, Table):
            unit = self.source.unit
            blocks: Iterable[Table] = [self.source]
        elif table_format.is_table(self.source):
            unit = table_format.length_unit(self.source)
            has_coordinates = set(table_format.field_names(self.source)) & set(columns.LOCATION_COLUMNS)
            blocks = self.preview() if has_coordinates else []
        else:
            depth = self.gather_axes[0]
            return Places(self.locations, unit=units.standard(depth.unit) if units.is_length(depth.unit) else "")
        parts = [
            {name: values[:, 0].copy() for name, values in location_columns(block, self.rank).items()}
            for block in blocks
        ]
        names = parts[0] if parts else ()
        return Places(self.locations, {name: np.concatenate([part[name] for part in parts]) for name in names}, unit)

    def spans(self, cost: int = 0) -> list[range]:
        """The locations of each block. `cost` is the samples held for one location, if more than its gather."""
        return even_spans(count_of(self.locations), max(cost, self.gather_size))

    def read(self, span: range) -> Content:
        """The next block, with its locations along one axis."""
        if isinstance(self.source, Table):
            return take_locations(self.source, slice(span.start, span.stop), [block_axis(span)], self.rank)
        return self._decoder(span)(self.source.read(shape=self.source.size() // count_of(self.locations) * len(span)))

    def skip_to(self, location: int) -> None:
        """Pass over the gathers of a file up to this one, which must not have been read yet."""
        assert isinstance(self.source, Input)
        self.source.skip(self.source.size() // count_of(self.locations) * location - self.source._position)

    def _decoder(self, span: range) -> Callable[[Array], Content]:
        assert isinstance(self.source, Input)
        axes = (*self.gather_axes, block_axis(span))
        if table_format.is_table(self.source):
            return partial(_table, table_format.field_names(self.source), axes, table_format.length_unit(self.source))
        return partial(_volume, axes, files.header_of(self.source))

    def reader(self, span: range) -> Callable[[], Content]:
        if isinstance(self.source, Table) or not self.source._shared_path():
            return partial(same, self.read(span))
        traces = replace(self.source._stored(), length=self.source.size() // count_of(self.locations))
        return partial(read_later, self._decoder(span), traces, np.arange(span.start, span.stop))


def _volume(axes: tuple[Axis, ...], header: Mapping[str, float], samples: Array) -> Volume:
    return Volume(samples.reshape(shape_of(axes)), axes, header)


def _table(names: Sequence[str], axes: tuple[Axis, ...], unit: str, samples: Array) -> Table:
    return table_format.decode(samples.reshape(*shape_of(axes), len(names)), names, axes, unit)


def same(block: Any) -> Any:
    return block


def read_later(decode: Callable[[Array], Any], traces: Callable[[Array], Array], numbers: Array) -> Any:
    """Whoever runs the task reads the block, so a worker takes its own slice of the file."""
    return decode(traces(numbers))


def gathers_of(source: Input, rank: int) -> Survey:
    require(source._is_rsf, f"{source.name} is not an RSF file; give gathers with an RSF header")
    require(not table_format.is_table(source), f"{source.name} is a table ({source.string('fields')}); give gathers")
    return Survey(source, rank)


def table_survey(
    source: Input, rank_of: Callable[[tuple[Axis, ...]], int | None], gridded: Callable[[Table], Table]
) -> Survey:
    """A table streamed if `rank_of` knows its axes, or else read whole and put on such axes."""
    if source._is_rsf and table_format.field_names(source) and (rank := rank_of(files.all_axes(source)[1:])):
        return Survey(source, rank)
    table = gridded(files.read_table(source))
    return Survey(table, rank_of(table.axes) or 1)


def read_location(source: Input, rank_of: RankOf, location: int) -> Content:
    """One location of a file, if `rank_of(axes, is_table)` says how many axes that takes; else all of the file."""
    is_table = table_format.is_table(source)
    rank = rank_of(files.all_axes(source)[int(is_table) :], is_table) if source._is_rsf else None
    if rank is None:
        return files.read(source)
    survey = Survey(source, rank)
    total = count_of(survey.locations)
    require(
        0 <= location < total or total == 1, f"location={location} is not among the {total} of {source.name}, from 0"
    )
    survey.skip_to(location if total > 1 else 0)
    return survey.read(range(location, location + 1))


def read_locations(source: Input, rank_of: RankOf, locations: Sequence[int], total: int) -> Content:
    """Some of the `total` locations that a file must have, in the order of the file."""
    is_table = table_format.is_table(source)
    rank = rank_of(files.all_axes(source)[int(is_table) :], is_table) if source._is_rsf else None
    require(rank, f"{source.name} must be gathers or picks in RSF, with a location axis")
    survey = Survey(source, rank or 0)
    count = count_of(survey.locations)
    require(count == total, f"{source.name} has {count} locations, and the table {total}; give those of one survey")
    size = source.size() // count
    samples = []
    for location in sorted(locations):
        survey.skip_to(location)
        samples.append(source.read(shape=size))
    return survey._decoder(range(len(locations)))(np.concatenate(samples))


class Spool:
    """Results kept in a scratch file until all are known, to be read back any number of times."""

    def __init__(self) -> None:
        import tempfile

        self._file = tempfile.TemporaryFile(dir=datapath.scratch_folder())  # noqa: SIM115 - closed on exit
        self._count = 0

    def keep(self, results: Iterable[Any]) -> None:
        for result in results:
            pickle.dump(result, self._file)
            self._count += 1

    def __iter__(self) -> Iterator[Any]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))

    def __enter__(self) -> "Spool":
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()


def _slicer(value: Any, survey: Blocks, name: str) -> Callable[[range], Any]:
    """What gives a block its part of a table that is grouped by location, of an array, or of a field."""
    if hasattr(value, "placed_under"):
        value = value.placed_under(survey.places() if isinstance(survey, Survey) else Places(survey.locations))
    if hasattr(value, "for_span"):
        return value.for_span
    if isinstance(value, np.ndarray):
        return lambda span: value[span.start : span.stop]
    if not isinstance(value, Table) or count_of(value.axes[1:]) == 1:
        return lambda span: value
    index = location_index(value.axes[1:], survey.locations, f"{name}=")
    return lambda span: take_locations(value, index[span.start : span.stop], [block_axis(span)])


def _on_block(work: Callable[..., Any], task: tuple[Callable[[], Any], dict[str, Any]]) -> Any:
    return work(task[0](), **task[1])


def map_blocks(
    work: Callable[..., Any],
    survey: Blocks,
    per_location: Mapping[str, Any] | None = None,
    cost: int = 0,
    threads: bool = False,
) -> Iterator[Any]:
    """The result of `work(block, **per_location)` for each block in turn. With `threads`, each core has its own block."""
    slicers = {name: _slicer(value, survey, name) for name, value in (per_location or {}).items()}
    spans = survey.spans(max([cost, *(getattr(value, "cost", 0) for value in (per_location or {}).values())]))
    tasks = ((survey.reader(span), {name: part(span) for name, part in slicers.items()}) for span in spans)
    return task_map(partial(_on_block, work), tasks, len(spans), "blocks", threads)


def write_block(output: Output | None, content: Content | None, locations: Sequence[Axis]) -> None:
    """Append a result, with its last axis turned back into the survey's locations."""
    if output is not None and content is not None:
        if not output._begun:
            files.begin(output, content, (*content.axes[:-1], *locations))
        output.write(files.samples_of(content))


def write_blocks(results: Iterable[Content | None], locations: Sequence[Axis], output: Output | None) -> None:
    for content in results:
        write_block(output, content, locations)
        del content  # so that one block is freed before the next is made


def with_side_output(
    pairs: Iterable[tuple[Any, Content | None]], locations: Sequence[Axis], output: Output | None
) -> Iterator[Any]:
    """The first of each pair, while the second goes to an output."""
    for main, side in pairs:
        write_block(output, side, locations)
        yield main
