"""The jobs file, the results file and the choice of Python. None of these starts a cluster."""

import fcntl
import io
import json
import random
import subprocess
import sys

import pytest
from conftest import ROOT, job, lines, record

sys.path.insert(0, str(ROOT / "tools/python"))
from dexel_batch import jobs as jobs_file  # noqa: E402
from dexel_batch.messages import InputError, Messages  # noqa: E402
from dexel_batch.results import Results  # noqa: E402

GOOD = lines([job("a")])


def read(text):
    return jobs_file.read_jobs(io.StringIO(text), "jobs.jsonl", 60)


def test_numbers_keep_their_spelling():
    (only,) = read('\n{"id": 7, "args": ["slice", 0.050, 1e-2, 3], "time_limit": 2.5}\n\n')
    assert only == jobs_file.Job(7, ("slice", "0.050", "1e-2", "3"), 2.5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (GOOD, 'line 1 already has the id "a"'),
        ('{"id": "b", "args": ["info"]', "not valid JSON at column 29"),
        ('[{"id": "b", "args": ["info"]}]', "one job on each line"),
        ('{"args": ["info"]}', 'needs an "id"'),
        ('{"id": true, "args": ["info"]}', 'needs an "id"'),
        ('{"id": 1.5, "args": ["info"]}', 'needs an "id"'),
        ('{"id": "b", "args": "info a.csg"}', "a list of the words"),
        ('{"id": "b", "args": []}', "a list of the words"),
        ('{"id": "b", "args": ["info", null]}', "not null"),
        ('{"id": "b", "args": ["info", "a\\u0000"]}', "zero byte"),
        ('{"id": "b", "id": "c", "args": ["info"]}', "stands twice"),
        ('{"id": "b", "args": ["info"], "timelimit": 1}', 'unknown key "timelimit"'),
        ('{"id": "b", "args": ["info"], "time_limit": 0}', "number of seconds"),
        ('{"id": "b", "args": ["info"], "time_limit": NaN}', "number of seconds"),
        ('{"id": "b", "args": ["info"], "time_limit": "1h"}', "number of seconds"),
        pytest.param("[" * 200000, "one job on each line", id="deep"),
        pytest.param("x" * (2 << 20), "longer than the limit", id="long"),
    ],
)
def test_a_bad_job_is_named_by_its_line(line, message):
    with pytest.raises(InputError) as error:
        read(GOOD + line)
    assert str(error.value).startswith("jobs.jsonl: line 2: ")
    assert message in str(error.value)


def test_a_job_can_be_commented_out():
    assert [one.id for one in read(f"# {GOOD}  // {GOOD}{GOOD}")] == ["a"]


def test_an_id_is_the_same_as_a_number_and_as_text():
    with pytest.raises(InputError, match="already has the id"):
        read(lines([job(7), job("7")]))


def test_too_many_jobs_are_refused(monkeypatch):
    monkeypatch.setattr(jobs_file, "MAX_JOBS", 2)
    assert len(read(lines(map(job, "ab")))) == 2
    with pytest.raises(InputError, match="line 3: more than the limit of 2 jobs"):
        read(lines(map(job, "abc")))


def test_results_that_are_cut_off_keep_each_whole_record(tmp_path):
    path = tmp_path / "results.jsonl"
    whole = lines(record(name, error="größe") for name in "ab").encode()
    first_end = whole.index(b"\n")
    for size in [*range(3), *range(first_end - 9, first_end + 4), *range(len(whole) + 1)[-9:]]:
        path.write_bytes(whole[:size])
        results = Results(path, "results", Messages(io.StringIO()))
        results.append(jobs_file.Job("c", ("info",), 1), {"status": "ok"})
        results.close()
        expected = "a" * (size >= first_end) + "b" * (size >= len(whole) - 1) + "c"
        assert "".join(json.loads(line)["id"] for line in path.open("rb")) == expected


def test_the_last_record_of_each_job_is_the_one_that_stays(tmp_path):
    dice = random.Random(1)
    path = tmp_path / "results.jsonl"
    expected = {}
    for _ in range(10):
        results = Results(path, "results", Messages(io.StringIO()))
        for name in dice.choices("abcdefgh", k=5):
            expected[name] = dice.random()
            results.append(jobs_file.Job(name, (), 1), {"status": "ok", "seconds": expected[name]})
        results.close()
        found = [json.loads(line) for line in path.open()]
        assert sorted((one["id"], one["seconds"]) for one in found) == sorted(expected.items())
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")],
)
def test_a_jobs_file_may_be_saved_in_any_encoding(place, encoding, line_end):
    names = ["größe", "b"]
    text = lines(job(name, "info", f"{name}.csg") for name in names)
    place.jobs.write_bytes(text.replace("\n", line_end).encode(encoding))
    place.results.write_text(lines(record(name, "info", f"{name}.csg") for name in names))
    done = place.run("--json", environment={"LC_ALL": "C"})
    assert (done.returncode, json.loads(done.stdout)["skipped"]) == (0, 2)


def test_a_bad_jobs_file_starts_nothing(place):
    for text, message in ((GOOD + GOOD, "line 2"), ("\n", "no job")):
        place.jobs.write_text(text)
        done = place.run()
        assert done.returncode == 2 and message in done.stderr
        assert not place.results.exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOOD, "line 1 is not a result"),
        (GOOD.strip(), "line 1 is not a result"),
        ("notes", "line 1 is not a result"),
        (lines([record("a")]) + '{"form\n' + lines([record("b")]), "line 2 is not a result"),
        (lines([record("a", version=2)]), "has version 2"),
    ],
)
def test_another_file_is_not_taken_for_results(place, text, message):
    place.jobs.write_text(GOOD)
    place.results.write_text(text)
    done = place.run()
    assert done.returncode == 2 and message in done.stderr
    assert place.results.read_text() == text


def test_bad_usage_is_refused(place):
    place.jobs.write_text(GOOD)
    for done, message in (
        (place.run(output="jobs.jsonl"), "would go into the jobs"),
        (place.run(output="absent/results.jsonl"), "No such file"),
        (place.run(output="."), "it is a folder"),
        (place.run("--workers", "2", "--scheduler", "tcp://127.0.0.1:0"), "--workers is for"),
        (place.run("--time-limit", "0"), "more than 0"),
    ):
        assert done.returncode == 2 and message in done.stderr
    assert place.jobs.read_text() == GOOD


def test_a_locked_results_file_is_left_alone(place):
    place.jobs.write_text(GOOD)
    place.results.write_text('{"format": "dexel-ba')
    with place.results.open("a") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        done = place.run()
    assert done.returncode == 2 and "another batch is writing" in done.stderr
    assert place.results.read_text() == '{"format": "dexel-ba'


def test_an_earlier_failure_still_fails_the_batch(place):
    place.jobs.write_text(lines(map(job, "ab")))
    earlier = [record("a", result={"device": "cuda"}), record("b", status="crashed"), record("z")]
    place.results.write_text(lines(earlier))
    done = place.run("--device", "cpu")
    assert done.returncode == 1
    assert done.stdout == "results.jsonl: 1 ok, 1 crashed (0 run now, 2 earlier)\n"
    assert "1 job that ran on another device" in done.stderr and "--retry" in done.stderr
    quiet = place.run("--quiet", "--device", "cpu")
    assert quiet.stdout == "" and quiet.stderr.startswith("error: 1 of 2 jobs")
    assert place.results.read_text() == lines(earlier)


def test_a_python_without_dask_is_passed_over_unless_it_was_chosen(place, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    place.jobs.write_text(GOOD)
    place.results.write_text(lines([record("a")]))
    for python in (tmp_path / "bare/bin/python3", tmp_path / "absent"):
        done = place.run(environment={"DEXEL_PYTHON": str(python)})
        assert done.returncode == 1 and f"DEXEL_PYTHON ({python})" in done.stderr
    found = place.run(environment={"DEXEL_PYTHON": "", "PATH": str(tmp_path / "bare/bin")})
    assert found.returncode == 0
