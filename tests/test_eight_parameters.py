"""From gathers to effective parameters, to layers, to flat gathers."""

from typing import NamedTuple

import azaniso as az
import numpy as np
import pytest
import truth

TABLE1 = az.preset("table1")
BACKGROUND = az.preset("table1-background")
VTI = az.Table({"thickness": [1], "vp0": 3, "delta": 0.03, "eps": 0.12})
DEPTH = az.Axis(600, 0, 0.006, "Depth", "km")


class Targets(NamedTuple):
    """The largest errors allowed: relative for the velocities, and in degrees for the azimuths."""

    v2: float
    psi2l: float
    v4: float
    delta: float
    eps: float
    azimuth: float


TARGETS = {  # by the noise of the gathers
    0.0: Targets(v2=0.002, psi2l=0.3, v4=0.012, delta=0.006, eps=0.015, azimuth=0.3),
    0.25: Targets(v2=0.005, psi2l=1.5, v4=0.025, delta=0.01, eps=0.03, azimuth=1.5),
}


def exact_depths(earth=TABLE1, background=BACKGROUND, angle=truth.ANGLES, azimuth=truth.AZIMUTHS):
    return truth.image_depths(earth, background, angle.values, azimuth.values[:, None])


def invert(gathers, background):
    picks = az.pick_moveout(gathers)
    effective = az.fit_effective(picks, background)
    return picks, effective, az.interval_model(az.generalized_dix(effective), background, picks=picks)


def misses(effective, model, earth, noise):
    """Each error over its target."""
    targets = TARGETS[noise]
    true = az.exact_effective(earth)
    relative = {"v2h": targets.v2, "v2l": targets.v2, "v4bar": targets.v4, "v4h": targets.v4, "v4l": targets.v4}
    absolute = {"delta1": targets.delta, "delta2": targets.delta, "eps1": targets.eps, "eps2": targets.eps}
    return {
        **{name: np.abs(effective[name] / true[name] - 1) / target for name, target in relative.items()},
        **{name: np.abs(model[name] - earth[name]) / target for name, target in absolute.items()},
        "psi2l": np.abs(truth.turn_between(effective["psi2l"], true["psi2l"])) / targets.psi2l,
        "azimuth": np.abs(truth.turn_between(model["azimuth"], earth["azimuth"])) / targets.azimuth,
    }


def assert_on_target(effective, model, earth, noise):
    for name, miss in misses(effective, model, earth, noise).items():
        assert (miss < 1).all(), name


@pytest.mark.parametrize("noise", TARGETS)
@pytest.mark.parametrize("background", [BACKGROUND, VTI])
def test_table1_from_independent_gathers(noise, background):
    _, effective, model = invert(truth.gather_of(exact_depths(background=background), DEPTH, noise=noise), background)
    assert_on_target(effective, model, TABLE1, noise)
    assert (effective["reliability"] > 0.6).all()
    assert (effective["order"] == 4).all()


@pytest.mark.parametrize("seed", range(8))
def test_random_earths_in_km_and_in_metres_with_a_layered_vti_background(seed):
    earth, background = truth.random_earth(seed, elastic=seed % 4 > 0, scale=1000.0 if seed % 2 else 1.0)
    gathers = az.model_angle_gathers(earth, background, avo=-0.7, avaz=0.3, missing=0.1)
    _, effective, model = invert(gathers, background)
    assert_on_target(effective, model, earth, 0.0)


def test_random_earths_in_noise_miss_only_by_chance():
    ratios = []
    for seed in range(20):
        earth, background = truth.random_earth(seed)
        _, effective, model = invert(az.model_angle_gathers(earth, background, noise=0.25, seed=seed), background)
        ratios.append(list(misses(effective, model, earth, 0.25).values()))
    on_target = np.array(ratios) < 1  # (earth, parameter, layer)
    assert (on_target.mean(axis=(0, 2)) > 0.9).all()
    assert on_target.mean() > 0.98


def test_two_standard_errors_cover_the_truth():
    copies = az.Table({name: np.tile(TABLE1[name], (60, 1)) for name in TABLE1})
    gathers = az.model_angle_gathers(copies, VTI, angle=az.Axis(21, 0, 2), azimuth=az.Axis(18, 0, 10), noise=0.25)
    _, effective, model = invert(gathers, VTI)
    for found, true, names in (
        (effective, az.exact_effective(TABLE1), ("v2h", "v2l", "psi2l", "v4bar", "v4h", "v4l")),
        (az.generalized_dix(effective), az.generalized_dix(az.exact_effective(TABLE1)), ("v2h", "v2l", "psi2l")),
        (model, TABLE1, ("delta1", "delta2", "delta3", "eps1", "eps2", "azimuth")),
    ):
        compared = az.compare_tables(found, true)
        scores = np.array([np.abs(compared[f"{name}_error"]) / compared[f"{name}_std"] for name in names])
        assert (np.mean(scores < 2, axis=(1, 2)) > 0.9).all()
        assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.15


def test_errors_widen_when_the_noise_of_neighbouring_picks_is_correlated():
    from scipy.ndimage import gaussian_filter

    noise = gaussian_filter(np.random.default_rng(0).standard_normal((60, 3, 36, 41)), (0, 0, 1, 1.5), mode="wrap")
    found = az.fit_effective(truth.picks_of(exact_depths() + 0.002 * noise / noise.std()), BACKGROUND)
    compared = az.compare_tables(found, az.exact_effective(TABLE1))
    assert np.mean(np.abs(compared["psi2l_error"]) < 2 * compared["psi2l_std"]) > 0.85


def test_outliers_among_the_picks_do_no_harm():
    random = np.random.default_rng(0)
    depths = exact_depths()
    noise = random.normal(0, 0.001, depths.shape)
    cycle_skips = 0.06 * (random.random(depths.shape) < 0.12)
    depths += noise + cycle_skips
    picks = truth.picks_of(depths)
    effective = az.fit_effective(picks, BACKGROUND)
    model = az.interval_model(az.generalized_dix(effective), BACKGROUND, picks=picks)
    assert_on_target(effective, model, TABLE1, 0.25)


def test_a_deep_horizon_alone_is_fitted_without_those_above():
    found = az.fit_effective(truth.picks_of(exact_depths()[2:]), BACKGROUND)
    true = az.exact_effective(TABLE1)
    for name, target in (("v2h", 0.002), ("v2l", 0.002), ("v4bar", 0.012), ("v4h", 0.012), ("v4l", 0.012)):
        assert found[name][0] == pytest.approx(true[name][2], rel=target)


def test_the_sector_route_beats_the_paper_and_trails_the_joint_fit():
    true = az.exact_effective(TABLE1)
    picks = truth.picks_of(exact_depths())
    sector = az.fit_effective(picks, BACKGROUND, method="fourier")
    joint = az.fit_effective(picks, BACKGROUND, method="joint")
    for name, published in (("v2l", 0.021), ("v4l", 0.105)):
        joint_error = np.abs(joint[name] / true[name] - 1).max()
        sector_error = np.abs(sector[name] / true[name] - 1).max()
        assert joint_error < sector_error
        assert sector_error < published / 3
    assert np.abs(sector["psi2l"] - true["psi2l"]).max() < 0.3


@pytest.mark.parametrize("method", ["joint", "fourier"])
@pytest.mark.parametrize(
    ("angle", "azimuth"), [(az.Axis(16, 0, 1, "Angle"), truth.AZIMUTHS), (truth.ANGLES, az.Axis(4, 0, 45, "Azimuth"))]
)
def test_too_few_angles_or_azimuths_give_the_second_order_alone(method, angle, azimuth):
    picks = truth.picks_of(exact_depths(angle=angle, azimuth=azimuth), angle, azimuth)
    with pytest.warns(az.AzanisoWarning, match="second order alone"):
        found = az.fit_effective(picks, BACKGROUND, method=method)
    assert np.isnan(found["v4bar"]).all()
    assert (found["order"] == 2).all()
    np.testing.assert_allclose(
        found["v2l"], az.exact_effective(TABLE1)["v2l"], rtol=0.005 if method == "joint" else 0.01
    )
    with pytest.warns(az.AzanisoWarning, match="eps and delta3 are not measured"):
        model = az.interval_model(az.generalized_dix(found), BACKGROUND)
    np.testing.assert_allclose(model["delta2"], TABLE1["delta2"], atol=0.01)
    assert np.isnan(model["eps1_std"]).all()


def test_two_azimuths_are_refused():
    azimuth = az.Axis(4, 0, 90, "Azimuth")
    with pytest.raises(az.AzanisoError, match="2 azimuth"):
        az.fit_effective(truth.picks_of(exact_depths(azimuth=azimuth), azimuth=azimuth), BACKGROUND)


@pytest.mark.parametrize("count", [1, 20])
def test_an_earth_without_fractures_is_unreliable(count):
    earth = az.Table({"thickness": np.ones((count, 2)), "vp0": 3, "delta": 0.05, "eps": 0.15})
    gathers = az.model_angle_gathers(earth, BACKGROUND, angle=az.Axis(21, 0, 2), azimuth=az.Axis(12, 0, 15), noise=0.25)
    _, effective, model = invert(gathers, BACKGROUND)
    assert effective["reliability"].max() < 0.1
    assert model["reliability"].max() < 0.1
    assert np.median(model["azimuth_std"]) > 20


def test_predicted_moveout_lies_on_the_picks():
    picks = truth.picks_of(exact_depths())
    predicted = az.predict_picks(picks, az.exact_effective(TABLE1), BACKGROUND)
    assert np.abs(predicted["depth"] - picks["depth"]).max() < 0.01 * np.ptp(picks["depth"][2])


@pytest.mark.parametrize("seed", [None, 0, 1, 2])
def test_flattening_leaves_under_two_percent_of_the_moveout(seed):
    earth, background = (TABLE1, BACKGROUND) if seed is None else truth.random_earth(seed)
    gathers = az.model_angle_gathers(earth, background)
    picks, _, model = invert(gathers, background)
    again = az.pick_moveout(az.flatten_gathers(gathers, background, model))
    true = np.cumsum(earth["thickness"])[:, None, None]

    def rms_moveout(table):
        return np.sqrt(np.nanmean((table["depth"] - true) ** 2, axis=(1, 2)))

    assert (rms_moveout(again) < 0.02 * rms_moveout(picks)).all()
    assert np.isfinite(again["depth"]).mean() > 0.99


def test_remapping_to_the_background_itself_changes_nothing():
    earth, background = truth.random_earth(0)
    gathers = az.model_angle_gathers(earth, background, noise=0.2)
    np.testing.assert_allclose(az.flatten_gathers(gathers, background, background).data, gathers.data, atol=1e-3)


def test_reangled_gathers_are_those_of_a_migration_with_the_new_model():
    remapped = az.flatten_gathers(az.model_angle_gathers(TABLE1, BACKGROUND), BACKGROUND, VTI, reangle=True)
    found = az.pick_moveout(remapped)["depth"]
    assert np.abs(found - exact_depths(background=VTI)).max() < 0.001


def test_stated_units_are_converted_and_unstated_ones_that_clash_are_refused():
    picks = az.Table(truth.picks_of(exact_depths()).columns, truth.picks_of(exact_depths()).axes, "km")
    in_feet = az.fit_effective(picks, BACKGROUND.to_unit("ft"))
    np.testing.assert_allclose(in_feet["v2h"], az.fit_effective(picks, BACKGROUND)["v2h"], rtol=1e-7)
    for unstated in (az.Table({"thickness": [3000], "vp0": 3000}), az.Table({"thickness": [1], "vp0": 3000})):
        with pytest.raises(az.AzanisoError, match="unit"):
            az.fit_effective(picks, unstated)
        with pytest.raises(az.AzanisoError, match="unit"):
            az.interval_model(az.generalized_dix(in_feet), unstated)


def test_velocities_by_sector_follow_the_true_curves_and_an_empty_sector_is_nan():
    depths = exact_depths()
    empty_sector = 7
    depths[:, empty_sector] = np.nan
    with pytest.warns(az.AzanisoWarning, match="3 of 108 sectors have too few picks"):
        found = az.sector_velocities(truth.picks_of(depths), BACKGROUND)
    v2, v4 = truth.effective_velocities(TABLE1, truth.AZIMUTHS.values)
    v2[:, empty_sector] = np.nan
    v4[:, empty_sector] = np.nan
    assert [axis.label for axis in found.axes] == ["Azimuth", "Horizon"]
    np.testing.assert_allclose(found["azimuth"][0], truth.AZIMUTHS.values, atol=1e-9)
    # A third of the errors of the paper's own sectors.
    np.testing.assert_allclose(found["v2"], v2, rtol=0.021 / 3)
    np.testing.assert_allclose(found["v4"], v4, rtol=0.105 / 3)
    migrated_v2, migrated_v4 = truth.effective_velocities(BACKGROUND, [0.0])
    np.testing.assert_allclose(found["alpha2"], found["v2"] / migrated_v2 - 1, atol=1e-4)
    np.testing.assert_allclose(found["alpha4"], found["v4"] / migrated_v4 - 1, atol=1e-4)


@pytest.mark.parametrize("method", ["joint", "fourier"])
def test_the_program_writes_sectors_at_each_location(sh, method):
    picks = truth.picks_of(np.stack([exact_depths()] * 2))
    az.write(sh / "picks.rsf", picks)
    az.write(sh / "background.rsf", BACKGROUND)
    sh(f"sfazeffective < picks.rsf background=background.rsf method={method} nsector=12 sectors=sectors.rsf > fit.rsf")
    written = az.read_table(sh / "sectors.rsf")
    assert written.shape == (2, 3, 12)
    np.testing.assert_allclose(written["v2"], az.sector_velocities(picks, BACKGROUND, sectors=12)["v2"], rtol=1e-4)


def test_fitting_a_file_in_blocks_gives_what_one_block_in_memory_does(tmp_path, monkeypatch):
    """The first block has the weakest anisotropy, so its reliability depends on the later ones."""
    earths = [az.Table({"thickness": [1], "vp0": 3, "delta1": delta, "eps": 0.1}) for delta in (0.04, 0.05, 0.08, 0.09)]
    az.write(tmp_path / "picks.rsf", truth.picks_of(np.stack([exact_depths(earth) for earth in earths])))
    picks = az.read_table(tmp_path / "picks.rsf")
    effective = az.fit_effective(picks, BACKGROUND)
    in_memory = {
        "effective": effective,
        "predicted": az.predict_picks(picks, effective, BACKGROUND),
        "sectors": az.sector_velocities(picks, BACKGROUND),
    }
    assert effective["r2"][0, 0] < 0.5

    monkeypatch.setattr("azaniso.execution.blocks._BLOCK_LOCATIONS", 2)
    with (
        az.open_file(tmp_path / "picks.rsf") as source,
        az.create_file(tmp_path / "effective.rsf") as output,
        az.create_file(tmp_path / "predicted.rsf") as predicted,
        az.create_file(tmp_path / "sectors.rsf") as sectors,
    ):
        result = az.fit_effective(source, BACKGROUND, output=output, predicted_output=predicted, sector_output=sectors)
    assert result is None
    for file, table in in_memory.items():
        written = az.read_table(tmp_path / f"{file}.rsf")
        assert written.axes == table.axes
        assert list(written) == list(table)
        for name in table:
            np.testing.assert_allclose(written[name], table[name], rtol=1e-6, atol=1e-9, err_msg=f"{name} of {file}")


def test_fits_that_do_not_converge_are_counted_once_over_all_blocks(monkeypatch):
    sound = exact_depths()[:1]
    wavy = sound * (1 + 0.3 * np.sin(np.radians(5 * truth.ANGLES.values)) ** 2)  # no flat layers bend an event so
    monkeypatch.setattr("azaniso.execution.blocks._BLOCK_LOCATIONS", 2)
    with pytest.warns(az.AzanisoWarning) as said:
        az.fit_effective(truth.picks_of(np.stack([wavy, sound, sound, sound, wavy])), BACKGROUND)
    counts = [str(warning.message) for warning in said if "converge" in str(warning.message)]
    assert counts == ["2 of 5 fits of a horizon's moveout did not converge; check their picks"]


def test_the_program_tells_its_number_of_sectors_from_its_file_of_sectors(sh):
    az.write(sh / "picks.rsf", truth.picks_of(exact_depths()))
    az.write(sh / "layers.rsf", TABLE1)
    sh.refuses("sfazeffective <picks.rsf background=3 nsector=2 >fit.rsf", ": nsector=2 must be between 3 and 180")
    sh.refuses("sfazeffective <layers.rsf method=exact sectors=s.rsf >fit.rsf", ": sectors= needs picks")
