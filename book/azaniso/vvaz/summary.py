"""Print the errors of the ellipses at the base of the Phenolic, away from the seam: summary.py ELLIPSES."""

import sys

import azaniso as az
import numpy as np

TRUE_VSLOW = 2473.3  # m/s, from the paper
TRUE_VFAST = 2764.7
SEAM = 6_201_500  # the y at which the two blocks meet, in metres
MARGIN = 20  # leaves out the row of bins on either side of the seam


def rms_and_worst(errors):
    rms = np.sqrt(np.mean(errors**2))
    return f"{rms:.2f},{np.abs(errors).max():.2f}"


ellipses = az.read_table(sys.argv[1])
# The last row at each bin is the base of the Phenolic.
y = ellipses["cdpy"][..., -1]
vslow = ellipses["vslow"][..., -1]
vfast = ellipses["vfast"][..., -1]
azimuth = ellipses["azimuth"][..., -1]

# Each block has its bins and its true slow direction.
blocks = ((y < SEAM - MARGIN, 0), (y > SEAM + MARGIN, 90))

print("half,vslow (m/s),vfast (m/s),velocity_percent,worst_percent,direction,worst_direction")
for number, (inside, true_azimuth) in enumerate(blocks, start=1):
    velocity_errors = 100 * np.array([vslow[inside] / TRUE_VSLOW - 1, vfast[inside] / TRUE_VFAST - 1])
    # Directions are known modulo 180 degrees, so their difference lies between -90 and 90.
    direction_errors = (azimuth[inside] - true_azimuth + 90) % 180 - 90
    means = f"{vslow[inside].mean():.1f},{vfast[inside].mean():.1f}"
    print(number, means, rms_and_worst(velocity_errors), rms_and_worst(direction_errors), sep=",")
