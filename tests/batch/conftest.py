import contextlib
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("DEXEL_BUILD", ROOT / "build"))
CUBE = "cube(size = [2, 3, 4]);\n"

# Stands in for OpenSCAD, so that a real job hangs or crashes, with a grandchild of its worker.
OPENSCAD = """#!/bin/sh
case "$*" in *crash.scad) kill -ABRT $PPID ;; esac
exec sleep 3000
"""


def wait_for(condition):
    """Counts its tries, because a loaded or suspended machine makes any deadline too short."""
    for _ in range(10000):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("the condition never held")


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def hanging_under(*ancestors):
    """The stand-in for OpenSCAD, once it runs."""

    def find():
        assert all(ancestor.poll() is None for ancestor in ancestors)
        for ancestor in ancestors:
            for process in ancestor.children(recursive=True):
                with contextlib.suppress(psutil.NoSuchProcess):
                    if process.cmdline() == ["sleep", "3000"]:
                        return process

    return wait_for(find)


def job(name, *args, **keys):
    return {"id": name, "args": list(args or ("info", "cube.csg")), **keys}


def record(name, *args, status="ok", **keys):
    head = {"format": "dexel-batch-result", "version": 1}
    return head | job(name, *args) | {"time_limit": 3600, "status": status} | keys


def lines(entries):
    return "".join(json.dumps(entry, ensure_ascii=False) + "\n" for entry in entries)


class Place:
    """A folder to work in, and the processes started for it."""

    def __init__(self, root):
        self.folder = root / "wörk $(here)"
        self.temporary = root / "tmp"
        self.folder.mkdir()
        self.temporary.mkdir()
        self.jobs = self.folder / "jobs.jsonl"
        self.results = self.folder / "results.jsonl"
        for name in ("cube.csg", "hang.scad", "crash.scad"):
            (self.folder / name).write_text(CUBE)
        (root / "openscad").write_text(OPENSCAD)
        (root / "openscad").chmod(0o755)
        self.environment = os.environ | {
            "DEXEL_PYTHON": sys.executable,
            "OPENSCAD": str(root / "openscad"),
            "TMPDIR": str(self.temporary),
        }
        self.started = []

    def spawn(self, command, environment=None, **options):
        merged = self.environment | (environment or {})
        options = {
            "cwd": self.folder,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
        } | options
        process = psutil.Popen(command, env=merged, text=True, start_new_session=True, **options)
        self.started.append(process)
        return process

    def start(self, *flags, program="dexel", output="results.jsonl", **options):
        return self.spawn([BUILD / program, "batch", "jobs.jsonl", "-o", output, *flags], **options)

    def run(self, *flags, **options):
        return finish(self.start(*flags, **options))

    def records(self):
        """By id, which must not repeat."""
        found = [json.loads(line) for line in self.results.read_bytes().splitlines()]
        by_id = {entry["id"]: entry for entry in found}
        assert len(by_id) == len(found)
        return by_id

    def statuses(self):
        return {name: entry["status"] for name, entry in self.records().items()}

    def close(self):
        for process in self.started:
            if process.poll() is None:
                process.kill()
            process.wait()


def finish(process):
    output, errors = process.communicate()
    return subprocess.CompletedProcess(process.args, process.returncode, output, errors)


class Cluster:
    """A scheduler on loopback. It and its workers have Dask, and not our package."""

    def __init__(self, place):
        self.place = place
        self.scheduler = self.dask("scheduler", "--port", "0", "--scheduler-file", "at.json")
        file = place.temporary / "at.json"

        def address():
            assert self.scheduler.poll() is None
            return file.exists() and re.search(r'"(tcp://127\.0\.0\.1:\d+)"', file.read_text())

        self.address = wait_for(address)[1]

    def dask(self, role, *flags, environment=None):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", *flags]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return self.place.spawn(command, environment, cwd=self.place.temporary, **quiet)

    def add_worker(self):
        flags = [self.address, "--no-nanny", "--nthreads", "1"]
        return self.dask("worker", *flags, environment={"CUDA_VISIBLE_DEVICES": ""})


@pytest.fixture
def place(tmp_path):
    with contextlib.closing(Place(tmp_path)) as place:
        yield place
