"""Named and random models, shared by the book, the tests and the benchmarks.

A seed stands for one earth in the published tables, so the order of the random draws must not change.
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require_choice
from azaniso.data.table import Table

_PRESETS: dict[str, dict[str, float | list[float]]] = {
    "table1": {
        "thickness": [1, 1, 1],
        "vp0": 3,
        "vs0": 1.5,
        "delta1": [0.07, 0.15, 0.1],
        "delta2": [-0.05, -0.2, -0.0075],
        "delta3": 0,
        "eps1": [0.1, 0.15, 0.2],
        "eps2": [0.2, 0.1, 0.25],
        "azimuth": [20, 55, 110],
    },
    "table1-background": {"thickness": [3], "vp0": 3},
}

# The exact picks of a `dix_earth` are this many seconds apart, and come from integrals in steps of a millisecond.
_PICK_STEP = 0.05
_INTEGRATION_STEP = 0.001
# The standard deviations of the errors that `with_pick_noise` adds: relative in vnmo, and absolute in eta.
_VNMO_ERROR = 0.005
_ETA_ERROR = 0.01


def preset(name: str) -> Table:
    """Get a named layer table, as used in the examples and the book.

    Parameters
    ----------
    name : str
        "table1" is the three orthorhombic layers in Table 1 of Korkidi et al. The paper leaves two parameters open,
        which are vs0 = 1.5 km/s and delta3 = 0 here. "table1-background" is the isotropic model with the same vertical
        velocity, 3 km/s.

    Returns
    -------
    Table
        A row for each layer, with `thickness` in km and `vp0` in km/s. "table1" also has `vs0`, `delta1`, `delta2`,
        `delta3`, `eps1`, `eps2`, and `azimuth` in degrees counter-clockwise from x.

    References
    ----------
    Korkidi, Litvak, Ayache, Levy and Koren, "Azimuthally anisotropic effective parameters from full-azimuth reflection
    angle gathers".

    Examples
    --------
    >>> earth = az.preset("table1")
    >>> print(earth["thickness"], earth.unit, earth["azimuth"])
    [1. 1. 1.] km [ 20.  55. 110.]
    """
    require_choice("name", name, *_PRESETS)
    return Table(_PRESETS[name], unit="km")


def random_earth(seed: int, elastic: bool = True, scale: float = 1.0) -> tuple[Table, Table]:
    """Three strongly fractured layers, and a layered VTI background with their vertical velocities.

    Lengths are in km times `scale`, and the tables state no unit. Unless they are `elastic`, the layers have vs0 = 0.
    """
    random = np.random.default_rng(seed)

    def draw(low: float, high: float) -> Array:
        return random.uniform(low, high, size=3)

    vp0 = np.sort(draw(2.4, 3.6)) * scale
    thickness = draw(0.8, 1.3) * scale
    delta1 = draw(0, 0.15)
    vs0 = vp0 * draw(0.4, 0.55)
    earth = {
        "thickness": thickness,
        "vp0": vp0,
        "vs0": vs0 if elastic else np.zeros_like(vs0),
        "delta1": delta1,
        "delta2": delta1 - draw(0.08, 0.25),
        "delta3": draw(-0.08, 0.08),
        "eps1": draw(0.05, 0.25),
        "eps2": draw(0.05, 0.25),
        "azimuth": draw(0, 180),
    }
    background = {
        "thickness": thickness,
        "vp0": vp0,
        "delta": draw(0, 0.06),
        "eps": draw(0.05, 0.15),
    }
    return Table(earth), Table(background)


def dix_earth(seed: int) -> tuple[Table, Table]:
    """Four layers whose NMO velocity is linear in time and whose eta is constant, in km, and their exact picks.

    The layers have `t0` at the base, `vnmo` at mid-layer, `gradient` and `eta`. The picks are `t0,vnmo,eta`.
    """
    random = np.random.default_rng(seed)

    def draw(low: float, high: float) -> Array:
        return random.uniform(low, high, size=4)

    duration = draw(0.5, 0.9).round(1)  # so that each base falls on a pick
    vnmo = np.sort(draw(1.7, 3.4))
    gradient = draw(0, 0.7)
    eta = draw(0, 0.2)
    bases = np.cumsum(duration)
    middles = bases - duration / 2

    times = np.arange(_INTEGRATION_STEP / 2, duration.sum(), _INTEGRATION_STEP)
    layer = np.searchsorted(bases, times)
    velocity = vnmo[layer] + gradient[layer] * (times - middles[layer])
    second_order = _means_down_to_picks(velocity**2)
    fourth_order = _means_down_to_picks(velocity**4 * (1 + 8 * eta[layer]))

    layers = {"t0": bases, "vnmo": vnmo, "gradient": gradient, "eta": eta}
    picks = {
        "t0": _PICK_STEP * np.arange(1, len(second_order) + 1),
        "vnmo": np.sqrt(second_order),
        "eta": (fourth_order / second_order**2 - 1) / 8,
    }
    return Table(layers), Table(picks)


def _means_down_to_picks(values: Array) -> Array:
    """The time average from the surface to each pick, of values at each step of the integration."""
    steps_per_pick = round(_PICK_STEP / _INTEGRATION_STEP)
    steps = np.arange(steps_per_pick, len(values) + 1, steps_per_pick)
    return np.cumsum(values)[steps - 1] / steps


def with_pick_noise(picks: Table, copies: int, seed: int) -> Table:
    """The picks of a `dix_earth` at that many locations, each with its own random errors."""
    vnmo_noise, eta_noise = np.random.default_rng(seed).standard_normal((2, copies, picks.shape[-1]))
    noisy = {
        "t0": picks["t0"],
        "vnmo": picks["vnmo"] * (1 + _VNMO_ERROR * vnmo_noise),
        "eta": picks["eta"] + _ETA_ERROR * eta_noise,
    }
    return Table(noisy)
