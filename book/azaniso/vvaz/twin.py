"""Print a layer table for the physical model of Al Dulaijan et al.: water, Plexiglas, and laminated Phenolic.

The paper gives the effective ellipse at the base of the Phenolic, but not the layers. These have its t0, vslow and
vfast, with the slow direction along y in the northern half and along x in the southern.
"""

# The paper's values at the base of the Phenolic, in seconds and m/s.
T0 = 1.1616
VSLOW = 2473.3
VFAST = 2764.7

# The two-way time and the velocity of each isotropic layer above it.
WATER = (0.36, 1485.0)
PLEXIGLAS = (0.3616, 2745.0)
OVERBURDEN = (WATER, PLEXIGLAS)
PHENOLIC_TIME = T0 - sum(time for time, _ in OVERBURDEN)

# A trace lies over the nearer of two locations, so the seam is half way between them.
X = 501_500
SLOW_DIRECTION_AT_Y = {6_201_000: 0, 6_202_000: 90}


def phenolic_velocity(effective_velocity):
    """The interval velocity, by Dix's formula."""
    above = sum(time * velocity**2 for time, velocity in OVERBURDEN)
    return ((T0 * effective_velocity**2 - above) / PHENOLIC_TIME) ** 0.5


slow = phenolic_velocity(VSLOW)
fast = phenolic_velocity(VFAST)

# The laminae are vertical, so the vertical velocity is the fast one. Across them the wavefront is an ellipse.
delta2 = ((slow / fast) ** 2 - 1) / 2
eps2 = delta2
delta3 = (fast**2 / slow**2 - 1) / 2

print("x (m),y (m),thickness (m),vp0 (m/s),delta2,eps2,delta3,azimuth")
for y, azimuth in SLOW_DIRECTION_AT_Y.items():
    for time, velocity in OVERBURDEN:
        print(f"{X},{y},{time * velocity / 2},{velocity},0,0,0,0")
    print(f"{X},{y},{PHENOLIC_TIME * fast / 2},{fast},{delta2},{eps2},{delta3},{azimuth}")
