"""Print a layer table for the physical model of Al Dulaijan et al.: water, Plexiglas, and laminated Phenolic.

The paper gives the effective ellipse at the base of the Phenolic, but not the layers. These have its t0, vslow and
vfast, with the slow direction along y in the northern half and along x in the southern.
"""

T0, VSLOW, VFAST = 1.1616, 2473.3, 2764.7
ABOVE = ((0.36, 1485.0), (0.3616, 2745.0))  # two-way time and velocity of the water and the Plexiglas

time = T0 - sum(dt for dt, _ in ABOVE)
slow, fast = (((T0 * v**2 - sum(dt * w**2 for dt, w in ABOVE)) / time) ** 0.5 for v in (VSLOW, VFAST))
# Vertical lamination: the vertical velocity is the fast one, and across the laminae the wavefront is an ellipse.
across = ((slow / fast) ** 2 - 1) / 2

print("x (m),y (m),thickness (m),vp0 (m/s),delta2,eps2,delta3,azimuth")
for y, azimuth in ((6_201_000, 0), (6_202_000, 90)):
    for dt, velocity in ABOVE:
        print(f"501500,{y},{dt * velocity / 2},{velocity},0,0,0,0")
    print(f"501500,{y},{time * fast / 2},{fast},{across},{across},{(fast**2 / slow**2 - 1) / 2},{azimuth}")
