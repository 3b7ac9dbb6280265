"""Batches on the cluster that the command starts for itself."""

import json
import os
import resource
import signal
import subprocess
import sys

import dask.system
import psutil
import pytest
from conftest import BUILD, ROOT, finish, hanging_under, is_gone, job, lines, record, wait_for


def test_each_job_has_one_result_after_a_worker_and_the_client_are_killed(place):
    script = ROOT / "perf/batch/kills.py"
    done = finish(place.spawn([sys.executable, script, BUILD / "dexel", "--jobs", "30"]))
    assert done.returncode == 0, done
    outcome = json.loads(done.stdout)
    assert (outcome["ok"], outcome["failed"], outcome["faults"]) == (27, 3, {})
    assert outcome["skipped"] >= 18 and outcome["ran"] >= 1
    assert list(place.temporary.iterdir()) == []


def test_a_failure_costs_its_own_job_and_only_what_is_left_runs(place):
    hostile = "a b; touch x $(touch y) 'ü'.zip"
    slicing = ["slice", "cube.csg", "--pixel", 0.5, "-o", hostile, "--json", "--threads=2"]
    jobs = [
        job("crash", "info", "crash.scad"),
        job("hang", "info", "hang.scad", time_limit=0.5),
        job("absent", "info", "absent.csg"),
        job("help", "info", "--help"),
        job(5, *slicing),
        *map(job, ["done", "failed before", "changed", "more time", "torn"]),
    ]
    earlier = [
        record("done"),
        record("failed before", status="failed"),
        record("changed", "info", "other.csg"),
        record("more time", status="timeout", time_limit=1),
    ]
    place.jobs.write_text(lines(jobs))
    place.results.write_text(lines(earlier) + lines([record("torn")])[:-9])
    for module in ("json", "distributed", "dexel_batch", "sitecustomize"):
        (place.folder / f"{module}.py").write_text("open(__file__ + '.imported', 'w')")
    before = set(os.listdir(place.folder))

    done = place.run("--json", "--workers", "1", environment={"PYTHONPATH": ".:"})

    summary, found = json.loads(done.stdout), place.records()
    assert done.returncode == 1 and "5 of 10 jobs did not succeed" in done.stderr
    counts = [summary[key] for key in ("ran", "skipped", "ok", "failed", "crashed", "timeout")]
    assert counts == [8, 2, 5, 3, 1, 1]
    assert 'arguments have changed, such as "changed"' in done.stderr and "cut off" in done.stderr
    assert [found["done"], found["failed before"]] == earlier[:2]
    for name in (5, "changed", "more time", "torn"):
        assert found[name]["result"]["volume_mm3"] == pytest.approx(24, rel=1e-3)
    assert (found["crash"]["status"], found["crash"]["exit_code"]) == ("crashed", None)
    assert "signal 6" in found["crash"]["error"]
    assert (found["hang"]["status"], found["hang"]["error"]) == ("timeout", "not done after 0.5 s")
    assert found["absent"]["exit_code"] == 2
    assert found["absent"]["error"] == "cannot read absent.csg: No such file or directory"
    assert set(os.listdir(place.folder)) - before == {hostile}
    assert list(place.temporary.iterdir()) == []


def test_ctrl_c_keeps_the_results_and_leaves_no_process(place):
    place.jobs.write_text(lines([job("a"), job("hang", "info", "hang.scad"), job("b")]))
    client = place.start("--workers", "1")
    hanging_under(client)
    family = client.children(recursive=True)
    listening = {
        connection.laddr.ip
        for connection in psutil.net_connections()
        if connection.status == "LISTEN" and connection.pid in {one.pid for one in family}
    }
    assert listening == {"127.0.0.1"}
    assert "another batch is writing" in place.run().stderr

    os.killpg(client.pid, signal.SIGINT)

    done = finish(client)
    assert done.returncode == 1 and "interrupted after 1 of 3 jobs" in done.stderr
    assert place.statuses() == {"a": "ok"}
    wait_for(lambda: all(map(is_gone, family)))
    assert list(place.temporary.iterdir()) == []


def test_a_full_disk_ends_the_batch_between_records(place):
    place.jobs.write_text(lines(map(job, range(100))))
    earlier = lines(map(record, range(90)))
    place.results.write_text(earlier)
    room = len(earlier) + 700
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))  # noqa: E731
    done = place.run("--workers", "1", preexec_fn=limit)
    assert done.returncode == 1 and "cannot write results.jsonl: File too large" in done.stderr
    assert place.results.read_text().startswith(earlier)
    assert list(place.records()) == list(range(91))


MOCK_DEXEL = """#!/bin/sh
if [ "$1" = devices ]; then
  gpu='{"kind": "cuda", "description": "", "usable":'
  echo "{\\"devices\\": [$gpu true}, $gpu false}, $gpu true}]}"
  exit
fi
# No job ends before both GPUs have one.
touch "seen-$CUDA_VISIBLE_DEVICES"
until [ -e seen-5 ] && [ -e seen-GPU-c ]; do sleep 0.05; done
echo "{\\"sees\\": \\"$CUDA_VISIBLE_DEVICES\\", \\"worker\\": $PPID, \\"args\\": \\"$*\\"}"
"""


def run_with_mock(place, script, count):
    """The package alone, on another program than Dexel. Returns its last message."""
    mock = place.folder / "dexel"
    mock.write_text(script)
    mock.chmod(0o755)
    command = [sys.executable, "-P", BUILD / "modules/dexel_batch/__main__.py", f"--program={mock}"]
    command += [f"--folder={place.folder}", "--jobs=-", "--results=results.jsonl"]
    command += ["--device=cuda", "--time-limit=600"]
    process = place.spawn(
        ["sh", "-c", 'exec "$@" 3>&1', "sh", *command],
        {"CUDA_VISIBLE_DEVICES": "5,1,GPU-c"},
        stdin=subprocess.PIPE,
        cwd=place.temporary,
    )
    output, errors = process.communicate(lines(job(number, "info") for number in range(count)))
    assert output, errors
    return json.loads(output.splitlines()[-1])


def test_a_worker_that_breaks_does_not_fail_the_jobs_that_wait(place):
    breaking = """#!/bin/sh
    [ -e broken ] && exit 3
    [ "$1" = devices ] || { touch broken; kill $$; }
    echo '{"devices": [{"kind": "cuda", "description": "", "usable": true}]}'
    """
    assert "no worker can run the jobs" in run_with_mock(place, breaking, 5)["error"]
    assert place.records() == {}


def test_each_usable_gpu_gets_one_worker_whose_jobs_see_no_other(place):
    assert run_with_mock(place, MOCK_DEXEL, 6)["summary"]["workers"] == 2
    found = place.records().values()
    pairs = {(one["result"]["worker"], one["result"]["sees"]) for one in found}
    assert sorted(gpu for _, gpu in pairs) == ["5", "GPU-c"] and len(dict(pairs)) == 2
    assert all(one["gpu"] == one["result"]["sees"] for one in found)
    share = max(dask.system.CPU_COUNT // 2, 1)
    expected = f"info --json --device=cuda --threads={share}"
    assert {one["result"]["args"] for one in found} == {expected}


@pytest.mark.skipif(not (BUILD / "dexel-emulated").exists(), reason="there is no CUDA toolkit")
def test_jobs_run_on_the_emulated_gpu_unless_they_choose_the_cpu(place):
    place.jobs.write_text(lines([job("a", "devices"), job("b", "devices", "--device", "cpu")]))
    done = place.run("--json", program="dexel-emulated")
    assert (done.returncode, json.loads(done.stdout)["workers"]) == (0, 1)
    assert [one["result"]["device"] for one in place.records().values()] == ["cuda", "cpu"]


def test_cuda_without_a_gpu_is_an_error(place):
    place.jobs.write_text(lines([job("a")]))
    done = place.run("--device", "cuda", environment={"CUDA_VISIBLE_DEVICES": ""})
    assert done.returncode == 1 and "cannot use CUDA" in done.stderr
    assert place.records() == {}
