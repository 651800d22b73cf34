"""An axis of which the user has set only a part, as a program's nz=, oz= and dz= allow."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OpenAxis:
    """`n` samples from `o` in steps of `d`, as in `Axis`. The function that takes it chooses whichever is None."""

    n: int | None = None
    o: float | None = None
    d: float | None = None
