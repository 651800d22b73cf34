"""`background=` and its like, read so that `survey.map_blocks` hands each block the part under it."""

import contextlib
import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from azaniso.data import columns
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import AzanisoError, require
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.io import files, session
from azaniso.io.rsf import header, table_format
from azaniso.io.rsf.input import Input
from azaniso.io.rsf.stored import Stored
from azaniso.medium.background import Background, Placed, placed
from azaniso.medium.background_model import Model, grid_places, model_of
from azaniso.medium.background_volume import depth_position
from azaniso.medium.gridded import is_gridded
from azaniso.medium.layers import check_names
from azaniso.survey.places import Places

# Four corners of twelve parameters in double precision, and their mean, stiffness and working layers.
_SAMPLES_PER_NODE = 100


@dataclass(frozen=True)
class BackgroundFile:
    """For `per_location` of `survey.map_blocks`. The work receives a `Background`, for `layers_at`."""

    model: Model
    whole: Background | None  # what a small model holds; a grid with locations is only read in parts
    flagged_ok: bool

    @property
    def unit(self) -> str:
        return self.model.unit

    @property
    def cost(self) -> int:
        """The samples held for one gather."""
        return _SAMPLES_PER_NODE * self.model.first.axes[0].n

    def placed_under(self, data: Places) -> Placed | Background:
        """What has a `for_span`, or else serves every block as it is."""
        if self.whole is not None and self.model.places.count == 1 and not is_gridded(self.model.first):
            return self.whole
        return placed(self.model, data, self.flagged_ok)


def _volume_columns(stored: Stored, depth: Axis, stated: dict[str, Any], numbers: Array) -> Volume:
    return Volume(stored(numbers), (depth, Axis(len(numbers), label="Location")), stated)


def _table_columns(stored: Stored, depth: Axis, names: list[str], unit: str, numbers: Array) -> Table:
    from azaniso.data.compass import from_compass

    samples = stored(numbers).reshape(len(numbers), depth.n, len(names))
    return from_compass(table_format.decode(samples, names, (depth, Axis(len(numbers), label="Location")), unit))


def _on_disk(file: Input, what: str) -> Model | None:
    """A grid whose columns can be read one by one, so that it need not fit in memory."""
    if not (file._is_rsf and file._shared_path()):
        return None
    if not table_format.is_table(file):
        axes = files.all_axes(file)
        if depth_position(axes, what) > 0:
            return None
        return Model(what, grid_places(axes), partial(_volume_columns, file._stored(), axes[0], files.stated_by(file)))
    names = table_format.field_names(file)
    axes = files.all_axes(file)[1:]
    has_coordinates = set(names) & set(columns.LOCATION_COLUMNS)
    if count_of(axes[1:]) == 1 or axes[0].label != "Depth" or has_coordinates or "vp0" not in names:
        return None
    unit = table_format.length_unit(file)
    stored = replace(file._stored(), length=len(names) * axes[0].n)
    model = Model(what, grid_places(axes, unit), partial(_table_columns, stored, axes[0], names, unit))
    check_names(model.first, what)
    return model


def read_background(text: str | None, tag: str = "background", flagged_ok: bool = False) -> BackgroundFile:
    """The number, or the file of a velocity volume, a gridded model or a layer table, that was given as `tag`."""
    what = f"{tag}="
    require(text or os.path.isfile(tag), f"{what} is missing; give it")
    number = None
    with contextlib.suppress(AzanisoError):
        number = header.to_float(text or tag, tag)
    if number is not None:
        return BackgroundFile(model_of(number, what), number, flagged_ok)
    file = session.current().until_done.enter_context(Input(Path(text or tag)))
    if model := _on_disk(file, what):
        return BackgroundFile(model, None, flagged_ok)
    content = files.read(file)
    return BackgroundFile(model_of(content, what), content, flagged_ok)
