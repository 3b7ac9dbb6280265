"""Stops each command at its writes and renames, and looks at what is left of its earlier output.

Slow commands, which share their code with quick ones, are stopped at a sample of their steps. Set
DEXEL_EVERY_STEP=1 to try them all.
"""

import json
import os
import select
import shlex
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("DEXEL_BUILD", ROOT / "build"))


@dataclass
class Case:
    """`command` holds {}, for which `earlier` and `later` give two different outputs."""

    command: str
    earlier: str | None
    later: str
    steps: int | None = None  # How many to try. By default, all.
    files: dict = field(default_factory=dict)  # The user's own, in the output's folder.
    progress: tuple = ()  # Parts of the names of files that are meant to change during the run.
    is_nfs: bool = False
    folder: str = "."


SLICE = "slice $IN/cube.csg --layer {} "
PIXELS = SLICE + "--pixel 0.5 "
PRINTER = SLICE + "--printer $IN/printer.ini "
OPTIMIZE = "optimize $IN/beam.json --method density --iterations {} "
PLAN = "plan $IN/parts{}.csv --stock $IN/stock.csv --objectives material "
TRAIN = "train $IN/1 --agent mlp --hidden 16 --epochs {} -o weights "
NOTES = {"o/notes.txt": "mine", "o/photos/a.png": "mine too"}
RESULT = {"format": "dexel-batch-result", "version": 1, "id": "a", "args": ["devices"]}
RESULTS = [json.dumps(RESULT | {"time_limit": 1, "status": s}) + "\n" for s in ("failed", "ok")]

CASES = {
    "sl1": Case(PRINTER + "-o a.sl1", "1", "2"),
    "goo": Case(PRINTER + "-o a.goo", "1", "2"),
    "3mf": Case(PIXELS + "-o a.3mf", "1", "2"),
    "zip": Case(PIXELS + "-o a.zip", "1", "2"),
    "zip on nfs": Case(PIXELS + "-o a.zip", "1", "2", is_nfs=True),
    "new zip": Case(PIXELS + "-o a.zip", None, "2"),
    "fewer layers": Case(PIXELS + "-o o", "1", "2"),
    "more layers": Case(PIXELS + "-o o --format svg", "4", "2"),
    "layers among the user's files": Case(PIXELS + "-o o", "1", "2", files=NOTES),
    "layers in the current folder": Case(PIXELS + "-o .", "1", "2", folder="o"),
    "layers on nfs": Case(PIXELS + "-o o", "1", "2", is_nfs=True),
    "layers in new folders": Case(PIXELS + "-o a/b/c", None, "2"),
    "slice through openscad": Case("slice $IN/cube.scad --layer {} -o a.zip", "1", "2"),
    "render": Case("render $IN/cube.csg --size {} -o a.png", "16x16", "24x24"),
    "analyze": Case("analyze $IN/beam.json {} -o o", "", "$IN/half.csg", steps=6),
    "optimize": Case(OPTIMIZE + "-o o", "2", "3", steps=6),
    "optimize with checkpoints": Case(
        OPTIMIZE + "-o o --checkpoint-every 0 --resume", "2", "3", 10, progress=("checkpoint",)
    ),
    "optimize into new folders": Case(
        OPTIMIZE + "-o a/b/c --checkpoint-every 0 --resume", None, "2", 6, progress=("checkpoint",)
    ),
    "plan": Case(PLAN + "-o o", "1", "2", steps=6),
    "plan among the user's files": Case(PLAN + "-o o", "1", "2", steps=6, files=NOTES),
    "replay": Case("replay $IN/{}/a.json -o a.stl", "1", "2", steps=2),
    "replay a folder": Case("replay $IN/{} -o o --format scad", "1", "2", steps=2),
    "reconstruct": Case("reconstruct $IN/{}/a.json -o a.py --report o/a.html", "1", "2", 5, NOTES),
    "reconstruct a folder": Case("reconstruct $IN/{} -o o", "1", "2", steps=2),
    "generate": Case("generate synthetic --count {} -o o", "3", "2", steps=2, files=NOTES),
    "train": Case(
        TRAIN + "--checkpoint state --resume --cache cache",
        "1",
        "3",
        4,
        progress=("state", "cache"),
    ),
    "batch": Case(
        "batch $IN/jobs.jsonl -o results {}", None, "", files={"results": "".join(RESULTS)}
    ),
}


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    beam = json.loads((ROOT / "examples/optimize/cantilever.json").read_text())
    for name, text in {
        "cube.csg": "cube(size = [2, 3, 4]);",
        "cube.scad": "cube([2, 3, 4]);",
        "half.csg": "cube(size = [100, 38, 1]);",
        "beam.json": json.dumps(beam | {"elements": [8, 4]}),
        "parts1.csv": "id,length,width,qty\na,70,60,1\n",
        "parts2.csv": "id,length,width,qty\na,70,60,2\n",
        "stock.csv": "id,length,width,cost\nsheet,100,100,5\n",
        "jobs.jsonl": '{"id": "a", "args": ["devices"]}\n',
        "printer.ini": "display_width = 8\ndisplay_height = 8\ndisplay_pixels_x = 16\n"
        "display_pixels_y = 16\ndisplay_orientation = landscape\nmax_print_height = 10\n",
    }.items():
        (folder / name).write_text(text)
    for seed in "12":
        generate = ["generate", "synthetic", "--count", "2", "--seed", seed, "-o", folder / seed]
        subprocess.run([BUILD / "dexel", *generate, "--quiet"], check=True)
        for path, name in zip(sorted((folder / seed).iterdir()), "ab", strict=True):
            path.rename(path.with_name(f"{name}.json"))
    return folder


def contents(folder):
    """Of every file, and None for every folder."""
    return {
        str(path.relative_to(folder)): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }


def is_hidden(name):
    return any(part.startswith(".") for part in Path(name).parts)


class Disk:
    """Holds a command's output and its temporary files."""

    def __init__(self, case, inputs, folder):
        self.case = case
        self.inputs = inputs
        self.path = folder / "disk"
        self.state = folder / "state"
        folders = {"tmp": None, case.folder: None}
        self.restore(folders | {name: text.encode() for name, text in case.files.items()})

    def restore(self, files):
        shutil.rmtree(self.path, ignore_errors=True)
        for name, data in files.items():
            path = self.path / name
            (path if data is None else path.parent).mkdir(parents=True, exist_ok=True)
            if data is not None:
                path.write_bytes(data)

    def run(self, value, fault="", at=0):
        """Ends when every process that holds the command's standard error has."""
        self.state.write_bytes(bytes(8))
        words = shlex.split(self.case.command.format(value))
        environment = os.environ | {
            "LD_PRELOAD": str(BUILD / "liboutput_faults.so"),
            "ASAN_OPTIONS": "verify_asan_link_order=0:" + os.environ.get("ASAN_OPTIONS", ""),
            "FAULT": fault,
            "FAULT_AT": str(at),
            "FAULT_FOLDER": str(self.path.resolve()),
            "FAULT_STATE": str(self.state),
            "FAULT_NFS": "1" * self.case.is_nfs,
            "DEXEL_PYTHON": sys.executable,
            "SOURCE_DATE_EPOCH": "1700000000",
            "TMPDIR": str(self.path.resolve() / "tmp"),
        }
        done = subprocess.run(
            [BUILD / "dexel", *(word.replace("$IN", str(self.inputs)) for word in words)]
            + ["--device=cpu", "--threads=1", "--quiet"],
            cwd=self.path / self.case.folder,
            env=environment,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        return done.returncode, done.stderr

    def complete(self, value):
        assert self.run(value) == (0, "")
        return contents(self.path)

    def calls(self):
        return int.from_bytes(self.state.read_bytes()[:4], sys.byteorder)

    def outputs(self, files):
        return {
            name: data
            for name, data in files.items()
            if data is not None
            and not is_hidden(name)
            and not any(word in name for word in self.case.progress)
        }


def steps_to_try(case, calls):
    if case.steps is None or case.steps >= calls or os.environ.get("DEXEL_EVERY_STEP"):
        return range(1, calls + 1)
    return [1 + (2 * k + 1) * calls // (2 * case.steps) for k in range(case.steps)]


@pytest.mark.parametrize("name", CASES)
def test_output_is_the_earlier_or_the_later_and_never_a_mix(name, inputs, tmp_path):
    case = CASES[name]
    disk = Disk(case, inputs, tmp_path)
    before = contents(disk.path) if case.earlier is None else disk.complete(case.earlier)
    after = disk.complete(case.later)
    earlier, later = disk.outputs(before), disk.outputs(after)
    assert earlier != later and not any(map(is_hidden, after))
    assert all(after[name] == text.encode() for name, text in case.files.items() if "/" in name)
    stopped = set()
    for step in steps_to_try(case, disk.calls()):
        for fault in ("kill", "interrupt", "full"):
            disk.restore(before)
            code, errors = disk.run(case.later, fault, step)
            found = contents(disk.path)
            where = f"{fault} at step {step} gave {code}: {errors}"
            if fault == "kill":
                assert code == -signal.SIGKILL, where
                assert disk.outputs(found) in (earlier, later), where
            elif code == 0:
                assert found == after, where
            else:
                message = "interrupted" if fault == "interrupt" else "No space left on device"
                assert code == 1 and errors.startswith("error: ") and message in errors, where
                assert disk.outputs(found) in (earlier, later if fault == "interrupt" else earlier)
                assert not any(map(is_hidden, found)), where
                assert case.progress or found in (before, after), where
            if found not in (before, after):
                assert disk.complete(case.later) == after, where
            stopped |= {fault} if code != 0 else set()
    assert stopped >= {"kill", "full"}


def test_runs_side_by_side_do_not_clear_each_other_away(inputs, tmp_path):
    command = [BUILD / "dexel", "slice", inputs / "cube.csg", "--pixel", "0.5", "--quiet", "-o"]
    names = [f"{number}{ending}" for number in range(8) for ending in ("", ".zip")]
    runs = [subprocess.Popen([*command, name], cwd=tmp_path) for name in names]
    assert [run.wait() for run in runs] == [0] * len(names)
    assert sorted(os.listdir(tmp_path)) == sorted(names)
    assert [len(os.listdir(tmp_path / name)) for name in names[::2]] == [81] * 8


def test_another_machines_unfinished_output_stays_for_a_month(inputs, tmp_path):
    holder = tmp_path / f".dexel-{os.geteuid()}"
    for name, days in (("recent", 29), ("old", 31)):
        (holder / name).mkdir(parents=True)
        os.utime(holder / name, (0, time.time() - days * 86400))
    command = [BUILD / "dexel", "slice", inputs / "cube.csg", "--pixel", "0.5", "-qo", "a.zip"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert os.listdir(holder) == ["recent"]


def test_openscad_does_not_outlive_a_killed_run(inputs, tmp_path):
    alive = tmp_path / "alive"
    os.mkfifo(alive)
    stand_in = tmp_path / "openscad"
    stand_in.write_text(f"#!/bin/sh\nexec sleep 600 > {shlex.quote(str(alive))}\n")
    stand_in.chmod(0o755)
    run = subprocess.Popen(
        [BUILD / "dexel", "slice", inputs / "cube.scad", "-qo", "a.zip"],
        cwd=tmp_path,
        env=os.environ | {"OPENSCAD": str(stand_in), "TMPDIR": str(tmp_path)},
    )
    with alive.open("rb") as pipe:
        run.kill()
        run.wait()
        assert select.select([pipe], [], [], 60)[0], "the stand-in still holds the pipe open"
