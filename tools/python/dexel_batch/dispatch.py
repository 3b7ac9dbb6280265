"""Hands jobs to workers, one at a time each.

Each task is pinned to its worker. That way a job gets that worker's GPU and share of the cores,
a lost worker is charged to one job alone, and the scheduler never holds more tasks than workers.
"""

import asyncio
import collections
import contextlib
import json
import time
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import runner
from .cluster import usable_cores
from .jobs import Job
from .messages import BatchError, Messages
from .results import Record
from .settings import Settings

ATTEMPTS = 2
PROBE_ATTEMPTS = 10
WATCH_SECONDS = 0.5
# Workers that join together wait this long for each other, to learn who shares their cores.
MUSTER_SECONDS = 10.0
# A local cluster restarts its workers, so one that stays empty is broken.
RESTART_SECONDS = 300.0

# A pickled function would need this package, or the same Python, on the scheduler and each worker.
RUNNER_SOURCE = Path(runner.__file__).read_text(encoding="utf-8")
RUNNER_CALL = "exec(source, scope := {'__name__': 'runner'}) or scope['serve'](request)"


class TaskLost(Exception):
    """Dask gave up on a task."""


@dataclass
class Worker:
    address: str
    has_answered: asyncio.Event = field(default_factory=asyncio.Event)
    facts: runner.Json = field(default_factory=dict)  # From runner.probe().
    gpu: str | None = None
    refusal: str | None = None

    def shares(self, other: "Worker", resource: str) -> bool:
        return all(self.facts[key] == other.facts.get(key) for key in ("host", resource))


class Dispatcher:
    def __init__(
        self,
        client: Any,
        settings: Settings,
        messages: Messages,
        on_outcome: Callable[[Job, Record], None],
    ) -> None:
        self._client = client
        self._settings = settings
        self._messages = messages
        self._on_outcome = on_outcome
        self._workers: dict[str, Worker] = {}
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._waiting: asyncio.Queue[Job] = asyncio.Queue()
        self._losses: collections.Counter[str] = collections.Counter()
        self._unfinished = 0
        self._has_news = asyncio.Event()
        self._empty_since: float | None = None
        self._failure: BaseException | None = None
        self.most_workers = 0

    async def run(self, jobs: Iterable[Job]) -> None:
        """Returns when every job has had its outcome."""
        for job in jobs:
            self._waiting.put_nowait(job)
        self._unfinished = self._waiting.qsize()
        try:
            while self._unfinished > 0:
                await self._follow_cluster()
                self._check_workers()
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(WATCH_SECONDS):
                        await self._has_news.wait()
                if self._failure:
                    raise self._failure
        finally:
            self._workers.clear()
            for task in self._tasks.values():
                task.cancel()
            await asyncio.gather(*self._tasks.values(), return_exceptions=True)

    async def _addresses(self) -> set[str]:
        with contextlib.suppress(OSError):
            if self._client.status == "running":
                return set(await self._client.nthreads())
        raise BatchError("lost the Dask scheduler. The same command goes on from here")

    async def _follow_cluster(self) -> None:
        addresses = await self._addresses()
        for address in self._workers.keys() - addresses:
            del self._workers[address]
            task = self._tasks.pop(address)
            task.cancel()
            await asyncio.wait([task])
        joined = [Worker(address) for address in sorted(addresses - self._workers.keys())]
        for worker in joined:
            self._workers[worker.address] = worker
            self._tasks[worker.address] = asyncio.create_task(self._employ(worker, joined))
            self._tasks[worker.address].add_done_callback(self._note_failure)
        self.most_workers = max(self.most_workers, len(addresses))

    def _note_failure(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled() and task.exception():
            self._failure = task.exception()
            self._has_news.set()

    def _check_workers(self) -> None:
        refusals = [worker.refusal for worker in self._workers.values()]
        if refusals and all(refusals):
            raise BatchError(f"no worker can run the jobs: {refusals[0]}")
        if self._workers:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            if self._settings.scheduler:
                self._messages.send("notice", f"Waiting for workers at {self._settings.scheduler}")
        elif (
            not self._settings.scheduler and time.monotonic() - self._empty_since > RESTART_SECONDS
        ):
            raise BatchError("Dask's workers stopped, and did not start again")

    async def _ask(self, worker: Worker, task: str, request: runner.Json) -> runner.Json:
        key = f"dexel-{uuid.uuid4().hex}"
        request = request | {"task": task, "key": key, "folder": self._settings.folder}
        # As JSON, no word can be taken for one of Dask's keys or tasks.
        names = {"source": RUNNER_SOURCE, "request": json.dumps(request)}
        try:
            future = self._client.submit(
                eval, RUNNER_CALL, names, key=key, workers=[worker.address], pure=False
            )
            try:
                return dict(json.loads(await future.result()))
            finally:
                future.release()
        except (Exception, asyncio.CancelledError) as error:
            # Dask reports a task that it cancelled with the same exception as asyncio does.
            if (current := asyncio.current_task()) and current.cancelling():
                raise asyncio.CancelledError from None
            await self._addresses()
            raise TaskLost(f"{type(error).__name__}: {error}") from None

    async def _employ(self, worker: Worker, joined: list[Worker]) -> None:
        await self._probe(worker)
        worker.has_answered.set()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(MUSTER_SECONDS):
                for other in joined:
                    await other.has_answered.wait()
        while not worker.refusal:
            outcome = await self._run_job(worker, await self._waiting.get())
            if outcome["status"] == "lost":
                # A worker that is broken or closing would go on to lose every job in the queue.
                await self._probe(worker)

    async def _probe(self, worker: Worker) -> None:
        facts = await self._ask_for_facts(worker)
        if "error" in facts:
            worker.refusal = facts["error"]
        elif not facts["gpus"] and self._settings.device == "cuda":
            worker.refusal = f"it cannot use CUDA: {facts['why_no_gpu']}"
        else:
            worker.facts, worker.gpu = facts, None
            taken = [other.gpu for other in self._workers.values() if worker.shares(other, "gpus")]
            worker.gpu = min(facts["gpus"], key=taken.count, default=None)
            return
        self._messages.warn(f"{worker.address} gets no jobs, because {worker.refusal}")

    async def _ask_for_facts(self, worker: Worker) -> runner.Json:
        for _ in range(PROBE_ATTEMPTS):
            try:
                facts = await self._ask(worker, "probe", {"program": self._settings.program})
            except TaskLost as error:
                facts = {"status": "lost", "error": f"it failed with {error}"}
            if facts.get("status") != "lost":
                break
            # One that is closing leaves the cluster meanwhile, and so is not refused.
            await asyncio.sleep(2 * WATCH_SECONDS)
        return facts

    def _threads(self, worker: Worker) -> int:
        if self._settings.threads:
            return self._settings.threads
        cores = len(worker.facts["cores"]) if self._settings.scheduler else usable_cores()
        sharing = sum(worker.shares(other, "cores") for other in self._workers.values())
        return max(cores // sharing, 1)

    def _command(self, worker: Worker, job: Job) -> list[str]:
        shared = {"--device": self._settings.device, "--threads": self._threads(worker)}
        flags = [f"{flag}={value}" for flag, value in shared.items() if not job.sets(flag)]
        # Ours come first, where a flag that lacks its value cannot swallow them.
        return [worker.facts["program"], job.args[0], "--json", *flags, *job.args[1:]]

    async def _run_job(self, worker: Worker, job: Job) -> Record:
        command = self._command(worker, job)
        request = {"command": command, "gpu": worker.gpu, "time_limit": job.time_limit}
        try:
            outcome = await self._ask(worker, "job", request)
        except TaskLost as error:
            outcome = {"status": "lost", "error": f"its worker failed with {error}"}
        except asyncio.CancelledError:
            if worker.address not in self._tasks:
                self._settle(worker, job, {"status": "lost", "error": "its worker died"})
            raise
        self._settle(worker, job, outcome)
        return outcome

    def _settle(self, worker: Worker, job: Job, outcome: Record) -> None:
        if outcome["status"] == "lost":
            self._losses[job.name] += 1
            if self._losses[job.name] < ATTEMPTS:
                self._waiting.put_nowait(job)
                return
        known = {"status": None, "exit_code": None, "seconds": None, "host": worker.facts["host"]}
        self._on_outcome(job, known | {"gpu": worker.gpu} | outcome)
        self._unfinished -= 1
        if self._unfinished == 0:
            self._has_news.set()
