import os
import shlex
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data"


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        absent = "the outside test data, ../shared/data, are absent"
        if os.environ.get("CI"):
            pytest.fail(f"{absent}, and CI must not pass without the tests that need them")
        pytest.skip(absent)
    return SHARED


class Shell:
    """Runs command lines in a folder of their own, with the suite's programs on the path."""

    def __init__(self, folder):
        self.folder = folder
        self.env = {key: value for key, value in os.environ.items() if key not in ("DATAPATH", "RSFROOT", "PYTHONPATH")}
        self.env |= {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"], "DATAPATH": "./"}

    def run(self, line, **env):
        command = ["bash", "-o", "pipefail", "-ec", line]
        options = {"stdin": subprocess.DEVNULL, "capture_output": True, "text": True, "errors": "replace"}
        return subprocess.run(command, cwd=self.folder, env=self.env | env, timeout=900, **options)

    def __call__(self, line, **env):
        done = self.run(line, **env)
        assert done.returncode == 0, done.stderr
        return done

    def refuses(self, line, *words):
        """The program fails with one line that starts with its name and holds these words."""
        done = self.run(line)
        assert done.returncode == 1, done.stderr
        (message,) = done.stderr.splitlines()
        assert message.split(": ")[0] in shlex.split(line), message
        assert all(word in message for word in words), message

    def __truediv__(self, name):
        return self.folder / name


@pytest.fixture
def sh(tmp_path):
    return Shell(tmp_path)
