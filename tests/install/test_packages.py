"""Each way to install Dexel, used from outside the source tree."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

HERE = Path(__file__).parent
SOURCE = HERE.parents[1]
BUILD = Path(os.environ["DEXEL_BUILD"])


def run(*command):
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)


def assert_independent(tree):
    binaries = [path for path in tree.rglob("*") if path.name == "dexel" or ".so" in path.name]
    binaries = [path for path in binaries if path.is_file()]
    assert len(binaries) > 5
    for path in binaries:
        assert path.resolve().is_relative_to(tree)
        assert str(SOURCE) not in run("readelf", "--dynamic", path)


def test_a_project_links_a_tree_that_was_installed_and_moved(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    tree = (tmp_path / "first").rename(tmp_path / "mövéd here")
    examples = tree / "share/dexel/examples"
    assert_independent(tree)
    run("cmake", "-GNinja", "-S", examples / "library", "-B", "b", f"-DCMAKE_PREFIX_PATH={tree}")
    run("cmake", "--build", "b")
    Path("cube.csg").write_text("cube(size = 20);")
    cube, shaft = run("b/resin", "cube.csg", examples / "sequences/stepped_shaft.json").splitlines()
    assert cube == "8 ml" and float(shaft.split()[0]) > 0
    missing = subprocess.run(["b/resin", "absent.stl"], capture_output=True, text=True)
    assert missing.returncode == 2 and "absent.stl" in missing.stderr


def test_the_library_exports_only_its_public_interface():
    symbols = run("nm", "-DC", "--defined-only", "--format=just-symbols", BUILD / "libdexel.so")
    names = {
        line.removeprefix("typeinfo name for ").removeprefix("typeinfo for ")
        for line in symbols.splitlines()
    }
    public = {"version()", "Session", "Result", "Error", "InputError", "OutOfMemory", "Interrupted"}
    assert {name.split("::")[1] for name in names} == public


def test_every_engine_runs_from_the_deb(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "made")
    (deb,) = Path("made").glob("dexel_*.deb")
    needs = run("dpkg-deb", "--field", deb, "Depends")
    assert all(name in needs for name in ("libtbb", "libocct-data-exchange", "coinor-libclp"))
    run("dpkg-deb", "--extract", deb, "root")
    assert_independent(tmp_path / "root")
    run(HERE / "every_engine", "root/usr/bin/dexel", tmp_path / "root/usr/share/dexel/examples")


def test_every_engine_runs_from_the_wheel(tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    settings = [
        f"--config-settings=cmake.define.{s}" for s in os.environ["DEXEL_BUILD_SETTINGS"].split()
    ]
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", *settings, SOURCE)
    (wheel,) = Path().glob("dexel-*.whl")
    run(sys.executable, "-m", "venv", "--without-pip", "venv")
    run(*pip, "--python", "venv/bin/python", "install", "--no-index", "--no-deps", wheel)
    (site,) = tmp_path.glob("venv/lib/*/site-packages")
    (site / "numpy.pth").write_text(sysconfig.get_path("platlib"))
    assert_independent(site)
    examples = shutil.copytree(SOURCE / "examples", tmp_path / "examples")
    run(HERE / "every_engine", "venv/bin/dexel", examples)
    run("venv/bin/python", HERE / "every_engine.py", examples)
