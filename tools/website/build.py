"""Run Sphinx on a scratch copy of the pages."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tools.website.sources import ROOT, gather_sources

CONFIGURATION = Path(__file__).resolve().parent


def build(site: Path) -> str:
    """Write the website into the folder `site`, and return Sphinx's warnings and errors. They are empty on success."""
    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch) / "sources"
        gather_sources(sources)
        command = [sys.executable, "-m", "sphinx", "--quiet", "--no-color", "--fail-on-warning", "--keep-going"]
        command += ["--conf-dir", str(CONFIGURATION), "--doctree-dir", str(Path(scratch) / "doctrees")]
        command += [str(sources), str(site.resolve())]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)

    # The front page keeps its name, so that links to README.md need no rewriting. A browser looks for index.html.
    front_page = site / "README.html"
    if front_page.exists():
        shutil.copyfile(front_page, site / "index.html")
    if done.returncode == 0:
        return ""
    # The copy has the layout of the repository, so what is left of each path names the file to correct.
    return done.stderr.replace(f"{sources}/", "") or f"Sphinx stopped with status {done.returncode}"
