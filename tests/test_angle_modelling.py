import azaniso as az
import numpy as np
import pytest
import truth

TABLE1 = az.preset("table1")
ISOTROPIC = az.preset("table1-background")
VTI = az.Table({"thickness": [1], "vp0": 3, "vs0": 1.4, "delta": 0.04, "eps": 0.15})
DEPTH = az.Axis(600, 0, 0.006, "Depth", "km")


@pytest.mark.parametrize("background", [ISOTROPIC, VTI])
def test_gathers_are_those_of_the_christoffel_equation(background):
    depths = truth.image_depths(TABLE1, background, truth.ANGLES.values, truth.AZIMUTHS.values[:, None])
    gather = az.model_angle_gathers(TABLE1, background, depth=DEPTH, stretch=False)
    np.testing.assert_allclose(gather.data, truth.gather_of(depths, DEPTH).data, atol=1e-5)


def test_the_angle_belongs_to_the_background_layer_that_holds_the_event():
    earth = az.Table({"thickness": [2.0], "vp0": 2.6})
    background = az.Table({"thickness": [1, 1], "vp0": [2, 3]})
    picks = az.pick_moveout(az.model_angle_gathers(earth, background, azimuth=az.Axis(4, 0, 45)))
    p = np.sin(np.radians(truth.ANGLES.values)) / 3
    q_true = np.sqrt(2.6**-2 - p**2)
    q_upper = np.sqrt(2**-2 - p**2)
    q_lower = np.sqrt(3**-2 - p**2)
    np.testing.assert_allclose(picks["depth"][0, 0], 1 + (2 * q_true - q_upper) / q_lower, atol=1e-4)


def test_the_true_model_gives_flat_gathers():
    earth, _ = truth.random_earth(3)
    picks = az.pick_moveout(az.model_angle_gathers(earth, earth))
    assert np.abs(picks["depth"] - np.cumsum(earth["thickness"])[:, None, None]).max() < 1e-4


def test_noise_has_its_stated_size_and_band_and_follows_the_seed():
    def gather(noise, seed):
        return az.model_angle_gathers(TABLE1, ISOTROPIC, depth=DEPTH, noise=noise, seed=seed).data

    clean = gather(0, seed=1)
    noisy = gather(0.25, seed=1)
    assert (noisy - clean).std() == pytest.approx(0.25, rel=0.02)
    spectrum = np.abs(np.fft.rfft(noisy - clean)).mean(axis=(0, 1))
    assert np.fft.rfftfreq(600, 0.006)[spectrum.argmax()] == pytest.approx(1 / 0.06, rel=0.1)
    assert np.array_equal(noisy, gather(0.25, seed=1))
    assert not np.array_equal(noisy, gather(0.25, seed=2))


def test_amplitudes_and_dead_traces():
    earth = az.Table({"thickness": [1.2], "vp0": 3, "azimuth": 30, "amplitude": -2})
    gather = az.model_angle_gathers(earth, ISOTROPIC, depth=DEPTH, avo=-1, avaz=0.5, missing=0.2).data
    live = gather.any(axis=-1)
    assert live.mean() == pytest.approx(0.8, abs=0.03)
    shape = -1 + 0.5 * np.cos(2 * np.radians(truth.AZIMUTHS.values[:, None] - 30))
    expected = -2 * (1 + shape * np.sin(np.radians(truth.ANGLES.values)) ** 2)
    np.testing.assert_allclose(gather[..., 200][live], expected[live], atol=1e-4)


def test_arrivals_past_the_critical_angle_are_absent_and_counted():
    earth = az.Table({"thickness": [1], "vp0": 3, "eps": 0.4})
    with pytest.warns(az.AzanisoWarning, match="past a critical angle"):
        gather = az.model_angle_gathers(earth, ISOTROPIC, angle=az.Axis(2, 10, 50), depth=DEPTH).data
    assert gather[:, 0].any()
    assert not gather[:, 1].any()
