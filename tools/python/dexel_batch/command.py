"""One run of `dexel batch`: finds what is left to do, runs it, and sums up."""

import asyncio
import collections
import signal
import sys
from pathlib import Path

from .cluster import connect
from .dispatch import Dispatcher
from .jobs import Job, read_jobs
from .messages import BatchError, InputError, Messages, counted, quoted
from .results import Record, Results
from .settings import Settings, parse_settings

MESSAGE_DESCRIPTOR = 3
FAILURES_SHOWN = 20
STATUSES = ("ok", "failed", "crashed", "timeout", "lost")


class Batch:
    def __init__(
        self, settings: Settings, jobs: list[Job], results: Results, messages: Messages
    ) -> None:
        self._settings = settings
        self._jobs = jobs
        self._results = results
        self._messages = messages
        self._pending = [job for job in jobs if self._needs_running(job)]
        self._skipped = len(jobs) - len(self._pending)
        self._ran = 0
        self._failures = 0
        self._workers = 0

    def run(self) -> None:
        self._warn_of_changes()
        if self._pending:
            self._show_progress()
            try:
                asyncio.run(self._run_pending())
            except asyncio.CancelledError:
                done = f"{self._skipped + self._ran} of {counted(len(self._jobs), 'job')}"
                raise BatchError(
                    f"interrupted after {done}. The same command goes on from here"
                ) from None

    def summary(self) -> dict[str, int]:
        found = collections.Counter(self._results.latest[job.name].status for job in self._jobs)
        counts = {"jobs": len(self._jobs), "ran": self._ran, "skipped": self._skipped}
        return counts | {status: found[status] for status in STATUSES} | {"workers": self._workers}

    def _needs_running(self, job: Job) -> bool:
        entry = self._results.latest.get(job.name)
        if entry is None or entry.args != job.args:
            return True
        has_more_time = entry.status == "timeout" and job.time_limit > entry.time_limit
        return has_more_time or (self._settings.retry and entry.status != "ok")

    def _warn_of_changes(self) -> None:
        changed, elsewhere = [], []
        device = self._settings.device
        for job in self._jobs:
            if not (entry := self._results.latest.get(job.name)):
                continue
            if entry.args != job.args:
                changed.append(job)
            elif (
                device != "auto" and entry.device not in (None, device) and not job.sets("--device")
            ):
                elsewhere.append(job)
        for jobs, text in (
            (changed, "replacing the results of {} whose arguments have changed, such as {}"),
            (elsewhere, "keeping the results of {} that ran on another device, such as {}"),
        ):
            if jobs:
                self._messages.warn(text.format(counted(len(jobs), "job"), quoted(jobs[0].id)))

    async def _run_pending(self) -> None:
        task = asyncio.current_task()
        assert task
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
        async with connect(self._settings, len(self._pending)) as client:
            dispatcher = Dispatcher(client, self._settings, self._messages, self._record)
            await dispatcher.run(self._pending)
            self._workers = dispatcher.most_workers

    def _record(self, job: Job, outcome: Record) -> None:
        self._results.append(job, outcome)
        self._ran += 1
        if outcome["status"] != "ok":
            self._failures += 1
            if self._failures <= FAILURES_SHOWN:
                self._messages.warn(f"job {quoted(job.id)}: {outcome['error']}")
            elif self._failures == FAILURES_SHOWN + 1:
                self._messages.warn(f"more jobs have failed: see {self._settings.results}")
        self._show_progress()

    def _show_progress(self) -> None:
        self._messages.send("progress", [self._skipped + self._ran, len(self._jobs)])


def run(settings: Settings, messages: Messages) -> dict[str, int]:
    jobs = read_jobs(sys.stdin, settings.jobs, settings.time_limit)
    results = Results(Path(settings.folder, settings.results), settings.results, messages)
    try:
        batch = Batch(settings, jobs, results, messages)
        batch.run()
    finally:
        # Closing may rewrite the file, which is quick and should not be left half done.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        results.close()
    return batch.summary()


def main(arguments: list[str]) -> int:
    with open(MESSAGE_DESCRIPTOR, "w", encoding="utf-8", errors="replace") as stream:
        messages = Messages(stream)
        try:
            messages.send("summary", run(parse_settings(arguments), messages))
        except BatchError as error:
            messages.send("bad_input" if isinstance(error, InputError) else "error", str(error))
            return 1
    return 0
