"""Effective parameters from picked moveout, and the removal of that moveout from gathers.

`extraction.fit_effective` is the way in. It takes these steps:

1. `picks` arranges the table of picks, and finds the background under each location.
2. `intercepts` turns each pick into an intercept time tau at a horizontal slowness p. `by_ray` corrects that slowness
   for gathers from Kirchhoff migration.
3. `routes` takes the horizons from the top down, and fits each by one of two routes: `joint` (all picks at once) or
   `fourier` (the paper's, by sectors). `horizon_fit` holds what the two share.
4. Both fit the formula of `rational` by the Gauss-Newton steps of `rational_fit`. `noise` and `scatter` weigh the
   picks, `prior` damps the unknowns, and `overburden` predicts the orders of the moveout beyond the fourth.
5. `results` turns the fitted Fourier coefficients into the eight parameters, and `reliability` rates them.

The result goes on to `azaniso.dix`, which turns it into layers.

To check a fit, `prediction` gives the picks that it implies, and `sectors` the velocities of each azimuth sector.
To check a model, `flatten` remaps the gathers to it, along the map of `depth_map`.
"""
