"""Named models, shared by the book, the tests and the benchmarks."""

import numpy as np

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


def preset(name: str) -> Table:
    """A layer table in km.

    "table1" is Table 1 of Korkidi et al., with vs0 = 1.5 km/s and delta3 = 0, which the paper leaves open.
    "table1-background" is the isotropic model with its vertical velocity.
    """
    require_choice("name", name, *_PRESETS)
    return Table(_PRESETS[name], unit="km")


def random_earth(seed: int, elastic: bool = True, scale: float = 1.0) -> tuple[Table, Table]:
    """Three fractured layers, and a layered VTI background with their vertical velocities."""
    draw = np.random.default_rng(seed).uniform
    vp0, thickness, delta1 = np.sort(draw(2.4, 3.6, 3)) * scale, draw(0.8, 1.3, 3) * scale, draw(0, 0.15, 3)
    earth = {
        "vs0": vp0 * draw(0.4, 0.55, 3) * elastic,
        "delta1": delta1,
        "delta2": delta1 - draw(0.08, 0.25, 3),
        "delta3": draw(-0.08, 0.08, 3),
        "eps1": draw(0.05, 0.25, 3),
        "eps2": draw(0.05, 0.25, 3),
        "azimuth": draw(0, 180, 3),
    }
    common = {"thickness": thickness, "vp0": vp0}
    return Table(common | earth), Table(common | {"delta": draw(0, 0.06, 3), "eps": draw(0.05, 0.15, 3)})


def dix_earth(seed: int) -> tuple[Table, Table]:
    """Four layers with linear velocity and constant eta, in km, and their exact picks every 50 ms."""
    draw = np.random.default_rng(seed).uniform
    dt, velocity, gradient, eta = (
        draw(0.5, 0.9, 4).round(1),
        np.sort(draw(1.7, 3.4, 4)),
        draw(0, 0.7, 4),
        draw(0, 0.2, 4),
    )
    bases, times = np.cumsum(dt), np.arange(0.0005, dt.sum(), 0.001)
    layer = np.searchsorted(bases, times)
    speed = velocity[layer] + gradient[layer] * (times - (bases - dt / 2)[layer])
    second, fourth = (
        np.cumsum(power)[49::50] / np.arange(50, len(times) + 1, 50)
        for power in (speed**2, speed**4 * (1 + 8 * eta[layer]))
    )
    picks = {"t0": 0.05 * np.arange(1, len(second) + 1), "vnmo": np.sqrt(second), "eta": (fourth / second**2 - 1) / 8}
    return Table({"t0": bases, "vnmo": velocity, "gradient": gradient, "eta": eta}), Table(picks)


def with_pick_noise(picks: Table, copies: int, seed: int) -> Table:
    """At that many locations, with errors of 0.5% in vnmo and 0.01 in eta."""
    noise = np.random.default_rng(seed).standard_normal((2, copies, picks.shape[-1]))
    return Table(
        {"t0": picks["t0"], "vnmo": picks["vnmo"] * (1 + 0.005 * noise[0]), "eta": picks["eta"] + 0.01 * noise[1]}
    )
