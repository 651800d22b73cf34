"""The earth that a modelling program reads: a layer table or a well log, with any fractured intervals over it."""

from dataclasses import dataclass

from azaniso.data.errors import require, require_choice
from azaniso.data.table import Table
from azaniso.io import files, las
from azaniso.io.rsf.input import Input
from azaniso.medium.layers import layer_table
from azaniso.modelling.bed_table import bed_table, is_log
from azaniso.modelling.responses import KINEMATIC, RESPONSES


@dataclass(frozen=True)
class LogOptions:
    """As `read_log` and `bed_table` take them."""

    curves: las.CurveChoice
    block: float | None
    top: float | None
    base: float | None
    datum: float


def read_earth(source: Input, fractures: Input | None, options: LogOptions, response: str, frequency: float) -> Table:
    """A layer table, grouped by location."""
    require_choice("response", response, *RESPONSES)
    if not source._is_rsf and las.looks_like_las(source._text):
        earth = las.parse_log(source._text, source.name, options.curves)
    else:
        require(
            options.curves == las.CurveChoice(),
            f"curve=, shearcurve=, densitycurve= and sonicunit= are for a LAS file, and {source.name} is none; remove them",
        )
        earth = files.read_table(source)
    require(
        not (is_log(earth) and response == KINEMATIC),
        f"{source.name} is a log, with depths and no thickness; give response=primaries or fullwave, or a layer table",
    )
    if is_log(earth) or fractures is not None or options != LogOptions(options.curves, None, None, None, 0.0):
        earth = bed_table(
            earth,
            None if fractures is None else files.read_table(fractures),
            block=options.block,
            frequency=frequency,
            top=options.top,
            base=options.base,
            datum=options.datum,
        )
    return layer_table(earth, "the layer table")
