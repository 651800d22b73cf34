import azaniso as az
import numpy as np
import pytest
from azaniso.wemva.journal import mesh_text
from azaniso.wemva.mesh import Mesh
from azaniso.wemva.misfit import Misfit, misfit_of
from azaniso.wemva.planning import Settings, VtiFields
from scipy.signal import hilbert
from test_oneway import BUMP, DEPTH, TIME, VARYING, X, reflectors

GRID = {"depth": az.Axis(145, 0, 12.5), "lags": 33}
BAND = {"band": (0, 40)}
IN_DOUBLE_PRECISION = Settings(
    band=(None, None), frequency=None, references=8, pad=None, periodic=False, mirror=False, taper=0.0, double=True
)


def flat_data(eta, spread):
    image = reflectors(GRID["depth"], az.Axis(1), 24, 48, 72, 96, 120)
    offset = az.Axis(spread // 25 + 1, -spread, 50.0)
    return az.model_oneway(image, 2000, eta, 0.1, time=az.Axis(1000, 0, 0.004), offset=offset, frequency=15, **BAND)


@pytest.mark.parametrize("kind", ["dso", "image", "match"])
def test_gradients_match_finite_differences_in_a_varying_model(kind):
    data = az.model_oneway(
        reflectors(DEPTH, X, 12, 20), 2100, 0.2, time=TIME, offset=az.Axis(9, -160, 40.0), frequency=12
    )
    reference = az.migrate_oneway(data, 2050, depth=DEPTH, lags=5)
    misfit = misfit_of(
        data,
        VtiFields(*VARYING),
        parameters=("vp0", "eta", "delta"),
        kind=kind,
        reference=reference,
        normalize=True,
        depth=None,
        lags=None,
        settings=IN_DOUBLE_PRECISION,
    )
    model = misfit.starting_model
    _, gradient = misfit.with_gradient(model)
    for k, size in enumerate((0.02, 1e-5, 1e-5)):
        step = np.zeros(model.shape)
        step[k] = size * np.roll(BUMP, 2, axis=0) * (BUMP > 0.01)
        difference = (misfit.value(model + step) - misfit.value(model - step)) / 2
        assert np.vdot(gradient, step) == pytest.approx(difference, rel=1e-4)


def bent_event(bend):
    """Five subsurface offsets of a wavelet that lies deeper, and is weaker, away from the middle one."""
    lag = np.arange(-2, 3)[:, None]
    distance = np.arange(200) - (100 + bend * lag**2)
    return np.cos(distance / 1.5) * np.exp(-((distance / 9) ** 2)) / (1 + lag**2)


def test_the_penalties_are_their_definitions():
    axes = (az.Axis(200, 0, 10.0), az.Axis(5, -50, 25.0))
    image = bent_event(3)
    reference = bent_event(1)
    envelope = np.abs(hilbert(image))
    guide = np.abs(hilbert(reference))
    weights = {"dso": np.abs(np.linspace(-1, 1, 5))[:, None], "image": 1 - guide / guide.max()}
    for kind, weight in weights.items():
        found = az.image_penalty(az.Volume(image, axes), kind, reference=az.Volume(reference, axes), normalize=False)
        assert found.objective == pytest.approx(np.sum((weight * image) ** 2), rel=1e-3)
        assert np.allclose(found.residual.data[0], weight**2 * image, atol=1e-3)
    match = az.image_penalty(az.Volume(image, axes), "match", reference=az.Volume(reference, axes)).objective
    correlation = np.vdot(envelope, guide) / np.linalg.norm(envelope) / np.linalg.norm(guide)
    assert match == pytest.approx(1 - correlation, rel=1e-2)


@pytest.mark.parametrize(("spread", "raises"), [(3000, {"image", "match"}), (1500, {"match"})])
def test_which_penalties_raise_eta_when_the_velocity_is_too_high(spread, raises):
    reference = az.migrate_oneway(flat_data(0.2, spread), 2200, 0.2, 0.1, **GRID, **BAND)
    data = flat_data(0.4, spread)
    slope = {
        kind: az.wemva_gradient(data, 2200, 0.2, 0.1, kind=kind, reference=reference, **BAND).data.sum()
        for kind in ("dso", "image", "match")
    }
    assert {kind for kind in slope if slope[kind] < 0} == raises


@pytest.mark.parametrize(("vp0", "within"), [(2000, 0.02), (1800, 0.07), (2200, 0.07)])
def test_the_envelope_match_converges(vp0, within):
    reference = az.migrate_oneway(flat_data(0.2, 1500), vp0, 0.2, 0.1, **GRID, **BAND)
    eta = az.wemva_invert(flat_data(0.4, 1500), vp0, 0.2, 0.1, reference=reference, smooth=(1e9, None), **BAND)
    assert np.abs(eta.data - 0.4).max() < within


def test_a_killed_inversion_resumes_to_the_same_model(tmp_path, monkeypatch):
    data = az.model_oneway(
        reflectors(DEPTH, az.Axis(1), 12, 20), 2100, time=TIME, offset=az.Axis(17, -320, 40.0), frequency=15
    )
    options = {"parameters": ["vp0"], "depth": DEPTH, "lags": 9, "iterations": 4}
    evaluate = Misfit.with_gradient
    calls = []
    kill_at = None

    def counted(self, model):
        if len(calls) == kill_at:
            raise KeyboardInterrupt
        calls.append(1)
        return evaluate(self, model)

    monkeypatch.setattr(Misfit, "with_gradient", counted)
    whole = az.wemva_invert(data, 2000, **options)
    needed = len(calls)
    assert needed > 3
    calls.clear()
    kill_at = 3
    with pytest.raises(KeyboardInterrupt):
        az.wemva_invert(data, 2000, checkpoint=tmp_path / "run.npz", **options)
    kill_at = None
    resumed = az.wemva_invert(data, 2000, checkpoint=tmp_path / "run.npz", **options)
    assert len(calls) == needed
    assert np.array_equal(resumed.data, whole.data)
    with pytest.raises(az.AzanisoError, match="another job"):
        az.wemva_invert(data, 2050, checkpoint=tmp_path / "run.npz", **options)


def test_the_mesh_enters_a_checkpoints_digest_as_in_version_1():
    mesh = Mesh(az.Axis(3, 0.0, 25.0, "Midpoint", "m"), 20.0, -8, 4, pad=800.0, periodic=False, largest_k=0.125)
    assert mesh_text(mesh) == (
        "Mesh(midpoint=Axis(n=3, o=0.0, d=25.0, label='Midpoint', unit='m'), step=20.0, reach=(-8, 4), pad=800.0, "
        "periodic=False, largest_k=0.125)"
    )


def test_two_planes_combine():
    model = az.combine_planes(2000, az.Volume(0.2 + 0.2 * BUMP, (DEPTH, X)), 0.2, 0.1, 0.05, azimuth=30)
    assert np.allclose(model["eps1"], (0.2 + 0.2 * BUMP) * 1.2 + 0.1)
    assert np.allclose(model["eps2"], 0.27)
