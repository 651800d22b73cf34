"""Print a table of the results in the files named: summary.py updates|eta|anomaly FILE..."""

import sys
from pathlib import Path

import azaniso as az
import numpy as np

part, *paths = sys.argv[1:]
volumes = [az.read(path) for path in paths]
if part == "anomaly":
    print("true,peak,x (m),depth (m)")
    for true, volume in enumerate(volumes):
        change = volume.data - 0.2
        weight = np.where(change > change.max() / 2, change, 0)
        depth, x = np.meshgrid(*(axis.values for axis in volume.axes[:2]))
        print(
            f"{true},{volume.data.max():.3f},{np.average(x, weights=weight):.0f},{np.average(depth, weights=weight):.0f}"
        )
    sys.exit()

# Files are named what-spread-velocity. An update goes against the gradient.
rows = {}
for path, volume in zip(paths, volumes, strict=True):
    what, spread, velocity = Path(path).stem.split("-")
    rows.setdefault((spread, velocity), {})[what] = (
        -np.sign(volume.data.sum()) if part == "updates" else volume.data.mean()
    )
print("offset (m),vp0 (m/s)," + ",".join(next(iter(rows.values()))))
for case, values in rows.items():
    print(",".join([*case, *(f"{value:.4g}" for value in values.values())]))
