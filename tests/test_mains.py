"""The mains are thin: they repeat no default, and the library behind them speaks Python."""

import ast
import inspect
import re

import azaniso as az
import pytest
from azaniso._package import PACKAGE, program_names
from azaniso.cli.manual import suite_manuals

# These run only under a program, so they may speak of its parameters.
PROGRAM_SIDE = ("cli", "plugin", "proj")
# Keys of the RSF format itself, which a message about a file may name.
HEADER_KEYS = {"unit", "label", "in", "out", "fields", "n1", "d1", "unit1", "type", "form"}
LIBRARY = sorted({path.parent.name for path in PACKAGE.glob("*/__init__.py")} - set(PROGRAM_SIDE))


def python_arguments():
    public = [getattr(az, name) for name in az.__all__]
    return {argument for each in public if inspect.isfunction(each) for argument in inspect.signature(each).parameters}


def words_of_messages(path):
    """Each `name=value` in a string that is not a docstring, and the names that the `require_` functions will say."""
    tree = ast.parse(path.read_text())
    docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in docstrings:
            # "sfazsegy cube=y" is advice on another program, in that program's words.
            yield from re.findall(r"\b(\w+)=(\w*)", re.sub(r"\bsf\w+( \w+=\w*)+", "", node.value))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "").startswith("require_"):
            yield from ((keyword.arg, "") for keyword in node.keywords)


@pytest.mark.parametrize("name", program_names())
def test_a_main_takes_its_defaults_from_the_library(name):
    source = (PACKAGE / f"M{name}.py").read_text()
    literals = re.findall(r'par\.\w+\("(\w+)", (?!\w*defaults\.)([^)]+)\)', source)
    assert [key for key, default in literals if default not in ("False", "0", "0.0")] == []


@pytest.mark.parametrize("name", program_names())
def test_each_help_text_follows_its_parameter_as_madagascars_parser_needs(name):
    source = (PACKAGE / f"M{name}.py").read_text()
    assert re.findall(r'par\.(?:int|float|bool|string)\("(\w+)"[^)]*\)(?!  # \S)', source) == []


@pytest.mark.parametrize("package", LIBRARY)
def test_the_library_names_arguments_as_python_does(package):
    keys = {parameter.name for manual in suite_manuals() for parameter in manual.parameters}
    program_only = keys - python_arguments() - HEADER_KEYS
    wrong = {
        f"{path.name}: {word}={value}"
        for path in (PACKAGE / package).rglob("*.py")
        for word, value in words_of_messages(path)
        if word in program_only or value in ("y", "n")
    }
    assert wrong == set()
