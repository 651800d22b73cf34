import re

import azaniso as az
import numpy as np
import pytest
from pylops.utils import dottest
from scipy.signal import hilbert

DEPTH = az.Axis(24, 0, 20.0)
X = az.Axis(12, 0, 40.0)
TIME = az.Axis(90, 0, 0.008)
BUMP = np.exp(-(((X.values[:, None] - 200) / 150) ** 2) - ((DEPTH.values - 220) / 150) ** 2)
VARYING = [az.Volume(base + size * BUMP, (DEPTH, X)) for base, size in ((2000, 250), (0.1, 0.15), (0.05, 0.08))]


def peaks(traces, near, within):
    """The envelope's largest sample about each expected one."""
    envelope = np.abs(hilbert(traces))
    close = np.abs(np.arange(traces.shape[-1]) - np.asarray(near)[..., None]) <= within
    return np.where(close, envelope, 0).argmax(axis=-1)


def reflectors(depth, x, *samples):
    """Flat reflectors at these depth samples, as an image with one subsurface offset."""
    trace = np.isin(np.arange(depth.n), samples) * 1.0
    return az.Volume(np.tile(trace, (x.n, 1)), (depth, az.Axis(1), x))


@pytest.mark.parametrize("offset", [az.Axis(9, -160, 40.0), az.Axis(6, 50, 40.0)], ids=["split", "one-sided"])
@pytest.mark.parametrize("options", [{}, {"references": 1}, {"mirror": True, "taper": 0.4, "frequency": 12}])
def test_modelling_and_migration_are_adjoint(offset, options):
    operator = az.oneway_operator((TIME, offset, X), *VARYING, lags=5, dtype="float64", **options)
    assert dottest(operator, rtol=1e-10)


def test_the_slant_stack_has_its_adjoint():
    operator = az.angle_operator((DEPTH, az.Axis(9, -80, 20.0), X), az.Axis(11, -50, 10), "float64")
    assert dottest(operator, rtol=1e-10)


def test_modelled_times_are_the_ray_times():
    layers = az.Table({"thickness": [605, 595], "vp0": [2000, 2500], "delta": [0.1, 0.05], "eps": [0.3, 0.2]})
    depth = az.Axis(130, 0, 10.0)
    sampling = {"time": az.Axis(500, 0, 0.004), "offset": az.Axis(41, 0, 40.0), "frequency": 15}
    eta = (layers["eps"] - layers["delta"]) / (1 + 2 * layers["delta"])
    grid = az.depth_grid(layers.assign(eta=eta), depth)
    waves = az.model_oneway(reflectors(depth, az.Axis(1), 120), grid, grid, grid, **sampling)
    rays = az.model_cmp_gathers(layers.assign(amplitude=[0, 1]), **sampling)
    ray_samples = rays.data.argmax(axis=1)
    assert np.abs(peaks(waves.data[0], ray_samples, 20) - ray_samples).max() <= 1


def test_madagascars_vti_gather_focuses_at_its_depths(shared):
    gather = az.read(shared / "madagascar/vti-cmp.rsf")
    layers = az.Table({"thickness": [0.8, 0.7, 0.8], "vp0": [2, 2.4, 2.9], "delta": [0.02, 0.05, 0.1]})
    eta = (np.array([0.05, 0.2, 0.15]) - layers["delta"]) / (1 + 2 * layers["delta"])
    grid = az.depth_grid(layers.assign(eta=eta), az.Axis(250, 0, 0.01))
    line = az.Volume(np.tile(gather.data, (4, 1, 1)), (*gather.axes[:2], az.Axis(4, 0, 0.5)))
    options = {"lags": 15, "band": (0, 40), "periodic": True, "mirror": True}
    right = az.migrate_oneway(line, grid, grid, grid, **options).data[2]
    without_eta = az.migrate_oneway(line, grid, 0.0, grid, **options).data[2]
    zero_lag = 7
    bases = [80, 150, 230]
    assert np.abs(peaks(right[zero_lag], bases, 15) - bases).max() <= 1

    def focus(gather):
        deep_energy = gather[:, 130:] ** 2
        return deep_energy[zero_lag].sum() / deep_energy.sum()

    assert focus(right) > 1.2 * focus(without_eta)


def test_a_lateral_change_of_velocity_moves_the_times():
    depth = az.Axis(50, 0, 12.5)
    x = az.Axis(80, 0, 25.0)
    time = az.Axis(250, 0, 0.004)
    velocity = az.Volume(np.repeat(2000 + 0.25 * x.values[:, None], depth.n, 1), (depth, x))
    data = az.model_oneway(reflectors(depth, x, 48), velocity, time=time, offset=az.Axis(1, 0, 50.0), frequency=15)
    # In a constant gradient the normal ray is an arc, and it is vertical where it meets the reflector.
    expected = 2 * np.arcsinh(0.25 * 600 / (2000 + 0.25 * x.values)) / 0.25 / time.d
    assert np.abs(peaks(data.data[:, 0], expected, 20) - expected)[20:60].max() <= 1


def test_nothing_wraps_round_the_ends_of_the_line():
    depth = az.Axis(30, 0, 12.5)
    x = az.Axis(100, 0, 25.0)
    point = np.zeros((x.n, 1, depth.n))
    point[2, 0, 24] = 1
    options = {"time": az.Axis(150, 0, 0.004), "offset": az.Axis(5, 0, 50.0), "frequency": 15}
    image = az.Volume(point, (depth, az.Axis(1), x))
    absorbed = np.abs(az.model_oneway(image, 2000, periodic=False, **options).data)
    wrapped = np.abs(az.model_oneway(image, 2000, periodic=True, **options).data)
    assert absorbed[-10:].max() < 0.02 * absorbed.max()
    assert wrapped[-10:].max() > 0.5 * wrapped.max()


def test_angle_gathers_have_the_moveout_of_the_wrong_velocity():
    depth = az.Axis(120, 0, 10.0)
    offset = az.Axis(121, -3000, 50.0)
    data = az.model_oneway(
        reflectors(depth, az.Axis(1), 80), 2000, time=az.Axis(600, 0, 0.004), offset=offset, frequency=15
    )
    angle = az.Axis(9, 0, 5.0)
    gather = az.offset_to_angle(az.migrate_oneway(data, 2150, depth=depth, lags=61, band=(0, 40)), angle)
    sine = np.sin(np.radians(angle.values))
    expected = 80 * np.sqrt(1.075**2 - sine**2) / np.sqrt(1 - sine**2)
    assert np.abs(peaks(gather.data[0], expected, 12) - expected).max() < 1.2


def test_the_programs_model_migrate_and_refuse(sh):
    az.write(sh / "spikes.rsf", az.Volume(np.eye(40)[30], (az.Axis(40, 0, 12.5), az.Axis(1, 0, 25.0))))
    sh("sfazoneway <spikes.rsf vp0=2000 nt=200 noffset=21 frequency=15 >data.rsf")
    assert az.read(sh / "data.rsf").axes[1].d == 50
    sh("sfazoneway <data.rsf adj=y vp0=2000 nz=40 dz=12.5 nh=9 >image.rsf; sfazangle <image.rsf >angles.rsf")
    assert az.read(sh / "image.rsf").data[0, 4].argmax() == 30
    sh.refuses("sfazoneway <data.rsf adj=y vp0=2 nz=40 dz=12.5 >bad.rsf", "same unit")
    sh.refuses("sfazoneway <data.rsf adj=y vp0=2000 >bad.rsf", "nz=")
    sh.refuses("sfazpenalty <image.rsf type=match >bad.rsf", "reference=")


def test_angle_gathers_stream_from_file_to_file(tmp_path):
    axes = (az.Axis(300, 0, 10.0), az.Axis(5, -50, 25.0), az.Axis(12, 0, 25.0, "X"), az.Axis(6, 0, 50.0, "Y"))
    image = az.Volume(np.random.default_rng(0).standard_normal((6, 12, 5, 300), np.float32), axes)
    az.write(tmp_path / "image.rsf", image)
    with az.open_file(tmp_path / "image.rsf") as source, az.create_file(tmp_path / "angles.rsf") as output:
        assert az.offset_to_angle(source, output=output) is None
    streamed = az.read(tmp_path / "angles.rsf")
    in_memory = az.offset_to_angle(image)
    assert streamed.axes == in_memory.axes
    np.testing.assert_array_equal(streamed.data, in_memory.data)


@pytest.mark.parametrize(
    ("arguments", "in_python", "parameters", "in_program"),
    [
        ({"lags": -3}, "lags=-3", "nh=-3", "nh=-3"),
        ({"references": 0}, "references=0", "nref=0", "nref=0"),
        ({"band": (None, -5.0)}, "band[1]=-5", "fmax=-5", "fmax=-5"),
        ({"band": (70.0, 90.0)}, "within band=", "fmin=70 fmax=90", "between fmin= and fmax="),
    ],
)
def test_errors_name_the_callers_own_arguments(sh, arguments, in_python, parameters, in_program):
    data = az.Volume(np.ones((3, 10)), (az.Axis(10, 0, 0.008), az.Axis(3, 0, 10.0)))
    with pytest.raises(az.AzanisoError, match=re.escape(in_python)):
        az.migrate_oneway(data, 2000, depth=az.Axis(4, 0, 10.0), **arguments)
    az.write(sh / "data.rsf", data)
    sh.refuses(f"sfazoneway <data.rsf adj=y vp0=2000 nz=4 dz=10 {parameters} >bad.rsf", in_program)
