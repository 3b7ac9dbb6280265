"""What runs on a Dask worker.

This file's text travels with each task, so it may import only the standard library and Dask, and
its tasks take and give only JSON.
"""

import contextlib
import errno
import fcntl
import json
import os
import selectors
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from typing import Any

MAX_RESULT_BYTES = 64 << 20
MAX_ERROR_BYTES = 8 << 10
GRACE_SECONDS = 5.0
POLL_SECONDS = 0.2
PROBE_SECONDS = 300.0

Json = dict[str, Any]


@contextlib.contextmanager
def tethered_group() -> Iterator[tuple[int, int]]:
    """A process group, and a descriptor for its members to hold.

    The descriptor is a pipe's end, set so that Linux sends SIGKILL to the group when the other
    end closes. That happens however this process dies, and reaches grandchildren too.
    """
    # The founder is reaped last, so the group exists before its job does, and its number cannot
    # pass to a stranger.
    with subprocess.Popen(["/bin/true"], process_group=0) as founder:
        theirs, ours = os.pipe()
        try:
            fcntl.fcntl(theirs, fcntl.F_SETOWN, -founder.pid)
            fcntl.fcntl(theirs, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(theirs, fcntl.F_SETFL, os.O_ASYNC)
            yield founder.pid, theirs
        finally:
            os.close(ours)
            os.close(theirs)


class Child:
    """A running command, and what it has printed."""

    def __init__(self, process: "subprocess.Popen[bytes]", group: int) -> None:
        assert process.stdout and process.stderr
        self.process = process
        self.group = group
        self.output = bytearray()
        self.errors = bytearray()
        self.streams = selectors.PollSelector()
        self.streams.register(process.stdout, selectors.EVENT_READ, self.output)
        self.streams.register(process.stderr, selectors.EVENT_READ, self.errors)

    def read(self, timeout: float) -> bool:
        ready = self.streams.select(timeout)
        for stream, _ in ready:
            data = os.read(stream.fd, 1 << 16)
            if not data:
                self.streams.unregister(stream.fileobj)
            stream.data.extend(data)
        del self.output[MAX_RESULT_BYTES + 1 :]
        del self.errors[:-MAX_ERROR_BYTES]
        return bool(ready)

    def wait(self, seconds: float, is_wanted: Callable[[], bool]) -> bool:
        """Whether the command ended."""
        deadline = time.monotonic() + seconds
        while self.process.poll() is None:
            left = min(deadline - time.monotonic(), POLL_SECONDS)
            if left <= 0 or not is_wanted():
                return False
            if self.streams.get_map():
                self.read(left)
            else:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self.process.wait(left)
        return True

    def finish(self) -> None:
        """Ends whatever is left. Asked first, Dexel removes its unfinished output."""
        if self.process.poll() is None:
            self.process.terminate()
            self.wait(GRACE_SECONDS, lambda: True)
        os.killpg(self.group, signal.SIGKILL)
        while self.read(0):
            pass
        self.process.wait()


def error_text(errors: bytes) -> str:
    """The command's own message, or else the end of what it printed."""
    return ("\n" + errors.decode(errors="replace")).rpartition("\nerror: ")[2].strip()


def judge(code: int, output: bytes, errors: bytes) -> Json:
    text = error_text(errors)
    # Slurm and a shutdown signal every process of a node, which is no fault of the job's.
    if -code in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP) or text == "interrupted":
        return {"status": "lost", "error": "a signal from outside stopped it"}
    if code < 0:
        cause = f"killed by signal {-code} ({signal.strsignal(-code)})"
        return {"status": "crashed", "error": f"{cause}: {text}" if text else cause}
    if code > 0:
        return {"status": "failed", "error": text or f"exit code {code}, and no message"}
    if len(output) > MAX_RESULT_BYTES:
        return {"status": "failed", "error": f"it printed more than {MAX_RESULT_BYTES >> 20} MiB"}
    with contextlib.suppress(ValueError):
        if isinstance(result := json.loads(output), dict):
            return {"status": "ok", "result": result}
    return {"status": "failed", "error": "it printed no JSON object"}


def run_job(request: Json, is_wanted: Callable[[], bool]) -> Json:
    environment = dict(os.environ)
    # Dask's nanny sets this for Python's sake. It makes every large allocation a system call.
    environment.pop("MALLOC_TRIM_THRESHOLD_", None)
    if request["gpu"] is not None:
        environment["CUDA_VISIBLE_DEVICES"] = request["gpu"]
    start = time.monotonic()
    with tethered_group() as (group, tether):
        try:
            process = subprocess.Popen(
                [word.encode(errors="surrogateescape") for word in request["command"]],
                cwd=request["folder"].encode(errors="surrogateescape"),
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=[tether],
                process_group=group,
            )
        except OSError as error:
            # Only arguments that are too long are the job's fault.
            status = "failed" if error.errno == errno.E2BIG else "lost"
            return {"status": status, "error": f"cannot start it: {error.strerror}"}
        with process:
            child = Child(process, group)
            try:
                has_ended = child.wait(request["time_limit"], is_wanted)
            finally:
                child.finish()
    code = process.returncode
    outcome = judge(code, bytes(child.output), bytes(child.errors))
    if not has_ended and outcome["status"] != "ok":
        outcome = {"status": "timeout", "error": f"not done after {request['time_limit']:g} s"}
        if not is_wanted():
            outcome = {"status": "lost", "error": "its worker was closed"}
    seconds = round(time.monotonic() - start, 4)
    return outcome | {"exit_code": code if code >= 0 else None, "seconds": seconds}


def probe(request: Json, is_wanted: Callable[[], bool]) -> Json:
    """What a worker has to run jobs with, or under "error" why it cannot."""
    program = request["program"]
    if not os.access(program, os.X_OK) and not (program := shutil.which("dexel")):
        return {"error": f"it has neither {request['program']} nor a dexel on its PATH"}
    if not os.path.isdir(request["folder"].encode(errors="surrogateescape")):
        return {"error": f"it does not see the folder {request['folder']}"}
    command = [program, "devices", "--json", "--device", "cpu"]
    asked = request | {"command": command, "gpu": None, "time_limit": PROBE_SECONDS}
    outcome = run_job(asked, is_wanted)
    if outcome["status"] != "ok":
        return {"status": outcome["status"], "error": f"dexel devices failed: {outcome['error']}"}
    gpus = [device for device in outcome["result"]["devices"] if device["kind"] == "cuda"]
    # CUDA numbers the visible GPUs from 0, in the order of this list.
    visible = os.environ.get("CUDA_VISIBLE_DEVICES")
    names = visible.split(",") if visible else map(str, range(len(gpus)))
    return {
        "program": program,
        "host": socket.gethostname(),
        "cores": sorted(os.sched_getaffinity(0)),
        "gpus": [name.strip() for name, gpu in zip(names, gpus, strict=False) if gpu["usable"]],
        "why_no_gpu": gpus[0]["description"] if gpus else "this build has no CUDA",
    }


def serve(text: str) -> str:
    """One task. Dask cannot stop a task that has started, so it watches for itself."""
    import distributed

    worker: Any = distributed.get_worker()
    request = json.loads(text)

    def is_wanted() -> bool:
        is_cancelled = getattr(worker.state.tasks.get(request["key"]), "state", None) == "cancelled"
        return not is_cancelled and worker.status.name not in ("closing", "closed", "failed")

    return json.dumps({"job": run_job, "probe": probe}[request["task"]](request, is_wanted))
