import warnings

import azaniso as az
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::azaniso.AzanisoWarning")
LAYERS = az.Table(
    {"thickness": [500, 500, 0], "vp0": [2500, 3000, 3300], "vs0": [1200, 1600, 1800], "rho": 2.3}, unit="m"
)
LAS = """~Version
VERS. 2.0:
WRAP. NO:
~Well
NULL. -999.25:
~Curve
DEPT.F :
DTCO.US/F :
DTSM.US/F :
RHOZ.K/M3 :
~A
"""


def remarks_of(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = work()
    return result, "\n".join(str(warning.message) for warning in caught)


def log_of(**columns):
    return az.Table({"depth": 100 + 0.25 * np.arange(801), **columns}, unit="m")


def test_a_lamination_becomes_the_vti_rock_of_postma():
    odd = np.arange(801) % 2
    log = log_of(vp0=np.where(odd, 4000, 2500), vs0=np.where(odd, 2300, 1000), rho=np.where(odd, 2.5, 2.2))
    beds = az.bed_table(log, block=5)
    mu = np.array([2500 * 2300**2, 2200 * 1000**2], float)
    modulus = np.array([2500 * 4000**2, 2200 * 2500**2], float)
    lame = modulus - 2 * mu
    c33 = 2 * modulus.prod() / modulus.sum()
    c11 = (4 * modulus.prod() + 4 * (mu[0] - mu[1]) * ((lame + mu)[0] - (lame + mu)[1])) / (2 * modulus.sum())
    np.testing.assert_allclose(beds["vp0"][1:], np.sqrt(c33 / 2350))
    np.testing.assert_allclose(beds["eps1"][1:], (c11 / c33 - 1) / 2)
    np.testing.assert_allclose(beds["gamma2"][1:], (mu.sum() ** 2 / (4 * mu.prod()) - 1) / 2)
    np.testing.assert_allclose(beds["depth"], np.arange(100, 301, 5))


def test_nulls_spikes_and_missing_curves_are_filled_and_named():
    vp0 = np.full(801, 3000.0)
    vp0[:40] = np.nan
    vp0[300:320] = np.nan
    vp0[500] = 30000
    beds, said = remarks_of(lambda: az.bed_table(log_of(vp0=vp0), datum=10))
    np.testing.assert_allclose(beds["vp0"], 3000)
    np.testing.assert_allclose(beds["vs0"], (3000 - 1360) / 1.16, rtol=1e-3)
    np.testing.assert_allclose(beds["rho"], 230 * (3000 / 0.3048) ** 0.25, rtol=2e-3)
    assert beds["depth"][[0, -1]] == pytest.approx([100, 290])
    for words in (
        "1 of 761 log samples have a vp0 that no rock",
        "21 of 761",
        "mudrock",
        "Gardner",
        "100 m above the log",
    ):
        assert words in said


def test_a_log_in_feet_that_runs_upward_is_read(tmp_path):
    rows = "".join(f"{depth} 100 {-999.25 if depth == 1100 else 200} 2400\n" for depth in range(1300, 999, -1))
    (tmp_path / "well.las").write_text(LAS + rows)
    beds = az.bed_table(
        az.read_log(tmp_path / "well.las"),
        az.Table({"top": 320.04, "base": 365.76, "strike": 10, "aniso": 4}, unit="m"),
    )
    assert beds.unit == "ft"
    for name, value in {"vp0": 10000, "vs0": 5000, "rho": 2400}.items():
        np.testing.assert_allclose(beds[name], value)
    assert beds["thickness"][beds["aniso"] > 0].sum() == pytest.approx(150)


@pytest.mark.parametrize(
    "given",
    [{"aniso": 8}, {"delta": 0.05, "eps": 0.1, "aniso": 8}, {"delta1": 0.0, "delta2": (0.96**2 / 1.04**2 - 1) / 2}],
)
def test_fractures_give_the_nmo_ellipse_that_was_asked_for(given):
    beds = az.bed_table(LAYERS, az.Table({"top": 600, "base": 900, "strike": 160, **given}))
    np.testing.assert_allclose(beds["depth"], [500, 600, 900, 1000, 1000])
    np.testing.assert_allclose(beds["aniso"], [0, 0, 8, 0, 0], atol=1e-9)
    own = az.exact_effective(az.Table({name: beds[name][2:3] for name in beds}, unit="m"))
    assert 200 * (own["v2h"] - own["v2l"]) / (own["v2h"] + own["v2l"]) == pytest.approx(8)
    assert own["psi2l"][0] == pytest.approx(70)
    assert beds["strike"][2] == pytest.approx(160)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"top": 900, "base": 600, "strike": 0, "aniso": 5}, "top above its base"),
        ({"top": [100, 500], "base": [600, 900], "strike": 0, "aniso": 5}, "overlap at 500"),
        ({"top": 2000, "base": 3000, "strike": 0, "aniso": 5}, "outside the beds"),
        ({"top": 100, "base": 600, "aniso": 5}, "give its strike"),
        ({"top": 100, "base": 600, "strike": 5}, "no anisotropy"),
        ({"top": 100, "base": 600, "strike": 5, "aniso": 5, "delta2": 0.1}, "both aniso and delta2"),
        ({"top": 100, "strike": 5, "aniso": 5}, "no column base"),
    ],
)
def test_unclear_fractures_are_refused(columns, words):
    with pytest.raises(az.AzanisoError, match=words):
        az.bed_table(LAYERS, az.Table(columns))


def test_the_real_log_keeps_its_time_and_its_synthetic_seismogram(shared):
    log = az.read_log(shared / "public" / "P-135_out.LAS")
    beds = az.bed_table(log, top=270, base=929)
    kept = (log["depth"] >= 270) & (log["depth"] <= 929)
    vp0 = log["vp0"][kept]
    impedance = vp0 * log["rho"][kept]
    times = 2 * beds["thickness"][0] / beds["vp0"][0] + np.cumsum(0.1524 * (1 / vp0[1:] + 1 / vp0[:-1]))
    assert (2 * beds["thickness"] / beds["vp0"]).sum() == pytest.approx(times[-1], abs=5e-4)

    depth = az.Axis(150, 380, 3, "Depth", "m")  # clear of the log's two ends
    gather = az.model_angle_gathers(beds, 4500, response="primaries", depth=depth, angle=az.Axis(1), azimuth=az.Axis(1))
    square = (np.pi * 25 * (depth.values[:, None] / 2250 - times)) ** 2
    wavelets = (1 - 2 * square) * np.exp(-square)
    reflectivity = np.diff(impedance) / (impedance[1:] + impedance[:-1])
    convolved = wavelets @ reflectivity
    assert np.corrcoef(gather.data.ravel(), convolved)[0, 1] > 0.99


def test_the_programs_take_a_log_and_write_beds_that_give_the_same_gathers(sh, shared):
    (sh / "fractures.csv").write_text("Top (ft);Bottom (ft);strike_compass;aniso (%)\n1312,336;2296,588;60;8\n")
    log = shared / "public" / "P-135_out.LAS"
    for program in ("sfazmodel background=4600 nazimuth=4 dangle=10", "sfazcmp nx=3 dx=200 nt=100"):
        done = sh(f"{program} < {log} response=fullwave fractures=fractures.csv block=10 beds=beds.rsf > log.rsf")
        assert "Backus" in done.stderr
        assert "casing" in done.stderr
        assert not sh(f"{program} < beds.rsf response=fullwave > again.rsf").stderr
        first = az.read(sh / "log.rsf").data
        np.testing.assert_allclose(az.read(sh / "again.rsf").data, first, atol=1e-3 * np.abs(first).max())
    beds = az.read(sh / "beds.rsf")
    inside = (beds["depth"] > 401) & (beds["depth"] < 701)
    np.testing.assert_allclose(beds["strike"], np.where(inside, 30, np.nan))
    sh.refuses(f"sfazcmp < {log} > out.rsf", "is a log", "response=")
    sh.refuses("sfazcmp < beds.rsf response=fullwave block=5 > out.rsf", "are for a log")
    sh.refuses(f"sfazcmp < {log} response=fullwave shearcurve=DTX > out.rsf", "no DTX curve")


@pytest.mark.parametrize("name", ["rho (g/cc)", "Density [kg/m3]", "RHOB", "rho g/cm3", "density_kg_m3", "ρ (g/cm³)"])
def test_density_goes_by_its_usual_names(tmp_path, name):
    (tmp_path / "beds.csv").write_text(f"thickness,vp0,{name}\n100,2000,2.2\n", encoding="utf-8")
    assert az.read(tmp_path / "beds.csv")["rho"] == 2.2
