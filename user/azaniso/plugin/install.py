"""What Madagascar needs to take the programs for its own."""

import os
import shlex
import shutil
from pathlib import Path

from azaniso import _package
from azaniso._version import VERSION
from azaniso.cli.manual import Manual, suite_manuals
from azaniso.data.errors import require

# sfdoc tells inputs from outputs by these words, and fails without them.
_FILE_WORDS = {"file": " (auxiliary input file)", "output": " (auxiliary output file)"}
_KIND_WIDTH = 7  # as Madagascar pads its own
_REGISTRATION = "\ntry:\n    import rsf.sfazaniso\nexcept ImportError:\n    pass\n"


def launcher(name: str, python: str, site: Path) -> str:
    """A script that changes with the program, so that flows rebuild. `site` is the folder that holds the package."""
    code = (
        f"import sys; sys.path[0] = {str(site)!r}; sys.argv[0] = 'sf{name}'; from azaniso.M{name} import main; main()"
    )
    return f'#!/bin/sh\n# azaniso {VERSION} {_package.program_digest(name)}\nexec {shlex.quote(python)} -c {shlex.quote(code)} "$@"\n'


def _sfdoc_lines(manual: Manual) -> list[str]:
    """Python that registers one program."""
    summary, _, details = manual.description.partition("\n")
    main = f"user/azaniso/M{manual.name.removeprefix('sf')}.py"
    lines = [f"program = rsf.doc.rsfprog({manual.name!r}, {main!r}, {summary!r})"]
    synopsis = [manual.name, "< in.rsf", "> out.rsf"] if manual.reads_stdin else [manual.name, "> out.rsf"]
    for parameter in manual.parameters:
        is_file = parameter.kind in _FILE_WORDS
        kind = "file" if is_file else parameter.kind
        help_text = parameter.help + _FILE_WORDS.get(parameter.kind, "")
        described = f"rsf.doc.rsfpar({kind.ljust(_KIND_WIDTH)!r}, {parameter.default!r}, '', {help_text!r})"
        lines.append(f"program.par({parameter.name!r}, {described})")
        example = f"{parameter.name}.rsf" if is_file else parameter.default
        synopsis.append(f"{parameter.name}={example}")
    return [
        *lines,
        f"program.version({VERSION!r})",
        f"program.synopsis({' '.join(synopsis)!r}, {details!r})",
        f"rsf.doc.progs[{manual.name!r}] = program",
        "",
    ]


def self_documentation() -> str:
    """The module that tells sfdoc, rsf.proj and m8r of the programs."""
    lines = ["import rsf.doc", ""]
    for manual in suite_manuals():
        lines += _sfdoc_lines(manual)
    return "\n".join(lines)


def _rsf_package(root: Path) -> Path:
    """Madagascar's Python package. Debian's Python puts it under `local`."""
    pattern = "lib*/python*/*-packages/rsf/prog.py"
    found = [*sorted(root.glob(pattern)), *sorted(root.glob(f"local/{pattern}"))]
    require(found and (root / "bin").is_dir(), f"{root} is not a Madagascar installation; set RSFROOT to one")
    return found[-1].parent


def _replace(path: Path, text: str, mode: int = 0o644) -> None:
    draft = path.with_name(path.name + ".part")
    draft.write_text(text, encoding="utf-8")
    draft.chmod(mode)
    os.replace(draft, path)


def install(root: Path, python: str) -> None:
    """Copy the package beside `rsf`, and add programs that run it with this Python and its libraries."""
    rsf = _rsf_package(root.resolve())
    target = rsf.parent / "azaniso"
    if target != _package.PACKAGE:
        shutil.rmtree(target, ignore_errors=True)
        for path in _package.source_files():
            copy = target / path.relative_to(_package.PACKAGE)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    for name in _package.program_names():
        _replace(root / "bin" / f"sf{name}", launcher(name, python, rsf.parent), 0o755)
    _replace(rsf / "sfazaniso.py", self_documentation())
    registry = (rsf / "prog.py").read_text(encoding="utf-8")
    if "import rsf.sfazaniso" not in registry:
        _replace(rsf / "prog.py", registry + _REGISTRATION)


def uninstall(root: Path) -> None:
    rsf = _rsf_package(root.resolve())
    registry = (rsf / "prog.py").read_text(encoding="utf-8")
    _replace(rsf / "prog.py", registry.replace(_REGISTRATION, "").replace("import rsf.sfazaniso\n", ""))
    for path in (rsf / "sfazaniso.py", *(root / "bin" / f"sf{name}" for name in _package.program_names())):
        path.unlink(missing_ok=True)
    shutil.rmtree(rsf.parent / "azaniso", ignore_errors=True)
