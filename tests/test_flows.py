import csv
import shutil

from conftest import ROOT

FLOW = """
from azaniso.proj import *
Flow("layers", "layers.csv", "aztable rsf=y")
Flow("sub/truth", "layers", '''
    sfazeffective method=exact |
    azdix''')
Flow("local.csv", "sub/truth", "aztable")
Result("layers", "azplot format=svg")
End()
"""


def test_a_flow_builds_rebuilds_and_cleans(sh):
    (sh / "SConstruct").write_text(FLOW)
    (sh / "layers.csv").write_text("thickness,vp0\n1,2\n")
    assert sh("scons -Q").stdout.count("sfaz") == 5
    assert (sh / "Fig/layers.svg").exists()
    assert "sfaz" not in sh("scons -Q").stdout
    (sh / "layers.csv").write_text("thickness,vp0\n1,4\n")
    sh("scons -Q")
    assert next(csv.DictReader((sh / "local.csv").read_text().splitlines()))["v2h"] == "4"
    sh("scons -c")
    assert not list(sh.folder.rglob("*.rsf*"))


def test_the_main_job_ends_with_its_tables_and_figures(sh):
    ignored = shutil.ignore_patterns("*.rsf*", "Fig", "Tab", ".sconsign*")
    for chapter in ("bedded", "eightpar"):
        shutil.copytree(ROOT / "book/azaniso" / chapter, sh / "book/azaniso" / chapter, ignore=ignored)
    for name in ("SConstruct", "SConscript"):
        shutil.copy(ROOT / name, sh.folder)
    printed = sh("scons -Q").stdout
    assert "v4bar" in printed
    assert "delta2" in printed
    assert "bedded/Fig/reservoir.png" in printed
    assert sh("cd book/azaniso/bedded; scons -Q test").stdout.count("ok  ") == 5
    assert (sh / "book/azaniso/bedded/Fig/reservoir.png").read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader((sh / "book/azaniso/eightpar/Tab/layers.csv").read_text().splitlines()))
    assert len(rows) == 3
    assert all(abs(float(row["azimuth_error"])) < 1.5 for row in rows)
    figures = {path.stem for path in (sh / "book/azaniso/eightpar/Fig").glob("*.png")}
    assert figures >= {"spiral", "velocities", "harmonics", "flat", "map"}
