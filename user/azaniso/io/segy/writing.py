"""Writing traces or a volume as SEG-Y."""

import os
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import segyio

from azaniso.data.axis import Axis, count_of
from azaniso.data.errors import require
from azaniso.data.streams import Source
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.io.rsf.output import Destination
from azaniso.io.segy import axes_text, fields
from azaniso.io.segy.header_words import Sampling, file_unit, geometry_words, sampling_of
from azaniso.survey.cmp_streaming import trace_blocks
from azaniso.survey.streaming import gather_survey


def write_segy(path: str | os.PathLike[str], volume: Volume | Source, geometry: Table | None = None) -> None:
    """Write traces or a volume as SEG-Y.

    Parameters
    ----------
    path : str or path
        The file to write. An existing one is replaced only by a whole new one.
    volume : Volume or file from `open_file`
        The traces, of at most 32767 real samples in time or depth along axis 1.
    geometry : Table, optional
        A row for each trace, from which the trace headers are filled. Without it they come from the axes: those that
        are not offsets, angles, azimuths or CDP numbers count as crossline and inline.

    See Also
    --------
    read_segy : The way back.

    Notes
    -----
    The file is big-endian revision 1, of IEEE floats. Lengths are in metres or feet, and coordinates are kept to the
    centimetre where they fit. An angle goes in the offset field, and an azimuth in byte 233. The textual header also
    holds the axes exactly, and `read_segy` restores them from it.

    Examples
    --------
    >>> axes = (az.Axis(100, 0, 0.005, "Depth", "km"), az.Axis(3, 10, 2, "Crossline"), az.Axis(2, 7, 1, "Inline"))
    >>> az.write_segy("cube.sgy", az.Volume(np.ones((2, 3, 100)), axes))
    >>> cube, geometry = az.read_segy("cube.sgy")
    >>> print(cube.axes == axes, geometry["crossline"])
    True [10. 12. 14. 10. 12. 14.]
    """
    survey = gather_survey(volume, rank=1, name="volume")
    vertical = survey.axes[0]
    require(
        vertical.n <= fields.LARGEST_SHORT,
        f"SEG-Y holds {fields.LARGEST_SHORT} samples to a trace, and n1={vertical.n}; window it",
    )
    unit = file_unit(survey.axes, geometry)
    varying_words = geometry_words(survey.axes, geometry, unit)
    sampling = sampling_of(vertical, unit)
    fixed_words = {
        fields.TRACE_KIND: fields.LIVE_TRACE,
        fields.DELAY: sampling.delay,
        fields.SAMPLE_COUNT: sampling.count,
        fields.SAMPLE_INTERVAL: sampling.interval,
        fields.TIME_SCALAR: sampling.delay_scalar,
    }

    with Destination(Path(path)) as destination, _created(destination.stream.name, survey.axes) as file:
        _write_file_headers(file, survey.axes, sampling, unit)
        for number, trace in enumerate(chain.from_iterable(trace_blocks(survey))):
            require(not np.iscomplexobj(trace), "SEG-Y cannot hold complex samples")
            file.header[number] = fixed_words | {byte: int(words[number]) for byte, words in varying_words.items()}
            file.trace[number] = np.ascontiguousarray(trace, dtype=np.float32)


def _created(path: str, axes: Sequence[Axis]) -> Any:
    spec = segyio.spec()
    spec.format = fields.IEEE_FLOAT
    spec.samples = np.arange(axes[0].n)
    spec.tracecount = count_of(axes[1:])
    return segyio.create(path, spec)


def _write_file_headers(file: Any, axes: Sequence[Axis], sampling: Sampling, unit: str) -> None:
    file.text[0] = segyio.tools.create_text_header(axes_text.header_lines(axes))
    unit_codes = {name: code for code, name in fields.MEASUREMENT_SYSTEMS.items()}
    file.bin.update(
        hdt=sampling.interval,
        dto=sampling.interval,  # that of the original recording
        mfeet=unit_codes.get(unit, 0),
        rev=1,
        trflag=1,  # all traces have the same length
        ntrpr=1,  # traces to an ensemble
    )
