"""Full disks, closed pipes, signals, headers that lie, and text that would like to be code."""

import os
import shutil
import signal

import azaniso as az
import numpy as np
import pytest
from azaniso._package import PACKAGE
from conftest import Shell
from test_cluster import started, wait_until

LONG = "sfazcmp <layers.csv nx=100 dx=0.02 nt=1000 copies=20000"
NASTY = "$(touch owned)`touch owned`<script>alert(1)</script>=cmd|'/c calc'!A1 $\\frac{$"


@pytest.fixture
def sh(tmp_path):
    (tmp_path / "layers.csv").write_text("thickness,vp0\n1,2\n")
    return Shell(tmp_path)


def names(sh):
    return sorted(path.name for path in sh.folder.iterdir())


def test_a_full_disk_leaves_the_old_samples_and_nothing_that_looks_whole(sh):
    sh("sfazcmp <layers.csv >out.rsf; cp out.rsf kept.rsf")
    before = az.read(sh / "kept.rsf").data
    for line in (f"{LONG} >out.rsf", f"{LONG} out=stdout >out.rsf"):
        sh.refuses(f"ulimit -f 20000; {line}", "File too large")
        assert (sh / "out.rsf").stat().st_size == 0
        assert np.array_equal(az.read(sh / "kept.rsf").data, before)
    assert not list(sh.folder.glob("*.part"))
    if os.path.exists("/dev/full"):
        sh.refuses("sfaztable <layers.csv >/dev/full", "No space left")


def test_a_closed_pipe_is_one_line(sh):
    sh.refuses(f"{LONG} | head -c 100 >/dev/null", "has stopped")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_signal_leaves_no_output_that_passes_for_whole(sh, number):
    run = started(
        sh,
        f"{LONG} >out.rsf",
        preexec_fn=lambda: [signal.signal(n, signal.SIG_DFL) for n in (signal.SIGINT, signal.SIGHUP)],
    )
    wait_until(lambda: any(path.stat().st_size for path in sh.folder.glob("*.part")))
    run.send_signal(number)
    errors = run.communicate()[1]
    sh.refuses("sfaztable <out.rsf", "is empty")
    assert run.returncode != 0
    assert number == signal.SIGKILL or (errors == "sfazcmp: interrupted\n" and names(sh) == ["layers.csv", "out.rsf"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sfazpick <liar.rsf", "is cut"),
        ("sfazscan <liar.rsf", "is cut"),
        ("cat liar.rsf | sfazcoherence", "over the limit"),
        ("cat liar.rsf | sfaznmo velocity=2", "over the limit"),
        ("cat liar.rsf | sfazscan", "over the limit"),
        ("sfazmodel <layers.csv background=layers.csv nz=2000000000", "over the limit"),
        ("sfazcmp <layers.csv nt=2000000000", "over the limit"),
        ("sfazcmp <layers.csv | sfazscan nv=1000000 neta=1000 deta=0.0001", "over the limit"),
        ("sfazgrid vp0=2 nz=5000 dz=1 nx=5000 ny=5000", "over the limit"),
        ("sfazsurvey size=1e7,1e7 interval=1 lines=1 maxoffset=10", "over the limit"),
    ],
)
def test_too_much_is_refused_under_a_memory_cap(sh, line, words):
    (sh / "liar.rsf").write_bytes(
        b'n1=100000 d1=0.004 n2=100000 d2=0.00002 n3=100000 data_format="native_float" in="stdin"\n\x0c\x0c\x04'
        + bytes(64)
    )
    done = sh.run(f"ulimit -v 4000000; {line} >out.rsf", OMP_NUM_THREADS="2")
    assert done.returncode == 1, done.stderr
    assert words in done.stderr, done.stderr
    assert "Traceback" not in done.stderr, done.stderr


def test_text_stays_text_in_headers_plots_html_and_csv(sh):
    az.write(sh / "odd.rsf", az.Volume(np.eye(3), (az.Axis(3, label=NASTY + '"\nn1=9', unit=NASTY), az.Axis(3))))
    assert az.read(sh / "odd.rsf").axes[0].n == 3
    sh("sfazplot <odd.rsf format=svg >odd.svg")
    assert "<script>" not in (sh / "odd.svg").read_text()
    table = az.Table({NASTY: [1.0]})
    az.write(sh / "odd.csv", table)
    assert "<script>" not in table._repr_html_()
    assert set((sh / "odd.csv").read_text()).isdisjoint("=$|<")


def test_a_flow_in_a_folder_with_a_hostile_name_runs_nothing(sh):
    folder = sh / "a b;touch owned;$(touch owned)'"
    folder.mkdir()
    shutil.copy(sh / "layers.csv", folder)
    (folder / "SConstruct").write_text(
        'from azaniso.proj import *\nFlow("sub/t", "layers.csv", "aztable rsf=y")\nResult("t", "sub/t", \'azplot title="a | azdix"\')\nEnd()\n'
    )
    assert 'title="a | azdix"' in Shell(folder)("scons -Q", DATAPATH=f"{sh.folder}/data/").stdout
    assert (folder / "Fig/t.png").exists()
    assert not list(sh.folder.rglob("owned"))


def test_two_processes_fill_one_cache_at_once_and_the_package_is_never_written(sh):
    shutil.copytree(PACKAGE, sh / "site/azaniso", ignore=shutil.ignore_patterns("__pycache__"))
    before = sorted((sh / "site").rglob("*"))
    env = {"PYTHONPATH": str(sh / "site"), "PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": str(sh / "cache")}
    sh("sfazcmp <layers.csv >cmp.rsf")
    line = "sfaznmo <cmp.rsf velocity=2 out=stdout"
    sh(f"{line} >a.rsf & first=$!; {line} >b.rsf; wait $first", **env)
    stamps = {path: path.stat().st_mtime_ns for path in (sh / "cache").rglob("*.nbc")}
    sh(f"{line} >c.rsf", **env)
    assert stamps
    assert stamps == {path: path.stat().st_mtime_ns for path in (sh / "cache").rglob("*.nbc")}
    assert sorted((sh / "site").rglob("*")) == before
    assert all(np.array_equal(az.read(sh / "a.rsf").data, az.read(sh / name).data) for name in ("b.rsf", "c.rsf"))
    sh(f"{line} >d.rsf", **env | {"NUMBA_CACHE_DIR": str(sh / "layers.csv/not a folder")})


def test_a_stage_without_arguments_fails_after_one_that_failed(sh):
    sh.refuses("true | sfazdix >out.rsf", "is empty")
