import azaniso as az
import numpy as np
import pytest
from azaniso.data.open_axis import OpenAxis
from test_rays import grid

DEPTH = az.Axis(150, 0, 10.0)


def peak_depths(traces, axis, near, within=60):
    """Of the largest sample about each expected depth, refined by a parabola."""
    is_near = np.abs(axis.values - np.asarray(near)[..., None]) < within
    peak = np.where(is_near, traces, -np.inf).argmax(axis=-1)

    def sample(shift):
        return np.take_along_axis(traces, peak[..., None] + shift, -1)[..., 0]

    vertex = (sample(-1) - sample(1)) / (2 * (sample(-1) - 2 * sample(0) + sample(1)))
    return axis.o + axis.d * (peak + vertex)


def line(heading=0.0, origin=0j):
    """A split spread. Points on the map are complex numbers."""
    shots, offsets = np.meshgrid(np.arange(-1500, 2500, 50.0), np.arange(-1500, 1501, 25.0), indexing="ij")
    direction = np.exp(1j * np.radians(heading))
    source = origin + direction * shots.ravel()
    receiver = origin + direction * (shots + offsets).ravel()
    return az.Table({"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag})


@pytest.mark.parametrize("dip", [0, 15, 30])
def test_a_plane_images_at_its_depth_from_times_in_closed_form(dip):
    from truth import ricker

    geometry = line()
    time = az.Axis(450, 0.1, 0.004)
    a = np.radians(dip)
    # The reflection comes from the mirror image of the source, which lies twice this far from it.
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
        at_origin = gathers.data[x.values == 0]
        assert np.abs(peak_depths(at_origin, DEPTH, 900) - 900).max() < 3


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
    down_dip = target.values * np.cos(np.radians(50)) + target.values[:, None] * np.sin(np.radians(50))
    expected = 1000 + np.tan(np.radians(30)) * down_dip
    assert np.abs(peak_depths(images.stack.data, DEPTH, expected) - expected).max() < DEPTH.d / 2
    assert np.abs(peak_depths(images.angles.data[1, 1], DEPTH, 1000) - 1000).max() < DEPTH.d


def test_a_line_at_any_heading_and_origin_gives_one_image():
    images = []
    for heading, origin in ((0, 0j), (55, 500_000 + 6_200_000j)):
        geometry = line(heading, origin)
        plane = az.Table({"depth": [800], "dip": 20, "dip_azimuth": heading, "x": origin.real, "y": origin.imag})
        x = az.Axis(5, 2250 if heading else 0, 50.0)
        traces = az.model_survey(2000, geometry, plane)
        images.append(az.migrate_kirchhoff(traces, 2000, geometry=geometry, depth=DEPTH, x=x).stack.data)
    along_x, oblique = images
    assert np.abs(along_x - oblique).max() < 0.03 * along_x.max()


def test_antialiasing_takes_out_the_noise_of_sparse_traces():
    layers = az.Table({"thickness": [1200], "vp0": [2000]})
    gather = az.model_cmp_gathers(layers, offset=az.Axis(1, 0, 50.0), frequency=30)
    traces = az.Volume(np.tile(gather.data, (61, 1, 1)), (*gather.axes, az.Axis(61, 0, 60.0, "Midpoint")))
    noise = {}
    for antialias in (0, 1):
        trace = az.migrate_kirchhoff(traces, layers, depth=DEPTH, x=az.Axis(1, 1800), antialias=antialias).stack.data[0]
        above_reflector = trace[DEPTH.values < 1100]
        noise[antialias] = np.abs(above_reflector).max() / trace[DEPTH.values == 1200].item()
    assert noise[1] < noise[0] / 4


def test_gathers_from_the_wrong_model_lead_to_the_right_one():
    earth = az.Table(
        {"thickness": [800], "vp0": [2500], "delta1": 0.1, "delta2": -0.08, "eps1": 0.2, "eps2": 0.05, "azimuth": 30}
    )
    background = az.Table({"thickness": [800], "vp0": [2500]})
    geometry = az.land_survey((3000, 3000), 40, 160, 1900, midpoints=(1050, 1950, 1050, 1950))
    traces = az.model_cmp_gathers(earth, geometry=geometry, frequency=30)
    centre = az.Axis(1, 1500)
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
    found = az.fit_effective(az.pick_moveout(gathers, depths=[800]), background)
    true = az.exact_effective(earth)
    for name in ("v2h", "v2l"):
        assert abs(found[name].item() / true[name].item() - 1) < 0.01, name
    assert abs(found["psi2l"].item() - 30) < 1.5


@pytest.fixture(scope="module")
def short_line():
    """The geometry and the traces of a small line over one reflector."""
    shots, offsets = np.meshgrid(np.arange(0, 1000, 50.0), np.arange(-400, 401, 50.0), indexing="ij")
    geometry = az.Table({"sx": shots.ravel(), "gx": (shots + offsets).ravel()})
    return geometry, az.model_survey(2000, geometry, az.Table({"depth": [400]}), noise=0.1)


def test_traces_from_a_file_give_the_images_that_they_give_in_memory(short_line, tmp_path):
    geometry, traces = short_line
    options = {"geometry": geometry, "depth": DEPTH, "offset": az.Axis(3, 0, 200), "angle": az.Axis(4, 0, 8)}
    in_memory = az.migrate_kirchhoff(traces, 2000, **options)
    az.write(tmp_path / "traces.rsf", traces)
    with az.open_file(tmp_path / "traces.rsf") as file:
        from_file = az.migrate_kirchhoff(file, 2000, **options)
    for name in ("stack", "offsets", "angles"):
        assert np.array_equal(getattr(from_file, name).data, getattr(in_memory, name).data), name


def test_an_axis_may_be_given_in_part(short_line):
    geometry, traces = short_line
    image = az.migrate_kirchhoff(traces, 2000, geometry=geometry, depth=DEPTH, x=OpenAxis(o=300, d=100)).stack
    assert image.axes[1] == az.Axis(9, 300, 100, "X")


def test_python_and_the_program_each_name_their_own_arguments(short_line, sh):
    geometry, traces = short_line
    with pytest.raises(az.AzanisoError, match="max_dip=95"):
        az.migrate_kirchhoff(traces, 2000, geometry=geometry, depth=DEPTH, max_dip=95)
    with pytest.raises(az.AzanisoError, match="depth= is missing"):
        az.migrate_kirchhoff(traces, 2000, geometry=geometry)
    az.write(sh / "traces.rsf", traces)
    az.write(sh / "geometry.rsf", geometry)
    migrate = "sfazmigrate <traces.rsf geometry=geometry.rsf model=2000"
    sh.refuses(f"{migrate} >bad.rsf", "nz= and dz= are missing")
    sh.refuses(f"{migrate} nz=50 dz=10 dx=0 >bad.rsf", "dx=0")
    sh.refuses(f"{migrate} nz=50 dz=10 maxdip=95 >bad.rsf", "maxdip=95")
