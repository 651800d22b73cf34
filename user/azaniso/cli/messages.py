"""The library's messages, which speak Python, in the words of the command line.

The library says `max_angle=95 must be ...` and `drape=False`; a program says `maxangle=95 must be ...` and `drape=n`.
A main gives the translation by naming each variable after the argument that it is for:

    max_angle = par.float("maxangle", defaults.MAX_ANGLE)

Where that cannot say it, as for one argument made of several parameters, the main has a dictionary:

    IN_MESSAGES = {"velocity_bounds=": "vmin= and vmax="}
"""

import re
from collections.abc import Mapping

from azaniso.cli.manual import Manual

_TRUTH_VALUES = {"True": "y", "False": "n"}


def translations(manual: Manual, stated: Mapping[str, str]) -> dict[str, str]:
    """What stands for each of Python's words in this program's messages."""
    keys = {parameter.name for parameter in manual.parameters}
    # A word that is itself a key of the program might be meant as that, so only the main can have it replaced.
    renamed = {f"{p.variable}=": f"{p.name}=" for p in manual.parameters if p.variable not in keys}
    return renamed | dict(stated)


def translated(message: str, words: Mapping[str, str]) -> str:
    if words:
        longest_first = sorted(words, key=len, reverse=True)
        pattern = rf"(?<![\w/-])(?:{'|'.join(map(re.escape, longest_first))})"
        message = re.sub(pattern, lambda match: words[match[0]], message)
    return re.sub(r"(?<=\w=)(True|False)\b", lambda match: _TRUTH_VALUES[match[0]], message)
