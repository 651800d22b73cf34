"""Kirchhoff prestack depth migration, and the coherence of the image.

`kirchhoff` (`migrate_kirchhoff`) runs these steps.

1. `target` finds the source and receiver of each trace, and the columns of the image.
2. `gathers` lays out the offset and angle gathers that are asked for.
3. `tables` makes travel-time tables for a coarse grid of surface points, each from a fan of rays (`_fans`).
4. `tiles` cuts the image into tiles, each of which reads and filters the traces within its aperture.
5. For each trace and column, `_lookup` interpolates the tables, `_curves` works out the time, weight and angles at the
   tables' depths, and `_summation` adds the trace along that curve.
6. `gathers` normalises the angle gathers by their fold.

`coherence` (`eigen_coherence`) measures local dips, then the coherence along them, and then the strike of faults. Its
kernels are in `_eigen`. The defaults of both methods are in `defaults`.
"""
