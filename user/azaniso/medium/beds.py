"""A layer table with density, checked for use as an elastic earth."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError, require, warn
from azaniso.data.table import Table, rows_of
from azaniso.medium.fractures import percent_anisotropy
from azaniso.medium.layers import layer_parameters, layers_of
from azaniso.medium.reflectivity import Beds
from azaniso.medium.stiffness import C11, C22, C33, C44, C55, C66, S12, S13, S23
from azaniso.survey.locations import describe_location

# A fluid is a solid with this vs0 / vp0. Reflection coefficients are then off by about as much.
_FLUID_SHEAR = 1e-4
_DENSITY_RANGE = 100.0  # no two beds differ by this factor, while g/cc and kg/m3 differ by more
_THICK_HALF_SPACE = 0.1  # of the whole depth; a last bed so thick was probably meant to have a base
_ANISO_ROUNDING = 0.1  # percent


def _refuse(bad: Array, table: Table, cause: str) -> None:
    if bad.any():
        location, bed = np.argwhere(bad)[0]
        raise AzanisoError(f"bed {bed + 1} of the layer table{describe_location(location, table.axes[1:])} {cause}")


def _is_stable(c: Array) -> Array:
    """Whether every strain of a solid takes energy."""
    c12 = c[..., S12] - c[..., C66]
    c13 = c[..., S13] - c[..., C55]
    c23 = c[..., S23] - c[..., C44]
    normal = np.array([[c[..., C11], c12, c13], [c12, c[..., C22], c23], [c13, c23, c[..., C33]]])
    return np.linalg.eigvalsh(np.moveaxis(normal, (0, 1), (-2, -1)))[..., 0] > 0


def _name_unused(table: Table, thickness: Array) -> None:
    """Speak of what a table says and the beds do not follow."""
    if unused := [name for name in ("amplitude", "gradient") if name in table]:
        warn(f"ignored {' and '.join(unused)}: each bed is uniform, and reflects as its contrasts make it")
    if (thickness[:, -1] > _THICK_HALF_SPACE * thickness.sum(axis=1)).any():
        warn("the last bed is a half-space, so its base does not reflect; add a bed below it if it should")
    values = layer_parameters(table, "the layer table")
    differs = np.abs(rows_of(table, "aniso") - percent_anisotropy(values["delta1"], values["delta2"])) > _ANISO_ROUNDING
    if differs.any():
        warn(
            "ignored aniso, which delta1 and delta2 do not bear out; to set fractures by strike and aniso, use fractures="
        )


def beds_of(table: Table) -> list[Beds]:
    """The beds at each location of a table from `layer_table`. Those that have pinched out are left out."""
    require("rho" in table, "exact reflection coefficients need density; add a column rho, or use response=kinematic")
    require("vs0" in table, "exact reflection coefficients need shear velocity; add a column vs0, with 0 for a fluid")
    layers = layers_of(table, "the layer table", open_ended=True)
    density = rows_of(table, "rho")
    _refuse(~(np.isfinite(density) & (density > 0)), table, "has no positive rho; give its density")
    _refuse(density * _DENSITY_RANGE < density.max(), table, "has rho in another unit than the rest; use one unit")

    stiffness = layers.stiffness.copy()
    fluid = stiffness[..., C55] == 0
    isotropic = np.isclose(stiffness[..., [C11, C22, S12, S13, S23]], stiffness[..., [C33]], atol=0).all(axis=-1)
    _refuse(fluid & ~isotropic, table, "has vs0 = 0 and is anisotropic, which no fluid is; give its vs0")
    _refuse(~fluid & ~_is_stable(stiffness), table, "is no stable solid; lower its delta or vs0, or raise its eps")
    shear = _FLUID_SHEAR**2 * stiffness[fluid][:, [C33]]
    stiffness[fluid, C44 : C66 + 1] = shear
    stiffness[fluid, S12 : S23 + 1] -= shear

    present = layers.thickness > 0
    present[:, -1] = True
    _name_unused(table, layers.thickness)
    return [Beds(layers.thickness[i, kept], stiffness[i, kept], density[i, kept]) for i, kept in enumerate(present)]
