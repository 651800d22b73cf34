#!/usr/bin/env python3
"""The residual image of an extended image, with its penalty in the header as objective=.

sfazpenalty < image90.rsf type=match reference=image0.rsf weight=weight.rsf > residual.rsf

dso weights the image by the subsurface offset. image weights it by one minus the envelope
of the reference, as in the paper of Li. match compares the two envelopes. The residual is
half the derivative of the penalty by the image.
"""

import azaniso
from azaniso import rsf
from azaniso.io import files


@rsf.program
def main() -> None:
    par = rsf.Par()
    kind = par.string("type")  # dso, image or match; by default match with a reference and dso without
    normalize = par.bool("normalize", True)  # divide the dso and image penalties by the energy of the image
    guide = None
    if "reference" in par:
        reference = rsf.Input("reference")  # the extended image at the other azimuth
        guide = files.read_volume(reference)
    source = rsf.Input()
    penalty = azaniso.image_penalty(files.read_volume(source), kind or ("dso" if guide is None else "match"), reference=guide, normalize=normalize)
    if "weight" in par:
        weight = rsf.Output("weight")  # the weight; for match, the envelope of the reference
        files.write(weight, penalty.weight)
    output = rsf.Output()
    files.write(output, penalty.residual)


if __name__ == "__main__":
    main()
