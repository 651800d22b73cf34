"""Backgrounds of every form, placed under the gathers."""

import tracemalloc

import azaniso as az
import numpy as np
import pytest
import segyio
import truth
from azaniso.medium.background import layers_at, under_survey
from azaniso.survey.places import Places

DEPTH = az.Axis(41, 0, 50.0, "Depth", "m")
X = az.Axis(5, 1000, 500.0, "X", "m")
Y = az.Axis(4, -600, 400.0, "Y", "m")
GATHERS = (az.Axis(3, 1.1, 0.7, "X", "km"), az.Axis(2, -0.5, 0.9, "Y", "km"))


def velocity(z, x=0.0, y=0.0):
    return 2000 + 0.6 * z + 0.05 * x - 0.03 * y


def cube(depth=DEPTH, x=X, y=Y):
    return az.Volume(velocity(depth.values, x.values[:, None], y.values[:, None, None]), (depth, x, y))


def time_to(layers, depth):
    """The two-way time at each location."""
    tops = np.cumsum(layers.thickness, axis=1) - layers.thickness
    heights = np.diff(np.minimum(tops, depth), axis=1, append=depth)
    return (2 * heights / layers.vp0).sum(axis=1)


def exact_time(depth, x=0.0, y=0.0):
    return 2 / 0.6 * np.log(velocity(depth, x, y) / velocity(0, x, y))


def reversed_axis(axis):
    return az.Axis(axis.n, axis.last, -axis.d, axis.label, axis.unit)


def in_feet(axis):
    return az.Axis(axis.n, axis.o / 0.3048, axis.d / 0.3048, axis.label, "ft")


def as_rows(volume):
    y, x, z = np.meshgrid(*(axis.values for axis in volume.axes[::-1]), indexing="ij")
    return az.Table({"x": x.ravel(), "y": y.ravel(), "depth": z.ravel(), "vp0": volume.data.ravel()}, unit="m")


CUBE = cube()
FORMS = {
    "volume": CUBE,
    "gridded model": az.Table({"vp0": CUBE.data, "delta": 0.0, "azimuth": 0.0}, CUBE.axes, "m"),
    "rows": as_rows(CUBE),
    "y before x": az.Volume(CUBE.data.swapaxes(0, 1), (DEPTH, Y, X)),
    "depth last": az.Volume(CUBE.data.transpose(2, 0, 1), (X, Y, DEPTH)),
    "table, depth last": az.Table({"vp0": CUBE.data.transpose(2, 0, 1)}, (X, Y, DEPTH), "m"),
    "reversed": cube(*map(reversed_axis, CUBE.axes)),
    "feet": az.Volume(CUBE.data / 0.3048, tuple(map(in_feet, CUBE.axes))),
    "km/s on metres": az.Volume(CUBE.data / 1000, CUBE.axes, {"unit": "km/s"}),
    "unit in the label": az.Volume(CUBE.data / 0.3048, CUBE.axes, {"label": "Velocity (ft/s)"}),
    "slowness": az.Volume(1 / CUBE.data, CUBE.axes, {"label": "Slowness"}),
    "sonic": az.Volume(304800 / CUBE.data, CUBE.axes, {"unit": "us/ft"}),
    "unlabelled": az.Volume(CUBE.data, [az.Axis(a.n, a.o, a.d, unit="m") for a in CUBE.axes]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_gather_takes_the_gradient_under_it(form):
    x, y = (1000 * grid.ravel() for grid in np.meshgrid(*(axis.values for axis in GATHERS)))
    layers = layers_at(FORMS[form], "background=", GATHERS, "km", 1.9)
    for depth in (130, 1000, 1900):  # half a sample of bias would be 0.5%
        np.testing.assert_allclose(time_to(layers, depth / 1000), exact_time(depth, x, y), rtol=2e-5)


def test_a_step_lies_half_way_between_its_nodes_and_equal_nodes_are_one_layer():
    steps = az.Volume(np.where(DEPTH.values < 620, 2000, np.where(DEPTH.values < 1220, 2500, 3000)), (DEPTH,))
    layers = layers_at(steps, "background=", (), "m")
    np.testing.assert_allclose([layers.thickness[0], layers.vp0[0]], [[625, 600, 775], [2000, 2500, 3000]])


def test_the_ends_of_a_model_hold_beyond_it_and_that_is_said():
    short = az.Axis(11, 500, 50.0, "Depth", "m")
    with pytest.warns(az.AzanisoWarning, match="begins at depth 500"), pytest.warns(match="ends at depth 1000"):
        layers = layers_at(az.Volume(velocity(short.values), (short,)), "background=", (), "m", 1500)
    expected = 1000 / velocity(500) + exact_time(1000) - exact_time(500) + 1000 / velocity(1000)
    assert time_to(layers, 1500) == pytest.approx(expected, rel=2e-5)
    high = az.Axis(41, -310, 50.0, "Depth", "m")
    with pytest.warns(az.AzanisoWarning, match="what lies above is left out"):
        layers = layers_at(az.Volume(velocity(high.values), (high,)), "background=", (), "m", 1500)
    assert time_to(layers, 1500) == pytest.approx(exact_time(1500), rel=2e-5)


def test_gathers_outside_the_model_are_named_and_take_its_edge():
    line = (az.Axis(4, 2500, 500.0, "X", "m"), az.Axis(1, 200, 1.0, "Y", "m"))
    with pytest.warns(az.AzanisoWarning, match="2 of 4 gathers lie outside .* X 3500, Y 200 and the last at X 4000"):
        layers = layers_at(CUBE, "background=", line, "m")
    np.testing.assert_allclose(time_to(layers, 1000), exact_time(1000, np.minimum(line[0].values, 3000), 200), 2e-5)


def test_listed_picks_find_the_model_by_their_coordinates():
    x = np.array([1200, 2900, 1700.0])
    y = np.array([0, 500, -400.0])
    flat = truth.picks_of(np.full((3, 1, 6, 11), 1000.0), az.Axis(11, 0, 4, "Angle"), az.Axis(6, 0, 30, "Azimuth"))
    picks = flat.assign(x=x[:, None, None, None], y=y[:, None, None, None])
    np.testing.assert_allclose(az.fit_effective(picks, CUBE)["t0"].ravel(), exact_time(1000, x, y), rtol=2e-5)


def test_a_layer_table_on_another_grid_is_interpolated():
    table = az.Table({"thickness": [[500, 100], [700, 100]], "vp0": [[2000, 3000], [2400, 3000]], "x": [[0], [1000]]})
    rows = az.Table({name: table[name].ravel() for name in table}, unit="m")
    layers = layers_at(rows, "background=", (az.Axis(3, 250, 250.0, "X", "m"),), "m")
    np.testing.assert_allclose([layers.thickness[:, 0], layers.vp0[:, 0]], [[550, 600, 650], [2100, 2200, 2300]])


NUMBERED = (DEPTH, az.Axis(5, 1, 1, "Crossline"), az.Axis(4, 1, 1, "Inline"))
REFUSED = {
    "is time": az.Volume(CUBE.data, (az.Axis(41, 0, 0.05, "Time", "s"), X, Y)),
    "must be an interval velocity": az.Volume(CUBE.data, CUBE.axes, {"label": "RMS velocity"}),
    "must be a velocity": az.Volume(CUBE.data, CUBE.axes, {"unit": "g/cc"}),
    "cannot be in the same unit": az.Volume(CUBE.data / 1000, CUBE.axes),
    "cannot be placed": az.Volume(CUBE.data, NUMBERED),
    "all gathers lie outside": cube(x=az.Axis(5, 20_000, 500.0, "X", "m")),
    "depth 0 of background= at X 1000, Y -600 is impossible": az.Volume(CUBE.data * (DEPTH.values > 0), CUBE.axes),
    "not gathers": az.Volume(CUBE.data, (DEPTH, az.Axis(5, label="Angle"), az.Axis(4, label="Azimuth"))),
    "sfazsegy cube=y": az.Volume(CUBE.data.reshape(20, -1)[:6], (DEPTH, az.Axis(6, label="Trace"))),
    "positive velocity": -2000.0,
    "must be a Table, a Volume or a number": "velocity.rsf",
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_cannot_be_a_background_is_refused(words):
    with pytest.raises(az.AzanisoError, match=words):
        layers_at(REFUSED[words], "background=", GATHERS, "km", 1.9)


def test_tilt_and_lateral_change_are_reported_only_where_they_matter(recwarn):
    for harmless in ({"tilt": 40.0}, {"tilt": 2.0, "eps": 0.2}):
        layers_at(az.Table({"vp0": CUBE.data, **harmless}, CUBE.axes), "background=", GATHERS, "km", 1.9)
    assert not recwarn
    with pytest.warns(az.AzanisoWarning, match="6 of 6 gathers lie where the tilt"):
        layers_at(az.Table({"vp0": CUBE.data, "tilt": 20, "eps": 0.2}, CUBE.axes), "background=", GATHERS, "km", 1.9)
    salt = az.Volume(np.where((X.values[:, None] == 3000) & (DEPTH.values > 900), 4500, CUBE.data), CUBE.axes)
    layers_at(salt, "background=", GATHERS, "km", 0.8)
    assert not recwarn
    with pytest.warns(az.AzanisoWarning, match="2 of 6 gathers lie where background= changes"):
        layers_at(salt, "background=", GATHERS, "km", 1.9)


def write_flat_gathers(path, places):
    """An event at 1000 m, on as few traces as give an ellipse."""
    axes = (az.Axis(11, 0, 4, "Angle", "deg"), az.Axis(6, 0, 30, "Azimuth", "deg"), *places)
    depths = np.full((1, *(axis.n for axis in axes[::-1])), 1000.0)
    az.write(path, truth.gather_of(depths, az.Axis(60, 850, 5.0, "Depth", "m"), wavelength=60, axes=axes))


def write_segy_cube(path, step, interval, by_cdp=False):
    """As another program would: crossline after crossline, in IBM floats, with y falling as the inline rises."""
    places = [(inline, crossline) for crossline in range(200, 281, 20) for inline in range(100, 131, 10)]
    places = [place for place in places if place[0] == 100 or not by_cdp]
    spec = segyio.spec()
    spec.format = 1
    spec.samples = np.arange(21)
    spec.tracecount = len(places)
    with segyio.create(path, spec) as file:
        file.bin.update({segyio.BinField.MeasurementSystem: 1, segyio.BinField.Interval: interval})
        for trace, (inline, crossline) in enumerate(places):
            x = 25 * crossline
            y = 4000 - 25 * inline
            file.header[trace] = {181: x, 185: y, **({21: crossline} if by_cdp else {189: inline, 193: crossline})}
            file.trace[trace] = velocity(step * np.arange(21), x, y).astype(np.float32)


CROSSLINES = az.Axis(3, 213, 7, "Xline")
INLINES = az.Axis(2, 104, 11, "Inline")
MAP = (az.Axis(3, 25 * 213, 25 * 7, "X", "m"), az.Axis(2, 4000 - 25 * 104, -25 * 11, "Y", "m"))


@pytest.mark.parametrize(
    ("places", "by_cdp", "step", "options"),
    [
        ((CROSSLINES, INLINES), False, 60, "cube=y"),
        ((az.Axis(3, 213, 7, "CDP"),), True, 60, "cube=y"),
        (MAP, False, 100, "xy=y dz=100"),
    ],
)
def test_a_velocity_from_seg_y_serves_the_programs(sh, places, by_cdp, step, options):
    write_segy_cube(sh / "v.sgy", step, step if "dz" in options else 1000 * step, by_cdp)
    write_flat_gathers(sh / "g.rsf", places)
    sh(f"sfazsegy file=v.sgy depth=y {options} >v.rsf")
    done = sh("<g.rsf sfazpick depths=1000 | sfazeffective background=v.rsf >e.rsf")
    expected = exact_time(1000, MAP[0].values, 1500 if by_cdp else MAP[1].values[:, None])
    np.testing.assert_allclose(az.read(sh / "e.rsf")["t0"][..., 0], expected, rtol=1e-4)
    assert "background" not in done.stderr


def test_seg_y_that_cannot_be_a_background_says_why(sh):
    write_segy_cube(sh / "v.sgy", 100, 100)
    write_flat_gathers(sh / "g.rsf", MAP)
    assert "if it means 100, give dz=" in sh("sfazsegy file=v.sgy depth=y xy=y >thin.rsf").stderr
    sh("sfazsegy file=v.sgy cube=y >time.rsf; sfazsegy file=v.sgy depth=y dz=100 cube=y >lines.rsf")
    for name, words in (("thin", "same unit"), ("time", "is time"), ("lines", "xy=y")):
        sh.refuses(f"<g.rsf sfazflatten background={name}.rsf model=2500 >f.rsf", words)


def test_the_shared_velocity_is_its_five_layers(shared):
    layers = layers_at(az.read(shared / "bedded/velocity.rsf"), "background=", (), "km")
    np.testing.assert_allclose(layers.vp0[0], [2.5, 2.9, 3.3, 3.7, 4.1])
    # Each step lies between the node at the base in truth.csv and the next.
    np.testing.assert_allclose(np.cumsum(layers.thickness[0])[:4], np.array([0.6, 1.05, 1.45, 1.85]) + 0.0025)


def test_a_block_reads_only_the_columns_under_it(tmp_path):
    large = cube(az.Axis(200, 0, 10.0, "Depth", "m"), az.Axis(200, 0, 25.0, "X", "m"), az.Axis(200, 0, 25.0, "Y", "m"))
    az.write(tmp_path / "v.rsf", large)
    tracemalloc.start()
    with az.open_file(tmp_path / "v.rsf") as file:
        block = under_survey(file, "background=", Places(large.axes[1:])).for_span(range(20100, 20110))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    layers = layers_at(block, "background=", block.table.axes[1:], "m")
    np.testing.assert_allclose(time_to(layers, 1000), exact_time(1000, 25 * np.arange(100, 110), 2500), rtol=2e-5)
    assert peak < (tmp_path / "v.rsf").stat().st_size / 4


@pytest.mark.parametrize("header", [{"label": "RMS velocity"}, {"unit": "s"}])
def test_a_stale_header_does_not_stop_a_flow_that_grids_a_velocity(header):
    velocity = az.Volume(np.array([2000.0, 2500.0]), (az.Axis(2, 0, 1000, "Depth", "m"),), header)
    with pytest.warns(az.AzanisoWarning, match="It was taken as one"):
        assert az.gridded_model(vp0=velocity)["vp0"].tolist() == [2000, 2500]
