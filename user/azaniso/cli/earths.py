"""The earths that programs read: a layer table or a well log to model, and a model to put on a grid."""

from dataclasses import dataclass

import azaniso
from azaniso.cli import arguments
from azaniso.data.axis import Axis
from azaniso.data.errors import require, require_choice
from azaniso.data.table import Table
from azaniso.io import files, las
from azaniso.io.rsf.input import Input
from azaniso.medium.layers import layer_table
from azaniso.modelling.log_repair import is_log
from azaniso.modelling.responses import KINEMATIC, RESPONSES


@dataclass(frozen=True)
class LogOptions:
    """How a log becomes beds: the `curves` for `read_log`, and the other arguments of `bed_table`."""

    curves: las.CurveChoice
    block: float | None
    top: float | None
    base: float | None
    datum: float

    @property
    def asks_for_blocking(self) -> bool:
        return self.block is not None or self.top is not None or self.base is not None or self.datum != 0


def read_earth(source: Input, fractures: Input | None, options: LogOptions, response: str, frequency: float) -> Table:
    """The layer table to model, grouped by location: the one in `source`, or the beds of the log in it."""
    require_choice("response", response, *RESPONSES)
    earth = _read_log_or_table(source, options.curves)
    require(
        not (is_log(earth) and response == KINEMATIC),
        f"{source.name} is a log, with depths and no thickness; give response=primaries or fullwave, or a layer table",
    )
    # `bed_table` also refuses the options of a log where they come with a layer table.
    if is_log(earth) or fractures is not None or options.asks_for_blocking:
        earth = azaniso.bed_table(
            earth,
            arguments.table(fractures),
            block=options.block,
            frequency=frequency,
            top=options.top,
            base=options.base,
            datum=options.datum,
        )
    return layer_table(earth, "the layer table")


def _read_log_or_table(source: Input, curves: las.CurveChoice) -> Table:
    if not source._is_rsf and las.looks_like_las(source._text):
        return las.parse_log(source._text, source.name, curves)
    require(
        curves == las.CurveChoice(),
        f"curve=, shearcurve=, densitycurve= and sonicunit= are for a LAS file, and {source.name} is none; remove them",
    )
    return files.read_table(source)


def read_starting_model(file: Input | None, axes: tuple[Axis, ...], unit: str, has_background: bool) -> Table | None:
    """The `model=` of sfazgrid, as `gridded_model` takes it.

    A layer table is sampled on the first of the `axes`, unless it is to be laid over a background.
    """
    model = arguments.table(file)
    if model is None or "thickness" not in model or has_background:
        return model
    depth = axes[0] if axes else None
    return azaniso.depth_grid(model.to_unit(unit), depth)
