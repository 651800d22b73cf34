"""Velocity analysis and moveout correction of CMP gathers, in time.

NMO velocity and eta:

1. `scan` measures semblance along the moveouts of `trials`.
2. `vpick` picks it. `gather_picks` does so for one gather: a smooth path, then the peak at each time.
3. `layering` can remove the bias that the moveout formula has over layered ground.

NMO ellipses, or velocity variation with azimuth (`vvaz`), for which `event_fit` takes each event from the top down:

1. `residual_times` finds an isotropic velocity, and picks the event's time on every trace.
2. `time_fit` strips off the layers above, and fits the event's own interval.
3. `ellipses` gives the result its usual names.

Correction:

1. `field` interpolates any of those results to every gather and time.
2. `nmo` applies the moveout, or undoes it, and stacks.

The modules whose names begin with an underscore hold the Numba kernels, and `defaults` the defaults.
"""
