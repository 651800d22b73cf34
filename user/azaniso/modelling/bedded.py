"""Random earths of thin beds, with the migration velocity and the true parameters of their intervals.

The tests, the benchmarks and the book measure accuracy on these. An earth is a few intervals, each with its own mean
velocity and anisotropy, and each made of beds whose velocities scatter about that mean. Lengths are in metres.

A pair of numbers below is a range from which a value is drawn uniformly. The ranges define the test. A seed
stands for one earth in the published tables, so the order of the draws must not change.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.medium.fractures import fracture_strike, percent_anisotropy, slow_over_fast
from azaniso.modelling.angle_gathers import model_angle_gathers
from azaniso.modelling.log_repair import gardner_density
from azaniso.modelling.responses import FULLWAVE, PRIMARIES

# The intervals.
_INTERVAL_COUNT = (3, 5)
_FRACTURED_COUNT = (1, 2)
_BELOW_LAST_BASE = 300.0  # of unfractured beds
_FIRST_VELOCITY = (2200, 2700)
_VELOCITY_STEP = (150, 450)  # from one interval to the next
_INVERSION_CHANCE = 0.15  # that the velocity falls instead,
_INVERSION_FACTOR = -0.6  # by this much of the step
_HIDDEN_BASE_CHANCE = 0.3  # that a base hardly reflects, because the bed above it goes on below it

# The beds. Their scatter is a relative standard deviation.
_BED_THICKNESS = (8.0, 35.0)
_FIRST_BED_THICKNESS = (80.0, 140.0)  # thick, as a mute would make it seem
_VP_SCATTER = (0.03, 0.08)
_VS_SCATTER = 0.035
_DENSITY_SCATTER = 0.015
_LARGEST_DEVIATION = 2.2  # standard deviations, which keeps the fastest beds short of critical at 40 degrees
# Rocks stiffen in shear as they compact: vs0 / vp0 is interpolated between these two values of vp0.
_COMPACTION_VELOCITIES = [2200, 4200]
_COMPACTION_SHEAR_RATIOS = [0.46, 0.55]

# The anisotropy of the unfractured rock.
_DELTA = (0.0, 0.07)
_EPS_OVER_DELTA = (0.0, 0.07)  # eps - delta
_GAMMA = (0.0, 0.08)
# What fractures do to the other parameters, as multiples of what they take from delta2.
_DELTA3_SHARE = (-0.4, 0.4)
_EPS_SHARE = (0.4, 1.2)
_GAMMA_SHARE = (0.2, 0.7)

# The migration velocity is blocky, or else smoothed by a Gaussian of this standard deviation.
_SMOOTH_CHANCE = 0.5
_SMOOTHING = (60, 150)

# The gathers.
_DEPTH_STEP = 5.0
_BELOW_LAST_BED = 50.0  # for the last wavelet
_ANGLES = Axis(21, 0.0, 2.0, "Angle", "deg")
_AZIMUTHS = Axis(12, 0.0, 15.0, "Azimuth", "deg")
_FREQUENCY = 25.0  # Hz
_FIRST_MULTIPLE = 500.0  # about twice the depth of the first strong reflectors
_MULTIPLE_TURN = (0, 90)  # degrees by which the multiples see the fractures turned

_Columns = dict[str, Array]


@dataclass(frozen=True)
class BeddedEarth:
    """An earth in metres. `truth` has a row for each interval, and `velocity` is one isotropic column to migrate with."""

    beds: Table
    velocity: Volume
    truth: Table


def random_bedded_earth(
    seed: int, *, thickness: tuple[float, float] = (400, 650), aniso: tuple[float, float] = (3, 12)
) -> BeddedEarth:
    """Three to five intervals of thin beds, one or two of them fractured, over 300 m of unfractured beds.

    `thickness` is the range of the intervals' thicknesses, in metres. `aniso` is the range of the fractured intervals'
    azimuthal anisotropy, in percent.
    """
    random = np.random.default_rng(seed)
    count = int(random.integers(*_INTERVAL_COUNT, endpoint=True))
    fractured_count = random.integers(*_FRACTURED_COUNT, endpoint=True)
    fractured = random.choice(count, fractured_count, replace=False)
    spans = np.append(np.round(random.uniform(*thickness, count)), _BELOW_LAST_BASE)
    mean_velocities = _mean_velocities(random, len(spans))
    vp_scatter = random.uniform(*_VP_SCATTER)
    smoothing = random.uniform(*_SMOOTHING)
    is_smooth = random.random() < _SMOOTH_CHANCE

    intervals: list[_Columns] = []
    for k, span in enumerate(spans):
        first_bed = random.uniform(*_FIRST_BED_THICKNESS) if k == 0 else None
        bed_thickness = _bed_thicknesses(random, span, first_bed)
        drawn_aniso = random.uniform(*aniso)
        own_aniso = drawn_aniso if k in fractured else 0.0
        interval = _interval(random, bed_thickness, mean_velocities[k], vp_scatter, own_aniso)
        if k > 0 and random.random() < _HIDDEN_BASE_CHANCE:
            above = intervals[-1]
            for name in ("vp0", "vs0", "rho"):
                interval[name][0] = above[name][-1]
        intervals.append(interval)

    columns = {name: np.concatenate([interval[name] for interval in intervals]) for name in intervals[0]}
    beds = Table(columns, [Axis(len(columns["vp0"]), 1.0, label="Layer")], "m")
    bases = np.cumsum(spans)
    velocity = _migration_velocity(beds, bases, smoothing if is_smooth else 0.0)
    # The beds below the last base only carry its reflections, and are not an interval to be measured.
    return BeddedEarth(beds, velocity, truth=_truth(intervals[:-1], bases[:-1]))


def _mean_velocities(random: np.random.Generator, count: int) -> Array:
    """The mean vp0 of each interval, which mostly rises with depth."""
    steps = random.uniform(*_VELOCITY_STEP, count)
    is_inversion = random.random(count) < _INVERSION_CHANCE
    steps[is_inversion] *= _INVERSION_FACTOR
    return random.uniform(*_FIRST_VELOCITY) + np.cumsum(steps) - steps[0]


def _bed_thicknesses(random: np.random.Generator, total: float, first: float | None) -> Array:
    """Beds that fill `total` exactly. The `first`, if it is given, takes no more than about half."""
    thinnest, thickest = _BED_THICKNESS
    drawn = random.uniform(thinnest, thickest, int(total / thinnest) + 1)
    if first:
        drawn[0] = min(first, total / 2)
    count = np.abs(np.cumsum(drawn) - total).argmin() + 1
    kept = drawn[:count]
    return kept * total / kept.sum()


def _interval(
    random: np.random.Generator, thickness: Array, mean_vp: float, vp_scatter: float, aniso: float
) -> _Columns:
    """The beds of one interval. They share their anisotropy, and differ in velocity and density."""
    deviations = np.clip(random.standard_normal((3, len(thickness))), -_LARGEST_DEVIATION, _LARGEST_DEVIATION)
    vp_deviation, vs_deviation, density_deviation = deviations
    vp = mean_vp * (1 + vp_scatter * vp_deviation)
    shear_ratio = np.interp(mean_vp, _COMPACTION_VELOCITIES, _COMPACTION_SHEAR_RATIOS)
    beds = {
        "thickness": thickness,
        "vp0": vp,
        "vs0": vp * shear_ratio * (1 + _VS_SCATTER * vs_deviation),
        "rho": gardner_density(vp) * (1 + _DENSITY_SCATTER * density_deviation),
    }
    for name, value in _anisotropy(random, aniso).items():
        beds[name] = np.full(len(thickness), value)
    return beds


def _anisotropy(random: np.random.Generator, aniso: float) -> dict[str, float]:
    """Tsvankin's parameters of a VTI rock, with vertical fractures that give it `aniso` percent."""
    delta = random.uniform(*_DELTA)
    eps = delta + random.uniform(*_EPS_OVER_DELTA)
    gamma = random.uniform(*_GAMMA)
    delta_drop = (1 + 2 * delta) * (1 - slow_over_fast(aniso) ** 2) / 2
    return {
        "delta1": delta,
        "delta2": delta - delta_drop,
        "delta3": delta_drop * random.uniform(*_DELTA3_SHARE),
        "eps1": eps,
        "eps2": eps - delta_drop * random.uniform(*_EPS_SHARE),
        "gamma1": gamma,
        "gamma2": gamma - delta_drop * random.uniform(*_GAMMA_SHARE),
        "azimuth": random.uniform(0, 180) if aniso else 0.0,
    }


def _migration_velocity(beds: Table, bases: Array, smoothing: float) -> Volume:
    """A column that has the beds' vertical time at each of the `bases`: blocky, or smoothed over `smoothing` metres.

    A sample holds the mean slowness from half a step above it to half a step below. Times here are one-way.
    """
    from scipy.interpolate import CubicSpline
    from scipy.ndimage import gaussian_filter1d

    depth = Axis(int((bases[-1] + _BELOW_LAST_BED) / _DEPTH_STEP), 0.0, _DEPTH_STEP, "Depth", "m")
    sample_edges = np.append(0.0, depth.values + depth.d / 2)
    sample_thickness = np.diff(sample_edges)
    bed_edges = np.append(0.0, np.cumsum(beds["thickness"]))
    bed_times = np.append(0.0, np.cumsum(beds["thickness"] / beds["vp0"]))
    interval_edges = np.append(0.0, bases)
    interval_times = np.interp(interval_edges, bed_edges, bed_times)
    last_duration = interval_times[-1] - interval_times[-2]
    last_thickness = interval_edges[-1] - interval_edges[-2]

    def sampled_slowness(edges: Array, times: Array) -> Array:
        """The slowness of layers with these times at their edges. Below them, the last interval's continues."""
        time_beyond = np.maximum(sample_edges - edges[-1], 0) * last_duration / last_thickness
        return np.diff(np.interp(sample_edges, edges, times) + time_beyond) / sample_thickness

    if smoothing:
        slowness = gaussian_filter1d(sampled_slowness(bed_edges, bed_times), smoothing / depth.d)
        times = np.append(0.0, np.cumsum(slowness * sample_thickness))
        # Smoothing moves the times of the bases a little, and a smooth correction puts them back.
        shortfall = interval_times - np.interp(interval_edges, sample_edges, times)
        times += CubicSpline(interval_edges, shortfall, bc_type="natural")(sample_edges)
        velocity = sample_thickness / np.diff(times)
    else:
        velocity = 1 / sampled_slowness(interval_edges, interval_times)
    return Volume(velocity.astype(np.float32), (depth,))


def _truth(intervals: list[_Columns], bases: Array) -> Table:
    """A row for each interval, with the anisotropy that its beds share."""
    shared = {}
    for name in ("delta1", "delta2", "eps1", "eps2", "azimuth"):
        shared[name] = np.array([interval[name][0] for interval in intervals])
    columns = {
        "depth": bases,
        "strike": fracture_strike(shared["delta1"], shared["delta2"], shared["azimuth"]),
        "aniso": percent_anisotropy(shared["delta1"], shared["delta2"]),
        **shared,
    }
    return Table(columns, [Axis(len(bases), 1.0, label="Layer")], "m")


def bedded_gathers(earth: BeddedEarth, response: str = FULLWAVE, noise: float = 0.0, seed: int = 1) -> Volume:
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
    slowed = {}
    for name in ("delta1", "delta2", "eps1", "eps2"):
        squared_velocity_ratio = (1 + 2 * beds[name]) * (1 - slower) ** 2
        slowed[name] = (squared_velocity_ratio - 1) / 2
    is_deep = np.cumsum(beds["thickness"]) > _FIRST_MULTIPLE
    slow_earth = beds.select("thickness", "vp0", "delta3").assign(
        **slowed,
        azimuth=beds["azimuth"] + random.uniform(*_MULTIPLE_TURN),
        amplitude=random.standard_normal(beds.shape) * is_deep,
    )

    primaries = bedded_gathers(earth, PRIMARIES)
    depth, angle, azimuth = primaries.axes
    multiples = model_angle_gathers(slow_earth, earth.velocity, depth=depth, angle=angle, azimuth=azimuth).data
    scale = strength * primaries.data.std() / multiples.std()
    return Volume(primaries.data + scale * multiples, primaries.axes)
