"""Every public name is documented in full, truly, and with an example that runs."""

import dataclasses
import doctest
import inspect
import re

import azaniso as az
import numpy as np
import pytest
from numpydoc.docscrape import NumpyDocString

PUBLIC = sorted(az.__all__)
FUNCTIONS = [name for name in PUBLIC if inspect.isfunction(getattr(az, name))]
CLASSES = [name for name in PUBLIC if inspect.isclass(getattr(az, name))]
RECORDS = [name for name in CLASSES if not issubclass(getattr(az, name), Exception)]


def docstring_of(name):
    return NumpyDocString(inspect.getdoc(getattr(az, name)))


def described_types(entries):
    """The type line of each name, where one entry may describe several."""
    return {name.strip(" *\\"): entry.type for entry in entries for name in entry.name.split(",")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_argument_is_described_with_its_true_default(name):
    entries = docstring_of(name)["Parameters"]
    described = described_types(entries)
    parameters = inspect.signature(getattr(az, name)).parameters
    assert set(described) == set(parameters)
    assert [entry.name for entry in entries if not entry.desc] == []
    for argument, parameter in parameters.items():
        if parameter.default is inspect.Parameter.empty:
            continue
        stated = re.search(r"default (.+)$", described[argument])
        if parameter.default in (None, ()):
            assert "optional" in described[argument], argument
        else:
            assert stated, f"{argument} does not state its default"
            assert eval(stated[1], {"Axis": az.Axis}) == parameter.default, argument


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_result_is_described(name):
    returns_nothing = inspect.signature(getattr(az, name)).return_annotation is None
    docstring = docstring_of(name)
    assert returns_nothing or docstring["Returns"] or docstring["Yields"]


@pytest.mark.parametrize("name", RECORDS)
def test_each_field_of_a_class_is_described(name):
    record = getattr(az, name)
    fields = (
        [field.name for field in dataclasses.fields(record)] if dataclasses.is_dataclass(record) else record._fields
    )
    docstring = docstring_of(name)
    described = described_types(docstring["Parameters"] + docstring["Attributes"])
    assert {field for field in fields if not field.startswith("_")} <= set(described)


@pytest.mark.parametrize("name", FUNCTIONS + RECORDS)
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(az, name))
    example = doctest.DocTestParser().get_doctest(text, {"az": az, "np": np}, name, None, None)
    assert any(line.want for line in example.examples), "there is no example that shows a result"
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    assert runner.run(example).failed == 0
