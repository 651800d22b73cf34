"""Seeded properties of the parsers, and invariances of the physics."""

import contextlib

import azaniso as az
import numpy as np
import truth
from azaniso.io.rsf import header
from azaniso.rsf import Par
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
SEEDS = st.integers(0, 10**6)


@given(arrays(np.float32, array_shapes(max_dims=5, min_side=2, max_side=3)), NUMBERS, NUMBERS, st.text(max_size=40))
def test_a_volume_survives_its_file(tmp_path_factory, data, origin, step, label):
    path = tmp_path_factory.getbasetemp() / "volume.rsf"
    az.write(path, az.Volume(data, tuple(az.Axis(n, origin, step, label) for n in data.shape[::-1])))
    found = az.read(path)
    assert found.data.tobytes() == data.tobytes()
    assert all((axis.o, axis.d) == (origin, step) for axis in found.axes)
    assert not label.isprintable() or found.axes[0].label == label.replace('"', "'")


WORDS = [
    "n1=",
    "n2=",
    "o1=",
    "d1=",
    "in=",
    "stdin",
    "data_format=",
    "native_float",
    "ascii_int",
    "fields=",
    "a,b",
    "table_version=",
    "esize=",
]


@given(st.lists(st.sampled_from([*WORDS, *'0123-."\n ', "1e99", "nan"]), max_size=12), st.binary(max_size=40))
@settings(max_examples=400)
def test_any_header_is_read_or_refused(tmp_path_factory, words, tail):
    path = tmp_path_factory.getbasetemp() / "header.rsf"
    path.write_bytes(
        f"n1=2 data_format=native_float in=stdin {''.join(words)}\n".encode() + header.END_OF_HEADER + tail
    )
    with contextlib.suppress(az.AzanisoError), np.errstate(all="ignore"):
        found = az.read(path)
        assert all(axis.n > 0 and np.isfinite(axis.o + axis.d) for axis in found.axes)


@given(NUMBERS, st.integers(-(10**18), 10**18), st.lists(NUMBERS, min_size=1, max_size=5), st.text(max_size=12))
def test_parameters_come_back_as_given_and_others_are_refused(number, whole, numbers, junk):
    par = Par(["prog", "a=0", f"a={number!r}", f"n={whole}", f"list={','.join(map(repr, numbers))}", f"junk={junk}"])
    assert (par.float("a"), par.int("n"), par.floats("list")) == (number, whole, numbers)
    for getter in (par.float, par.int, par.bool, par.floats):
        with contextlib.suppress(az.AzanisoError):
            assert np.isfinite(np.array(getter("junk"), dtype=float)).all()


@given(
    arrays(float, (3, 3), elements=st.integers(-9999, 9999).map(lambda n: n / 100)),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("   ", "."), (" | ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([str.lower, str.upper, str.title]),
)
def test_a_table_reads_alike_however_it_is_saved(tmp_path_factory, values, marks, encoding, newline, case):
    path, names = tmp_path_factory.getbasetemp() / "table.txt", ["t0", "delta1", "eps2"]
    rows = [map(case, names), *([f"{value:.2f}".replace(".", marks[1]) for value in row] for row in values)]
    path.write_bytes(newline.join(marks[0].join(row) for row in rows).encode(encoding))
    found = az.read_table(path)
    assert np.array_equal(np.transpose([found[name] for name in names]), values)


@given(
    st.text(alphabet='t0vp,;\t "\n\r-−.1e(/)ms#', max_size=60)
    | st.binary(max_size=60).map(lambda raw: raw.decode("latin-1"))
)
@settings(max_examples=400)
def test_any_text_is_a_table_or_is_refused(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "junk.txt"
    path.write_bytes(text.encode())
    with contextlib.suppress(az.AzanisoError):
        assert az.read_table(path).shape[0] > 0


def times_of(layers, x, y):
    from azaniso.medium.kinematics import reflection_times
    from azaniso.medium.layers import layers_of

    return reflection_times(layers_of(layers, "layers"), np.zeros(len(x)), x, y)


def earth_and_offsets(seed):
    earth = truth.random_earth(seed)[0]
    return earth, *np.random.default_rng(seed).uniform(-1, 1, (2, 5)) * earth["thickness"].sum()


@given(SEEDS, st.floats(-360, 360))
def test_rotation_turns_the_directions_and_nothing_else(seed, turn):
    earth, x, y = earth_and_offsets(seed)
    turned, offsets = earth.assign(azimuth=earth["azimuth"] + turn), (x + 1j * y) * np.exp(1j * np.radians(turn))
    before, after = az.exact_effective(earth), az.exact_effective(turned)
    assert all(
        np.allclose(before[name], after[name], rtol=1e-8) for name in ("t0", "v2h", "v2l", "v4bar", "v4h", "v4l")
    )
    assert np.abs(truth.turn_between(after["psi2l"], before["psi2l"] + turn)).max() < 1e-5
    assert np.allclose(times_of(earth, x, y), times_of(turned, offsets.real, offsets.imag), rtol=1e-8)


@given(SEEDS, st.sampled_from([("m", 1000), ("ft", 1000 / 0.3048)]))
def test_units_scale_lengths_and_nothing_else(seed, other):
    earth, x, y = earth_and_offsets(seed)
    earth = az.Table(earth.columns, earth.axes, "km")
    before, after = (az.generalized_dix(az.exact_effective(layers)) for layers in (earth, earth.to_unit(other[0])))
    assert np.allclose(after["v4bar"], other[1] * before["v4bar"], rtol=1e-8)
    assert np.allclose(after["psi2l"], before["psi2l"], atol=1e-5)
    assert np.allclose(times_of(earth, x, y), times_of(earth.to_unit(other[0]), other[1] * x, other[1] * y), rtol=1e-8)


@given(SEEDS, st.integers(0, 2), st.floats(0.05, 0.95))
def test_splitting_a_layer_changes_nothing_at_the_old_horizons(seed, layer, share):
    earth, x, y = earth_and_offsets(seed)
    split = az.Table({name: np.insert(earth[name], layer, earth[name][layer]) for name in earth}, unit=earth.unit)
    split["thickness"][layer : layer + 2] *= [share, 1 - share]
    before, after = az.exact_effective(earth), az.exact_effective(split)
    assert all(
        np.allclose(before[name], np.delete(after[name], layer), rtol=1e-8)
        for name in ("t0", "v2h", "v2l", "psi2l", "v4bar")
    )
    assert np.allclose(times_of(earth, x, y), np.delete(times_of(split, x, y), layer, axis=1), rtol=1e-8)
