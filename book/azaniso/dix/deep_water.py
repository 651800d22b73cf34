"""Print one part of a deep-water line: beds, line (the beds at five times the density), reflectors, horizons, checkshots or truth.

Under the water lie four layers, each with a linear velocity and constant delta and eta. They are made of thin beds,
whose bases reflect.
"""

import sys

import numpy as np

CDPS, WELL = np.arange(1, 49), 20
BEDS = (1, 3, 3, 3, 3)


def layers_at(cdp):
    """Two-way time, mid-layer vnmo, its gradient, delta and eta."""
    s = (cdp - 1) / (len(CDPS) - 1)
    dome = np.exp(-(((s - 0.55) / 0.25) ** 2))
    return (
        (1.3 + 0.3 * s, 1500, 0, 0, 0),
        (0.55 - 0.12 * dome, 1750, 450, 0.02, 0.03),
        (0.6 - 0.1 * dome, 2150 + 100 * s, 400, 0.06, 0.08 + 0.06 * dome),
        (0.6, 2500 + 150 * dome, 350, 0.1, 0.16),
        (0.6 + 0.1 * s, 3000, 300, 0.04, 0.06),
    )


def beds_at(cdp):
    """Base time, thickness, vp0, delta, eps and amplitude."""
    time = 0.0
    for (dt, vnmo, gradient, delta, eta), count in zip(layers_at(cdp), BEDS, strict=True):
        for k in range(count):
            vp0 = (vnmo + gradient * dt * ((k + 0.5) / count - 0.5)) / np.sqrt(1 + 2 * delta)
            time += dt / count
            yield (
                time,
                vp0 * dt / count / 2,
                vp0,
                delta,
                eta * (1 + 2 * delta) + delta,
                1 if k == count - 1 else 0.7 * (-1) ** k,
            )


def rows(part):
    if part == "checkshots":
        times, thicknesses = np.array([bed[:2] for bed in beds_at(WELL)]).T
        depths = np.arange(1100, thicknesses.sum(), 75)
        picked = np.interp(depths, np.cumsum(thicknesses), times) + np.random.default_rng(0).normal(
            0, 0.001, len(depths)
        )
        yield from ((WELL, depth, 1000 * time) for depth, time in zip(depths, picked, strict=True))
        return
    for cdp in np.arange(1, CDPS[-1] + 0.1, 0.2) if part == "line" else CDPS:
        if part in ("beds", "line"):
            yield from ((cdp, *bed[1:]) for bed in beds_at(cdp))
        elif part == "reflectors":
            yield from ((cdp, bed[0]) for bed in beds_at(cdp))
        elif part == "horizons":
            yield cdp, *(1000 * np.cumsum([layer[0] for layer in layers_at(cdp)]))
        else:
            bases = np.cumsum([layer[0] for layer in layers_at(cdp)])
            yield from ((cdp, base, *layer) for base, layer in zip(bases, layers_at(cdp), strict=True))


HEADERS = {
    "beds": "cdp,thickness (m),vp0 (m/s),delta,eps,amplitude",
    "reflectors": "cdp,t0",
    "horizons": "cdp,Sea floor (ms),Hor 2 (ms),Hor 3 (ms),Hor 4 (ms),Hor 5 (ms)",
    "checkshots": "cdp,depth (m),t0 (ms)",
    "truth": "cdp,t0,dt,vnmo (m/s),gradient,delta,eta",
}
print(HEADERS[sys.argv[1].replace("line", "beds")])
for row in rows(sys.argv[1]):
    print(",".join(f"{value:.7g}" for value in row))
