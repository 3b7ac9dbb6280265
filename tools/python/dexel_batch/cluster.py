"""Connects to a Dask cluster, or starts one on this machine.

Dask is imported late: it takes a second, and a batch with nothing left to do does not need it.
"""

import contextlib
import importlib.util
import logging
import os
from collections.abc import AsyncIterator
from typing import Any

from . import runner
from .messages import BatchError, InputError
from .settings import Settings

# Each worker is a Python process, and each job needs memory of its own.
MOST_WORKERS_BY_DEFAULT = 32

LOCAL_CONFIGURATION = {
    # The scheduler and the workers always start a web server. This leaves it nothing to serve.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # Jobs get the user's environment, not one that is tuned for NumPy.
    "distributed.nanny.environ": {},
    "distributed.nanny.pre-spawn-environ": {},
    # Workers only wait for a child, so watching them closely would just take its time.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.work-stealing": False,
}


def usable_cores() -> int:
    """Within this process's affinity and its control group's quota."""
    import dask.system

    return int(dask.system.CPU_COUNT)


def count_workers(settings: Settings, jobs: int) -> int:
    here = runner.probe({"program": settings.program, "folder": settings.folder}, lambda: True)
    if "error" in here:
        raise BatchError(f"cannot run jobs on this machine: {here['error']}")
    if settings.device == "cuda" and not here["gpus"]:
        raise BatchError(f"cannot use CUDA: {here['why_no_gpu']}")
    if settings.workers:
        wanted = settings.workers
    elif here["gpus"] and settings.device != "cpu":
        wanted = len(here["gpus"])
    elif settings.threads:
        wanted = max(usable_cores() // settings.threads, 1)
    else:
        threads = -(-usable_cores() // MOST_WORKERS_BY_DEFAULT)
        wanted = usable_cores() // threads
    return min(wanted, jobs)


@contextlib.asynccontextmanager
async def local_cluster(workers: int) -> AsyncIterator[Any]:
    import dask
    import distributed

    dask.config.set(LOCAL_CONFIGURATION | {"temporary-directory": os.getcwd()})
    # Any user of this machine can reach loopback, and a Dask worker runs what it is sent.
    has_tls = importlib.util.find_spec("cryptography") is not None
    security = distributed.Security.temporary() if has_tls else distributed.Security()
    # LocalCluster would put each worker's web server on every interface.
    node = {
        "host": "127.0.0.1",
        "protocol": "tls" if has_tls else "tcp",
        "security": security,
        "dashboard": False,
        "dashboard_address": "127.0.0.1:0",
    }
    worker = node | {"nthreads": 1, "memory_limit": 0, "silence_logs": logging.ERROR}
    async with distributed.SpecCluster(
        scheduler={"cls": distributed.Scheduler, "options": node | {"port": 0}},
        workers={name: {"cls": distributed.Nanny, "options": worker} for name in range(workers)},
        security=security,
        silence_logs=logging.ERROR,
        asynchronous=True,
    ) as cluster:
        yield cluster


@contextlib.asynccontextmanager
async def connect(settings: Settings, jobs: int) -> AsyncIterator[Any]:
    """An asynchronous Dask client."""
    import distributed

    async with contextlib.AsyncExitStack() as stack:
        address = settings.scheduler
        if address is None:
            cluster = local_cluster(count_workers(settings, jobs))
            try:
                address = await stack.enter_async_context(cluster)
            except (OSError, RuntimeError) as error:
                cause = error.__cause__ or error
                raise BatchError(f"cannot start Dask in {os.getcwd()}: {cause}") from None
        try:
            client = await stack.enter_async_context(distributed.Client(address, asynchronous=True))
        except (ValueError, TypeError) as error:
            raise InputError(
                f"--scheduler takes an address like tcp://HOST:8786, not {address}: {error}"
            ) from None
        except OSError as error:
            raise BatchError(f"cannot reach the Dask scheduler: {error}") from None
        yield client
