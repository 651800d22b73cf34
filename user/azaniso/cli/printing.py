"""Standard output that is not RSF: text and pictures."""

from collections.abc import Iterable
from typing import Any

from azaniso.data.errors import require, require_choice, require_within
from azaniso.io.rsf import datapath
from azaniso.io.rsf.output import Destination

_DPI_RANGE = (20, 1200)  # from a thumbnail to fine print; beyond that a figure takes gigabytes


def write_text(lines: Iterable[str]) -> None:
    Destination().stream.writelines(line.encode() for line in lines)


class Picture:
    """Standard output for a figure. Without a format, the name of the file decides, or else it is PNG."""

    def __init__(self, form: str | None, dpi: int) -> None:
        _, _, suffix = (datapath.stdout_path() or "").lower().rpartition(".")
        self._form = form or (suffix if suffix in ("pdf", "svg") else "png")
        self._dpi = dpi
        require_choice("format", self._form, "png", "pdf", "svg")
        require_within(*_DPI_RANGE, dpi=dpi)

    def write(self, figure: Any) -> None:
        from azaniso.plots.style import rendered

        stream = Destination().stream
        require(not stream.isatty(), "the output is a picture; send it to a file")
        stream.write(rendered(figure, self._form, self._dpi))
