"""A layer table with density, checked for use as an elastic earth.

Traveltimes need only the P-wave, so `layers_of` accepts acoustic layers. Reflection coefficients need more: each bed
must be a stable solid or an isotropic fluid, with a density.
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError, require, warn
from azaniso.data.table import Table, rows_of
from azaniso.medium.fractures import percent_anisotropy
from azaniso.medium.layers import layer_parameters, layers_of
from azaniso.medium.reflectivity import Beds
from azaniso.medium.stiffness import C11, C22, C33, C44, C55, C66, COUPLINGS, S12, S13, S23, SHEAR_MODULI
from azaniso.survey.locations import describe_location

# A fluid is modelled as a solid with this vs0 / vp0. Reflection coefficients are then off by about as much.
_FLUID_SHEAR = 1e-4
# The densities of two beds never differ by this factor, while g/cc and kg/m3 differ by more.
_DENSITY_RANGE = 100.0
# A last bed that makes up this share of the whole depth was probably meant to have a base that reflects.
_THICK_HALF_SPACE = 0.1
# A column `aniso` may differ from what the deltas give by this many percent, as it does when it has been rounded.
_ANISO_ROUNDING = 0.1


def beds_of(table: Table) -> list[Beds]:
    """The beds at each location of a table from `layer_table`. Those that have pinched out are left out."""
    require("rho" in table, "exact reflection coefficients need density; add a column rho, or use response=kinematic")
    require("vs0" in table, "exact reflection coefficients need shear velocity; add a column vs0, with 0 for a fluid")
    layers = layers_of(table, "the layer table", open_ended=True)
    density = _checked_density(table)
    stiffness = _solid_stiffness(layers.stiffness, table)
    _warn_of_unused(table, layers.thickness)

    is_present = layers.thickness > 0
    is_present[:, -1] = True  # the half-space needs no thickness
    return [Beds(layers.thickness[i, kept], stiffness[i, kept], density[i, kept]) for i, kept in enumerate(is_present)]


def _refuse(is_bad: Array, table: Table, cause: str) -> None:
    """Refuse the first bed of a (location, bed) mask."""
    if is_bad.any():
        location, bed = np.argwhere(is_bad)[0]
        place = describe_location(location, table.axes[1:])
        raise AzanisoError(f"bed {bed + 1} of the layer table{place} {cause}")


def _checked_density(table: Table) -> Array:
    density = rows_of(table, "rho")
    is_positive = np.isfinite(density) & (density > 0)
    _refuse(~is_positive, table, "has no positive rho; give its density")
    _refuse(density * _DENSITY_RANGE < density.max(), table, "has rho in another unit than the rest; use one unit")
    return density


def _solid_stiffness(packed: Array, table: Table) -> Array:
    """A copy of the (location, bed, 11) stiffness in which each fluid is a very soft solid, as the kernels need."""
    is_fluid = packed[..., C55] == 0
    is_isotropic_fluid = np.isclose(packed[..., [C11, C22, S12, S13, S23]], packed[..., [C33]], atol=0).all(axis=-1)
    _refuse(is_fluid & ~is_isotropic_fluid, table, "has vs0 = 0 and is anisotropic, which no fluid is; give its vs0")
    _refuse(~is_fluid & ~_is_stable(packed), table, "is no stable solid; lower its delta or vs0, or raise its eps")

    solid = packed.copy()
    shear = _FLUID_SHEAR**2 * packed[is_fluid][:, [C33]]
    solid[is_fluid, SHEAR_MODULI] = shear
    solid[is_fluid, COUPLINGS] -= shear  # in an isotropic solid, c13 + c55 = c33 - c55
    return solid


def _is_stable(c: Array) -> Array:
    """Whether every strain of a solid takes energy, which it does if the moduli of normal strain are positive definite."""
    c12 = c[..., S12] - c[..., C66]
    c13 = c[..., S13] - c[..., C55]
    c23 = c[..., S23] - c[..., C44]
    normal_moduli = np.array(
        [
            [c[..., C11], c12, c13],
            [c12, c[..., C22], c23],
            [c13, c23, c[..., C33]],
        ]
    )
    eigenvalues = np.linalg.eigvalsh(np.moveaxis(normal_moduli, (0, 1), (-2, -1)))
    return eigenvalues.min(axis=-1) > 0


def _warn_of_unused(table: Table, thickness: Array) -> None:
    """Name what the table says and the beds do not follow."""
    unused = [name for name in ("amplitude", "gradient") if name in table]
    if unused:
        warn(f"ignored {' and '.join(unused)}: each bed is uniform, and reflects as its contrasts make it")

    if (thickness[:, -1] > _THICK_HALF_SPACE * thickness.sum(axis=1)).any():
        warn("the last bed is a half-space, so its base does not reflect; add a bed below it if it should")

    values = layer_parameters(table, "the layer table")
    implied_aniso = percent_anisotropy(values["delta1"], values["delta2"])
    if (np.abs(rows_of(table, "aniso") - implied_aniso) > _ANISO_ROUNDING).any():
        warn(
            "ignored aniso, which delta1 and delta2 do not bear out; "
            "to set fractures by strike and aniso, use fractures="
        )
