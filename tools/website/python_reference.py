"""Write a page for each public name of `azaniso`, `azaniso.rsf` and `azaniso.proj`. Sphinx fills in the docstrings."""

import ast
from dataclasses import dataclass
from pathlib import Path

from azaniso._package import PACKAGE

# Each topic of the reference, and the subpackages whose public names stand under it.
TOPICS = {
    "Volumes, tables and errors": ["data"],
    "Files and clusters": ["io", "execution"],
    "Earth models and synthetic data": ["medium", "modelling"],
    "Surveys and binning": ["survey"],
    "Fractures from all reflections": ["layerfit"],
    "Picking and residual moveout": ["picking", "moveout"],
    "Interval parameters and wells": ["dix", "wells"],
    "Velocity analysis in time": ["velocity"],
    "Wave-equation velocity analysis": ["wemva"],
    "Rays, migration and tomography": ["rays", "imaging", "tomography"],
    "Plots and comparisons": ["plots", "reports"],
}
# The two modules that have public names of their own.
MODULE_TOPICS = {"rsf": "Writing programs", "proj": "Writing flows"}

# Par, Input and Output are classes, but these names of azaniso.proj are functions with a capital, as in Madagascar.
_FUNCTIONS_ONLY = "azaniso.proj"
_CLASS_OPTIONS = """\
   :members:
   :inherited-members: tuple, BaseException
"""


@dataclass(frozen=True)
class PublicName:
    module: str  # from which users import it
    name: str
    topic: str

    @property
    def full_name(self) -> str:
        return f"{self.module}.{self.name}"

    @property
    def is_class(self) -> bool:
        return self.name[0].isupper() and self.module != _FUNCTIONS_ONLY


def _imports_of(path: Path) -> list[tuple[str, str]]:
    """Each name that a file imports, with the module that it comes from. Nothing is run."""
    statements = ast.parse(path.read_text(encoding="utf-8")).body
    imports = [statement for statement in statements if isinstance(statement, ast.ImportFrom)]
    return [(alias.name, statement.module or "") for statement in imports for alias in statement.names]


def public_names() -> list[PublicName]:
    """Every public name, in alphabetical order within each module."""
    topic_of = {package: topic for topic, packages in TOPICS.items() for package in packages}
    names = []
    for name, source in sorted(_imports_of(PACKAGE / "__init__.pyi")):
        package = source.partition(".")[0]
        names.append(PublicName("azaniso", name, topic_of[package]))
    for module, topic in MODULE_TOPICS.items():
        for name, _ in sorted(_imports_of(PACKAGE / module / "__init__.py")):
            names.append(PublicName(f"azaniso.{module}", name, topic))
    return names


def _page(public: PublicName) -> str:
    title = f"{public.name}\n{'=' * len(public.name)}\n\n.. currentmodule:: {public.module}\n\n"
    if not public.is_class:
        return f"{title}.. autofunction:: {public.name}\n"
    options = _CLASS_OPTIONS
    if public.module == "azaniso.rsf":
        # These classes mirror Madagascar's, so a method is worth listing even where it has no docstring.
        options += "   :undoc-members:\n"
    return f"{title}.. autoclass:: {public.name}\n{options}"


def _section(topic: str, names: list[PublicName], folder_name: str) -> str:
    """A table of one topic's names with their one-line summaries, as Markdown for Sphinx."""
    module = names[0].module
    lines = [f"## {topic}", ""]
    if module != "azaniso":
        lines += [f"These names are in `{module}`.", ""]
    lines += ["```{eval-rst}", f".. currentmodule:: {module}", "", ".. autosummary::", "   :signatures: none", ""]
    lines += [f"   {public.name}" for public in names]
    lines += ["", ".. toctree::", "   :hidden:", ""]
    lines += [f"   {folder_name}/{public.full_name}" for public in names]
    return "\n".join([*lines, "```", ""])


def write_python_reference(folder: Path) -> str:
    """Write the pages into `folder`, and return their index, to be appended to a page beside that folder."""
    folder.mkdir()
    names = public_names()
    for public in names:
        (folder / f"{public.full_name}.rst").write_text(_page(public), encoding="utf-8")

    sections = []
    for topic in [*TOPICS, *MODULE_TOPICS.values()]:
        members = [public for public in names if public.topic == topic]
        sections.append(_section(topic, members, folder.name))
    return "\n".join(sections)
