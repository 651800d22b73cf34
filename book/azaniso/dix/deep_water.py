"""Print one part of a deep-water line as CSV: deep_water.py PART [small].

The parts are beds, line (the beds at five times the density of CDPs), reflectors, horizons, checkshots and truth.
Under the water lie four layers, each with a linear velocity and constant delta and eta. Each is made of three beds,
whose bases reflect. Lengths are in metres, and times are two-way.
"""

import sys
from typing import NamedTuple

import numpy as np

LINE_LENGTH = 48  # in CDPs, which are numbered from 1
WELL = 20
CDPS = np.arange(WELL - 4, WELL + 5) if sys.argv[2:] == ["small"] else np.arange(1, LINE_LENGTH + 1)
DENSE_STEP = 0.2  # in CDPs; migration needs closer gathers than velocity analysis does

BEDS_IN_LAYER = (1, 3, 3, 3, 3)  # the first layer is the water
INNER_AMPLITUDE = 0.7  # of the reflectors inside a layer, whose base has amplitude 1

FIRST_CHECKSHOT = 1100  # just below the sea floor
CHECKSHOT_STEP = 75
CHECKSHOT_NOISE = 0.001  # seconds


class Layer(NamedTuple):
    dt: float  # the time through it, in seconds
    vnmo: float  # at its middle
    gradient: float  # of vnmo, per second
    delta: float
    eta: float


class Bed(NamedTuple):
    base_time: float
    thickness: float
    vp0: float
    delta: float
    eps: float
    amplitude: float


def layers_at(cdp):
    """The sea floor deepens along the line, and the upper layers thin over a dome."""
    along = (cdp - 1) / (LINE_LENGTH - 1)
    dome = np.exp(-(((along - 0.55) / 0.25) ** 2))
    return (
        Layer(dt=1.3 + 0.3 * along, vnmo=1500, gradient=0, delta=0, eta=0),
        Layer(dt=0.55 - 0.12 * dome, vnmo=1750, gradient=450, delta=0.02, eta=0.03),
        Layer(dt=0.6 - 0.1 * dome, vnmo=2150 + 100 * along, gradient=400, delta=0.06, eta=0.08 + 0.06 * dome),
        Layer(dt=0.6, vnmo=2500 + 150 * dome, gradient=350, delta=0.1, eta=0.16),
        Layer(dt=0.6 + 0.1 * along, vnmo=3000, gradient=300, delta=0.04, eta=0.06),
    )


def base_times(cdp):
    return np.cumsum([layer.dt for layer in layers_at(cdp)])


def beds_at(cdp):
    """Each layer is cut into beds of equal time, each with the layer's velocity at the middle of the bed."""
    beds = []
    time = 0.0
    for layer, count in zip(layers_at(cdp), BEDS_IN_LAYER, strict=True):
        for k in range(count):
            from_middle = (k + 0.5) / count - 0.5
            vnmo = layer.vnmo + layer.gradient * layer.dt * from_middle
            vp0 = vnmo / np.sqrt(1 + 2 * layer.delta)
            time += layer.dt / count
            is_last = k == count - 1
            bed = Bed(
                base_time=time,
                thickness=vp0 * layer.dt / count / 2,
                vp0=vp0,
                delta=layer.delta,
                eps=layer.eta * (1 + 2 * layer.delta) + layer.delta,
                amplitude=1 if is_last else INNER_AMPLITUDE * (-1) ** k,
            )
            beds.append(bed)
    return beds


def print_row(*values):
    print(",".join(f"{value:.7g}" for value in values))


def print_beds(cdps=CDPS):
    print("cdp,thickness (m),vp0 (m/s),delta,eps,amplitude")
    for cdp in cdps:
        for bed in beds_at(cdp):
            print_row(cdp, bed.thickness, bed.vp0, bed.delta, bed.eps, bed.amplitude)


def print_line():
    print_beds(np.arange(CDPS[0], CDPS[-1] + DENSE_STEP / 2, DENSE_STEP))


def print_reflectors():
    print("cdp,t0")
    for cdp in CDPS:
        for bed in beds_at(cdp):
            print_row(cdp, bed.base_time)


def print_horizons():
    print("cdp,Sea floor (ms),Hor 2 (ms),Hor 3 (ms),Hor 4 (ms),Hor 5 (ms)")
    for cdp in CDPS:
        print_row(cdp, *(1000 * base_times(cdp)))


def print_checkshots():
    beds = beds_at(WELL)
    bed_times = [bed.base_time for bed in beds]
    bed_depths = np.cumsum([bed.thickness for bed in beds])
    depths = np.arange(FIRST_CHECKSHOT, bed_depths[-1], CHECKSHOT_STEP)
    noise = np.random.default_rng(0).normal(0, CHECKSHOT_NOISE, len(depths))
    times = np.interp(depths, bed_depths, bed_times) + noise
    print("cdp,depth (m),t0 (ms)")
    for depth, time in zip(depths, times, strict=True):
        print_row(WELL, depth, 1000 * time)


def print_truth():
    print("cdp,t0,dt,vnmo (m/s),gradient,delta,eta")
    for cdp in CDPS:
        for base_time, layer in zip(base_times(cdp), layers_at(cdp), strict=True):
            print_row(cdp, base_time, layer.dt, layer.vnmo, layer.gradient, layer.delta, layer.eta)


PARTS = {
    "beds": print_beds,
    "line": print_line,
    "reflectors": print_reflectors,
    "horizons": print_horizons,
    "checkshots": print_checkshots,
    "truth": print_truth,
}
PARTS[sys.argv[1]]()
