"""The geometry of a spiral gather, whose traces cover the directions of reflection evenly."""

import numpy as np

from azaniso.data.axis import Axis
from azaniso.data.errors import require_within
from azaniso.data.table import Table
from azaniso.modelling import defaults

# Fewer traces than this make hardly two turns, and the most is a guard against a slip of the keyboard.
_FEWEST_TRACES = 16
_MOST_TRACES = 1e6


def spiral_geometry(traces: int, max_angle: float = defaults.MAX_ANGLE) -> Table:
    r"""Lay out the traces of a spiral angle gather.

    Parameters
    ----------
    traces : int
        The number of traces, 16 or more.
    max_angle : float, default 40.0
        The reflection angle of the last trace, in degrees from 1 to 89.

    Returns
    -------
    Table
        A row for each trace, with its `angle` and its `azimuth`, from 0 to 360, in degrees. Give it as `geometry` to
        `model_angle_gathers` and to the functions that read those gathers.

    Notes
    -----
    The angle grows while the azimuth goes round, as in Figure 1 of Korkidi et al. Trace :math:`k` of :math:`n` has

    .. math::

        \theta_k = \theta_{max} \, r_k, \qquad \psi_k = 360^\circ \sqrt{n / \pi} \; r_k,
        \qquad r_k = \sqrt{k / (n - 1)}.

    On a polar plot of angle and azimuth, each trace then takes the same area, and one turn is about as far from the
    next as one trace is from the next.

    References
    ----------
    Korkidi, Litvak, Ayache, Levy and Koren, "Azimuthally anisotropic effective parameters from full-azimuth reflection
    angle gathers".

    Examples
    --------
    A quarter of the traces lie within half of the largest angle.

    >>> spiral = az.spiral_geometry(400, max_angle=40)
    >>> print(np.count_nonzero(spiral["angle"] < 20), spiral["angle"].max())
    100 40.0
    """
    require_within(_FEWEST_TRACES, _MOST_TRACES, traces=traces)
    require_within(1, 89, max_angle=max_angle)
    radius = np.sqrt(np.linspace(0, 1, traces))
    turns = np.sqrt(traces / np.pi)
    columns = {"angle": max_angle * radius, "azimuth": 360 * turns * radius % 360}
    return Table(columns, [Axis(traces, label="Trace")])
