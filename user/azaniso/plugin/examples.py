"""The flows of the book, to copy and start from."""

import shutil
from pathlib import Path

from azaniso._package import PACKAGE
from azaniso.data.errors import require, require_choice


def example_folders() -> dict[str, Path]:
    """In a wheel they lie inside the package, and in a checkout in its book."""
    in_wheel = sorted(PACKAGE.glob("examples/*/SConstruct"))
    flows = in_wheel or sorted(PACKAGE.parent.parent.glob("book/azaniso/*/SConstruct"))
    return {flow.parent.name: flow.parent for flow in flows}


def copy_example(name: str, folder: Path) -> None:
    examples = example_folders()
    require(examples, "this copy of azaniso has no examples; take them from book/azaniso in its repository")
    require_choice("example", name, *examples)
    require(
        not folder.exists() or (folder.is_dir() and not any(folder.iterdir())), f"{folder} is taken; name a new folder"
    )
    folder.mkdir(parents=True, exist_ok=True)
    for path in examples[name].iterdir():
        if path.name == "SConstruct" or path.suffix in (".py", ".csv", ".md", ".ipynb"):
            shutil.copyfile(path, folder / path.name)
