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
from azaniso.layerfit.regression import Measurements, fit_blocks

_SAMPLE_SIZE = 16  # gathers: enough to meet a swarm that covers a tenth of the survey
_THINNEST_LAYER = 3.0  # wavelengths: thinner layers have errors of several points
_LAYER_PRICE = 3.0  # in log likelihood. It is low, since a base too many does less harm than one too few
_ROUNDS = 3
_CANDIDATE_STEP = 0.5  # wavelengths
_WIDEST_GAP = 4.0  # wavelengths: between events further apart than this, nothing tells one depth from another


@dataclass(frozen=True)
class Sounding:
    """What one gather says about where the medium changes. Depths are in the gathers' unit."""

    isotropic: Measurements
    azimuthal: Measurements
    cell_edges: Array
    event_depths: Array  # of the events that stand above the noise
    wavelength: float


def sample_of(count: int) -> Array:
    """The numbers of some locations. Steps of the golden ratio spread them over all axes of a survey."""
    if count <= _SAMPLE_SIZE:
        return np.arange(count)
    golden = (np.sqrt(5) - 1) / 2
    rank = np.arange(_SAMPLE_SIZE)
    return np.unique(((rank + rank * golden % 1) * count / _SAMPLE_SIZE).astype(int))


def sounding_of(fit: GatherFit, column: Column) -> Sounding:
    return Sounding(
        isotropic=fit.final.isotropic.measurements,
        azimuthal=fit.final.azimuthal.measurements,
        cell_edges=column.depth_at(fit.cell_edges),
        event_depths=column.depth_at(fit.event_times[fit.final.coherence > 0]),
        wavelength=float(np.median(fit.slabs.vp0)) * fit.period / 2,
    )


def _candidates(soundings: Sequence[Sounding], wavelength: float) -> Array:
    """The surface and the depths that could be bases: the events of the fullest gather, and between close ones."""
    events = max((sounding.event_depths for sounding in soundings), key=len)
    bounds = np.unique([0, *events])
    gaps = np.diff(bounds) / wavelength
    pieces = np.where(gaps < _WIDEST_GAP, np.maximum(np.rint(gaps / _CANDIDATE_STEP), 1), 1)
    return cut_evenly(bounds, pieces)


def _on_cells(data: Measurements, own_edges: Array, edges: Array) -> Measurements:
    """The same measurements of other cells, the last of which continues downward."""
    shares = overlaps(np.append(edges[:-1], np.inf), own_edges) / np.diff(own_edges)
    return replace(data, design=shares @ data.design)


def _joint_score(evidences: Sequence[Evidence], gathers: int, starts: Array) -> Array:
    """The gathers share their beds, so they are neither one witness nor many independent ones."""
    return np.sum([evidence.akaike(starts) for evidence in evidences], axis=0) / np.sqrt(gathers)


def chosen_bases(soundings: Sequence[Sounding]) -> Array:
    """Depths, the last of which is that of the deepest event."""
    require(soundings, "no event stands above the noise on the gathers that were tried; give depths= or horizons=")
    wavelength = float(np.median([sounding.wavelength for sounding in soundings]))
    edges = _candidates(soundings, wavelength)
    parts = [
        (_on_cells(data, sounding.cell_edges, edges), prior)
        for sounding in soundings
        for data, prior in ((sounding.isotropic, isotropic_prior), (sounding.azimuthal, azimuthal_prior))
    ]
    for _ in range(_ROUNDS):
        score = partial(_joint_score, [Evidence(data, prior) for data, prior in parts], len(soundings))
        starts = find_breaks(score, np.array([0]), edges, _THINNEST_LAYER * wavelength, _LAYER_PRICE)
        # Until the layers are right, their misfit passes for scatter between the events and hides further layers.
        parts = [(fit_blocks(data, starts, prior, rounds=2).measurements, prior) for data, prior in parts]
    return edges[[*starts[1:], -1]]
