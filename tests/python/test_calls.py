import multiprocessing
import os
import re
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import get_type_hints

import dexel
import pytest

ENDLESS = {"method": "paper", "iterations": 100000, "starts": 10000}


@pytest.mark.parametrize("command", "slice render optimize analyze reconstruct plan".split())
def test_the_typed_keywords_are_the_commands_options(command):
    program = Path(dexel.__file__).parent / "dexel"
    text = subprocess.check_output([program, command, "--help"], text=True)
    flags = set(re.findall(r"^  (?:-\w,)?--([a-z-]+)", text, re.M))
    hints = get_type_hints(getattr(dexel, command))
    keywords = {*hints, *hints["options"].__args__[0].__annotations__}
    keywords -= {"return", "options", "progress", "on_layer", "model", "problem", "part", "design"}
    only_by_run = {"help", "json", "quiet", "sweep", "designs"}
    assert {name.rstrip("_").replace("_", "-") for name in keywords} == flags - only_by_run


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layr": 1}, 'no option "layr".*layer'),
        ({"layer": -1}, "more than 0"),
        ({"layer": True}, "takes a number"),
        ({"check": "no"}, "true or false"),
        ({"device": "gpu"}, "auto, cuda or cpu"),
        ({"output": "a\0b.zip"}, "zero byte"),
    ],
)
def test_a_bad_option_is_named(box, options, message):
    with pytest.raises(ValueError, match=message):
        dexel.slice(box((0, 0, 0), (1, 1, 1)), **options)


def test_a_name_that_is_no_option_or_not_utf8_is_still_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("--json.csg", os.fsdecode(b"caf\xe9.csg")):
        with pytest.raises(dexel.InputError, match=r"\.csg"):
            dexel.run("info", name)
        Path(name).write_text("cube(size = 2);")
        assert dexel.run("info", name)["volume_mm3"] == pytest.approx(8, rel=1e-3)


def test_progress_comes_in_order_on_the_callers_thread(box):
    calls = []

    def note(*step):
        calls.append((threading.get_ident(), *step))

    dexel.slice(box((0, 0, 0), (1, 1, 5)), layer=0.1, progress=note)
    assert calls == [(threading.get_ident(), "slicing", done, 50) for done in range(1, 51)]


def test_an_exception_in_a_callback_ends_the_run_and_keeps_earlier_output(box, tmp_path):
    def give_up(_task, done, total):
        if done == total:
            raise LookupError("enough")

    (tmp_path / "a.zip").write_text("earlier")
    with pytest.raises(LookupError, match="enough"):
        dexel.slice(box((0, 0, 0), (1, 1, 1)), tmp_path / "a.zip", progress=give_up)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_work(examples, tmp_path):
    # Without callbacks, this thread can see the checkpoint only if the run has let go of the GIL.
    def press_ctrl_c():
        while not finished.wait(0.01):
            if (tmp_path / "beam.checkpoint").exists():
                return os.kill(os.getpid(), signal.SIGINT)

    finished, thread = threading.Event(), threading.Thread(target=press_ctrl_c)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            problem = examples / "optimize/mbb.json"
            dexel.optimize(problem, tmp_path / "beam", checkpoint_every=0, **ENDLESS)
    finally:
        finished.set()
        thread.join()
        signal.signal(signal.SIGINT, earlier)
    assert not (tmp_path / "beam").exists()


def volume_of(mesh):
    return dexel.slice(mesh, pixel=0.02, layer=0.02).volume_mm3


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, multiprocessing.get_context("fork").Pool])
def test_threads_and_forked_processes_run_at_once(box, pool):
    meshes = [box((0, 0, 0), (side, 2, 1)) for side in range(1, 7)]
    assert volume_of(meshes[0]) == pytest.approx(2, rel=0.01)
    with pool(3) as workers:
        assert list(workers.map(volume_of, meshes)) == pytest.approx(range(2, 13, 2), rel=0.01)
