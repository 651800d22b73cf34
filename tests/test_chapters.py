"""The chapters of the book: their flows, and the figures and tables that the documentation takes from them."""

import re
import shutil
import sys
from pathlib import Path

import pytest
from conftest import ROOT
from PIL import Image

sys.path.insert(0, str(ROOT))
from tools import figures  # noqa: E402

BOOK = ROOT / "book/azaniso"
CHAPTERS = sorted(flow.parent.name for flow in BOOK.glob("*/SConstruct"))
GUIDES = (
    "layers",
    "backgrounds",
    "angle-gathers",
    "modelling",
    "time-domain",
    "interval-velocity",
    "wave-equation",
    "imaging",
    "accuracy",
)
PAGES = {name: ROOT / "docs" / f"{name}.md" for name in GUIDES} | {name: BOOK / name / "README.md" for name in CHAPTERS}
PNG_SIGNATURE = b"\x89PNG"


def copies_of(chapter):
    return {ROOT / figures.copy_path(chapter, name) for name in figures.FIGURES[chapter]}


def all_copies():
    return set().union(*map(copies_of, figures.FIGURES))


def images_in(page):
    links = re.findall(r"!\[[^\]]*\]\(([^)]+)\)", page.read_text())
    return {(page.parent / link).resolve() for link in links}


def files_named_in(readme):
    return set(re.findall(r"`((?:Fig|Tab)/[^`]+)`", readme.read_text()))


def without_digits(text):
    return re.sub(r"\d+", "0", text)


def passed_checks(printed):
    return len(re.findall(r"^ok  ", printed, re.M))


# test_flows.py runs the chapter on thin beds at its full size, and all of eightpar but its loop.
@pytest.mark.parametrize(("chapter", "checks"), [("vvaz", 2), ("dix", 4), ("wemva", 8), ("tomography", 5)])
def test_a_small_chapter_makes_every_figure_and_passes_its_checks(sh, chapter, checks):
    planned = sh(f"azaniso example {chapter} .; scons -Q --dry-run").stdout
    done = sh.run("scons -Q small=y . test")
    assert done.returncode == 0, done.stdout + done.stderr
    assert passed_checks(done.stdout) == checks

    full_size_figures = re.findall(r"> (Fig/\S+)", planned)
    assert full_size_figures
    for name in full_size_figures:
        assert (sh / name).read_bytes().startswith(PNG_SIGNATURE), name


def test_the_small_loop_of_eightpar_passes_its_checks(sh):
    done = sh.run("azaniso example eightpar .; scons -Q small=y Fig/loop.png test")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "ok     Tab/migrated.csv" in done.stdout
    assert "ok     Tab/loop.csv" in done.stdout
    assert (sh / "Fig/loop.png").read_bytes().startswith(PNG_SIGNATURE)


def test_the_labs_flow_checks_its_numbers_and_fills_its_page(sh):
    lab = Path("book/azaniso/lab")
    printed = sh(f"azaniso example lab {lab}; cd {lab}; scons -Q -j2; scons -Q test").stdout
    assert passed_checks(printed) == 6

    # With its tables emptied, the page must come back as it is in the repository. A number may round the other way on
    # another machine, and the flow has checked the numbers, so only their form is compared.
    page = (BOOK / "lab/README.md").read_text()
    emptied = re.sub(r"^\|.*\n", "", page, flags=re.M)
    assert emptied != page
    (sh / lab / "README.md").write_text(emptied)
    figures.main(["lab"], sh.folder)
    assert without_digits((sh / lab / "README.md").read_text()) == without_digits(page)
    for name in figures.FIGURES["lab"]:
        with Image.open(sh / figures.copy_path("lab", name)) as copy:
            assert copy.mode == "P"

    short_spread = sh.run(f"cd {lab}; scons -Q test offset=800")
    assert short_spread.returncode != 0
    assert "FAILED Tab/eta.csv" in short_spread.stdout


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_each_chapter_shows_only_what_its_flow_makes(sh, chapter):
    planned = sh(f"azaniso example {chapter} .; scons -Q --dry-run").stdout
    made = set(re.findall(r"> ((?:Fig|Tab)/\S+)", planned))
    named = files_named_in(sh / "README.md")
    assert named <= made

    # A copy of the chapter has no docs/ beside it, so its text must name the source of each image and table.
    assert {f"Fig/{name}.png" for name in figures.FIGURES[chapter]} <= named
    assert {f"Tab/{name}.csv" for name in figures.TABLES[chapter]} <= named


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_has_the_figures_and_tables_that_the_tool_makes_for_it(chapter):
    readme = PAGES[chapter]
    assert images_in(readme) == copies_of(chapter)
    filled_tables = re.findall(r"<!-- table: (\S+) -->\n\n\|", readme.read_text())
    assert sorted(filled_tables) == sorted(figures.TABLES[chapter])


@pytest.mark.parametrize("name", PAGES)
def test_each_page_has_images_that_are_there_and_that_the_tool_makes(name):
    images = images_in(PAGES[name])
    assert images
    assert images <= all_copies()
    assert [image for image in images if not image.is_file()] == []


def test_the_committed_figures_are_small_and_none_is_left_over():
    assert set((ROOT / "docs/figures").iterdir()) <= all_copies()
    assert sum(copy.stat().st_size for copy in all_copies()) < 2_500_000


def test_a_table_shows_errors_in_brackets_and_a_dash_for_nan(tmp_path):
    (tmp_path / "table.csv").write_text("depth (m),depth_error,strike\n1000.4,-0.01,nan\n")
    columns = {"depth": "{depth:.0f} ({depth_error:+z.1f})", "strike": "{strike:.1f}°"}
    table = figures.markdown_table(tmp_path / "table.csv", columns)
    assert table == "| depth | strike |\n| ---: | ---: |\n| 1000 (+0.0) | – |\n"


def test_the_tool_says_what_is_missing(tmp_path):
    with pytest.raises(SystemExit, match="no chapter lba; choose from bedded"):
        figures.main(["lba"], tmp_path)

    shutil.copytree(BOOK / "lab", tmp_path / "book/azaniso/lab", ignore=shutil.ignore_patterns("Fig", "*.rsf*"))
    with pytest.raises(SystemExit, match="Fig/gather.png is missing; run scons in book/azaniso/lab"):
        figures.main(["lab"], tmp_path)

    with pytest.raises(ValueError, match="no <!-- table: eta -->"):
        figures.with_table("# A page without markers\n", "eta", "")
