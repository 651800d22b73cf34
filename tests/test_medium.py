import azaniso as az
import numpy as np
import pytest
import truth
from azaniso.medium import harmonics
from azaniso.medium._slowness import vertical_slowness
from azaniso.medium.kinematics import intercept_times
from azaniso.medium.layers import layer_table, layers_of
from azaniso.medium.stiffness import stiffness, turned_to_slow_axis

TABLE1 = az.preset("table1")
AZIMUTH = np.arange(0, 180, 15.0)


def packed(table):
    return layers_of(layer_table(table, "layers"), "layers")


@pytest.mark.parametrize("elastic", [True, False])
def test_intercept_times_solve_the_christoffel_equation(elastic):
    earth, _ = truth.random_earth(1, elastic)
    earth = earth.assign(gamma1=0.1, gamma2=-0.04)
    px, py = np.random.default_rng(0).uniform(-0.15, 0.15, (2, 1, 50))
    expected = truth.intercepts(truth.layers_in(earth), px, py)[-1]
    np.testing.assert_allclose(intercept_times(packed(earth), px, py), expected, rtol=1e-11)


def test_the_spurious_acoustic_branch_is_evanescent():
    medium = packed(az.Table({"thickness": [1], "vp0": 2, "eps": 0.3})).stiffness[0, 0]
    limit = 1 / (2 * np.sqrt(1.6))
    assert vertical_slowness(medium, 0.99 * limit, 0.0) > 0
    assert np.isnan([vertical_slowness(medium, p * limit, 0.3 * p * limit) for p in (1.01, 2, 5, 50)]).all()


@pytest.mark.parametrize("elastic", [True, False])
def test_effective_velocities_are_the_series_of_exact_times(elastic):
    earth, _ = truth.random_earth(2, elastic)
    earth = earth.assign(gamma1=0.1, gamma2=0.05)
    table = az.exact_effective(earth)
    coefficients = np.stack([table[name] for name in harmonics.NAMES], axis=-1)
    second, fourth = harmonics.evaluate(coefficients[:, None], AZIMUTH)
    v2, v4 = truth.effective_velocities(earth, AZIMUTH)
    np.testing.assert_allclose(second**0.5, v2, rtol=1e-6)
    np.testing.assert_allclose(fourth**0.25, v4, rtol=1e-4)


def test_table1_has_the_published_second_order():
    table = az.exact_effective(TABLE1)
    np.testing.assert_allclose(table["v2h"], [3.2, 3.27, 3.2], atol=0.005)
    np.testing.assert_allclose(table["v2l"], [2.84, 2.65, 2.85], atol=0.007)
    np.testing.assert_allclose(table["psi2l"], [20.01, 47.02, 54.12], atol=0.08)


def test_moveout_coefficients_agree_with_sfcij2moveout(shared):
    table = az.read_table(shared / "madagascar" / "cij2moveout.csv")
    effective = az.exact_effective(table)
    x = np.cos(np.radians(AZIMUTH))
    y = np.sin(np.radians(AZIMUTH))
    for k, t0 in enumerate(effective["t0"]):
        series = np.array([effective[name][k] for name in harmonics.NAMES])
        mean, cosine, sine = series[harmonics.SECOND]
        ellipse = np.linalg.inv([[mean + cosine, sine], [sine, mean - cosine]])
        our_quadratic = [ellipse[0, 0], 2 * ellipse[0, 1], ellipse[1, 1]]
        their_quadratic = [table[name][k] for name in ("a11", "a12", "a22")]
        np.testing.assert_allclose(our_quadratic, their_quadratic, rtol=2e-5)

        # The Legendre transform of the series: the quartic term in offset is -E p⁴ t0² at the NMO ellipse's slowness.
        px, py = ellipse @ [x, y] / t0
        slowness_azimuth = np.degrees(np.arctan2(py, px))
        excess = harmonics.basis(slowness_azimuth) @ harmonics.excess(series)
        our_quartic = -excess * (px**2 + py**2) ** 2 * t0**2
        names = ("a1111", "a1112", "a1122", "a1222", "a2222")
        their_quartic = sum(table[name][k] * x ** (4 - j) * y**j for j, name in enumerate(names))
        np.testing.assert_allclose(our_quartic, their_quartic, rtol=1e-4)


def test_a_layer_turned_to_its_slow_axis_is_the_same_medium():
    layer = truth.layers_in(TABLE1)[1] | {"delta1": -0.2, "delta2": 0.15, "delta3": 0.07}
    turned = turned_to_slow_axis({name: np.array(value) for name, value in layer.items()})
    assert turned["delta2"] < turned["delta1"]
    assert turned["azimuth"] == 145
    np.testing.assert_allclose(truth.tensor(turned), truth.tensor(layer), atol=1e-12)


@pytest.mark.parametrize("shear", [0.0, 0.25])
def test_a_layer_is_found_from_its_coefficients_even_with_a_circular_ellipse(shear):
    layer = truth.layers_in(TABLE1)[0] | {"delta1": 0.05, "delta2": 0.05, "delta3": -0.06, "vs0": 3 * shear**0.5}
    found = harmonics.layer_of(harmonics.of_stiffness(stiffness(layer)), np.array(3.0), shear)
    np.testing.assert_allclose(truth.tensor(layer | found), truth.tensor(layer), atol=1e-6)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"vp0": [3, -3, 3]}, "layer 2 .* vp0 is not positive"),
        ({"delta1": [0, 0, -0.6]}, "layer 3 .* delta1"),
        ({"eps2": 12}, "not a percentage"),
        ({"vs0": 3.5}, "vs0 is not below"),
        ({"vs0": 2.5}, "delta2 is too negative"),
        ({"thickness": [1, np.nan, 1]}, "thickness is missing"),
        ({"thickness": 1000}, "cannot be in the same unit"),
        ({"delta": 0.1}, "both delta and delta1"),
    ],
)
def test_an_impossible_medium_is_named(change, cause):
    with pytest.raises(az.AzanisoError, match=cause):
        az.exact_effective(TABLE1.assign(**change))


@pytest.mark.parametrize(("name", "cause"), [("detla1", "did you mean delta1"), ("eta", "give eps")])
def test_a_column_that_would_silently_default_is_refused(name, cause):
    with pytest.raises(az.AzanisoError, match=cause):
        az.exact_effective(az.Table({"thickness": [1], "vp0": 3, name: 0.1}))
