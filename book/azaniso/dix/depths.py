"""Print the error in the depth of each horizon at the well, in two images: depths.py ISOTROPIC VTI BEDS."""

import sys

import azaniso as az
import numpy as np

WELL_X = 20 * 250  # CDP 20, where CDPs are 250 m apart
BEDS_IN_LAYER = 3  # below the water, which is one bed
SEARCH = 30  # metres above and below the true depth
EXTRA_SEARCH_BELOW = 0.04  # as a fraction of depth, since the NMO velocity images the horizons too deep


def depth_error(image, true_depth):
    """How far below its true depth the strongest nearby peak lies, in the trace at the well."""
    depth_axis, x_axis = image.axes[:2]
    depths = depth_axis.values
    trace = image.data[np.abs(x_axis.values - WELL_X).argmin()]
    top = true_depth - SEARCH
    bottom = true_depth + SEARCH + EXTRA_SEARCH_BELOW * true_depth
    is_near = (depths > top) & (depths < bottom)
    peak = np.where(is_near, trace, -np.inf).argmax()
    return depths[peak] - true_depth


isotropic_file, vti_file, beds_file = sys.argv[1:]
isotropic = az.read(isotropic_file)
vti = az.read(vti_file)
bed_depths = np.cumsum(az.read_table(beds_file)["thickness"])

print("horizon,depth (m),isotropic (m),vti (m)")
for number, depth in enumerate(bed_depths[::BEDS_IN_LAYER], start=1):
    print(f"{number},{depth:.0f},{depth_error(isotropic, depth):.0f},{depth_error(vti, depth):.0f}")
