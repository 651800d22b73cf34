#!/usr/bin/env python3
"""Wave-equation migration velocity analysis, guided by the image at another azimuth (Li).

sfazwemva < data90.rsf reference=image0.rsf vp0=2000 eta=0.2 delta=0.1 > gradient.rsf
sfazwemva < data90.rsf reference=image0.rsf vp0=2000 eta=0.2 delta=0.1 niter=10 > eta.rsf

With niter=0 the output is the gradient of the penalty on the depth and x grid; an update
goes against it. Otherwise it is the updated model. Either has the penalty in its header
as objective=. Migrate the reference with the same vp0 and settings.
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
    iterations = par.int("niter", 0)  # iterations of L-BFGS; 0 gives the gradient
    update = par.string("update", "eta")  # which of vp0, eta and delta, with commas; several go on axis 3
    kind = par.string("type")  # dso, image or match; by default match with a reference and dso without
    normalize = par.bool("normalize", True)  # divide the dso and image penalties by the energy of the image
    smooth_z = par.float("smoothz")  # spacing in depth of the splines that make up the update; by default a third of the depth
    smooth_x = par.float("smoothx")  # their spacing in x; by default a sixth of the line. Twice the length or more is constant
    vmin = par.float("vmin")  # least vp0; by default the least at the start over 1.4
    vmax = par.float("vmax")  # greatest vp0; by default the greatest at the start times 1.4
    etamin = par.float("etamin", -0.2)  # least eta
    etamax = par.float("etamax", 1.0)  # greatest eta
    deltamin = par.float("deltamin", -0.2)  # least delta
    deltamax = par.float("deltamax", 0.5)  # greatest delta
    bounds = {"vp0": (vmin, vmax), "eta": (etamin, etamax), "delta": (deltamin, deltamax)}
    checkpoint = par.string("checkpoint")  # a file that keeps the progress; a killed run goes on from it
    nz = par.int("nz")  # depth samples of the image; by default those of reference= or of vp0=
    dz = par.float("dz")  # depth step
    lags = par.int("nh")  # number of subsurface offsets; by default those of reference=, or 33
    fmin = par.float("fmin")  # lowest frequency, in Hz; by default 0
    fmax = par.float("fmax")  # highest frequency; by default where time or depth would be aliased
    frequency = par.float("frequency")  # filter with a Ricker wavelet of this peak frequency
    references = par.int("nref", 8)  # most reference media for each parameter that varies along a depth; 1 is split-step
    pad = par.float("pad")  # width of the absorbing edges; by default ten of the shortest wavelengths
    periodic = par.bool("periodic", False)  # let the line wrap round instead, which suits a flat model
    mirror = par.bool("mirror", False)  # add each trace at the opposite offset too, for one-sided data
    taper = par.float("taper", 0.0)  # outer fraction of the offsets to fade
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    session.run_on(scheduler)
    given: dict[str, str | None] = {}
    given["vp0"] = par.string("vp0")  # vertical velocity: a number, or a file of depth and x
    given["eta"] = par.string("eta")  # likewise; by default 0
    given["delta"] = par.string("delta")  # likewise; by default 0
    require(given["vp0"], "vp0= is missing; give a number or a file")
    require((nz is None) == (dz is None), "nz= and dz= go together; give both")
    vp0, eta, delta = (files.number_or_file(name) if text else 0.0 for name, text in given.items())
    depth = Axis(nz, 0.0, dz) if nz is not None and dz is not None else None
    settings: dict[str, Any] = {"band": (fmin, fmax), "frequency": frequency, "references": references, "pad": pad, "periodic": periodic, "mirror": mirror, "taper": taper}
    settings |= {"parameters": update.split(","), "kind": kind, "normalize": normalize, "depth": depth, "lags": lags}
    if "reference" in par:
        reference = rsf.Input("reference")  # the extended image at the other azimuth
        settings["reference"] = files.read_volume(reference)
    source = rsf.Input()
    data = files.read_volume(source)
    if iterations == 0:
        result = azaniso.wemva_gradient(data, vp0, eta, delta, **settings)
    else:
        result = azaniso.wemva_invert(data, vp0, eta, delta, iterations=iterations, smooth=(smooth_z, smooth_x), bounds=bounds, checkpoint=checkpoint, **settings)
    output = rsf.Output()
    files.write(output, result)


if __name__ == "__main__":
    main()
