"""Random earths of thin beds, with the migration velocity and the true parameters of their intervals."""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.medium.fractures import fracture_strike, percent_anisotropy
from azaniso.modelling.angle_gathers import model_angle_gathers

_DEPTH_STEP = 5.0  # m
_BED_THICKNESS = (8.0, 35.0)  # m
_QUIET_TOP = (80.0, 140.0)  # m; the first bed is thick, as a mute would make it seem
_BELOW_LAST_BASE = 300.0  # m of beds
_BELOW_LAST_BED = 50.0  # m of gather, for the last wavelet
_ANGLES = Axis(21, 0.0, 2.0, "Angle", "deg")
_AZIMUTHS = Axis(12, 0.0, 15.0, "Azimuth", "deg")
_FREQUENCY = 25.0  # Hz
_FIRST_MULTIPLE = 500.0  # m; about twice the depth of the first strong reflectors
_LARGEST_SCATTER = 2.2  # standard deviations; it keeps the fastest beds short of critical at 40 degrees


@dataclass(frozen=True)
class BeddedEarth:
    """In metres. `truth` has a row for each interval, and `velocity` is one isotropic column to migrate with."""

    beds: Table
    velocity: Volume
    truth: Table


def _anisotropy(random: np.random.Generator, aniso: float) -> dict[str, float]:
    """Tsvankin's parameters of a VTI rock, with vertical fractures that give it `aniso` percent."""
    delta = random.uniform(0.0, 0.07)
    eps = delta + random.uniform(0.0, 0.07)
    gamma = random.uniform(0.0, 0.08)
    slow_over_fast = (200 - aniso) / (200 + aniso)
    drop = (1 + 2 * delta) * (1 - slow_over_fast**2) / 2
    return {
        "delta1": delta,
        "delta2": delta - drop,
        "delta3": drop * random.uniform(-0.4, 0.4),
        "eps1": eps,
        "eps2": eps - drop * random.uniform(0.4, 1.2),
        "gamma1": gamma,
        "gamma2": gamma - drop * random.uniform(0.2, 0.7),
        "azimuth": random.uniform(0, 180) if aniso else 0.0,
    }


def _bed_thicknesses(random: np.random.Generator, total: float, first: float | None) -> Array:
    """Beds that fill `total` exactly."""
    drawn = random.uniform(*_BED_THICKNESS, int(total / _BED_THICKNESS[0]) + 1)
    if first:
        drawn[0] = min(first, total / 2)
    kept = drawn[: np.abs(np.cumsum(drawn) - total).argmin() + 1]
    return kept * total / kept.sum()


def _interval(
    random: np.random.Generator, thickness: Array, vp0: float, scatter: float, aniso: float
) -> dict[str, Array]:
    """The columns of one interval's beds, about a mean velocity."""
    of_vp, of_vs, of_rho = np.clip(random.standard_normal((3, len(thickness))), -_LARGEST_SCATTER, _LARGEST_SCATTER)
    vp = vp0 * (1 + scatter * of_vp)
    shear_ratio = np.interp(vp0, [2200, 4200], [0.46, 0.55])  # rocks stiffen in shear as they compact
    return {
        "thickness": thickness,
        "vp0": vp,
        "vs0": vp * shear_ratio * (1 + 0.035 * of_vs),
        "rho": 310 * vp**0.25 * (1 + 0.015 * of_rho),  # about Gardner's relation
        **{name: np.full(len(vp), value) for name, value in _anisotropy(random, aniso).items()},
    }


def _velocity(beds: Table, bases: Array, smoothing: float) -> Volume:
    """A column with the beds' vertical time at each base: blocky, or smoothed over `smoothing` metres.

    A sample holds the mean slowness from half a step above it to half a step below.
    """
    from scipy.interpolate import CubicSpline
    from scipy.ndimage import gaussian_filter1d

    depth = Axis(int((bases[-1] + _BELOW_LAST_BED) / _DEPTH_STEP), 0.0, _DEPTH_STEP, "Depth", "m")
    edges = np.append(0.0, depth.values + depth.d / 2)
    knots = np.append(0.0, bases)
    bed_edges = np.append(0.0, np.cumsum(beds["thickness"]))
    bed_times = np.append(0.0, np.cumsum(beds["thickness"] / beds["vp0"]))
    knot_times = np.interp(knots, bed_edges, bed_times)

    def slowness_between(depths: Array, times: Array) -> Array:
        beyond = np.maximum(edges - depths[-1], 0) * (knot_times[-1] - knot_times[-2]) / (knots[-1] - knots[-2])
        return np.diff(np.interp(edges, depths, times) + beyond) / np.diff(edges)

    if not smoothing:
        return Volume((1 / slowness_between(knots, knot_times)).astype(np.float32), (depth,))
    slowness = gaussian_filter1d(slowness_between(bed_edges, bed_times), smoothing / depth.d)
    times = np.append(0.0, np.cumsum(slowness * np.diff(edges)))
    times += CubicSpline(knots, knot_times - np.interp(knots, edges, times), bc_type="natural")(edges)
    return Volume((np.diff(edges) / np.diff(times)).astype(np.float32), (depth,))


def _truth(intervals: list[dict[str, Array]], bases: Array) -> Table:
    own = {
        name: np.array([interval[name][0] for interval in intervals])
        for name in ("delta1", "delta2", "eps1", "eps2", "azimuth")
    }
    columns = {
        "depth": bases,
        "strike": fracture_strike(own["delta1"], own["delta2"], own["azimuth"]),
        "aniso": percent_anisotropy(own["delta1"], own["delta2"]),
        **own,
    }
    return Table(columns, [Axis(len(bases), 1.0, label="Layer")], "m")


def random_bedded_earth(
    seed: int, *, thickness: tuple[float, float] = (400, 650), aniso: tuple[float, float] = (3, 12)
) -> BeddedEarth:
    """Three to five intervals of thin beds, one or two of them fractured, over 300 m of unfractured beds.

    Parameters
    ----------
    seed : picks the earth.
    thickness : the range of the intervals' thicknesses, in metres.
    aniso : the range of the fractured intervals' azimuthal anisotropy, in percent.
    """
    random = np.random.default_rng(seed)
    count = int(random.integers(3, 6))
    fractured = random.choice(count, random.integers(1, 3), replace=False)
    spans = np.append(np.round(random.uniform(*thickness, count)), _BELOW_LAST_BASE)
    steps = random.uniform(150, 450, count + 1) * np.where(
        random.random(count + 1) < 0.15, -0.6, 1.0
    )  # some inversions
    speeds = random.uniform(2200, 2700) + np.cumsum(steps) - steps[0]
    scatter = random.uniform(0.03, 0.08)
    smoothing = random.uniform(60, 150) * (random.random() < 0.5)

    intervals: list[dict[str, Array]] = []
    for k, span in enumerate(spans):
        layering = _bed_thicknesses(random, span, None if k else random.uniform(*_QUIET_TOP))
        interval = _interval(random, layering, speeds[k], scatter, random.uniform(*aniso) * (k in fractured))
        if k and random.random() < 0.3:  # a base that hardly reflects: the bed above it goes on below it
            for name in ("vp0", "vs0", "rho"):
                interval[name][0] = intervals[-1][name][-1]
        intervals.append(interval)

    columns = {name: np.concatenate([interval[name] for interval in intervals]) for name in intervals[0]}
    beds = Table(columns, [Axis(len(columns["vp0"]), 1.0, label="Layer")], "m")
    bases = np.cumsum(spans)
    return BeddedEarth(beds, _velocity(beds, bases, smoothing), _truth(intervals[:-1], bases[:-1]))


def bedded_gathers(earth: BeddedEarth, response: str = "fullwave", noise: float = 0.0, seed: int = 1) -> Volume:
    """The earth's angle gather at 25 Hz, migrated with its velocity: 0 to 40 degrees by 2, at 12 azimuths.

    `noise` is the rms of the noise as a fraction of the rms of the signal.
    """
    return model_angle_gathers(
        earth.beds,
        earth.velocity,
        response=response,
        depth=earth.velocity.axes[0],
        angle=_ANGLES,
        azimuth=_AZIMUTHS,
        frequency=_FREQUENCY,
        noise=noise,
        seed=seed,
    )


def with_multiples(earth: BeddedEarth, strength: float, slower: float, seed: int = 1) -> Volume:
    """The earth's primaries, plus a dense set of events that stand for surface multiples.

    Their rms is `strength` times that of the primaries. Their NMO velocities are lower by the fraction `slower`,
    and they see the fractures turned, as a multiple does that has bounced in other layers.
    """
    beds = earth.beds
    random = np.random.default_rng(seed)
    is_deep = np.cumsum(beds["thickness"]) > _FIRST_MULTIPLE
    slowed = {name: ((1 + 2 * beds[name]) * (1 - slower) ** 2 - 1) / 2 for name in ("delta1", "delta2", "eps1", "eps2")}
    medium = beds.select("thickness", "vp0", "delta3").assign(
        **slowed,
        azimuth=beds["azimuth"] + random.uniform(0, 90),
        amplitude=random.standard_normal(beds.shape) * is_deep,
    )
    primaries = bedded_gathers(earth, "primaries")
    depth, angle, azimuth = primaries.axes
    multiples = model_angle_gathers(medium, earth.velocity, depth=depth, angle=angle, azimuth=azimuth).data
    return Volume(primaries.data + strength * primaries.data.std() / multiples.std() * multiples, primaries.axes)
