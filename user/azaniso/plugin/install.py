"""What Madagascar needs to take the programs for its own."""

import os
import shlex
import shutil
from pathlib import Path

from azaniso import _package
from azaniso._version import VERSION
from azaniso.cli.manual import suite_manuals
from azaniso.data.errors import require

_REGISTRATION = "\ntry:\n    import rsf.sfazaniso\nexcept ImportError:\n    pass\n"


def launcher(name: str, python: str, site: Path) -> str:
    """A script that changes with the program, so that flows rebuild. `site` is the folder that holds the package."""
    code = (
        f"import sys; sys.path[0] = {str(site)!r}; sys.argv[0] = 'sf{name}'; from azaniso.M{name} import main; main()"
    )
    return f'#!/bin/sh\n# azaniso {VERSION} {_package.program_digest(name)}\nexec {shlex.quote(python)} -c {shlex.quote(code)} "$@"\n'


def self_documentation() -> str:
    """The module that tells sfdoc, rsf.proj and m8r of the programs."""
    lines = ["import rsf.doc", ""]
    for manual in suite_manuals():
        name = manual.name.removeprefix("sf")
        summary, _, details = manual.description.partition("\n")
        lines.append(f"program = rsf.doc.rsfprog({manual.name!r}, 'user/azaniso/M{name}.py', {summary!r})")
        words = [manual.name, "< in.rsf" * manual.reads_stdin, "> out.rsf"]
        for p in manual.parameters:
            kind = "file" if p.kind == "output" else p.kind
            # sfdoc tells inputs from outputs by these words, and fails without them.
            text = p.help + {"file": " (auxiliary input file)", "output": " (auxiliary output file)"}.get(p.kind, "")
            lines.append(f"program.par({p.name!r}, rsf.doc.rsfpar({kind.ljust(7)!r}, {p.default!r}, '', {text!r}))")
            words.append(f"{p.name}={p.name}.rsf" if kind == "file" else f"{p.name}={p.default}")
        lines += [f"program.version({VERSION!r})", f"program.synopsis({' '.join(filter(None, words))!r}, {details!r})"]
        lines += [f"rsf.doc.progs[{manual.name!r}] = program", ""]
    return "\n".join(lines)


def _rsf_package(root: Path) -> Path:
    found = sorted(root.glob("lib*/python*/*-packages/rsf/prog.py")) + sorted(
        root.glob("local/lib*/python*/*-packages/rsf/prog.py")
    )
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
