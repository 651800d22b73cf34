"""How the travel time along a ray depends on each parameter of a homogeneous medium."""

import math
from dataclasses import replace

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.medium._christoffel import direction_at, dot, half_change, p_wave, slowness_along
from azaniso.medium.gridded import checked_parameters
from azaniso.medium.tensor import node_derivatives, nodes_of
from azaniso.numerics.jit import kernel

_ANISOTROPY = ("delta1", "delta2", "delta3", "eps1", "eps2")
# By default the directions cover the lower half-space, finely enough for a smooth plot.
_ANGLES = Axis(46, 0.0, 2.0)
_AZIMUTHS = Axis(73, 0.0, 5.0)


@kernel
def _fill_derivatives(
    node: Array, changes: Array, angles: Array, azimuths: Array, times: Array, derivatives: Array
) -> None:
    """Fill the (azimuth, angle) times along a unit length of ray, and their (parameter, azimuth, angle) derivatives.

    `changes` has the derivative of the `node` by each parameter. Angles are in radians, and times in seconds.
    """
    for j, azimuth in enumerate(azimuths):
        for i, angle in enumerate(angles):
            wave = p_wave(node, slowness_along(node, direction_at(angle, azimuth)))
            time = 1 / math.sqrt(dot(wave.group_velocity, wave.group_velocity))
            times[j, i] = time
            for parameter in range(len(changes)):
                derivatives[parameter, j, i] = -half_change(wave, changes[parameter], 0) * time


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
    changes = np.array([node_derivatives(values, (name,)).ravel() for name in _ANISOTROPY])
    times = np.empty((azimuth.n, angle.n))
    derivatives = np.empty((len(changes), azimuth.n, angle.n))
    _fill_derivatives(
        nodes_of(values).ravel(), changes, np.radians(angle.values), np.radians(azimuth.values), times, derivatives
    )
    columns = {"slowness": times} | dict(zip(_ANISOTROPY, derivatives, strict=True))
    vp0 = values["vp0"].item()
    return Table({name: column * vp0 for name, column in columns.items()}, (angle, azimuth))
