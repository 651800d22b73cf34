"""A survey of angle gathers, as a migration with the wrong model would give them.

The axes and the seeds are settled here for the whole survey. `angle_traces` then models it a block at a time.
"""

from functools import partial

from numpy.typing import ArrayLike

from azaniso.data.axis import Axis, count_of
from azaniso.data.errors import collecting, require, require_choice
from azaniso.data.open_axis import OpenAxis
from azaniso.data.streams import InMemory, Sink, Written
from azaniso.data.table import Table, need_columns
from azaniso.data.volume import Volume
from azaniso.execution.blocks import map_blocks
from azaniso.execution.machine import require_memory
from azaniso.execution.tasks import leaves_process
from azaniso.medium.background import Background, UnderSurvey, under_survey, unit_of
from azaniso.medium.layers import layer_table
from azaniso.modelling import defaults
from azaniso.modelling.angle_traces import AngleModelling, block_extent, model_block
from azaniso.modelling.depth_axis import depth_axis
from azaniso.modelling.recording import Recording, location_seeds
from azaniso.modelling.responses import KINEMATIC, RESPONSES
from azaniso.survey.angle_gathers import angle_layout
from azaniso.survey.places import places_of
from azaniso.survey.streaming import Survey, collected

_ANGLES = Axis(round(defaults.MAX_ANGLE / defaults.ANGLE_STEP) + 1, 0.0, defaults.ANGLE_STEP, "Angle", "deg")
_AZIMUTHS = Axis(defaults.AZIMUTHS, 0.0, 180 / defaults.AZIMUTHS, "Azimuth", "deg")
# An exact gather takes about this many times as long as a kinematic one, so its blocks are made smaller.
_EXACT_COST = 8


def model_angle_gathers(
    layers: Table,
    background: Background,
    *,
    response: str = defaults.RESPONSE,
    depth: Axis | OpenAxis | None = None,
    angle: Axis = _ANGLES,
    azimuth: Axis = _AZIMUTHS,
    geometry: Table | None = None,
    frequency: float = defaults.FREQUENCY,
    stretch: bool = defaults.STRETCH,
    avo: float = 0.0,
    avaz: float = 0.0,
    noise: float = 0.0,
    missing: float = 0.0,
    seed: int | ArrayLike = defaults.SEED,
    output: Sink | None = None,
) -> Volume | Written:
    r"""Model angle gathers of flat orthorhombic layers, migrated with a background model.

    Parameters
    ----------
    layers : Table
        The true earth, as a layer table. Each of its locations gives a gather.
    background : Table, Volume, float or file from `open_file`
        What the migration used: a layer table, a gridded model, a velocity volume or one velocity. Each gather takes
        the model under it.
    response : str, default "kinematic"
        "kinematic" puts a wavelet at the exact depth of each layer's base, with the value in the layer's column
        `amplitude`, or 1; the layers may be acoustic. "primaries" has exact P-to-P reflection coefficients, and no
        transmission loss. "fullwave" adds that loss, and every internal multiple and conversion. These two need the
        columns `vs0` and `rho`, and take the last layer as a half-space.
    depth : Axis, optional
        The depths of a gather. If it states a unit, the models are converted to that. By default it has at least 12
        samples to a wavelength, and ends well below the last event.
    angle : Axis, default Axis(41, 0.0, 1.0, "Angle", "deg")
        The reflection angles, in degrees. By default they run from 0 to 40 in steps of 1.
    azimuth : Axis, default Axis(36, 0.0, 5.0, "Azimuth", "deg")
        The azimuths, in degrees counter-clockwise from x. By default they run from 0 to 175 in steps of 5.
    geometry : Table, optional
        For spiral or irregular gathers, in place of those two axes: the `angle` and `azimuth` of each trace, in degrees.
    frequency : float, default 25.0
        The peak frequency of the Ricker wavelet, in Hz.
    stretch : bool, default True
        Lengthen the wavelet with angle, as migration does. Only kinematic gathers can do without.
    avo, avaz : float, default 0.0
        For kinematic gathers, the change of amplitude with angle, and the part of it that varies with azimuth. The
        Notes have the formula.
    noise : float, default 0.0
        The rms of random noise with the wavelet's spectrum. For kinematic gathers it is a fraction of the largest
        amplitude at normal incidence. For the others it is a fraction of each gather's rms.
    missing : float, default 0.0
        The fraction of traces that are dead.
    seed : int, default 1
        The seed of the noise and of the dead traces. Each gather has its own, however the survey is cut into blocks.
    output : file from `create_file`, optional
        Write the result there, block by block, and return None.

    Returns
    -------
    Volume
        The gathers, on axes of depth, angle, azimuth and locations; with `geometry`, of depth, trace and locations.
        With an exact response, the samples are reflection coefficients times a wavelet of unit peak.

    See Also
    --------
    bed_table : Make a layer table from a well log and fractured intervals.
    model_cmp_gathers : Model the same earth before migration.
    spiral_geometry : Lay out a spiral gather.

    Notes
    -----
    The reflection angle :math:`\theta` is the phase angle in the background at the image point. So the trace at
    :math:`\theta` and the azimuth :math:`\psi` has the horizontal slowness :math:`p = \sin\theta / v`, where :math:`v` is
    the background's phase velocity there. An event lies at the depth :math:`z` where the two intercept times agree:

    .. math:: \tau_{background}(p, \psi; z) = \tau_{true}(p, \psi).

    That is exact for flat layers. Past a critical angle a kinematic event is absent. Elsewhere, the amplitude of a layer
    whose own `azimuth` is :math:`\phi` is multiplied by

    .. math:: 1 + [\mathrm{avo} + \mathrm{avaz} \cos 2(\psi - \phi)] \sin^2\theta.

    The exact responses come from the reflectivity method, for plane waves. There is no free surface.

    Examples
    --------
    One interface at 500 m, migrated with the true velocity above it, has the reflection coefficient of its two
    impedances at normal incidence: (6900 - 5500) / (6900 + 5500).

    >>> columns = {"thickness": [500, 0], "vp0": [2500, 3000], "vs0": [1200, 1600], "rho": [2.2, 2.3]}
    >>> gather = az.model_angle_gathers(az.Table(columns, unit="m"), 2500, response="fullwave")
    >>> trace = gather.data[0, 0]
    >>> print(f"{trace.max():.3f} at {gather.axes[0].values[trace.argmax()]:.0f} m")
    0.113 at 500 m
    """
    recording = Recording(frequency, noise, missing)
    _check_response(response, stretch, avo, avaz)
    table = _in_common_unit(layer_table(layers, "the layer table"), background, depth)
    survey = Survey(InMemory(table, "the layer table"), rank=1)
    under = under_survey(background, "background=", places_of(table))
    seeds = location_seeds(seed, count_of(survey.locations))

    if not isinstance(depth, Axis):
        depth = _chosen_depths(depth or OpenAxis(), survey, under, response, frequency)
    gather_axes = (Axis(depth.n, depth.o, depth.d, "Depth", table.unit), *_trace_axes(angle, azimuth, geometry))
    gathers_held = count_of(survey.locations) if output is None else 1
    require_memory(4 * count_of(gather_axes) * gathers_held, "the gathers")
    modelling = AngleModelling(response, angle_layout(gather_axes, geometry), recording, stretch, avo, avaz)

    work = partial(model_block, modelling=modelling)
    cost = _gather_cost(count_of(gather_axes), response, output)
    blocks = map_blocks(work, survey, {"background": under, "seeds": seeds}, cost=cost)
    return collected(blocks, survey.locations, output)


def _check_response(response: str, stretch: bool, avo: float, avaz: float) -> None:
    require_choice("response", response, *RESPONSES)
    if response != KINEMATIC:
        require(not (avo or avaz), f"response={response} takes its amplitudes from the beds; remove avo= and avaz=")
        require(stretch, f"response={response} always stretches the wavelet, as migration does; remove stretch=")


def _in_common_unit(table: Table, background: Background, depth: Axis | OpenAxis | None) -> Table:
    """The layers in the unit of the depth axis, if that states one. Layers that state none have the background's."""
    table = table.to_unit(table.unit or unit_of(background))
    return table.to_unit(depth.unit) if isinstance(depth, Axis) else table


def _chosen_depths(given: OpenAxis, survey: Survey, under: UnderSurvey, response: str, frequency: float) -> Axis:
    """A depth axis that holds every gather, from a first pass over the survey."""
    with collecting():  # the modelling itself gives the same warnings again
        extents = list(map_blocks(partial(block_extent, response=response), survey, {"background": under}))
    return depth_axis(extents, frequency, given)


def _trace_axes(angle: Axis, azimuth: Axis, geometry: Table | None) -> tuple[Axis, ...]:
    if geometry is None:
        return (angle, azimuth)
    need_columns(geometry, "geometry=", "angle", "azimuth")
    return (Axis(geometry["angle"].size),)


def _gather_cost(samples: int, response: str, output: Sink | None) -> int:
    """What a gather of so many samples counts for, when the survey is cut into blocks."""
    if output is None and not leaves_process():
        # All the gathers stay in this process's memory anyway, so the blocks may be as large as they can be. A single
        # block need not be copied into the result, and an earth that repeats is modelled only once in each.
        return 0
    return samples if response == KINEMATIC else _EXACT_COST * samples
