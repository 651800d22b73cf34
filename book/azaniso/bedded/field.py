"""Write a field of thin beds over a gentle dome, in metres: field.py BEDS VELOCITY BASES TRUTH.

Four intervals lie on 300 m of deeper beds. The second has fractures that ring the dome, and the fourth, the
reservoir, has two swarms. The beds change from place to place, so each gather has its own tuning and multiples.
"""

import sys

import azaniso as az
import numpy as np
from scipy.ndimage import gaussian_filter1d

# The gathers, and the coarser grid of the migration velocity.
X, Y = az.Axis(15, 0, 200, "X", "m"), az.Axis(10, 0, 200, "Y", "m")
GRID = (az.Axis(121, 0, 20, "Depth", "m"), az.Axis(8, -100, 450, "X", "m"), az.Axis(6, -100, 400, "Y", "m"))

BASES = np.array([550, 1000, 1400, 1850, 2150])  # on the flanks
RELIEF = 60  # of the dome, at the reservoir
VELOCITIES = np.array([2400, 2800, 3150, 3500, 3850])
DELTAS = np.array([0.03, 0.05, 0.04, 0.04, 0.02])
EPSILONS = np.array([0.06, 0.10, 0.08, 0.08, 0.04])
BEDS_IN_INTERVAL = np.array([24, 21, 19, 21, 14])  # about 22 m each
BED_SCATTER = 0.055  # of velocity
BED_WANDER = 0.4  # the share of that scatter that changes over the field
VELOCITY_SMOOTHING = 100  # what velocity analysis resolves


def bump(x, y, centre, widths):
    return np.exp(-(((x - centre[0]) / widths[0]) ** 2) - ((y - centre[1]) / widths[1]) ** 2)


def bases_at(x, y):
    """(..., interval) depths."""
    return BASES - RELIEF * bump(x, y, (1400, 900), (1800, 1400))[..., None] * np.minimum(BASES / BASES[3], 1)


def fractures_at(x, y):
    """(..., interval) percent anisotropy and strike."""
    aniso = np.zeros((*x.shape, len(BASES)))
    strike = np.zeros(aniso.shape)
    from_crest = (x - 1400) + 1j * (y - 900)
    aniso[..., 1] = 6 * np.minimum(np.abs(from_crest) / 1000, 1)
    strike[..., 1] = np.angle(from_crest, deg=True) + 90
    west = 12 * bump(x, y, (650, 1100), (600, 800))
    east = 9 * bump(x, y, (2250, 600), (550, 650))
    aniso[..., 3] = np.maximum(1.1 * np.maximum(west, east) - 1.2, 0)
    strike[..., 3] = np.where(west > east, 20 + y / 50, 130 - y / 80)
    return aniso, strike % 180


def interval_media(x, y):
    """Tsvankin's parameters of each interval. Across the strike, fractures lower delta, and eps by 70% as much."""
    aniso, strike = fractures_at(x, y)
    drop = (1 + 2 * DELTAS) * (1 - ((200 - aniso) / (200 + aniso)) ** 2) / 2
    media = {
        "delta1": DELTAS,
        "delta2": DELTAS - drop,
        "eps1": EPSILONS,
        "eps2": EPSILONS - 0.7 * drop,
        "gamma1": 0.03,
        "gamma2": 0.03 - 0.4 * drop,
        "azimuth": (strike + 90) % 180,
    }
    return {name: np.broadcast_to(values, aniso.shape) for name, values in media.items()}


def beds_at(x, y):
    """(..., bed) columns of a layer table with density."""
    random = np.random.default_rng(2018)
    interval = np.repeat(np.arange(len(BASES)), BEDS_IN_INTERVAL)
    share = random.uniform(8, 35, len(interval))
    share /= np.bincount(interval, share)[interval]
    of_vp, of_vs, of_rho = np.clip(random.standard_normal((3, len(interval))), -2, 2)
    along_x, along_y, phase = random.uniform(-1, 1, (3, len(interval)))
    wander = np.sin(along_x * x[..., None] / 400 + along_y * y[..., None] / 400 + np.pi * phase)
    vp0 = VELOCITIES[interval] * (1 + BED_SCATTER * (of_vp + BED_WANDER * wander))
    return {
        "thickness": np.diff(bases_at(x, y), prepend=0)[..., interval] * share,
        "vp0": vp0,
        "vs0": 0.5 * vp0 * (1 + 0.035 * of_vs),
        "rho": 310 * vp0**0.25 * (1 + 0.015 * of_rho),  # about Gardner's relation
        **{name: values[..., interval] for name, values in interval_media(x, y).items()},
    }


def migration_velocity():
    """The beds' vertical slowness, smoothed. It is isotropic, and knows nothing of the bases."""
    depth, along_x, along_y = GRID
    beds = beds_at(*np.meshgrid(along_x.values, along_y.values))
    fine = np.arange(0, depth.last + 1)
    bed = (np.cumsum(beds["thickness"], axis=-1)[..., :-1, None] < fine).sum(axis=-2)
    slowness = gaussian_filter1d(np.take_along_axis(1 / beds["vp0"], bed, axis=-1), VELOCITY_SMOOTHING)
    return az.Volume(1 / slowness[..., :: int(depth.d)], GRID)


def on_field(columns, label):
    rows = np.shape(next(iter(columns.values())))[-1]
    return az.Table(columns, (az.Axis(rows, 1, 1, label), X, Y), "m")


x, y = np.meshgrid(X.values, Y.values)
aniso, strike = fractures_at(x, y)
truth = {"aniso": aniso, "strike": np.where(aniso > 0, strike, np.nan), **interval_media(x, y)}
beds_file, velocity_file, bases_file, truth_file = sys.argv[1:]
az.write(beds_file, on_field(beds_at(x, y), "Layer"))
az.write(velocity_file, migration_velocity())
az.write(bases_file, on_field({"depth": bases_at(x, y)[..., :-1]}, "Horizon"))
az.write(truth_file, on_field({name: values[..., :-1] for name, values in truth.items()}, "Layer"))
