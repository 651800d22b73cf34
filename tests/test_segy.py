import azaniso as az
import numpy as np
import pytest
import segyio
import truth

TIME = az.Axis(50, 0.0, 0.002, "Time", "s")


def make_segy(path, headers, endian="big", feet=False, samples=None):
    """With segyio alone; `headers` maps byte numbers to values."""
    count = max(np.size(values) for values in headers.values())
    samples = np.arange(count * 50, dtype="f4").reshape(count, 50) + 1 if samples is None else samples
    spec = segyio.spec()
    spec.format = 1  # IBM floats
    spec.samples = 2.0 * np.arange(samples.shape[1])
    spec.tracecount = count
    spec.endian = endian
    with segyio.create(path, spec) as file:
        file.bin.update(mfeet=2 if feet else 1)
        for k in range(count):
            file.header[k] = {byte: int(np.broadcast_to(values, count)[k]) for byte, values in headers.items()}
            file.trace[k] = samples[k].copy()
    return path


@pytest.mark.parametrize(
    ("name", "shape", "start", "step", "first", "last"),
    [
        ("cdp700.su", (24, 1100), 0, 0.002, {"sx": 371548, "gy": 5697021, "x": 1423, "bin": 700}, {"sy": 5697009}),
        ("gom_cdp_nmo.su", (92, 1751), 0, 0.004, {"sx": 437.5, "gx": 370}, {"sx": 8400, "gx": -7592.5, "bin": 1010}),
        (
            "f3.sgy",
            (414, 75),
            0.004,
            0.004,
            {"cdpx": 620197.2, "cdpy": 6074232.9, "inline": 111},
            {"crossline": 892, "offset": 0},
        ),
        ("f3-lsb.sgy", (414, 75), 0.004, 0.004, {"cdpx": 620197.2, "cdpy": 6074232.9}, {"inline": 133}),
        ("small-ps.sgy", (24, 10), 0, 0.004, {"offset": 1}, {"offset": 2, "inline": 4, "bin": 12}),
        ("delay-scalar.sgy", (1, 251), 1.0, 0.004, {"cdpx": 467093.36, "cdpy": 6557701.67}, {}),
    ],
)
def test_public_files_open_with_their_coordinates_and_start_time(
    shared, tmp_path, name, shape, start, step, first, last
):
    traces, geometry = az.read_segy(shared / "public" / name)
    az.write(tmp_path / "g.rsf", geometry)
    geometry = az.read(tmp_path / "g.rsf")
    assert traces.data.shape == shape
    assert (traces.axes[0].o, traces.axes[0].d) == (start, step)
    for row, expected in ((0, first), (-1, last)):
        assert {key: geometry[key][row] for key in expected} == pytest.approx(expected, abs=0.002)


def test_cubes_and_both_byte_orders(shared):
    big, little = (az.read_segy(shared / "public" / name, cube=True)[0] for name in ("f3.sgy", "f3-lsb.sgy"))
    assert np.array_equal(big.data, segyio.tools.cube(shared / "public/f3.sgy"))
    assert np.array_equal(big.data, little.data)
    assert big.axes[1:] == (az.Axis(18, 875, 1, "Crossline"), az.Axis(23, 111, 1, "Inline"))
    assert az.read_segy(shared / "public/small-ps.sgy", cube=True)[0].data.shape == (4, 3, 2, 10)


def test_little_endian_su(tmp_path):
    record = np.zeros(
        3,
        {
            "names": ["offset", "ns", "dt", "data"],
            "formats": ["<i4", "<u2", "<u2", ("<f4", 257)],
            "offsets": [36, 114, 116, 240],
        },
    )
    record["offset"] = [10, 20, 30]
    record["ns"] = 257  # reads the same in both byte orders
    record["dt"] = 4000
    record["data"] = 1.5
    record.tofile(tmp_path / "a")
    traces, geometry = az.read_segy(tmp_path / "a")
    assert traces.axes[0].d == 0.004
    assert (traces.data == 1.5).all()
    assert geometry["offset"].tolist() == [10, 20, 30]


@pytest.mark.parametrize(
    ("name", "size"), [("f3.sgy", 100000), ("f3-lsb.sgy", 3700), ("f3.sgy", 2000), ("cdp700.su", 50000)]
)
def test_a_cut_file_is_named_as_cut(shared, sh, name, size):
    (sh / "cut").write_bytes((shared / "public" / name).read_bytes()[:size])
    sh.refuses("sfazsegy file=cut geometry=g.rsf >t.rsf", "is cut")
    assert not (sh / "g.rsf").exists()


def test_a_tfile_gives_the_same_geometry(shared, sh):
    az.write(sh / "t.rsf", az.Volume(np.ones((36, 50)), (TIME, az.Axis(36))))
    sh(f"<t.rsf sfazsegy tfile={shared}/madagascar/f3-tfile.rsf geometry=g.rsf >same.rsf")
    direct = az.read_segy(shared / "public/f3.sgy")[1]
    for name in ("cdpx", "cdpy", "inline", "crossline", "bin"):
        np.testing.assert_allclose(az.read(sh / "g.rsf")[name], direct[name][:36], atol=0.002, rtol=0)


@pytest.mark.parametrize("endian", ["big", "little"])
def test_scalars_feet_moved_bytes_delays_and_dead_traces(tmp_path, endian):
    headers = {
        71: [0, 10, -100],  # coordinate scalar
        73: [500, 50, 50000],  # source x
        81: [900, 100, 110000],  # receiver x
        9: [7, 7, 8],  # inline, away from its standard byte
        13: 3,  # crossline, likewise
        109: [0, 4, 0],  # delay in ms
        29: [1, 1, 2],  # the last trace is dead
    }
    traces, geometry = az.read_segy(
        make_segy(tmp_path / "a", headers, endian, feet=True), header_bytes={"inline": 9, "crossline": "13:i4"}
    )
    assert geometry.unit == "ft"
    assert geometry["x"].tolist() == [400, 500, 600]
    assert geometry["bin"].tolist() == [1, 1, 2]
    assert traces.data[:, :3].tolist() == [[1, 2, 3], [0, 0, 51], [0, 0, 0]]


def test_a_text_table_supplies_the_geometry(sh):
    make_segy(sh / "a.sgy", {1: [1, 2]})
    (sh / "g.txt").write_text("SX (km);SY (km);GX (km);GY (km)\n0,1;0;0,4;0,4\n0,2;0,1;0,3;0,3\n")
    sh("sfazsegy file=a.sgy table=g.txt geometry=g.rsf >t.rsf")
    np.testing.assert_allclose(
        [az.read(sh / "g.rsf")[name] for name in ("x", "y", "bin")], [[300, 100], [400, 200], [1, 1]]
    )


@pytest.mark.parametrize(("rotation", "jitter"), [(0, 0), (27, 1.5), (-61, 0)])
def test_blank_bins_are_found_from_the_coordinates(tmp_path, rotation, jitter):
    survey = az.land_survey(
        (900, 900),
        50,
        240,
        600,
        source_interval=60,
        source_line_spacing=200,
        rotation=rotation,
        origin=(5e5, 6e6),
        jitter=jitter,
    )
    station_bytes = {"sx": 73, "sy": 77, "gx": 81, "gy": 85}
    centimetres = {byte: np.rint(100 * survey[name]) for name, byte in station_bytes.items()}
    path = make_segy(tmp_path / "a", {71: -100} | centimetres)
    with pytest.warns(az.AzanisoWarning, match="from the coordinates"):
        found = az.read_segy(path)[1]
    assert len(set(zip(found["bin"], survey["bin"], strict=True))) == len(set(survey["bin"])) == len(set(found["bin"]))


def test_traces_go_out_and_back_with_their_centimetres(sh):
    sh(
        "sfazsurvey size=300,300 interval=50 lines=150 maxoffset=200 origin=612345.67,6543210.12 rotation=10 unit=m >g.rsf"
    )
    (sh / "l.csv").write_text("thickness,vp0\n300,2000\n")
    sh("<l.csv sfazcmp geometry=g.rsf | tee t.rsf | sfazsegywrite geometry=g.rsf file=a.sgy")
    traces, geometry = az.read_segy(sh / "a.sgy")
    assert np.array_equal(traces.data, az.read(sh / "t.rsf").data)
    for name in ("sx", "gy", "cdpy", "inline"):
        np.testing.assert_allclose(geometry[name], az.read(sh / "g.rsf")[name], atol=0.0051, rtol=0)


def test_a_volume_keeps_its_axes_and_other_readers_see_them(tmp_path):
    axes = (az.Axis(5, 0.1, 0.005, "Depth", "km"), az.Axis(3, 10, 2, "Crossline"), az.Axis(2, 7, 1, "Inline"))
    volume = az.Volume(np.arange(30, dtype="f4").reshape(2, 3, 5), axes)
    az.write_segy(tmp_path / "a.sgy", volume)
    back = az.read_segy(tmp_path / "a.sgy")[0]
    assert back.axes == axes
    assert np.array_equal(back.data, volume.data)
    with segyio.open(tmp_path / "a.sgy") as file:
        assert list(file.xlines) == [10, 12, 14]
        assert list(file.ilines) == [7, 8]
        assert list(file.samples) == [100, 105, 110, 115, 120]
    (tmp_path / "a.sgy").write_bytes((tmp_path / "a.sgy").read_bytes()[:-260])
    with pytest.raises(az.AzanisoError, match="is cut"):
        az.read_segy(tmp_path / "a.sgy")


@pytest.mark.parametrize("spiral", [False, True])
def test_angle_gathers_in_segy_reach_the_picker(sh, spiral):
    angle, azimuth = (
        grid.ravel() for grid in np.meshgrid(np.arange(0, 41.0, 2), np.arange(0, 180.0, 20), indexing="ij")
    )
    if spiral:
        angle, azimuth = (az.spiral_geometry(189)[name].round(1) for name in ("angle", "azimuth"))
    depths = truth.image_depths(az.preset("table1"), az.preset("table1-background"), angle, azimuth)[:1]
    gather = truth.gather_of(depths, az.Axis(700, 0, 0.002), axes=[az.Axis(189)]).data
    headers = {37: np.tile(np.rint(10 * angle), 2), 233: np.tile(np.rint(10 * azimuth), 2), 21: np.repeat([5, 6], 189)}
    make_segy(sh / "a.sgy", headers, samples=np.tile(gather, (2, 1)))
    sh("sfazsegy file=a.sgy depth=y angle=37 azimuth=233 anglescale=0.1 geometry=g.rsf >t.rsf")
    sh(f"<t.rsf sfazpick {'geometry=g.rsf' if spiral else ''} >p.rsf")
    found = az.read(sh / "p.rsf")["depth"][1, 0]
    np.testing.assert_allclose(found if spiral else found.T.ravel(), 1000 * depths[0], atol=0.2)
