"""Runs mixed jobs on two workers, kills a worker and then the client, and runs the batch again.

    /usr/bin/python3 perf/batch/kills.py build/dexel [--jobs 500]

Fails unless each job then has exactly one result, and the right one.
"""

import argparse
import collections
import json
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import psutil

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
BEAM = {
    "size": [12, 6],
    "elements": [12, 6],
    "volume_fraction": 0.5,
    "material": {"young": 1, "poisson": 0.3},
    "supports": [{"box": [[0, 0], [0, 6]], "fix": "xy"}],
    "loads": [{"box": [[12, 3], [12, 3]], "force": [0, -1]}],
}
CUBE = "cube(size = [2, 3, 4]);\n"

T = TypeVar("T")
Record = dict[str, Any]
Job = tuple[list[str], Callable[[Record], bool]]


def gives(key: str, value: float, tolerance: float = 1e-3) -> Callable[[Record], bool]:
    return lambda record: record["status"] == "ok" and math.isclose(
        record["result"][key], value, rel_tol=tolerance
    )


def make_job(number: int, folder: Path) -> Job:
    """Where it can, the answer depends on the number, so that a swapped result shows."""
    out = f"out/{number}"
    match number % 10:
        case 0:
            shaft = str(EXAMPLES / "sequences/stepped_shaft.json")
            return ["reconstruct", shaft, "-o", f"{out}.scad"], gives("iou", 1)
        case 1 | 6:
            flags = ["--method", "density", "--iterations", str(count := 3 + number % 7)]
            return ["optimize", "beam.json", "-o", out, *flags], gives("iterations", count)
        case 2 | 7:
            # No two of these parts fit on one sheet.
            (folder / f"{number}.csv").write_text(
                f"id,length,width,qty\na,70,60,{1 + number % 3}\n"
            )
            flags = ["--stock", "stock.csv", "-o", out, "--objectives", "material"]
            return ["plan", f"{number}.csv", *flags], gives("cost", 5 * (1 + number % 3))
        case 3:
            return ["slice", f"absent-{number}.csg", "-o", f"{out}.zip"], lambda record: (
                record["exit_code"] == 2 and f"absent-{number}.csg" in record["error"]
            )
    scale = 1 + number / 100
    flags = ["--pixel", "0.1", "--layer", str(scale), "--scale", str(scale), "-o", f"{out}.zip"]
    return ["slice", "cube.csg", *flags], gives("volume_mm3", 24 * scale**3, 0.02)


def write_jobs(folder: Path, count: int) -> list[Job]:
    """Two of the jobs read a pipe, and so hold their workers until the kills."""
    (folder / "out").mkdir()
    (folder / "cube.csg").write_text(CUBE)
    (folder / "beam.json").write_text(json.dumps(BEAM))
    (folder / "stock.csv").write_text("id,length,width,cost\nsheet,100,100,5\n")
    jobs = [make_job(number, folder) for number in range(count)]
    for third, gate in enumerate(("first.csg", "second.csg"), 1):
        os.mkfifo(folder / gate)
        jobs[third * count // 3] = ["info", gate], gives("volume_mm3", 24)
    lines = (json.dumps({"id": number, "args": job[0]}) + "\n" for number, job in enumerate(jobs))
    (folder / "jobs.jsonl").write_text("".join(lines))
    return jobs


def wait_for(condition: Callable[[], T | None]) -> T:
    for _ in range(20000):
        if found := condition():
            return found
        time.sleep(0.05)
    raise TimeoutError("the batch is stuck")


def job_reading(client: Any, gate: str) -> Any:
    if client.poll() is not None:
        raise RuntimeError("the batch ended early")
    for process in client.children(recursive=True):
        try:
            if gate in process.cmdline():
                return process
        except psutil.NoSuchProcess:
            continue
    return None


def is_gone(process: Any) -> bool:
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill_twice(command: list[str], folder: Path) -> None:
    client = psutil.Popen(command, cwd=folder)
    try:
        first: Any = wait_for(lambda: job_reading(client, "first.csg"))
        (folder / "open.csg").write_text(CUBE)
        worker = first.parent()
        # The retry must find a file, and this attempt must not end first.
        pipe = os.open(folder / "first.csg", os.O_WRONLY)
        (folder / "open.csg").replace(folder / "first.csg")
        worker.kill()
        wait_for(lambda: is_gone(first))
        os.close(pipe)
        wait_for(lambda: job_reading(client, "second.csg"))
        family = client.children(recursive=True)
    finally:
        client.kill()
        client.wait()
    wait_for(lambda: all(map(is_gone, family)))
    (folder / "second.csg").unlink()
    (folder / "second.csg").write_text(CUBE)


def check(program: Path, folder: Path, count: int) -> dict[str, Any]:
    jobs = write_jobs(folder, count)
    command = [str(program), "batch", "jobs.jsonl", "-o", "results.jsonl", "--workers", "2", "-q"]
    kill_twice(command, folder)
    before = (folder / "results.jsonl").read_bytes().rpartition(b"\n")[0]
    rerun = subprocess.run([*command, "--json"], cwd=folder, capture_output=True, check=False)
    after = (folder / "results.jsonl").read_bytes()
    records = [json.loads(line) for line in after.splitlines()]
    times = collections.Counter(record["id"] for record in records)
    summary = json.loads(rerun.stdout)
    faults = {
        "missing": [number for number in range(count) if times[number] == 0],
        "repeated": [number for number in range(count) if times[number] > 1],
        "wrong": [record for record in records if not jobs[record["id"]][1](record)],
        "rewritten": [] if after.startswith(before) else ["the results from before the kill"],
        "litter": [str(path) for path in folder.rglob(".*")],
    }
    counts = {key: summary[key] for key in ("jobs", "skipped", "ran", "ok", "failed")}
    return counts | {"faults": {name: found for name, found in faults.items() if found}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--jobs", type=int, default=500)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        outcome = check(arguments.program.resolve(), Path(folder), arguments.jobs)
    print(json.dumps(outcome))
    raise SystemExit(1 if outcome["faults"] else 0)


if __name__ == "__main__":
    main()
