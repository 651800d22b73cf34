"""The suite's programs as a flow calls them."""

import os
import re
import shlex
import sys
import sysconfig

from azaniso._package import program_names

NAMES = program_names()
# Madagascar forwards none of these to its commands.
FORWARDED = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "XDG_CACHE_HOME", "MPLCONFIGDIR", "TMPDIR", "LANG", "LC_ALL")
SCRIPTS = sysconfig.get_path("scripts")
# Quoted text is matched first, so that a title can hold a bar and a program's name.
_CALL = re.compile(
    rf"""("[^"]*"|'[^']*')|(^|\||&&|\b(?:sf)?c?(?:dottest|conjgrad)\s)(\s*)(?:sf)?({"|".join(NAMES)})(?=\s|$|\|)"""
)


def is_installed(name: str, folder: str = SCRIPTS) -> bool:
    return os.path.isfile(os.path.join(folder, f"sf{name}"))


def with_full_names(flow: str, madagascar_bin: str = "") -> tuple[str, list[str]]:
    """The flow with the suite's programs spelt so that a shell finds them, and their names."""
    called = []

    def spelt(match: re.Match[str]) -> str:
        quoted, before, space, name = match.groups()
        if quoted:
            return quoted
        called.append(name)
        found = is_installed(name) or (madagascar_bin and is_installed(name, madagascar_bin))
        return before + space + (f"sf{name}" if found else f"{shlex.quote(sys.executable)} -m azaniso.M{name}")

    return _CALL.sub(spelt, flow.strip()), called
