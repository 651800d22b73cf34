"""Traces that Madagascar's sfsegyread has already read, with their headers in a tfile."""

from collections.abc import Sequence

from azaniso.data.axis import Array, count_of
from azaniso.data.errors import require
from azaniso.data.streams import Sink, Source
from azaniso.data.table import Table
from azaniso.io.segy.headers import geometry_of, tfile_fields
from azaniso.survey.cmp_streaming import trace_blocks
from azaniso.survey.streaming import collected_traces, gather_survey


def read_with_tfile(
    traces: Source,
    tfile: Array,
    *,
    table: Table | None,
    unit: str | None,
    bin_size: Sequence[float] | None,
    rotation: float | None,
    output: Sink | None,
) -> Table:
    """Copy the traces to `output`, on the axes time and trace, and return their geometry, as `read_segy` would."""
    geometry = geometry_of(tfile_fields(tfile), unit or "", table, bin_size, rotation)
    survey = gather_survey(traces, rank=1, name="traces")
    count = count_of(survey.locations)
    require(count == geometry.shape[0], f"the tfile has {geometry.shape[0]} headers and there are {count} traces")
    collected_traces(trace_blocks(survey), (*survey.gather_axes, *geometry.axes), output)
    return geometry
