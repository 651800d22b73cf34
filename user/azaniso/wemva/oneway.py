"""Modelling and prestack migration with the double-square-root equation, in 2-D VTI media."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, count_of, padded
from azaniso.data.errors import require, require_positive, require_within
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.execution.machine import require_memory
from azaniso.numerics.grids import Field, resampled
from azaniso.survey.angle_gathers import traces_of
from azaniso.survey.cmps import time_axis
from azaniso.wemva.mesh import Mesh, band_of
from azaniso.wemva.propagator import Propagator

NAMES = ("vp0", "eta", "delta")


@dataclass(frozen=True)
class Settings:
    """The keywords that all one-way functions share; `migrate_oneway` explains them."""

    band: tuple[float | None, float | None] = (None, None)
    frequency: float | None = None
    references: int = 8
    pad: float | None = None
    periodic: bool = False
    mirror: bool = False
    taper: float = 0.0
    double: bool = False


def _in_unit(axis: Axis, unit: str, label: str, number: int) -> Axis:
    require(
        not axis.unit or units.is_length(axis.unit) or number == 3,
        f'axis {number} is in "{axis.unit}", and must be a length',
    )
    require(axis.d > 0 or axis.n == 1, f"d{number}={axis.d:g} must be positive; reverse the axis")
    factor = units.length_factor(axis.unit, unit) if units.is_length(axis.unit) else 1.0
    return Axis(axis.n, axis.o * factor, (axis.d or 1.0) * factor, label, unit)


def line_axes(axes: Sequence[Axis], labels: Sequence[str]) -> tuple[Axis, ...]:
    """The three axes of data or of an extended image, with lengths in one unit."""
    require(count_of(axes[3:]) == 1, f"the input has {len(axes)} axes, and must be one line: {', '.join(labels)}")
    first, second, third = padded(axes, 3)[:3]
    require(
        third.n == 1 or third.label.lower() not in ("cdp", "cmp", "location", "bin") or units.is_length(third.unit),
        f"axis 3 counts {third.label}s; give it in length, as sfput d3= label3=Midpoint does",
    )
    unit = next((units.standard(axis.unit) for axis in (first, second, third) if units.is_length(axis.unit)), "")
    vertical = time_axis(first) if labels[0] == "Time" else _in_unit(first, unit, "Depth", 1)
    return vertical, _in_unit(second, unit, labels[1], 2), _in_unit(third, unit, labels[2], 3)


def depth_axis(depth: Axis | None, vp0: Field, unit: str) -> Axis:
    if depth is None:
        require(isinstance(vp0, Volume | Table), "nz= and dz= are missing; give them, or vp0= as a file")
        assert isinstance(vp0, Volume | Table)
        depth = vp0.axes[0]
    require_positive(nz=depth.n, dz=depth.d)
    return _in_unit(depth, unit, "Depth", 1)


def model_on(depth: Axis, midpoint: Axis, fields: Sequence[Field]) -> Array:
    """(3, x, depth) vp0, eta and delta."""
    require_memory(100.0 * depth.n * midpoint.n, "the model")
    model = np.array([resampled(field, name, (depth, midpoint)) for name, field in zip(NAMES, fields, strict=True)])
    require(model[0].min() > 0, "vp0= must be positive")
    require(model[1:].min() > -0.5 and model[1:].max() < 2, "eta= and delta= must lie between -0.5 and 2")
    units.require_same_scale(depth.last, float(model[0].mean()), "the depths and vp0=")
    return model


def propagator(
    time: Axis, offset: Axis, midpoint: Axis, depth: Axis, lags: Axis, model: Array, settings: Settings
) -> Propagator:
    require(
        depth.n > 1 and abs(depth.o) < 1e-6 * depth.d,
        "the depth axis must start at 0 and have two samples or more; pad it",
    )
    require_positive(frequency=settings.frequency, fmax=settings.band[1], pad=settings.pad, nref=settings.references)
    require_within(0, 1, taper=settings.taper)
    step = offset.d / 2
    require(
        np.allclose(lags.values / step, np.rint(lags.values / step), atol=1e-3),
        "the subsurface offsets must be multiples of half the offset step",
    )
    slowest = float((model[0] * np.sqrt(np.minimum((1 + 2 * model[2]) * (1 + 2 * model[1]), 1))).min())
    # Above the second of these the image would be aliased in depth.
    high = settings.band[1] or min(
        0.4 / time.d, float(model[0].min()) / (4 * depth.d), 2.8 * (settings.frequency or np.inf)
    )
    low = settings.band[0] or 0.0
    require_within(0, 0.9 * high, fmin=low)
    ends = np.rint(np.array([offset.o / 2, offset.last / 2, lags.o, lags.last, 0]) / step).astype(int)
    reach = (
        (-int(np.abs(ends).max()), int(np.abs(ends).max())) if settings.mirror else (int(ends.min()), int(ends.max()))
    )
    pad = settings.pad or max(10 * slowest / high, 8 * step)
    mesh = Mesh(midpoint, step, reach, pad, settings.periodic or midpoint.n == 1, 1.5 * 2 * np.pi * high / slowest)
    require_memory(
        200.0 * (midpoint.n + (0 if mesh.periodic else 4 * pad / midpoint.d)) * (reach[1] - reach[0] + 2 * pad / step),
        "the wavefields",
    )
    # Long enough that the latest arrival does not wrap round to an early time.
    duration = np.hypot(2 * depth.last, 2 * step * np.abs(ends).max()) / float(1 / (1 / model[0]).mean(axis=1).max())
    require_memory(24.0 * midpoint.n * offset.n * max(time.n, duration / time.d), "the data")
    band = band_of(time, duration, low, high, settings.frequency)
    require(len(band.bins), "no frequency lies between fmin= and fmax=; widen the band")
    dtype = np.dtype(np.complex128 if settings.double else np.complex64)
    return Propagator(
        time, offset, depth, lags, mesh, band, model, settings.references, settings.mirror, settings.taper, dtype
    )


def migration_of(
    axes: Sequence[Axis], fields: Sequence[Field], depth: Axis | None, lags: int, settings: Settings
) -> Propagator:
    time, offset, midpoint = line_axes(axes, ("Time", "Offset", "Midpoint"))
    require_positive(nh=lags)
    depth = depth_axis(depth, fields[0], offset.unit)
    subsurface = Axis(lags, -(lags // 2) * offset.d / 2, offset.d / 2, "Subsurface half-offset", offset.unit)
    return propagator(time, offset, midpoint, depth, subsurface, model_on(depth, midpoint, fields), settings)


def samples_of(volume: Volume, double: bool) -> Array:
    """(x, offset, sample), finite."""
    checked = traces_of(Volume(volume.data, padded(volume.axes, 3)), 2)
    return volume.data.reshape(checked.shape) if double else checked


def image_axes(engine: Propagator) -> tuple[Axis, ...]:
    return engine.depth, engine.lags, engine.mesh.midpoint


def migrate_oneway(
    data: Volume,
    vp0: Field,
    eta: Field = 0.0,
    delta: Field = 0.0,
    *,
    depth: Axis | None = None,
    lags: int = 1,
    band: tuple[float | None, float | None] = (None, None),
    frequency: float | None = None,
    references: int = 8,
    pad: float | None = None,
    periodic: bool = False,
    mirror: bool = False,
    taper: float = 0.0,
) -> Volume:
    """Migrate a line (time, full offset, midpoint) to an extended image (depth, subsurface half-offset, x).

    Parameters
    ----------
    vp0, eta, delta : numbers, (depth, x) grids, or gridded models with such columns.
    depth : from 0; by default that of `vp0`.
    lags : the number of subsurface offsets, about 0, at half the step of the data's offsets.
    band : the frequencies used, in Hz; by default from 0 to where time or depth would be aliased.
    frequency : filter with a Ricker wavelet of this peak frequency.
    references : the most reference media for each parameter that varies along a depth; 1 is split-step.
    pad : the width of the absorbing edges; by default ten of the shortest wavelengths.
    periodic : let the line wrap round instead, which suits a flat model. A single midpoint stands for such a line.
    mirror : add each trace at the opposite offset too, by reciprocity, for one-sided data.
    taper : the outer fraction of the offsets to fade, against the smear that the end of a spread leaves in the image.

    Notes
    -----
    Sources and receivers are continued with kz² = (ω / vp0)² (1 - vn² k² / (ω² - 2 eta vn² k²)), by phase shift in
    reference media, interpolated linearly between them, and a time shift for the local vp0.
    """
    engine = migration_of(
        data.axes, (vp0, eta, delta), depth, lags, Settings(band, frequency, references, pad, periodic, mirror, taper)
    )
    return Volume(engine.migrate(engine.spectra(samples_of(data, False))), image_axes(engine))


def model_oneway(
    image: Volume,
    vp0: Field,
    eta: Field = 0.0,
    delta: Field = 0.0,
    *,
    time: Axis,
    offset: Axis,
    band: tuple[float | None, float | None] = (None, None),
    frequency: float | None = None,
    references: int = 8,
    pad: float | None = None,
    periodic: bool = False,
    mirror: bool = False,
    taper: float = 0.0,
) -> Volume:
    """Model a line from an extended image: the adjoint of `migrate_oneway`, which explains the arguments.

    `offset` holds full offsets, one-sided or split, at twice the step of the image's subsurface offsets.
    """
    depth, lags, midpoint = line_axes(image.axes, ("Depth", "Subsurface half-offset", "Midpoint"))
    require_positive(nt=time.n, dt=time.d, noffset=offset.n, doffset=offset.d)
    time, offset = time_axis(time), _in_unit(offset, depth.unit, "Offset", 2)
    settings = Settings(band, frequency, references, pad, periodic, mirror, taper)
    engine = propagator(time, offset, midpoint, depth, lags, model_on(depth, midpoint, (vp0, eta, delta)), settings)
    return Volume(engine.model_data(samples_of(image, False)), (time, offset, midpoint))
