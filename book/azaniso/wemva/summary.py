"""Print a table of the results in the files named: summary.py updates|eta|anomaly FILE..."""

import sys
from pathlib import Path

import azaniso as az
import numpy as np

BACKGROUND_ETA = 0.2


def print_anomalies(paths):
    """The peak and the centre of the recovered anomaly (true = 0), and then of the true one (true = 1)."""
    print("true,peak,x (m),depth (m)")
    for is_true, path in enumerate(paths):
        eta = az.read(path)
        # The centre is the centroid of the part that is over half of the peak.
        change = eta.data - BACKGROUND_ETA
        weight = np.where(change > change.max() / 2, change, 0)
        depth_axis, x_axis = eta.axes[:2]
        depth, x = np.meshgrid(depth_axis.values, x_axis.values)
        centre_x = np.average(x, weights=weight)
        centre_depth = np.average(depth, weights=weight)
        print(f"{is_true},{eta.data.max():.3f},{centre_x:.0f},{centre_depth:.0f}")


def update_direction(gradient):
    """1 if the first update raises eta, and -1 if it lowers it. An update goes against the gradient."""
    return -np.sign(gradient.sum())


def print_cases(paths, measure):
    """A row for each spread and starting velocity, from files that are named COLUMN-SPREAD-VELOCITY.rsf."""
    rows = {}
    for path in paths:
        column, spread, velocity = Path(path).stem.split("-")
        row = rows.setdefault((spread, velocity), {})
        row[column] = measure(az.read(path).data)

    first_row = next(iter(rows.values()))
    print("offset (m)", "vp0 (m/s)", *first_row, sep=",")
    for (spread, velocity), row in rows.items():
        print(spread, velocity, *(f"{value:.4g}" for value in row.values()), sep=",")


part, *paths = sys.argv[1:]
if part == "anomaly":
    print_anomalies(paths)
elif part == "updates":
    print_cases(paths, update_direction)
else:
    print_cases(paths, np.mean)
