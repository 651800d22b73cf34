"""Independent truth: the Christoffel equation solved by brute force, with none of the suite's physics."""

import azaniso as az
import numpy as np
from azaniso.modelling.presets import random_earth as random_earth

VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
LAYER_NAMES = "thickness vp0 vs0 delta1 delta2 delta3 eps1 eps2 gamma1 gamma2 azimuth".split()  # noqa: SIM905


def layers_in(table):
    """A one-location layer table as a list of dictionaries."""
    columns = {name: np.ravel(table[name]) for name in table}
    for name in ("delta", "eps"):
        if name in columns:
            columns[name + "1"] = columns[name + "2"] = columns[name]
    return [{n: columns[n][k] if n in columns else 0.0 for n in LAYER_NAMES} for k in range(len(columns["vp0"]))]


def tensor(layer):
    """The density-normalised c_ijkl in survey coordinates, from Tsvankin's definitions."""
    c = np.zeros((6, 6))
    c[2, 2], c[4, 4] = layer["vp0"] ** 2, layer["vs0"] ** 2
    c[0, 0], c[1, 1] = c[2, 2] * (1 + 2 * layer["eps2"]), c[2, 2] * (1 + 2 * layer["eps1"])
    c[5, 5] = c[4, 4] * (1 + 2 * layer["gamma1"])
    c[3, 3] = c[5, 5] / (1 + 2 * layer["gamma2"])
    for i, j, axial, shear, name in ((1, 2, 2, 3, "delta1"), (0, 2, 2, 4, "delta2"), (0, 1, 0, 5, "delta3")):
        gap = c[axial, axial] - c[shear, shear]
        c[i, j] = c[j, i] = np.sqrt(gap**2 + 2 * layer[name] * c[axial, axial] * gap) - c[shear, shear]
    turn = np.radians(layer["azimuth"])
    r = np.array([[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
    return np.einsum("ia,jb,kc,ld,abcd->ijkl", r, r, r, r, c[VOIGT[:, :, None, None], VOIGT], optimize=True)


def largest_eigenvalue(c, vector):
    return np.linalg.eigvalsh(np.einsum("ijkl,...j,...l->...ik", c, vector, vector, optimize=True))[..., -1]


def vertical_slowness(layer, px, py):
    from scipy.optimize.elementwise import find_root

    c = tensor(layer)
    px, py = np.broadcast_arrays(px, py)

    def excess(q, x, y):
        return largest_eigenvalue(c, np.stack([x, y, q], axis=-1)) - 1

    return find_root(excess, (0 * px, 0 * px + 1.5 / layer["vp0"]), args=(px, py)).x


def intercepts(layers, px, py):
    """(horizon, ...) two-way intercept times."""
    return np.cumsum([2 * layer["thickness"] * vertical_slowness(layer, px, py) for layer in layers], axis=0)


def image_depths(earth, background, angle, azimuth):
    """(horizon, ...) depths after migration with a one-layer background."""
    (layer,) = layers_in(background)
    a, b = np.broadcast_arrays(np.radians(angle), np.radians(azimuth))
    normal = np.stack([np.sin(a) * np.cos(b), np.sin(a) * np.sin(b), np.cos(a)], axis=-1)
    px, py, q = np.moveaxis(normal / np.sqrt(largest_eigenvalue(tensor(layer), normal))[..., None], -1, 0)
    return intercepts(layers_in(earth), px, py) / (2 * q)


def effective_velocities(earth, azimuth):
    """(horizon, azimuth) V2 and V4, from a polynomial through exact intercept times at small slowness."""
    layers = layers_in(earth)
    p2 = np.linspace(0, 0.12, 9) / max(layer["vp0"] for layer in layers) ** 2
    p, turn = np.sqrt(p2)[:, None], np.radians(azimuth)
    tau = intercepts(layers, p * np.cos(turn), p * np.sin(turn))
    series = np.array([np.polynomial.polynomial.polyfit(p2 / p2[-1], times / times[0], 6) for times in tau])
    return np.sqrt(-2 * series[:, 1] / p2[-1]), (-8 * series[:, 2] / p2[-1] ** 2) ** 0.25


def ricker(time, frequency):
    square = (np.pi * frequency * time) ** 2
    return (1 - 2 * square) * np.exp(-square)


ANGLES, AZIMUTHS = az.Axis(41, 0, 1, "Angle", "deg"), az.Axis(36, 0, 5, "Azimuth", "deg")


def gather_of(depths, axis, amplitude=1.0, wavelength=0.06, noise=0.0, seed=0, axes=(ANGLES, AZIMUTHS)):
    """Ricker wavelets at (horizon, ...) depths, in band-limited noise."""
    data = (np.asarray(amplitude)[..., None] * ricker(axis.values - depths[..., None], 1 / wavelength)).sum(axis=0)
    if noise:
        from scipy.ndimage import convolve1d

        white = np.random.default_rng(seed).standard_normal(data.shape)
        coloured = convolve1d(white, ricker(np.arange(-40, 41) * axis.d, 1 / wavelength), axis=-1, mode="wrap")
        data += noise * coloured / coloured.std()
    return az.Volume(data.astype(np.float32), (axis, *axes))


def picks_of(depths, angle=ANGLES, azimuth=AZIMUTHS):
    """A table of picks from (locations..., horizon, azimuth, angle) depths."""
    places = [az.Axis(n, label="Location") for n in depths.shape[-4::-1]] if depths.ndim > 3 else []
    axes = (angle, azimuth, az.Axis(depths.shape[-3], 1, 1, "Horizon"), *places)
    return az.Table({"depth": depths, "angle": angle.values, "azimuth": azimuth.values[:, None]}, axes)


def turn_between(first, second, period=180):
    return (first - second + period / 2) % period - period / 2
