"""Print a table for the lab: inputs.py fractured AZIMUTH, background, shale, picks STEP, or interval."""

import sys

import numpy as np

part, *values = sys.argv[1:]
BASES, SPEEDS = np.array([0.5, 1.0, 1.5, 2.0]), np.array([1800, 2200, 2600, 3000])
if part == "fractured":
    print(f"thickness (m),vp0 (m/s),delta1,delta2,eps1,eps2,azimuth\n1000,3000,0.05,-0.08,0.1,0,{values[0]}")
elif part == "background":
    print("thickness (m),vp0 (m/s)\n1000,3000")
elif part == "shale":
    print("thickness (m),vp0 (m/s),eps\n1000,2000,0.15")
elif part == "interval":
    print("t0,dt,vnmo (m/s)", *(f"{base},0.5,{speed}" for base, speed in zip(BASES, SPEEDS, strict=True)), sep="\n")
else:
    t0 = np.arange(float(values[0]), 2.001, float(values[0]))
    exact = np.sqrt(np.clip(t0[:, None] - BASES + 0.5, 0, 0.5) @ SPEEDS**2 / t0)
    picked = exact * (1 + 0.005 * np.random.default_rng(0).standard_normal(len(t0)))
    print("t0,vnmo (m/s)", *(f"{time:.3f},{speed:.1f}" for time, speed in zip(t0, picked, strict=True)), sep="\n")
