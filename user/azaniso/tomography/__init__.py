"""Reflection tomography for tilted orthorhombic models, after He et al.

`inversion` (`ray_tomography`) runs these steps.

1. `observations` traces each pick to the surface in the model of the migration. That gives a source, a receiver and a
   time, which no later model changes.
2. `unknowns` puts the update on a coarse grid, under a smooth prior.
3. `equations` moves the reflectors into a trial model, and gives the residual times there and their derivatives.
4. `linear_problem` solves for the update by conjugate gradients.
5. `iteration` weighs the picks, and repeats steps 3 and 4.
6. `results` makes the tables of the model, its moveout, its coverage and its misties.

`combine` (`combine_sectors`) joins the TTI models of azimuth sectors into an orthorhombic one, from which to start.
The ray kernels are in `_paths` and `_derivatives`, and the defaults in `defaults`.
"""
