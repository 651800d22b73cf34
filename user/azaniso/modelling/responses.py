"""The three responses that gathers are modelled with, and what each makes of a layer table.

A kinematic gather has a wavelet of a given amplitude at the exact position of each base. The other two responses are
called exact, since their amplitudes come from the reflectivity method.
"""

from collections.abc import Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require, require_choice, warn
from azaniso.data.table import Table, rows_of
from azaniso.medium.layers import Layers, layers_of

KINEMATIC = "kinematic"
PRIMARIES = "primaries"  # each interface's own reflection coefficient
FULLWAVE = "fullwave"  # with transmission loss, multiples and conversions too
RESPONSES = (KINEMATIC, PRIMARIES, FULLWAVE)


def reflecting_layers(table: Table, response: str) -> Layers:
    """The layers of a table from `layer_table`. With an exact response the last is a half-space, and has no thickness."""
    require_choice("response", response, *RESPONSES)
    has_half_space = response != KINEMATIC
    layers = layers_of(table, "the layer table", open_ended=has_half_space)
    if has_half_space:
        require(table.axes[0].n > 1, "one bed reflects nothing; the last is a half-space, so add one below it")
        layers.thickness[:, -1] = 0
    require(layers.thickness.any(), "the layers have no thickness; give some")
    return layers


def kinematic_amplitudes(table: Table) -> Array:
    """The (location, layer) amplitude of the reflection from each base."""
    if "rho" in table:
        warn("rho is not used, since every base has the same amplitude or its own; give response=primaries or fullwave")
    amplitude = rows_of(table, "amplitude", 1.0)
    require(np.isfinite(amplitude).all(), "a layer's amplitude is missing; give it, or remove the column")
    return amplitude


def first_alike(earths: Sequence[Sequence[Array]]) -> Array:
    """For each location, the first whose arrays are all the same, so that an earth that repeats is modelled once."""
    first_seen: dict[tuple[bytes, ...], int] = {}
    firsts = []
    for location, arrays in enumerate(earths):
        contents = tuple(array.tobytes() for array in arrays)
        firsts.append(first_seen.setdefault(contents, location))
    return np.array(firsts)
