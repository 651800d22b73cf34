"""sfazlayers on one gather at a time, against outside full-wave data and the Christoffel equation."""

import azaniso as az
import numpy as np
import pytest
import truth
from azaniso.modelling.bedded import bedded_gathers, random_bedded_earth, with_multiples
from scipy.ndimage import convolve1d

BASES = [600, 1050, 1450, 1850]
ANISO = np.array([0, 7.704, 0, 12.291])
STRIKE = np.array([125, 22])  # of the fractured layers
UNFRACTURED = slice(0, None, 2)
FRACTURED = slice(1, None, 2)
ANGLES = az.Axis(21, 0, 2, "Angle", "deg")
AZIMUTHS = az.Axis(12, 0, 15, "Azimuth", "deg")
TABLE1 = az.preset("table1")
ISOTROPIC = az.preset("table1-background")


@pytest.fixture(scope="module")
def outside(shared):
    names = {"primaries": "angles-primaries", "fullwave": "angles-fullwave", "velocity": "velocity"}
    return {name: az.read(shared / "bedded" / f"{file}.rsf") for name, file in names.items()}


def like(gathers, data):
    return az.Volume(data.astype(np.float32), gathers.axes)


def with_noise(gathers, level, seed=0):
    white = np.random.default_rng(seed).standard_normal(gathers.data.shape)
    noise = convolve1d(white, truth.ricker(np.arange(-30, 31) * 5.0, 1 / 60), axis=-1, mode="wrap")
    return like(gathers, gathers.data + level * gathers.data.std() / noise.std() * noise)


def assert_on_target(found, points, degrees):
    assert np.abs(found["aniso"] - ANISO)[FRACTURED].max() < points
    assert np.abs(truth.turn_between(found["strike"][FRACTURED], STRIKE)).max() < degrees
    assert found["reliability"][UNFRACTURED].max() < 0.3
    assert found["reliability"][FRACTURED].min() > 0.5


@pytest.mark.parametrize(
    ("kind", "noise", "points", "degrees"),
    [("primaries", 0, 0.7, 2), ("fullwave", 0, 1.2, 5), ("fullwave", 0.5, 1.5, 6)],
)
def test_outside_gathers_of_thin_beds(outside, kind, noise, points, degrees):
    found = az.fit_layers(with_noise(outside[kind], noise), outside["velocity"], depths=BASES).layers
    assert_on_target(found, points, degrees)
    assert (np.abs(found["aniso"] - ANISO) < 2 * found["aniso_std"]).all()
    assert (np.abs(found["delta1"] - [0.03, 0.06, 0.04, 0.05]) < 2 * found["delta1_std"]).all()
    assert (np.abs(found["eps2"] - [0.06, 0.05, 0.08, 0.02]) < 2 * found["eps2_std"]).all()
    assert found["depth"].tolist() == BASES  # the third base hardly reflects, and stays where it was put
    np.testing.assert_allclose(found["t0"], [0.48, 0.790345, 1.03277, 1.24899], atol=1e-3)


def damaged(gathers, how):
    random = np.random.default_rng(1)
    data = gathers.data
    angle = ANGLES.values[:, None]
    depth = gathers.axes[0].values
    return {
        "muted": data * (np.tan(np.radians(angle)) * depth < 900) * (angle > 5),
        "dead traces": data * (random.random((12, 21, 1)) > 0.4),
        "uneven gain": data * np.exp(0.4 * random.standard_normal((12, 21, 1))),
        "spikes": data + 300 * (random.random(data.shape) > 0.9998),
        "turned phase": np.fft.irfft(1j * np.fft.rfft(data)),
        "tiny": 1e-25 * data,
    }[how]


@pytest.mark.parametrize("how", ["muted", "dead traces", "uneven gain", "spikes", "turned phase", "tiny"])
def test_damaged_gathers_stay_within_their_errors(outside, how):
    gathers = like(outside["fullwave"], damaged(outside["fullwave"], how))
    found = az.fit_layers(gathers, outside["velocity"], depths=BASES).layers
    assert_on_target(found, 1.5, 6)
    assert (np.abs(found["aniso"] - ANISO)[FRACTURED] < 2 * found["aniso_std"][FRACTURED]).all()


def test_errors_cover_the_truth_on_random_earths():
    errors = []
    spreads = []
    false_reliability = []
    for seed in range(2000, 2008):
        earth = random_bedded_earth(seed)
        for noise in (0, 0.5):
            gathers = bedded_gathers(earth, "fullwave", noise, seed)
            found = az.fit_layers(gathers, earth.velocity, depths=earth.truth["depth"]).layers
            errors += list(found["aniso"] - earth.truth["aniso"])
            spreads += list(found["aniso_std"])
            false_reliability += list(found["reliability"][earth.truth["aniso"] == 0])
    assert np.mean(np.abs(errors) < 2 * np.array(spreads)) >= 0.9
    assert np.median(spreads) < 0.5
    assert max(false_reliability) < 0.3


def test_multiples_as_strong_as_the_primaries_do_not_capture_the_fit():
    for seed in range(2000, 2004):
        earth = random_bedded_earth(seed)
        found = az.fit_layers(with_multiples(earth, 1.0, 0.2, seed), earth.velocity, depths=earth.truth["depth"]).layers
        assert np.abs(found["aniso"] - earth.truth["aniso"]).max() < 1.5
        assert found["delta1"].min() > -0.08  # that of the multiples is about -0.16


def test_strong_multiples_that_are_nearly_flat_raise_the_errors():
    for seed in range(2000, 2006):
        earth = random_bedded_earth(seed)
        with pytest.warns(az.AzanisoWarning) as said:
            found = az.fit_layers(
                with_multiples(earth, 1.0, 0.08, seed), earth.velocity, depths=earth.truth["depth"]
            ).layers
        assert any("attenuate multiples" in str(warning.message) for warning in said)
        assert (np.abs(found["aniso"] - earth.truth["aniso"])[found["reliability"] > 0.5] < 2.5).all()


def test_layers_that_the_user_leaves_out_do_not_bias_the_target(outside):
    with pytest.warns(az.AzanisoWarning, match="1 of 2 layers have fractures that change inside them"):
        found = az.fit_layers(outside["fullwave"], outside["velocity"], depths=[1450, 1850]).layers
    assert abs(found["aniso"][1] - 12.291) < 1.2
    assert abs(found["aniso"][0] - 7.704 * 0.310 / 1.033) < 0.5  # its share of the time


@pytest.mark.parametrize("depths", [BASES, None])
def test_two_live_azimuths_give_no_reliable_ellipse(outside, depths):
    live = np.isin(np.arange(12), [3, 9])[:, None, None]
    found = az.fit_layers(
        like(outside["fullwave"], outside["fullwave"].data * live), outside["velocity"], depths=depths
    )
    assert found.layers["reliability"].max() < 0.3


def test_a_thin_layer_is_not_given_with_confidence(outside):
    found = az.fit_layers(outside["fullwave"], outside["velocity"], depths=[600, 1050, 1450, 1490, 1850, 1851]).layers
    assert found["reliability"][3] < 0.5
    assert found["aniso_std"][3] > 2
    assert np.isnan(found["aniso"][5])
    assert found["flag"].tolist() == [0, 0, 0, 0, 0, 1]
    assert found["reliability"][5] == 0


@pytest.mark.parametrize("kind", ["primaries", "fullwave"])
def test_without_bases_it_finds_the_fractured_intervals(outside, kind):
    with pytest.warns(az.AzanisoWarning, match="chose layers with bases at"):
        layers, _, volume = az.fit_layers(outside[kind], outside["velocity"], volume=True)
    assert layers.shape[0] <= 7
    assert np.abs(layers["depth"][:, None] - BASES).min(axis=0).max() < 70  # a wavelength
    middles = np.array([300, 825, 1250, 1650])
    at_middles = np.searchsorted(layers["depth"], middles)
    assert_on_target({name: layers[name][at_middles] for name in layers}, 2.5, 5)
    assert_on_target({name: volume[name][middles // 5] for name in volume}, 2.5, 5)
    assert volume.axes == (outside[kind].axes[0],)
    assert np.nanmax(np.abs(np.diff(volume["aniso"][:380]))) < 1


def test_the_flattened_gather_has_no_wobble(outside):
    flat = az.fit_layers(outside["primaries"], outside["velocity"], depths=BASES, flatten=True).flat

    def wobble(gathers):
        far = gathers.data[:, 15:, 220:280]
        return (far - far.mean(axis=0)).std() / far.std()

    assert wobble(flat) < 0.1 < wobble(outside["primaries"]) / 4
    np.testing.assert_allclose(flat.data[:, 0, 10:-10], outside["primaries"].data[:, 0, 10:-10], atol=0.15)

    def lag(gathers):
        """In samples, of the traces at 36 degrees behind those at 0."""
        near = gathers.data[:, 0, 220:280].mean(axis=0)
        far = gathers.data[:, 18, 220:280].mean(axis=0)
        return np.correlate(far, near, "full").argmax() - (len(near) - 1)

    assert lag(outside["primaries"]) < -2
    assert lag(flat) == 0


@pytest.mark.parametrize("what", ["zeros", "coloured noise", "white noise"])
def test_a_gather_without_signal_is_not_measured(what):
    data = np.random.default_rng(3).standard_normal((12, 21, 440)) * (what != "zeros")
    if what == "coloured noise":
        data = convolve1d(data, truth.ricker(np.arange(-30, 31) * 5.0, 1 / 60), axis=-1)
    gathers = az.Volume(data, (az.Axis(440, 0, 5, "Depth", "m"), ANGLES, AZIMUTHS))
    with pytest.warns(az.AzanisoWarning) as said:
        found = az.fit_layers(gathers, 3000, depths=[1000, 2000]).layers
    assert "no event above the noise" in str(said[0].message)
    assert np.isnan(found["aniso"]).all()
    assert not found["reliability"].any()
    assert found["flag"].all()


@pytest.mark.parametrize("depths", [[1, 2, 3], None])
def test_table_1_from_the_christoffel_equation(depths):
    angle, azimuth = np.meshgrid(truth.ANGLES.values, truth.AZIMUTHS.values)
    gathers = truth.gather_of(
        truth.image_depths(TABLE1, ISOTROPIC, angle, azimuth), az.Axis(700, 0, 0.005, "Depth", "km")
    )
    found = az.compare_tables(az.fit_layers(gathers, ISOTROPIC, depths=depths).layers, TABLE1)
    targets = {"thickness": 0.005, "delta1": 0.006, "delta2": 0.006, "azimuth": 0.3}
    # Chosen layers may change inside, which leaves their fourth order looser.
    targets |= {"eps1": 0.015, "eps2": 0.015} if depths else {}
    assert (np.abs(found["eps2_error"]) < found["eps2_std"]).all()
    for name, target in targets.items():
        assert np.abs(found[f"{name}_error"]).max() < target, name


def test_a_spiral_gather_under_a_vti_background():
    background = az.Table({"thickness": [3], "vp0": 3, "delta": 0.02, "eps": 0.12}, unit="km")
    spiral = az.spiral_geometry(720)
    depths = truth.image_depths(TABLE1, background, spiral["angle"], spiral["azimuth"])
    gathers = truth.gather_of(depths, az.Axis(700, 0, 0.005, "Depth", "km"), noise=0.1, axes=(az.Axis(720),))
    found = az.compare_tables(az.fit_layers(gathers, background, depths=[1, 2, 3], geometry=spiral).layers, TABLE1)
    assert np.abs([found["delta1_error"], found["delta2_error"]]).max() < 0.01
    assert np.abs(found["azimuth_error"]).max() < 1.5


@pytest.mark.parametrize("reflectors", ["at the bases", "everywhere"])
def test_delta_under_a_gradient_given_as_a_volume(reflectors):
    grid = az.Axis(61, 0, 50, "Depth", "m")
    middles = np.arange(5, 2700, 10.0)
    media = {
        "delta1": [0.03, 0.08, 0.1],
        "delta2": [0.03, 0, 0.04],
        "eps1": [0.06, 0.15, 0.12],
        "eps2": [0.06, 0.08, 0.1],
    }
    beds = {name: np.array(values)[(middles // 900).astype(int)] for name, values in media.items()}
    amplitude = (
        (middles + 5) % 900 == 0 if reflectors == "at the bases" else np.random.default_rng(0).standard_normal(270)
    )
    speed = 2000 + 0.6 * middles
    earth = az.Table(
        {"thickness": 10, "vp0": speed, "vs0": speed / 2, "azimuth": 30, "amplitude": amplitude, **beds}, unit="m"
    )
    velocity = az.Volume(2000 + 0.6 * grid.values, (grid,))
    gathers = az.model_angle_gathers(earth, velocity, depth=az.Axis(580, 0, 5), angle=ANGLES, azimuth=AZIMUTHS)
    found = az.fit_layers(gathers, velocity, depths=[900, 1800, 2700]).layers
    for name, values in media.items():
        np.testing.assert_allclose(found[name], values, atol=0.01)


def test_gathers_that_keep_their_offset():
    """The picks of a Kirchhoff gather: in a uniform background, z² = (v t / 2)² - (x / 2)², and tan(angle) = x / 2z."""
    earth = az.Table(
        {"thickness": [1.5], "vp0": 3, "delta1": 0.2, "eps1": 0.2, "delta2": 0.08, "eps2": 0.08, "azimuth": 40}
    )
    earth = earth.assign(delta3=(1.4 / 1.16 - 1) / 2)  # an ellipsoid, whose moveout is exactly hyperbolic
    angle, azimuth = np.radians(np.meshgrid(ANGLES.values, AZIMUTHS.values - 40))
    squared_slowness = np.cos(azimuth) ** 2 / 1.16 + np.sin(azimuth) ** 2 / 1.4
    depths = 1.5 / np.sqrt(1 + (1 - squared_slowness) * np.tan(angle) ** 2)
    gathers = truth.gather_of(depths[None], az.Axis(400, 0, 0.005, "Depth", "km"), axes=(ANGLES, AZIMUTHS))
    found = az.fit_layers(az.Volume(gathers.data, gathers.axes, {"byray": 1}), 3, depths=[1.5]).layers
    for name in ("delta1", "delta2", "eps1", "eps2"):
        assert abs(found[name][0] - earth[name][0]) < 0.01, name
    assert abs(az.fit_layers(gathers, 3, depths=[1.5]).layers["eps1"][0] - 0.2) > 0.03
