"""Write one part of the earth, in metres: earth.py PART FILE [small].

The part `flat` is five reflectors under one midpoint, and `line` is the same under a line. The part `anomaly` is eta
along that line, with a local high.
"""

import sys

import azaniso as az
import numpy as np

SMALL = sys.argv[3:] == ["small"]

REFLECTOR_DEPTHS = [300, 600, 900, 1200, 1500]
BACKGROUND_ETA = 0.2
ANOMALY_SIZE = 0.2
ANOMALY_X = 2000
ANOMALY_DEPTH = 700
ANOMALY_HALF_WIDTH = 600  # at which it has fallen to 1/e
ANOMALY_HALF_HEIGHT = 300

# The depth steps divide 300 m, so that each reflector lies on a sample. The step of the subsurface half-offset is half
# that of the offsets which are modelled.
ONE_MIDPOINT = az.Axis(1, 0, 200, "Midpoint", "m")
if not SMALL:
    FLAT_DEPTHS = az.Axis(145, 0, 12.5, "Depth", "m")
    LINE_DEPTHS = az.Axis(81, 0, 20, "Depth", "m")
    LINE_MIDPOINTS = az.Axis(24, 0, 200, "Midpoint", "m")
    ZERO_OFFSET = az.Axis(1, 0, 25, "Subsurface half-offset", "m")
else:
    FLAT_DEPTHS = az.Axis(73, 0, 25, "Depth", "m")
    LINE_DEPTHS = az.Axis(44, 0, 37.5, "Depth", "m")
    LINE_MIDPOINTS = az.Axis(12, 0, 400, "Midpoint", "m")
    ZERO_OFFSET = az.Axis(1, 0, 50, "Subsurface half-offset", "m")


def reflectors(depth, midpoint):
    """An extended image that has a spike at each reflector, at zero subsurface offset."""
    trace = np.isin(depth.values, REFLECTOR_DEPTHS).astype(float)
    return az.Volume(np.tile(trace, (midpoint.n, 1)), (depth, ZERO_OFFSET, midpoint))


def anomaly(depth, midpoint):
    """Eta with a Gaussian high."""
    sideways = (midpoint.values[:, None] - ANOMALY_X) / ANOMALY_HALF_WIDTH
    downward = (depth.values - ANOMALY_DEPTH) / ANOMALY_HALF_HEIGHT
    eta = BACKGROUND_ETA + ANOMALY_SIZE * np.exp(-(sideways**2) - downward**2)
    return az.Volume(eta, (depth, midpoint))


part, path = sys.argv[1:3]
if part == "flat":
    az.write(path, reflectors(FLAT_DEPTHS, ONE_MIDPOINT))
elif part == "line":
    az.write(path, reflectors(LINE_DEPTHS, LINE_MIDPOINTS))
else:
    az.write(path, anomaly(LINE_DEPTHS, LINE_MIDPOINTS))
