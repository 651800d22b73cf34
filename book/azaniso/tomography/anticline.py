"""Write one part of a faulted anticline with tilted orthorhombic anisotropy: anticline.py PART FILE [small].

The fold's axis and the fault strike 60 degrees from x. Fractures run along them, are densest at the crest, and swing
with position. Anisotropy is tilted with the beds. Lengths are in metres. A position on the map is often held as the
complex number x + iy, which a multiplication rotates.
"""

import sys

import azaniso as az
import numpy as np

SMALL = sys.argv[3:] == ["small"]

WIDTH = 4000.0  # of the model, in x and in y
BOTTOM = 2000
CREST = 2000  # its x and its y
STRIKE = 60.0  # of the fold and the fault, in degrees from x
BED_DEPTHS = np.array([800.0, 1050, 1300, 1550, 1800])  # away from the fold
THROW = 30.0
FAULT_SLOPE = 0.18  # horizontal distance per unit of depth, which is a dip of 80 degrees
FAULT_DEPTH_AT_CREST = 1100

WELLS = ((1300, 1400), (2700, 1500), (1900, 2700))
CHECKSHOT_DEPTHS = np.arange(200, 1801, 100)
CHECKSHOT_NOISE = 0.0004  # seconds

SHOT_STEP = 100
SHOT_LINE_STEP = 150
SHOT_JITTER = 10
PATCH_HALF_LENGTH = 2800
PATCH_HALF_WIDTH = 1600
RECEIVER_STEP = 140
CABLE_STEP = 200
MIDPOINT_REACH = 1350  # from the crest, in x and in y

if SMALL:
    BED_DEPTHS = BED_DEPTHS[:3]
    SHOT_STEP = 160
    SHOT_LINE_STEP = 180
    PATCH_HALF_LENGTH = 2100
    RECEIVER_STEP = 300
    CABLE_STEP = 320
    MIDPOINT_REACH = 950


def map_axes(step):
    """The x and y axes of a grid over the whole model."""
    count = round(WIDTH / step) + 1
    return az.Axis(count, 0.0, step, "X", "m"), az.Axis(count, 0.0, step, "Y", "m")


def along_and_across(x, y):
    """Distances from the crest, along the strike and across it."""
    from_crest = x - CREST + 1j * (y - CREST)
    rotated = from_crest / np.exp(1j * np.radians(STRIKE))
    return rotated.real, rotated.imag


def uplift(x, y):
    """How far the fold lifts a bed, as a fraction of its depth."""
    along, across = along_and_across(x, y)
    return 0.12 * np.exp(-((across / 1100) ** 2) - (along / 3000) ** 2)


def grid(step, depth_step):
    """The axes of a model, and the x, y and depth of its (y, x, depth) nodes."""
    depth_axis = az.Axis(round(BOTTOM / depth_step) + 1, 0, depth_step, "Depth", "m")
    x_axis, y_axis = map_axes(step)
    y, x, z = np.meshgrid(y_axis.values, x_axis.values, depth_axis.values, indexing="ij")
    return (depth_axis, x_axis, y_axis), (x, y, z)


def unfolded_depth(x, y, z):
    """The depth that the bed at this point has away from the fold."""
    return z / (1 - uplift(x, y))


def structure(x, y, z):
    """The true vp0 and tilt, both of which follow the beds."""
    level = unfolded_depth(x, y, z)
    # These central differences span 2 m.
    change_in_x = uplift(x + 1, y) - uplift(x - 1, y)
    change_in_y = uplift(x, y + 1) - uplift(x, y - 1)
    slope = -level * (change_in_x + 1j * change_in_y) / 2
    return {
        "vp0": 1900 + 0.45 * level,
        "tilt": np.degrees(np.arctan(np.abs(slope))),
        "tilt_azimuth": np.degrees(np.angle(slope)),
    }


def true_model(step=50.0, depth_step=25.0):
    """A shale whose anisotropy grows with depth, with fractures that are densest at the crest and at mid-depth."""
    axes, (x, y, z) = grid(step, depth_step)
    along, across = along_and_across(x, y)
    level = unfolded_depth(x, y, z)
    near_crest = 0.6 + 0.4 * np.exp(-((across / 800) ** 2))
    at_mid_depth = 0.75 + 0.25 * np.sin(np.pi * level / BOTTOM)
    cracks = near_crest * at_mid_depth
    shale_delta = 0.06 + 0.03 * level / BOTTOM + 0.015 * np.sin(along / 900)
    shale_eps = 0.07 + shale_delta
    anisotropy = {
        "delta1": shale_delta + 0.06 * cracks,
        "delta2": shale_delta - 0.1 * cracks,
        "eps1": shale_eps + 0.08 * cracks,
        "eps2": shale_eps - 0.1 * cracks,
        "delta3": 0.08 * cracks,
        # This is the slow direction, across the fractures. It swings by up to 15 degrees along the fold.
        "azimuth": STRIKE + 90 + 15 * np.tanh(along / 1200),
    }
    return az.Table(structure(x, y, z) | anisotropy, axes, "m")


def starting_model():
    """The TTI model has the true tilt, one anisotropy everywhere, and a vp0 that is 2% too high at the bottom."""
    axes, (x, y, z) = grid(100.0, 50.0)
    columns = structure(x, y, z)
    columns["vp0"] = columns["vp0"] * (1 + 0.02 * z / BOTTOM)
    columns["delta"] = 0.06
    columns["eps"] = 0.12
    return az.Table(columns, axes, "m")


def beds(x_axis, y_axis):
    """The (y, x, bed) depths without the fault, and whether each point lies on its downthrown side."""
    x, y = np.meshgrid(x_axis.values, y_axis.values)
    x = x[..., None]
    y = y[..., None]
    depth = BED_DEPTHS * (1 - uplift(x, y))
    _, across = along_and_across(x, y)
    is_downthrown = across > FAULT_SLOPE * (depth - FAULT_DEPTH_AT_CREST)
    return depth, is_downthrown


def reflectors():
    """Each bed appears twice, once for each side of the fault, and has no amplitude on the other side."""
    axes = map_axes(25.0)
    depth, is_downthrown = beds(*axes)
    columns = {
        "depth": np.dstack([depth, depth + THROW]),
        "amplitude": np.dstack([~is_downthrown, is_downthrown]),
    }
    return az.Table(columns, (az.Axis(2 * len(BED_DEPTHS), 1, 1, "Horizon"), *axes), "m")


def horizons():
    """The true depths of the beds, which stand for an interpreter's guide to the picker."""
    axes = map_axes(50.0)
    depth, is_downthrown = beds(*axes)
    return az.Table({"depth": depth + THROW * is_downthrown}, (az.Axis(len(BED_DEPTHS), 1, 1, "Horizon"), *axes), "m")


def rectangle(half_length, step, half_width, line_step):
    """Points on lines along x, centred on 0."""
    along = np.arange(-half_length, half_length + 1, step)
    across = np.arange(-half_width, half_width + 1, line_step)
    return (along + 1j * across[:, None]).ravel()


def wide_azimuth_survey(random):
    """The sources and receivers, about 0, of one survey. Its patch of receivers moves with the shot."""
    shots = rectangle(2800, SHOT_STEP, 2250, SHOT_LINE_STEP)
    patch = rectangle(PATCH_HALF_LENGTH, RECEIVER_STEP, PATCH_HALF_WIDTH, CABLE_STEP)
    shots = shots + random.uniform(-SHOT_JITTER, SHOT_JITTER, (len(shots), 2)) @ [1, 1j]
    # The patch moves by up to half a step from shot to shot, so that the offsets do not repeat.
    patch_shift = random.uniform(-1, 1, (len(shots), 2)) @ [RECEIVER_STEP / 2, 1j * CABLE_STEP / 2]
    source = np.repeat(shots, len(patch))
    receiver = source + (patch + patch_shift[:, None]).ravel()
    midpoint = (source + receiver) / 2
    is_kept = np.maximum(np.abs(midpoint.real), np.abs(midpoint.imag)) < MIDPOINT_REACH
    return np.array([source[is_kept], receiver[is_kept]])


def survey():
    """Two wide-azimuth surveys at right angles."""
    random = np.random.default_rng(0)
    along_x = wide_azimuth_survey(random)
    along_y = 1j * wide_azimuth_survey(random)
    source, receiver = complex(CREST, CREST) + np.concatenate([along_x, along_y], axis=1)
    return az.Table({"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag}, unit="m")


def checkshots():
    """One-way vertical times at the true vp0, with noise."""
    step = 100
    depth_step = 10
    vp0 = true_model(float(step), float(depth_step))["vp0"]
    rows = []
    for x, y in WELLS:
        slowness = 1 / vp0[y // step, x // step]
        # The trapezoidal rule gives the time at each node below the first.
        times = np.cumsum(depth_step / 2 * (slowness[1:] + slowness[:-1]))
        for depth in CHECKSHOT_DEPTHS:
            rows.append((x, y, depth, times[depth // depth_step - 1]))
    x, y, depth, time = np.transpose(rows)
    exact = az.Table({"x": x, "y": y, "depth": depth, "owt": time}, unit="m")
    noise = np.random.default_rng(1).normal(0, CHECKSHOT_NOISE, len(rows))
    return exact.assign(owt=exact["owt"] + noise)


def sensitivity():
    """The derivatives of time in the medium of the paper's Figure 2."""
    medium = az.Table({"vp0": [1], "eps1": 0.1, "eps2": 0.2, "delta1": 0.06, "delta2": 0.12, "delta3": 0.05})
    return az.time_sensitivity(medium)


PARTS = {
    "true": true_model,
    "tti": starting_model,
    "reflectors": reflectors,
    "horizons": horizons,
    "survey": survey,
    "checkshots": checkshots,
    "sensitivity": sensitivity,
}
part, path = sys.argv[1:3]
az.write(path, PARTS[part]())
