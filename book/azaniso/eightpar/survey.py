"""Write the geometry of an irregular full-azimuth survey about one image point, in km: survey.py FILE."""

import sys

import azaniso as az
import numpy as np
from scipy.stats import qmc

radius, turn, offset, azimuth = qmc.Sobol(4, seed=0).random_base2(18).T
middle, half = 0.9 * np.sqrt(radius) * np.exp(2j * np.pi * turn), 3.5 * offset**1.3 * np.exp(1j * np.pi * azimuth)
source, receiver = middle - half, middle + half
az.write(
    sys.argv[1], az.Table({"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag}, unit="km")
)
