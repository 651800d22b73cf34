"""The three responses that gathers are modelled with, and what each makes of a layer table."""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_choice, warn
from azaniso.data.table import Table, rows_of
from azaniso.medium.layers import Layers, layers_of

KINEMATIC, PRIMARIES, FULLWAVE = RESPONSES = ("kinematic", "primaries", "fullwave")


def reflecting_layers(table: Table, response: str) -> Layers:
    """The layers of a table from `layer_table`. With an exact response the last is a half-space, and has no thickness."""
    require_choice("response", response, *RESPONSES)
    layers = layers_of(table, "the layer table", open_ended=response != KINEMATIC)
    if response != KINEMATIC:
        require(table.shape[-1] > 1, "one bed reflects nothing; the last is a half-space, so add one below it")
        layers.thickness[:, -1] = 0
    require(layers.thickness.any(), "the layers have no thickness; give some")
    return layers


def kinematic_amplitudes(table: Table) -> Array:
    """The (location, layer) amplitude of each base."""
    if "rho" in table:
        warn("rho is not used, since every base has the same amplitude or its own; give response=primaries or fullwave")
    amplitude = rows_of(table, "amplitude", 1.0)
    require(np.isfinite(amplitude).all(), "a layer's amplitude is missing; give it, or remove the column")
    return amplitude


def first_alike(arrays: Sequence[Sequence[Array]]) -> Array:
    """For each location, the first whose arrays are the same, so that an earth that repeats is modelled once."""
    seen: dict[tuple[bytes, ...], int] = {}
    return np.array([seen.setdefault(tuple(part.tobytes() for part in own), i) for i, own in enumerate(arrays)])
