"""A table's numbers against stated tolerances."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from azaniso.data.table import Table

Tolerance = float | tuple[float, float]


class Verdict(NamedTuple):
    passed: bool
    line: str


def verdicts(table: Table, where: Mapping[str, float], tolerances: Mapping[str, Tolerance]) -> list[Verdict]:
    """Whether each column keeps its tolerance, and a line that says so. A missing number fails."""
    if absent := [name for name in (*where, *tolerances) if name not in table]:
        return [Verdict(False, f"no column {', '.join(absent)}")]
    rows = np.ones(table.shape, dtype=bool)
    for name, value in where.items():
        rows &= np.isclose(table[name], value)
    which = "".join(f" at {name}={value:g}" for name, value in where.items())
    if not rows.any():
        return [Verdict(False, f"no row{which}")]
    found = []
    for name, tolerance in tolerances.items():
        low, high = tolerance if isinstance(tolerance, tuple) else (-tolerance, tolerance)
        least = table[name][rows].min()
        most = table[name][rows].max()
        span = f"{least:.4g}" if least == most or np.isnan(least) else f"{least:.4g} to {most:.4g}"
        is_within = bool(low <= least and most <= high)
        found.append(Verdict(is_within, f"{name}{which} is {span}; allowed {low:g} to {high:g}"))
    return found
