"""Print the errors of the ellipses at the base of the Phenolic, away from the seam: summary.py ELLIPSES."""

import sys

import azaniso as az
import numpy as np

table = az.read_table(sys.argv[1])
north, vslow, vfast, azimuth = (table[name][..., -1] for name in ("cdpy", "vslow", "vfast", "azimuth"))
print("half,vslow (m/s),vfast (m/s),velocity_percent,worst_percent,direction,worst_direction")
for k, (half, true) in enumerate(((north < 6_201_480, 0), (north > 6_201_520, 90))):
    errors = (
        100 * np.array([vslow[half] / 2473.3 - 1, vfast[half] / 2764.7 - 1]),
        (azimuth[half] - true + 90) % 180 - 90,
    )
    sizes = (f"{np.sqrt(np.mean(error**2)):.2f},{np.abs(error).max():.2f}" for error in errors)
    print(f"{k + 1},{vslow[half].mean():.1f},{vfast[half].mean():.1f}," + ",".join(sizes))
