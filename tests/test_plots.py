import azaniso as az
import numpy as np
import pytest
from azaniso.plots.style import rendered

TABLE1, BACKGROUND = az.preset("table1"), az.preset("table1-background")


def drawn(content, **options):
    figure = az.plot(content, **options)
    assert rendered(figure, "png", 40).startswith(b"\x89PNG")
    return figure.axes


def test_picks_lie_on_the_events_of_the_gather():
    gather = az.model_angle_gathers(TABLE1, BACKGROUND, angle=az.Axis(11, 0, 4), azimuth=az.Axis(6, 0, 30))
    picks = az.pick_moveout(gather)
    (axes,) = drawn(gather, picks=picks)
    image = axes.images[0].get_array()
    for line in axes.lines:
        assert (
            image[np.rint(line.get_ydata() / gather.axes[0].d).astype(int), line.get_xdata().astype(int)] > 0.9
        ).all()
    assert len(axes.lines) == 3
    assert drawn(picks)[0].name == "polar"


def test_velocity_curves_are_slowest_at_psi2l():
    effective = az.exact_effective(TABLE1)
    for axes, slow in zip(drawn(effective, truth=TABLE1), effective["psi2l"], strict=False):
        assert [line.get_ydata().argmin() for line in axes.lines] == [round(slow)] * 2
    assert drawn(effective, kind="harmonics")[0].patches[0].get_height() == pytest.approx(9.18)


def test_sectors_are_drawn_on_the_true_curves(sh):
    picks = az.pick_moveout(az.model_angle_gathers(TABLE1, BACKGROUND, angle=az.Axis(21, 0, 2)))
    sectors = az.sector_velocities(picks, BACKGROUND, sectors=12)
    az.write(sh / "sectors.csv", sectors)
    for table in (sectors, az.read(sh / "sectors.csv")):
        for axes in drawn(table, truth=TABLE1)[:3]:
            curve, dots = axes.lines
            np.testing.assert_allclose(dots.get_ydata(), np.interp(dots.get_xdata(), *curve.get_data()), rtol=0.01)


def test_the_reliable_gather_is_drawn_beside_the_unreliable_one(sh):
    earth = az.Table({"thickness": [1.0], "vp0": 3, "delta1": np.array([[0.02], [0], [0.03], [0.12]])}, unit="km")
    background = az.Table({"thickness": [1.0], "vp0": 3}, unit="km")
    gathers = az.model_angle_gathers(earth, background, angle=az.Axis(11, 0, 4), azimuth=az.Axis(6, 0, 30))
    picks = az.pick_moveout(gathers, depths=[1])
    fitted = az.fit_effective(picks, background)
    figure = az.plot(gathers, kind="reliability", picks=picks, other=fitted)
    high, low = figure.axes
    assert high.get_title().endswith("Location 3")
    assert low.get_title() == "Reliability 0.00 at Location 1"
    assert np.ptp(high.lines[0].get_ydata()) > 0.01 > 10 * np.ptp(low.lines[0].get_ydata())
    for name, content in (("g", gathers), ("p", picks), ("e", fitted)):
        az.write(sh / f"{name}.rsf", content)
    sh("cat g.rsf | sfazplot kind=reliability picks=p.rsf other=e.rsf dpi=40 >two.png")
    stored = {name: az.read(sh / f"{name[0]}.rsf") for name in ("gathers", "picks", "effective")}
    whole = az.plot(stored["gathers"], kind="reliability", picks=stored["picks"], other=stored["effective"])
    assert (sh / "two.png").read_bytes() == rendered(whole, "png", 40)
    sh.refuses("<g.rsf sfazplot kind=reliability >none.png", "other=")


def test_map_ticks_point_along_the_fast_direction_and_fade_with_reliability():
    table = az.Table(
        {
            "x": [0, 1, 0, 1],
            "y": [0, 0, 1, 1],
            "strike": [30, 120, 30, np.nan],
            "aniso": 4,
            "reliability": [1, 1, 0.2, 0],
        }
    )
    ticks = drawn(table)[0].collections[0]
    steps = np.array([np.diff(segment, axis=0)[0] for segment in ticks.get_segments()])
    np.testing.assert_allclose(np.degrees(np.arctan2(steps[:3, 1], steps[:3, 0])), [30, 120, 30])
    np.testing.assert_allclose(ticks.get_colors()[:, 3], [1, 1, 0.2, 0])


def test_layers_other_tables_and_volumes():
    assert set(drawn(TABLE1)[3].lines[0].get_xdata()) == {20, 55, 110}
    assert drawn(az.Table({"t0": [1, 2], "vnmo": [2, 3]}))[0].lines[0].get_xdata().tolist() == [2, 3]
    assert drawn(az.Volume(np.eye(3, 4), (az.Axis(4), az.Axis(3))))[0].images[0].get_array().shape == (4, 3)
