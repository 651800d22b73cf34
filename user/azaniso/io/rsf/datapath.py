"""Where the samples of an output go, by Madagascar's rules."""

import os
from typing import BinaryIO

from azaniso.io import session


def _from_file(path: str) -> str | None:
    """A line is `datapath=PREFIX`, or the same after the name of a host, which then comes first on that host."""
    try:
        with open(path, encoding="utf-8", errors="surrogateescape") as file:
            lines = [line.split() for line in file]
    except OSError:
        return None
    general = own = None
    for words in lines:
        if words and words[-1].startswith("datapath="):
            prefix = words[-1].removeprefix("datapath=")
            if len(words) == 1:
                general = general or prefix
            elif words[0] == os.uname().nodename:
                own = prefix
    return own or general


def datapath() -> str:
    """The prefix of binary files; no slash is added to it."""
    return (
        session.current().values.get("datapath")
        or _from_file(".datapath")
        or os.environ.get("DATAPATH")
        or _from_file(os.path.expanduser("~/.datapath"))
        or "./"
    )


def scratch_folder() -> str | None:
    """Where large temporary files go: TMPDATAPATH, or beside the binaries, or else the system's folder."""
    folder = os.path.dirname(os.environ.get("TMPDATAPATH") or datapath()) or "."
    return folder if os.access(folder, os.W_OK) else None


def scratch_file() -> BinaryIO:
    """A large temporary file, which is removed when it is closed."""
    import tempfile

    return tempfile.TemporaryFile(dir=scratch_folder())


def stdout_name() -> str | None:
    """The name of the file in the working directory that standard output was sent to."""
    wanted = session.identity(1)
    with os.scandir(".") as entries:
        return next((entry.name for entry in entries if session.identity(entry.path) == wanted), None)


def stdout_path() -> str | None:
    """The file that standard output was sent to, in any folder where the system tells."""
    path = os.path.realpath("/dev/stdout")
    return path if os.path.isfile(path) and not path.startswith("/dev/") else stdout_name()


def binary_for(header_path: str | None) -> str:
    """The binary file for a header, or one with a random name where the header's own is unknown or is taken."""
    prefix = datapath()
    running = session.current()
    if header_path is not None:
        # Two headers of one name in different folders must not share a binary, so it stays beside such a header.
        elsewhere = os.path.dirname(os.path.abspath(header_path)) != os.getcwd()
        path = os.path.abspath(header_path) + "@" if elsewhere else prefix + os.path.basename(header_path) + "@"
        if session.identity(path) not in running.inputs:
            return path
    return prefix + running.name + os.urandom(3).hex()
