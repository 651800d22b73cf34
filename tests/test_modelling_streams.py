"""Modelled gathers are the same in memory, in a file that is written in blocks, and from the programs."""

import azaniso as az
import numpy as np
import pytest
from azaniso.execution import blocks

LINE = az.Axis(5, 0, 0.5, "X", "km")
# The last location is the deepest, so a depth axis that suited only the first block would be too short.
THICKNESS = [[0.2 + 0.05 * k, 0.02] for k in range(LINE.n)]
BEDS = az.Table(
    {"thickness": THICKNESS, "vp0": [2, 2.3], "vs0": 1, "rho": 2}, (az.Axis(2, 1, label="Layer"), LINE), "km"
)
VELOCITY = az.Volume(
    np.repeat([1.9, 2.2], 21).reshape(2, 21), (az.Axis(21, 0, 0.05, "Depth", "km"), az.Axis(2, 0, 2, "X", "km"))
)
SMALL_GATHER = {"angle": az.Axis(3, 0, 10), "azimuth": az.Axis(2, 0, 90), "noise": 0.3, "missing": 0.2, "seed": 4}


def assert_same(found, expected):
    assert found.axes == expected.axes
    np.testing.assert_array_equal(found.data, expected.data)


def use_blocks_of_one_location(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    monkeypatch.setattr(blocks, "_BLOCK_LOCATIONS", 1)


@pytest.mark.parametrize("response", ["kinematic", "fullwave"])
def test_angle_gathers_go_from_file_to_file_in_blocks(tmp_path, monkeypatch, response):
    az.write(tmp_path / "velocity.rsf", VELOCITY)
    in_memory = az.model_angle_gathers(BEDS, az.read(tmp_path / "velocity.rsf"), response=response, **SMALL_GATHER)

    use_blocks_of_one_location(monkeypatch)
    with az.open_file(tmp_path / "velocity.rsf") as velocity, az.create_file(tmp_path / "gathers.rsf") as output:
        returned = az.model_angle_gathers(BEDS, velocity, response=response, output=output, **SMALL_GATHER)
    assert returned is None
    assert_same(az.read(tmp_path / "gathers.rsf"), in_memory)


def test_a_warning_is_given_once_with_its_total_over_the_blocks(monkeypatch):
    use_blocks_of_one_location(monkeypatch)
    too_shallow = az.Axis(10, 0, 0.005)
    with pytest.warns(az.AzanisoWarning) as caught:
        az.model_angle_gathers(BEDS.select("thickness", "vp0"), 2, depth=too_shallow, **SMALL_GATHER)
    messages = [str(warning.message) for warning in caught]
    assert messages == ["60 of 60 arrivals are past a critical angle or off the depth axis"]


@pytest.mark.parametrize("response", ["kinematic", "primaries"])
def test_cmp_gathers_go_to_a_file_in_blocks(tmp_path, response):
    # These are 600 traces, which is more than one run.
    options = {"response": response, "offset": az.Axis(120, 0, 0.002), "frequency": 15, "noise": 0.3, "seed": 4}
    with az.create_file(tmp_path / "gathers.rsf") as output:
        returned = az.model_cmp_gathers(BEDS, output=output, **options)
    assert returned is None
    assert_same(az.read(tmp_path / "gathers.rsf"), az.model_cmp_gathers(BEDS, **options))


def test_a_message_names_the_argument_in_python_and_the_key_in_a_program(sh):
    layers = az.preset("table1")
    with pytest.raises(az.AzanisoError, match=r"depth\.d=0\.1 gives"):
        az.model_angle_gathers(layers, 3, depth=az.Axis(40, 0, 0.1))
    with pytest.raises(az.AzanisoError, match=r"time\.d=0\.1 is too coarse"):
        az.model_cmp_gathers(layers, time=az.Axis(40, 0, 0.1))

    az.write(sh / "layers.csv", layers)
    sh.refuses("sfazmodel <layers.csv background=3 dz=0.1 >out.rsf", "dz=0.1 gives", "lower dz or")
    sh.refuses("sfazmodel <layers.csv background=3 spiral=5 geometryout=spiral.rsf >out.rsf", "spiral=5")
    sh.refuses("sfazcmp <layers.csv dt=0.1 >out.rsf", "dt=0.1 is too coarse")
    sh.refuses("sfazcmp <layers.csv logtop=1 >out.rsf", "logtop=, logbase=")
    sh.refuses("sfazgrid vp0=2 >out.rsf", "give nz= and dz=")
