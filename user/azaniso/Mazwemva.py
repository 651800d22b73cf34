#!/usr/bin/env python3
"""Wave-equation migration velocity analysis, guided by the image at another azimuth (Li).

sfazwemva < data90.rsf reference=image0.rsf vp0=2000 eta=0.2 delta=0.1 > gradient.rsf
sfazwemva < data90.rsf reference=image0.rsf vp0=2000 eta=0.2 delta=0.1 niter=10 > eta.rsf

With niter=0 the output is the gradient of the penalty on the depth and x grid; an update
goes against it. Otherwise it is the updated model. Either has the penalty in its header
as objective=. Migrate the reference with the same vp0 and settings.
"""

from collections.abc import Callable
from functools import partial

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.data.volume import Volume
from azaniso.wemva import defaults

IN_MESSAGES = {
    "depth=": "nz= and dz=",
    "depth.n=": "nz=",
    "depth.d=": "dz=",
    "band[0]=": "fmin=",
    "band[1]=": "fmax=",
    "within band=": "between fmin= and fmax=",
    "smooth[0]=": "smoothz=",
    "smooth[1]=": "smoothx=",
}


@rsf.program
def main() -> None:
    par = rsf.Par()
    iterations = par.int("niter", 0)  # iterations of L-BFGS; 0 gives the gradient
    parameters = par.string("update", defaults.PARAMETER)  # which of vp0, eta and delta, with commas; several go on axis 3
    kind = par.string("type")  # dso, image or match; by default match with a reference and dso without
    normalize = par.bool("normalize", defaults.NORMALIZE)  # divide the dso and image penalties by the energy of the image
    smoothz = par.float("smoothz")  # spacing in depth of the splines that make up the update; by default a third of the depth
    smoothx = par.float("smoothx")  # their spacing in x; by default a sixth of the line. Twice the length or more is constant
    vmin = par.float("vmin")  # least vp0; by default the least at the start over 1.4
    vmax = par.float("vmax")  # greatest vp0; by default the greatest at the start times 1.4
    etamin = par.float("etamin", defaults.ETA_MIN)  # least eta
    etamax = par.float("etamax", defaults.ETA_MAX)  # greatest eta
    deltamin = par.float("deltamin", defaults.DELTA_MIN)  # least delta
    deltamax = par.float("deltamax", defaults.DELTA_MAX)  # greatest delta
    checkpoint = par.string("checkpoint")  # a file that keeps the progress; a killed run goes on from it
    nz = par.int("nz")  # depth samples of the image; by default those of reference= or of vp0=
    dz = par.float("dz")  # depth step
    lags = par.int("nh")  # number of subsurface offsets; by default those of reference=, or 33
    fmin = par.float("fmin")  # lowest frequency, in Hz; by default 0
    fmax = par.float("fmax")  # highest frequency; by default where time or depth would be aliased
    frequency = par.float("frequency")  # filter with a Ricker wavelet of this peak frequency
    references = par.int("nref", defaults.REFERENCES)  # most reference media for each parameter that varies along a depth; 1 is split-step
    pad = par.float("pad")  # width of the absorbing edges; by default ten of the shortest wavelengths
    periodic = par.bool("periodic", False)  # let the line wrap round instead, which suits a flat model
    mirror = par.bool("mirror", False)  # add each trace at the opposite offset too, for one-sided data
    taper = par.float("taper", 0.0)  # outer fraction of the offsets to fade
    scheduler = par.string("scheduler")  # a Dask cluster to run on: its address or its scheduler file
    vp0 = par.string("vp0")  # vertical velocity: a number, or a file of depth and x
    eta = par.string("eta")  # likewise; by default 0
    delta = par.string("delta")  # likewise; by default 0
    vertical_velocity = arguments.required_number_or_file(vp0, "vp0")
    depth = arguments.depth_axis(nz, dz)
    reference = rsf.Input("reference") if "reference" in par else None  # the extended image at the other azimuth
    source = rsf.Input()

    analysis: Callable[..., Volume] = azaniso.wemva_gradient
    if iterations != 0:
        analysis = partial(
            azaniso.wemva_invert,
            iterations=iterations,
            smooth=(smoothz, smoothx),
            bounds={"vp0": (vmin, vmax), "eta": (etamin, etamax), "delta": (deltamin, deltamax)},
            checkpoint=checkpoint,
        )

    arguments.run_on(scheduler)
    result = analysis(
        arguments.volume(source),
        vertical_velocity,
        arguments.number_or_file(eta) or 0.0,
        arguments.number_or_file(delta) or 0.0,
        parameters=parameters.split(","),
        kind=kind,
        reference=arguments.volume(reference),
        normalize=normalize,
        depth=depth,
        lags=lags,
        band=(fmin, fmax),
        frequency=frequency,
        references=references,
        pad=pad,
        periodic=periodic,
        mirror=mirror,
        taper=taper,
    )
    output = rsf.Output()
    arguments.write(output, result)


if __name__ == "__main__":
    main()
