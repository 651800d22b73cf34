"""Write the five reflectors under one midpoint or under a line, or eta with a local anomaly: earth.py PART FILE."""

import sys

import azaniso as az
import numpy as np

part, path = sys.argv[1:]
depth = az.Axis(145, 0, 12.5, "Depth", "m") if part == "flat" else az.Axis(81, 0, 20, "Depth", "m")
x = az.Axis(1 if part == "flat" else 24, 0, 200, "Midpoint", "m")
if part == "anomaly":
    eta = 0.2 + 0.2 * np.exp(-(((x.values[:, None] - 2000) / 600) ** 2) - ((depth.values - 700) / 300) ** 2)
    az.write(path, az.Volume(eta, (depth, x)))
else:
    spikes = np.tile(np.isin(depth.values, [300, 600, 900, 1200, 1500]) * 1.0, (x.n, 1))
    az.write(path, az.Volume(spikes, (depth, az.Axis(1, 0, 25, "Subsurface half-offset", "m"), x)))
