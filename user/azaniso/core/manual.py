"""A program's manual, read from its main in the way that Madagascar's self-documentation reads it."""

import re
import textwrap
from dataclasses import dataclass

_PARAMETER = re.compile(r'par\.(int|float|bool|string)\("(\w+)"(?:, ([^)]+))?\)[^#\n]*(?:#\s*(.*))?')
_FILE = re.compile(r'rsf\.(Input|Output)\("(\w+)"\)[^#\n]*(?:#\s*(.*))?')


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    default: str
    help: str


@dataclass(frozen=True)
class Manual:
    name: str
    description: str
    parameters: tuple[Parameter, ...]

    def text(self) -> str:
        lines = [f"{self.name}: {self.description}", "", "Parameters:"]
        for parameter in self.parameters:
            lead = f"  {parameter.kind:<7}{parameter.name}={parameter.default}".ljust(29) + " "
            lines.append(textwrap.fill(parameter.help, 116, initial_indent=lead, subsequent_indent=" " * 30) or lead)
        return "\n".join(lines) + "\n"


def read_manual(name: str, description: str, source: str) -> Manual:
    found: dict[str, Parameter] = {}
    matches = sorted([*_PARAMETER.finditer(source), *_FILE.finditer(source)], key=lambda match: match.start())
    for match in matches:
        key, text = match[2], match.groups()[-1] or ""
        if match.re is _FILE:
            kind = "file" if match[1] == "Input" else "output"
            found[key] = Parameter(key, kind, "", text or (found[key].help if key in found else ""))
        elif key not in found:
            default = {"True": "y", "False": "n"}.get(match[3], (match[3] or "").strip('"'))
            found[key] = Parameter(key, match[1], default, text)
    return Manual(name, description.strip(), tuple(found.values()))
