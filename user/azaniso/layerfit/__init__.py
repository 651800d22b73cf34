"""Orthorhombic layers fitted straight to angle gathers, from all of their reflections.

`survey` has the public function. Its steps, and their modules, are:

1. Place the user's bases under each gather (`bases`), or choose them from a sample of the gathers (`choice`).
2. Fit each gather (`blocks` hands them out, and `gather` has the loop).

   a. Group its traces into *rings* of one angle (`rings`), put it on vertical time (`column`), measure its spectrum
      (`band`), divide it into *events* (`events`), and find where its traces break off or jump (`seams`).
   b. Take Gauss-Newton steps (`flattening`). Each flattens the gather with the trial model (`warp`, and `by_ray` for
      Kirchhoff gathers), stacks pilot traces (`stacks`), measures the moveout left in each event (`residuals`) and its
      noise (`noise`), and solves for the model (`regression`, `priors`).
   c. Add boundaries where the data show that the medium changes (`breaks`).

3. Average each fit over the user's layers (`by_layer`) or about each depth (`by_depth`), with its errors (`estimates`).
4. Pool neighbouring gathers (`pooling`), and turn the results into tables (`assembly`, `tables`).

Vertical time is divided three ways. The unknowns belong to *cells*, each about one period of the wavelet thick. Cells
are cut into thinner *slabs* to compute moveout, and are joined into *blocks* of constant medium to be fitted. Outside
the fit of one gather, a block is what it is elsewhere in the suite: some gathers that make one task.
"""
