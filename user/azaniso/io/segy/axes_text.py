"""A volume's axes in the textual header, where the binary fields could not hold them exactly."""

import re
from collections.abc import Sequence

from azaniso.data.axis import Axis

_MARK = "WRITTEN BY AZANISO"


def _plain(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9 /_.-]", "_", text)[:24]


def header_lines(axes: Sequence[Axis]) -> dict[int, str]:
    lines = [_MARK, "INLINE 189, CROSSLINE 193, CDP 21, OFFSET OR ANGLE 37, AZIMUTH 233"]
    for number, axis in enumerate(axes, 1):
        lines += [
            f"AXIS{number} N={axis.n} O={float(axis.o)!r} D={float(axis.d)!r}",
            f"LABEL{number}=<{_plain(axis.label)}> <{_plain(axis.unit)}>",
        ]
    return dict(enumerate(lines, 1)) | {39: "SEG Y REV1", 40: "END TEXTUAL HEADER"}


def stored_axes(text: str) -> tuple[Axis, ...]:
    if _MARK not in text:
        return ()
    sizes, names = (
        re.findall(r"AXIS\d N=(\d+) O=([-+.\de]+) D=([-+.\de]+)", text),
        re.findall(r"LABEL\d=<(.*?)> <(.*?)>", text),
    )
    return tuple(Axis(int(n), float(o), float(d), *name) for (n, o, d), name in zip(sizes, names, strict=False))
