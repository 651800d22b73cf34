"""`scons test` for a flow."""

import itertools
from collections.abc import Mapping
from typing import Any

from azaniso.proj.project import project

_numbers = itertools.count(1)


def Check(table: str, where: Mapping[str, float] | None = None, **tolerances: float | tuple[float, float]) -> None:
    """Make `scons test` fail unless some columns of a table are in range.

    Parameters
    ----------
    table : str
        A target of the flow, as RSF or CSV. A name without a dot gains ``.rsf``.
    where : mapping of str to float, optional
        Check only the rows that have these values, as in ``{"layer": 2}``.
    **tolerances : float or pair of float
        For each column, the largest size that is allowed, or the least and the greatest value. NaN and absent
        columns fail.
    """

    def check(target: Any, source: Any, env: Any) -> int:
        from azaniso.data.errors import AzanisoError
        from azaniso.io.files import read_table
        from azaniso.reports.tolerances import Verdict, verdicts

        try:
            found = verdicts(read_table(str(source[0])), where or {}, tolerances)
        except (AzanisoError, OSError) as error:
            found = [Verdict(False, str(error))]
        found = found or [Verdict(False, "no tolerance is stated")]
        for verdict in found:
            print(f"{'ok    ' if verdict.passed else 'FAILED'} {source[0]}: {verdict.line}")
        return 0 if all(verdict.passed for verdict in found) else 1

    name = table if "." in table else table + ".rsf"
    one = project.Alias(f"check-{next(_numbers)}", project.File(name), project.Action(check, None))
    project.Alias("test", project.AlwaysBuild(one))
