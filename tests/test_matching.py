"""The one rule that places horizons, velocities and models under the data."""

import warnings

import azaniso as az
import numpy as np
import pytest
from azaniso.numerics.interpolation import blended
from azaniso.survey.horizons import horizon_depths, horizon_times
from azaniso.survey.matching import match_model, match_picks
from azaniso.survey.places import Places

LINE = Places((az.Axis(5, 0, 250, "X", "m"),), unit="m")


def carried(values, given, data, kind):
    """The values under the data, as picks or as a model, and what was said about it."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        if kind == "picks":
            weights = match_picks(given, data, "input=").pick_weights()
        else:
            weights = match_model(given, data, "input=").model_weights()
    return blended(np.asarray(values, dtype=float), *weights), " ".join(str(one.message) for one in said)


@pytest.fixture(params=["picks", "model"])
def kind(request):
    return request.param


@pytest.mark.parametrize(
    "given",
    [
        Places((az.Axis(2, 0, 1000, "X", "m"),)),
        Places((az.Axis(2, 0, 1, "X", "km"),)),
        Places((az.Axis(2, 0, 1000, "Midpoint", "m"),)),
        Places((az.Axis(2, 0, 1000, "Easting"),), unit="m"),
        Places((az.Axis(2, label="Location"),), {"cdpx": np.array([0.0, 1.0])}, "km"),
    ],
    ids=["the same", "km", "midpoint", "easting", "a list"],
)
def test_coordinates_in_common_are_interpolated_whatever_their_name_and_unit(given, kind):
    values, said = carried([10, 20], given, LINE, kind)
    assert values == pytest.approx([10, 12.5, 15, 17.5, 20])
    assert said == ""


def test_a_plane_is_carried_exactly_from_a_coarse_grid_with_its_axes_swapped(kind):
    given = Places((az.Axis(3, 0, 10, "Inline"), az.Axis(2, 0, 40, "Crossline")))
    data = Places((az.Axis(9, 0, 5, "Crossline"), az.Axis(5, 0, 5, "Inline")))

    def plane(places):
        return 3 * places.coordinates()["inline"] - places.coordinates()["crossline"]

    values, _ = carried(plane(given), given, data, kind)
    assert values == pytest.approx(plane(data))


def test_locations_beyond_the_input_take_the_nearest_value_and_are_counted(kind):
    values, said = carried([1, 2, 3], Places((az.Axis(3, 0, 250, "X", "m"),)), LINE, kind)
    assert values == pytest.approx([1, 2, 3, 3, 3])
    assert "2 of 5" in said


def test_without_coordinates_in_common_the_order_decides_and_that_is_said(kind):
    values, said = carried(range(5), Places((az.Axis(5, 101, 1, "CDP"),)), LINE, kind)
    assert values == pytest.approx(range(5))
    assert "matched in order" in said


def test_locations_that_count_from_1_are_not_shifted_against_those_that_count_from_0(kind):
    given = Places((az.Axis(3, 1, 1, "Location"),))
    values, _ = carried([7, 8, 9], given, Places((az.Axis(3, label="Location"),)), kind)
    assert values == pytest.approx([7, 8, 9])


def test_sectors_of_one_bin_keep_their_own_values(kind):
    places = Places((az.Axis(2, 1, 1, "Sector"), az.Axis(3, 1, 1, "Bin")))
    values, _ = carried(range(6), places, places, kind)
    assert values == pytest.approx(range(6))


@pytest.mark.parametrize(
    "given", [Places((az.Axis(3, 9e4, 250, "X", "m"),)), Places((az.Axis(3, 101, 1, "CDP"),))], ids=["far", "unplaced"]
)
def test_an_input_that_cannot_be_under_the_data_is_refused(given, kind):
    with pytest.raises(az.AzanisoError, match="input="):
        carried([1, 2, 3], given, LINE, kind)


def test_times_bases_and_events_are_placed_alike():
    picked = {"x": [0, 1000]}
    expected = np.array([[1, 1.25, 1.5, 1.75, 2]]).T
    assert horizon_times(az.Table(picked | {"t0": [1, 2]}, unit="m"), LINE) == pytest.approx(expected)
    for keep_gaps in (False, True):
        assert horizon_depths(az.Table(picked | {"depth": [1, 2]}, unit="m"), LINE, keep_gaps) == pytest.approx(
            expected
        )


def test_a_gap_is_filled_in_a_base_and_kept_in_an_event():
    horizon = az.Table({"x": LINE.axes[0].values, "depth": [100, 200, -999.25, 400, 500]}, unit="m")
    assert horizon_depths(horizon, LINE).ravel() == pytest.approx([100, 200, 300, 400, 500])
    np.testing.assert_array_equal(horizon_depths(horizon, LINE, keep_gaps=True).ravel(), [100, 200, np.nan, 400, 500])


def test_a_line_holds_on_either_side_of_it(kind):
    given = Places((az.Axis(2, 0, 1000, "X", "m"), az.Axis(1, 0, 1, "Y", "m")))
    values, said = carried([10, 20], given, Places((*LINE.axes, az.Axis(2, -50, 100, "Y", "m"))), kind)
    assert values == pytest.approx([10, 12.5, 15, 17.5, 20] * 2)
    assert said == ""
