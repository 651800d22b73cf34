"""Rays in smooth gridded models, and the synthetic surveys made from them.

A model becomes reflection times in these steps.

1. `earth` turns a layer table or a gridded model into nodes of stiffness, and chooses the depths of a ray's steps.
2. `reflectors` turns planes or horizons into gridded surfaces.
3. `_splines` interpolates the nodes and the surfaces, with the vector arithmetic of `_blend`.
4. `_tracing` follows one ray from one depth to another.
5. `_shooting` adjusts a pair of rays from a reflector until they end at a source and a receiver.
6. `surveys` does that for every trace (`ray_times`), and puts a wavelet at each time (`model_survey`).

`ends` names the coordinates of a trace's source and receiver, and `sampling` gives a regular axis to a kernel.
`sensitivity` has the derivatives of time in a homogeneous medium. Migration and tomography use the same rays.
"""
