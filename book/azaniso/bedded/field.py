"""Write a field of thin beds over a gentle dome, in metres: field.py BEDS VELOCITY BASES TRUTH.

Four intervals lie on 300 m of deeper beds. The second has fractures that ring the dome, and the fourth, the
reservoir, has two swarms. The beds change from place to place, so each gather has its own tuning and multiples.
"""

import sys

import azaniso as az
import numpy as np
from scipy.ndimage import gaussian_filter1d

# The gathers, and the coarser grid of the migration velocity.
X = az.Axis(15, 0, 200, "X", "m")
Y = az.Axis(10, 0, 200, "Y", "m")
GRID_DEPTH = az.Axis(121, 0, 20, "Depth", "m")
GRID_X = az.Axis(8, -100, 450, "X", "m")
GRID_Y = az.Axis(6, -100, 400, "Y", "m")

# These have a value for each interval, and a last one for the deeper beds.
BASES = np.array([550, 1000, 1400, 1850, 2150])  # on the flanks
VELOCITIES = np.array([2400, 2800, 3150, 3500, 3850])
DELTAS = np.array([0.03, 0.05, 0.04, 0.04, 0.02])
EPSILONS = np.array([0.06, 0.10, 0.08, 0.08, 0.04])
BEDS_IN_INTERVAL = np.array([24, 21, 19, 21, 14])  # about 22 m each
GAMMA = 0.03
OVERBURDEN = 1  # the index of the interval whose fractures ring the dome
RESERVOIR = 3

CREST = (1400, 900)
DOME_WIDTHS = (1800, 1400)
RELIEF = 60  # of the dome, at the reservoir

RING_ANISO = 6  # percent, which the ring reaches at its radius from the crest
RING_RADIUS = 1000
# Across the strike, fractures lower delta. They lower eps and gamma by these shares of as much.
EPS_SHARE = 0.7
GAMMA_SHARE = 0.4

BED_THICKNESSES = (8, 35)  # their range, before they are scaled to fill each interval
BED_SCATTER = 0.055  # of velocity
SHEAR_SCATTER = 0.035  # of vs0 / vp0, about 0.5
DENSITY_SCATTER = 0.015  # about Gardner's relation
LARGEST_DEPARTURE = 2  # of one bed from its interval, in standard deviations
BED_WANDER = 0.4  # the share of the velocity's scatter that changes over the field
WANDER_LENGTH = 400  # the least distance, in x or in y, over which that change advances by a radian
VELOCITY_SMOOTHING = 100  # what velocity analysis resolves


def bump(x, y, centre, widths):
    """A Gaussian with a peak of 1."""
    centre_x, centre_y = centre
    width_x, width_y = widths
    return np.exp(-(((x - centre_x) / width_x) ** 2) - ((y - centre_y) / width_y) ** 2)


def bases_at(x, y):
    """The (..., interval) depths of the bases. The dome grows with depth, down to the reservoir."""
    dome = bump(x, y, CREST, DOME_WIDTHS)
    share_of_relief = np.minimum(BASES / BASES[RESERVOIR], 1)
    return BASES - RELIEF * dome[..., None] * share_of_relief


def fractures_at(x, y):
    """The (..., interval) percent anisotropy and strike."""
    aniso = np.zeros((*x.shape, len(BASES)))
    strike = np.zeros(aniso.shape)

    crest_x, crest_y = CREST
    from_crest = (x - crest_x) + 1j * (y - crest_y)
    aniso[..., OVERBURDEN] = RING_ANISO * np.minimum(np.abs(from_crest) / RING_RADIUS, 1)
    strike[..., OVERBURDEN] = np.angle(from_crest, deg=True) + 90

    west = 12 * bump(x, y, centre=(650, 1100), widths=(600, 800))
    east = 9 * bump(x, y, centre=(2250, 600), widths=(550, 650))
    # The tails are cut off, so that some rock has no fractures, and the rest is scaled to keep the peak at 12%.
    aniso[..., RESERVOIR] = np.maximum(1.1 * np.maximum(west, east) - 1.2, 0)
    strike[..., RESERVOIR] = np.where(west > east, 20 + y / 50, 130 - y / 80)
    return aniso, strike % 180


def interval_media(x, y):
    """Tsvankin's parameters of each interval, as (..., interval) arrays."""
    aniso, strike = fractures_at(x, y)
    slow_over_fast = (200 - aniso) / (200 + aniso)
    delta_drop = (1 + 2 * DELTAS) * (1 - slow_over_fast**2) / 2
    media = {
        "delta1": DELTAS,
        "delta2": DELTAS - delta_drop,
        "eps1": EPSILONS,
        "eps2": EPSILONS - EPS_SHARE * delta_drop,
        "gamma1": GAMMA,
        "gamma2": GAMMA - GAMMA_SHARE * delta_drop,
        "azimuth": (strike + 90) % 180,
    }
    return {name: np.broadcast_to(values, aniso.shape) for name, values in media.items()}


def beds_at(x, y):
    """The (..., bed) columns of a layer table with density."""
    random = np.random.default_rng(2018)
    interval_of_bed = np.repeat(np.arange(len(BASES)), BEDS_IN_INTERVAL)
    bed_count = len(interval_of_bed)

    drawn = random.uniform(*BED_THICKNESSES, bed_count)
    share_of_interval = drawn / np.bincount(interval_of_bed, drawn)[interval_of_bed]
    interval_thickness = np.diff(bases_at(x, y), prepend=0)

    departures = np.clip(random.standard_normal((3, bed_count)), -LARGEST_DEPARTURE, LARGEST_DEPARTURE)
    vp_departure, vs_departure, rho_departure = departures

    # Each bed's velocity also varies as a long wave, with a direction and a phase of its own.
    rate_x, rate_y, phase = random.uniform(-1, 1, (3, bed_count))
    wander = np.sin(rate_x * x[..., None] / WANDER_LENGTH + rate_y * y[..., None] / WANDER_LENGTH + np.pi * phase)
    vp0 = VELOCITIES[interval_of_bed] * (1 + BED_SCATTER * (vp_departure + BED_WANDER * wander))
    gardner_density = 310 * vp0**0.25

    columns = {
        "thickness": interval_thickness[..., interval_of_bed] * share_of_interval,
        "vp0": vp0,
        "vs0": 0.5 * vp0 * (1 + SHEAR_SCATTER * vs_departure),
        "rho": gardner_density * (1 + DENSITY_SCATTER * rho_departure),
    }
    for name, values in interval_media(x, y).items():
        columns[name] = values[..., interval_of_bed]
    return columns


def migration_velocity():
    """The beds' vertical slowness, smoothed. It is isotropic, and knows nothing of the bases."""
    beds = beds_at(*np.meshgrid(GRID_X.values, GRID_Y.values))
    every_metre = np.arange(0, GRID_DEPTH.last + 1)
    interfaces = np.cumsum(beds["thickness"], axis=-1)[..., :-1]
    # The index of the bed at a depth is the number of interfaces above it.
    bed_index = (interfaces[..., None] < every_metre).sum(axis=-2)
    slowness = np.take_along_axis(1 / beds["vp0"], bed_index, axis=-1)
    smoothed = gaussian_filter1d(slowness, VELOCITY_SMOOTHING)
    at_nodes = smoothed[..., :: int(GRID_DEPTH.d)]
    return az.Volume(1 / at_nodes, (GRID_DEPTH, GRID_X, GRID_Y))


def true_intervals(x, y):
    """The answer, for the four intervals. Rock without fractures has no strike."""
    aniso, strike = fractures_at(x, y)
    columns = {"aniso": aniso, "strike": np.where(aniso > 0, strike, np.nan), **interval_media(x, y)}
    return {name: values[..., :-1] for name, values in columns.items()}


def on_field(columns, row_label):
    """A table of (y, x, row) columns at the gathers."""
    first_column = next(iter(columns.values()))
    rows = az.Axis(first_column.shape[-1], 1, 1, row_label)
    return az.Table(columns, (rows, X, Y), "m")


beds_file, velocity_file, bases_file, truth_file = sys.argv[1:]
x, y = np.meshgrid(X.values, Y.values)
az.write(beds_file, on_field(beds_at(x, y), "Layer"))
az.write(velocity_file, migration_velocity())
az.write(bases_file, on_field({"depth": bases_at(x, y)[..., :-1]}, "Horizon"))
az.write(truth_file, on_field(true_intervals(x, y), "Layer"))
