"""Print what the installed azaniso promises, one fact to a line.

A later release may add lines, and must lose none. To hold it to this one:

    python -m tools.public_api > tests/released/api-COMMIT.txt
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import azaniso
import azaniso.proj
import azaniso.rsf

_MANUAL_LINE = re.compile(r"^  (?:int|float|bool|string|file|output) +(\w+)=(\S*)", re.M)


def _signature_facts(name: str, function: Any) -> Iterator[str]:
    parameters = [
        parameter for parameter in inspect.signature(function).parameters.values() if parameter.name != "self"
    ]
    required = []
    for position, parameter in enumerate(parameters):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{name} takes further keywords"
            continue
        if parameter.kind is parameter.VAR_POSITIONAL:
            yield f"{name} takes further arguments"
            continue
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{name} takes {parameter.name}="
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} in position {position}"
        if parameter.default is parameter.empty:
            required.append(parameter.name)
        else:
            yield f"{name} has the default {parameter.name}={parameter.default!r}"
    yield f"{name} needs only ({', '.join(required)})"


def _class_facts(name: str, kind: type) -> Iterator[str]:
    if issubclass(kind, Exception):
        yield f"{name} is a {kind.__bases__[0].__name__}"
        return
    yield from _signature_facts(name, kind)
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name} exists" for field in dataclasses.fields(kind) if field.name[0] != "_")
    for member_name, member in inspect.getmembers(kind):
        if not member_name.startswith("_"):
            yield f"{name}.{member_name} exists"
            if inspect.isfunction(member):
                yield from _signature_facts(f"{name}.{member_name}", member)


def _library_facts() -> Iterator[str]:
    for package in (azaniso, azaniso.rsf, azaniso.proj):
        for name in package.__all__:
            exported = getattr(package, name)
            facts = _class_facts if inspect.isclass(exported) else _signature_facts
            yield from facts(f"{package.__name__}.{name}", exported)


def _program_facts() -> Iterator[str]:
    for main in sorted(Path(azaniso.__file__).parent.glob("Maz*.py")):
        program = f"sf{main.stem[1:]}"
        sys.argv = [program, "--help"]
        with contextlib.redirect_stdout(io.StringIO()) as manual:
            importlib.import_module(f"azaniso.{main.stem}").main()
        for key, default in _MANUAL_LINE.findall(manual.getvalue()):
            yield f"{program} takes {key}="
            if default:
                yield f"{program} has the default {key}={default}"


if __name__ == "__main__":
    print("\n".join(dict.fromkeys([*_library_facts(), *_program_facts()])))
