"""Poisson picking, on gathers whose true depths are known."""

import azaniso as az
import numpy as np
import pytest
import truth

TABLE1 = az.preset("table1")
BACKGROUND = az.preset("table1-background")
DEPTH = az.Axis(600, 0, 0.006, "Depth", "km")
ANGLE, AZIMUTH = np.meshgrid(truth.ANGLES.values, truth.AZIMUTHS.values)
STEEP = truth.image_depths(TABLE1, BACKGROUND, ANGLE, AZIMUTH)


def errors(gather, depths=STEEP, **options):
    """The picked less the true depths, in samples."""
    return (az.pick_moveout(gather, **options)["depth"] - depths) / gather.axes[0].d


@pytest.mark.parametrize("step", [0.002, 0.006, 0.012])
@pytest.mark.parametrize("amplitude", [1.0, -1e-20, [[[3e9]], [[-2e9]], [[1e9]]]])
def test_steep_moveout_of_any_polarity_and_scale_is_found_to_a_small_part_of_a_sample(step, amplitude):
    assert np.abs(np.diff(STEEP)).max() > 0.025
    gather = truth.gather_of(STEEP, az.Axis(int(3.3 / step), 0, step), amplitude)
    assert np.abs(errors(gather)).max() < 0.03


@pytest.mark.parametrize("noise", [0.25, 0.5])
def test_noise_causes_no_cycle_skips(noise):
    error = errors(truth.gather_of(STEEP, DEPTH, noise=noise))
    assert np.isfinite(error).mean() > 0.97
    assert np.nanmedian(np.abs(error)) < 1.2 * noise
    assert np.mean(np.abs(error) > 3.9) < 0.01  # the first side lobe
    assert np.abs(np.nanmean(error[..., -5:], axis=(1, 2))).max() < 0.2


def test_holes_and_muted_angles_are_nan_and_the_rest_is_right():
    gather = truth.gather_of(STEEP, DEPTH, noise=0.1)
    dead = np.random.default_rng(1).random(ANGLE.shape) < 0.3
    dead |= ANGLE < 3
    dead |= np.abs(ANGLE - 24) < 2  # a gap of whole rings
    dead |= (np.abs(AZIMUTH - 60) < 12) & (ANGLE > 15)  # and a missing wedge
    gather.data[dead] = 0
    gather.data[:, 31:, :250] = 0  # a mute that takes the first event beyond 30 degrees
    picks = az.pick_moveout(gather, depths=[1, 2, 3])
    absent = np.stack([dead | (ANGLE > 30), dead, dead])
    assert np.array_equal(np.isnan(picks["depth"]), absent)
    assert not picks["semblance"][absent].any()
    assert np.nanmax(np.abs(picks["depth"] - STEEP)) < 0.8 * DEPTH.d


def test_where_the_event_fades_into_noise_nothing_is_picked():
    error = errors(truth.gather_of(STEEP, DEPTH, amplitude=1.0 * (ANGLE <= 25), noise=0.2), depths=STEEP)
    assert np.isfinite(error[..., :24]).mean() > 0.99
    assert np.isfinite(error[..., 30:]).mean() < 0.05


def test_a_reversal_of_polarity_with_angle_does_not_move_the_pick_to_a_side_lobe():
    error = errors(truth.gather_of(STEEP, DEPTH, amplitude=1 - (ANGLE / 25.5) ** 2, noise=0.02))
    assert np.isfinite(error[..., 32:]).all()
    assert np.nanmax(np.abs(error[..., 32:])) < 0.3


def test_a_weak_event_beside_a_strong_one_keeps_its_own_moveout():
    depths = np.stack([STEEP[0], 1.1 + 1.15 * (STEEP[0] - 1)])
    gather = truth.gather_of(depths, DEPTH, amplitude=[[[1]], [[-0.4]]])
    assert np.abs(errors(gather, depths)).max() < 0.25


def test_a_wavelet_that_is_not_zero_phase_shifts_all_picks_alike():
    from scipy.signal import hilbert

    gather = truth.gather_of(STEEP, DEPTH)
    error = errors(az.Volume((hilbert(gather.data) * np.exp(0.8j)).real, gather.axes))
    assert np.ptp(error, axis=(1, 2)).max() < 0.1


@pytest.mark.parametrize(
    ("angles", "azimuths"),
    [
        (az.Axis(11, 0, 4), az.Axis(6, 0, 30)),
        (az.Axis(41, -40, 2), az.Axis(12, 0, 15)),
        (az.Axis(18, 6, 2), az.Axis(24, -180, 15)),
    ],
)
def test_coarse_two_sided_and_full_circle_grids(angles, azimuths):
    depths = truth.image_depths(TABLE1, BACKGROUND, angles.values, azimuths.values[:, None])
    assert np.abs(errors(truth.gather_of(depths, DEPTH, axes=(angles, azimuths)), depths)).max() < 0.05


@pytest.mark.parametrize("shuffled", [False, True])
def test_spiral_and_scattered_traces(shuffled):
    random = np.random.default_rng(4)
    geometry = az.spiral_geometry(600)
    if shuffled:
        geometry = az.Table({"angle": 40 * np.sqrt(random.random(600)), "azimuth": 360 * random.random(600)})
    depths = truth.image_depths(TABLE1, BACKGROUND, geometry["angle"], geometry["azimuth"])
    gather = truth.gather_of(depths, DEPTH, noise=0.1, axes=[az.Axis(600)])
    assert np.abs(errors(gather, depths, geometry=geometry)).max() < 0.8


def test_events_are_followed_over_structure_and_past_dead_gathers():
    relief = np.array([0, 0, 0.03, 0.06, 0.09, 0.12, 0.15])
    depths = STEEP[:2, None, ::4, ::2] + relief[:, None, None]
    axes = (az.Axis(21, 0, 2), az.Axis(9, 0, 20), az.Axis(7, label="CDP"))
    gathers = truth.gather_of(depths, DEPTH, noise=0.1, axes=axes)
    gathers.data[[0, 3]] = 0
    with pytest.warns(az.AzanisoWarning) as said:
        found = az.pick_moveout(gathers)
    assert any("4 of 14 events were not found" in str(warning.message) for warning in said)
    error = found["depth"] - depths.swapaxes(0, 1)
    assert np.isnan(error[[0, 3]]).all()
    assert np.abs(error[[1, 2, 4, 5, 6]]).max() < 0.8 * DEPTH.d

    wide = az.Table({"cdp": np.arange(7), "top": 1 + relief, "base": 2 + relief})
    grid = az.Volume(np.stack([wide["top"], wide["base"]]), (axes[2], az.Axis(2)))
    for horizons in (wide, grid, az.Table({"depth": 1000 * grid.data.T}, unit="m")):
        np.testing.assert_array_equal(az.pick_moveout(gathers, horizons=horizons)["depth"], found["depth"])


def test_noise_alone_has_no_events():
    noise = truth.gather_of(STEEP, DEPTH, amplitude=0.0, noise=1.0)
    with pytest.raises(az.AzanisoError, match="no event stands above the noise"):
        az.pick_moveout(noise)
    assert np.isnan(az.pick_moveout(noise, depths=[1, 2, 3])["depth"]).all()


def test_nan_samples_are_refused_or_skipped():
    gather = truth.gather_of(STEEP, DEPTH)
    gather.data[3, 7, 50] = np.nan
    with pytest.raises(az.AzanisoError, match="trace 130 .* NaN"):
        az.pick_moveout(gather)
    assert np.isnan(errors(gather, skip_nan=True)).sum() == 3


def dipping_line():
    """Two events that deepen by several wavelengths along seven gathers, and their (location, horizon, ...) depths."""
    relief = 0.05 * np.arange(7)
    depths = STEEP[:2, None, ::4, ::2] + relief[:, None, None]
    axes = (az.Axis(21, 0, 2), az.Axis(9, 0, 20), az.Axis(7, 100, label="CDP"))
    return truth.gather_of(depths, DEPTH, axes=axes), depths.swapaxes(0, 1)


def test_the_program_interpolates_sparse_horizons(sh):
    gathers, depths = dipping_line()
    az.write(sh / "gathers.rsf", gathers)
    (sh / "ends.csv").write_text("cdp,top,base\n100,1.0,2.0\n106,1.3,2.3\n")
    done = sh("sfazpick <gathers.rsf horizons=ends.csv >picks.rsf")
    assert done.stderr == ""
    picks = az.read_table(sh / "picks.rsf")
    assert np.abs(picks["depth"] - depths).max() < 0.05 * DEPTH.d
    assert np.abs(picks["moved"]).max() < 0.05


def test_a_horizon_is_not_picked_where_it_is_null_and_keeps_its_given_order():
    gathers, depths = dipping_line()
    top = 1 + 0.05 * np.arange(7)
    base = top + 1
    base[3] = np.nan
    with pytest.warns(az.AzanisoWarning):
        picks = az.pick_moveout(gathers, horizons=az.Table({"cdp": 100 + np.arange(7), "base": base, "top": top}))
    expected = depths[:, ::-1].copy()
    expected[3, 0] = np.nan
    np.testing.assert_allclose(picks["depth"], expected, atol=0.05 * DEPTH.d)


@pytest.mark.parametrize("options", [{}, {"horizons": az.Table({"cdp": [100, 106], "top": [1.0, 1.3]})}])
def test_picking_a_file_in_blocks_gives_what_one_block_in_memory_does(tmp_path, monkeypatch, options):
    gathers, _ = dipping_line()
    in_memory = az.pick_moveout(gathers, **options)
    az.write(tmp_path / "gathers.rsf", gathers)
    monkeypatch.setattr("azaniso.execution.blocks._BLOCK_LOCATIONS", 2)
    with az.open_file(tmp_path / "gathers.rsf") as source, az.create_file(tmp_path / "picks.rsf") as output:
        assert az.pick_moveout(source, output=output, **options) is None
    written = az.read_table(tmp_path / "picks.rsf")
    assert written.axes == in_memory.axes
    assert list(written) == list(in_memory)
    for name in in_memory:
        np.testing.assert_array_equal(written[name], in_memory[name].astype(np.float32), err_msg=name)


def test_missing_events_are_counted_once_over_all_blocks(monkeypatch):
    gathers, _ = dipping_line()
    gathers.data[[0, 6]] = 0
    monkeypatch.setattr("azaniso.execution.blocks._BLOCK_LOCATIONS", 2)
    with pytest.warns(az.AzanisoWarning) as said:
        az.pick_moveout(gathers)
    counts = [str(warning.message) for warning in said if "not found" in str(warning.message)]
    assert counts == ["4 of 14 events were not found; their picks are NaN"]
