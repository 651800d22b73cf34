import azaniso as az
import numpy as np
import pytest
import truth
from azaniso.medium.gridded import checked_parameters
from azaniso.tomography import equations
from azaniso.tomography.observations import Observations
from azaniso.tomography.unknowns import Unknowns, coarse_axis
from test_rays import grid

LAYER = {"vp0": 2500.0, "delta1": 0.1, "delta2": -0.02, "delta3": 0.04, "eps1": 0.2, "eps2": 0.08, "azimuth": 30.0}
ANGLE = az.Axis(9, 0, 5, "Angle", "deg")
AZIMUTH = az.Axis(12, 0, 15, "Azimuth", "deg")


def test_derivatives_match_finite_differences():
    axes, x, y, z = grid(41, 41)
    bump = np.exp(-((x - 200) ** 2 + y**2 + (z - 700) ** 2) / 900**2)
    model = az.Table(
        LAYER
        | {
            "vp0": 2000 + 0.4 * z + 100 * bump,
            "vs0": 900,
            "eps1": 0.2 + 0.1 * bump,
            "azimuth": 30 + x / 100,
            "tilt": 20 * bump,
            "tilt_azimuth": 70,
        },
        axes,
    )
    values = {name: column.reshape(x.shape) for name, column in checked_parameters(model, "it").items()}
    names = ("vp0", "eps1", "eps2", "delta1", "delta2", "delta3", "azimuth")
    unknowns = Unknowns(names, tuple(coarse_axis(axis, 500) for axis in axes), np.ones((7, 3)), 1.0)
    ends = np.random.default_rng(0).uniform(-1500, 1500, (20, 4))
    rays = Observations(
        facets=np.array([[0, 0, 1400, 0.2, -0.1]]),
        facet=np.zeros(20, dtype=int),
        ends=ends,
        times=np.zeros(20),
        aims=np.full((20, 4), np.nan),
        weight=np.ones(20),
        depth=np.ones(20),
        smooth_depth=np.ones(20),
    )
    medium = equations.medium_of(values, axes, bottom=2000, longest_step=40)
    traced = equations.traced(rays, medium, medium)
    matrix = equations.jacobian(traced.rays, values, axes, medium, unknowns).by_unknowns
    survey = az.Table(dict(zip(("sx", "sy", "gx", "gy"), ends.T, strict=True)))
    plane = az.Table(
        {
            "depth": [1400],
            "dip": np.degrees(np.arctan(np.hypot(0.2, 0.1))),
            "dip_azimuth": np.degrees(np.arctan2(-0.1, 0.2)),
        }
    )

    def times_after(update):
        return az.ray_times(az.Table(unknowns.applied(values, update, axes), axes), survey, plane)["t0"][:, 0]

    for k, name in enumerate(names):
        size = 2 if name == "azimuth" else 0.02
        update = np.zeros(unknowns.shape)
        update[..., k] = size * np.random.default_rng(k).uniform(0.5, 1.5, unknowns.shape[:3])
        central_difference = (times_after(update) - times_after(-update)) / 2
        error = matrix @ update.ravel() - central_difference
        assert np.abs(error).max() < 0.02 * np.abs(central_difference).max(), name


def flat_picks(speed, depths=(600, 1200, 1800)):
    """What Kirchhoff migration at one velocity makes of flat reflectors in LAYER, by Christoffel's equation."""
    from scipy.optimize import root

    (layer,) = truth.layers_in(az.Table(LAYER))
    angle, azimuth = np.meshgrid(np.radians(ANGLE.values), np.radians(AZIMUTH.values))

    def ray(p):
        """The half-offset and the one-way time for a unit depth, at (2, ray) horizontal slownesses."""
        px, py = p
        nudge_x = np.array([0, 1e-8, -1e-8, 0, 0])[:, None]
        nudge_y = np.array([0, 0, 0, 1e-8, -1e-8])[:, None]
        q, more_x, less_x, more_y, less_y = truth.vertical_slowness(layer, px + nudge_x, py + nudge_y)
        offset = -np.array([more_x - less_x, more_y - less_y]) / 2e-8
        return offset, q + (p * offset).sum(axis=0)

    direction = np.array([np.cos(azimuth), np.sin(azimuth)]).reshape(2, -1)

    def mismatch(scaled):
        offset, time = ray(scaled.reshape(2, -1) / speed)
        return (offset - direction * speed * time * np.sin(angle).ravel()).ravel()

    guess = 0.8 * direction * np.sin(angle).ravel()
    solution = root(mismatch, guess.ravel(), method="df-sane", tol=1e-7)
    _, time = ray(solution.x.reshape(2, -1) / speed)
    found = np.array(depths)[:, None, None] * (speed * time.reshape(angle.shape) * np.cos(angle))
    axes = (ANGLE, AZIMUTH, az.Axis(len(depths), 1, 1, "Horizon"), az.Axis(2, 0, 500, "X"), az.Axis(2, 0, 500, "Y"))
    return az.Table({"depth": found, "angle": ANGLE.values, "azimuth": AZIMUTH.values[:, None]}, axes)


def test_the_papers_flow_recovers_an_orthorhombic_earth_from_an_isotropic_one():
    picks = flat_picks(2450.0)
    model = az.gridded_model(axes=(az.Axis(21, 0, 100.0),), vp0=2450.0)
    start = az.combine_sectors(az.ray_tomography(picks, model, by_sector=True).model)
    well_covered = np.s_[..., 2:16]
    assert np.abs(start["azimuth"][well_covered] - 30).max() < 3
    wells = az.Table({"x": 0, "y": 0, "depth": np.arange(200, 1801, 200), "owt": np.arange(200, 1801, 200) / 2500})
    found = az.ray_tomography(
        picks,
        model,
        start=start,
        update=("vp0", "azimuth", "eps1", "eps2", "delta1", "delta2", "delta3"),
        checkshots=wells,
        iterations=5,
        coverage=True,
    )
    for name, within in (
        ("vp0", 10),
        ("delta1", 0.02),
        ("delta2", 0.02),
        ("eps1", 0.03),
        ("eps2", 0.03),
        ("azimuth", 1),
    ):
        assert np.abs(found.model[name][well_covered] - LAYER[name]).max() < within, name
    assert np.abs(found.misties["mistie"]).max() < 5e-4
    assert (found.report["predicted"] < found.report["residual"] / 30).all()
    assert found.coverage["delta1_resolved"][well_covered].min() > found.coverage["delta3_resolved"][..., -1].max()
    assert found.coverage["rays"][..., 2].min() > 1200
    assert found.coverage["rays"][..., -1].max() < 450


def test_picks_binned_by_ray_give_the_effective_velocities():
    picks = flat_picks(2450.0, (1200,))
    background = az.Table({"thickness": [1000], "vp0": [2450]})
    true = az.exact_effective(az.Table(LAYER | {"thickness": [1200]}))
    right = az.fit_effective(picks.assign(byray=1), background)
    wrong = az.fit_effective(picks.assign(byray=0), background)
    for name, within in (("v2h", 0.002), ("v2l", 0.002), ("v4bar", 0.012)):
        assert np.abs(right[name] / true[name] - 1).max() < within, name
    assert np.abs(wrong["v2h"] / true["v2h"] - 1).min() > 0.01


def test_without_checkshots_vp0_is_reported_as_doubtful():
    with pytest.warns(az.AzanisoWarning, match="cannot tell vp0 from delta"):
        az.ray_tomography(
            flat_picks(2500.0),
            az.gridded_model(axes=(az.Axis(21, 0, 100.0),), vp0=2500.0),
            update=("vp0", "delta"),
            iterations=0,
        )


def test_sectors_combine_to_the_medium_whose_velocities_they_have(sh):
    layer = {"vp0": 1.0, "delta1": 0.02, "delta2": -0.01, "delta3": 0.015, "eps1": 0.03, "eps2": 0.01, "azimuth": 110.0}
    stiffness = truth.tensor(truth.layers_in(az.Table(layer))[0])
    turn = np.radians([5, 28, 62, 95, 118, 151])

    def speed2(angle):
        directions = [np.sin(angle) * np.cos(turn), np.sin(angle) * np.sin(turn), np.cos(angle) + 0 * turn]
        return truth.largest_eigenvalue(stiffness, np.stack(directions, -1))

    delta = (speed2(0.001) - 1) / 2e-6
    eps = (speed2(np.pi / 2) - 1) / 2
    rows = zip(np.degrees(turn), delta, eps, strict=True)
    (sh / "sectors.csv").write_text("azimuth,delta,eps\n" + "".join(f"{a},{d},{e}\n" for a, d, e in rows))
    sh("sfazcombine <sectors.csv >layer.rsf")
    found = az.read(sh / "layer.rsf")
    assert abs(found["azimuth"].item() - layer["azimuth"]) < 0.05
    for name in ("delta1", "delta2", "delta3", "eps1", "eps2"):
        assert abs(found[name].item() - layer[name]) < 1e-3, name
    sh.refuses("head -3 sectors.csv | sfazcombine >bad.rsf", "three distinct azimuths")


def test_a_strike_decides_only_where_the_sectors_do_not():
    azimuth = np.arange(0, 180, 30.0)
    delta = np.array([[1e-4], [0.08]]) * np.cos(2 * np.radians(azimuth - 10))
    table = az.Table(
        {"layer": np.repeat([1, 2], 6), "azimuth": np.tile(azimuth, 2), "delta": delta.ravel(), "eps": 0.1}
    )
    assert np.abs(az.combine_sectors(table, 50.0)["azimuth"] - [140, 100]).max() < 4


def test_a_line_in_map_coordinates_and_mixed_units_is_flattened_and_tied(sh):
    shot, offset = np.meshgrid(np.arange(500, 504, 0.04), np.arange(-2, 2.01, 0.04), indexing="ij")
    line = az.Table({"sx": shot.ravel(), "gx": (shot + offset).ravel(), "sy": 6200, "gy": 6200}, unit="km")
    az.write(sh / "line.csv", line)
    (sh / "planes.csv").write_text("depth (m),dip,x,y\n600,0,502000,6200000\n1200,10,502000,6200000\n")
    (sh / "well.csv").write_text("x (m),y (m),depth (m),owt (ms)\n502000,6200000,600,240\n502000,6200000,1200,480\n")
    sh(
        "sfazgrid nz=16 dz=100 unit=m vp0=2500 delta=0.05 eps=0.15 >true.rsf; sfazgrid model=true.rsf vp0=2450 delta=0 eps=0 >start.rsf"
    )
    sh("sfazrays <true.rsf geometry=line.csv reflectors=planes.csv noise=0.1 >traces.rsf")
    reports = []
    for model, result in (("start", "second"), ("second", "third")):
        sh(
            f"sfazmigrate <traces.rsf geometry=line.csv model={model}.rsf nz=150 dz=0.01 ox=501.5 dx=0.1 nx=11 angles=g.rsf >i.rsf"
        )
        sh(
            f"sfazpick <g.rsf nevent=2 | tee p.rsf | sfaztomo model={model}.rsf update=vp0,eps,delta checkshots=well.csv report=r.rsf >{result}.rsf"
        )
        reports.append(az.read(sh / "r.rsf")["residual"].item())
    found = az.read(sh / "third.rsf")
    assert reports[1] < reports[0] / 5
    assert np.abs(found["vp0"][..., :12] - 2.5).max() < 0.01
    assert np.abs(found["delta1"][..., :12] - 0.05).max() < 0.02
    sh.refuses("sfaztomo <p.rsf model=second.rsf bysector=y >bad.rsf", "no sectors", "remove bysector=y")
