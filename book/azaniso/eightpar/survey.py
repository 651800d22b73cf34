"""Write the geometry of an irregular full-azimuth survey about one image point, in km: survey.py FILE [small].

A position on the map is held as the complex number x + iy.
"""

import sys

import azaniso as az
import numpy as np
from scipy.stats import qmc

MIDPOINT_RADIUS = 1.8  # the aperture of the migration, which must be several Fresnel zones wide at 3 km
LONGEST_OFFSET = 7.0  # enough for 40 degrees there
OFFSET_POWER = 1.3  # a power over 1 gives more traces to the short offsets
LOG2_OF_TRACES = 16 if sys.argv[2:] == ["small"] else 18

# A Sobol sequence fills its four dimensions, each from 0 to 1, more evenly than random numbers do.
samples = qmc.Sobol(4, seed=0).random_base2(LOG2_OF_TRACES)
area_share, bearing_share, offset_share, azimuth_share = samples.T

midpoint = MIDPOINT_RADIUS * np.sqrt(area_share) * np.exp(2j * np.pi * bearing_share)
half_offset = LONGEST_OFFSET / 2 * offset_share**OFFSET_POWER * np.exp(1j * np.pi * azimuth_share)
source = midpoint - half_offset
receiver = midpoint + half_offset
ends = {"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag}
az.write(sys.argv[1], az.Table(ends, unit="km"))
