"""Azimuthal (orthorhombic) seismic anisotropy.

The public API is what this package, `azaniso.rsf` and `azaniso.proj` export; every other module is private.
`__init__.pyi` lists the names, which load on first use so that a program pays only for what it calls.
"""

import lazy_loader

from azaniso._version import VERSION as __version__  # noqa: F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
