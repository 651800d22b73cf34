"""`m8r.File` in and out of the Python API."""

import functools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.io import files
from azaniso.io.rsf.output import Output
from azaniso.io.streams import open_file


def _module_of(value: Any) -> Any:
    """m8r goes by two names, each with its own classes."""
    modules = (sys.modules.get(name) for name in ("m8r", "rsf.api"))
    return next((module for module in modules if module and isinstance(value, module.File)), None)


def to_file(content: Volume | Table, m8r: Any) -> Any:
    """A temporary file, which m8r removes with the object."""
    name = m8r.Temp()
    files.write(Output(Path(name)), content)
    return m8r.File(name, temp=True)


def taking_files(function: Callable[..., Any]) -> Callable[..., Any]:
    reads = function in (files.read, files.read_table, open_file)

    def opened(value: Any) -> Any:
        return value if not _module_of(value) else str(value) if reads else files.read(Path(str(value)))

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        m8r = next(filter(None, map(_module_of, (*arguments, *keywords.values()))), None)
        if m8r is None:
            return function(*arguments, **keywords)
        result = function(*map(opened, arguments), **{name: opened(value) for name, value in keywords.items()})
        parts = [
            to_file(part, m8r) if isinstance(part, Volume | Table) and not reads else part
            for part in (result if isinstance(result, tuple) else (result,))
        ]
        return tuple(parts) if isinstance(result, tuple) else parts[0]

    call.__module__ = "azaniso"  # where pickle will look for it
    return call
