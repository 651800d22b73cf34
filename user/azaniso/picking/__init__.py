"""Events and their residual moveout, picked on gathers.

`poisson.pick_moveout` is the way in. For each gather it takes these steps:

1. `events` stacks the innermost traces, and finds on that stack the event nearest to each horizon.
   Where no horizons are given, `tracking` first finds the events and follows them through the survey.
2. `mesh` sorts the traces into rings of like angle, and finds the neighbours of each.
3. `follow` carries each event from the stack to every trace. Its kernels are, in order, `_march` (a first surface),
   `_poisson` (shifts between neighbours, integrated) and `_pilot` (each trace against a pilot stack).
4. `interference` measures how far the event is from isolated, and what error that puts into its moveout.
5. `moved` names the horizons whose events lay far from their given depths.

The picks go on to `azaniso.moveout`, which fits effective parameters to them.
"""
