"""Batches on a cluster that was started apart."""

import signal
import socket

from conftest import CUBE, Cluster, finish, hanging_under, is_gone, job, lines, record, wait_for


def test_a_batch_follows_its_cluster_through_every_loss(place):
    cluster = Cluster(place)
    flags = ["--scheduler", cluster.address]
    place.jobs.write_text(lines([job("hang", "info", "hang.scad"), job("b", "info", "late.csg")]))
    place.results.write_text(lines([record("b", "info", "late.csg", status="failed")]))
    (place.folder / "late.csg").write_text(CUBE)

    # It waits for workers, and a job does not outlive a client that is killed.
    client = place.start(*flags)
    assert client.stderr.readline() == f"Waiting for workers at {cluster.address}\n"
    worker = cluster.add_worker()
    grandchild = hanging_under(worker)
    client.kill()
    wait_for(lambda: is_gone(grandchild))

    # A job that loses its worker gets one more, and no process of it stays behind.
    client = place.start(*flags, "--retry")
    for stop in (signal.SIGKILL, signal.SIGTERM):
        grandchild = hanging_under(worker)
        family = [grandchild, grandchild.parent()]
        worker.send_signal(stop)
        wait_for(lambda family=family: all(map(is_gone, family)))
        worker = cluster.add_worker()
    assert finish(client).returncode == 1
    assert place.statuses() == {"b": "ok", "hang": "lost"}

    # Only the workers need a GPU, and these have none.
    done = place.run(*flags, "--retry", "--device", "cuda")
    assert done.returncode == 1 and "no worker can run the jobs: it cannot use CUDA" in done.stderr

    # The scheduler's death is not a result of the job that was running.
    before = place.results.read_bytes()
    client = place.start(*flags, "--retry")
    grandchild = hanging_under(worker)
    cluster.scheduler.kill()
    done = finish(client)
    assert done.returncode == 1 and "lost the Dask scheduler" in done.stderr
    assert place.results.read_bytes() == before
    wait_for(lambda: is_gone(grandchild))


def test_a_scheduler_that_does_not_answer_is_an_error(place):
    place.jobs.write_text(lines([job("a")]))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        impatient = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.2s"}
        done = place.run("--scheduler", address, environment=impatient)
    assert done.returncode == 1 and "cannot reach" in done.stderr and address in done.stderr
