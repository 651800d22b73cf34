"""Files that Python reads and writes in blocks."""

import tracemalloc

import azaniso as az
import numpy as np
import pytest
from azaniso.execution import blocks

EARTH = az.preset("table1")
BACKGROUND = az.preset("table1-background")


def survey_of(count):
    gather = az.model_angle_gathers(EARTH, BACKGROUND, angle=az.Axis(6, 0, 6), azimuth=az.Axis(4, 0, 45))
    gains = np.linspace(1, 2, count, dtype=np.float32).reshape(-1, 1, 1, 1)
    return az.Volume(gains * gather.data, (*gather.axes, az.Axis(count, 0, 0.025, "X", "km")))


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "_BLOCK_LOCATIONS", 4)


def flatten_file(source, target):
    with az.open_file(source) as gathers, az.create_file(target) as flat:
        return az.flatten_gathers(gathers, BACKGROUND, EARTH, output=flat)


def test_blocks_in_memory_and_in_files_give_the_result_of_one_block(tmp_path, request):
    survey = survey_of(10)
    whole = az.flatten_gathers(survey, BACKGROUND, EARTH)
    request.getfixturevalue("small_blocks")
    az.write(tmp_path / "gathers.rsf", survey)
    assert flatten_file(tmp_path / "gathers.rsf", tmp_path / "flat.rsf") is None
    for in_blocks in (az.flatten_gathers(survey, BACKGROUND, EARTH), az.read(tmp_path / "flat.rsf")):
        assert in_blocks.axes == survey.axes
        np.testing.assert_array_equal(in_blocks.data, whole.data)


def test_a_survey_is_never_in_memory_whole(tmp_path, small_blocks):
    az.write(tmp_path / "few.rsf", survey_of(4))
    az.write(tmp_path / "many.rsf", survey_of(400))
    flatten_file(tmp_path / "few.rsf", tmp_path / "flat.rsf")  # loads the kernels
    tracemalloc.start()
    flatten_file(tmp_path / "many.rsf", tmp_path / "flat.rsf")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < (tmp_path / "many.rsf").stat().st_size / 4


def test_an_open_file_serves_twice(tmp_path):
    az.write(tmp_path / "gathers.rsf", survey_of(3))
    with az.open_file(tmp_path / "gathers.rsf") as gathers:
        first = az.flatten_gathers(gathers, BACKGROUND, EARTH)
        second = az.flatten_gathers(gathers, BACKGROUND, EARTH)
    np.testing.assert_array_equal(first.data, second.data)


def test_a_fault_in_a_late_block_leaves_the_older_file(tmp_path, small_blocks):
    survey = survey_of(10)
    survey.data[-1, 0, 0, 0] = np.nan
    az.write(tmp_path / "gathers.rsf", survey)
    (tmp_path / "flat.rsf").write_text("older")
    with pytest.raises(az.AzanisoError, match="skip_nan=True"):
        flatten_file(tmp_path / "gathers.rsf", tmp_path / "flat.rsf")
    assert (tmp_path / "flat.rsf").read_text() == "older"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["flat.rsf", "gathers.rsf"]


def test_a_name_in_place_of_a_file_is_refused_with_what_to_do(tmp_path):
    with pytest.raises(az.AzanisoError, match="open_file"):
        az.flatten_gathers("gathers.rsf", BACKGROUND, EARTH)
    with pytest.raises(az.AzanisoError, match="create_file"):
        az.flatten_gathers(survey_of(1), BACKGROUND, EARTH, output="flat.rsf")
    with pytest.raises(az.AzanisoError, match=r"\.rsf"):
        az.create_file(tmp_path / "picks.csv")


def test_a_program_says_the_same_fault_in_its_own_words(sh):
    survey = survey_of(1)
    survey.data[0, 0, 0, 0] = np.nan
    az.write(sh / "gathers.rsf", survey)
    sh.refuses("<gathers.rsf sfazflatten background=3 model=3.1 >flat.rsf", "skipnan=y")


def test_a_warning_comes_once_with_its_count_over_all_blocks(small_blocks):
    survey = survey_of(10)
    survey.data[[0, 9]] = 0
    with pytest.warns(az.AzanisoWarning) as said:
        az.pick_moveout(survey, depths=[1])
    about_events = [str(warning.message) for warning in said if "not found" in str(warning.message)]
    assert about_events == ["2 of 10 events were not found; their picks are NaN"]
    assert {warning.filename for warning in said} == {__file__}
