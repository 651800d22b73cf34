import azaniso as az
import numpy as np
import pytest
from test_rays import grid

DEPTH = az.Axis(150, 0, 10.0)


def peak_depths(traces, axis, near, within=60):
    """Of the largest sample about each expected depth, refined by a parabola."""
    k = np.where(np.abs(axis.values - np.asarray(near)[..., None]) < within, traces, -np.inf).argmax(axis=-1)[..., None]
    a, b, c = (np.take_along_axis(traces, k + shift, -1)[..., 0] for shift in (-1, 0, 1))
    return axis.o + axis.d * (k[..., 0] + (a - c) / (2 * (a - 2 * b + c)))


def line(heading=0.0, origin=0j):
    shots, offsets = np.meshgrid(np.arange(-1500, 2500, 50.0), np.arange(-1500, 1501, 25.0), indexing="ij")
    source, receiver = (origin + np.exp(1j * np.radians(heading)) * v.ravel() for v in (shots, shots + offsets))
    return az.Table({"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag})


@pytest.mark.parametrize("dip", [0, 15, 30])
def test_a_plane_images_at_its_depth_from_times_in_closed_form(dip):
    from truth import ricker

    geometry, time, a = line(), az.Axis(450, 0.1, 0.004), np.radians(dip)
    height = 900 * np.cos(a) + geometry["sx"] * np.sin(a)
    times = np.hypot(geometry["gx"] - geometry["sx"] + 2 * height * np.sin(a), 2 * height * np.cos(a)) / 2200
    traces = az.Volume(ricker(time.values - times[:, None], 25), (time, az.Axis(len(times))))
    x = az.Axis(9, -200, 50.0)
    images = az.migrate_kirchhoff(
        traces, 2200, geometry=geometry, depth=DEPTH, x=x, offset=az.Axis(4, 200, 300), angle=az.Axis(7, 0, 5)
    )
    expected = 900 + np.tan(a) * x.values
    assert np.abs(peak_depths(images.stack.data, DEPTH, expected) - expected).max() < 2
    for gathers in (images.offsets, images.angles):
        assert np.abs(peak_depths(gathers.data[4, 0], DEPTH, 900) - 900).max() < 3


def test_a_dipping_reflector_images_in_a_varying_tilted_orthorhombic_earth():
    axes, x, y, z = grid(21, 21)
    bump = np.exp(-((x - 200) ** 2 + y**2) / 1200**2)
    values = {
        "vp0": 2000 + 0.4 * z + 100 * bump,
        "eps1": 0.15 + 0.1 * bump,
        "eps2": 0.08,
        "delta1": 0.1,
        "delta2": -0.03,
        "delta3": 0.05,
    }
    model = az.Table(values | {"azimuth": 20 + x / 100, "tilt": 25 * z / 2000, "tilt_azimuth": 50}, axes)
    geometry = az.land_survey((3600, 3600), 60, 300, 1500, origin=(-1400, -1400), midpoints=(1000, 2600, 1000, 2600))
    traces = az.model_survey(model, geometry, az.Table({"depth": [1000], "dip": 30, "dip_azimuth": 50}), frequency=18)
    target = az.Axis(3, -100, 100.0)
    images = az.migrate_kirchhoff(
        traces, model, geometry=geometry, depth=DEPTH, x=target, y=target, angle=az.Axis(4, 0, 7), azimuths=4
    )
    expected = 1000 + np.tan(np.radians(30)) * (
        target.values * np.cos(np.radians(50)) + target.values[:, None] * np.sin(np.radians(50))
    )
    assert np.abs(peak_depths(images.stack.data, DEPTH, expected) - expected).max() < DEPTH.d / 2
    assert np.abs(peak_depths(images.angles.data[1, 1], DEPTH, 1000) - 1000).max() < DEPTH.d


def test_a_line_at_any_heading_and_origin_gives_one_image():
    images = []
    for heading, origin in ((0, 0j), (55, 500_000 + 6_200_000j)):
        geometry = line(heading, origin)
        plane = az.Table({"depth": [800], "dip": 20, "dip_azimuth": heading, "x": origin.real, "y": origin.imag})
        x = az.Axis(5, 2250 if heading else 0, 50.0)
        images.append(
            az.migrate_kirchhoff(
                az.model_survey(2000, geometry, plane), 2000, geometry=geometry, depth=DEPTH, x=x
            ).stack.data
        )
    assert np.abs(images[0] - images[1]).max() < 0.03 * images[0].max()


def test_antialiasing_takes_out_the_noise_of_sparse_traces():
    layers, noise = az.Table({"thickness": [1200], "vp0": [2000]}), []
    gather = az.model_cmp_gathers(layers, offset=az.Axis(1, 0, 50.0), frequency=30)
    traces = az.Volume(np.tile(gather.data, (61, 1, 1)), (*gather.axes, az.Axis(61, 0, 60.0, "Midpoint")))
    for antialias in (0, 1):
        trace = az.migrate_kirchhoff(traces, layers, depth=DEPTH, x=az.Axis(1, 1800), antialias=antialias).stack.data[0]
        noise.append(np.abs(trace[:110]).max() / trace[120])
    assert noise[1] < noise[0] / 4


def test_gathers_from_the_wrong_model_lead_to_the_right_one():
    earth = az.Table(
        {"thickness": [800], "vp0": [2500], "delta1": 0.1, "delta2": -0.08, "eps1": 0.2, "eps2": 0.05, "azimuth": 30}
    )
    background, geometry = (
        az.Table({"thickness": [800], "vp0": [2500]}),
        az.land_survey((3000, 3000), 40, 160, 1900, midpoints=(1050, 1950, 1050, 1950)),
    )
    traces, centre = az.model_cmp_gathers(earth, geometry=geometry, frequency=30), az.Axis(1, 1500)
    gathers = az.migrate_kirchhoff(
        traces,
        background,
        geometry=geometry,
        depth=az.Axis(120, 500, 5.0),
        x=centre,
        y=centre,
        angle=az.Axis(14, 0, 3),
        aperture=450,
    ).angles
    found, true = az.fit_effective(az.pick_moveout(gathers, depths=[800]), background), az.exact_effective(earth)
    assert all(abs(found[name].item() / true[name].item() - 1) < 0.01 for name in ("v2h", "v2l"))
    assert abs(found["psi2l"].item() - 30) < 1.5
