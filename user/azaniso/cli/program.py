"""What every main has in common: its manual, one-line errors, and outputs that appear only when whole."""

import functools
import os
import signal
import stat
import sys
from collections.abc import Callable
from pathlib import Path
from types import FrameType

from azaniso.cli.manual import Manual, read_manual
from azaniso.cli.messages import translated, translations
from azaniso.data import errors
from azaniso.data.errors import AzanisoError
from azaniso.io import session

# Madagascar's own keys, and those that sfdottest, sfconjgrad and split flows pass on.
_FOREIGN_KEYS = {"out", "--out", "datapath", "--readwrite", "icpu", "ncpu", "mod", "dat", "niter", "x0", "known", "mwt"}
_INTERRUPTED = 130  # the exit status that shells give for Ctrl-C
_MISSPELLING = 0.75  # difflib's likeness from which a key is taken for a slip: one letter wrong in four


def manual_of(main: Callable[[], None]) -> Manual:
    module = sys.modules[main.__module__]
    path = Path(str(module.__file__))
    name = "sf" + path.stem[1:] if path.stem.startswith("M") else path.stem
    return read_manual(name, module.__doc__ or "", path.read_text(encoding="utf-8"))


def program(main: Callable[[], None]) -> Callable[[], None]:
    """Turn a function into an sf-style program.

    With `--help`, or with no arguments and no input, it prints its manual: the module's docstring, and the
    comment on each line that reads a parameter. An `AzanisoError` becomes one line on stderr and exit status 1,
    and outputs are put in place only if `main` returns.

    Parameters
    ----------
    main : callable
        It takes no arguments, and reads its own with `Par`, `Input` and `Output`.

    Returns
    -------
    callable
        The program, for ``if __name__ == "__main__"`` or a script entry point to call.
    """

    @functools.wraps(main)
    def run() -> None:
        manual = manual_of(main)
        words = translations(manual, getattr(sys.modules[main.__module__], "IN_MESSAGES", {}))
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, _interrupt)
        try:
            if {"--help", "-h"} & set(sys.argv[1:]) or (len(sys.argv) == 1 and _stdin_is_idle()):
                sys.stdout.write(manual.text())
                sys.stdout.flush()
                return
            for line in _run(main, manual):
                print(f"{manual.name}: {translated(line, words)}", file=sys.stderr)
        except BrokenPipeError:
            # The reader has left and has said why; keep Python from complaining again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            _fail(manual, "the program reading the output has stopped")
        except KeyboardInterrupt:
            _fail(manual, "interrupted", _INTERRUPTED)
        except MemoryError:
            _fail(manual, "out of memory; ask for less")
        except OSError as error:
            _fail(manual, f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error))
        except AzanisoError as error:
            _fail(manual, translated(str(error), words))

    return run


def _run(main: Callable[[], None], manual: Manual) -> list[str]:
    """Run the main and publish its outputs, or else discard them all. Returns its warnings."""
    running = session.from_arguments([manual.name, *sys.argv[1:]])
    running.managed = True
    running.file_tags = {parameter.name for parameter in manual.parameters if parameter.kind == "file"}
    session.install(running)
    try:
        with errors.collecting() as remarks, running.until_done:
            _check_arguments(running, manual)
            main()
            for output in running.outputs:
                output.finish()
            # Standard output last: whoever waits for it may go straight on to the other files.
            for output in sorted(running.outputs, key=lambda output: output.is_stdout):
                output.publish()
    except BaseException:
        for output in running.outputs:
            output.discard()
        raise
    finally:
        session.install(None)
    return remarks.lines()


def _check_arguments(running: session.Session, manual: Manual) -> None:
    for word in sys.argv[1:]:
        errors.require("=" in word, f'"{word}" is not key=value; give the input with <, and no spaces around =')
    known = [parameter.name for parameter in manual.parameters]
    for key in sorted(set(running.values) - set(known) - _FOREIGN_KEYS):
        import difflib

        similar = difflib.get_close_matches(key.lower().lstrip("-"), known, n=1, cutoff=_MISSPELLING)
        if similar and key in running.typed:
            raise AzanisoError(f"there is no parameter {key}=; did you mean {similar[0]}=?")
        if similar or key in running.typed:
            errors.warn(f"{key}= is not a parameter, and was ignored")


def _stdin_is_idle() -> bool:
    """Whether a program with no arguments was given no input either, and so is being asked for its manual."""
    if sys.stdin is None or sys.stdin.isatty():
        return True
    status = os.fstat(0)
    if stat.S_ISREG(status.st_mode):
        return False  # an empty file is a fault upstream, not a request for the manual
    if stat.S_ISFIFO(status.st_mode) and stat.S_ISREG(os.fstat(1).st_mode):
        return False  # and so is an empty pipe, at the end of a flow
    return not sys.stdin.buffer.peek(1)  # type: ignore[union-attr]


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def _fail(manual: Manual, message: str, status: int = 1) -> None:
    print(f"{manual.name}: {' '.join(message.split())}", file=sys.stderr)
    sys.exit(status)
