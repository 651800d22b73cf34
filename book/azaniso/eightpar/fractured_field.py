"""Print a layer table over a 2.4 by 1.6 km field, whose lower layer has two swarms of fractures."""

import numpy as np

print("x (km),y (km),thickness (km),vp0 (km/s),vs0 (km/s),delta1,delta2,eps1,eps2,azimuth")
for y in np.linspace(0, 1.6, 11):
    for x in np.linspace(0, 2.4, 16):
        west = np.exp(-(((x - 0.6) / 0.5) ** 2) - ((y - 0.9) / 0.6) ** 2)
        east = np.exp(-(((x - 1.9) / 0.4) ** 2) - ((y - 0.5) / 0.5) ** 2)
        crack = 0.1 * max(west, 0.7 * east, 0.15) - 0.015
        slow = 20 + 40 * y if west > 0.7 * east else 130 - 20 * y
        print(f"{x:.2f},{y:.2f},1,3,1.5,0.02,0.02,0.12,0.12,0")
        print(f"{x:.2f},{y:.2f},0.8,3,1.5,0.02,{0.02 - crack:.4f},0.12,{0.12 - crack:.4f},{slow:.1f}")
