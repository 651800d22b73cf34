"""From effective parameters to each layer's own, and on to orthorhombic layers."""

import azaniso as az
import numpy as np
import pytest
import truth
from azaniso.data.errors import collecting
from azaniso.medium.harmonics import NAMES

TABLE1 = az.preset("table1")
BACKGROUND = az.preset("table1-background")
EIGHT = ("t0", "v2h", "v2l", "psi2l", "v4bar", "v4h", "v4l", "psi42", "psi44")


def noisy(earth, count, size, seed=0):
    """The earth's effective coefficients on a grid of `count` locations, with relative errors of this size."""
    exact = az.exact_effective(earth)
    random = np.random.default_rng(seed)
    shape = (*count, exact.shape[-1])
    values = {"t0": np.broadcast_to(exact["t0"], shape)}
    for name in NAMES:
        error = size * (exact["w20"] if name.startswith("w2") else 5 * exact["w40"])
        values[name] = exact[name] + error * random.standard_normal(shape)
        values[f"{name}_std"] = error
    return az.Table(values)


@pytest.mark.parametrize("columns", [None, EIGHT])
def test_each_layer_gets_the_velocities_that_it_has_alone(columns):
    effective = az.exact_effective(TABLE1)
    local = az.generalized_dix(effective.select(*columns) if columns else effective)
    for k in range(3):
        alone = az.Table({name: TABLE1[name][k : k + 1] for name in TABLE1})
        v2, v4 = truth.effective_velocities(alone, TABLE1["azimuth"][k] + np.array([0, 90]))
        found = [local[name][k] for name in ("v2l", "v2h", "v4l", "v4h", "psi2l")]
        np.testing.assert_allclose(found, [*v2[0], *v4[0], TABLE1["azimuth"][k]], rtol=1e-4)


@pytest.mark.parametrize("elastic", [True, False])
def test_layers_are_recovered_without_picks_where_vs0_is_known(elastic):
    earth, _ = truth.random_earth(5, elastic)
    model = az.interval_model(az.generalized_dix(az.exact_effective(earth)), earth.select("thickness", "vp0", "vs0"))
    for name in earth:
        np.testing.assert_allclose(model[name], earth[name], atol=1e-5, err_msg=name)
    assert (model["misfit"] < 1e-3).all()


def test_the_azimuth_of_a_layer_with_a_circular_ellipse_comes_from_the_fourth_order():
    earth = az.Table({"thickness": [1], "vp0": 3, "delta": 0.05, "eps1": 0.25, "eps2": 0.1, "azimuth": 130})
    model = az.interval_model(az.generalized_dix(az.exact_effective(earth)), BACKGROUND)
    np.testing.assert_allclose([model[name][0] for name in ("azimuth", "eps1", "eps2")], [130, 0.25, 0.1], atol=1e-4)


def test_two_fracture_sets_in_one_interval_show_as_misfit():
    both = az.exact_effective(TABLE1)
    merged = az.Table({name: both[name][1:2] for name in ("t0", *NAMES)})
    assert az.interval_model(az.generalized_dix(merged), BACKGROUND)["misfit"][0] > 1


@pytest.mark.parametrize(
    ("t0", "v2l", "flags"),
    [([1, 1.2, 2], [3, 2, 3], [0, 2, 0]), ([1, 0.9, 2], 3, [0, 2, 0]), ([1, np.nan, 2], 3, [0, 1, 1])],
)
def test_a_layer_that_is_not_physical_or_not_measured_is_flagged(t0, v2l, flags):
    with pytest.warns(az.AzanisoWarning, match="flag"):
        local = az.generalized_dix(az.Table({"t0": t0, "v2h": 3.1, "v2l": v2l, "psi2l": 30}))
    model = az.interval_model(local, BACKGROUND)
    bad = np.array(flags) > 0
    for table, name in ((local, "v2h"), (model, "delta1")):
        assert table["flag"].tolist() == flags
        assert np.array_equal(np.isnan(table[name]), bad)
        assert not table["reliability"][bad].any()


def test_damping_steadies_thin_layers_and_leaves_thick_ones():
    earth = az.Table({"thickness": [1.5, 0.03, 0.03, 1], "vp0": 3, "delta1": 0.06, "azimuth": [20, 60, 60, 100]})
    true = az.generalized_dix(az.exact_effective(earth))
    effective = noisy(earth, (200,), 0.004)

    def rms_error(method):
        error = az.generalized_dix(effective, method=method)["w22c"] - true["w22c"]
        return np.sqrt(np.nanmean(error**2, axis=0))

    plain = rms_error("plain")
    damped = rms_error("constrained")
    thin = [1, 2]
    thick = [0, 3]
    assert (damped[thin] < plain[thin] / 2).all()
    assert (damped[thick] < 1.05 * plain[thick]).all()


def test_smoothing_lowers_the_scatter_as_its_errors_say_and_discounts_a_bad_location():
    effective = noisy(TABLE1, (30, 30), 0.005)
    true = az.generalized_dix(az.exact_effective(TABLE1))
    effective["w20"][15, 15] *= 1.3
    effective["w20_std"][15, 15] *= 100
    plain = az.generalized_dix(effective)
    smooth = az.generalized_dix(effective, smooth=2)
    error = smooth["w20"] - true["w20"]
    assert np.std(error) < np.median(plain["w20_std"]) / 3
    assert np.abs(error[15, 15]).max() < 4 * smooth["w20_std"].max()
    assert np.std(error / smooth["w20_std"]) == pytest.approx(1, abs=0.2)


def test_without_damping_the_constrained_fit_is_plain_dix():
    effective = noisy(TABLE1, (5,), 0.005)
    plain = az.generalized_dix(effective)
    free = az.generalized_dix(effective, damp=0)
    for name in ("v2h", "v4l", "psi2l", "v2l_std"):
        np.testing.assert_allclose(free[name], plain[name], rtol=1e-6)


def test_tables_in_the_wrong_place_or_edited_in_part_are_refused():
    effective = az.exact_effective(TABLE1)
    with pytest.raises(az.AzanisoError, match=r"generalized_dix \(sfazdix\) first"):
        az.interval_model(effective, BACKGROUND)
    with pytest.raises(az.AzanisoError, match="already holds"):
        az.generalized_dix(az.generalized_dix(effective))
    with pytest.raises(az.AzanisoError, match="v2h .* disagrees"):
        az.generalized_dix(effective.assign(v2h=3.4))


def exact_depths():
    """(horizon, azimuth, angle) depths of the events of Table 1."""
    return truth.image_depths(TABLE1, BACKGROUND, truth.ANGLES.values, truth.AZIMUTHS.values[:, None])


def noisy_picks(count):
    depths = exact_depths()
    return truth.picks_of(depths + np.random.default_rng(0).normal(0, 0.001, (count, *depths.shape)))


@pytest.mark.parametrize("with_picks", [False, True])
def test_layers_from_files_in_blocks_are_those_from_memory(tmp_path, monkeypatch, with_picks):
    picks = noisy_picks(5)
    velocity = np.linspace(2.99, 3.01, 5)[:, None] * np.ones(40)
    az.write(tmp_path / "picks.rsf", picks)
    az.write(tmp_path / "local.rsf", az.generalized_dix(az.fit_effective(picks, BACKGROUND)))
    az.write(tmp_path / "v.rsf", az.Volume(velocity, (az.Axis(40, 0, 0.1, "Depth", "km"), picks.axes[-1])))
    expected = az.interval_model(
        az.read(tmp_path / "local.rsf"),
        az.read(tmp_path / "v.rsf"),
        picks=az.read(tmp_path / "picks.rsf") if with_picks else None,
    )
    az.write(tmp_path / "expected.rsf", expected)

    monkeypatch.setattr("azaniso.execution.blocks._BLOCK_LOCATIONS", 2)
    monkeypatch.setattr("azaniso.execution.blocks.thread_count", lambda: 1)
    with (
        az.open_file(tmp_path / "local.rsf") as local,
        az.open_file(tmp_path / "v.rsf") as background,
        az.open_file(tmp_path / "picks.rsf") as picked,
        az.create_file(tmp_path / "model.rsf") as output,
    ):
        assert az.interval_model(local, background, picks=picked if with_picks else None, output=output) is None
    found = az.read(tmp_path / "model.rsf")
    expected = az.read(tmp_path / "expected.rsf")
    assert found.axes == expected.axes
    assert list(found) == list(expected)
    for name in expected:
        np.testing.assert_array_equal(found[name], expected[name], err_msg=name)


def test_healthy_fits_are_not_said_to_have_failed():
    picks = noisy_picks(3)
    unfractured = az.Table({"thickness": [1, 1, 1], "vp0": 3})
    of_picks = az.generalized_dix(az.fit_effective(picks, BACKGROUND))
    with collecting() as remarks:
        az.interval_model(az.generalized_dix(noisy(TABLE1, (300,), 0.005)), BACKGROUND)
        az.interval_model(az.generalized_dix(noisy(unfractured, (300,), 0.001)), BACKGROUND)
        az.interval_model(of_picks, BACKGROUND, picks=picks)
    assert remarks.lines() == []


def test_a_fit_to_eight_parameters_that_does_not_converge_is_counted():
    # No one layer comes near these, and eight steps leave twice the least misfit.
    coefficients = dict(zip(NAMES, [8, 1, -1, 222, 40, 90, 30, -37], strict=True))
    errors = {f"{name}_std": 0.1 if name.startswith("w2") else 1.0 for name in NAMES}
    with pytest.warns(az.AzanisoWarning, match="1 of 1 fits of a layer to its eight parameters did not converge"):
        az.interval_model(az.Table({"t0": [1.0], **coefficients, **errors}), 3.0)


def test_a_refinement_that_is_stuck_far_from_its_picks_is_counted():
    local = az.generalized_dix(az.exact_effective(TABLE1))
    upside_down = truth.picks_of(exact_depths()[::-1])
    with pytest.warns(az.AzanisoWarning, match="1 of 1 fits of a location's layers to its picks did not converge"):
        model = az.interval_model(local, BACKGROUND, picks=upside_down)
    assert model["residual"].max() > 1
