import azaniso as az
import numpy as np
import pytest
import truth


def scattered_survey(count, spread=2000, seed=0):
    ends = np.random.default_rng(seed).uniform(-spread / 2, spread / 2, (4, count))
    return az.Table(dict(zip(("sx", "sy", "gx", "gy"), ends, strict=True)))


def grid(nz=41, n=21):
    axes = (
        az.Axis(nz, 0, 2000 / (nz - 1), "Depth"),
        az.Axis(n, -2000, 4000 / (n - 1), "X"),
        az.Axis(n, -2000, 4000 / (n - 1), "Y"),
    )
    y, x, z = np.meshgrid(*(axis.values for axis in axes[::-1]), indexing="ij")
    return axes, x, y, z


def test_times_match_the_layered_solution():
    layers = az.Table(
        {
            "thickness": [500, 600, 500],
            "vp0": [2000, 2500, 2900],
            "vs0": [0, 1200, 1400],
            "delta1": [0.05, 0.15, -0.05],
            "delta2": [0, -0.05, 0.05],
            "delta3": [0, 0.1, -0.1],
            "eps1": [0.1, 0.3, 0.1],
            "eps2": [0.05, 0.1, 0.2],
            "azimuth": [10, 50, 120],
        }
    )
    # Offsets and times follow from Christoffel's intercept times, with no ray tracing.
    px, py = np.random.default_rng(1).uniform(-1.6e-4, 1.6e-4, (2, 30))

    def tau(dx=0.0, dy=0.0):
        return truth.intercepts(truth.layers_in(layers), px + dx, py + dy)[-1]

    x = (tau(dx=-1e-8) - tau(dx=1e-8)) / 2e-8
    y = (tau(dy=-1e-8) - tau(dy=1e-8)) / 2e-8
    found = az.ray_times(layers, az.Table({"sx": 0 * x, "sy": 0 * x, "gx": x, "gy": y}), az.Table({"depth": [1600]}))
    assert np.hypot(x, y).max() > 2000
    assert np.abs(found["t0"][:, 0] - (tau() + px * x + py * y)).max() < 1e-4


def test_times_match_the_closed_form_in_a_linear_gradient():
    from scipy.optimize import minimize

    axes, x, y, z = grid(11, 5)
    slope = np.array([0.1, -0.15, 0.6])
    velocity = az.Volume(2000 + slope[0] * x + slope[1] * y + slope[2] * z, axes)
    survey = scattered_survey(25)
    plane = az.Table({"depth": [1200], "dip": 15, "dip_azimuth": 40})
    found = az.ray_times(velocity, survey, plane)["t0"][:, 0]

    def arc(a, b):
        """The time along the circular ray between two points."""
        speeds = (2000 + slope @ a) * (2000 + slope @ b)
        return np.arccosh(1 + slope @ slope * np.sum((a - b) ** 2) / (2 * speeds)) / np.linalg.norm(slope)

    def path(point, k):
        """The time of trace k by way of the reflector under this point."""
        down_dip = point @ [np.cos(np.radians(40)), np.sin(np.radians(40))]
        below = np.array([*point, 1200 + np.tan(np.radians(15)) * down_dip])
        source = np.array([survey["sx"][k], survey["sy"][k], 0])
        receiver = np.array([survey["gx"][k], survey["gy"][k], 0])
        return arc(source, below) + arc(receiver, below)

    fermat = [minimize(path, [1.0, 1.0], (k,), "Powell", tol=1e-10).fun for k in range(25)]
    assert np.abs(found - fermat).max() < 1e-4


def test_a_tilted_medium_over_a_reflector_along_its_layering_is_a_flat_one_tipped():
    layer = {"vp0": 2500.0, "vs0": 1200.0, "delta1": 0.1, "delta2": -0.05, "delta3": 0.08, "eps1": 0.25, "eps2": 0.1}
    model = az.gridded_model(axes=(az.Axis(2, 0, 1000.0),), **layer, azimuth=70, tilt=25, tilt_azimuth=30)
    # Stations along the strike are all at one distance from the plane.
    half = np.linspace(0, 1500, 7)
    survey = az.Table({"sx": half / 2, "sy": -half * np.sqrt(0.75), "gx": -half / 2, "gy": half * np.sqrt(0.75)})
    found = az.ray_times(model, survey, az.Table({"depth": [1500], "dip": 25, "dip_azimuth": 30}))["t0"][:, 0]
    from azaniso.medium.kinematics import reflection_times
    from azaniso.medium.layers import layers_of

    flat = layers_of(az.Table({**layer, "thickness": 1500 * np.cos(np.radians(25)), "azimuth": 70}), "layers")
    assert np.abs(found - reflection_times(flat, np.zeros(7), -half, half * np.sqrt(3))[:, 0]).max() < 1e-4


@pytest.mark.parametrize("turn", [37, 90])
def test_turning_model_and_survey_together_changes_nothing(turn):
    axes, x, y, z = grid(21, 81)
    survey = scattered_survey(40)
    times = []
    for angle in (0, turn):
        spin = np.exp(1j * np.radians(angle))
        own = (x + 1j * y) / spin
        bump = np.exp(-(np.abs(own - 300) ** 2) / 900**2)
        values = {
            "vp0": 2000 + 0.4 * z + 150 * bump,
            "eps1": 0.1 + 0.1 * bump,
            "eps2": 0.05,
            "delta1": 0.1 * bump,
            "delta3": 0.05,
        }
        model = az.Table(
            values | {"azimuth": angle + 20 + own.real / 100, "tilt": 15 * bump, "tilt_azimuth": angle + 60.0}, axes
        )
        dome = az.Table(
            {"depth": (1500 - 150 * bump + 0.1 * own.imag)[..., :1]}, (az.Axis(1, label="Horizon"), *axes[1:])
        )
        source = spin * (survey["sx"] + 1j * survey["sy"])
        receiver = spin * (survey["gx"] + 1j * survey["gy"])
        turned = az.Table({"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag})
        times.append(az.ray_times(model, turned, dome)["t0"])
    assert np.abs(times[0] - times[1]).max() < 1e-4


def test_sensitivities_are_the_papers_where_anisotropy_is_weak():
    found = az.time_sensitivity(
        az.Table({"vp0": [2.0], "eps1": 0.001, "delta2": 0.001}), az.Axis(10, 0, 10), az.Axis(12, 0, 15)
    )
    angle, azimuth = found.axes
    s = np.sin(np.radians(angle.values)) ** 2
    c = np.cos(np.radians(azimuth.values[:, None])) ** 2
    weak = {
        "delta1": s * (1 - s) * (1 - c),
        "delta2": s * (1 - s) * c,
        "delta3": s * s * c * (1 - c),
        "eps1": (s * (1 - c)) ** 2,
        "eps2": s * s * c * (2 - c),
    }
    for name in weak:
        assert np.abs(found[name] + weak[name]).max() < 0.005, name


def test_bad_models_are_refused():
    axes, x, _, z = grid(5, 5)
    survey = scattered_survey(3)
    plane = az.Table({"depth": [1000]})
    for model, words in (
        (
            az.Table({"vp0": 2000, "eps": np.where(z > 900, 12, 0)}, axes),
            "depth 1000 of model= at X -2000, Y -2000 is impossible",
        ),
        (2.0, "same unit"),
        (az.Volume(2000 + z, (axes[0], az.Axis(5, 5e5, 100), axes[2])), "check the coordinates"),
        (az.Volume(2000 + z, (axes[0], az.Axis(5, label="CDP"), axes[2])), "counts CDPs"),
    ):
        with pytest.raises(az.AzanisoError, match=words):
            az.ray_times(model, survey, plane)


def test_a_gridded_model_comes_back_from_text(sh):
    axes, x, y, z = grid(4, 3)
    az.write(sh / "velocity.rsf", az.Volume(2000 + z + x / 10 - y / 20, axes))
    sh("sfazgrid vp0=velocity.rsf eps=0.1 | sfaztable >model.csv; sfazgrid model=model.csv eps1=0.2 >model.rsf")
    model = az.read(sh / "model.rsf")
    assert np.allclose(model["vp0"], 2000 + z + x / 10 - y / 20)
    assert np.allclose(model["eps1"] - 0.1, 0.1)
    assert np.allclose(model["eps2"], 0.1)


def test_a_survey_written_in_blocks_is_the_one_in_memory(tmp_path):
    survey = scattered_survey(1200)  # three blocks
    plane = az.Table({"depth": [1000], "dip": 10})
    in_memory = az.model_survey(2000, survey, plane, noise=0.2, missing=0.1)
    with az.running_on(checkpoint=tmp_path / "kept"), az.create_file(tmp_path / "traces.rsf") as output:
        assert az.model_survey(2000, survey, plane, noise=0.2, missing=0.1, output=output) is None
    written = az.read(tmp_path / "traces.rsf")
    assert written.axes == in_memory.axes
    assert np.array_equal(written.data, in_memory.data)
