"""How travel time depends on each parameter of a homogeneous medium."""

import numpy as np

from azaniso.data.axis import Axis
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.medium._christoffel import half_change, p_wave, slowness_along
from azaniso.medium.gridded import checked_parameters
from azaniso.medium.tensor import WIDTH, nodes_of


def time_sensitivity(medium: Table, angle: Axis | None = None, azimuth: Axis | None = None) -> Table:
    """The derivatives of time along a ray, against phase angle and azimuth in degrees: Figure 2 of He et al.

    `medium` is one row of a layer table. Column `slowness` is dt/ds for a unit length of ray, with s = 1 / vp0;
    `delta1`, `delta2`, `delta3`, `eps1` and `eps2` are dt/d(parameter) in units of s. They are exact, and not those of
    weak anisotropy: with e the strain of the wave and C the stiffness, dt = -t e'(dC)e / 2.
    """
    values = checked_parameters(medium, "the medium")
    require(values["vp0"].size == 1, "the medium must be one row")
    angle, azimuth = angle or Axis(46, 0.0, 2.0), azimuth or Axis(73, 0.0, 5.0)
    names = ("delta1", "delta2", "delta3", "eps1", "eps2")
    c = np.concatenate([nodes_of(values, by).ravel() for by in ((), *((name,) for name in names))])
    found = np.empty((azimuth.n, angle.n, 1 + len(names)))
    for (j, i), _ in np.ndenumerate(found[..., 0]):
        a, b = np.radians([angle.values[i], azimuth.values[j]])
        value, velocity, strain = p_wave(c, *slowness_along(c, np.sin(a) * np.cos(b), np.sin(a) * np.sin(b), np.cos(a)))
        found[j, i] = [1, *(-half_change(c, WIDTH * k, value, strain) for k in range(1, len(names) + 1))]
        found[j, i] *= values["vp0"].item() / np.linalg.norm(velocity)
    axes = (Axis(angle.n, angle.o, angle.d, "Angle", "deg"), Axis(azimuth.n, azimuth.o, azimuth.d, "Azimuth", "deg"))
    return Table(dict(zip(("slowness", *names), np.moveaxis(found, -1, 0), strict=True)), axes)
