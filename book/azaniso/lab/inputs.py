"""Print a table for the lab: inputs.py fractured AZIMUTH, background, shale, picks STEP, or interval."""

import sys

import numpy as np

# The four layers of the exercise on Dix's formula, in two-way seconds and m/s.
LAYER_TIME = 0.5
BASE_TIMES = np.array([0.5, 1.0, 1.5, 2.0])
INTERVAL_VELOCITIES = np.array([1800, 2200, 2600, 3000])
PICK_ERROR = 0.005  # as a fraction of the velocity


def print_fractured(azimuth):
    print("thickness (m),vp0 (m/s),delta1,delta2,eps1,eps2,azimuth")
    print(f"1000,3000,0.05,-0.08,0.1,0,{azimuth}")


def print_background():
    print("thickness (m),vp0 (m/s)")
    print("1000,3000")


def print_shale():
    # Delta is 0, so eta equals eps and the NMO velocity equals vp0.
    print("thickness (m),vp0 (m/s),eps")
    print("1000,2000,0.15")


def print_interval():
    print("t0,dt,vnmo (m/s)")
    for base_time, velocity in zip(BASE_TIMES, INTERVAL_VELOCITIES, strict=True):
        print(f"{base_time},{LAYER_TIME},{velocity}")


def print_picks(step):
    """Rms velocities at regular times, with random errors."""
    step = float(step)
    t0 = np.arange(step, BASE_TIMES[-1] + 0.001, step)
    time_in_each_layer = np.clip(t0[:, None] - BASE_TIMES + LAYER_TIME, 0, LAYER_TIME)
    exact = np.sqrt(time_in_each_layer @ INTERVAL_VELOCITIES**2 / t0)
    errors = PICK_ERROR * np.random.default_rng(0).standard_normal(len(t0))
    picked = exact * (1 + errors)
    print("t0,vnmo (m/s)")
    for time, velocity in zip(t0, picked, strict=True):
        print(f"{time:.3f},{velocity:.1f}")


PARTS = {
    "fractured": print_fractured,
    "background": print_background,
    "shale": print_shale,
    "interval": print_interval,
    "picks": print_picks,
}
part, *arguments = sys.argv[1:]
PARTS[part](*arguments)
