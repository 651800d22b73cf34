"""What kind of file this is: SEG-Y or SU, in which byte order, and whether it is whole.

segyio must be told the kind and the byte order, and does not say which of them is wrong. So each is tried here, and
the first that divides the file into whole traces is taken.
"""

import os
from dataclasses import dataclass
from typing import Literal

from azaniso.data.errors import AzanisoError
from azaniso.io.segy import fields

Order = Literal["big", "little"]
_ORDERS: tuple[Order, ...] = ("big", "little")
_BYTES_TO_INSPECT = 1 << 20  # enough for the longest SU trace and the header of the next
_SU_SAMPLE_BYTES = 4
_USUAL_INTERVAL = 125  # microseconds; the common sample intervals are multiples of it
_SMALL_FILE = 70_000  # bytes; a file shorter than this may have been cut before it could be recognised


@dataclass(frozen=True)
class FileLayout:
    """Where the traces of a file lie. Positions and sizes are in bytes."""

    is_su: bool
    order: Order
    first_trace: int
    trace_bytes: int  # with its header
    size: int

    @property
    def traces(self) -> int:
        return (self.size - self.first_trace) // self.trace_bytes

    @property
    def is_whole(self) -> bool:
        return self.traces > 0 and (self.size - self.first_trace) % self.trace_bytes == 0


def file_layout(path: str) -> FileLayout:
    """The layout of a whole file; an error if it is cut, or is neither SEG-Y nor SU."""
    try:
        size = os.path.getsize(path)
        with open(path, "rb") as file:
            start = file.read(_BYTES_TO_INSPECT)
    except OSError as error:
        raise AzanisoError(f"cannot open {path}: {error.strerror}") from None

    # Some sample counts read the same in both byte orders. The order that gives a usual interval then goes first.
    su_orders = sorted(_ORDERS, key=lambda order: _short(start, fields.SAMPLE_INTERVAL, order) % _USUAL_INTERVAL != 0)
    guesses = [_as_segy(start, size, order) for order in _ORDERS] + [_as_su(start, size, order) for order in su_orders]
    possible = [layout for layout in guesses if layout is not None]
    for layout in possible:
        if layout.is_whole:
            return layout
    if possible:
        likeliest = possible[0]
        raise AzanisoError(
            f"{path} is cut: after {max(likeliest.traces, 0)} whole traces of {likeliest.trace_bytes} bytes "
            "it ends in the middle of one; copy it again"
        )
    perhaps_cut = "cut, or is " if size < _SMALL_FILE else ""
    raise AzanisoError(f"{path} is {perhaps_cut}not SEG-Y or SU in either byte order; check the file")


def _short(start: bytes, byte: int, order: Order, signed: bool = False) -> int:
    """The two-byte word that begins at `byte`, counted from 1; 0 past the end of the file."""
    return int.from_bytes(start[byte - 1 : byte + 1], order, signed=signed)


def _as_segy(start: bytes, size: int, order: Order) -> FileLayout | None:
    """The layout that the file has if it is SEG-Y in this byte order; None if it cannot be."""
    sample_bytes = fields.SAMPLE_BYTES.get(_short(start, fields.SAMPLE_FORMAT, order))
    if sample_bytes is None or size < fields.FILE_HEADERS:
        return None
    extended_headers = max(_short(start, fields.EXTENDED_HEADER_COUNT, order, signed=True), 0)
    first_trace = fields.FILE_HEADERS + fields.TEXTUAL_HEADER * extended_headers
    samples = _short(start, fields.FILE_SAMPLE_COUNT, order) or _short(start, first_trace + fields.SAMPLE_COUNT, order)
    if not samples:
        return None
    trace_bytes = fields.TRACE_HEADER + sample_bytes * samples
    return FileLayout(is_su=False, order=order, first_trace=first_trace, trace_bytes=trace_bytes, size=size)


def _as_su(start: bytes, size: int, order: Order) -> FileLayout | None:
    """The same for SU. It has no header of its own, so its second trace must be sampled as its first is."""
    samples = _short(start, fields.SAMPLE_COUNT, order)
    interval = _short(start, fields.SAMPLE_INTERVAL, order)
    if not samples or not interval:
        return None
    trace_bytes = fields.TRACE_HEADER + _SU_SAMPLE_BYTES * samples
    sampling = slice(fields.SAMPLE_COUNT - 1, fields.SAMPLE_INTERVAL + 1)  # the bytes of both words
    has_one_trace = size == trace_bytes
    if not has_one_trace and start[sampling] != start[trace_bytes:][sampling]:
        return None
    return FileLayout(is_su=True, order=order, first_trace=0, trace_bytes=trace_bytes, size=size)
