"""Print a layer table over a 2.4 by 1.6 km field, whose lower layer has two swarms of fractures."""

import numpy as np

# Without fractures, both layers are the VTI rock of background.csv.
DELTA = 0.02
EPS = 0.12
VELOCITIES = "3,1.5"  # vp0 and vs0, in km/s

EAST_STRENGTH = 0.7  # relative to the western swarm
THRESHOLD = 0.15  # where both swarms are weaker than this, there are no fractures
DROP_PER_STRENGTH = 0.1  # of delta and eps, across the fractures


def bump(x, y, centre, widths):
    """A Gaussian with a peak of 1."""
    centre_x, centre_y = centre
    width_x, width_y = widths
    return np.exp(-(((x - centre_x) / width_x) ** 2) - ((y - centre_y) / width_y) ** 2)


print("x (km),y (km),thickness (km),vp0 (km/s),vs0 (km/s),delta1,delta2,eps1,eps2,azimuth")
for y in np.linspace(0, 1.6, 11):
    for x in np.linspace(0, 2.4, 16):
        west = bump(x, y, centre=(0.6, 0.9), widths=(0.5, 0.6))
        east = EAST_STRENGTH * bump(x, y, centre=(1.9, 0.5), widths=(0.4, 0.5))
        drop = DROP_PER_STRENGTH * (max(west, east, THRESHOLD) - THRESHOLD)
        slow_direction = 20 + 40 * y if west > east else 130 - 20 * y

        place = f"{x:.2f},{y:.2f}"
        print(f"{place},1,{VELOCITIES},{DELTA},{DELTA},{EPS},{EPS},0")
        print(f"{place},0.8,{VELOCITIES},{DELTA},{DELTA - drop:.4f},{EPS},{EPS - drop:.4f},{slow_direction:.1f}")
