"""An axis of which the user has set only a part, as a program's nz=, oz= and dz= allow."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PartialAxis:
    """`n` samples from `o` in steps of `d`, as in `Axis`. The modelling chooses whichever of `n` and `d` is None."""

    n: int | None = None
    o: float = 0.0
    d: float | None = None
