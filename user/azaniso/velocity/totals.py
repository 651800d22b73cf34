"""Warnings that count over a whole survey, however many blocks it is worked in."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from azaniso.data import errors

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def totalling_warnings(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Give each warning of `function` once, when it returns, rather than once for each block."""

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with errors.collecting() as remarks:
            result = function(*arguments, **keywords)
        errors.relay(remarks)
        return result

    return call
