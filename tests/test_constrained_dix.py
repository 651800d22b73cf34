"""From picked velocity and eta to those of each layer, and on to depth at wells."""

import azaniso as az
import numpy as np
import pytest
from azaniso.data.errors import collecting
from azaniso.modelling.presets import dix_earth, with_pick_noise
from scipy.integrate import quad

EARTH, EXACT = dix_earth(0)
BASES = EARTH["t0"].tolist()


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


def true_velocity(times, earth=EARTH):
    k = np.searchsorted(earth["t0"] + 1e-9, times)
    middles = earth["t0"] - np.diff(earth["t0"], prepend=0) / 2
    return earth["vnmo"][k] + earth["gradient"][k] * (times - middles[k])


def test_exact_picks_give_back_the_layers_and_the_curves():
    found = az.constrained_dix(EXACT, times=BASES)
    for name, tolerance in (("vnmo", 1e-4), ("gradient", 2e-3), ("eta", 1e-4)):
        np.testing.assert_allclose(found[name], EARTH[name], atol=tolerance)
    for name in ("vnmo", "eta"):
        np.testing.assert_allclose(az.effective_curves(found, EXACT)[name], EXACT[name], atol=1e-4)


def test_random_earths_meet_the_targets_but_for_chance():
    hits = []
    for seed in range(40):
        earth, exact = dix_earth(seed)
        found = az.constrained_dix(with_pick_noise(exact, 1, seed), times=earth["t0"])
        velocity_error = np.abs(found["vnmo"] / earth["vnmo"] - 1).max()
        eta_error = np.abs(found["eta"] - earth["eta"]).max()
        hits.append([velocity_error < 0.02, eta_error < 0.04])
    assert (np.mean(hits, axis=0) >= 0.9).all()


def test_the_error_is_far_below_that_of_plain_dix_and_as_large_as_stated():
    picks = with_pick_noise(EXACT, 200, 0)
    found = az.constrained_dix(picks, times=BASES)
    slices = EXACT["t0"] - 0.025
    plain = az.constrained_dix(picks, method="plain")["vnmo"] / true_velocity(slices) - 1
    k = np.searchsorted(BASES, slices)
    middles = found["t0"] - found["dt"] / 2
    profile = found["vnmo"][:, k] + found["gradient"][:, k] * (slices - middles[:, k])
    assert 5 * rms(profile / true_velocity(slices) - 1) < rms(plain)
    for name in ("vnmo", "eta"):
        assert np.mean(np.abs(found[name] - EARTH[name]) < 2 * found[f"{name}_std"]) == pytest.approx(0.95, abs=0.035)


def test_without_horizons_the_function_is_smooth_and_far_better_than_plain_dix():
    picks = with_pick_noise(EXACT, 5, 1)
    true = true_velocity(EXACT["t0"] - 0.025)
    smooth = az.constrained_dix(picks, method="constrained")["vnmo"] / true - 1
    plain = az.constrained_dix(picks, method="plain")["vnmo"] / true - 1
    assert 3 * rms(smooth) < rms(plain)
    assert rms(smooth) < 0.04


@pytest.mark.parametrize(
    ("shape", "speed"),
    [
        ("exponential", lambda t: 1.6 * np.exp(0.4 * t)),
        ("quadratic", lambda t: 1.6 + t - 0.2 * t * t),
        ("constant", lambda t: 2.0),
    ],
)
def test_other_shapes(shape, speed):
    t0 = np.linspace(0.1, 2, 20)
    picks = az.Table({"t0": t0, "vnmo": [np.sqrt(quad(lambda t: speed(t) ** 2, 0, end)[0] / end) for end in t0]})
    with pytest.warns(az.AzanisoWarning, match="no eta"):
        found = az.constrained_dix(picks, times=[2], shape=shape)
    expected = [speed(1), (speed(1.001) - speed(0.999)) / 0.002]
    np.testing.assert_allclose([found["vnmo"][0], found["gradient"][0]], expected, atol=2e-3)


def test_outliers_are_resisted_and_weights_are_heeded():
    picks = with_pick_noise(EXACT, 30, 2)
    wild = np.random.default_rng(0).random(picks.shape) < 0.1
    spoilt = picks.assign(vnmo=picks["vnmo"] * (1 - 0.15 * wild), eta=picks["eta"] + 0.2 * wild)

    def error_of(table, robust):
        return rms(az.constrained_dix(table, times=BASES, robust=robust)["vnmo"] / EARTH["vnmo"] - 1)

    clean = error_of(picks, robust=False)
    robust = error_of(spoilt, robust=True)
    naive = error_of(spoilt, robust=False)
    weighted = error_of(spoilt.assign(weight=1 - 0.9999 * wild), robust=False)
    assert robust < 1.25 * clean
    assert weighted < 1.25 * clean
    assert 1.25 * clean < naive / 2


def test_healthy_fits_are_not_said_to_have_failed():
    picks = with_pick_noise(EXACT, 300, 5)
    with collecting() as remarks:
        az.constrained_dix(picks, times=BASES)
        az.constrained_dix(EXACT, times=BASES)
        az.constrained_dix(with_pick_noise(EXACT, 5, 5))
    assert [line for line in remarks.lines() if "converge" in line] == []


def test_a_fit_that_does_not_converge_is_counted():
    tripled_below = EXACT.assign(vnmo=EXACT["vnmo"] * np.where(EXACT["t0"] > 1.2, 3, 1))
    with pytest.warns(az.AzanisoWarning, match="1 of 1 fits of a location's layers did not converge"):
        az.constrained_dix(tripled_below, times=BASES)


@pytest.mark.parametrize(
    ("arguments", "in_python", "keys", "in_program"),
    [
        ({"step": 0.0}, "step=0.0 must", "dt=0", "dt=0.0 must"),
        ({"velocity_bounds": (-1, None)}, "velocity_bounds[0]=-1 must", "vmin=-1", "vmin=-1.0 must"),
        ({"velocity_bounds": (3, 2)}, "velocity_bounds= must rise", "vmin=3 vmax=2", "vmin= and vmax= must rise"),
        (
            {"eta_bounds": (2, 1)},
            "not above eta_bounds[1]",
            "etamin=2",
            "etamin= must be above -0.5 and not above etamax=",
        ),
        ({"zero_eta": [1]}, "zero_eta= needs layers", "zeroeta=1", "zeroeta= needs layers"),
    ],
)
def test_python_and_the_program_each_name_their_own_arguments(sh, arguments, in_python, keys, in_program):
    with pytest.raises(az.AzanisoError) as refusal:
        az.constrained_dix(EXACT, **arguments)
    assert in_python in str(refusal.value)
    az.write(sh / "picks.rsf", EXACT)
    sh.refuses(f"<picks.rsf sfazcdix {keys} >x.rsf", in_program)


def test_bounds_zero_eta_and_a_trend():
    top = EARTH["vnmo"][-1] * 0.97
    found = az.constrained_dix(
        EXACT, times=BASES, velocity_bounds=(None, top), eta_bounds=(0.05, 0.1), zero_eta=[1], robust=False
    )
    assert (found["vnmo"] + np.abs(found["gradient"]) * found["dt"] / 2).max() == pytest.approx(top)
    assert found["eta"][0] == 0
    assert (found["eta"][1:] >= 0.05).all()
    assert (found["eta"] <= 0.1).all()
    one = az.Table({"t0": [2.0], "vnmo": np.sqrt(2.5**2 + 1 / 12)})  # of v = 2 + t / 2, which one pick cannot show
    assert az.constrained_dix(one, times=[2], trend=(2, 0.5))["gradient"][0] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("listed", [False, True])
def test_lateral_smoothing_lowers_the_error_and_fills_a_gap(listed):
    picks = with_pick_noise(EXACT, 144, 3)
    picks["vnmo"][70] = np.nan
    if listed:
        picks = picks.assign(cdp=np.cumsum(np.arange(144) % 3 + 4)[:, None])
    else:
        picks = az.Table(picks.columns, (picks.axes[0], az.Axis(12), az.Axis(12)))
    alone = az.constrained_dix(picks, times=BASES, smooth=0)
    smooth = az.constrained_dix(picks, times=BASES, smooth=4)
    assert np.isnan(alone["vnmo"]).sum() == 4
    assert np.isfinite(smooth["vnmo"]).all()
    assert rms(smooth["vnmo"] - EARTH["vnmo"]) < 0.5 * rms(alone["vnmo"] - EARTH["vnmo"])
    assert 0.5 < rms((smooth["vnmo"] - EARTH["vnmo"]) / smooth["vnmo_std"]) < 1.5


def test_uneven_text_in_ms_with_gaps_and_a_layer_that_pinches_out(sh):
    speeds = np.array([1800.0, 2300, 2900])
    lines = ["CDP;Time (ms);Velocity (m/s)"]
    for cdp in (100, 130, 145, 200, 260):
        bases = np.array([0.8, 0.8 + max(200 - cdp, 0) * 0.004, 2.0])
        for t0 in np.sort(np.random.default_rng(cdp).uniform(0.1, 2, cdp // 5))[::-1]:
            spent = np.clip(t0 - np.append(0, bases[:-1]), 0, np.diff(bases, prepend=0))
            lines.append(f"{cdp};{1000 * t0:.2f};{np.sqrt(spent @ speeds**2 / t0):.2f}".replace(".", ","))
    (sh / "picks.txt").write_text("\n".join(lines))
    (sh / "h.csv").write_text(
        "cdp,Base (ms),Top (ms),Wedge (ms)\n100,2000,800,1200\n160,-999.25,800,960\n200,,800,800\n300,2000,800,\n"
    )
    assert "2 of 15 layers have pinched out" in sh("<picks.txt sfazcdix horizons=h.csv fit=fit.rsf >layers.rsf").stderr
    found = az.read(sh / "layers.rsf")
    assert found["cdp"][:, 0].tolist() == [100, 130, 145, 200, 260]
    assert found["flag"][:, 1].tolist() == [0, 0, 0, 1, 1]
    assert np.nanmax(np.abs(found["vnmo"] / speeds - 1)) < 0.002
    sh("<layers.rsf sfazthomsen delta=0 | sfazeffective method=exact >back.rsf")
    np.testing.assert_allclose(az.read(sh / "back.rsf")["t0"][:, -1], 2, atol=1e-4)
    (sh / "h.csv").write_text("cdp,horizon,t0\n100,A,0.8\n150,A,0.8\n200,A,0.8\n100,B,1.4\n150,B,0.7\n200,B,1.4\n")
    sh.refuses("<picks.txt sfazcdix horizons=h.csv >x.rsf", "horizons 1 and 2 cross at cdp 150")


DELTA = np.array([0.0, 0.04, 0.11, 0.07])


def well_log(delta=DELTA):
    """Two-way time, depth in m and vp0 in m/s, finely sampled."""
    times = np.arange(0.00005, BASES[-1], 0.0001)
    speed = 1000 * true_velocity(times) / np.sqrt(1 + 2 * delta[np.searchsorted(BASES, times)])
    depth = np.cumsum(speed) * 0.00005 - speed * 0.000025
    return times, depth, speed


def las_text(unit, start=0.0, feet=False):
    """A noisy sonic log in this unit, with a gap and some spikes."""
    _, depth, speed = well_log()
    z = np.arange(start, depth[-1], 0.5)
    sonic = 1e6 / np.interp(z, depth, speed) * (0.3048 if unit == "US/F" else 1)
    sonic *= np.random.default_rng(0).normal(1, 0.03, len(z))
    sonic[1500:1540] = -999.25
    sonic[2000::400] = 900
    logged_depth = z / 0.3048 if feet else z
    rows = "\n".join(f"{a:.3f} 55.0 {b:.3f}" for a, b in zip(logged_depth, sonic, strict=True))
    return f"~Version\nVERS. 2.0 :\nWRAP. NO :\n~Well\nNULL. -999.25 :\n~Curve\nDEPT.{'FT' if feet else 'M'} :\nGR.API :\nDT.{unit} :\n~A\n{rows}\n"


def checkshot_text():
    """One-way times in ms, which err by 0.3 ms to either side, and the tenth by 25 ms."""
    times, depth, _ = well_log()
    lines = ["depth (m),OWT (ms)"]
    for k, (z, t) in enumerate(zip(depth[500::900], times[500::900], strict=True)):
        one_way = 500 * t + 0.3 * (-1) ** k + 25 * (k == 9)
        lines.append(f"{z:.1f},{one_way:.1f}")
    return "\n".join(lines)


@pytest.mark.parametrize("well", ["us/ft", "us/m from 300 m, in feet", "checkshots"])
def test_delta_at_a_synthetic_well(sh, well):
    times, depth, speed = well_log()
    texts = {
        "us/ft": las_text("US/F"),
        "us/m from 300 m, in feet": las_text("us/m", start=300, feet=True),
        "checkshots": checkshot_text(),
    }
    (sh / "well").write_text(texts[well])
    az.write(sh / "picks.csv", with_pick_noise(EXACT, 21, 4).to_unit("km"))
    sh(
        f"<picks.csv sfazcdix times={','.join(map(str, BASES))} smooth=10 | sfazthomsen well=well at=10 grid=g.rsf nz=400 dz=0.01 >model.rsf"
    )
    model = az.read(sh / "model.rsf")
    np.testing.assert_allclose(model["delta"][10], DELTA, atol=0.01)
    np.testing.assert_allclose(model["eps"][10], EARTH["eta"] * (1 + 2 * DELTA) + DELTA, atol=0.02)
    np.testing.assert_allclose(1000 * model["depth"][10], np.interp(BASES, times, depth), atol=3)
    sh("<g.rsf sfaztable grid=y columns=vp0 >vp0.rsf")
    grid = az.read(sh / "vp0.rsf")
    assert grid.axes[0] == az.Axis(400, 0, 0.01, "Depth", "km")
    logged = np.interp(10 * np.arange(250), depth, speed)
    assert np.median(np.abs(1000 * grid.data[10, :250] / logged - 1)) < 0.005


def test_delta_is_spread_between_wells_and_outliers_are_rejected():
    columns = {name: np.tile(EARTH[name], (41, 1)) for name in EARTH}
    layers = az.Table(columns, (az.Axis(4), az.Axis(41, 0, 10, "CDP")), "km")
    layers["eta"][7, 2] = 0.9
    wells = []
    for cdp, extra in ((0, 0.0), (100, 0.01), (200, 0.2), (400, 0.02)):
        times, depth, _ = well_log(DELTA + [0, extra, 0, 0])
        wells.append(az.Table({"cdp": cdp, "depth": depth[300::300], "t0": times[300::300]}, unit="m"))
    model = az.thomsen_model(layers, wells=wells)
    np.testing.assert_allclose(model["delta"][[0, 10, 40], 1], [0.04, 0.05, 0.06], atol=5e-4)
    assert 0.04 < model["delta"][20, 1] < 0.06
    assert model["eta"][7, 2] == EARTH["eta"][2]
    with pytest.raises(az.AzanisoError, match="one-way"):
        az.thomsen_model(layers, wells=wells[0].assign(t0=wells[0]["t0"] / 2))
    with pytest.raises(az.AzanisoError, match="give at="):
        az.thomsen_model(layers, wells=wells[0].select("depth", "t0"))
