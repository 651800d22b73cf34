"""Orthorhombic layers under every gather of a survey."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from azaniso.data.axis import Array, count_of
from azaniso.data.errors import collecting, warn
from azaniso.data.streams import Sink, Source
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.blocks import map_blocks
from azaniso.layerfit import defaults
from azaniso.layerfit.assembly import finished_blocks
from azaniso.layerfit.bases import given_bases, same_everywhere
from azaniso.layerfit.blocks import Options, fit_block, soundings
from azaniso.layerfit.choice import chosen_bases, sample_of
from azaniso.medium.background import Background, UnderSurvey, under_survey
from azaniso.survey.angle_gathers import AngleLayout, angle_layout, gather_rank
from azaniso.survey.streaming import Results, Survey, gather_survey


class LayerFit(NamedTuple):
    """The results of `fit_layers`. One that was written to a file is None.

    Attributes
    ----------
    layers : Table
        A layer table, with a row for each base at each location.
    flat : Volume or None
        The flattened gathers, if they were asked for.
    volume : Table or None
        The `strike` in degrees, `aniso` in percent, their errors and `reliability` at every depth of the gathers, if
        they were asked for.

    Examples
    --------
    >>> gathers = az.model_angle_gathers(az.preset("table1"), 3.0, azimuth=az.Axis(6, 0, 30))
    >>> layers, flat, volume = az.fit_layers(gathers, 3.0, depths=[1, 2, 3], volume=True)
    >>> print(layers["depth"], flat, list(volume))
    [1. 2. 3.] None ['strike', 'aniso', 'strike_std', 'aniso_std', 'reliability']
    """

    layers: Table
    flat: Volume | None = None
    volume: Table | None = None


def fit_layers(
    gathers: Volume | Source,
    background: Background,
    *,
    depths: Sequence[float] | None = None,
    horizons: Table | Volume | None = None,
    geometry: Table | None = None,
    smooth: float | Sequence[float] = 0.0,
    max_angle: float = defaults.MAX_ANGLE,
    vsvp: float | None = None,
    flatten: bool = False,
    volume: bool = False,
    resolution: float | None = None,
    skip_nan: bool = False,
    output: Sink | None = None,
    flat_output: Sink | None = None,
    volume_output: Sink | None = None,
) -> LayerFit:
    r"""Fit orthorhombic layers to angle gathers, from all the reflections inside and below each layer.

    Parameters
    ----------
    gathers : Volume or file from `open_file`
        Angle gathers, on axes of depth, angle, azimuth and locations; or of depth, trace and locations, with
        `geometry`. They need three or more azimuths.
    background : Table, Volume, float or file from `open_file`
        What the gathers were migrated with: a layer table, a gridded model, a velocity volume or one velocity.
    depths : sequence of float, optional
        The bases of the layers, in the gathers' unit of depth. They need not reflect.
    horizons : Table or Volume, optional
        Bases that vary over the survey. With neither `depths` nor `horizons`, the bases are chosen from up to 16 of
        the gathers, and a warning names them.
    geometry : Table, optional
        For spiral or irregular gathers: the `angle` and `azimuth` of each trace, in degrees.
    smooth : float or sequence of float, default 0.0
        The radius, in locations, over which neighbouring gathers are pooled: one for all axes, or one for each.
    max_angle : float, default 60.0
        Traces beyond this angle, in degrees, are not fitted.
    vsvp : float, optional
        vs0 / vp0, if it is known; 0 is acoustic. By default it is the background's, or else 0.45.
    flatten : bool, default False
        Also return each gather as its own fit flattens it.
    volume : bool, default False
        Also return strike, anisotropy and reliability at every depth sample.
    resolution : float, optional
        The distance in depth at which the volume's running mean falls to zero. By default it is two wavelengths.
    skip_nan : bool, default False
        Treat traces with NaN samples as dead, rather than refusing them.
    output : file from `create_file`, optional
        Write the layers there, block by block, rather than returning them.
    flat_output : file from `create_file`, optional
        The same for the flattened gathers. It implies `flatten`.
    volume_output : file from `create_file`, optional
        The same for the volume. It implies `volume`.

    Returns
    -------
    LayerFit
        The `layers`, `flat` and `volume`; each is None if it was not asked for, or went to a file. The layers have
        these columns, with lengths in the gathers' unit:

        - `depth` and `t0`, the depth and the two-way time in seconds of each base, and `thickness`, `vp0` and `vs0`.
          These follow from the bases and the background, and are not measured.
        - `delta1`, `delta2`, `delta3`, `eps1` and `eps2`, relative to the background's vp0, and the slow direction
          `azimuth`, in degrees counter-clockwise from x.
        - The fast direction `strike`, the percent anisotropy `aniso`, and `reliability` from 0 to 1.
        - Standard errors, such as `aniso_std`.
        - `flag`, which is 1 where a layer could not be measured. Its values are then NaN, with reliability 0.

    Notes
    -----
    An event images at the depth :math:`z` where the background's intercept time equals the true one,

    .. math::

        \tau_\mathrm{background}(p, \psi; z) = \tau(p, \psi) = \sum_\mathrm{layers} 2 h \, q(p, \psi),

    for horizontal slowness :math:`p` at azimuth :math:`\psi`, layer thickness :math:`h` and vertical slowness
    :math:`q`. With :math:`x = (v_{p0} p)^2`, each layer has

    .. math::

        (v_{p0} q)^2 = 1 - S(\psi) x - \frac{E(\psi) x^2}{1 - E(\psi) x / S(\psi)} - F(\psi) x^3.

    The unknowns are the three Fourier coefficients of :math:`S` and the five of :math:`E`, which are equivalent to
    the eight parameters of Korkidi et al. :math:`F` follows from the Christoffel equation.

    The gather is flattened by that rule with a trial model, and the moveout left in each event gives the next
    Gauss-Newton step. The errors come from the noise about each event and from the scatter between events. The layers
    are taken as flat at each gather.

    References
    ----------
    Korkidi, L., Litvak, R., Ayache, C., Levy, R. and Koren, Z., "Azimuthally anisotropic effective parameters from
    full-azimuth reflection angle gathers".

    Examples
    --------
    The three layers of that paper's Table 1, migrated with one isotropic velocity, give back their fast directions.

    >>> gathers = az.model_angle_gathers(az.preset("table1"), 3.0)
    >>> az.fit_layers(gathers, 3.0, depths=[1, 2, 3]).layers["strike"].round()
    array([110., 145.,  20.])
    """
    options = Options(
        geometry=geometry,
        max_angle=max_angle,
        vsvp=vsvp,
        skip_nan=skip_nan,
        flatten=flatten or flat_output is not None,
        volume=volume or volume_output is not None,
        resolution=resolution,
        bases_are_known=depths is not None or horizons is not None,
    )
    survey = gather_survey(gathers, gather_rank(geometry))
    layout = angle_layout(survey.axes, geometry)
    layer_results = Results(survey.locations, output)
    flat_results = Results(survey.locations, flat_output, "flat_output")
    volume_results = Results(survey.locations, volume_output, "volume_output")

    bases = given_bases(depths, horizons, layout)
    migration_model = under_survey(background, "background=", survey.places())
    if bases is None:
        bases = _bases_from_sample(survey, migration_model, layout, options)

    fits = map_blocks(partial(fit_block, options=options), survey, {"background": migration_model, "bases": bases})
    for finished in finished_blocks(fits, layout, smooth, options):
        layer_results.append(finished.layers)
        flat_results.append(finished.flat)
        volume_results.append(finished.volume)
    return LayerFit(layer_results.whole(), flat_results.whole(), volume_results.whole())


def _bases_from_sample(survey: Survey, background: UnderSurvey, layout: AngleLayout, options: Options) -> Array:
    """The (location, base) depths that some gathers from all over the survey choose. A warning names them."""
    sample = survey.sample(sample_of(count_of(survey.locations)))
    found = []
    with collecting():  # The remarks are dropped, because the fit of the whole survey makes them again.
        for block in map_blocks(partial(soundings, options=options), sample, {"background": background}, threads=True):
            found += block
    depths = chosen_bases(found)
    listed = ", ".join(f"{depth:.4g}" for depth in depths)
    with_unit = f"{listed} {layout.unit}".strip()
    warn(f"chose layers with bases at {with_unit}; depths= or horizons= gives your own")
    return same_everywhere(depths, layout)
