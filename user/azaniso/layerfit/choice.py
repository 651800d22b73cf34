"""Layers that the data can resolve, for a survey whose user names none.

Some gathers from all over the survey are flattened without bases. The bases are then those that best explain the
moveout of them all, and each must raise Akaike's criterion by a set price. The Bayesian evidence would charge every
gather so much for a base that a swarm under a few of them could not pay for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require
from azaniso.layerfit.breaks import Evidence, find_breaks
from azaniso.layerfit.column import Column, cut_evenly, overlaps
from azaniso.layerfit.gather import GatherFit
from azaniso.layerfit.priors import azimuthal_prior, isotropic_prior
from azaniso.layerfit.regression import Measurements, Prior, fit_blocks

_SAMPLE_SIZE = 16  # gathers: enough to meet a swarm that covers a tenth of the survey
_THINNEST_LAYER = 3.0  # wavelengths: thinner layers have errors of several points
_LAYER_PRICE = 3.0  # in log likelihood. It is low, since a base too many does less harm than one too few.
_CANDIDATE_STEP = 0.5  # wavelengths between the depths that are tried as bases
_WIDEST_GAP = 4.0  # wavelengths: between events further apart than this, nothing tells one depth from another
# Until the layers are right, their misfit passes for scatter between the events and hides further layers. So the search
# is made this many times, and between searches the errors are rescaled so many times to the layers found so far.
_SEARCHES = 3
_RESCALINGS = 2


@dataclass(frozen=True)
class Sounding:
    """What one gather says about where the medium changes. Depths are in the gathers' unit."""

    isotropic: Measurements
    azimuthal: Measurements
    cell_edges: Array
    event_depths: Array  # of the events that stand above the noise
    wavelength: float


def sample_of(count: int) -> Array:
    """The numbers of some of `count` locations, one from each of equal runs of them.

    The place within a run moves on by the golden ratio, which spreads the sample over all axes of a survey.
    """
    if count <= _SAMPLE_SIZE:
        return np.arange(count)
    golden = (np.sqrt(5) - 1) / 2
    run = np.arange(_SAMPLE_SIZE)
    within_run = run * golden % 1
    numbers = (run + within_run) * count / _SAMPLE_SIZE
    return np.unique(numbers.astype(int))


def sounding_of(fit: GatherFit, column: Column) -> Sounding:
    is_above_noise = fit.final.coherence > 0
    return Sounding(
        isotropic=fit.final.isotropic.measurements,
        azimuthal=fit.final.azimuthal.measurements,
        cell_edges=column.depth_at(fit.cell_edges),
        event_depths=column.depth_at(fit.event_times[is_above_noise]),
        wavelength=float(np.median(fit.slabs.vp0)) * fit.period / 2,
    )


def _candidates(soundings: Sequence[Sounding], wavelength: float) -> Array:
    """The surface and the depths that could be bases: the events of the fullest gather, and between close ones."""
    events = max((sounding.event_depths for sounding in soundings), key=len)
    bounds = np.unique([0, *events])
    gaps = np.diff(bounds) / wavelength
    steps = np.maximum(np.rint(gaps / _CANDIDATE_STEP), 1)
    return cut_evenly(bounds, np.where(gaps < _WIDEST_GAP, steps, 1))


def _on_cells(data: Measurements, own_edges: Array, edges: Array) -> Measurements:
    """The same measurements of other cells, the last of which continues downward."""
    open_ended = np.append(edges[:-1], np.inf)
    shares = overlaps(open_ended, own_edges) / np.diff(own_edges)
    return replace(data, design=shares @ data.design)


def _joint_score(evidences: Sequence[Evidence], gather_count: int, starts: Array) -> Array:
    """The gathers share their beds, so their scores count for more than one, and for less than their sum."""
    total = np.sum([evidence.akaike(starts) for evidence in evidences], axis=0)
    return total / np.sqrt(gather_count)


def chosen_bases(soundings: Sequence[Sounding]) -> Array:
    """The depths of the bases, the last of which is that of the deepest event."""
    require(soundings, "no event stands above the noise on the gathers that were tried; give depths= or horizons=")
    wavelength = float(np.median([sounding.wavelength for sounding in soundings]))
    edges = _candidates(soundings, wavelength)
    parts: list[tuple[Measurements, Prior]] = []
    for sounding in soundings:
        parts.append((_on_cells(sounding.isotropic, sounding.cell_edges, edges), isotropic_prior))
        parts.append((_on_cells(sounding.azimuthal, sounding.cell_edges, edges), azimuthal_prior))

    surface_only = np.array([0])
    for _ in range(_SEARCHES):
        evidences = [Evidence(data, prior) for data, prior in parts]
        score = partial(_joint_score, evidences, len(soundings))
        starts = find_breaks(score, surface_only, edges, _THINNEST_LAYER * wavelength, _LAYER_PRICE)
        parts = [(fit_blocks(data, starts, prior, _RESCALINGS).measurements, prior) for data, prior in parts]
    return np.append(edges[starts[1:]], edges[-1])
