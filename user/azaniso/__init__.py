"""Azimuthal (orthorhombic) seismic anisotropy.

The public API is what this package, `azaniso.rsf` and `azaniso.proj` export; every other module is private.
`__init__.pyi` lists the names, which load on first use so that a program pays only for what it calls.
A function gives each warning once, however many blocks it works in.
Where `m8r` is installed, a function takes an `m8r.File` for any volume or table, and then returns one.
"""

import functools
import importlib
import types
from typing import Any

from azaniso._version import VERSION as __version__  # noqa: F401


@functools.cache
def _exports() -> Any:
    import lazy_loader  # late, so that a flow can be read by a Python that has only SCons

    return lazy_loader.attach_stub(__name__, __file__)


def __dir__() -> list[str]:
    return list(_exports()[2])


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name == "rsf":
        return importlib.import_module("azaniso.rsf")
    if name.startswith("_") or name not in __dir__():
        raise AttributeError(f"module 'azaniso' has no attribute {name!r}")
    value = _exports()[0](name)
    if isinstance(value, types.FunctionType):
        from azaniso.data.errors import totalling
        from azaniso.io.m8r_files import taking_files

        value = totalling(taking_files(value))
    globals()[name] = value
    return value
