"""Each step in time gives from file to file, in many blocks, what it gives in memory in one."""

import azaniso as az
import numpy as np
import pytest
from azaniso.execution import blocks
from azaniso.survey import arrangement

pytestmark = pytest.mark.filterwarnings("ignore::azaniso.AzanisoWarning")

EARTH = az.Table({"thickness": [0.5, 0.4], "vp0": [2, 2.5], "delta1": 0.1, "eps1": 0.1, "azimuth": 30}, unit="km")
TIMES = [0.5, 0.82]
BINS = [1, 2, 4, 5, 6]  # bin 3 is empty
FOLD = 40
TRIALS = {"velocity": az.Axis(12, 1.8, 0.06), "eta": az.Axis(3, 0, 0.05)}


@pytest.fixture(scope="module")
def geometry():
    x, y = np.random.default_rng(0).uniform(-0.7, 0.7, (2, FOLD * len(BINS)))
    return az.Table({"x": x, "y": y, "bin": np.repeat(BINS, FOLD)}, unit="km")


@pytest.fixture(scope="module")
def traces(geometry):
    return az.model_cmp_gathers(EARTH, geometry=geometry, time=az.Axis(300, 0, 0.004), noise=0.05)


@pytest.fixture
def small_blocks(monkeypatch):
    """A function after which a block holds one gather, or a few traces."""

    def shrink():
        monkeypatch.setattr(blocks, "thread_count", lambda: 1)
        monkeypatch.setattr(blocks, "_BLOCK_LOCATIONS", 1)
        monkeypatch.setattr(arrangement, "_SAMPLES_AT_ONCE", 7 * 300)

    return shrink


@pytest.fixture
def through_files(tmp_path, small_blocks):
    """A function that runs a step from `open_file` to `create_file`, and reads its result back."""

    def run(step, content, *arguments, **options):
        small_blocks()
        az.write(tmp_path / "in.rsf", content)
        with az.open_file(tmp_path / "in.rsf") as source, az.create_file(tmp_path / "out.rsf") as output:
            step(source, *arguments, output=output, **options)
        return az.read(tmp_path / "out.rsf")

    return run


def assert_same_volume(found, expected):
    assert found.axes == expected.axes
    np.testing.assert_array_equal(found.data, expected.data)


def assert_same_table(found, expected):
    """To the precision of a file."""
    assert found.axes == expected.axes
    assert list(found) == list(expected)
    for name in expected:
        np.testing.assert_allclose(found[name], expected[name], rtol=1e-5, atol=1e-7, err_msg=name)


def test_scan(traces, geometry, through_files):
    expected = az.semblance_scan(traces, geometry=geometry, **TRIALS)
    found = through_files(az.semblance_scan, traces, geometry=geometry, **TRIALS)
    assert_same_volume(found, expected)
    assert found.header == expected.header


@pytest.mark.parametrize("options", [{}, {"times": TIMES, "layered": True}])
def test_picks(traces, geometry, through_files, options):
    semblance = az.semblance_scan(traces, geometry=geometry, **TRIALS)
    expected = az.pick_velocities(semblance, **options)
    assert_same_table(through_files(az.pick_velocities, semblance, **options), expected)


@pytest.mark.parametrize("interval", [False, True])
def test_ellipses_and_their_slownesses(traces, geometry, through_files, tmp_path, interval):
    options = {"geometry": geometry, "times": TIMES, "velocity": 2.1, "interval": interval}
    with az.create_file(tmp_path / "whole.rsf") as slownesses:
        expected = az.fit_vvaz(traces, nmo3_output=slownesses, **options)
    with az.create_file(tmp_path / "blocks.rsf") as slownesses:
        found = through_files(az.fit_vvaz, traces, nmo3_output=slownesses, **options)
    names = ("t0", "vslow", "vfast", "azimuth", "aniso_std", "reliability")
    assert_same_table(found.select(*names), expected.select(*names))
    np.testing.assert_allclose(az.read(tmp_path / "blocks.rsf").data, az.read(tmp_path / "whole.rsf").data, rtol=1e-5)


def test_nmo_and_its_stack(traces, geometry, through_files, tmp_path):
    velocity = az.Table({"bin": [1, 6], "t0": 0.5, "vnmo": [2.0, 2.2]})
    flat = az.nmo_correct(traces, velocity, geometry=geometry)
    stack = az.stack_gathers(flat, geometry=geometry)
    with az.create_file(tmp_path / "stack.rsf") as stack_output:
        found = through_files(az.nmo_correct, traces, velocity, geometry=geometry, stack_output=stack_output)
    assert_same_volume(found, flat)
    assert_same_volume(az.read(tmp_path / "stack.rsf"), stack)
    assert_same_volume(through_files(az.stack_gathers, flat, geometry=geometry), stack)


@pytest.mark.parametrize("options", [{"supergather": (3,)}, {"mode": "sector", "regular": True, "offset_step": 0.1}])
def test_binning(traces, geometry, through_files, tmp_path, options):
    expected, sorted_geometry = az.bin_traces(traces, geometry, **options)
    with az.create_file(tmp_path / "geometry.rsf") as geometry_output:
        found = through_files(az.bin_traces, traces, geometry, geometry_output=geometry_output, **options)
    assert found.axes == expected.axes
    np.testing.assert_allclose(found.data, expected.data, atol=1e-6)  # the traces of a cell are added in parts
    assert_same_table(az.read(tmp_path / "geometry.rsf"), sorted_geometry)


def test_segy_out_and_back(traces, geometry, small_blocks, tmp_path):
    az.write_segy(tmp_path / "whole.sgy", traces, geometry)
    expected, expected_geometry = az.read_segy(tmp_path / "whole.sgy")
    small_blocks()
    az.write(tmp_path / "traces.rsf", traces)
    with az.open_file(tmp_path / "traces.rsf") as source:
        az.write_segy(tmp_path / "blocks.sgy", source, geometry)
    assert (tmp_path / "blocks.sgy").read_bytes() == (tmp_path / "whole.sgy").read_bytes()
    with az.create_file(tmp_path / "back.rsf") as output:
        nothing, found_geometry = az.read_segy(tmp_path / "blocks.sgy", output=output)
    assert nothing is None
    assert_same_volume(az.read(tmp_path / "back.rsf"), expected)
    assert_same_table(found_geometry, expected_geometry)


def test_a_warning_counts_over_all_blocks(traces, geometry, through_files):
    with pytest.warns(az.AzanisoWarning) as warnings:
        through_files(az.semblance_scan, traces, geometry=geometry, **TRIALS)
    assert [str(each.message) for each in warnings] == ["1 of 6 gathers are empty, and have semblance 0"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("<t.rsf sfazscan geometry=g.rsf dv=-1", "dv=-1.0 must be positive"),
        ("<t.rsf sfazvvaz geometry=g.rsf times=0.5 maxratio=0", "maxratio=0.0 must be positive"),
        ("<t.rsf sfazbin geometry=g.rsf regular=y", "regular=y needs doffset="),
        ("sfazsegy file=a.sgy dz=5", "dz= is for samples in depth; add depth=y"),
        ("sfazsegy file=a.sgy xy=y cube=n", "xy=y puts the traces on regular axes; leave out cube=n"),
    ],
)
def test_a_program_names_its_own_keys(sh, traces, geometry, line, words):
    az.write(sh / "t.rsf", traces)
    az.write(sh / "g.rsf", geometry)
    az.write_segy(sh / "a.sgy", traces, geometry)
    sh.refuses(f"{line} >out.rsf", words)
