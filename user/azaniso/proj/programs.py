"""The suite's programs as a flow calls them."""

import functools
import hashlib
import os
import re
import shlex
import sys
import sysconfig
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
NAMES = sorted(path.stem[1:] for path in PACKAGE.glob("Maz*.py"))
# Madagascar forwards none of these to its commands.
FORWARDED = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "XDG_CACHE_HOME", "MPLCONFIGDIR", "TMPDIR", "LANG", "LC_ALL")

_CALL = re.compile(rf"(^|\||&&|\b(?:sf)?c?(?:dottest|conjgrad)\s)(\s*)(?:sf)?({'|'.join(NAMES)})(?=\s|$|\|)")
SCRIPTS = sysconfig.get_path("scripts")


def with_full_names(flow: str) -> tuple[str, list[str]]:
    """The flow with the suite's programs spelt so that a shell finds them, and their names."""
    called = []

    def spelt(match: re.Match[str]) -> str:
        called.append(match[3])
        installed = os.path.isfile(os.path.join(SCRIPTS, f"sf{match[3]}"))
        return (
            match[1]
            + match[2]
            + (f"sf{match[3]}" if installed else f"{shlex.quote(sys.executable)} -m azaniso.M{match[3]}")
        )

    return _CALL.sub(spelt, flow.strip()), called


@functools.cache
def signature(name: str) -> str:
    """Changes when the program's main or the library does."""
    digest = hashlib.sha256()
    for path in [PACKAGE / f"M{name}.py", *sorted(PACKAGE.glob("*/*.py"))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()
