"""Picks, flattening and the way back to the grid, where the velocity has a gradient inside each layer."""

import functools

import azaniso as az
import numpy as np
import pytest
import truth
from azaniso.medium._ladder import ladder_intercept, ladder_of
from azaniso.medium.background import layers_at
from azaniso.medium.kinematics import rays_through
from azaniso.medium.layers import layers_of
from test_kirchhoff import peak_depths

SURFACE = 2000.0
GRADIENT = 0.6
BASES = np.array([600.0, 1200.0])
EVENTS = (300, 600, 900, 1200)
ANISOTROPY = {"delta1": [0.06, 0.08], "delta2": [0, -0.04], "eps1": [0.1, 0.15], "eps2": 0.05, "azimuth": [110, 35]}
ANGLES = az.Axis(11, 0, 4, "Angle", "deg")
AZIMUTHS = az.Axis(6, 0, 30, "Azimuth", "deg")
DEPTH = az.Axis(280, 0, 5.0, "Depth", "m")


def speed(z):
    return SURFACE + GRADIENT * z


LAYERS = az.Table(
    {"thickness": 600, "vp0": 600 * GRADIENT / np.log(speed(BASES) / speed(BASES - 600)), **ANISOTROPY}, unit="m"
)


def velocity(step, *places):
    depth = az.Axis(round(1600 / step) + 1, 0, step, "Depth", "m")
    return az.Volume(speed(depth.values) * np.ones([axis.n for axis in (*places[::-1], depth)]), (depth, *places))


def true_intercepts(reflector, px, py):
    """By Gauss's rule over each layer."""
    total = 0
    for layer, base in zip(truth.layers_in(LAYERS), BASES, strict=True):
        height = np.clip(reflector - base + 600, 0, 600)
        for node, weight in zip(*np.polynomial.legendre.leggauss(3), strict=True):
            local = layer | {"vp0": speed(base - 600 + height * (1 + node) / 2)}
            total += height * weight * truth.vertical_slowness(local, px, py) if height else 0
    return total


def gradient_intercepts(z, p):
    def primitive(v):
        cosine = np.sqrt(1 - (p * v) ** 2)
        return cosine + np.log(v / (1 + cosine))

    return 2 / GRADIENT * (primitive(speed(z)) - primitive(SURFACE))


@functools.cache
def event_depths():
    """(event, azimuth, angle) after migration with the isotropic gradient."""
    angle, azimuth = np.meshgrid(np.radians(ANGLES.values), np.radians(AZIMUTHS.values))
    found = []
    for reflector in EVENTS:
        z = np.full(angle.shape, float(reflector))
        for _ in range(4):
            p = np.sin(angle) / speed(z)
            late = true_intercepts(reflector, p * np.cos(azimuth), p * np.sin(azimuth)) - gradient_intercepts(z, p)
            z = z + late * speed(z) / (2 * np.cos(angle))
        found.append(z)
    return np.array(found)


def gathers():
    return truth.gather_of(event_depths(), DEPTH, wavelength=60, axes=(ANGLES, AZIMUTHS))


def worst_depth_error(flat):
    return max(np.abs(peak_depths(flat.data, DEPTH, event) - event).max() for event in EVENTS)


@pytest.mark.parametrize("step", [5.0, 200.0])
def test_picks_under_a_gradient_give_delta_within_a_hundredth(step):
    picks = truth.picks_of(event_depths()[1::2], ANGLES, AZIMUTHS)
    model = az.interval_model(az.generalized_dix(az.fit_effective(picks, velocity(step))), velocity(step), picks=picks)
    for name, limit in (("delta1", 0.01), ("delta2", 0.01), ("eps1", 0.02), ("azimuth", 0.5), ("thickness", 0.5)):
        assert np.abs(model[name] - LAYERS[name]).max() < limit


@pytest.mark.parametrize("step", [5.0, 200.0])
def test_layers_with_the_average_vp0_flatten_the_events_inside_them(step):
    with pytest.warns(az.AzanisoWarning, match="1 of 1 gathers keep the vp0 of background="):
        flat = az.flatten_gathers(gathers(), velocity(step), LAYERS)
    assert worst_depth_error(flat) < 0.02 * np.ptp(event_depths()[-1])
    assert worst_depth_error(az.flatten_gathers(gathers(), velocity(step), LAYERS, drape=False)) > 10


def test_a_gradient_is_flattened_without_steps():
    ramp = az.Volume(np.broadcast_to(DEPTH.values, (6, 11, DEPTH.n)), (DEPTH, ANGLES, AZIMUTHS))
    old_depths = az.flatten_gathers(ramp, velocity(100.0), LAYERS, drape=True).data[..., 20:100]
    assert np.abs(np.diff(old_depths, 2)).max() < 0.1 * DEPTH.d


def test_the_grid_with_the_layers_on_it_flattens_too():
    grid = az.gridded_model(LAYERS, background=velocity(10.0))
    assert worst_depth_error(az.flatten_gathers(gathers(), velocity(10.0), grid)) < 0.02 * np.ptp(event_depths()[-1])


def test_interpolated_sums_through_thin_layers_are_the_exact_ones_up_to_the_critical_angle():
    speeds = np.random.default_rng(0).uniform(2000, 4000, 300)
    layers = layers_at(az.Table({"thickness": 5.0, "vp0": speeds}), "background=", (), "m")
    ladder = ladder_of(layers.thickness[0], layers.stiffness[0])
    slowness = np.linspace(0, 1.02, 200) / speeds.max()
    with np.errstate(invalid="ignore"):
        exact = 10 * np.sqrt(speeds**-2 - slowness[:, None] ** 2).sum(axis=1)
    np.testing.assert_allclose([ladder_intercept(ladder, 300, 0.6 * p, 0.8 * p) for p in slowness], exact, rtol=2e-5)


def along_a_line(**columns):
    """Two layers at three places, 1000 m apart."""
    axes = (az.Axis(2, 1, 1, "Layer"), az.Axis(3, 0, 1000.0, "X", "m"))
    return az.Table({"thickness": 600, "vp0": LAYERS["vp0"], **columns}, axes, "m")


LINE = velocity(20.0, az.Axis(5, 0, 500.0, "X", "m"))


def test_the_grid_keeps_its_own_vp0_and_its_own_values_below_the_layers():
    background = az.Table({"vp0": LINE.data, "delta": 0.02, "tilt": 3.0}, LINE.axes, "m")
    grid = az.gridded_model(
        along_a_line(delta1=[0.06, 0.1], vs0=LAYERS["vp0"] / 2).to_unit("km"), background=background
    )
    z = LINE.axes[0].values
    assert grid.axes == LINE.axes
    assert (grid["vp0"] == LINE.data).all()
    assert (grid["tilt"] == 3).all()
    expected = np.interp(z, [580, 620, 1180, 1220], [0.06, 0.1, 0.1, 0.02])  # a node on a base is half of each
    np.testing.assert_allclose(grid["delta1"], np.broadcast_to(expected, grid.shape), atol=1e-12)
    np.testing.assert_allclose(grid["vs0"][:, z < 1200], LINE.data[:, z < 1200] / 2)


def test_directions_are_interpolated_by_their_strength():
    table = along_a_line(delta1=[[0.1, 0.1], [0.1, 1e-6], [0.1, 0.1]], azimuth=[[179, 30], [1, 75], [91, 120]])
    grid = az.gridded_model(table, background=LINE)
    upper, lower = ({name: grid[name][:, node] for name in grid} for node in (10, 40))
    assert abs(truth.turn_between(upper["azimuth"][1], 0)) < 1e-6
    assert upper["delta1"][3] == pytest.approx(upper["delta2"][3])  # crossed fractures cancel
    slow = lower["azimuth"] + 90 * (lower["delta1"] < lower["delta2"])
    np.testing.assert_allclose(truth.turn_between(slow[[1, 3]], np.array([30, 120])), 0, atol=1e-3)
    np.testing.assert_allclose(np.abs(lower["delta1"] - lower["delta2"])[[1, 3]], 0.05, atol=1e-5)


def test_flagged_layers_come_from_their_neighbours_or_the_background():
    gap = np.array([[1, np.nan], [np.nan, np.nan], [1, np.nan]])
    table = along_a_line(delta1=gap * [[0.04], [0], [0.08]], thickness=600 * gap, flag=np.isnan(gap))
    with pytest.warns(az.AzanisoWarning, match="1 of 6 layers .* neighbours"), pytest.warns(match="3 of 6 layers"):
        grid = az.gridded_model(table, background=LINE)
    np.testing.assert_allclose(grid["delta1"][:, [10, 40]].T, [[0.04, 0.05, 0.06, 0.07, 0.08], [0] * 5], atol=1e-12)


def test_a_layer_under_a_flagged_one_keeps_its_depth():
    t0 = 2 / GRADIENT * np.log(speed(BASES) / SURFACE)
    table = LAYERS.assign(thickness=[np.nan, 600], flag=[1, 0], t0=t0)
    with pytest.warns(az.AzanisoWarning, match="1 of 2 layers"):
        grid = az.gridded_model(table, background=velocity(20.0))
    np.testing.assert_allclose(grid["delta1"][[29, 30, 31, 59, 61]], [0, 0.04, 0.08, 0.08, 0], atol=1e-4)


def test_sfazmigrate_flattens_the_gathers_with_the_grid_from_sfazgrid(sh):
    # The traces come through 30 m beds by two-point rays in flat layers, which share nothing with the migration's.
    middles = np.arange(15, 1200, 30.0)
    beds = {name: np.broadcast_to(LAYERS[name], 2)[(middles > 600).astype(int)] for name in ANISOTROPY}
    earth = az.Table({"thickness": 30, "vp0": speed(middles), **beds}, unit="m")
    geometry = az.land_survey((3600, 3600), 60, 180, 2000, midpoints=(1250, 2350, 1250, 2350)).to_unit("m")
    offsets = np.stack([geometry["gx"] - geometry["sx"], geometry["gy"] - geometry["sy"]])
    distinct, number = np.unique(offsets.round(3), axis=1, return_inverse=True)
    times = rays_through(layers_of(earth, "the earth"), *distinct[:, None])[0, 0, number.ravel()]
    time = az.Axis(200, 0.8, 0.004, "Time", "s")
    az.write(sh / "traces.rsf", az.Volume(truth.ricker(time.values - times[:, None], 25), (time, az.Axis(len(times)))))
    az.write(sh / "geometry.rsf", geometry)
    az.write(sh / "layers.csv", LAYERS.to_unit("km"))
    users = velocity(20.0, az.Axis(3, 4000, -2000.0, "Y", "m"), az.Axis(3, 0, 2000.0, "X", "m"))
    az.write(sh / "velocity.rsf", az.Volume(users.data / 1000, users.axes, {"unit": "km/s"}))
    sh("sfazgrid model=layers.csv background=velocity.rsf >model.rsf")
    errors = {}
    for model in ("velocity", "model"):
        sh(
            f"<traces.rsf sfazmigrate geometry=geometry.rsf model={model}.rsf oz=1050 nz=60 dz=5 nx=1 ox=1800 ny=1 "
            "oy=1800 aperture=550 nangle=9 dangle=4 nazimuth=6 angles=g.rsf >image.rsf"
        )
        imaged = az.read(sh / "g.rsf")
        oblique = imaged.data[..., 1:, :]  # lines 180 m apart record too few traces at normal incidence
        errors[model] = np.abs(peak_depths(oblique, imaged.axes[0], 1200) - 1200).max()
    assert errors["model"] < 2.5
    assert errors["velocity"] > 15  # half a sample, against three or more
