#!/usr/bin/env python3
"""The residual image of an extended image, with its penalty in the header as objective=.

sfazpenalty < image90.rsf type=match reference=image0.rsf weight=weight.rsf > residual.rsf

dso weights the image by the subsurface offset. image weights it by one minus the envelope
of the reference, as in the paper of Li. match compares the two envelopes. The residual is
half the derivative of the penalty by the image.
"""

import azaniso
from azaniso import rsf
from azaniso.cli import arguments
from azaniso.io import files
from azaniso.wemva import defaults

IN_MESSAGES = {"lags=": "nh="}


@rsf.program
def main() -> None:
    par = rsf.Par()
    kind = par.string("type")  # dso, image or match; by default match with a reference and dso without
    normalize = par.bool("normalize", defaults.NORMALIZE)  # divide the dso and image penalties by the energy of the image
    reference = rsf.Input("reference") if "reference" in par else None  # the extended image at the other azimuth
    image = rsf.Input()
    weight = rsf.Output("weight") if "weight" in par else None  # the weight; for match, the envelope of the reference
    output = rsf.Output()

    usual_kind = defaults.KIND if reference is None else defaults.KIND_WITH_REFERENCE
    penalty = azaniso.image_penalty(
        files.read_volume(image),
        kind or usual_kind,
        reference=arguments.volume(reference),
        normalize=normalize,
    )
    arguments.write(weight, penalty.weight)
    arguments.write(output, penalty.residual)


if __name__ == "__main__":
    main()
