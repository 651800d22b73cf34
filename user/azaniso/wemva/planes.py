"""An orthorhombic model from VTI analyses in its two vertical symmetry planes."""

from azaniso.data.axis import Axis
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.numerics.grids import Field, resampled


def combine_planes(
    vp0: Field, eta1: Field, eta2: Field, delta1: Field = 0.0, delta2: Field = 0.0, azimuth: float = 0.0
) -> Table:
    """A gridded model `vp0,delta1,delta2,delta3,eps1,eps2,eta1,eta2,azimuth` on the axes of the first grid given.

    Index 2 is the line along `azimuth`, in degrees, and index 1 the line across it. The two planes say nothing of
    delta3, which is set to make the horizontal wavefront an ellipse.
    """
    given = {"eta1": eta1, "eta2": eta2, "delta1": delta1, "delta2": delta2, "vp0": vp0}
    grids = [field for field in given.values() if isinstance(field, Volume | Table)]
    require(grids, "at least one parameter must be a grid; for numbers alone, write a layer table")
    first = grids[0].axes[0]
    axes = (Axis(first.n, first.o, first.d, "Depth", first.unit), *grids[0].axes[1:])
    values = {
        name: resampled(field, name.rstrip("12") if name != "vp0" else name, axes) for name, field in given.items()
    }
    eps1, eps2 = (values[f"eta{k}"] * (1 + 2 * values[f"delta{k}"]) + values[f"delta{k}"] for k in "12")
    medium = {name: values[name] for name in ("vp0", "delta1", "delta2")} | {
        "delta3": (eps1 - eps2) / (1 + 2 * eps2),
        "eps1": eps1,
        "eps2": eps2,
    }
    return Table({**medium, "eta1": values["eta1"], "eta2": values["eta2"], "azimuth": azimuth}, axes, first.unit)
