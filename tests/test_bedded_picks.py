"""The route by picks where events are not isolated: thin beds, migration artefacts, wild fits and gradients."""

from typing import NamedTuple

import azaniso as az
import numpy as np
import pytest
import truth
from azaniso.modelling.bedded import bedded_gathers, random_bedded_earth

BASES = [600, 1050, 1450, 1850]
ANGLES = az.Axis(21, 0, 2, "Angle", "deg")
AZIMUTHS = az.Axis(12, 0, 15, "Azimuth", "deg")
TABLE1 = az.preset("table1")
BACKGROUND = az.preset("table1-background")


def aniso_of(beds, local):
    """Percent anisotropy over the times that each layer spans, from NMO velocities summed at many azimuths."""
    thickness = np.append(beds["thickness"][:-1], 1e4)
    ends = np.cumsum(2 * thickness / beds["vp0"])
    base = local["t0"].reshape(-1, 1)
    top = base - local["dt"].reshape(-1, 1)
    times = np.maximum(np.minimum(ends, base) - np.maximum(np.append(0, ends[:-1]), top), 0)
    along = np.cos(np.radians(np.arange(180)[:, None] - beds["azimuth"])) ** 2
    nmo_squared = beds["vp0"] ** 2 * (1 + 2 * beds["delta2"] * along + 2 * beds["delta1"] * (1 - along))
    v2 = np.sqrt(nmo_squared @ times.T)  # (azimuth, layer), but for a factor that the ratio drops
    return (200 * np.ptp(v2, axis=0) / (v2.max(axis=0) + v2.min(axis=0))).reshape(local.shape)


def in_noise(gather, copies=None):
    """With noise of half the rms signal, in the signal's band."""
    from scipy.ndimage import convolve1d

    white = np.random.default_rng(0).standard_normal((copies or 1, *gather.data.shape))
    noise = convolve1d(white, truth.ricker(np.arange(-20, 21) * 5.0, 1 / 60))
    data = (gather.data + 0.5 * gather.data.std() * noise / noise.std()).astype(np.float32)
    return az.Volume(data, (*gather.axes, az.Axis(copies, label="CDP"))) if copies else az.Volume(data[0], gather.axes)


class Routes(NamedTuple):
    """The layers that each route from the same picks gives."""

    local: az.Table
    damped: az.Table
    model: az.Table
    refined: az.Table


def every_route(gathers, velocity, depths):
    picks = az.pick_moveout(gathers, depths=depths)
    effective = az.fit_effective(picks, velocity)
    local = az.generalized_dix(effective)
    damped = az.generalized_dix(effective, damp=1)
    model = az.interval_model(local, velocity)
    refined = az.interval_model(local, velocity, picks=picks)
    return Routes(local, damped, model, refined)


@pytest.fixture(scope="module")
def bedded(shared):
    folder = shared / "bedded"
    gathers = {name: az.read(folder / f"angles-{name}.rsf") for name in ("primaries", "fullwave")}
    tables = {name: az.read_table(folder / f"{name}.csv") for name in ("beds", "truth")}
    return {**gathers, **tables, "noisy": in_noise(gathers["fullwave"]), "velocity": az.read(folder / "velocity.rsf")}


@pytest.mark.parametrize("depths", [BASES, None])
@pytest.mark.parametrize("response", ["primaries", "fullwave", "noisy"])
def test_no_reliable_layer_of_thin_beds_is_wrong(bedded, response, depths):
    routes = every_route(bedded[response], bedded["velocity"], depths)
    true = aniso_of(bedded["beds"], routes.local)
    for found in routes:
        reliable = found["reliability"] > 0.5
        for aniso in (true, bedded["truth"]["aniso"]) if depths else (true,):
            assert (np.abs(found["aniso"] - aniso)[reliable] < 2.5).all()
        assert not (found["aniso"] > 20).any()
        if response == "primaries":
            assert reliable[true > 3].any()
    for model in (routes.model, routes.refined):
        assert not (np.abs(model["eps1"]) > 0.4).any()
        assert not (np.abs(model["eps2"]) > 0.4).any()


def test_errors_cover_the_truth_on_random_bedded_earths_and_fractures_stay_reliable():
    layers = []
    for seed in range(2000, 2008):
        earth = random_bedded_earth(seed)
        gathers = bedded_gathers(earth, "primaries")
        for depths in (earth.truth["depth"].tolist(), None):
            routes = every_route(gathers, earth.velocity, depths)
            true = aniso_of(earth.beds, routes.local)
            layers += [(true, found["aniso"], found["aniso_std"], found["reliability"]) for found in routes]
    true, aniso, std, reliability = np.concatenate(layers, axis=1)
    miss = np.abs(aniso - true)
    assert np.mean((miss < 2 * std)[np.isfinite(miss)]) >= 0.9
    assert miss[reliability > 0.5].max() < 2.5
    assert np.mean(reliability[true >= 3] > 0.5) > 0.5


@pytest.mark.parametrize("damp", [None, 1, 10])
def test_events_a_wavelength_apart_make_no_confident_layers(bedded, damp):
    picks = az.pick_moveout(bedded["fullwave"], depths=np.arange(700, 1900, 70))
    with pytest.warns(az.AzanisoWarning, match="too thin for events that interfere"):
        local = az.generalized_dix(az.fit_effective(picks, bedded["velocity"]), damp=damp)
    thin = ~(local["dt"] > 0.08)  # two periods at 25 Hz
    assert thin.sum() > 10
    assert (local["reliability"][thin] < 0.3).all()
    assert np.isnan(local["aniso"][local["flag"] == 3]).all()


def test_smoothing_does_not_average_away_what_the_same_beds_do_to_every_gather(bedded):
    gather = bedded["fullwave"]
    copies = az.Volume(np.stack([gather.data] * 9), (*gather.axes, az.Axis(9, label="CDP")))
    effective = az.fit_effective(az.pick_moveout(copies, depths=BASES), bedded["velocity"])
    local = az.generalized_dix(effective, smooth=8)
    assert (np.abs(local["aniso"] - aniso_of(bedded["beds"], local)) < 3 * local["aniso_std"]).all()
    assert (local["aniso_std"] > az.generalized_dix(effective, damp=1)["aniso_std"] / 2).all()


def test_smoothing_still_lowers_the_noise(bedded):
    picks = az.pick_moveout(in_noise(bedded["fullwave"], 9), depths=BASES)
    effective = az.fit_effective(picks, bedded["velocity"])
    alone = az.generalized_dix(effective, damp=1, smooth=0)["w22c_std"]
    pooled = az.generalized_dix(effective, damp=1, smooth=8)["w22c_std"]
    assert (np.nanmedian(pooled, axis=0) < np.nanmedian(alone, axis=0)).all()


def test_the_programs_name_a_moved_horizon_and_the_horizons_that_they_keep(shared, sh):
    gathers = shared / "bedded" / "angles-fullwave.rsf"
    background = f"background={shared}/bedded/velocity.rsf"
    said = sh(f"sfazpick <{gathers} depths=600,1050,1450,1850 >p.rsf").stderr
    moves = [line for line in said.splitlines() if "moved" in line]
    assert len(moves) == 1
    assert "horizon 3 was moved from 1450 to 137" in moves[0]

    said = sh(f"sfazpick <{gathers} >p.rsf; sfazeffective <p.rsf {background} | tee e.rsf | sfazdix >l.rsf").stderr
    assert "the layers end at horizons" in said
    assert "moved" not in said
    sh(f"sfaztable <l.rsf | sfazinterval {background} picks=p.rsf >m.rsf; sfazdix <e.rsf merge=n >all.rsf")
    effective = az.read_table(sh / "e.rsf")
    local = az.read_table(sh / "l.rsf")
    model = az.read_table(sh / "m.rsf")
    np.testing.assert_allclose(np.cumsum(model["thickness"]), effective["depth"][local["base"].astype(int) - 1], atol=5)
    unmerged = az.read_table(sh / "all.rsf")
    assert unmerged.shape == effective.shape
    assert local.shape < unmerged.shape
    sh(f"sfazpick <{gathers} nevent=2 >two.rsf")
    sh.refuses(f"sfazinterval <l.rsf {background} picks=two.rsf >bad.rsf", "2 horizons")


def test_in_a_survey_a_moved_horizon_is_named_once_with_its_worst_location():
    depths = 1 + np.array([0.0, 0.04, 0.07, 0.01])[None, :, None, None] + np.zeros((12, 21))
    gathers = truth.gather_of(
        depths, az.Axis(300, 0, 0.005, "Depth", "km"), axes=(ANGLES, AZIMUTHS, az.Axis(4, 10, label="CDP"))
    )
    with pytest.warns(
        az.AzanisoWarning, match="horizon 1 was moved at 2 of 4 locations, most from 1 to 1.07 km at CDP 12"
    ):
        az.pick_moveout(gathers, depths=[1])


@pytest.mark.parametrize("noise", [0.0, 0.25])
def test_isolated_events_give_the_same_results_with_and_without_the_columns_on_interference(noise):
    picks = az.pick_moveout(az.model_angle_gathers(TABLE1, BACKGROUND, angle=ANGLES, azimuth=AZIMUTHS, noise=noise))
    assert not picks["interference"].any()
    assert not picks["scatter"].any()

    def model_from(table):
        local = az.generalized_dix(az.fit_effective(table, BACKGROUND))
        return az.interval_model(local, BACKGROUND, picks=table)

    new = model_from(picks)
    old = model_from(picks.select("depth", "semblance", "angle", "azimuth"))
    for name in old:
        np.testing.assert_allclose(new[name], old[name], err_msg=name)
    assert (new["reliability"] > 0.6).all()


def test_the_error_of_a_layers_anisotropy_is_its_scatter_in_noise():
    exact = truth.image_depths(TABLE1, BACKGROUND, ANGLES.values, AZIMUTHS.values[:, None])
    picks = truth.picks_of(exact + np.random.default_rng(0).normal(0, 0.002, (60, *exact.shape)), ANGLES, AZIMUTHS)
    local = az.generalized_dix(az.fit_effective(picks, BACKGROUND))
    fast = np.sqrt(1 + 2 * TABLE1["delta1"])
    slow = np.sqrt(1 + 2 * TABLE1["delta2"])
    for model in (az.interval_model(local, BACKGROUND, vsvp=0.5), az.interval_model(local, BACKGROUND, picks=picks)):
        scores = (model["aniso"] - 200 * (fast - slow) / (fast + slow)) / model["aniso_std"]
        assert np.sqrt(np.mean(scores**2)) == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("noise", [0.0, 0.5])
def test_four_kirchhoff_reflectors_are_four_events(noise):
    from scipy.stats import qmc

    earth = az.Table({"thickness": [500, 400, 400, 400], "vp0": [2200, 2600, 3000, 3400], "delta1": 0.05}, unit="m")
    radius, turn, offset, azimuth = qmc.Sobol(4, seed=1).random_base2(16).T
    middle = 500 * np.sqrt(radius) * np.exp(2j * np.pi * turn)
    half = 1500 * offset**1.3 * np.exp(1j * np.pi * azimuth)
    source = middle - half
    receiver = middle + half
    geometry = az.Table({"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag}, unit="m")
    gathers = az.migrate_kirchhoff(
        az.model_cmp_gathers(earth, geometry=geometry, time=az.Axis(430, 0, 0.004), noise=noise),
        earth.select("thickness", "vp0"),
        geometry=geometry,
        depth=az.Axis(260, 0, 8, "Depth", "m"),
        x=az.Axis(1, 0, 25),
        y=az.Axis(1, 0, 25),
        angle=az.Axis(11, 0, 4),
        aperture=500,  # narrow, so that its edge leaves a ghost above each reflector
    ).angles
    inner = az.pick_moveout(gathers)["depth"][0, 0, :, :, :3]
    np.testing.assert_allclose(np.nanmedian(inner, axis=(1, 2)), np.cumsum(earth["thickness"]), atol=8)


def test_noise_that_the_inner_traces_share_is_no_event():
    depth = az.Axis(400, 0, 0.005, "Depth", "km")
    gather = truth.gather_of(np.ones((1, 12, 21)), depth, noise=0.4, axes=(ANGLES, AZIMUTHS))
    gather.data[:, :4] = gather.data[0, 0] + 0.05 * gather.data[:, :4]
    assert np.nanmedian(az.pick_moveout(gather)["depth"], axis=(1, 2)) == pytest.approx([1], abs=0.01)


def test_one_wild_fit_does_not_set_r2(sh):
    def depths(delta1):
        earth = az.Table({"thickness": [1], "vp0": 3, "delta1": delta1, "eps": 0.1})
        return truth.image_depths(earth, BACKGROUND, ANGLES.values, AZIMUTHS.values[:, None])

    picks = truth.picks_of(np.stack([depths(0.06)] * 5 + [depths(0.03), depths(0.4)]), ANGLES, AZIMUTHS)
    az.write(sh / "picks.rsf", picks)
    az.write(sh / "background.rsf", BACKGROUND)
    sh("sfazeffective <picks.rsf background=background.rsf >effective.rsf")
    effective = az.fit_effective(picks, BACKGROUND)
    for r2 in (
        effective["r2"],
        az.read_table(sh / "effective.rsf")["r2"],
        az.generalized_dix(effective)["reliability"],
    ):
        np.testing.assert_allclose(r2[:6, 0], [1] * 5 + [0.5], atol=0.02)


@pytest.mark.parametrize("gradient", [0.5, 0.8])
def test_delta_under_a_velocity_gradient(gradient):
    """The truth is 20 m sublayers; the second interval is thick, so that taking it for homogeneous would show."""
    middle = np.arange(10.0, 3000, 20)
    interval = (middle > 600).astype(int)
    true = {"delta1": [0.04, 0.1], "delta2": [0.04, 0.0], "eps1": [0.1, 0.15], "eps2": [0.1, 0.08], "azimuth": [0, 30]}
    columns = {name: np.array(values)[interval] for name, values in true.items()}
    layers = truth.layers_in({"thickness": 20 + 0 * middle, "vp0": 2000 + gradient * middle, **columns})

    # An event images where the background's intercept time equals the earth's.
    slowness = np.sin(np.radians(ANGLES.values)) / (2000 + gradient * np.array([[600.0], [3000.0]]))
    turn = np.radians(AZIMUTHS.values)[:, None]
    tau = truth.intercepts(layers, slowness[:, None] * np.cos(turn), slowness[:, None] * np.sin(turn))
    tau = np.stack([tau[29, 0], tau[-1, 1]])
    fine = np.arange(0.5, 3400)
    depth = np.empty(tau.shape)
    for horizon, k in np.ndindex(slowness.shape):
        vertical = np.sqrt(np.maximum((2000 + gradient * fine) ** -2 - slowness[horizon, k] ** 2, 0))
        depth[horizon, :, k] = np.interp(tau[horizon, :, k], 2 * np.cumsum(vertical), fine + 0.5)
    angle = np.degrees(np.arcsin(slowness[:, None] * (2000 + gradient * depth)))
    picks = az.Table(
        {"depth": depth, "angle": angle, "azimuth": np.degrees(turn)},
        (ANGLES, AZIMUTHS, az.Axis(2, 1, 1, "Horizon")),
        "m",
    )

    axis = az.Axis(350, 0, 10, "Depth", "m")
    volume = az.Volume((2000 + gradient * axis.values).astype(np.float32), (axis,))
    local = az.generalized_dix(az.fit_effective(picks, volume))
    for model in (az.interval_model(local, volume), az.interval_model(local, volume, picks=picks)):
        for name in ("delta1", "delta2"):
            np.testing.assert_allclose(model[name], true[name], atol=0.006)
        np.testing.assert_allclose(model["thickness"], [600, 2400], rtol=1e-3)


def test_a_horizon_a_little_inside_a_much_faster_layer_is_still_refined():
    earth = az.Table(
        {"thickness": [1.002], "vp0": 2.5, "vs0": 1.25, "delta1": 0.1, "eps1": 0.25, "eps2": 0.1, "azimuth": 30}
    )
    above_salt = az.Table({"thickness": [1, 1], "vp0": [2.5, 4.5]})
    depths = truth.image_depths(earth, earth.select("thickness", "vp0"), ANGLES.values, AZIMUTHS.values[:, None])
    in_salt = depths > 1
    picks = truth.picks_of(np.where(in_salt, np.nan, depths), ANGLES, AZIMUTHS)
    local = az.generalized_dix(az.fit_effective(picks, above_salt))
    model = az.interval_model(local, above_salt, picks=picks)
    assert model["residual"][0] < 1e-4
    assert [model[name][0] for name in ("delta1", "eps1")] == pytest.approx([0.1, 0.25], abs=0.006)
