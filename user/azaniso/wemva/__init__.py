"""One-way wave-equation imaging of a line in VTI media, and migration velocity analysis (WEMVA) on its images.

The method is that of Li, "Image-guided WEMVA for azimuthal anisotropy". Its steps, and their modules, are:

1. Check the axes of the line (`line`), and choose the grid and the frequencies of the job (`planning`, `mesh`, `band`).
2. Put the data on that grid (`spread`), and continue sources and receivers downward together (`propagator`). Each
   depth step (`step`) is a phase shift in a few reference media (`references`). The result is an extended image, which
   has an axis of subsurface offset. `oneway` has the public functions, and `operators` the same for PyLops.
3. Measure how far that image is from focused, or from the image at another azimuth (`penalty`). To look at it, turn
   it into angle gathers (`angles`).
4. Take the gradient of the penalty by vp0, eta or delta, by the adjoint state (`misfit`).
5. Minimise the penalty (`inversion`) over smooth, bounded updates (`splines`), keeping a checkpoint (`journal`).
6. Combine the VTI models of two symmetry planes into an orthorhombic one (`planes`).
"""
