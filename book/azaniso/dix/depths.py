"""Print the error in the depth of each horizon at the well, in two images: depths.py ISOTROPIC VTI BEDS."""

import sys

import azaniso as az
import numpy as np

images, beds = [az.read(path) for path in sys.argv[1:3]], az.read_table(sys.argv[3])
print("horizon,depth (m),isotropic (m),vti (m)")
for k, depth in enumerate(np.cumsum(beds["thickness"])[::3]):
    errors = []
    for image in images:
        down, across = image.axes[:2]
        trace = image.data[np.abs(across.values - 20 * 250).argmin()]
        near = (down.values > depth - 30) & (down.values < depth + 30 + 0.04 * depth)
        errors.append(down.values[np.where(near, trace, -np.inf).argmax()] - depth)
    print(f"{k + 1},{depth:.0f},{errors[0]:.0f},{errors[1]:.0f}")
