"""Print the errors of the ellipses at the base of the Phenolic, away from the seam: summary.py ELLIPSES."""

import sys

import azaniso as az
import numpy as np

table = az.read_table(sys.argv[1])
north, vslow, vfast, azimuth = (table[name][..., -1] for name in ("cdpy", "vslow", "vfast", "azimuth"))
print("half,vslow (m/s),vfast (m/s),vslow_percent,vfast_percent,direction")
for k, (half, true) in enumerate(((north < 6_201_480, 0), (north > 6_201_520, 90))):
    worst = (
        np.abs(vslow / 2473.3 - 1) * 100,
        np.abs(vfast / 2764.7 - 1) * 100,
        np.abs((azimuth - true + 90) % 180 - 90),
    )
    print(
        f"{k + 1},{vslow[half].mean():.1f},{vfast[half].mean():.1f},"
        + ",".join(f"{error[half].max():.2f}" for error in worst)
    )
