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
from azaniso.cli import arguments
from azaniso.data.axis import Axis
from azaniso.data.errors import require
from azaniso.medium import defaults

IN_MESSAGES = {"axes=": "nz= and dz=", "depth.n=": "nz=", "depth.d=": "dz="}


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
    nx = par.int("nx", defaults.LATERAL_NODES)  # nodes in x
    dx = par.float("dx", defaults.LATERAL_STEP)  # their step
    ox = par.float("ox", 0.0)  # the first of them
    ny = par.int("ny", defaults.LATERAL_NODES)  # nodes in y
    dy = par.float("dy", defaults.LATERAL_STEP)  # their step
    oy = par.float("oy", 0.0)  # the first of them
    unit = par.string("unit")  # m, km or ft
    unit = unit or ""
    require((nz is None) == (dz is None) and (nz or nx * ny == 1), "nz= and dz= go together, and nx= and ny= need them; give both")
    model = rsf.Input("model") if "model" in par else None  # a gridded model, or a layer table, to start from

    from azaniso.cli.earths import read_starting_model

    axes: tuple[Axis, ...] = ()
    if nz and dz:
        axes = (Axis(nz, 0.0, dz, "Depth", unit), Axis(nx, ox, dx, "X", unit), Axis(ny, oy, dy, "Y", unit))
    parameters = {}
    for name, text in given.items():
        field = arguments.number_or_file(text)
        if field is not None:
            parameters[name] = field

    grid = azaniso.gridded_model(
        read_starting_model(model, axes, unit, has_background=bool(background)),
        axes=axes,
        background=arguments.number_or_file(background),
        **parameters,
    )
    output = rsf.Output()
    arguments.write(output, grid.to_unit(unit))


if __name__ == "__main__":
    main()
