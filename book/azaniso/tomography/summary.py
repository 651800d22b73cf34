"""Print a table of results: summary.py moveout BEFORE AFTER, or summary.py model FOUND TRUE COVERAGE [small]."""

import sys

import azaniso as az
import numpy as np

SMALL = sys.argv[-1] == "small"

# The model is judged where rays cover it: under the picked gathers, and above their deepest reflector.
CREST = 2000  # its x and its y, in metres
REACH = 600 if SMALL else 1000
DEEPEST = 1100 if SMALL else 1500
PERCENTILES = (50, 95, 100)


def print_moveout(before, after):
    """The rms residual moveout in each sector, from the reports of the first and the last tomography."""
    print("sector,azimuth,before (m),after (m),ratio")
    for index, azimuth in enumerate(before["azimuth"]):
        first = before["residual"][index]
        last = after["residual"][index]
        print(f"{index + 1},{azimuth:.0f},{first:.2f},{last:.2f},{first / last:.1f}")


def model_errors(found, true):
    """The error of each parameter at each node of the model that was found."""
    true = az.gridded_model(true, axes=found.axes)
    errors = {name: found[name] - true[name] for name in ("delta1", "delta2", "eps1", "eps2", "delta3")}
    # Directions are known modulo 180 degrees, so their difference lies between -90 and 90.
    errors["direction"] = (found["azimuth"] - true["azimuth"] + 90) % 180 - 90
    errors["velocity_percent"] = 100 * (found["vp0"] / true["vp0"] - 1)
    return errors


def print_model(found, true, coverage):
    """For a share of the covered nodes: the number of rays that they reach, and the errors that they stay within."""
    errors = model_errors(found, true)
    depth_axis, x_axis, y_axis = found.axes
    y, x, z = np.meshgrid(y_axis.values, x_axis.values, depth_axis.values, indexing="ij")
    from_crest = np.maximum(np.abs(x - CREST), np.abs(y - CREST))
    is_covered = (from_crest <= REACH) & (z <= DEEPEST)

    print("percentile", "rays", *errors, sep=",")
    for share in PERCENTILES:
        rays = np.percentile(coverage["rays"][is_covered], 100 - share)
        sizes = [np.percentile(np.abs(error[is_covered]), share) for error in errors.values()]
        print(share, f"{rays:.0f}", *(f"{size:.3g}" for size in sizes), sep=",")


part, *paths = sys.argv[1:-1] if SMALL else sys.argv[1:]
tables = [az.read_table(path) for path in paths]
if part == "moveout":
    print_moveout(*tables)
else:
    print_model(*tables)
