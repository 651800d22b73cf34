import azaniso as az
import numpy as np
import pytest
import truth
from azaniso.medium.kinematics import reflection_times
from azaniso.medium.layers import layer_table, layers_of
from scipy.optimize import minimize

TIME = az.Axis(600, 0, 0.004, "Time", "s")
VTI_CMP = np.array([(0.8, 2.0396, 0.029), (1.3833, 2.2534, 0.106), (1.9351, 2.5509, 0.090)])
ELLIPSES = np.array([(0.8, 2.0, 2.1, 30), (1.2, 2.2, 2.45, 125), (1.7, 2.6, 2.6, 0)])
FIELD_PEAKS = np.array([(0.82, 3140), (0.916, 3200), (1.086, 3440), (1.446, 4000)])


def elliptical_gather(x, y, noise=0.0, seed=0, events=ELLIPSES):
    """From the closed form of an NMO ellipse."""
    t0, slow, fast, azimuth = (column[:, None] for column in events.T)
    along = x * np.cos(np.radians(azimuth)) + y * np.sin(np.radians(azimuth))
    times = np.sqrt(t0**2 + (along / slow) ** 2 + (x**2 + y**2 - along**2) / fast**2)
    return truth.gather_of(times, TIME, wavelength=0.04, noise=noise, seed=seed, axes=[az.Axis(len(x))])


def scattered(count, reach=1.8, seed=0):
    random = np.random.default_rng(seed)
    radius = reach * np.sqrt(random.random(count))
    turn = random.uniform(0, 2 * np.pi, count)
    return radius * np.cos(turn), radius * np.sin(turn)


def peak_times(gather, t0, reach=0.04):
    """Of each trace near t0, by a parabola; muted traces are left out."""
    axis = gather.axes[0]
    first = round((t0 - reach - axis.o) / axis.d)
    window = gather.data.reshape(-1, axis.n)[:, first : first + round(2 * reach / axis.d)]
    window = window[(window != 0).sum(axis=1) >= 20]
    k = np.clip(window.argmax(axis=1), 1, window.shape[1] - 2)
    left, middle, right = (window[np.arange(len(k)), k + d] for d in (-1, 0, 1))
    return axis.o + axis.d * (first + k + (left - right) / (2 * (left - 2 * middle + right)))


def test_two_point_times_are_stationary_times_of_the_christoffel_equation():
    earth = az.preset("table1")
    x = np.array([0.0, 1.5, -3.0])
    y = np.array([0.0, 2.0, 5.0])
    found = reflection_times(layers_of(layer_table(earth, ""), ""), np.zeros(3, int), x, y)[:, -1]
    for time, offset in zip(found, np.stack([x, y], -1), strict=True):
        best = minimize(
            lambda p, offset=offset: -truth.intercepts(truth.layers_in(earth), *p / 10)[-1] - p / 10 @ offset,
            offset / 4,
            method="Nelder-Mead",
            options={"xatol": 1e-3, "fatol": 1e-7},
        )
        assert time == pytest.approx(-best.fun, abs=1e-6)


def test_modelled_gathers_match_sfkirmod_newton(shared):
    theirs = az.read(shared / "madagascar/vti-cmp.rsf")
    earth = az.Table(
        {"thickness": [0.8, 0.7, 0.8], "vp0": [2, 2.4, 2.9], "delta": [0.02, 0.05, 0.1], "eps": [0.05, 0.2, 0.15]}
    )
    ours = az.model_cmp_gathers(earth, time=theirs.axes[0], offset=theirs.axes[1])
    spectrum = np.fft.rfft(ours.data).conj() * np.fft.rfft(theirs.data)
    assert set(np.fft.irfft(spectrum).argmax(axis=1)) <= {0, 1, 799}


@pytest.mark.parametrize(("options", "v_limit", "eta_limit"), [({}, 0.01, 0.02), ({"layered": True}, 0.003, 0.007)])
def test_vti_cmp(shared, options, v_limit, eta_limit):
    picks = az.pick_velocities(
        az.semblance_scan(az.read(shared / "madagascar/vti-cmp.rsf")), times=VTI_CMP[:, 0], **options
    )
    np.testing.assert_allclose(picks["vnmo"], VTI_CMP[:, 1], rtol=v_limit)
    np.testing.assert_allclose(picks["eta"], VTI_CMP[:, 2], atol=eta_limit)


def test_picks_fall_between_the_nodes_and_flatten_the_gather():
    earth = az.Table({"thickness": [1500], "vp0": 2000, "delta": 0.03, "eps": 0.17})
    gather = az.model_cmp_gathers(earth, offset=az.Axis(60, 0, 60), noise=0.05)
    scan = az.semblance_scan(gather, velocity=az.Axis(30, 1800, 20), eta=az.Axis(11, 0, 0.03), formula="generalized")
    picks = az.pick_velocities(scan)
    at_event = 375  # the sample at 1.5 s
    assert picks["vnmo"][at_event] == pytest.approx(2000 * 1.06**0.5, rel=0.003)
    assert picks["eta"][at_event] == pytest.approx(0.14 / 1.06, abs=0.008)
    assert np.abs(peak_times(az.nmo_correct(gather, picks, formula="generalized"), 1.5) - 1.5).max() < 0.004


def test_semblance_is_that_of_its_definition_for_one_gather_and_for_many():
    random = np.random.default_rng(0)
    data = random.standard_normal((19, 10, 200)).astype("f4")
    offsets = az.Axis(10, 0.1, 0.1)
    data[3, 4] = 0
    options = {"velocity": az.Axis(3, 2.0, 0.5), "eta": az.Axis(2, 0, 0.1), "window": 0.008, "stretch": 0}
    many = az.semblance_scan(az.Volume(data, (az.Axis(200, 0, 0.004), offsets, az.Axis(19))), **options).data
    one = az.semblance_scan(az.Volume(data[3], (az.Axis(200, 0, 0.004), offsets)), **options).data
    np.testing.assert_allclose(many[3], one, atol=1e-5)
    # By hand, for 2.5 km/s and eta 0.1, over the window about 0.4 s. Nine of the traces are live.
    t0 = np.array([[0.396], [0.4], [0.404]])
    square = (offsets.values / 2.5) ** 2
    times = np.sqrt(t0**2 + square - 0.2 * square**2 / (t0**2 + 1.2 * square))
    samples = np.array([np.interp(times[:, j], 0.004 * np.arange(200), data[3, j]) for j in range(10)])
    assert one[1, 1, 100] == pytest.approx((samples.sum(axis=0) ** 2).sum() / (9 * (samples**2).sum()), rel=0.01)


def test_eta_has_a_low_weight_and_a_warning_at_short_offsets():
    earth = az.Table({"thickness": [0.7, 1.5], "vp0": [2, 2.6], "eps": 0.1})
    scan = az.semblance_scan(az.model_cmp_gathers(earth, offset=az.Axis(40, 0, 0.045), noise=0.1))
    with pytest.warns(az.AzanisoWarning, match="1 of 2 picks have offset/depth under 1.3"):
        picks = az.pick_velocities(scan, times=az.exact_effective(earth)["t0"])
    assert picks["eta_weight"][0] > 0.7
    assert picks["eta_weight"][1] < 0.1
    assert picks["weight"][1] > 0.1


def test_the_field_gather(shared, sh):
    sh(f"sfazsegy file={shared}/public/cdp700.su geometry=g.rsf >t.rsf")
    sh("<t.rsf sfazscan geometry=g.rsf >s.rsf")
    sh("<s.rsf sfazvpick times=0.82,0.916,1.086,1.446 >p.rsf")
    sh("<s.rsf sfazvpick >all.rsf")
    sh("<t.rsf sfaznmo geometry=g.rsf velocity=all.rsf >f.rsf")
    np.testing.assert_allclose(az.read(sh / "p.rsf")["vnmo"].ravel(), FIELD_PEAKS[:, 1], rtol=0.03)
    flat = az.read(sh / "f.rsf").data
    for sample in np.rint(FIELD_PEAKS[:, 0] / 0.002).astype(int):
        window = flat[:, sample - 6 : sample + 7]
        assert (window.mean(axis=0) ** 2).sum() / (window**2).mean(axis=0).sum() > 0.45
    sh.refuses("<t.rsf sfazvvaz geometry=g.rsf times=1.086 velocity=3400 >e.rsf", "only one azimuth")


def assert_ellipses(found, velocity, azimuth):
    np.testing.assert_allclose([found["vslow"].ravel(), found["vfast"].ravel()], ELLIPSES.T[1:3], rtol=velocity)
    np.testing.assert_allclose(found["azimuth"].ravel()[:2], ELLIPSES[:2, 3], atol=azimuth)
    assert found["reliability"].ravel()[0] > 0.5
    # The last event is a circle.
    assert np.isnan(found["azimuth"].ravel()[2])
    assert found["reliability"].ravel()[2] == 0


@pytest.mark.parametrize("velocity", ["", "velocity=2.3", "velocity=v.csv moveout=hyperbolic"])
def test_ellipse_cmp(shared, sh, velocity):
    (sh / "v.csv").write_text("t0 (ms),vnmo (m/s)\n800,2000\n1700,2600\n")
    sh(f"<{shared}/madagascar/ellipse-cmp.rsf sfazvvaz times=0.8,1.2,1.7 {velocity} nmo3=w.rsf >e.rsf")
    assert_ellipses(az.read(sh / "e.rsf"), 0.003, 1)
    for given in ("e.rsf", "w.rsf"):
        flat = az.nmo_correct(az.read(shared / "madagascar/ellipse-cmp.rsf"), az.read(sh / given))
        # Half a sample; the 0.3% allowed in velocity would move the farthest trace by 3 ms.
        assert all(np.abs(peak_times(flat, t0) - t0).max() < 0.002 for t0 in ELLIPSES[:, 0])
    wx, wy, wxy = az.read(sh / "w.rsf").data[:, 300]
    np.testing.assert_allclose(np.linalg.eigvalsh([[wx, wxy], [wxy, wy]]) ** -0.5, [2.45, 2.2], rtol=0.003)


@pytest.mark.parametrize("seed", range(4))
def test_an_irregular_gather_of_fold_120_with_noise_and_dead_traces(seed):
    x, y = scattered(120, 2.0, seed)
    gather = elliptical_gather(x, y, 0.15, seed)
    gather.data[::11] = 0
    assert_ellipses(
        az.fit_vvaz(gather, times=ELLIPSES[:, 0], velocity=2.3, geometry=az.Table({"x": x, "y": y})), 0.005, 2
    )


def test_unsorted_bins_of_varying_fold_with_an_empty_one(sh):
    x, y = scattered(500)
    bins = np.random.default_rng(1).choice([11, 12, 14, 15], 500, p=[0.5, 0.3, 0.19, 0.01])
    az.write(sh / "t.rsf", elliptical_gather(x, y))
    az.write(sh / "g.csv", az.Table({"x": x, "y": y, "bin": bins}))
    done = sh("cat t.rsf | sfazvvaz geometry=g.csv times=0.8,1.2,1.7 >e.rsf")
    assert "6 of 15 events could not be measured" in done.stderr
    found = az.read(sh / "e.rsf")
    assert found.axes[1] == az.Axis(5, 11, 1, "Bin")
    assert np.isnan(found["vslow"][[2, 4]]).all()  # bin 13 is empty, and bin 15 nearly so
    assert not found["reliability"][2].any()
    np.testing.assert_allclose(found["vslow"][[0, 1, 3]], [ELLIPSES[:, 1]] * 3, rtol=0.003)
    sh("cat t.rsf | sfaznmo geometry=g.csv velocity=e.rsf >f.rsf")
    assert np.abs(peak_times(az.read(sh / "f.rsf"), 1.2) - 1.2).max() < 0.001


def test_time_gathers_lead_to_interval_ellipses_and_an_orthorhombic_model():
    earth = az.preset("table1")
    side = az.Axis(25, -4.8, 0.4)
    gather = az.model_cmp_gathers(earth, offset=side, y=side)
    true = az.exact_effective(earth)
    found = az.fit_vvaz(gather, times=true["t0"], velocity=3.0, max_ratio=2)
    for name, limit in (("v2h", 0.002), ("v2l", 0.002), ("v4bar", 0.012), ("v4h", 0.012), ("v4l", 0.012)):
        np.testing.assert_allclose(found[name], true[name], rtol=limit)
    model = az.interval_model(az.generalized_dix(found), earth.select("thickness", "vp0", "vs0"))
    for name, limit in (("delta1", 0.006), ("delta2", 0.006), ("eps1", 0.015), ("eps2", 0.015), ("azimuth", 0.3)):
        np.testing.assert_allclose(model[name], earth[name], atol=limit)
    layers = az.fit_vvaz(gather, times=true["t0"], velocity=3.0, interval=True)
    np.testing.assert_allclose(layers["vslow"], 3 * np.sqrt(1 + 2 * earth["delta2"]), rtol=0.005)
    near = az.model_cmp_gathers(earth, offset=az.Axis(9, -2.8, 0.7), y=az.Axis(9, -2.8, 0.7))

    def residual_moveout(table):
        return np.abs(peak_times(az.nmo_correct(near, table), 2.0, 0.1) - 2).max()

    assert residual_moveout(true) < residual_moveout(true.select("t0", "v2h", "v2l", "psi2l")) / 8


def test_under_water_at_long_offsets():
    earth = az.Table(
        {"thickness": [0.3, 0.5], "vp0": [1.5, 2.8], "delta1": [0, 0.06], "eps1": [0, 0.06], "azimuth": 70}
    )
    x, y = scattered(200, 2.0)
    geometry = az.Table({"x": x, "y": y})
    true = az.exact_effective(earth)
    found = az.fit_vvaz(az.model_cmp_gathers(earth, geometry=geometry), times=true["t0"], geometry=geometry)
    np.testing.assert_allclose([found["vslow"], found["vfast"]], [true["v2l"], true["v2h"]], rtol=0.003)


@pytest.mark.parametrize(
    "velocity",
    [2.2, az.Table({"t0": [0.5, 2], "vnmo": [2, 2.6], "eta": [0.05, 0.15]}), az.exact_effective(az.preset("table1"))],
)
def test_inverse_nmo_undoes_nmo(velocity):
    x, y = scattered(40, 1.2)
    gather = elliptical_gather(x, y)
    geometry = az.Table({"x": x, "y": y})
    flat = az.nmo_correct(gather, velocity, geometry=geometry)
    assert np.abs(flat.data - gather.data).max() > 0.5
    np.testing.assert_allclose(
        az.nmo_correct(flat, velocity, geometry=geometry, inverse=True).data, gather.data, atol=0.015
    )


def test_stretch_mute_half_offsets_and_velocities_between_cdps():
    speeds = np.array([[2.0], [2.2], [2.4]])
    gathers = az.model_cmp_gathers(
        az.Table({"thickness": speeds / 2, "vp0": speeds}), offset=az.Axis(30, 0, 0.1), time=TIME
    )
    halves = az.Volume(gathers.data, (TIME, az.Axis(30, 0, 0.05), az.Axis(3, 100, 5, "CDP")))
    flat = az.nmo_correct(halves, az.Table({"cdp": [100, 110], "t0": 1, "vnmo": [2, 2.4]}), half=True, stretch=0.5)
    assert np.abs(peak_times(flat, 1.0) - 1).max() < 0.0005
    # The mute begins where t / t0 = 1.5, at 2.236 km.
    assert flat.data[0, :22, 250].all()
    assert not flat.data[0, 23:, 250].any()
    np.testing.assert_allclose(az.stack_gathers(flat).data[:, 250], 1, atol=0.05)
    with pytest.raises(az.AzanisoError, match="same unit"):
        az.nmo_correct(gathers, 2200.0)
