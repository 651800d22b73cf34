"""CMP gathers in a file, read in blocks; and geometry in any of its forms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from azaniso.data.axis import Axis
from azaniso.data.table import Table
from azaniso.io import files, survey
from azaniso.io.rsf import table_format
from azaniso.io.rsf.input import Input
from azaniso.survey.cmps import CmpLayout, Cmps, cmp_layout, with_traces


def read_geometry(source: Input) -> Table:
    """A geometry table, or the `tfile=` of sfsegyread."""
    if table_format.is_table(source) or source.type != "int":
        return files.read_table(source)
    from azaniso.io.segy import headers

    return headers.geometry_of(headers.tfile_fields(source.read()), "")


@dataclass(frozen=True)
class CmpSurvey:
    source: Input
    layout: CmpLayout
    skip_nan: bool
    multiple: int = 0  # of locations in a block

    @property
    def locations(self) -> tuple[Axis, ...]:
        return self.layout.places.axes

    def spans(self, cost: int = 0) -> list[range]:
        if not self.layout.is_sorted:
            self.source._keep()
        return survey.even_spans(
            self.layout.places.count, max(cost, self.layout.most_traces * self.layout.time.n), self.multiple
        )

    def reader(self, span: range) -> Callable[[], Cmps]:
        numbers = self.layout.trace_numbers(span)
        fill = partial(with_traces, self.layout.frame(span), numbers, self.skip_nan)
        if self.source._shared_path():
            return partial(survey.read_later, fill, self.source._stored(), numbers)
        return partial(fill, self.source._traces(numbers))


def layout_of(
    source: Input, geometry: Table | None, half: bool, azimuthal: bool = False, by_sector: bool = True
) -> CmpLayout:
    survey.gathers_of(source, 1)
    return cmp_layout(files.all_axes(source), geometry, half, azimuthal, by_sector)
