"""No data and no stray outputs are committed."""

import shutil
import subprocess
from fnmatch import fnmatch

import pytest
from conftest import ROOT

# The kinds of binary file that belong in the repository, and the most bytes that each may have. A * includes subfolders.
BINARY_LIMITS = {
    "docs/*.png": 400_000,
    "tests/released/*": 100_000,
}
TEXT_LIMIT = 200_000


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True)


@pytest.fixture(scope="module")
def tracked():
    """The names of the files that git tracks."""
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is not a git checkout")
    listing = git("ls-files", "-z")
    assert listing.returncode == 0, listing.stderr
    return [name for name in listing.stdout.split("\0") if (ROOT / name).is_file()]


def is_binary(name):
    content = (ROOT / name).read_bytes()
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return True
    return b"\0" in content


def binary_limit(name):
    """The most bytes that a binary file may have under this name; None where none belongs."""
    for pattern, limit in BINARY_LIMITS.items():
        if fnmatch(name, pattern):
            return limit
    return None


def test_only_figures_and_fixtures_are_binary(tracked):
    assert [name for name in tracked if is_binary(name) and binary_limit(name) is None] == []


def test_no_file_is_large(tracked):
    assert [name for name in tracked if (ROOT / name).stat().st_size > (binary_limit(name) or TEXT_LIMIT)] == []


@pytest.mark.parametrize(
    "name", ["book/azaniso/eightpar/sfazpick27450f", "sfazlayers00c0de", "book/azaniso/dix/sfwindowXk3p9Q"]
)
def test_a_binary_with_a_random_name_is_ignored(tracked, name):
    assert git("check-ignore", "--quiet", name).returncode == 0
