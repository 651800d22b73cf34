"""Write one part of a faulted anticline with tilted orthorhombic anisotropy: anticline.py PART FILE.

The fold's axis and the fault strike 60 degrees from x. Fractures run along them, are densest at the crest, and swing
with position. Anisotropy is tilted with the beds.
"""

import sys

import azaniso as az
import numpy as np

STRIKE, THROW, DEPTHS = 60.0, 30.0, np.array([800.0, 1050, 1300, 1550, 1800])
WELLS = ((1300, 1400), (2700, 1500), (1900, 2700))


def plan(step, first=0.0, last=4000.0):
    return tuple(az.Axis(round((last - first) / step) + 1, first, step, label, "m") for label in "XY")


def along_and_across(x, y):
    turned = (x - 2000 + 1j * (y - 2000)) / np.exp(1j * np.radians(STRIKE))
    return turned.real, turned.imag


def uplift(x, y):
    """As a fraction of depth."""
    along, across = along_and_across(x, y)
    return 0.12 * np.exp(-((across / 1100) ** 2) - (along / 3000) ** 2)


def earth(step, dz, true):
    axes = (az.Axis(round(2000 / dz) + 1, 0, dz, "Depth", "m"), *plan(step))
    y, x, z = np.meshgrid(*(axis.values for axis in axes[::-1]), indexing="ij")
    along, across = along_and_across(x, y)
    level = z / (1 - uplift(x, y))
    dip = -level * (uplift(x + 1, y) - uplift(x - 1, y) + 1j * (uplift(x, y + 1) - uplift(x, y - 1))) / 2
    shared = {
        "vp0": 1900 + 0.45 * level,
        "tilt": np.degrees(np.arctan(np.abs(dip))),
        "tilt_azimuth": np.degrees(np.angle(dip)),
    }
    if not true:  # the TTI model: one anisotropy everywhere, and up to 2% too fast
        return az.Table(shared | {"vp0": shared["vp0"] * (1 + 0.02 * z / 2000), "delta": 0.06, "eps": 0.12}, axes, "m")
    cracks = (0.6 + 0.4 * np.exp(-((across / 800) ** 2))) * (0.75 + 0.25 * np.sin(np.pi * level / 2000))
    shale = 0.06 + 0.03 * level / 2000 + 0.015 * np.sin(along / 900)
    planes = {
        "delta1": shale + 0.06 * cracks,
        "delta2": shale - 0.1 * cracks,
        "eps1": 0.07 + shale + 0.08 * cracks,
        "eps2": 0.07 + shale - 0.1 * cracks,
    }
    return az.Table(
        shared | planes | {"delta3": 0.08 * cracks, "azimuth": STRIKE + 90 + 15 * np.tanh(along / 1200)}, axes, "m"
    )


def beds(axes):
    """(y, x, bed) depths without the fault, and the side of it that each lies on. The fault dips 80 degrees."""
    x, y = (grid[..., None] for grid in np.meshgrid(axes[0].values, axes[1].values))
    depth = DEPTHS * (1 - uplift(x, y))
    return depth, along_and_across(x, y)[1] > 0.18 * (depth - 1100)


def reflectors():
    """Each bed twice, once for each side of the fault."""
    depth, dropped = beds(plan(25.0))
    columns = {"depth": np.dstack([depth, depth + THROW]), "amplitude": np.dstack([~dropped, dropped])}
    return az.Table(columns, (az.Axis(10, 1, 1, "Horizon"), *plan(25.0)), "m")


def horizons():
    """An interpreter's guide for the picker."""
    depth, dropped = beds(plan(50.0))
    return az.Table({"depth": depth + THROW * dropped}, (az.Axis(5, 1, 1, "Horizon"), *plan(50.0)), "m")


def survey():
    """Two wide-azimuth surveys at right angles, each of a patch 5.6 km long and 3.2 km wide."""
    random, parts = np.random.default_rng(0), []
    for turn in (1, 1j):
        shots = (np.arange(-2800, 2801, 100) + 1j * np.arange(-2250, 2251, 150)[:, None]).ravel()
        patch = (np.arange(-2800, 2801, 140) + 1j * np.arange(-1600, 1601, 200)[:, None]).ravel()
        shots = shots + random.uniform(-10, 10, (len(shots), 2)) @ [1, 1j]
        source = np.repeat(shots, len(patch))
        receiver = source + (patch + (random.uniform(-1, 1, (len(shots), 2)) @ [70, 100j])[:, None]).ravel()
        middle = (source + receiver) / 2
        kept = np.maximum(np.abs(middle.real), np.abs(middle.imag)) < 1350
        parts.append(2000 + 2000j + turn * np.array([source[kept], receiver[kept]]))
    source, receiver = np.concatenate(parts, axis=1)
    return az.Table({"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag}, unit="m")


def checkshots():
    """Vertical times at the true vp0, with 0.4 ms of noise."""
    model, depths, rows = earth(100.0, 10.0, True), np.arange(200, 1801, 100), []
    for x, y in WELLS:
        slowness = 1 / model["vp0"][y // 100, x // 100]
        times = np.cumsum(5 * (slowness[1:] + slowness[:-1]))[depths // 10 - 1]
        rows += [(x, y, depth, time) for depth, time in zip(depths, times, strict=True)]
    table = az.Table(dict(zip(("x", "y", "depth", "owt"), np.transpose(rows), strict=True)), unit="m")
    return table.assign(owt=table["owt"] + np.random.default_rng(1).normal(0, 0.0004, len(rows)))


def sensitivity():
    """The medium of the paper's Figure 2."""
    return az.time_sensitivity(
        az.Table({"vp0": [1], "eps1": 0.1, "eps2": 0.2, "delta1": 0.06, "delta2": 0.12, "delta3": 0.05})
    )


PARTS = {"true": lambda: earth(50.0, 25.0, True), "tti": lambda: earth(100.0, 50.0, False)}
PARTS |= {part.__name__: part for part in (reflectors, horizons, survey, checkshots, sensitivity)}
az.write(sys.argv[2], PARTS[sys.argv[1]]())
