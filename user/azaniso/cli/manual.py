"""A program's manual, read from its main in the way that Madagascar's self-documentation reads it."""

import importlib
import re
import textwrap
from dataclasses import dataclass

from azaniso._package import PACKAGE, program_names

# The variable that a line assigns to, if it begins with one, and the comment that ends it.
_VARIABLE = r"(?:^ *(?P<variable>\w+) = )?"
_HELP = r"[^#\n]*(?:#\s*(?P<help>.*))?"
_PARAMETER = re.compile(
    _VARIABLE + r'par\.(?P<kind>int|float|bool|string)\("(?P<key>\w+)"(?:, (?P<default>[^)]+))?\)' + _HELP, re.M
)
_FILE = re.compile(_VARIABLE + r'rsf\.(?P<kind>Input|Output)\("(?P<key>\w+)"\)' + _HELP, re.M)
_DEFAULTS_IMPORT = re.compile(r"^from (?P<package>azaniso[\w.]*) import .*\bdefaults(?: as (?P<alias>\w+))?", re.M)

_FILE_KINDS = {"Input": "file", "Output": "output"}
_HELP_COLUMN = 30
_LINE_WIDTH = 116


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str  # int, float, bool, string, file or output
    default: str
    help: str
    variable: str  # what the main calls it, which is its name in Python


@dataclass(frozen=True)
class Manual:
    name: str
    description: str
    parameters: tuple[Parameter, ...]
    reads_stdin: bool

    def text(self) -> str:
        lines = [f"{self.name}: {self.description}", "", "Parameters:"]
        for parameter in self.parameters:
            lead = f"  {parameter.kind:<7}{parameter.name}={parameter.default} ".ljust(_HELP_COLUMN)
            entry = textwrap.fill(
                parameter.help, _LINE_WIDTH, initial_indent=lead, subsequent_indent=" " * _HELP_COLUMN
            )
            lines.append(entry or lead)
        return "\n".join(lines) + "\n"


def _default_text(expression: str, source: str) -> str:
    """A default as it would be typed. One such as `defaults.THRESHOLD` is looked up in the library."""
    module_name, _, constant = expression.partition(".")
    for found in _DEFAULTS_IMPORT.finditer(source):
        if module_name == (found["alias"] or "defaults"):
            expression = str(getattr(importlib.import_module(found["package"] + ".defaults"), constant))
    return {"True": "y", "False": "n"}.get(expression, expression.strip('"'))


def read_manual(name: str, description: str, source: str) -> Manual:
    """From the docstring of a main and its source text."""
    found: dict[str, Parameter] = {}
    matches = sorted([*_PARAMETER.finditer(source), *_FILE.finditer(source)], key=lambda match: match.start())
    for match in matches:
        key = match["key"]
        help_text = match["help"] or (found[key].help if key in found else "")
        variable = match["variable"] or key
        if match.re is _FILE:
            found[key] = Parameter(key, _FILE_KINDS[match["kind"]], "", help_text, variable)
        elif key not in found:
            default = _default_text(match["default"] or "", source)
            found[key] = Parameter(key, match["kind"], default, help_text, variable)
    return Manual(name, description.strip(), tuple(found.values()), reads_stdin="rsf.Input()" in source)


def suite_manuals() -> list[Manual]:
    """The manual of each of the suite's programs, without running or importing any."""
    manuals = []
    for name in program_names():
        source = (PACKAGE / f"M{name}.py").read_text(encoding="utf-8")
        docstring = source.split('"""')[1]
        manuals.append(read_manual(f"sf{name}", docstring, source))
    return manuals
