import azaniso as az
import numpy as np
import pytest
from azaniso.data.compass import to_compass
from azaniso.survey.locations import at_locations, by_location

CLEAN = "thickness,vp0,delta\n1200,2500.5,-0.05\n800,3000,0.1\n"
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Modèle n° 2\n" + CLEAN.replace("-", "–")).encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "semicolons": b"sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").encode(),
    "thousands": b"thickness;vp0;delta\n1.200;2.500,5;-0,05\n800;3.000;0,1\n",
    "quoted thousands": b'thickness,vp0,delta\n"1,200","2,500.5",-5%\n800,"3,000",10%\n',
    "spaces and units": "Thickness [m]  VP0 (km/s) δ\n 1200 2.5005 −0.05\n800   3 .1".encode(),
    "row of units": b"thickness\tVp\tdelta\n(m)\t(m/s)\t(%)\n1200\t2500.5\t-5\n800\t3000\t10\n",
    "titles": ("Model 7, 2024,,\n2024\n,,\n\n" + CLEAN + ",,\n\n# the end\n").encode(),
    "savetxt": b"# made by a script\n# thickness vp0 delta\n1.2e3 2.5005e3 -5e-2\n8e2 3e3 1e-1\n",
    "notes": b'name,thickness_m,vp0,delta,\n"Shale, upper",1200,2500.5,-0.05,\nSand,800,3000,0.1,\n',
    "markdown": b"| thickness | vp0 | delta |\n|---|---|---|\n| 1200 | 2500.5 | -0.05 |\n| 800 | 3000 | 0.1 |\n",
}


def parsed(tmp_path, content):
    (tmp_path / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
    return az.read_table(tmp_path / "table")


@pytest.mark.parametrize("form", SAVED)
def test_a_table_as_people_save_it_reads_like_a_clean_one(tmp_path, form):
    table = parsed(tmp_path, SAVED[form])
    assert list(table) == ["thickness", "vp0", "delta"]
    np.testing.assert_allclose(list(table.columns.values()), [[1200, 800], [2500.5, 3000], [-0.05, 0.1]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1,2\n3,4\n", "no header row"),
        ("thickness,vp0\n", "no header row"),
        ("thickness,vp0\n1,2\n3,2O\n", 'line 3: vp0 is "2O"'),
        ("thickness,vp0\n#DIV/0!,2\n1,3\n", "line 2: thickness"),
        ("thickness,vp0\n1,2\n3", "line 3, has 1 values"),
        ("thickness,vp0\n1,5,2,5\n", "decimal commas"),
        ("thickness\tvp0\n1,200\t3,000\n", "decimal or thousands"),
        ("vp0,Vp\n1,2\n", "two columns named vp0"),
        ("thickness,vp0 (furlong/s)\n1,2\n", "furlong"),
        ("thickness,vp0 (m)\n1,2\n", "needs one like m/s"),
        (b"PK\x03\x04 sheet", "spreadsheet"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(az.AzanisoError, match=cause):
        parsed(tmp_path, content)


def test_units_become_seconds_degrees_and_one_length(tmp_path):
    table = parsed(tmp_path, "t0 (ms),depth (ft),vp0 (km/s),azimuth (rad)\n500,1000,3.048,1.5707963268\n")
    assert table.unit == "ft"
    np.testing.assert_allclose([column[0] for column in table.columns.values()], [0.5, 1000, 10000, 90])


def test_csv_keeps_locations_units_and_compass_bearings(tmp_path):
    axes = (az.Axis(2, 1, 1, "Layer"), az.Axis(3, 612345.25, 12.5, "X", "m"), az.Axis(2, 6.5e6, 25, "Y", "m"))
    table = az.Table({"azimuth": np.arange(12).reshape(2, 3, 2) * 10, "vp0": 2000}, axes, "m")
    az.write(tmp_path / "a.csv", to_compass(table))
    assert (tmp_path / "a.csv").read_text().splitlines()[2] == "6500000,612345.25,2,80,2000"
    back = by_location(az.read_table(tmp_path / "a.csv"), "Layer", "it")
    assert back.axes == axes
    assert np.array_equal(back["azimuth"], table["azimuth"])


def test_locations_are_matched_by_coordinate_whatever_the_order_of_the_rows(tmp_path):
    rows = [f"{y},{x},{k},{100 * y + 10 * x + k}" for k in (2, 1) for x in (3, 1, 2) for y in (5, 6)]
    table = by_location(parsed(tmp_path, "y,x,layer,vp0\n" + "\n".join(rows)), "Layer", "it")
    part = at_locations(table, [az.Axis(2, 5, 1, "Y"), az.Axis(1, 3, 1, "X")], "it")
    assert part["vp0"].tolist() == [[[531, 532], [631, 632]]]
    with pytest.raises(az.AzanisoError, match="locations"):
        at_locations(table, [az.Axis(3, 7, 1, "X"), az.Axis(2, 5, 1, "Y")], "it")


def test_a_horizon_with_a_spreadsheet_error_is_not_dropped_in_silence(tmp_path):
    (tmp_path / "bases.csv").write_text("x,Cap,Base,Note\n0,600,900,old\n100,#DIV/0!,910,new\n")
    with pytest.warns(az.AzanisoWarning, match='column cap was left out, since "#DIV/0!" on line 3') as said:
        assert list(az.read_table(tmp_path / "bases.csv")) == ["x", "base"]
    assert len(said) == 1
