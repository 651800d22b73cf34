"""Print a table of results: summary.py moveout BEFORE AFTER, or summary.py model FOUND TRUE COVERAGE."""

import sys

import azaniso as az
import numpy as np

tables = [az.read_table(path) for path in sys.argv[2:]]
if sys.argv[1] == "moveout":
    print("sector,azimuth,before (m),after (m),ratio")
    for k, (azimuth, before, after) in enumerate(
        zip(tables[0]["azimuth"], *(t["residual"] for t in tables), strict=True)
    ):
        print(f"{k + 1},{azimuth:.0f},{before:.2f},{after:.2f},{before / after:.1f}")
else:
    found, coverage = tables[0], tables[2]
    true = az.gridded_model(tables[1], axes=found.axes)
    errors = {name: found[name] - true[name] for name in ("delta1", "delta2", "eps1", "eps2", "delta3")}
    errors["direction"] = (found["azimuth"] - true["azimuth"] + 90) % 180 - 90
    errors["velocity_percent"] = 100 * (found["vp0"] / true["vp0"] - 1)
    # Rays cover what lies under the picked gathers and above their deepest reflector.
    y, x, z = np.meshgrid(*(axis.values for axis in found.axes[::-1]), indexing="ij")
    covered = (np.maximum(np.abs(x - 2000), np.abs(y - 2000)) <= 1000) & (z <= 1500)
    print("percentile,rays," + ",".join(errors))
    for share in (50, 95, 100):
        sizes = (f"{np.percentile(np.abs(error[covered]), share):.3g}" for error in errors.values())
        print(f"{share},{np.percentile(coverage['rays'][covered], 100 - share):.0f}," + ",".join(sizes))
