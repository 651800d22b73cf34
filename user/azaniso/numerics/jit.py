"""The decorator of every Numba kernel."""

import functools
import hashlib
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Everything in fastmath but the promise that there is no NaN: here NaN means "not measured".
_FAST = {"contract", "reassoc", "arcp", "nsz", "afn"}
_IMPORT = re.compile(r"^from (azaniso[\w.]*) import (\([^)]*\)|.*)", re.M)


@functools.cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module and of all that it imports from the suite.

    Compiled code holds the kernels, constants and named tuples of other modules too, but Numba watches only its own.
    """
    source = Path(str(sys.modules[module_name].__file__)).read_text(encoding="utf-8")
    imported = set()
    for package, names in _IMPORT.findall(source):
        imported |= {package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))}
    digest = hashlib.sha256(source.encode())
    for name in sorted(imported & set(sys.modules) - {module_name}):
        digest.update(_fingerprint(name).encode())
    return digest.hexdigest()[:16]


def _cache_root() -> str:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.join(os.environ.get("NUMBA_CACHE_DIR") or home, "azaniso")


def _loading_quickly(dispatcher: Any) -> Any:
    """Before it loads a cached kernel, Numba imports all of its compiler, and SciPy with it. That doubles the start of
    a program, and loading needs only the memory manager. Where Numba's insides differ, it goes its own way."""
    cache = getattr(dispatcher, "_cache", None)
    if not hasattr(cache, "_load_overload"):
        return dispatcher
    usual = dispatcher._cache.load_overload

    def load(signature: Any, context: Any) -> Any:
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return dispatcher._cache._load_overload(signature, context)
        except Exception:
            return usual(signature, context)

    dispatcher._cache.load_overload = load
    return dispatcher


def _compiled(function: Function, **options: Any) -> Function:
    options.update(nogil=True, fastmath=_FAST, error_model="numpy")
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = os.path.join(_cache_root(), _fingerprint(function.__module__))
    try:
        return cast(Function, _loading_quickly(numba.njit(cache=True, **options)(function)))
    except RuntimeError:  # no folder can be written: compile on every run
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """Compile a function that releases the GIL, and keep the result in the user's cache folder."""
    return _compiled(function)


def inline_kernel(function: Function) -> Function:
    """A small kernel for inner loops, where a call would cost more than the work."""
    return _compiled(function, inline="always")
