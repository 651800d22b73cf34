"""The documentation as a website: it builds cleanly, is complete, and works from disk with no network."""

import re
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import azaniso as az
import pytest
from azaniso import rsf
from azaniso.cli.manual import suite_manuals
from conftest import ROOT

from tools.website.build import build
from tools.website.sources import linked_paths, markdown_pages

ADDRESS_ATTRIBUTES = ("href", "src", "srcset", "data", "action", "poster")


class Page(HTMLParser):
    """What a page of the site says, links to and loads."""

    def __init__(self, path):
        super().__init__()
        self.anchors = set()
        self.links = []  # which a reader may follow
        self.loaded = []  # which the browser fetches unasked
        self.text = ""
        self.html = path.read_text(encoding="utf-8")
        self.feed(self.html)

    def handle_starttag(self, tag, attributes):
        for name, value in attributes:
            if name == "id":
                self.anchors.add(value)
            if name in ADDRESS_ATTRIBUTES:
                addresses = self.links if tag == "a" else self.loaded
                addresses.append(value)

    def handle_data(self, data):
        self.text += data


def is_remote(address):
    parts = urlsplit(address)
    return bool(parts.netloc) or parts.scheme not in ("", "data")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The folder of the site, and Sphinx's warnings."""
    folder = tmp_path_factory.mktemp("site").resolve()
    return folder, build(folder)


@pytest.fixture(scope="module")
def site(built):
    folder, _ = built
    return folder


@pytest.fixture(scope="module")
def pages(site):
    found = {path: Page(path) for path in site.rglob("*.html")}
    assert site / "index.html" in found
    return found


def test_the_site_builds_without_warnings(built):
    _, warnings = built
    assert not warnings, warnings


def test_the_links_of_the_markdown_lead_to_files():
    broken = [(page, path) for page in markdown_pages() for path in linked_paths(page) if not path.exists()]
    assert broken == []


def test_the_links_of_the_site_lead_to_its_own_files_and_anchors(site, pages):
    broken = []
    for path, page in pages.items():
        for address in page.links + page.loaded:
            parts = urlsplit(address)
            if parts.scheme or parts.netloc:
                continue
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            is_in_site = target.is_file() and target.is_relative_to(site)
            lacks_anchor = parts.fragment and target in pages and unquote(parts.fragment) not in pages[target].anchors
            if not is_in_site or lacks_anchor:
                broken.append(f"{path.relative_to(site)}: {address}")
    assert broken == []


def test_nothing_is_loaded_from_another_host(site, pages):
    loaded = [address for page in pages.values() for address in page.loaded]
    styles = [path.read_text(encoding="utf-8") for path in site.rglob("*.css")]
    for style in styles + [page.html for page in pages.values()]:
        loaded += re.findall(r"""(?:url\(|@import\s+(?=["']))["']?([^"')]+)""", style)
    assert [address for address in loaded if is_remote(address)] == []


def test_equations_are_typeset_by_the_sites_own_copy_of_mathjax(site, pages):
    primer = pages[site / "docs/primer.html"]
    assert 'class="math' in primer.html
    assert any("_static/tex-svg-full.js" in address for address in primer.loaded)


def test_the_search_knows_the_pages(site):
    index = (site / "searchindex.js").read_text(encoding="utf-8")
    assert '"strike"' in index
    assert "fit_layers" in index


def test_every_public_name_has_its_docstring_on_a_page(site, pages):
    names = [f"azaniso.{name}" for name in az.__all__]
    names += [f"azaniso.rsf.{name}" for name in rsf.__all__]
    names += [f"azaniso.proj.{name}" for name in ("Check", "End", "Flow", "Plot", "Result")]
    assert [name for name in names if name not in pages[site / f"docs/python/{name}.html"].anchors] == []


def test_signatures_show_the_values_of_defaults(site, pages):
    assert "frequency=25.0" in pages[site / "docs/python/azaniso.model_angle_gathers.html"].text


def test_every_parameter_of_every_program_is_listed(site, pages):
    page = pages[site / "docs/programs.html"]
    for manual in suite_manuals():
        section = page.html.split(f'<section id="{manual.name}">')[1].split("</section>")[0]
        assert [parameter.name for parameter in manual.parameters if f">{parameter.name}=<" not in section] == []


@pytest.mark.parametrize("flow", sorted(ROOT.glob("book/azaniso/*/SConstruct")), ids=lambda flow: flow.parent.name)
def test_each_chapter_shows_its_flow(site, pages, flow):
    page = pages[site / flow.parent.relative_to(ROOT) / "README.html"]
    assert flow.read_text().strip() in page.text


def test_the_lab_links_to_its_notebook(site, pages):
    lab = pages[site / "book/azaniso/lab/README.html"]
    assert any(address.endswith("/lab.ipynb") for address in lab.links)
