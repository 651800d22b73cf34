"""How the travel time along a ray depends on each parameter of a homogeneous medium."""

from dataclasses import replace

import numpy as np

from azaniso.data.axis import Axis
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.medium._christoffel import Vector, half_change, p_wave, slowness_along
from azaniso.medium.gridded import checked_parameters
from azaniso.medium.tensor import node_derivatives, nodes_of

_ANISOTROPY = ("delta1", "delta2", "delta3", "eps1", "eps2")
# By default the directions cover the lower half-space, finely enough for a smooth plot.
_ANGLES = Axis(46, 0.0, 2.0)
_AZIMUTHS = Axis(73, 0.0, 5.0)


def time_sensitivity(medium: Table, angle: Axis | None = None, azimuth: Axis | None = None) -> Table:
    r"""Compute the derivatives of travel time along a ray, against its phase angle and azimuth.

    They show which angles and azimuths a survey needs in order to measure each parameter, as in Figure 2 of He et al.

    Parameters
    ----------
    medium : Table
        One row of a layer table. It may also have `tilt` and `tilt_azimuth`.
    angle : Axis, optional
        The phase angles from the vertical, in degrees. By default they run from 0 to 90 in steps of 2.
    azimuth : Axis, optional
        The phase azimuths, in degrees counter-clockwise from x. By default they run from 0 to 360 in steps of 5.

    Returns
    -------
    Table
        On the axes of angle and azimuth, for a unit length of ray and with :math:`s = 1 / v_{p0}`. The column
        `slowness` is :math:`\partial t / \partial s`. The columns `delta1`, `delta2`, `delta3`, `eps1` and `eps2` are
        the derivatives of :math:`t` by each of those, in units of :math:`s`. None has a dimension.

    Notes
    -----
    The derivatives are exact, and not those of weak anisotropy. With :math:`e` the strain of the plane wave and
    :math:`C` the stiffness over density, a change in the medium changes the time by

    .. math:: \Delta t = -\tfrac{1}{2} \, t \, e^T \Delta C \, e .

    References
    ----------
    He, Gersztenkorn, Yang, Wang and Xiao, *Orthorhombic Imaging for Orthogonal Wide Azimuth Surveys in Mississippi
    Canyon, Gulf of Mexico*.

    Examples
    --------
    Along x in an isotropic medium, time is most sensitive to `delta2` at 45 degrees, and to `eps2` at the widest angle.

    >>> found = az.time_sensitivity(az.Table({"vp0": [2.0]}), angle=az.Axis(3, 15, 30), azimuth=az.Axis(1, 0))
    >>> print(found["delta2"][0].round(2), found["eps2"][0].round(3))
    [-0.06 -0.25 -0.06] [-0.004 -0.25  -0.871]
    """
    values = checked_parameters(medium, "the medium")
    require(values["vp0"].size == 1, "the medium must be one row")
    angle = replace(angle or _ANGLES, label="Angle", unit="deg")
    azimuth = replace(azimuth or _AZIMUTHS, label="Azimuth", unit="deg")
    vp0 = values["vp0"].item()
    node = nodes_of(values).ravel()
    changes = {name: node_derivatives(values, (name,)).ravel() for name in _ANISOTROPY}

    columns = {name: np.empty((azimuth.n, angle.n)) for name in ("slowness", *_ANISOTROPY)}
    for j, phi in enumerate(np.radians(azimuth.values)):
        for i, theta in enumerate(np.radians(angle.values)):
            direction = Vector(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta))
            wave = p_wave(node, slowness_along(node, direction))
            time = vp0 / np.linalg.norm(wave.group_velocity)  # along a unit length, in units of 1 / vp0
            columns["slowness"][j, i] = time
            for name, change in changes.items():
                columns[name][j, i] = -half_change(wave, change, 0) * time
    return Table(columns, (angle, azimuth))
