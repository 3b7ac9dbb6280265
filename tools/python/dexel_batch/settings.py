"""The command's flags, which it has already checked."""

import argparse
from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    program: str
    folder: str  # Where the command was started, and where jobs run.
    jobs: str  # For messages only: the decoded text comes on standard input.
    results: str
    time_limit: float
    device: str
    retry: bool
    threads: int | None
    workers: int | None
    scheduler: str | None


def parse_settings(arguments: list[str]) -> Settings:
    parser = argparse.ArgumentParser(prog="dexel_batch")
    for name in ("program", "folder", "jobs", "results", "device"):
        parser.add_argument(f"--{name}", required=True)
    parser.add_argument("--time-limit", type=float, required=True)
    parser.add_argument("--retry", action="store_true")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--scheduler")
    return Settings(**vars(parser.parse_args(arguments)))
