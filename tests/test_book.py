"""The package as installed, the lab, the book and the docs."""

import re
import shutil
import sys
import sysconfig

import azaniso as az
import numpy as np
import pytest
from conftest import ROOT

sys.path.insert(0, str(ROOT))
from tools import html_book, reference  # noqa: E402

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks_of(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page)], ids=lambda page: page.name)
def test_the_commands_in_the_docs_run(sh, page):
    for name in ("table1.csv", "background.csv"):
        shutil.copy(ROOT / "book/azaniso/eightpar" / name, sh.folder)
    for language, code in blocks_of(page):
        (sh / "block").write_text(code)
        sh("python block" if language == "python" else ". ./block")
    assert len(list(sh.folder.iterdir())) > 3


def test_links_in_the_docs_lead_somewhere_and_the_reference_is_current():
    for page in PAGES:
        assert all((page.parent / link).exists() for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())), (
            page
        )
    assert (ROOT / "docs/programs.md").read_text() == reference.reference(), "run ./sconsw reference"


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
    sh(
        f"env/bin/{pip} install {offline} --ignore-installed {'*.whl' if way == 'wheel' else f'git+file://{sh.folder}/source'}; rm -rf source"
    )
    assert str(sh / "env") in sh("env/bin/python -c 'import azaniso; print(azaniso.__file__)'").stdout
    assert (
        sh("env/bin/azaniso example eightpar mine; cd mine; ../env/bin/python -m SCons -Q loop=n test").stdout.count(
            "\nok  "
        )
        == 9
    )
    assert sh.run("env/bin/azaniso example eightpar mine").stderr == "azaniso: mine is taken; name a new folder\n"


def test_the_labs_flow_checks_its_numbers_and_becomes_a_chapter(sh):
    sh("azaniso example lab; cd lab; scons -Q -j2 . test")
    html_book.build(sh.folder, sh / "html", ["lab"])
    page = (sh / "html/lab.html").read_text()
    assert page.count("<img") == 4 and page.count("<table>") == 2 and "Flow(&quot;plain&quot;" in page
    assert all((sh / "html" / link).exists() for link in re.findall(r'(?:src|href)="(?!data:)([^"]+)', page))
    short = sh.run("cd lab; scons -Q test offset=800")
    assert short.returncode and "FAILED Tab/eta.csv" in short.stdout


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


def test_each_chapter_shows_only_what_its_flow_makes(sh):
    for name in html_book.ORDER:
        planned = sh(f"azaniso example {name}; cd {name}; scons -Q --dry-run").stdout
        shown = re.findall(r"\]\(((?:Fig|Tab)/[^)]+)\)", (sh / name / "README.md").read_text())
        assert shown and all(f"> {path}" in planned for path in shown), name


def test_the_notebook_runs_and_shows_tables_and_pictures(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "book/azaniso/lab/lab.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert (
        sum("image/png" in data for data in shown) == 5 and sum("±" in data.get("text/html", "") for data in shown) == 3
    )


def test_results_convert_to_xarray():
    found = az.exact_effective(az.preset("table1")).to_xarray()
    assert found["v2l"].sel(horizon=2) == pytest.approx(2.6521, abs=1e-4) and found["v2l"].attrs["units"] == "km/s"
    volume = az.Volume(np.arange(6.0).reshape(2, 3), (az.Axis(3, 10, 5, "Depth", "m"), az.Axis(2, label="X")))
    assert volume.to_xarray().sel(depth=15, x=1) == 4 and volume._repr_png_().startswith(b"\x89PNG")
