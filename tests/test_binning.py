import azaniso as az
import numpy as np

SURVEY = az.land_survey((800, 600), 50, 200, 700, rotation=20, unit="m")
COUNT = SURVEY.shape[0]
# Each trace holds its own number, so that it can be followed.
TRACES = az.Volume(np.repeat(np.arange(1.0, COUNT + 1), 4).reshape(-1, 4), (az.Axis(4, 0, 0.004), az.Axis(COUNT)))


def binned(**options):
    traces, geometry = az.bin_traces(TRACES, SURVEY, **options)
    source = traces.data[:, 0].astype(int) - 1
    assert np.array_equal(geometry["sx"], SURVEY["sx"][source])
    assert np.array_equal(geometry["y"], SURVEY["y"][source])
    return source, geometry


def test_midpoints_of_the_survey_lie_at_the_centres_of_its_bins():
    np.testing.assert_allclose((SURVEY["sx"] + SURVEY["gx"]) / 2, SURVEY["cdpx"], atol=1e-6)
    assert SURVEY["offset"].max() <= 700


def test_cmp_order_and_fold():
    source, geometry = binned()
    assert sorted(source) == list(range(COUNT))
    by_bin_then_offset = geometry["bin"] * 1000 + geometry["offset"]
    assert (np.diff(by_bin_then_offset) >= -1e-9).all()
    fold = az.fold_map(geometry)
    assert fold["fold"].sum() == COUNT
    assert az.offset_rose(geometry).data.sum() == COUNT
    assert np.isfinite(fold["cdpx"]).all()
    _, crosslines, inlines = fold.axes
    at = (round(geometry["inline"][500] - inlines.o), round(geometry["crossline"][500] - crosslines.o), 0)
    assert fold["fold"][at] == np.count_nonzero(geometry["bin"] == geometry["bin"][500])


def test_a_supergather_holds_the_traces_of_its_neighbours():
    source, geometry = binned(supergather=(3, 5), step=(3,))
    for name, reach in (("crossline", 1), ("inline", 2)):
        assert np.abs(geometry[name] - SURVEY[name][source]).max() == reach
        assert set(np.diff(np.unique(geometry[name]))) == {3}
    middle = len(source) // 2
    on_near_crossline = np.abs(SURVEY["crossline"] - geometry["crossline"][middle]) <= 1
    on_near_inline = np.abs(SURVEY["inline"] - geometry["inline"][middle]) <= 2
    members = source[geometry["bin"] == geometry["bin"][middle]]
    assert sorted(members) == np.flatnonzero(on_near_crossline & on_near_inline).tolist()


def spread_of_fold(geometry):
    """The difference in traces between the fullest sector and the emptiest."""
    return np.ptp(np.bincount(geometry["sector"].astype(int))[1:])


def test_sectors_of_equal_width_and_of_equal_fold():
    geometry = binned(mode="sector", sectors=6)[1]
    azimuth = np.degrees(np.arctan2(geometry["y"], geometry["x"]))
    assert np.abs((azimuth - 30 * (geometry["sector"] - 1) + 90) % 180 - 90).max() <= 15
    equal = binned(mode="sector", equal_fold=True)[1]
    assert spread_of_fold(equal) < 0.02 * COUNT
    assert spread_of_fold(geometry) > 0.02 * COUNT
    assert az.stack_gathers(TRACES, geometry=equal).axes[-1] == az.Axis(6, 1, 1, "Sector")


def test_tiles_of_twice_the_line_spacing_are_single_fold():
    survey = az.land_survey((800, 600), 50, 200, 700)
    cube, geometry = az.bin_traces(TRACES, survey, mode="ovt", tile=(400, 400), regular=True)
    assert len(set(zip(geometry["bin"], geometry["tile"], strict=True))) == COUNT
    assert [axis.label for axis in cube.axes[1:]] == ["x", "y", "Crossline", "Inline"]
    *_, across, along = np.argwhere(cube.data[..., 0] == 100)[0]
    assert abs(cube.axes[1].values[along] - survey["x"][99]) <= 200
    assert abs(cube.axes[2].values[across] - survey["y"][99]) <= 200


def test_the_program_sorts_a_pipe(sh):
    az.write(sh / "t.rsf", TRACES)
    az.write(sh / "g.csv", SURVEY.select("sx", "sy", "gx", "gy"))
    sh("cat t.rsf | sfazbin geometry=g.csv binsize=25 rotation=20 geometryout=g.rsf fold=f.rsf rose=r.rsf >s.rsf")
    assert np.array_equal(az.read(sh / "f.rsf")["fold"], az.fold_map(SURVEY)["fold"])
    np.testing.assert_allclose(
        az.read(sh / "g.rsf")["gx"], SURVEY["gx"][az.read(sh / "s.rsf").data[:, 0].astype(int) - 1], atol=1e-4
    )
    sh.refuses("<t.rsf sfazbin geometry=g.csv mode=ovt geometryout=g.rsf >s.rsf", "tile=")
