"""The examples in the docs, the package as installed, and the lab's notebook."""

import re
import shutil
import sysconfig

import azaniso as az
import numpy as np
import pytest
from conftest import ROOT

from tools.examples import examples_of
from tools.reference import reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A page shows ... for a number that is only noise.
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?|\.\.\.")
# Another processor's rounding moves a fitted velocity by about a part in ten thousand. This leaves room for that.
STABLE_FRACTION = 1e-3


def assert_same_output(printed, shown):
    """The words are the same, and each number agrees to the digits that the page shows."""
    assert NUMBER.sub("#", printed).split() == NUMBER.sub("#", shown).split(), printed
    for found, expected in zip(NUMBER.findall(printed), NUMBER.findall(shown), strict=True):
        if expected == "...":
            continue
        decimals = len(expected.partition(".")[2])
        last_digit = 10.0**-decimals if decimals else 0.5  # a whole number may be a count, which must not be off by one
        assert float(found) == pytest.approx(float(expected), abs=last_digit, rel=STABLE_FRACTION), printed


@pytest.mark.parametrize("page", [page for page in PAGES if examples_of(page)], ids=lambda page: page.name)
def test_the_commands_in_the_docs_run(sh, page):
    for name in ("table1.csv", "background.csv"):
        shutil.copy(ROOT / "book/azaniso/eightpar" / name, sh.folder)
    for example in examples_of(page):
        (sh / "block").write_text(example.code)
        line = "python block" if example.language == "python" else ". ./block"
        if example.fails:
            done = sh.run(line)
            assert done.returncode == 1, example.code
        else:
            done = sh(line)
        if example.output is not None:
            assert_same_output(done.stdout + done.stderr, example.output)
    assert len(list(sh.folder.iterdir())) > 3


def test_the_reference_of_programs_is_current():
    assert (ROOT / "docs/programs.md").read_text() == reference(), "run ./sconsw reference"


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_installed_outside_the_checkout_it_runs_an_example(sh, way):
    ignored = shutil.ignore_patterns(".*", "*.rsf*", "*.sgy", "Fig", "Tab", "html", "__pycache__")
    shutil.copytree(ROOT, sh / "source", ignore=ignored)
    pip = "python -m pip --quiet --disable-pip-version-check"
    offline = "--no-deps --no-build-isolation --no-index"
    if way == "wheel":
        sh(f"{pip} wheel {offline} ./source")
    else:
        sh("cd source; git init -q; git add .; git -c user.name=test -c user.email=test@example.org commit -qm all")
    # The new environment borrows the dependencies, which a plain path in a .pth file does without the editable install.
    sh("python -m venv --without-pip env")
    (next((sh / "env").glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    package = "*.whl" if way == "wheel" else f"git+file://{sh.folder}/source"
    sh(f"env/bin/{pip} install {offline} --ignore-installed {package}; rm -rf source")
    assert str(sh / "env") in sh("env/bin/python -c 'import azaniso; print(azaniso.__file__)'").stdout
    checks = sh("env/bin/azaniso example eightpar mine; cd mine; ../env/bin/python -m SCons -Q loop=n test").stdout
    assert checks.count("\nok  ") == 9
    assert sh.run("env/bin/azaniso example eightpar mine").stderr == "azaniso: mine is taken; name a new folder\n"


@pytest.mark.parametrize(
    "table", ["a\n3\n", "a\nnan\n", "b\n1\n", "", None], ids=["wrong", "NaN", "no column", "empty", "no file"]
)
def test_scons_test_fails_on_a_number_that_is_wrong_or_missing(sh, table):
    (sh / "SConstruct").write_text('from azaniso.proj import *\nCheck("t.csv", a=(0, 2))\nEnd()\n')
    (sh / "t.csv").write_text("a\n1\n")
    sh("scons -Q test; rm t.csv")
    if table is not None:
        (sh / "t.csv").write_text(table)
    assert sh.run("scons -Q test").returncode == 2


def test_the_notebook_runs_and_shows_tables_and_pictures(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "book/azaniso/lab/lab.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in data for data in shown) == 5
    assert sum("±" in data.get("text/html", "") for data in shown) == 3


def test_results_convert_to_xarray():
    found = az.exact_effective(az.preset("table1")).to_xarray()
    assert found["v2l"].sel(horizon=2) == pytest.approx(2.6521, abs=1e-4)
    assert found["v2l"].attrs["units"] == "km/s"
    volume = az.Volume(np.arange(6.0).reshape(2, 3), (az.Axis(3, 10, 5, "Depth", "m"), az.Axis(2, label="X")))
    assert volume.to_xarray().sel(depth=15, x=1) == 4
    assert volume._repr_png_().startswith(b"\x89PNG")
