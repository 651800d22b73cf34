"""Write the geometry of an irregular full-azimuth survey about one image point, in km: survey.py FILE."""

import sys

import azaniso as az
import numpy as np
from scipy.stats import qmc

MIDPOINT_RADIUS = 1.8  # the aperture of the migration, which must be several Fresnel zones wide at 3 km
LONGEST_OFFSET = 7.0  # enough for 40 degrees there

radius, turn, offset, azimuth = qmc.Sobol(4, seed=0).random_base2(18).T
middle = MIDPOINT_RADIUS * np.sqrt(radius) * np.exp(2j * np.pi * turn)
half_offset = LONGEST_OFFSET / 2 * offset**1.3 * np.exp(1j * np.pi * azimuth)
source = middle - half_offset
receiver = middle + half_offset
ends = {"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag}
az.write(sys.argv[1], az.Table(ends, unit="km"))
