"""`scons test` for a flow."""

import itertools
from collections.abc import Mapping
from typing import Any

from azaniso.proj.project import project

_numbers = itertools.count(1)


def Check(table: str, where: Mapping[str, float] | None = None, **tolerances: float | tuple[float, float]) -> None:
    """Make `scons test` fail unless these columns of a table are in range, on the rows with the values in `where`.

    A tolerance is the largest size allowed, or the least and the greatest value. NaN and absent columns fail.
    """

    def check(target: Any, source: Any, env: Any) -> int:
        from azaniso.data.errors import AzanisoError
        from azaniso.io.files import read_table
        from azaniso.reports.tolerances import verdicts

        try:
            found = verdicts(read_table(str(source[0])), where or {}, tolerances) or [(False, "no tolerance is stated")]
        except (AzanisoError, OSError) as error:
            found = [(False, str(error))]
        for passed, line in found:
            print(f"{'ok    ' if passed else 'FAILED'} {source[0]}: {line}")
        return int(not all(passed for passed, _ in found))

    name = table if "." in table else table + ".rsf"
    one = project.Alias(f"check-{next(_numbers)}", project.File(name), project.Action(check, None))
    project.Alias("test", project.AlwaysBuild(one))
