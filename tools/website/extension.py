"""Small additions to Sphinx, which let the pages stay plain Markdown."""

import re
from typing import Any

from azaniso._package import program_names
from docutils import nodes
from sphinx.application import Sphinx

from tools.website.python_reference import public_names

_PROGRAMS = {f"sf{name}" for name in program_names()}
_PYTHON_NAMES = {public.name for public in public_names() if public.module == "azaniso"}
# These are also plain words, or names of arguments, so they are linked only after `az.` or `azaniso.`.
_AMBIGUOUS = {"read", "write", "plot", "preset"}
_CODE_WORD = re.compile(r"(?P<prefix>az\.|azaniso\.)?(?P<name>\w+)(\(\))?")


def _address_of(code: str) -> tuple[str, str] | None:
    """The page and the anchor of the program or public name that a piece of inline code consists of, if it is one."""
    match = _CODE_WORD.fullmatch(code)
    if match is None:
        return None
    name = match["name"]
    if name in _PROGRAMS:
        return "docs/programs", f"#{name}"
    if name in _PYTHON_NAMES and (match["prefix"] or name not in _AMBIGUOUS):
        return f"docs/python/azaniso.{name}", ""
    return None


def link_names(app: Sphinx, tree: nodes.document, document: str) -> None:
    """Link `sfazpick` and `pick_moveout` in running text to their reference pages."""
    for code in list(tree.findall(nodes.literal)):
        address = _address_of(code.astext())
        if address is None or _is_in_link_or_title(code):
            continue
        page, anchor = address
        link = nodes.reference(internal=True, refuri=app.builder.get_relative_uri(document, page) + anchor)
        code.parent.replace(code, link)
        link.append(code)


def _is_in_link_or_title(node: nodes.Element) -> bool:
    while node.parent is not None:
        node = node.parent
        if isinstance(node, nodes.reference | nodes.title):
            return True
    return False


def highlight_commands(app: Sphinx, tree: nodes.document) -> None:
    """A `console` block holds shell commands that the tests do not run. It has no prompts, so colour it as shell."""
    for block in tree.findall(nodes.literal_block):
        if block.get("language") == "console":
            block["language"] = "sh"


def skip_tuple_fields(app: Sphinx, what: str, name: str, member: Any, skip: bool, options: Any) -> bool | None:
    """The fields of a named tuple are described with their class, and their own docstrings say nothing."""
    if (getattr(member, "__doc__", None) or "").startswith("Alias for field number"):
        return True
    return None


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", link_names)
    app.connect("doctree-read", highlight_commands)
    app.connect("autodoc-skip-member", skip_tuple_fields)
    return {"parallel_read_safe": True}
