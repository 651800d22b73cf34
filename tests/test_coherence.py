import azaniso as az
import numpy as np
import pytest
import truth


def faulted(strike, dips=(0.8, -0.5), steps=(25.0, 25.0), noise=0.15):
    """Dipping layers with a vertical fault of four samples' throw, and each sample's distance from the fault."""
    dx, dy = steps
    dip_x, dip_y = dips
    axes = (az.Axis(80, 0, 10.0, "Depth", "m"), az.Axis(48, 0, dx, "X", "m"), az.Axis(44, 0, dy, "Y", "m"))
    j, i, k = np.meshgrid(*(np.arange(axis.n) for axis in axes[::-1]), indexing="ij")
    across = (j - 22) * dy * np.cos(np.radians(strike)) - (i - 24) * dx * np.sin(np.radians(strike))
    level = k - dip_x * i - dip_y * j + 4.0 * (across > 0)
    random = np.random.default_rng(0)
    data = sum(random.standard_normal() * truth.ricker(level - centre, 0.1) for centre in np.arange(-70, 140, 3.7))
    return az.Volume(data + noise * data.std() * random.standard_normal(data.shape), axes), across


@pytest.mark.parametrize(("strike", "steps"), [(0, (25, 25)), (33, (25, 25)), (118, (25, 25)), (60, (12.5, 25))])
def test_a_faults_strike_is_found(strike, steps):
    volume, across = faulted(strike, steps=steps)
    found = az.eigen_coherence(volume).strike()
    inner = np.s_[10:-10, 10:-10, 16:-16]  # a radius from the sides, and two from top and bottom
    near = np.abs(across[inner]) < 50
    assert np.abs(truth.turn_between(found["strike"][inner][near], strike)).max() < 5
    assert np.median(found["weight"][inner][near]) > 0.6
    assert np.median(found["weight"][np.abs(across) > 350]) < 0.2


def test_steering_keeps_dipping_events_coherent():
    volume, across = faulted(30, dips=(1.6, -1.0), noise=0)
    away = (np.abs(across) > 200) & (np.abs(np.arange(80) - 40) < 30)
    steered = az.eigen_coherence(volume)
    plain = az.eigen_coherence(volume, steer=False)
    assert steered.coherence.data[away].min() > 0.98
    assert plain.coherence.data[away].mean() < 0.8
    dip_x, dip_y = steered.dips.data
    assert np.abs(dip_x[away] - 1.6).max() < 0.1
    assert np.abs(dip_y[away] + 1).max() < 0.1


def test_unsteered_coherence_is_the_largest_singular_value():
    volume, _ = faulted(30, noise=0.5)
    windows = np.lib.stride_tricks.sliding_window_view(volume.data[18:28, 18:28], (3, 5, 9))
    eigenvalues = np.linalg.svd(windows.reshape(*windows.shape[:3], 15, 9), compute_uv=False) ** 2
    expected = eigenvalues[..., 0] / eigenvalues.sum(axis=-1)
    window_centres = np.s_[19:27, 20:26, 4:-4]
    found = az.eigen_coherence(volume, (4, 2, 1), steer=False).coherence.data[window_centres]
    assert np.quantile(np.abs(found - expected), 0.99) < 0.005


def test_the_field_volume(sh, shared):
    sh(f"sfazsegy file={shared}/public/f3.sgy cube=y | sfazcoherence strike=strike.rsf dips=dips.rsf >coherence.rsf")
    found = az.read(sh / "coherence.rsf").data
    assert found.shape == (23, 18, 75)
    assert 0.3 < np.nanmedian(found) < 1
    assert np.nanmin(found) >= 1 / 9  # the least that nine traces can have
    assert az.read(sh / "strike.rsf")["strike"].shape == found.shape
