#!/usr/bin/env python3
"""One-way modelling and prestack depth migration of a line, in a VTI medium.

sfazoneway < image.rsf vp0=2000 eta=0.2 nt=750 dt=0.004 noffset=121 frequency=15 > data.rsf
sfazoneway < data.rsf  vp0=vp0.rsf eta=0.2 adj=y nz=160 dz=12.5 nh=33 > image.rsf

Data are time, full offset, midpoint. An extended image is depth, subsurface half-offset, x;
its offset step is half that of the data. The two directions are adjoint, so the program
runs under sfdottest and sfconjgrad.
"""

from typing import Any

import azaniso
from azaniso import rsf
from azaniso.data.axis import Axis
from azaniso.data.errors import require
from azaniso.io import files, session


@rsf.program
def main() -> None:
    par = rsf.Par()
    adjoint = par.bool("adj", False)  # migrate; otherwise model
    nz = par.int("nz")  # depth samples of the image; by default those of vp0=
    dz = par.float("dz")  # depth step
    lags = par.int("nh")  # number of subsurface offsets, about 0; by default 1
    nt = par.int("nt")  # time samples of the data
    dt = par.float("dt")  # time step; by default 0.004
    ot = par.float("ot")  # first time; by default 0
    offsets = par.int("noffset")  # number of offsets of the data
    first = par.float("ooffset")  # first offset; by default the spread is split evenly
    step = par.float("doffset")  # offset step; by default twice that of the subsurface offsets
    fmin = par.float("fmin")  # lowest frequency, in Hz; by default 0
    fmax = par.float("fmax")  # highest frequency; by default where time or depth would be aliased
    frequency = par.float("frequency")  # filter with a Ricker wavelet of this peak frequency
    references = par.int("nref", 8)  # most reference media for each parameter that varies along a depth; 1 is split-step
    pad = par.float("pad")  # width of the absorbing edges; by default ten of the shortest wavelengths
    periodic = par.bool("periodic", False)  # let the line wrap round instead, which suits a flat model
    mirror = par.bool("mirror", False)  # add each trace at the opposite offset too, for one-sided data
    taper = par.float("taper", 0.0)  # outer fraction of the offsets to fade
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    checkpoint = par.string("checkpoint")  # a folder that keeps finished blocks, so that a killed run goes on from them
    session.run_on(scheduler, checkpoint)
    given: dict[str, str | None] = {}
    given["vp0"] = par.string("vp0")  # vertical velocity: a number, or a file of depth and x
    given["eta"] = par.string("eta")  # likewise; by default 0
    given["delta"] = par.string("delta")  # likewise; by default 0
    require(given["vp0"], "vp0= is missing; give a number or a file")
    require((nz is None) == (dz is None), "nz= and dz= go together; give both")
    vp0, eta, delta = (files.number_or_file(name) if text else 0.0 for name, text in given.items())
    depth = Axis(nz, 0.0, dz) if nz is not None and dz is not None else None
    settings: dict[str, Any] = {"band": (fmin, fmax), "frequency": frequency, "references": references, "pad": pad, "periodic": periodic, "mirror": mirror, "taper": taper}
    source = rsf.Input()
    volume = files.read_volume(source)
    # Under sfdottest and sfconjgrad, the files that they name give the axes.
    like = files.axes_of("mod" if adjoint else "dat")
    if adjoint:
        result = azaniso.migrate_oneway(volume, vp0, eta, delta, depth=depth or (like[0] if like else None), lags=lags or (like[1].n if like else 1), **settings)
    else:
        require(like or (nt and offsets), "nt= and noffset= are missing; give the size of the data")
        lag = source.axis(2)
        require(step or like or lag.n > 1 or lag.d != 1, "doffset= is missing, and the image has no offset step; give it")
        step = step or (like[1].d if like else 2 * lag.d)
        offsets = offsets or like[1].n
        time = Axis(nt or like[0].n, (like[0].o if like else 0.0) if ot is None else ot, dt or (like[0].d if like else 0.004))
        offset = Axis(offsets, (like[1].o if like else -(offsets // 2) * step) if first is None else first, step)
        result = azaniso.model_oneway(volume, vp0, eta, delta, time=time, offset=offset, **settings)
    output = rsf.Output()
    files.write(output, result)


if __name__ == "__main__":
    main()
