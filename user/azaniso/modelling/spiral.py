"""The geometry of a spiral gather."""

import numpy as np

from azaniso.data.axis import Axis
from azaniso.data.errors import require_within
from azaniso.data.table import Table


def spiral_geometry(traces: int, max_angle: float = 40.0) -> Table:
    """`angle` and `azimuth`, in degrees, along a spiral that covers the cap of directions evenly.

    The angle grows from 0 to `max_angle` while the azimuth goes round, as in Figure 1 of Korkidi et al.
    """
    require_within(16, 1e6, spiral=traces)
    require_within(1, 89, maxangle=max_angle)
    radius = np.sqrt(np.linspace(0, 1, traces))
    turns = np.sqrt(traces / np.pi)  # as far from one turn to the next as from one trace to the next
    return Table({"angle": max_angle * radius, "azimuth": 360 * turns * radius % 360}, [Axis(traces, label="Trace")])
