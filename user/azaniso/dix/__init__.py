"""From effective parameters, which average the earth down to a horizon, to the parameters of each layer.

There are two methods. The first continues from `azaniso.moveout`, which turns picks into eight effective parameters
at each horizon, and it ends in orthorhombic layers (Korkidi et al.).

1. `generalized`: `generalized_dix` takes differences between horizons, which give each layer's own eight parameters.
   `damped` does the same by least squares, for noisy data, and `thin_beds` judges events that interfere.
2. `interval`: `interval_model` turns those eight into an orthorhombic layer, in three steps.

   a. `layer_fit` takes vp0 from the background, and fits the layer's six `unknowns` to the eight.
   b. `against_picks`, if picks are given, sets up each location for `refinement`, which fits all its layers to the
      picks with exact kinematics. `velocity_spread` allows for a vp0 that varies within a layer.
   c. `layer_columns` writes the layer table, with its errors.

   A layer that fails on the way is NaN, with one of the `flags`.

The second turns picked NMO velocity and eta into interval values, with no azimuth (Cibin et al.).

1. `constrained`: `constrained_dix` reads the picks with `functions`, and the trend and bounds with `constraints`.
2. `layer_problem` states the least-squares problem and solves it. The kernels are in `_integrals` and `_bounded_solve`.
3. `calibration` measures the noise of the picks and chooses the damping, on a sample of locations.
4. `whole_survey` inverts every location, smooths laterally, and gives each layer's values with their errors.

`plain` is Dix's own formula, for comparison. `profiles` reads the layers back as velocity against time, from which
`azaniso.wells` goes on to depth.
"""
