#!/usr/bin/env python3
"""Make a gridded model from numbers and volumes, or change columns of one.

sfazgrid vp0=velocity.rsf eps=0.1 delta=delta.rsf tilt=tilt.rsf tilt_azimuth=30 > model.rsf
sfazgrid model=model.rsf eps=0 delta=0 > isotropic.rsf
sfazgrid model=layers.csv nz=41 dz=50 nx=21 dx=200 ny=21 dy=200 > start.rsf
sfazgrid model=layers.rsf background=velocity.rsf > orthorhombic.rsf

Each parameter is a number, or a file of depth, x and y. The grid is that of model= or of
the first file, unless nz= and dz= give another. With background=, the grid and its vp0
are those of the background, and each node takes the anisotropy of the layer that holds it.
"""

import azaniso
from azaniso import rsf
from azaniso.data.axis import Axis
from azaniso.data.errors import require
from azaniso.io import files


@rsf.program
def main() -> None:
    par = rsf.Par()
    given: dict[str, str | None] = {}
    given["vp0"] = par.string("vp0")  # velocity along the tilted vertical
    given["vs0"] = par.string("vs0")  # shear velocity; by default 0, which is acoustic
    given["eps"] = par.string("eps")  # epsilon in both planes
    given["delta"] = par.string("delta")  # delta in both planes
    given["eps1"] = par.string("eps1")  # epsilon across the azimuth
    given["eps2"] = par.string("eps2")  # epsilon along it
    given["delta1"] = par.string("delta1")  # delta across the azimuth
    given["delta2"] = par.string("delta2")  # delta along it
    given["delta3"] = par.string("delta3")  # delta in the plane of the layering
    given["azimuth"] = par.string("azimuth")  # in degrees counter-clockwise from x
    given["tilt"] = par.string("tilt")  # dip of the layering, in degrees
    given["tilt_azimuth"] = par.string("tilt_azimuth")  # the direction that it dips toward
    background = par.string("background")  # what the layers of model= were measured over: a gridded model, a velocity volume, a layer table or a number
    nz = par.int("nz")  # depth samples
    dz = par.float("dz")  # depth step
    nx = par.int("nx", 1)  # nodes in x
    dx = par.float("dx", 1.0)  # their step
    ox = par.float("ox", 0.0)  # the first of them
    ny = par.int("ny", 1)  # nodes in y
    dy = par.float("dy", 1.0)  # their step
    oy = par.float("oy", 0.0)  # the first of them
    unit = par.string("unit")  # m, km or ft
    require((nz is None) == (dz is None) and (nz or nx * ny == 1), "nz= and dz= go together, and nx= and ny= need them; give both")
    axes = tuple(Axis(n, o, d, label, unit or "") for n, o, d, label in ((nz, 0.0, dz, "Depth"), (nx, ox, dx, "X"), (ny, oy, dy, "Y"))) if nz and dz else ()
    table = None
    if "model" in par:
        model = rsf.Input("model")  # a gridded model, or a layer table, to start from
        table = files.read_table(model)
        if "thickness" in table and not background:
            table = azaniso.depth_grid(table.to_unit(unit or ""), axes[0] if axes else None)
    result = azaniso.gridded_model(table, axes=axes, background=files.number_or_file("background") if background else None, **{name: files.number_or_file(name) for name, text in given.items() if text})
    output = rsf.Output()
    files.write(output, result.to_unit(unit or ""))


if __name__ == "__main__":
    main()
