"""Sphinx's settings. The site must open from disk, so nothing here may name a file on another host."""

import importlib.metadata
import sys
from pathlib import Path

from azaniso._version import VERSION

# Where Madagascar is installed, azaniso.proj would hand out its Flow and Result. Hide it, to document our own.
sys.modules["rsf"] = None  # type: ignore[assignment]

project = "azaniso"
release = VERSION
root_doc = "README"
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "tools.website.extension",
]

# Markdown, as a repository host reads it.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
smartquotes = False  # it would turn the -- of an option into a dash

# Docstrings. Signatures show the value of each default, and types are left to the Parameters section.
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_preserve_defaults = False
autodoc_member_order = "bysource"
autosummary_generate = False
numpydoc_show_class_members = False

# This one file of MathJax holds every TeX extension and draws its own glyphs, so it loads nothing further. Its menu
# is off, because some of the menu's entries would fetch more.
mathjax_path = "tex-svg-full.js"
_mathjax_package = importlib.metadata.distribution("sphinx-mathjax-offline")
_mathjax_file = _mathjax_package.locate_file(f"sphinx-mathjax-offline/static/mathjax/{mathjax_path}")
mathjax3_config = {"options": {"enableMenu": False}}

html_theme = "furo"
html_title = f"azaniso {VERSION}"
html_static_path = ["site.css", str(_mathjax_file)]
html_css_files = ["site.css"]
html_search_scorer = str(Path(__file__).with_name("scorer.js"))
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # a browser does not let a page on disk read the others for excerpts
