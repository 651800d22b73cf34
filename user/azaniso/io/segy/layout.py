"""What kind of file this is: SEG-Y or SU, in which byte order, and whether it is whole."""

import os
from dataclasses import dataclass
from typing import Literal

from azaniso.data.errors import AzanisoError

Order = Literal["big", "little"]
TRACE_HEADER = 240
_SAMPLE_BYTES = {1: 4, 2: 4, 3: 2, 5: 4, 6: 8, 8: 1, 9: 8, 10: 4, 11: 2, 12: 8, 16: 1}


@dataclass(frozen=True)
class FileLayout:
    is_su: bool
    order: Order
    first_trace: int
    trace_bytes: int
    size: int

    @property
    def traces(self) -> int:
        return (self.size - self.first_trace) // self.trace_bytes

    @property
    def is_whole(self) -> bool:
        return self.traces > 0 and (self.size - self.first_trace) % self.trace_bytes == 0


def file_layout(path: str) -> FileLayout:
    """segyio must be told the kind and the byte order, and does not say which is wrong; so they are found here."""
    try:
        size = os.path.getsize(path)
        with open(path, "rb") as file:
            start = file.read(1 << 20)
    except OSError as error:
        raise AzanisoError(f"cannot open {path}: {error.strerror}") from None

    def short(at: int, order: Order, signed: bool = False) -> int:
        return int.from_bytes(start[at : at + 2], order, signed=signed)

    segy, su = [], []
    order: Order
    for order in ("big", "little"):
        if (width := _SAMPLE_BYTES.get(short(3224, order))) and size >= 3600:
            first = 3600 + 3200 * max(short(3504, order, signed=True), 0)
            if samples := short(3220, order) or short(first + 114, order):
                segy.append(FileLayout(False, order, first, TRACE_HEADER + width * samples, size))
        step, interval = TRACE_HEADER + 4 * short(114, order), short(116, order)
        # An SU file has no header of its own, so its second trace must say the same as its first.
        if step > TRACE_HEADER and interval and (size == step or start[114:118] == start[step + 114 : step + 118]):
            su.append((interval % 125 != 0, FileLayout(True, order, 0, step, size)))
    found = segy + [layout for _, layout in sorted(su, key=lambda pair: pair[0])]
    if whole := [layout for layout in found if layout.is_whole]:
        return whole[0]
    if found:
        raise AzanisoError(
            f"{path} is cut: after {max(found[0].traces, 0)} whole traces of {found[0].trace_bytes} bytes it ends in the "
            "middle of one; copy it again"
        )
    raise AzanisoError(
        f"{path} is {'cut, or is ' if size < 70000 else ''}not SEG-Y or SU in either byte order; check the file"
    )
