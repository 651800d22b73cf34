import azaniso as az
import numpy as np
import pytest
from azaniso.modelling.bedded import bedded_gathers, random_bedded_earth
from test_fullwave_truth import OMEGA, in_time, stack_spectrum, water_bottom, zoeppritz

EXACT = ("primaries", "fullwave")
DEPTH = az.Axis(160, 0, 0.005, "Depth", "km")
ONE_AZIMUTH = az.Axis(1, 20)
ACCURACY = 0.005  # of the largest sample: what docs/modelling.md promises of angle gathers
SHARED_BACKGROUND = az.Table({"thickness": [600, 450, 400, 400, 0], "vp0": [2500, 2900, 3300, 3700, 4100]}, unit="m")


def two_beds(upper, lower, thickness=0.4):
    vp0, vs0, rho = zip(upper, lower, strict=True)
    return az.Table({"thickness": [thickness, 0], "vp0": vp0, "vs0": vs0, "rho": rho}, unit="km")


def rough_beds(count=12):
    """Strong contrasts, with isotropic beds between fractured ones of every strike."""
    draw = np.random.default_rng(5).uniform
    vp0 = np.append(2.4, draw(2.0, 3.6, count - 1))
    fractured = np.arange(count) % 3 > 0
    weak = {name: fractured * draw(-0.05, 0.08, count) for name in ("delta1", "delta2", "delta3", "gamma1", "gamma2")}
    strong = {name: fractured * draw(0, 0.15, count) for name in ("eps1", "eps2")}
    thickness = np.concatenate([[0.15], draw(0.01, 0.06, count - 2), [0]])
    columns = {"thickness": thickness, "vp0": vp0, "vs0": vp0 * draw(0.4, 0.58, count), "rho": draw(2, 2.6, count)}
    return az.Table(columns | weak | strong | {"azimuth": draw(0, 180, count)}, unit="km")


def intercept_time(speed, p):
    """Two-way, through velocities at the first samples of DEPTH."""
    return 2 * np.trapezoid(np.sqrt(speed**-2 - p**2), dx=DEPTH.d)


def assert_close(modelled, exact, accuracy=ACCURACY):
    np.testing.assert_allclose(modelled, exact, rtol=0, atol=accuracy * np.abs(exact).max())


def misfit(modelled, other):
    """The rms difference after one scale factor, as a fraction of the rms."""
    return np.sqrt(1 - np.vdot(modelled, other) ** 2 / np.vdot(modelled, modelled) / np.vdot(other, other))


@pytest.mark.parametrize("response", EXACT)
@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        ((2.5, 1.1, 2.3), (2.2, 1.4, 2.0)),
        ((2.0, 1.0, 2.0), (4.2, 2.3, 2.5)),  # past the critical angles of P at 28 degrees, and of S at 60
        ((1.5, 0.0, 1.03), (2.6, 1.2, 2.2)),
    ],
)
def test_one_interface_has_the_textbook_coefficient_and_phase(response, upper, lower):
    vp, vs, rho = upper
    angle = az.Axis(8, 0, 10)
    gather = az.model_angle_gathers(
        two_beds(upper, lower), vp, response=response, depth=DEPTH, angle=angle, azimuth=ONE_AZIMUTH
    )
    for trace, theta in zip(gather.data[0], np.radians(angle.values), strict=True):
        p = np.sin(theta) / vp
        coefficient = zoeppritz(upper, lower, p) if vs else water_bottom((vp, rho), lower, p)
        assert_close(trace, in_time(coefficient, 2 * (DEPTH.values - 0.4) * np.cos(theta) / vp))


def test_a_ringing_bed_has_its_multiples_and_none_comes_round_to_the_top():
    beds = az.Table(
        {"thickness": [0.3, 0.06, 0], "vp0": [4, 1, 4], "vs0": [2, 0.4, 2], "rho": [2.6, 1.5, 2.6]}, unit="km"
    )
    r = (1.5 - 10.4) / (1.5 + 10.4)
    delay = np.exp(0.12j * OMEGA)
    times = (DEPTH.values - 0.3) / 2
    expected = {"primaries": r - r * delay, "fullwave": r - r * (1 - r**2) * delay / (1 - r**2 * delay)}
    for response, spectrum in expected.items():
        gather = az.model_angle_gathers(beds, 4, response=response, depth=DEPTH, angle=az.Axis(1), azimuth=ONE_AZIMUTH)
        assert_close(gather.data.ravel(), in_time(spectrum, times))


def test_orthorhombic_beds_match_the_six_by_six_system_even_where_waves_tunnel():
    beds = rough_beds()
    geometry = az.Table({"angle": [3, 25, 38, 50, 50], "azimuth": [0, 70, 215, 10, 100]})
    gather = az.model_angle_gathers(beds, 2.4, response="fullwave", depth=DEPTH, geometry=geometry)
    for trace, theta, psi in zip(
        gather.data, np.radians(geometry["angle"]), np.radians(geometry["azimuth"]), strict=True
    ):
        spectrum = stack_spectrum(beds, np.sin(theta) / 2.4 * np.array([np.cos(psi), np.sin(psi)]), OMEGA)
        assert_close(trace, in_time(spectrum, 2 * DEPTH.values * np.cos(theta) / 2.4))


def test_under_a_velocity_gradient_each_sample_has_its_own_slowness():
    beds = rough_beds()
    speed = 2.3 + DEPTH.values
    velocity = az.Volume(speed, (DEPTH,))
    gather = az.model_angle_gathers(
        beds, velocity, response="fullwave", depth=DEPTH, angle=az.Axis(21, 0, 2), azimuth=az.Axis(1)
    )
    tolerance = ACCURACY * float(np.abs(gather.data).max())
    for sample in range(25, 160, 12):
        for trace in (7, 20):
            p = np.sin(np.radians(2 * trace)) / speed[sample]
            tau = intercept_time(speed[: sample + 1], p)
            exact = in_time(stack_spectrum(beds, np.array([p, 0]), OMEGA), [tau])[0]
            assert gather.data[0, trace, sample] == pytest.approx(exact, abs=tolerance)


def test_slownesses_are_added_where_a_reflection_passes_its_critical_angle():
    upper = (2.0, 1.0, 2.0)
    lower = (3.5, 1.9, 2.4)
    speed = 1.7 + 0.5 * DEPTH.values
    angle = az.Axis(26, 0, 2)
    gather = az.model_angle_gathers(
        two_beds(upper, lower),
        az.Volume(speed, (DEPTH,)),
        response="primaries",
        depth=DEPTH,
        angle=angle,
        azimuth=ONE_AZIMUTH,
    )
    for sample in range(56, 76, 2):
        for trace, p in enumerate(np.sin(np.radians(angle.values)) / speed[sample]):
            delay = intercept_time(speed[: sample + 1], p) - 0.8 * np.sqrt(0.25 - p**2)
            exact = in_time(zoeppritz(upper, lower, p), [delay])[0]
            assert gather.data[0, trace, sample] == pytest.approx(exact, abs=ACCURACY)


@pytest.mark.parametrize("response", EXACT)
def test_angle_gathers_are_those_of_an_independent_code(shared, response):
    theirs = az.read(shared / "bedded" / f"angles-{response}.rsf")
    depth, angle, azimuth = theirs.axes
    beds = az.read(shared / "bedded" / "beds.csv")
    ours = az.model_angle_gathers(beds, SHARED_BACKGROUND, response=response, depth=depth, angle=angle, azimuth=azimuth)
    # Theirs is not silent above the first reflector, so its late multiples come round at about this level.
    assert misfit(ours.data, theirs.data) < 0.01 + theirs.data[..., :10].std()
    assert np.abs(ours.data[..., :8]).max() < ACCURACY * np.abs(ours.data).max()


@pytest.mark.parametrize("response", EXACT)
def test_cmp_gathers_are_those_of_an_independent_code(shared, response):
    theirs = az.read(shared / "bedded" / f"cmp-{response}.rsf")
    geometry = az.read(shared / "bedded" / "cmp-geometry.csv")
    ours = az.model_cmp_gathers(
        az.read(shared / "bedded" / "beds.csv"), response=response, time=theirs.axes[0], geometry=geometry
    )
    # Within 45 degrees: the two codes taper the waves near grazing differently.
    live = 2500 * theirs.axes[0].values > np.sqrt(2) * np.hypot(geometry["x"], geometry["y"])[:, None]
    assert np.corrcoef(ours.data[live], theirs.data[live])[0, 1] > 0.95


def test_a_point_source_over_a_density_contrast_is_its_mirror_image():
    """With one velocity the coefficient does not depend on angle, so the image source is exact, near field and all."""
    beds = two_beds((2, 0, 1), (2, 0, 3), thickness=0.6)
    time = az.Axis(260, 0.2, 0.003)
    offset = az.Axis(7, -0.4, 0.27)
    gather = az.model_cmp_gathers(beds, response="fullwave", time=time, offset=offset)
    for trace, ray in zip(gather.data, np.hypot(offset.values, 1.2), strict=True):
        spectrum = 0.5 * 1.2 / ray**2 * (1 + 2j / (OMEGA * ray))
        assert_close(trace, 2 * time.values * in_time(spectrum, time.values - ray / 2))


def test_a_point_source_has_the_ray_times_of_a_fractured_layer():
    fractured = {"delta1": 0.08, "delta2": -0.08, "eps1": 0.1, "eps2": -0.02, "azimuth": 25}
    beds = az.Table({"thickness": [1.2, 0], "vp0": 3, "vs0": 1.5, "rho": [2, 2.5], **fractured}, unit="km")
    axes = {"time": az.Axis(400, 0.7, 0.001), "offset": az.Axis(5, -1, 0.5), "y": az.Axis(5, -1, 0.5)}
    waves = az.model_cmp_gathers(beds, response="primaries", **axes).data
    layer = az.Table({"thickness": [1.2], "vp0": 3, "vs0": 1.5, **fractured}, unit="km")
    rays = az.model_cmp_gathers(layer, **axes).data
    assert np.abs(waves.argmax(axis=-1) - rays.argmax(axis=-1)).max() <= 1


def test_noise_is_a_fraction_of_the_rms_signal():
    def angle_gather(noise):
        angle = az.Axis(11, 0, 4)
        return az.model_angle_gathers(rough_beds(), 2.6, response="fullwave", depth=DEPTH, angle=angle, noise=noise)

    def cmp_gather(noise):
        beds = two_beds((2, 1, 2), (2.2, 1.1, 2))
        return az.model_cmp_gathers(beds, response="primaries", offset=az.Axis(600, 0, 0.001), noise=noise)

    for model in (angle_gather, cmp_gather):
        clean = model(0).data
        assert (model(0.5).data - clean).std() == pytest.approx(0.5 * np.sqrt(np.mean(clean**2)), rel=0.02)


def test_each_location_has_its_own_earth_whatever_the_units():
    lower = [(2.2, 1.1, 2.1), (1.8, 0.9, 1.9), (2.2, 1.1, 2.1)]
    singles = [two_beds((2, 1, 2), bed) for bed in lower]
    survey = az.Table({name: [beds[name] for beds in singles] for name in singles[0]}, unit="km")
    in_feet = survey.to_unit("ft").assign(rho=1000 * survey["rho"])

    def angle_gathers(beds):
        background = az.Table({"thickness": 0, "vp0": 2}, unit="km")
        return az.model_angle_gathers(beds, background, response="fullwave", depth=DEPTH, azimuth=ONE_AZIMUTH)

    def cmp_gathers(beds):
        offset = az.Axis(3, 0, 0.2, unit="km")
        return az.model_cmp_gathers(beds, response="fullwave", time=az.Axis(150, 0, 0.004), offset=offset)

    for model in (angle_gathers, cmp_gathers):
        assert_close(model(in_feet).data, np.array([model(beds).data for beds in singles]), 1e-5)


@pytest.mark.parametrize("response", ["kinematic", "fullwave"])
def test_each_gather_is_migrated_with_the_velocity_under_it(sh, response):
    line = az.Axis(3, 0, 1, "X", "km")
    columns = {"thickness": [0.4, 0], "vp0": [2, 2.2], "vs0": 1, "rho": 2}
    az.write(sh / "beds.rsf", az.Table(columns, (az.Axis(2, 1, label="Layer"), line), "km"))
    grid = (az.Axis(21, 0, 50, "Depth", "m"), az.Axis(2, 0, 2000, "X", "m"))
    az.write(sh / "velocity.rsf", az.Volume(np.repeat([2000.0, 2400.0], 21).reshape(2, 21), grid))
    sh(f"sfazmodel < beds.rsf background=velocity.rsf response={response} dz=0.001 maxangle=0 nazimuth=1 > gathers.rsf")
    peaks = 0.001 * az.read(sh / "gathers.rsf").data.reshape(3, -1).argmax(axis=1)
    np.testing.assert_allclose(peaks, [0.4, 0.44, 0.48], atol=1e-6)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({"rho": None}, {}, "need density"),
        ({"vs0": None}, {}, "need shear velocity"),
        ({"rho": [2, np.nan]}, {}, "bed 2 .* no positive rho"),
        ({"rho": [2, 2200]}, {}, "bed 1 .* another unit"),
        ({"vs0": [0, 1], "eps": 0.1}, {}, "no fluid"),
        ({"vs0": [1.9, 1]}, {}, "no stable solid"),
        ({}, {"avo": 1}, "remove avo="),
        ({}, {"stretch": False}, "remove stretch="),
        ({}, {"response": "elastic"}, "choose from kinematic"),
    ],
)
def test_what_cannot_be_honoured_is_refused(change, options, words):
    columns = two_beds((2, 1, 2), (2.2, 1.1, 2.1)).columns | change
    beds = az.Table({name: values for name, values in columns.items() if values is not None})
    with pytest.raises(az.AzanisoError, match=words):
        az.model_angle_gathers(beds, 2, **{"response": "fullwave"} | options)


@pytest.mark.parametrize(
    ("change", "response", "words"),
    [
        ({"amplitude": 2}, "primaries", "ignored amplitude"),
        ({"strike": 30, "aniso": 5}, "primaries", "use fractures="),
        ({"thickness": [0.4, 0.4]}, "primaries", "half-space"),
        ({}, "kinematic", "rho is not used"),
    ],
)
def test_what_is_not_used_is_named(change, response, words):
    with pytest.warns(az.AzanisoWarning, match=words):
        az.model_angle_gathers(
            two_beds((2, 1, 2), (2.2, 1.1, 2.1)).assign(**change), 2, response=response, azimuth=ONE_AZIMUTH
        )


def test_angles_that_the_background_turns_back_are_zero_and_counted():
    background = az.Table({"thickness": [0.2, 0], "vp0": [3, 2]})
    with pytest.warns(az.AzanisoWarning, match="1 of 2 traces are zero in part"):
        gather = az.model_angle_gathers(
            rough_beds(), background, response="fullwave", depth=DEPTH, angle=az.Axis(2, 30, 20), azimuth=ONE_AZIMUTH
        )
    at_30_degrees, at_50_degrees = gather.data[0]
    assert at_30_degrees[41:].all()
    assert not at_50_degrees[41:].any()


@pytest.mark.parametrize("seed", [1, 3])
def test_a_random_earth_has_a_velocity_with_its_times_and_a_truth_with_its_ellipses(seed):
    earth = random_bedded_earth(seed)
    last = np.abs(np.cumsum(earth.beds["thickness"])[:, None] - earth.truth["depth"]).argmin(axis=0)
    depth = earth.velocity.axes[0]
    times = np.cumsum(depth.d / earth.velocity.data) - depth.d / 2 / earth.velocity.data[0]
    expected = np.cumsum(earth.beds["thickness"] / earth.beds["vp0"])[last]
    np.testing.assert_allclose(np.interp(earth.truth["depth"], depth.values + depth.d / 2, times), expected, atol=2e-4)
    fast = np.sqrt(1 + 2 * earth.beds["delta1"][last])
    slow = np.sqrt(1 + 2 * earth.beds["delta2"][last])
    np.testing.assert_allclose(earth.truth["aniso"], 200 * (fast - slow) / (fast + slow), atol=1e-9)
    assert np.isfinite(bedded_gathers(earth, "primaries").data).all()
